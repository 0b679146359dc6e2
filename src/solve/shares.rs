//! How the time is divided between the members and the proof.

use crate::problem::{Family, Problem};
use crate::search::Member;

/// Where the members' standings are not known in advance, the first two stages of a run end at these shares of it,
/// or after this much work.
const STAGES: [(f64, f64); 2] = [(0.1, 3e10), (0.25, 9e10)];

/// A stretch of a run in which the shares stay as they are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// No member runs: a shard takes its start to be optimal until the proof shows otherwise.
    Proof,
    /// The kernel member makes a start for the others.
    Start,
    /// The others each show what they make of it.
    Trial,
    /// Most of the time goes to the member that holds the best set.
    Rest,
}

/// Whether the first three members win for certain.
fn is_settled(problem: &Problem) -> bool {
    !problem.is_restricted() && can_anneal_win(problem, 1000)
}

/// Whether `anneal` and `descent` are close enough for a trial.
fn is_contested(problem: &Problem) -> bool {
    can_anneal_win(problem, if problem.dim() == 3 { 4500 } else { 1500 })
}

/// Among anchored boxes, `descent` overtakes `anneal` as n·d² grows past `most`.
fn can_anneal_win(problem: &Problem, most: usize) -> bool {
    let (n, dim, is_anchored) = (problem.n(), problem.dim(), problem.family().is_some_and(Family::is_anchored));
    problem.is_small() && (!is_anchored || dim <= 2 || (dim <= 6 && n * dim.pow(2) <= most))
}

/// The stage after `used` of a search of length `whole`, and where it ends.
pub(super) fn stage(problem: &Problem, used: f64, whole: f64) -> (Stage, f64) {
    let [start, trial] = STAGES.map(|(share, most)| (share * whole).min(most));

    match used {
        _ if is_settled(problem) || problem.measure().is_mean_square() => (Stage::Rest, whole),
        _ if used < start => (Stage::Start, start),
        _ if used < trial && is_contested(problem) => (Stage::Trial, trial),
        _ => (Stage::Rest, whole),
    }
}

/// A member's share. They add up to about 1, and follow who finds the best sets at each size.
pub(super) fn member(member: Member, problem: &Problem, stage: Stage, leader: Option<Member>) -> f64 {
    /// For a member that is not expected to win, so that it still runs if it is the only one.
    const RARE: f64 = 1e-9;
    let [lattice, insertion, anneal, kernel, descent] = match (stage, problem.is_planar(), problem.n()) {
        (Stage::Proof, ..) => [0.0; 5],
        _ if problem.measure().is_mean_square() && problem.dim() <= 3 => [0.05, RARE, RARE, 0.95, RARE],
        _ if problem.measure().is_mean_square() => [RARE, RARE, RARE, 1.0, RARE],
        (Stage::Start, ..) if problem.dim() <= 4 => [0.3, RARE, RARE, 0.7, RARE],
        (Stage::Start, ..) => [RARE, RARE, RARE, 1.0, RARE],
        (Stage::Trial, ..) => [RARE, RARE, 0.5, RARE, 0.5],
        _ if !is_settled(problem) => match leader {
            Some(Member::Anneal | Member::Insertion | Member::Lattice) if is_contested(problem) => {
                [0.02, RARE, 0.98, RARE, RARE]
            }
            Some(Member::Kernel) if !problem.family().is_some_and(Family::is_anchored) => [RARE, RARE, 0.3, 0.7, RARE],
            _ => [RARE, RARE, 2.0 * RARE, RARE, 1.0],
        },
        _ if problem.kept().is_some() => [0.02, 0.08, 0.9, RARE, RARE],
        (_, true, ..=45) => [0.15, 0.7, 0.15, RARE, RARE],
        (_, true, ..=80) => [0.25, 0.4, 0.35, RARE, RARE],
        (_, true, ..=127) => [0.25, 0.15, 0.6, RARE, RARE],
        (_, true, ..=600) => [0.39, 0.01, 0.6, RARE, RARE],
        (_, true, _) => [0.699, 0.001, 0.3, RARE, RARE],
        (.., ..=32) => [0.02, 0.03, 0.95, RARE, RARE],
        _ => [0.14, 0.01, 0.85, RARE, RARE],
    };
    match member {
        Member::Lattice => lattice,
        Member::Insertion => insertion,
        Member::Anneal => anneal,
        Member::Kernel => kernel,
        Member::Descent => descent,
    }
}

/// The provers' share, against 1 for all members together.
///
/// `staleness` is the time so far over the time of the last better set. A proof restarts with each
/// better set, so it leaves the members a share while those come, and takes over once they stop. `whole` is the length of the search.
pub(super) fn prover(problem: &Problem, is_at_top: bool, staleness: f64, whole: f64) -> f64 {
    match (problem.is_planar(), problem.n()) {
        _ if problem.dim() > 3 && !is_settled(problem) => 0.02,
        _ if !problem.is_free() => 0.1,
        _ if is_at_top => (2.0 * staleness + 2.0).min(20.0),
        (true, ..=127) => (staleness - 1.0).clamp(0.7, 2.0),
        (_, ..=14) => 0.7,
        // Further out the gap stays wide whatever is done, and the set is what users want. A long search gains little from more time.
        _ => (whole / 1e11).clamp(0.15, 0.6),
    }
}
