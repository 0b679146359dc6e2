//! What the threads of one run share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::budget::Budget;
use super::outcome::Outcome;
use super::settings::{Limit, Settings};
use crate::incumbent::Incumbent;
use crate::meter::Stop;
use crate::problem::Cube;
use crate::prove::{Engine, Ladder};
use crate::search::{Member, Shared};
use crate::status::Status;

pub(super) struct Run<'a> {
    pub(super) problem: &'a Cube,
    pub(super) settings: &'a Settings,
    pub(super) budget: Budget,
    pub(super) began: Instant,
    pub(super) incumbent: &'a Incumbent,
    /// What the incumbent had to beat at the start.
    pub(super) first_value: f64,
    pub(super) shared: Shared<'a>,
    pub(super) ladder: Ladder<'a>,
    pub(super) stop: &'a Stop,
    /// The work of all finished turns.
    pub(super) work: AtomicU64,
    /// The member that found the best set.
    pub(super) leader: Mutex<Option<Member>>,
}

impl Run<'_> {
    /// A bound of zero says nothing, however small the discrepancy is.
    pub(super) fn is_within_tolerance(&self, discrepancy: f64, lower_bound: f64) -> bool {
        lower_bound > 0.0 && discrepancy - lower_bound <= self.settings.tolerance
    }

    pub(super) fn is_optimal(&self) -> bool {
        self.is_within_tolerance(self.incumbent.discrepancy(), self.incumbent.lower_bound())
            && !self.ladder.owes_parts()
    }

    /// The time or work that one thread has used, in nanoseconds.
    pub(super) fn used(&self) -> f64 {
        match self.settings.limit {
            Limit::Time(_) => self.began.elapsed().as_nanos() as f64,
            Limit::Work(_) => self.work.load(Relaxed) as f64 / self.settings.threads as f64,
        }
    }

    /// Whether the time for searching is up.
    pub(super) fn is_out_of_time(&self) -> bool {
        matches!(self.settings.limit, Limit::Time(_)) && self.used() >= self.budget.search
    }

    pub(super) fn outcome(&self, status: Status) -> Outcome {
        let best = self.incumbent.best();
        // A tight bound can pass the evaluator's value by a rounding error, and by no more.
        let (lower_bound, at_most) = (self.incumbent.lower_bound(), best.value.at_most());
        assert!(lower_bound <= at_most + 1e-12, "the lower bound {lower_bound} is above a known set");
        let (is_rigorous, elapsed) = (self.settings.engine != Engine::Model, self.began.elapsed());
        Outcome {
            rows: None,
            lower_bound: lower_bound.min(at_most),
            is_rigorous,
            is_forced: false,
            best,
            status,
            elapsed,
        }
    }
}
