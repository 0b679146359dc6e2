//! What a solve has reached.

use std::sync::Arc;
use std::time::Duration;

use crate::evaluate::Scored;
use crate::problem::points::PointSet;
use crate::status::Status;

/// The best set and the best lower bound, during a run or at its end.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) best: Arc<Scored>,
    pub(super) lower_bound: f64,
    pub(super) is_rigorous: bool,
    pub(super) status: Status,
    pub(super) elapsed: Duration,
}

impl Outcome {
    /// The best set. Kept points come first, and no other has a coordinate of exactly 0 or 1.
    pub fn points(&self) -> &PointSet {
        &self.best.points
    }

    /// The exact evaluator's value for [`Self::points`].
    pub fn discrepancy(&self) -> f64 {
        self.best.discrepancy
    }

    /// A proven bound: no set of this size has a lower discrepancy.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// False if the bound comes from the model engine, which relies on floating-point tolerances.
    pub fn is_rigorous(&self) -> bool {
        self.is_rigorous
    }

    /// (discrepancy − lower bound) / discrepancy.
    pub fn gap(&self) -> f64 {
        (self.discrepancy() - self.lower_bound) / self.discrepancy()
    }

    /// Whether and why the run has ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}
