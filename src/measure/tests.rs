use proptest::prelude::*;

use super::*;
use crate::baseline::Baseline;
use crate::ordering::Ordering;
use crate::testing::{awkward_set, brute_force, seeded, unlimited};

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

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_evaluator_agrees_with_the_definition(points in small_sets()) {
        prop_assert!((evaluate(&points, Measure::Star)?.discrepancy - brute_force(&points)).abs() < 1e-14);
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
fn an_observer_can_stop_a_long_evaluation() {
    let points = Baseline::Sobol.generate(500, 7, 0).unwrap();
    assert!(matches!(evaluate_with(&points, Measure::Star, |_| ControlFlow::Break(())), Err(Error::Interrupted)));
}

#[test]
fn a_hopeless_evaluation_is_refused_with_the_limit() {
    let error = evaluate(&Baseline::Sobol.generate(5000, 12, 0).unwrap(), Measure::Star).unwrap_err();
    assert!(matches!(&error, Error::TooLarge(reason) if reason.contains("the limit is 24")), "{error}");
}
