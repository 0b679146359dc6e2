//! Known sets must survive every relaxation: a false refutation is the worst bug this crate can have.

use proptest::prelude::*;

use super::*;
use crate::place::place;
use crate::problem::baseline::Baseline;
use crate::problem::ordering::Ordering;
use crate::problem::points::PointSet;
use crate::testing::{MEASURES, awkward_set, problem, seeded, unlimited, worst_incumbent};
use crate::{Engine, Measure, Problem, Settings, evaluate, solve};

/// The axes in the order that symmetry breaking assumes.
fn sorted_axes(points: &PointSet) -> Vec<usize> {
    let (ordering, n) = (Ordering::split(points).0, points.n());
    let height = |axis: usize| {
        let top = ordering.ranks(axis).iter().position(|&rank| rank == n - 1).unwrap();
        (0..points.dim()).filter(|&other| other != axis).map(|other| ordering.ranks(other)[top]).max()
    };
    let mut axes: Vec<usize> = (0..points.dim()).collect();
    axes.sort_by_key(|&axis| std::cmp::Reverse(height(axis)));
    axes
}

fn with_sorted_axes(points: &PointSet) -> Ordering {
    let (ordering, n, axes) = (Ordering::split(points).0, points.n(), sorted_axes(points));
    Ordering::split(&PointSet::from_fn(n, points.dim(), |point, axis| {
        ordering.ranks(axes[axis])[point] as f64 / n as f64
    }))
    .0
}

/// The forms of a set that the symmetries of `measure` allow, one of which its relaxation must admit.
fn images(points: &PointSet, measure: Measure) -> Vec<Ordering> {
    let n = points.n();
    let image = |symmetry: usize| {
        let coordinate = |point: usize, axis: usize| {
            let value = points.get(point, axis ^ (symmetry / 4));
            if symmetry >> axis & 1 == 1 { 1.0 - value } else { value }
        };
        Ordering::split(&PointSet::from_fn(n, 2, coordinate)).0
    };
    match measure {
        Measure::Star => vec![with_sorted_axes(points)],
        Measure::Periodic => {
            let ordering = Ordering::split(points).0;
            let rows = ordering.ranks(1).iter().map(|row| (row + n - ordering.ranks(1)[0]) % n).collect();
            vec![with_sorted_axes(&Ordering::planar(rows).join(&crate::place::coordinates::even_lines(n, 2)))]
        }
        _ => (0..8).map(image).collect(),
    }
}

/// A hair above the discrepancy of `points`.
fn target_above(points: &PointSet, measure: Measure) -> Target {
    Target::from_scaled(
        (evaluate(points, measure).unwrap().discrepancy * points.n() as f64 + 1e-9).min(points.n() as f64),
    )
}

/// In how many parts the relaxation admits the counts of the best-suited image of `points`.
fn admitting_parts(points: &PointSet, scope: Scope) -> usize {
    let target = target_above(points, scope.family.measure());
    images(points, scope.family.measure()).iter().map(|ordering| parts_with(ordering, scope, target)).max().unwrap()
}

fn parts_with(ordering: &Ordering, scope: Scope, target: Target) -> usize {
    let (mut meter, incumbent) = (unlimited(), worst_incumbent(scope.n, scope.dim, scope.family.measure()));
    let mut learning = Learning::new(scope, target, Bounder::Auto, &incumbent, meter.stop());
    for cut in scope.cuts() {
        let (number, count) = (learning.counts.count(&cut), ordering.count(&cut) as i64);
        learning.formula.add(&[number.at_least(count)]);
        learning.formula.add(&[number.at_most(count)]);
    }
    assert_eq!(learning.write_clauses(&mut meter), Some(true));
    let admits = |&part: &usize| learning.sat.solve(&learning.assumptions(part), &mut meter) == Some(SolverResult::Sat);
    (0..Learning::parts(scope)).filter(admits).count()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_set_lies_in_exactly_one_part(
        points in prop_oneof![awkward_set(9, 2), awkward_set(3, 3)],
        side in 2..10_usize,
        cells in 1..9_usize,
    ) {
        let (n, dim) = (points.n(), points.dim());
        prop_assert_eq!(admitting_parts(&points, Scope::new(n, dim, side, cells)), 1);
        prop_assert_eq!(admitting_parts(&place(&points, Bounder::Auto)?, Scope::new(n, dim, n + 1, cells)), 1);
    }

    #[test]
    fn any_set_survives_the_relaxation_of_any_measure(
        points in awkward_set(5, 2),
        measure in prop::sample::select(&MEASURES[1..]),
        cells in 1..7_usize,
    ) {
        prop_assert_eq!(admitting_parts(&points, Scope::new(points.n(), 2, points.n() + 1, cells).with_family(measure.family().unwrap())), 1);
    }
}

#[test]
fn good_sets_survive_the_relaxation_and_the_spatial_search_of_their_measure() {
    for (measure, most) in [(Measure::Corner, 12), (Measure::Extreme, 7), (Measure::Periodic, 7)] {
        for n in 2..=most {
            let settings = Settings::default().threads(1).work_budget(60).engine(Engine::None);
            let points = solve(&problem(n, 2, measure), &settings).unwrap().points().clone();
            assert_eq!(
                admitting_parts(&points, Scope::new(n, 2, n + 1, 8).with_family(measure.family().unwrap())),
                1,
                "{measure} n = {n}"
            );
            let mut spatial = Spatial::new(
                images(&points, measure).remove(0),
                measure.family().unwrap(),
                target_above(&points, measure),
            );
            let progress = spatial.advance(&mut Meter::new(&Stop::default(), 300_000_000));
            assert!(!matches!(progress, Progress::Refuted), "{measure} n = {n}");
        }
    }
}

#[test]
fn good_sets_survive_whole_and_corner_relaxations() {
    for (n, dim, sides) in [(21, 2, [6, 22]), (40, 2, [15, 41]), (100, 2, [20, 33]), (9, 3, [5, 10]), (30, 3, [6, 10])]
    {
        let settings = Settings::default().threads(1).work_budget(300).engine(Engine::None);
        let outcome = solve(&Problem::new(n, dim).unwrap(), &settings).unwrap();
        let lattice = place(&Baseline::Fibonacci.generate(n, dim, 0).unwrap(), Bounder::Auto).unwrap();
        for side in sides {
            assert_eq!(admitting_parts(outcome.points(), Scope::new(n, dim, side, 24)), 1, "n = {n}, side {side}");
            assert_eq!(admitting_parts(&lattice, Scope::new(n, dim, side, 5)), 1, "n = {n}, side {side}");
        }
    }
}

/// Whether each variable is true of `points`, whose axes are sorted and whose coordinates are at least the target.
fn assignment(points: &PointSet, scope: Scope, meanings: &[crate::certificate::Variables]) -> Vec<bool> {
    use num_rational::BigRational;
    use num_traits::ToPrimitive;

    use crate::certificate::Quantity;
    let (ordering, lines) = Ordering::split(points);
    let value = |quantity: &Quantity| match quantity {
        Quantity::Count(cut) => ordering.count(cut) as i64,
        Quantity::Step(axis, cut) => {
            let up: Vec<usize> = cut.iter().enumerate().map(|(at, end)| end + usize::from(at == *axis)).collect();
            (ordering.count(&up) - ordering.count(cut)) as i64
        }
        Quantity::Cell(factors) => {
            let exact = |&(axis, rank): &(usize, usize)| BigRational::from_float(lines[axis][rank]).unwrap();
            let grid = BigRational::from_integer((scope.n * scope.cells).into());
            (factors.iter().map(exact).product::<BigRational>() * grid).floor().to_i64().unwrap()
        }
    };
    let block = |block: &crate::certificate::Variables| {
        let (value, from) = (value(&block.quantity), block.from);
        (0..block.count as i64).map(move |at| value >= from + at)
    };
    meanings.iter().flat_map(block).collect()
}

#[test]
fn every_shared_clause_holds_for_a_good_set() {
    for (n, dim) in [(17, 2), (22, 2), (7, 3)] {
        let good = crate::best(&problem(n, dim, Measure::Star)).unwrap().points();
        let (exchange, mut received) = (Exchange::default(), 0);
        // The rungs share one exchange, and the lower one's clauses are false of the set.
        for rise in [-0.02, 0.0, 0.004] {
            let scope = Scope::new(n, dim, n + 1, 10);
            let target = Target::from_scaled(target_above(&good, Measure::Star).scaled() + rise);
            let listener = exchange.join(scope, target);
            let search = |thread: usize| {
                let incumbent = worst_incumbent(n, dim, Measure::Star);
                for part in (thread..Learning::parts(scope)).step_by(3) {
                    // An incumbent of its own keeps a solver going after another has found a set.
                    let fresh = worst_incumbent(n, dim, Measure::Star);
                    let mut meter = Meter::new(&crate::meter::NEVER, 60_000_000);
                    let mut learning =
                        Learning::new(scope, target, Bounder::Auto, &incumbent, meter.stop()).sharing(&exchange);
                    for part in [part, (part + 1) % Learning::parts(scope)] {
                        learning.refute(part, &fresh, &mut meter);
                    }
                }
            };
            std::thread::scope(|threads| (0..3).for_each(|thread| _ = threads.spawn(move || search(thread))));
            let literals = listener.receive();
            if rise < 0.0 {
                continue;
            }
            let axes = sorted_axes(&good);
            let lowest = (target.scaled() / n as f64).next_up();
            let image = PointSet::from_fn(n, dim, |point, axis| good.get(point, axes[axis]).max(lowest));
            let incumbent = worst_incumbent(n, dim, Measure::Star);
            let meanings =
                Learning::new(scope, target, Bounder::Auto, &incumbent, &crate::meter::NEVER).formula.meanings;
            let truth = assignment(&image, scope, &meanings);
            for clause in literals.split_inclusive(|&literal| literal == 0) {
                let holds =
                    |&literal: &i32| literal != 0 && truth[literal.unsigned_abs() as usize - 1] == (literal > 0);
                assert!(clause.iter().any(holds), "n = {n}: {clause:?} excludes a good set");
                received += 1;
            }
        }
        assert!(received > 100, "only {received} clauses were shared at n = {n}");
    }
}
