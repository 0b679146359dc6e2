//! What a run does with its threads: a lone run searches and proves, and a shard is there for the proof.

use std::time::Duration;

use crate::base::threads::{POLL, SHARD_POLL, ask_for_long_turns};
use crate::problem::Cube;
use crate::search::is_settled;

/// A shard with nothing to do looks again after this share of the time that it has waited, within these limits.
const NAP_SHARE: f64 = 0.25;
/// In nanoseconds.
const SHORTEST_NAP: f64 = 1e6;
/// Likewise.
const LONGEST_NAP: f64 = 1e9;

#[derive(Clone, Copy)]
pub(super) enum Role {
    Lone,
    Shard,
}

impl Role {
    /// The time between two looks at the run by the caller's thread.
    pub(super) fn poll(self) -> Duration {
        match self {
            Self::Lone => POLL,
            Self::Shard => SHARD_POLL,
        }
    }

    pub(super) fn prepare_thread(self) {
        match self {
            Self::Lone => {}
            Self::Shard => ask_for_long_turns(),
        }
    }

    /// Whether members run. A shard takes its start to be optimal until a better set `is_found`.
    pub(super) fn searches(self, is_found: bool) -> bool {
        match self {
            Self::Lone => true,
            Self::Shard => is_found,
        }
    }

    /// How long a prover with no free part sleeps, having `waited` so long, and what the budget is charged for its
    /// `turn`. `None` if members have a use for the time.
    pub(super) fn nap(self, waited: f64, turn: f64, has_members: bool) -> Option<(f64, f64)> {
        match self {
            Self::Lone => (!has_members).then_some((SHORTEST_NAP, turn)),
            Self::Shard => Some([(waited * NAP_SHARE).clamp(SHORTEST_NAP, LONGEST_NAP); 2].into()),
        }
    }
}

/// The provers' share, against 1 for all members together.
///
/// `staleness` is the time so far over the time of the last better set. A proof restarts with each better set, so it
/// leaves the members a share while those come, and takes over once they stop. `whole` is the length of the search.
pub(super) fn proving_time_share(problem: &Cube, is_at_top: bool, staleness: f64, whole: f64) -> f64 {
    match (problem.is_planar(), problem.n()) {
        _ if problem.dim() > 3 && !is_settled(problem) => 0.02,
        _ if !problem.is_free() => 0.1,
        _ if is_at_top => (2.0 * staleness + 2.0).min(20.0),
        // After a minute, more time narrows the gap about four times as much through the bound as through the set.
        (true, ..=127) => (staleness - 1.0).clamp(0.7, 2.0) * (whole / 6e10).clamp(1.0, 2.0),
        (_, ..=14) => 0.7,
        // Further out the gap stays wide whatever is done, and the set is what users want. A long search gains little
        // from more time.
        _ => (whole / 1e11).clamp(0.15, 0.6),
    }
}
