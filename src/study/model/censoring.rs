//! Runs that only say on which side of a bound their latent value lies, as those at a floor do, or a pass and a fail.
//!
//! Each is replaced by a *site*: a noisy result that has the same effect on the mean and the variance of that run's
//! latent value. The sites depend on each other, and are found by Minka's expectation propagation.

use super::data::Data;
use super::fitting::step_work;
use super::parameters::Parameters;
use super::process::Process;
use crate::space::distribution::normal_probability;

/// The fewest and the most times that all sites move halfway at once.
const SWEEPS: [usize; 2] = [4, 12];
/// Within those limits, they move as often as this much work allows.
const SWEEP_WORK: f64 = 2e9;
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
    fn matching(side: f64, offset: f64, variance: f64) -> Self {
        let score = (side * offset / variance.sqrt()).max(SCORES.0);
        let near = score.min(SCORES.1);
        let hazard = (-near * near / 2.0).exp() / std::f64::consts::TAU.sqrt() / normal_probability(near);
        let narrowing = hazard * (hazard + near);
        Self {
            offset: side * variance.sqrt() * (score + (hazard + near).recip()),
            precision: narrowing / (1.0 - narrowing) / variance,
        }
    }

    fn halfway(self, other: Self) -> Self {
        let sum = self.precision + other.precision;
        Self { offset: (self.precision * self.offset + other.precision * other.offset) / sum, precision: sum / 2.0 }
    }

    /// Minus the logarithm of how much likelier the run is than this site. The arguments are those of
    /// [`Self::matching`].
    fn surprise(self, side: f64, offset: f64, variance: f64) -> f64 {
        let (score, both) = (side * offset / variance.sqrt(), variance + self.precision.recip());
        let beyond = (score.min(SCORES.0).powi(2) - SCORES.0.powi(2)) / 2.0;
        beyond
            - normal_probability(score.max(SCORES.0)).ln()
            - (both.ln() + (offset - self.offset).powi(2) / both) / 2.0
    }
}

/// The `parameters` with sites that suit them, and what must be added to the surprise of those to give that of the
/// runs.
pub(super) fn settled(parameters: &Parameters, data: &Data) -> Option<(Parameters, f64)> {
    let (mut parameters, mut surprise) = (parameters.clone(), 0.0);
    if !data.is_censored() {
        return Some((parameters, surprise));
    } else if parameters.sites.len() != data.n() {
        parameters.sites = data.sides.iter().map(|side| Site { offset: side / 2.0, precision: 1.0 }).collect();
    }
    let sweeps = ((SWEEP_WORK / step_work(data)) as usize).clamp(SWEEPS[0], SWEEPS[1]);
    for sweep in 0..=sweeps {
        let process = Process::with_kernels(&parameters, data)?.0;
        for (at, (mean, variance)) in process.left_out().into_iter().enumerate().filter(|run| data.sides[run.0] != 0.0)
        {
            let (site, offset) = (&mut parameters.sites[at], mean - process.warp.at(data.bound(at)));
            match sweep < sweeps {
                true => *site = site.halfway(Site::matching(data.sides[at], offset, variance)),
                false => surprise += site.surprise(data.sides[at], offset, variance),
            }
        }
    }
    surprise.is_finite().then_some((parameters, surprise))
}
