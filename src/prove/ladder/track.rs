//! The two lines of work of a ladder, each with one rung at a time.

use super::plan::Method;
use crate::base::error::Result;
use crate::problem::target::Target;
use crate::prove::folder::locks::Lock;
use crate::prove::parts::board::Board;
use crate::prove::parts::part::Part;
use stardisc_checker::format::{Name, Proof};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::prove) enum Track {
    /// Rising targets, each of which raises the bound.
    Climb,
    /// The target next to the incumbent, which proves it optimal.
    Proof,
}

/// All that an engine is made for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::prove) struct Goal {
    /// The number of the rung on its track.
    rung: usize,
    pub(in crate::prove) method: Method,
    pub(in crate::prove) target: Target,
    /// The proof that its parts are stored in, if there is a certificate.
    pub(in crate::prove) proof: Option<Proof>,
}

/// One part of one rung.
pub(in crate::prove) struct Task {
    pub(in crate::prove) goal: Goal,
    pub(in crate::prove) part: Part,
    _lock: Option<Lock>,
}

/// What one thread has on one track.
#[derive(Default)]
pub(in crate::prove) struct Assignment {
    pub(in crate::prove) task: Option<Task>,
    /// The last part that it took.
    last: Option<Name>,
}

pub(in crate::prove) struct Rung<'a> {
    pub(in crate::prove) method: Method,
    pub(in crate::prove) target: Target,
    pub(in crate::prove) board: Board<'a>,
    pub(in crate::prove) work: f64,
}

/// Where one track stands.
#[derive(Default)]
pub(in crate::prove) struct Progress<'a> {
    /// Counts rungs, so that a late report on an abandoned one is ignored.
    number: usize,
    pub(in crate::prove) rung: Option<Rung<'a>>,
    /// Of all its rungs.
    pub(in crate::prove) work: f64,
}

impl<'a> Progress<'a> {
    pub(in crate::prove) fn begin(&mut self, rung: Option<Rung<'a>>) {
        (self.number, self.rung) = (self.number + 1, rung);
    }

    /// Leaves `hand` its task if that rung still stands, or else gives it a free part. The target is lowered to `top`.
    pub(in crate::prove) fn deal(&mut self, assignment: &mut Assignment, top: Target) -> Result<()> {
        assignment.task.take_if(|task| task.goal.rung != self.number || self.rung.is_none());
        let Some(rung) = &mut self.rung else { return Ok(()) };
        let taken = if assignment.task.is_none() { rung.board.take(assignment.last.as_ref())? } else { None };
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
            (assignment.last, assignment.task) = (Some(part.node.name.clone()), Some(Task { goal, part, _lock: lock }));
        }
        assignment.task.iter_mut().for_each(|task| task.goal = goal);
        Ok(())
    }

    /// The rung of `goal` with this much more `work`, unless it has been abandoned.
    pub(in crate::prove) fn charge(&mut self, goal: Goal, work: f64) -> Option<&mut Rung<'a>> {
        self.work += work;
        let rung = self.rung.as_mut().filter(|_| goal.rung == self.number)?;
        rung.work += work;
        Some(rung)
    }
}
