//! How far a stage of a search has come, by the clock or by counted work.

use std::time::Instant;

use crate::meter::Stop;

/// All times are in the meter's nanoseconds, for one thread.
#[derive(Clone)]
pub(crate) struct Pace<'a> {
    stop: &'a Stop,
    /// When the run began, if it has a time limit. Otherwise only work counts, and the run repeats exactly.
    clock: Option<Instant>,
    spent: f64,
    stage: (f64, f64),
    end: f64,
}

impl<'a> Pace<'a> {
    pub(crate) fn new(stop: &'a Stop, clock: Option<Instant>, end: f64) -> Self {
        Self { stop, clock, spent: 0.0, stage: (0.0, end), end }
    }

    fn now(&self) -> f64 {
        self.clock.map_or(self.spent, |began| began.elapsed().as_nanos() as f64)
    }

    pub(super) fn spend(&mut self, work: f64) {
        self.spent += work;
    }

    /// Whether any search has been done.
    pub(super) fn has_run(&self) -> bool {
        self.spent > 0.0
    }

    /// What is left of the whole search.
    pub(crate) fn left(&self) -> f64 {
        if self.stop.is_raised() { 0.0 } else { (self.end - self.now()).max(0.0) }
    }

    /// The same pace with its end at most `length` from now.
    pub(crate) fn within(&self, length: f64) -> Self {
        Self { end: self.end.min(self.now() + length), ..self.clone() }
    }

    /// Carries on from where `part` of it has got to.
    pub(super) fn resume(&mut self, part: &Self) {
        self.spent = self.spent.max(part.spent);
    }

    /// Begins a stage that takes this share of what is left.
    pub(super) fn begin(&mut self, share: f64) {
        let now = self.now();
        self.stage = (now, now + share * (self.end - now));
    }

    /// From 0 to 1, or `None` once the stage is over.
    pub(super) fn progress(&self) -> Option<f64> {
        let (now, (start, end)) = (self.now(), self.stage);
        (now < end && !self.stop.is_raised()).then(|| (now - start) / (end - start))
    }
}
