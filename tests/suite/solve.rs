//! Whole runs through the library. Work budgets stand in for clocks, so a slow machine changes nothing.

use std::ops::ControlFlow;
use std::time::Duration;

use stardisc::{Baseline, Engine, Measure, Member, Outcome, PointSet, Problem, Settings, Status};

/// From Clément, Doerr, Klamroth and Paquete, for n = 1, 2, …
const OPTIMA_2D: [f64; 21] = [
    0.6180340, 0.3660254, 0.2847007, 0.25, 0.2, 0.1666667, 0.15, 0.1328125, 0.1234568, 0.1111111, 0.1030277, 0.0952381,
    0.0888965, 0.0837438, 0.0781609, 0.0738636, 0.0699600, 0.0666667, 0.0633727, 0.0603631, 0.0579548,
];
const OPTIMA_3D: [f64; 8] = [0.682328, 0.423854, 0.344535, 0.303839, 0.261816, 0.232575, 0.208958, 0.1875];

fn star(points: &PointSet) -> f64 {
    stardisc::evaluate(points, Measure::Star).unwrap().discrepancy
}

/// Solves, and checks what every outcome promises.
fn solve(n: usize, dim: usize, settings: &Settings) -> Outcome {
    let outcome = stardisc::solve(&Problem::new(n, dim).unwrap(), settings).unwrap();
    assert_eq!((outcome.points().n(), outcome.points().dim()), (n, dim));
    assert_eq!(outcome.discrepancy(), star(outcome.points()));
    assert!(outcome.points().coordinates().iter().all(|&value| 0.0 < value as f32 && (value as f32) < 1.0));
    assert!(outcome.lower_bound() <= outcome.discrepancy());
    assert_eq!(outcome.status() == Status::Optimal, outcome.discrepancy() - outcome.lower_bound() <= 1e-6);
    outcome
}

fn until_optimal() -> Settings {
    Settings::default().work_budget(200_000)
}

fn budget(units: u64) -> Settings {
    Settings::default().threads(1).work_budget(units)
}

fn best_baseline(n: usize, dim: usize) -> f64 {
    let baselines = [Baseline::Fibonacci, Baseline::Sobol, Baseline::Halton, Baseline::Hammersley];
    baselines.into_iter().map(|baseline| star(&baseline.generate(n, dim, 0).unwrap())).fold(1.0, f64::min)
}

fn assert_proves(optima: &[f64], dim: usize, settings: &Settings) {
    for (n, optimum) in (1..).zip(optima) {
        let outcome = solve(n, dim, settings);
        assert_eq!(outcome.status(), Status::Optimal);
        assert!((outcome.discrepancy() - optimum).abs() < 1.5e-6, "n = {n}: {}", outcome.discrepancy());
    }
}

#[test]
fn both_engines_prove_the_published_optima() {
    assert_proves(&OPTIMA_2D, 2, &until_optimal().engine(Engine::Column));
    assert_proves(&OPTIMA_2D, 2, &until_optimal().engine(Engine::Learning).threads(3));
}

#[test]
fn an_engine_alone_finds_and_proves_the_optima() {
    assert_proves(&OPTIMA_2D[..13], 2, &until_optimal().members([]).engine(Engine::Column));
    // With no member to find the set, a false clause from another thread would prove a worse one optimal.
    assert_proves(&OPTIMA_2D[..17], 2, &until_optimal().members([]).engine(Engine::Learning).threads(3));
    assert_proves(&OPTIMA_3D[..6], 3, &until_optimal().members([]).threads(3));
}

#[test]
fn the_published_optima_in_three_dimensions_are_proven() {
    assert_proves(&OPTIMA_3D, 3, &until_optimal());
}

#[test]
fn one_dimension_is_closed_form() {
    assert_proves(&[0.5, 0.25, 0.5 / 3.0], 1, &budget(0));
    assert_eq!(solve(100_000, 1, &budget(0)).status(), Status::Optimal);
}

#[test]
fn each_member_alone_beats_the_baselines() {
    for (n, dim) in [(30, 2), (140, 2), (20, 3), (12, 5)] {
        for member in [Member::Anneal, Member::Insertion, Member::Lattice, Member::Kernel, Member::Descent] {
            let outcome = solve(n, dim, &budget(150).engine(Engine::None).members([member]));
            assert!(outcome.discrepancy() < 0.9 * best_baseline(n, dim), "{member:?} at n = {n}, d = {dim}");
        }
    }
}

#[test]
fn a_short_run_beats_the_published_sets_and_the_trivial_bound() {
    for (n, dim, published) in [(50, 2, 0.027416), (100, 2, 0.014916), (200, 2, 0.008110), (14, 3, 0.1316)] {
        let outcome = solve(n, dim, &budget(600));
        assert_eq!(outcome.status(), Status::WorkLimit);
        assert!(outcome.discrepancy() < published, "n = {n}: {}", outcome.discrepancy());
        assert!(outcome.lower_bound() > 1.05 / n as f64, "n = {n}: {}", outcome.lower_bound());
    }
}

#[test]
fn a_run_too_short_for_the_proof_still_raises_the_bound() {
    for n in [33, 40, 50] {
        let bound = solve(n, 2, &budget(600)).lower_bound();
        assert!(bound > 1.2 / n as f64, "n = {n}: {bound}");
    }
}

#[test]
fn a_short_run_in_three_dimensions_bounds_more_than_the_plane_can() {
    for n in [9, 40, 300] {
        let in_the_plane = 1.31 / n as f64;
        assert!(solve(n, 3, &budget(600)).lower_bound() > in_the_plane, "n = {n}");
    }
}

#[test]
fn no_time_at_all_still_matches_the_best_baseline() {
    for (n, dim) in [(1, 2), (64, 2), (50, 3), (16, 6), (3, 10)] {
        let outcome = solve(n, dim, &Settings::default().time_limit(Duration::ZERO));
        assert_eq!(outcome.status(), if n == 1 { Status::Optimal } else { Status::TimeLimit });
        assert!(outcome.discrepancy() <= best_baseline(n, dim));
    }
}

#[test]
fn one_thread_with_a_budget_repeats_bit_for_bit() {
    for (n, dim) in [(45, 2), (12, 3)] {
        let [first, again, other] = [1, 1, 2].map(|seed| solve(n, dim, &budget(400).seed(seed)));
        assert_eq!((first.points(), first.lower_bound()), (again.points(), again.lower_bound()));
        assert_ne!(first.points(), other.points());
    }
}

#[test]
fn a_start_is_never_made_worse() {
    let start = solve(60, 2, &budget(300));
    assert_eq!(solve(60, 2, &budget(0).start(start.points().clone())).points(), start.points());
}

#[test]
fn an_observer_sees_steady_progress_and_can_stop_the_run() {
    let mut last = (1.0, 0.0);
    let outcome = stardisc::solve_with(&Problem::new(80, 2).unwrap(), &until_optimal(), |state| {
        assert!(state.status() == Status::Running && state.discrepancy() <= last.0 && state.lower_bound() >= last.1);
        last = (state.discrepancy(), state.lower_bound());
        if state.gap() < 0.25 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert!(outcome.is_ok_and(|outcome| outcome.status() == Status::Interrupted && outcome.gap() < 0.25));
}
