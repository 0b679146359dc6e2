//! Thousands of points, and the members that serve them.

use stardisc::{Baseline, Engine, Measure, Member, solve};

use crate::common::{Folder, SQUARES, budget, problem, value};

#[test]
fn the_largest_size_is_taken_and_one_more_is_refused() {
    let sobol = value(&Baseline::Sobol.generate(16_384, 50, 0).unwrap(), Measure::Centered);
    let found = solve(&problem(16_384, 50, Measure::Centered), &budget(0).threads(2)).unwrap();
    assert!(found.lower_bound() > 0.0 && found.discrepancy() <= sobol * (1.0 + 1e-6));
    assert!(solve(&problem(16_384, 50, Measure::Star), &budget(0)).unwrap().at_least() > 0.0);
    Folder::new().refuses("solve -n 16385 -d 3", "limit of 16384");
}

#[test]
fn lattices_and_descent_each_beat_sobol_points() {
    for (measure, dim) in SQUARES.into_iter().flat_map(|measure| [(measure, 2), (measure, 4)]) {
        let sobol = value(&Baseline::Sobol.generate(500, dim, 0).unwrap(), measure);
        for member in [Member::Lattice, Member::Descent] {
            let found = solve(&problem(500, dim, measure), &budget(60).engine(Engine::None).members([member])).unwrap();
            assert!(
                found.discrepancy() < sobol && found.discrepancy() == value(found.points(), measure),
                "{measure} {dim} {member:?}"
            );
        }
    }
}

#[test]
fn a_shared_descent_keeps_kept_points_and_slices() {
    let kept = Baseline::Latin.generate(1, 5, 1).unwrap();
    let problem = problem(1000, 5, Measure::L2Star).keeping(kept.clone()).unwrap().latin();
    let [first, found] =
        [0, 400].map(|work| solve(&problem, &budget(work).threads(2).members([Member::Descent])).unwrap());
    assert!(found.points().coordinates().starts_with(kept.coordinates()) && found.discrepancy() < first.discrepancy());
    for axis in 0..5 {
        let slices =
            std::collections::HashSet::<_>::from_iter(found.points().iter().map(|point| (point[axis] * 1e3) as usize));
        assert_eq!(slices.len(), 1000);
    }
}

#[test]
fn a_run_too_short_for_a_placement_still_beats_the_classical_sets() {
    let problem = problem(4096, 2, Measure::Star);
    let [first, found] = [0, 20].map(|work| solve(&problem, &budget(work).members([Member::Lattice])).unwrap());
    assert!(
        found.discrepancy() < 0.9 * first.discrepancy() && found.discrepancy() == value(found.points(), Measure::Star)
    );
}
