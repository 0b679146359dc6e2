//! The two lines of work of a ladder, each with one rung at a time.

use super::board::Board;
use super::part::Part;
use super::plan::Method;
use crate::certificate::locks::Lock;
use crate::certificate::{Name, Proof};
use crate::error::Result;
use crate::problem::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Track {
    /// Rising targets, each of which raises the bound.
    Climb,
    /// The target just below the incumbent, which proves it optimal.
    Proof,
}

/// All that an engine is made for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Goal {
    /// The number of the rung on its track.
    rung: usize,
    pub(super) method: Method,
    pub(super) target: Target,
    /// The proof that its parts are stored in, if there is a certificate.
    pub(super) proof: Option<Proof>,
}

/// One part of one rung.
pub(super) struct Task {
    pub(super) goal: Goal,
    pub(super) part: Part,
    _lock: Option<Lock>,
}

/// What one thread has on one track.
#[derive(Default)]
pub(super) struct Hand {
    pub(super) task: Option<Task>,
    /// The last part that it took.
    last: Option<Name>,
}

pub(super) struct Rung<'a> {
    pub(super) method: Method,
    pub(super) target: Target,
    pub(super) board: Board<'a>,
    pub(super) work: f64,
}

/// Where one track stands.
#[derive(Default)]
pub(super) struct Progress<'a> {
    /// Counts rungs, so that a late report on an abandoned one is ignored.
    number: usize,
    pub(super) rung: Option<Rung<'a>>,
    /// Of all its rungs.
    pub(super) work: f64,
}

impl<'a> Progress<'a> {
    pub(super) fn begin(&mut self, rung: Option<Rung<'a>>) {
        (self.number, self.rung) = (self.number + 1, rung);
    }

    /// Leaves `hand` its task if that rung still stands, or else gives it a free part. The target is lowered to `top`.
    pub(super) fn deal(&mut self, hand: &mut Hand, top: Target) -> Result<()> {
        hand.task.take_if(|task| task.goal.rung != self.number || self.rung.is_none());
        let Some(rung) = &mut self.rung else { return Ok(()) };
        let taken = if hand.task.is_none() { rung.board.take(hand.last.as_ref())? } else { None };
        // Another run may have found a better set.
        let stored = rung.board.tree().map_or(top, |tree| Target::from_ticks(tree.target));
        rung.target = rung.target.min(top).min(stored);
        let goal = Goal {
            rung: self.number,
            method: rung.method,
            target: rung.target,
            proof: rung.board.tree().map(|tree| tree.proof),
        };
        if let Some((part, lock)) = taken {
            (hand.last, hand.task) = (Some(part.node.name.clone()), Some(Task { goal, part, _lock: lock }));
        }
        hand.task.iter_mut().for_each(|task| task.goal = goal);
        Ok(())
    }

    /// The rung of `goal` with this much more `work`, unless it has been abandoned.
    pub(super) fn charge(&mut self, goal: Goal, work: f64) -> Option<&mut Rung<'a>> {
        self.work += work;
        let rung = self.rung.as_mut().filter(|_| goal.rung == self.number)?;
        rung.work += work;
        Some(rung)
    }
}
