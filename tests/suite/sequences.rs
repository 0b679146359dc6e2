//! Sets whose every prefix is good.

use proptest::prelude::*;
use stardisc::{Baseline, Measure, Outcome, PointSet, Space, Status, best_sequence, solve};

use crate::common::{Folder, SQUARES, budget, number, problem, value};
use crate::spaces::seeded;

fn prefix(points: &PointSet, n: usize) -> PointSet {
    PointSet::new(points.dim(), points.coordinates()[..n * points.dim()].into()).unwrap()
}

/// The sum of k·D over the prefixes.
fn total(points: &PointSet, measure: Measure) -> f64 {
    (1..=points.n()).map(|n| n as f64 * value(&prefix(points, n), measure)).sum()
}

fn assert_prefixes_hold(found: &Outcome, step: usize) {
    let prefixes = found.prefixes().unwrap();
    assert_eq!((prefixes.len(), prefixes.last().unwrap().exact()), (found.points().n(), found.exact()));
    for (at, stated) in prefixes.iter().enumerate().step_by(step) {
        let real = value(&prefix(found.points(), at + 1), found.problem().measure());
        assert!((stated.at_least()..=stated.at_most()).contains(&real), "{at}: {stated:?} {real}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn prefixes_have_their_values_and_kept_points_lead(
        (n, dim, kept) in (8..40_usize, 2..6_usize, 0..5_usize),
        measure in prop_oneof![Just(Measure::Star), prop::sample::select(&SQUARES[..])],
    ) {
        let (sobol, mut problem) = (Baseline::ScrambledSobol.generate(n, dim, 1)?, problem(n, dim, measure).sequence()?);
        if kept > 0 {
            problem = problem.keeping(prefix(&sobol, kept))?;
        }
        let found = solve(&problem, &budget(100))?;
        assert_prefixes_hold(&found, 1);
        prop_assert!(found.points().coordinates().starts_with(&sobol.coordinates()[..kept * dim]));
        prop_assert!(total(found.points(), measure) < total(&sobol, measure));
        prop_assert!(found.status() == Status::WorkLimit && found.lower_bound() <= found.at_most());
    }
}

#[test]
fn long_prefixes_get_true_intervals() {
    for (n, dim, work) in [(300, 4, 0), (3000, 2, 100), (90, 8, 30)] {
        let found = solve(&problem(n, dim, Measure::Star).sequence().unwrap(), &budget(work)).unwrap();
        assert!(found.prefixes().unwrap().iter().any(|value| value.exact().is_none()), "{n}");
        assert_prefixes_hold(&found, n / 13);
    }
}

#[test]
fn tiny_sequences_and_lines_are_searched_too() {
    for (n, dim) in [(1, 1), (1, 2), (2, 2), (20, 1)] {
        let found = solve(&problem(n, dim, Measure::Star).sequence().unwrap(), &budget(100)).unwrap();
        assert!(
            total(found.points(), Measure::Star)
                < 0.9 * total(&Baseline::Sobol.generate(n, dim, 0).unwrap(), Measure::Star)
        );
    }
}

#[test]
fn the_command_extends_maps_and_draws_a_sequence() {
    let (folder, bounds) = (Folder::new(), "--bounds 0.1:0.7,-3:1e3");
    folder.run(&format!("solve -n 12 --sequence {bounds} --work 50 -o first.csv"));
    let report = folder.json(&format!("solve -n 30 --sequence --keep first.csv {bounds} --work 50 -o more.csv"));
    assert!(folder.read("more.csv").starts_with(&folder.read("first.csv")));
    for (name, n) in [("first", 12), ("more", 30)] {
        let stated = &report["prefixes"][n - 1];
        assert_eq!(
            (number(stated, "n"), &stated["discrepancy"]),
            (n as f64, &folder.json(&format!("eval {name}.csv {bounds}"))["discrepancy"])
        );
    }
    folder.run(&format!("plot more.csv {bounds} --sequence -o more.svg"));
    assert!(["Sobol", "the best single sets", "more.csv"].iter().all(|name| folder.read("more.svg").contains(name)));
    folder.refuses("solve -n 9 --sequence --measure corner", "star or a mean square");
    folder.refuses("solve -n 9 --sequence --factor a=0:1 --factor b=0:1 --where a<b", "independent factors");
}

#[test]
fn every_stored_sequence_beats_sobol_points_and_gives_its_prefixes() {
    for dim in 2..=10 {
        let (stored, sobol) = (best_sequence(dim).unwrap(), Baseline::ScrambledSobol.generate(48, dim, 0).unwrap());
        assert!(stored.n() == 1024 && stored.coordinates().iter().all(|&value| 0.0 < value && (value as f32) < 1.0));
        assert!(total(&prefix(&stored, 48), Measure::Star) < 0.95 * total(&sobol, Measure::Star), "{dim}");
    }
    let found = Space::cube(3, None).unwrap().best_prefix(100).unwrap();
    assert_eq!(*found.points(), prefix(&best_sequence(3).unwrap(), 100));
    assert_prefixes_hold(&found, 1);
    let folder = Folder::new();
    let rows = |n: usize| folder.run(&format!("best --sequence -n {n} --factor a=1:5:int --factor b=0:9")).0;
    assert!(rows(20).starts_with(&rows(7)));
    folder.refuses("best --sequence -n 1025", "end at 1024");
    folder.refuses("best --sequence -n 9 -d 11", "2 to 10 dimensions");
    folder.refuses("best --sequence -n 9 --measure centered", "solve --sequence");
}
