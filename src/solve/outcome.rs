//! What a solve has reached.

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use crate::incumbent::Scored;
use crate::points::PointSet;

/// Whether and why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It has not. Only an observer sees this.
    Running,
    /// The discrepancy is within the tolerance of the lower bound.
    Optimal,
    /// The time ran out.
    TimeLimit,
    /// The work budget ran out.
    WorkLimit,
    /// The observer stopped it.
    Interrupted,
}

impl std::fmt::Display for Status {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// The best set and the best lower bound, during a run or at its end.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) best: Arc<Scored>,
    pub(super) lower_bound: f64,
    pub(super) status: Status,
    pub(super) elapsed: Duration,
}

impl Outcome {
    /// The best set. No coordinate is exactly 0 or 1.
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
