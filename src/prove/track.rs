//! The two lines of work of a ladder, each with one rung at a time.

use super::plan::Method;
use crate::certificate::Proof;
use crate::problem::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Track {
    /// Rising targets, each of which raises the bound.
    Climb,
    /// The target just below the incumbent, which proves it optimal.
    Proof,
}

/// One part of one rung.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub(super) track: Track,
    rung: usize,
    pub(super) method: Method,
    pub(super) target: Target,
    pub(super) part: usize,
    /// The proof that the part is recorded in, if there is a certificate.
    pub(super) proof: Option<Proof>,
}

pub(super) struct Rung {
    pub(super) method: Method,
    pub(super) target: Target,
    pub(super) proof: Option<Proof>,
    /// The parts that no thread has taken, last first.
    pub(super) free: Vec<usize>,
    /// The parts that are not refuted yet, taken or not.
    pub(super) open: usize,
    pub(super) work: f64,
}

impl Rung {
    pub(super) fn new(method: Method, target: Target, proof: Option<Proof>, mut parts: Vec<usize>) -> Self {
        parts.reverse();
        Self { method, target, proof, open: parts.len(), free: parts, work: 0.0 }
    }
}

/// Where one track stands.
#[derive(Default)]
pub(super) struct Progress {
    /// Counts rungs, so that a late report on an abandoned one is ignored.
    number: usize,
    pub(super) rung: Option<Rung>,
    /// Of all its rungs.
    pub(super) work: f64,
}

impl Progress {
    pub(super) fn begin(&mut self, rung: Option<Rung>) {
        (self.number, self.rung) = (self.number + 1, rung);
    }

    /// `held` if its rung still stands, or else a free part, with the target lowered to `top`.
    pub(super) fn task(&mut self, track: Track, held: Option<Task>, top: Target) -> Option<Task> {
        let rung = self.rung.as_mut()?;
        rung.target = rung.target.min(top);
        let part = held.filter(|task| task.rung == self.number).map(|task| task.part).or_else(|| rung.free.pop())?;
        Some(Task { track, rung: self.number, method: rung.method, target: rung.target, part, proof: rung.proof })
    }

    /// The rung of `task` with this much more `work`, unless it has been abandoned.
    pub(super) fn charge(&mut self, task: Task, work: f64) -> Option<&mut Rung> {
        self.work += work;
        let rung = self.rung.as_mut().filter(|_| task.rung == self.number)?;
        rung.work += work;
        Some(rung)
    }
}
