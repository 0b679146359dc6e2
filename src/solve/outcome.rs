//! What a solve has reached.

use std::sync::Arc;
use std::time::Duration;

use crate::evaluate::Value;
use crate::incumbent::Candidate;
use crate::points::PointSet;
use crate::status::Status;

/// The best set and the best lower bound, during a run or at its end.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) best: Arc<Candidate>,
    /// The set in the values of its space, where it was made in those.
    pub(crate) rows: Option<Arc<[f64]>>,
    pub(super) lower_bound: f64,
    pub(super) is_rigorous: bool,
    pub(super) is_forced: bool,
    pub(super) status: Status,
    pub(super) elapsed: Duration,
}

impl Outcome {
    /// The best set. Kept points come first, and no other has a coordinate of exactly 0 or 1.
    pub fn points(&self) -> &PointSet {
        &self.best.points
    }

    /// The exact evaluator's value for [`Self::points`], or NaN if [`Self::exact`] has none.
    pub fn discrepancy(&self) -> f64 {
        self.exact().unwrap_or(f64::NAN)
    }

    /// The same value, unless the set was too large to evaluate in time. `docs/usage.md` lists the sizes that never are.
    pub fn exact(&self) -> Option<f64> {
        self.best.value.exact()
    }

    /// The value under [`Measure::Moments`](crate::Measure::Moments), if it rests on a sample of the space. Nothing is then
    /// exact, and the interval is from zero to infinity.
    pub fn estimate(&self) -> Option<f64> {
        if let Value::Estimated(value) = self.best.value { Some(value) } else { None }
    }

    /// The lower end of a proven interval for the set's discrepancy.
    pub fn at_least(&self) -> f64 {
        self.best.value.at_least().max(self.lower_bound)
    }

    /// Its upper end. The two are equal if the value is exact.
    pub fn at_most(&self) -> f64 {
        self.best.value.at_most()
    }

    /// A proven bound: no set that the problem allows has a lower discrepancy.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// False if the bound comes from the model engine, which relies on floating-point tolerances.
    pub fn is_rigorous(&self) -> bool {
        self.is_rigorous
    }

    /// Whether the kept points or the levels alone fix the value. The new points have then been spread by distance instead.
    pub fn is_forced(&self) -> bool {
        self.is_forced
    }

    /// (discrepancy − lower bound) / discrepancy, which is NaN if the discrepancy is.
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
