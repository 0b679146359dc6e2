use num_rational::BigRational;
use proptest::prelude::*;

use super::conflict::CountedBox;
use super::frontier::{Choices, Frontier, Limits};
use super::*;
use crate::measure::boxes::Side;
use crate::space::baseline::Baseline;
use crate::testing::{any_ordering, brute_force, seeded, unlimited};

fn optimum(ordering: &Ordering, bounder: Bounder) -> PointSet {
    bounder.optimum(ordering, even_lines(ordering.n(), ordering.dim()), f64::INFINITY, &mut unlimited()).unwrap()
}

fn scaled_optimum(ordering: &Ordering) -> f64 {
    brute_force(&optimum(ordering, Bounder::Auto)) * ordering.n() as f64
}

fn fits_column_by_column(ordering: &Ordering, target: Target) -> bool {
    let limits = Limits::new(ordering.n(), target);
    let (mut frontier, mut next, mut choices) = (limits.start(), Frontier::default(), Choices::default());
    ordering.ranks(1).iter().rev().all(|&row| {
        frontier.choices(&limits, &mut choices);
        let fits = choices.rows >> row & 1 == 1;
        if fits {
            frontier.insert(&choices, row, &mut next);
            std::mem::swap(&mut frontier, &mut next);
        }
        fits
    })
}

#[test]
fn frontiers_admit_good_orderings_with_no_room_to_spare() {
    for n in [1, 2, 15, 16, 17, 31, 32, 47, 64] {
        let ordering = Ordering::split(&Baseline::Fibonacci.generate(n, 2, 0).unwrap()).0;
        let scaled = scaled_optimum(&ordering);
        assert!(fits_column_by_column(&ordering, Target::from_scaled(scaled + 1e-9)), "n = {n}");
        assert!(!fits_column_by_column(&ordering, Target::from_scaled(scaled - 1e-4)), "n = {n}");
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    /// The linear program is the plain twin of `settle` and `tightest_box`.
    #[test]
    fn cycles_and_the_linear_program_agree(ordering in any_ordering(24, 2)) {
        let [cycles, highs] = [Bounder::Auto, Bounder::Highs].map(|bounder| brute_force(&optimum(&ordering, bounder)));
        prop_assert!((cycles - highs).abs() < 1e-8, "{cycles} {highs}");
    }

    #[test]
    fn bounders_refute_below_the_optimum_and_never_above(
        ordering in prop_oneof![any_ordering(16, 2), any_ordering(9, 3), any_ordering(5, 4)],
        bounder in prop_oneof![Just(Bounder::Auto), Just(Bounder::Highs)],
    ) {
        let scaled = scaled_optimum(&ordering);
        let bound = |scaled| bounder.bound(&ordering, Target::from_scaled(scaled), &mut unlimited());
        prop_assert!(matches!(bound(scaled + 1e-9), Placement::Placed(Some(_))));
        let Placement::Refuted(conflict) = bound(scaled - 1e-6) else { panic!("not refuted") };
        prop_assert!(conflict.terms().iter().all(|counted| counted.count == ordering.count(&counted.cut)));
    }

    /// The plain twin of `fill` and `range`.
    #[test]
    fn counts_and_ranges_agree_with_plain_loops(ordering in any_ordering(40, 2), first in 0..40_usize, scaled in 0.5..3.0_f64) {
        let (n, first) = (ordering.n(), first % ordering.n());
        let mut table = count_table::CountTable::new(n);
        table.load(ordering.ranks(1), first);
        for (a, b) in (first..=n).flat_map(|a| (first..=n).map(move |b| (a, b))) {
            let count = ordering.count(&[a, b]) as u16;
            prop_assert_eq!((table.line(0, a)[b], table.line(1, b)[a]), (count, count));
        }
        let (open, closed) = (table.line(0, first), &table.line(0, first + 1)[1..]);
        let inverses: Vec<f64> = (1..=n + 1).map(|rank| 1.0 / rank as f64).collect();
        let limits = |counts: &[u16], slack: f64| -> Vec<f64> {
            counts.iter().zip(&inverses).map(|(&count, inverse)| (f64::from(count) + slack) * inverse).collect()
        };
        let low = limits(closed, -scaled).into_iter().fold(0.0, f64::max);
        let high = limits(open, scaled).into_iter().fold(f64::INFINITY, f64::min);
        prop_assert_eq!(cycles::range(open, closed, &inverses, scaled), (low, high));
    }

    /// Placing the whole ordering is the plain twin of `find_choices` and `eliminate`.
    #[test]
    fn frontiers_fit_exactly_the_orderings_that_place(ordering in any_ordering(40, 2)) {
        let scaled = scaled_optimum(&ordering);
        prop_assert!(fits_column_by_column(&ordering, Target::from_scaled(scaled + 1e-9)));
        prop_assert!(!fits_column_by_column(&ordering, Target::from_scaled(scaled - 1e-4)));
    }

    #[test]
    fn incremental_swaps_agree_with_placing_afresh(
        ordering in any_ordering(40, 2),
        moves in prop::collection::vec(prop::collection::vec((0..2_usize, 0..1000_usize), 1..4), 30),
    ) {
        let n = ordering.n();
        prop_assume!(n > 1);
        let scaled = scaled_optimum(&ordering) + 0.05;
        let mut network = loaded(&ordering);
        prop_assert!(network.places_at(scaled));
        for swaps in moves {
            let swaps: Vec<_> = swaps.into_iter().map(|(axis, at)| (axis, 1 + at % (n - 1))).collect();
            let mut rows = network.counts().partners(0).to_vec();
            for &(axis, cut) in &swaps {
                let column = |row| rows.iter().position(|&other| other == row).unwrap();
                let (first, second) = if axis == 0 { (cut - 1, cut) } else { (column(cut - 1), column(cut)) };
                rows.swap(first, second);
            }
            let places = loaded(&Ordering::planar(rows.clone())).places_at(scaled);
            prop_assert_eq!(network.try_swaps(&swaps, 1 << 40), places);
            prop_assert!(!places || network.counts().partners(0) == rows);
            prop_assert!(brute_force(&network.points(scaled, &mut unlimited())) * n as f64 <= scaled + 1e-7);
        }
    }

    #[test]
    fn the_conflict_check_agrees_with_exact_rationals(
        counts in prop::array::uniform4(3..20_usize),
        weight in 1..6_u32,
        scaled in 0.5..2.5_f64,
    ) {
        // Two closed and two open boxes over the same four coordinates.
        let boxes = [(Side::Closed, [6, 9]), (Side::Closed, [12, 15]), (Side::Open, [5, 14]), (Side::Open, [11, 8])];
        let terms = boxes.iter().zip(counts).map(|(&(side, cut), count)| (CountedBox { side, cut: cut.to_vec(), count }, weight));
        let target = Target::from_scaled(scaled);
        let slack = BigRational::from_float(target.scaled()).unwrap();
        let [a, b, c, d] = counts.map(|count| BigRational::from_integer(count.into()));
        let conflicts = (a - &slack) * (b - &slack) > (c + &slack) * (d + &slack);
        prop_assert_eq!(Conflict::checked(terms.collect(), 20, target).is_some(), conflicts);
    }
}

#[test]
fn a_conflict_that_holds_only_with_equality_is_rejected() {
    // x ≥ (3 − F)/n and x ≤ (1 + F)/n meet at F = 1.
    let terms = vec![
        (CountedBox { side: Side::Closed, cut: vec![2, 7], count: 3 }, 999_999_999),
        (CountedBox { side: Side::Open, cut: vec![1, 7], count: 1 }, 999_999_999),
    ];
    assert!(Conflict::checked(terms.clone(), 7, Target::from_scaled(1.0)).is_none());
    assert!(Conflict::checked(terms, 7, Target::from_scaled(1.0 - 1e-9)).is_some());
}

#[test]
fn coordinates_with_slack_sit_inside_their_range() {
    for dim in [2, 3] {
        let placed = place(&Baseline::Halton.generate(12, dim, 0).unwrap(), Bounder::Auto).unwrap();
        let value = brute_force(&placed);
        let is_free = |at: usize, step: f64| {
            let mut moved = placed.coordinates().to_vec();
            moved[at] += step;
            PointSet::new(dim, moved).is_ok_and(|moved| brute_force(&moved) <= value + 1e-9)
        };
        let with_slack: Vec<_> = (0..12 * dim).filter(|&at| is_free(at, 1e-2) || is_free(at, -1e-2)).collect();
        assert!(with_slack.len() > 6);
        assert!(with_slack.iter().all(|&at| is_free(at, 1e-4) && is_free(at, -1e-4)));
    }
}

#[test]
fn an_older_highs_is_refused_by_name() {
    struct Idle;
    impl crate::Executor for Idle {
        fn workers(&mut self) -> usize {
            0
        }

        fn submit(&mut self, _: usize, _: Vec<u8>) {}

        fn ended(&mut self, _: std::time::Duration) -> Vec<(usize, std::result::Result<Vec<u8>, String>)> {
            Vec::new()
        }
    }
    linear::check_highs().unwrap();
    linear::LINKED.set((1, 5));
    let (problem, points) = (Problem::new(1, 2).unwrap(), PointSet::new(2, vec![0.5; 2]).unwrap());
    let settings = crate::Settings::default().start(points.clone());
    for error in [
        crate::solve(&problem, &settings).err(),
        crate::solve_on(&problem, &settings, &mut Idle, |_| std::ops::ControlFlow::Continue(())).err(),
        crate::run_task(b"").err(),
        place(&points, Bounder::Auto).err(),
    ] {
        assert!(error.unwrap().to_string().contains("HiGHS 1.5, and needs 1.16"));
    }
    linear::LINKED.set((2, 0));
    linear::check_highs().unwrap();
}
