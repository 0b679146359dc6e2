//! How the time is divided between the members and the proof.

use crate::problem::Problem;
use crate::search::Member;

/// A member's share. The three add up to 1, and follow who finds the best sets at each size.
pub(super) fn member(member: Member, problem: &Problem) -> f64 {
    let [lattice, insertion, anneal] = match (problem.is_planar(), problem.n()) {
        _ if problem.kept().is_some() => [0.02, 0.08, 0.9],
        (true, ..=45) => [0.15, 0.7, 0.15],
        (true, ..=80) => [0.25, 0.4, 0.35],
        (true, ..=127) => [0.25, 0.15, 0.6],
        (true, ..=600) => [0.39, 0.01, 0.6],
        (true, _) => [0.699, 0.001, 0.3],
        (.., ..=32) => [0.02, 0.03, 0.95],
        _ => [0.14, 0.01, 0.85],
    };
    match member {
        Member::Lattice => lattice,
        Member::Insertion => insertion,
        Member::Anneal => anneal,
    }
}

/// The provers' share, against 1 for all members together.
///
/// `staleness` is the time so far over the time of the last better set. A proof restarts with each
/// better set, so it waits while they come quickly, and takes over once they stop.
pub(super) fn prover(problem: &Problem, is_at_top: bool, staleness: f64) -> f64 {
    match (problem.is_planar(), problem.n()) {
        _ if problem.kept().is_some() => 0.1,
        _ if is_at_top => (staleness - 1.0).clamp(0.3, 20.0),
        (true, ..=127) => (staleness - 1.0).clamp(0.7, 2.0),
        (_, ..=14) => 0.7,
        // Further out the gap stays wide whatever is done, and the set is what users want.
        _ => 0.15,
    }
}
