//! Runs that only say on which side of a bound their latent value lies, as those at a floor do, or a pass and a fail.
//!
//! Each is replaced by a *site*: a noisy result that has the same effect on the mean and the variance of that run's
//! latent value. The sites depend on each other, and are found by Minka's expectation propagation.

use crate::space::distribution::normal_probability;

/// A run that lies further from its bound than this many standard deviations counts as if it lay there, which keeps the
/// formulas exact.
const SCORES: (f64, f64) = (-20.0, 5.0);

/// On the warped scale.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    /// From the run's bound.
    pub(super) offset: f64,
    pub(super) precision: f64,
}

impl Site {
    /// For a run on this `side` of its bound, which the others expect at this `offset` from it, with this `variance`.
    pub(super) fn matching(side: f64, offset: f64, variance: f64) -> Self {
        let score = (side * offset / variance.sqrt()).max(SCORES.0);
        let near = score.min(SCORES.1);
        let hazard = (-near * near / 2.0).exp() / std::f64::consts::TAU.sqrt() / normal_probability(near);
        let narrowing = hazard * (hazard + near);
        Self {
            offset: side * variance.sqrt() * (score + (hazard + near).recip()),
            precision: narrowing / (1.0 - narrowing) / variance,
        }
    }

    pub(super) fn halfway(self, other: Self) -> Self {
        let sum = self.precision + other.precision;
        Self { offset: (self.precision * self.offset + other.precision * other.offset) / sum, precision: sum / 2.0 }
    }

    /// Minus the logarithm of how much likelier the run is than this site. The arguments are those of
    /// [`Self::matching`].
    pub(super) fn surprise(self, side: f64, offset: f64, variance: f64) -> f64 {
        let (score, both) = (side * offset / variance.sqrt(), variance + self.precision.recip());
        let beyond = (score.min(SCORES.0).powi(2) - SCORES.0.powi(2)) / 2.0;
        beyond
            - normal_probability(score.max(SCORES.0)).ln()
            - (both.ln() + (offset - self.offset).powi(2) / both) / 2.0
    }
}
