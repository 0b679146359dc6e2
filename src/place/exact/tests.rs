use num_rational::BigRational;
use proptest::prelude::*;
use stardisc_checker::{Exact, Refuted, check_optimum};

use super::ExactPlacement;
use crate::base::meter::NEVER;
use crate::place::Bounder;
use crate::place::coordinates::even_lines;
use crate::problem::ordering::Ordering;
use crate::problem::target::Target;
use crate::testing::{all_orderings, any_ordering, brute_force, seeded, unlimited};
use crate::{Problem, Settings, solve};

/// The value of `ordering`, once the checker has found that its witness reaches that and its tie allows no less.
fn value(ordering: &Ordering) -> (Exact, f64) {
    let (n, placement) = (ordering.n(), ExactPlacement::new(ordering, &mut unlimited()).unwrap());
    assert!(placement.tie.boxes.iter().all(|term| term.count == ordering.count(&term.cut)));
    let refuted = Refuted { n, target: Target::ONE * n as i64, ties: vec![placement.tie.clone()] };
    let optimum = placement.optimum().unwrap();
    let discrepancy = check_optimum(&optimum, (n, ordering.dim()), &refuted, &NEVER).unwrap();
    (optimum.value, discrepancy)
}

#[test]
fn the_optimum_is_the_least_exact_value_of_all_orderings() {
    for (n, dim) in (1..=7).map(|n| (n, 2)).chain([(1, 3), (2, 3), (3, 3), (4, 3), (3, 4)]) {
        let outcome = solve(&Problem::new(n, dim).unwrap(), &Settings::default().work_budget(100_000)).unwrap();
        let optimum = outcome.exact_optimum().unwrap();
        let end = |exact: &Exact, end: usize| exact.between[end].parse::<BigRational>().unwrap();
        let (same, others): (Vec<_>, Vec<_>) =
            all_orderings(n, dim).map(|ordering| value(&ordering).0).partition(|value| value == optimum);
        assert!(!same.is_empty() && others.iter().all(|other| end(other, 0) > end(optimum, 1)), "({n}, {dim})");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn it_agrees_with_placement_in_floating_point(
        ordering in prop_oneof![any_ordering(9, 1), any_ordering(24, 2), any_ordering(8, 3), any_ordering(5, 4)],
    ) {
        let guess = even_lines(ordering.n(), ordering.dim());
        let points = Bounder::Auto.optimum(&ordering, guess, f64::INFINITY, &mut unlimited()).unwrap();
        prop_assert!((-1e-15..1e-8).contains(&(brute_force(&points) - value(&ordering).1)));
    }
}
