//! Every stored set is what its entry says.

use std::collections::HashSet;

use crate::common::{Folder, number};
use stardisc::{Measure, Problem, Settings, catalogue, evaluate};

#[test]
fn every_entry_has_its_stated_value() {
    for entry in catalogue() {
        let points = entry.points();
        assert_eq!((points.n(), points.dim()), (entry.n, entry.dim));
        assert_eq!(stardisc::evaluate(&points, entry.measure).unwrap().discrepancy, entry.discrepancy);
        assert!(points.coordinates().iter().all(|&value| 0.0 < value as f32 && (value as f32) < 1.0));
        let floor = if entry.measure.is_mean_square() { 0.0 } else { 0.499 / entry.n as f64 };
        assert!((floor..=entry.discrepancy).contains(&entry.lower_bound));
        let closed_form = Problem::new(entry.n, entry.dim).unwrap().with_measure(entry.measure).unwrap();
        let settings = Settings::default().threads(1).work_budget(0);
        assert!(
            entry.n > 64
                || entry.measure != Measure::Star
                || stardisc::solve(&closed_form, &settings).unwrap().lower_bound() <= entry.discrepancy
        );
        assert!([entry.made_by, entry.bound_by].iter().all(|run| run.contains("solve -n")));
    }
}

#[test]
fn an_entry_keeps_its_weights() {
    let entry = catalogue().find(|entry| entry.measure.name() == "torus").unwrap();
    assert_ne!(evaluate(&entry.points(), Measure::Torus).unwrap().discrepancy, entry.discrepancy);
    let problem = Problem::new(entry.n, entry.dim).unwrap().with_measure(entry.measure).unwrap();
    let outcome = stardisc::best(&problem).unwrap().in_space(problem.space()).unwrap();
    assert_eq!((outcome.problem(), outcome.discrepancy()), (&problem, entry.discrepancy));
}

#[test]
fn the_table_of_optima_has_no_hole() {
    for entry in
        catalogue().filter(|entry| entry.measure == Measure::Star && entry.n <= if entry.dim == 2 { 69 } else { 13 })
    {
        assert!(entry.dim > 3 || entry.discrepancy - entry.lower_bound <= 1e-6, "({}, {})", entry.n, entry.dim);
    }
}

#[test]
fn the_promised_sizes_are_there_once_each() {
    let held: HashSet<_> = catalogue().map(|entry| (entry.measure, entry.dim, entry.n)).collect();
    assert_eq!(held.len(), catalogue().count());
    let planar = (1..=128).chain([150, 200, 250, 256, 300, 400, 500, 512, 1000, 1024]).map(|n| (Measure::Star, 2, n));
    let spatial = (1..=100).map(|n| (Measure::Star, 3, n));
    let others =
        (1..=20).flat_map(|n| [Measure::Corner, Measure::Extreme, Measure::Periodic].map(|measure| (measure, 2, n)));
    let designs = (2..=10).flat_map(|dim| {
        [2, 16, 64, 256, 10 * dim]
            .map(|n| [Measure::Star, Measure::Smooth, Measure::Moments].map(|measure| (measure, dim, n)))
    });
    assert_eq!(
        planar.chain(spatial).chain(others).chain(designs.flatten()).find(|wanted| !held.contains(wanted)),
        None
    );
    assert!(include_bytes!("../../data/catalogue.jsonl").len() < 5_000_000);
}

#[test]
fn no_bound_from_a_fresh_run_passes_a_stored_set() {
    for entry in catalogue().filter(|entry| entry.n % 19 == 0 && entry.n < 100) {
        let problem = Problem::new(entry.n, entry.dim).unwrap().with_measure(entry.measure).unwrap();
        let outcome = stardisc::solve(&problem, &Settings::default().threads(1).work_budget(400)).unwrap();
        assert!(
            outcome.lower_bound() <= entry.discrepancy && entry.lower_bound <= outcome.discrepancy(),
            "{problem:?}"
        );
    }
}

#[test]
fn best_delivers_and_lists() {
    let folder = Folder::new();
    let report = folder.json("best -n 21 -o best.npy");
    assert_eq!(report["status"], "optimal");
    assert_eq!(number(&folder.json("eval best.npy"), "discrepancy"), number(&report, "discrepancy"));
    assert_eq!(folder.json("best -n 100")["status"], "best_known");
    assert_eq!(folder.run("best").0.lines().count(), catalogue().count());
    assert_eq!(folder.json("best --list --measure extreme")["entries"].as_array().unwrap().len(), 20);
}
