//! Known sets must survive every relaxation: a false refutation is the worst bug this crate can have.

use proptest::prelude::*;

use super::*;
use crate::baseline::Baseline;
use crate::measure::score;
use crate::ordering::Ordering;
use crate::place::place;
use crate::points::PointSet;
use crate::testing::{awkward_set, seeded, unlimited};
use crate::{Engine, Problem, Settings, solve};

/// The set with its axes in the order that symmetry breaking assumes.
fn with_sorted_axes(points: &PointSet) -> Ordering {
    let (ordering, n) = (Ordering::split(points).0, points.n());
    let height = |axis: usize| {
        let top = ordering.ranks(axis).iter().position(|&rank| rank == n - 1).unwrap();
        (0..points.dim()).filter(|&other| other != axis).map(|other| ordering.ranks(other)[top]).max()
    };
    let mut axes: Vec<usize> = (0..points.dim()).collect();
    axes.sort_by_key(|&axis| std::cmp::Reverse(height(axis)));
    Ordering::split(&PointSet::from_fn(n, points.dim(), |point, axis| ordering.ranks(axes[axis])[point] as f64 / n as f64)).0
}

/// In how many parts the relaxation admits the counts of `points`, at a target a hair above their discrepancy.
fn admitting_parts(points: &PointSet, scope: Scope) -> usize {
    let mut meter = unlimited();
    let worst = PointSet::from_fn(points.n(), points.dim(), |_, _| 1.0);
    let incumbent = Incumbent::new(score(worst, &mut meter).unwrap(), 0.0);
    let scaled = score(points.clone(), &mut meter).unwrap().discrepancy * points.n() as f64;
    let target = Target::from_scaled((scaled + 1e-9).min(points.n() as f64));
    let mut learning = Learning::new(scope, target, Bounder::Auto, &incumbent, meter.stop());
    let ordering = with_sorted_axes(points);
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
}

#[test]
fn good_sets_survive_whole_and_corner_relaxations() {
    for (n, dim, sides) in [(21, 2, [6, 22]), (40, 2, [15, 41]), (100, 2, [20, 33]), (9, 3, [5, 10]), (30, 3, [6, 10])] {
        let settings = Settings::default().threads(1).work_budget(300).engine(Engine::None);
        let outcome = solve(&Problem::new(n, dim).unwrap(), &settings).unwrap();
        let lattice = place(&Baseline::Fibonacci.generate(n, dim, 0).unwrap(), Bounder::Auto).unwrap();
        for side in sides {
            assert_eq!(admitting_parts(outcome.points(), Scope::new(n, dim, side, 24)), 1, "n = {n}, side {side}");
            assert_eq!(admitting_parts(&lattice, Scope::new(n, dim, side, 5)), 1, "n = {n}, side {side}");
        }
    }
}
