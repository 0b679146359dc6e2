use std::ops::ControlFlow;

use proptest::prelude::*;

use super::job::Job;
use super::method::Method;
use super::*;
use crate::measure::boxes::{critical, family};
use crate::problem::ordering::Ordering;
use crate::problem::{Family, Objective};
use crate::space::baseline::Baseline;
use crate::testing::{MEASURES, awkward_set, brute_force, by_definition, plain_mean_square, seeded, unlimited};
use crate::{Error, Measure, PointSet};

fn small_sets() -> impl Strategy<Value = PointSet> {
    prop_oneof![awkward_set(30, 1), awkward_set(40, 2), awkward_set(16, 3), awkward_set(8, 4), awkward_set(4, 6)]
}

/// The largest local discrepancy over the critical boxes alone.
fn over_critical_boxes(points: &PointSet) -> f64 {
    let (ordering, lines) = Ordering::split(points);
    let (n, mut worst) = (points.n(), 0.0_f64);
    critical::for_each(&ordering, &mut unlimited(), |side, cut, count| {
        let length = |(line, &end): (&Vec<f64>, &usize)| critical::face(side, end, n).map_or(1.0, |rank| line[rank]);
        worst = worst.max(side.sign() * (count as f64 / n as f64 - lines.iter().zip(cut).map(length).product::<f64>()));
    });
    worst
}

/// The value by one method, on rayon's threads or on this one.
fn by_method(points: &PointSet, method: Method, is_threaded: bool) -> Bracket {
    let mut job = Job::new(points, Measure::Star, &crate::base::meter::NEVER);
    (job.method, job.is_threaded) = (method, is_threaded);
    job.run();
    job.bracket()
}

/// The star discrepancy in exact rationals, over the grid of all coordinates.
fn in_rationals(points: &PointSet) -> f64 {
    use num_rational::BigRational;
    let ends: Vec<Vec<f64>> =
        (0..points.dim()).map(|axis| points.iter().map(|point| point[axis]).chain([1.0]).collect()).collect();
    let local = |corner: Vec<f64>| {
        let volume: BigRational = corner.iter().map(|&end| BigRational::from_float(end).unwrap()).product();
        let fraction = |is_inside: fn(&f64, &f64) -> bool| {
            let count = points.iter().filter(|point| point.iter().zip(&corner).all(|(a, b)| is_inside(a, b))).count();
            BigRational::new(count.into(), points.n().into())
        };
        (fraction(f64::le) - &volume).max(volume - fraction(f64::lt))
    };
    num_traits::ToPrimitive::to_f64(&crate::testing::product(&ends).into_iter().map(local).max().unwrap()).unwrap()
}

proptest! {
    #![proptest_config(seeded(400))]

    /// Brute force is the plain twin of `measure/evaluate/regions/tree.rs`.
    #[test]
    fn regions_agree_with_the_definition(points in small_sets(), few in awkward_set(3, 3)) {
        let found = by_method(&points, Method::Regions(Family::Star), false);
        prop_assert!((found.exact().unwrap() - brute_force(&points)).abs() < 1e-14);
        let worst = found.worst_box.unwrap();
        let inside = |point: &&[f64]| point.iter().zip(&worst.upper).all(|(a, b)| a < b || (worst.closed && a == b));
        prop_assert_eq!(points.iter().filter(inside).count(), worst.count);
        prop_assert!((by_method(&few, Method::Regions(Family::Star), false).at_most - in_rationals(&few)).abs() < 1e-15);
        prop_assert!((by_method(&few, Method::Regions(Family::Corner), false).at_most - by_definition(&few, Measure::Corner)).abs() < 1e-14);
    }

    #[test]
    fn regions_and_the_partition_give_the_same_bits(
        points in prop_oneof![awkward_set(150, 3), awkward_set(70, 4), awkward_set(40, 6), awkward_set(16, 9), awkward_set(7, 16)],
        is_threaded: bool,
    ) {
        let family = if points.dim() <= 4 && points.n() % 2 == 0 { Family::Corner } else { Family::Star };
        let [regions, partition] = [Method::Regions(family), Method::Partition(family)].map(|method| by_method(&points, method, is_threaded));
        prop_assert_eq!(regions.exact().unwrap(), partition.exact().unwrap());
    }

    /// The plain twin of `pair_sum`.
    #[test]
    fn mean_squares_agree_with_their_definitions(
        points in prop_oneof![awkward_set(30, 1), awkward_set(30, 2), awkward_set(20, 7)],
        measure in prop::sample::select(&[Measure::Centered, Measure::Wraparound, Measure::Mixture, Measure::L2Star, Measure::Smooth, Measure::Torus]),
    ) {
        let Objective::MeanSquare(kernel) = measure.description().objective else { panic!("{measure} has no kernel") };
        prop_assert!((evaluate(&points, measure)?.discrepancy.powi(2) / plain_mean_square(&points, kernel) - 1.0).abs() < 1e-9);
    }

    /// The plain twin of `search_last_axis`.
    #[test]
    fn the_evaluator_agrees_with_the_definition(points in small_sets()) {
        prop_assert!((evaluate(&points, Measure::Star)?.discrepancy - brute_force(&points)).abs() < 1e-14);
    }

    #[test]
    fn every_measure_agrees_with_its_definition(
        points in prop_oneof![awkward_set(20, 1), awkward_set(10, 2), awkward_set(4, 3)],
        measure in prop::sample::select(&MEASURES),
    ) {
        let (Evaluation { discrepancy, worst_box }, n) = (evaluate(&points, measure)?, points.n() as f64);
        prop_assert!((discrepancy - by_definition(&points, measure)).abs() < 1e-14);
        prop_assert!(((worst_box.count as f64 / n - worst_box.volume).abs() - discrepancy).abs() < 1e-14);

        let (ordering, lines) = Ordering::split(&points);
        let at: Vec<_> = lines.iter().map(|line| family::positions(line)).collect();
        let local = |counted: family::FamilyBox| counted.side.sign() * (counted.count as f64 / n - counted.volume(&at));
        let worst = family::critical_boxes(&ordering, measure.family().unwrap()).into_iter().map(local).fold(0.0, f64::max);
        prop_assert!((worst - discrepancy).abs() < 1e-14, "the critical boxes give {worst}");
    }

    #[test]
    fn a_shift_never_raises_the_star_discrepancy(
        points in prop_oneof![awkward_set(10, 1), awkward_set(12, 2), awkward_set(6, 3)],
    ) {
        let placed = crate::place(&points, crate::Bounder::Auto)?;
        for set in [points, placed] {
            let before = brute_force(&set);
            for (point, axis) in (0..set.n()).flat_map(|point| (0..set.dim()).map(move |axis| (point, axis))) {
                prop_assert!(brute_force(&set.shifted_up(point, axis)?) <= before + 1e-14);
                prop_assert!(brute_force(&set.shifted_down(point, axis)?) <= before + 1e-14);
            }
        }
    }

    #[test]
    fn the_worst_box_has_the_count_and_the_value_reported(points in small_sets()) {
        let Evaluation { discrepancy, worst_box } = evaluate(&points, Measure::Star)?;
        let inside = |point: &&[f64]| point.iter().zip(&worst_box.upper).all(|(a, b)| a < b || (worst_box.closed && a == b));
        prop_assert_eq!(points.iter().filter(inside).count(), worst_box.count);
        prop_assert!(((worst_box.count as f64 / points.n() as f64 - worst_box.volume).abs() - discrepancy).abs() < 1e-14);
    }

    #[test]
    fn critical_boxes_have_true_counts_and_include_the_worst(points in small_sets()) {
        let ordering = Ordering::split(&points).0;
        critical::for_each(&ordering, &mut unlimited(), |_, cut, count| assert_eq!(ordering.count(cut), count));
        prop_assert!((over_critical_boxes(&points) - brute_force(&points)).abs() < 1e-14);
    }
}

#[test]
fn threaded_evaluation_of_large_sets_agrees_with_the_critical_boxes() {
    for (n, dim) in [(4000, 2), (400, 3), (90, 4), (40, 5), (18, 8)] {
        for baseline in [Baseline::Random, Baseline::Sobol, Baseline::Fibonacci] {
            let points = baseline.generate(n, dim, 7).unwrap();
            let found = evaluate(&points, Measure::Star).unwrap().discrepancy;
            assert!((found - over_critical_boxes(&points)).abs() < 1e-14, "{baseline:?} {n} {dim}");
        }
    }
}

#[test]
fn regions_tell_apart_coordinates_that_crowd_at_a_wall() {
    use rand::{Rng, SeedableRng};
    let crowded = |n: usize, dim: usize, seed: u64| {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        PointSet::from_fn(n, dim, |_, _| 1.0 - rng.random::<f64>() * if rng.random() { 1e-9 } else { 1.0 })
    };
    for seed in 0..200 {
        let points = crowded(4 + seed as usize % 17, 3 + seed as usize % 7, seed);
        let [regions, partition] =
            [Method::Regions, Method::Partition].map(|method| by_method(&points, method(Family::Star), false));
        assert_eq!(regions.exact().unwrap(), partition.exact().unwrap(), "seed {seed}");
    }
    // Single precision alone would search this one for minutes. An empty box reaches almost to the wall.
    let found = by_method(&crowded(44, 20, 0), Method::Regions(Family::Star), false).exact().unwrap();
    assert!(found > 1.0 - 2e-8 && found < 1.0, "{found}");
}

#[test]
fn an_observer_can_stop_a_long_evaluation() {
    let points = Baseline::Sobol.generate(500, 12, 0).unwrap();
    let found =
        bracket(&points, Measure::Star, 2, std::time::Duration::from_secs(1000), |_| ControlFlow::Break(())).unwrap();
    assert!(found.at_least < found.at_most);
}

#[test]
fn a_hopeless_evaluation_is_refused_with_the_limit() {
    let error = evaluate(&Baseline::Sobol.generate(5000, 12, 0).unwrap(), Measure::Star).unwrap_err();
    assert!(matches!(&error, Error::TooLarge(reason) if reason.contains("the limit is 24")), "{error}");
}

#[test]
fn a_shift_stops_one_nth_from_its_guard() {
    let set = |coordinates: [f64; 4]| PointSet::new(2, coordinates.to_vec()).unwrap();
    assert_eq!(set([0.25, 0.25, 0.5, 0.5]).shifted_up(1, 0).unwrap(), set([0.25, 0.25, 0.75, 0.5]));
    assert_eq!(set([0.5, 0.5, 0.75, 0.25]).shifted_down(0, 0).unwrap(), set([0.25, 0.5, 0.75, 0.25]));
    assert!(matches!(set([0.5; 4]).shifted_up(2, 0), Err(Error::Invalid(reason)) if reason.contains("no point 2")));
}

#[test]
fn lowering_a_point_to_one_nth_short_of_one_that_dominates_it_can_do_harm() {
    let [before, after] = [0.4, 0.2].map(|x| PointSet::new(2, vec![x, 0.4, 0.7, 0.9]).unwrap());
    assert!(brute_force(&after) > brute_force(&before) + 0.01);
    assert_eq!(before.shifted_down(0, 0).unwrap(), before);
}

#[test]
fn a_periodic_box_may_wrap_around_to_hold_every_column() {
    // The worst box leaves out only the gap between the middle columns.
    let points = PointSet::new(2, vec![0.0, 0.0, 0.2, 0.1, 0.7, 0.1, 0.9, 0.0]).unwrap();
    assert!((evaluate(&points, Measure::Periodic).unwrap().discrepancy - 0.95).abs() < 1e-15);
}

#[test]
fn regions_agree_with_the_partition_on_good_sets() {
    for (n, dim) in [(120, 4), (60, 6), (30, 9)] {
        let settings = crate::Settings::default().threads(1).work_budget(150);
        let points = crate::solve(&crate::Problem::new(n, dim).unwrap(), &settings).unwrap().points().clone();
        let partition = by_method(&points, Method::Partition(Family::Star), true).exact();
        for is_threaded in [false, true] {
            assert_eq!(by_method(&points, Method::Regions(Family::Star), is_threaded).exact(), partition);
        }
    }
}

#[test]
fn an_interval_holds_the_value_and_narrows_with_work() {
    let points = Baseline::Latin.generate(110, 12, 1).unwrap();
    let exact = evaluate(&points, Measure::Star).unwrap().discrepancy;
    let within = |work: f64| {
        let mut job = Job::new(&points, Measure::Star, &crate::base::meter::NEVER);
        job.progress.allowance = work;
        job.run();
        job.bracket()
    };
    let found: Vec<_> = (0..16).map(|doublings| within(1e5 * 2_f64.powi(doublings))).collect();
    assert!(found.iter().all(|found| (found.at_least..=found.at_most).contains(&exact)));
    assert!(found.is_sorted_by(|a, b| a.at_least <= b.at_least && a.at_most >= b.at_most));
    assert!(found.iter().any(|found| found.exact().is_none() && found.at_most < 2.0 * exact));
    assert_eq!((found[0].exact(), found[15].exact()), (None, Some(exact)));
}

#[test]
fn a_mean_square_keeps_its_digits_at_large_n() {
    // For the midpoints of one axis these are known in closed form, and eight leading digits of the terms cancel.
    for n in [2047, 2048] {
        let points = PointSet::from_fn(n, 1, |point, _| (point as f64 + 0.5) / n as f64);
        for (measure, parts) in [(Measure::Centered, 12.0), (Measure::L2Star, 12.0), (Measure::Wraparound, 6.0)] {
            let squared = evaluate(&points, measure).unwrap().discrepancy.powi(2);
            assert!((squared * parts * (n * n) as f64 - 1.0).abs() < 1e-9, "{measure}: {squared}");
        }
    }
}
