//! A model of one response. It knows nothing of spaces or of units.
//!
//! It predicts a *latent* value, which [`outcomes`] turns into a possible result. Where the results jump, it has a
//! model for each side and one for the border between them.

mod blend;
mod censoring;
pub(super) mod data;
pub(super) mod effort;
mod fitting;
mod kernel;
pub(crate) mod outcomes;
mod parameters;
mod process;
mod regimes;
#[cfg(test)]
mod tests;
mod warp;

use rand::Rng;

use self::blend::Blend;
use self::data::{Data, variance};
use self::effort::Effort;
use self::regimes::Regimes;
use crate::base::algebra::Matrix;

#[derive(Clone, Debug)]
pub(super) enum Model {
    Smooth(Blend),
    Jumping(Box<Regimes>),
}

/// What one process takes to be possible in some rows. Each column of a matrix is one draw.
pub(super) struct Draws {
    pub(super) middle: Vec<f64>,
    pub(super) without_noise: Matrix,
    pub(super) with_noise: Matrix,
}

impl Model {
    /// `probes` are some rows of the space. `None` if no process can be fitted, as when all results are equal.
    pub(super) fn new(data: &Data, probes: &[f64], effort: &Effort<'_>) -> Option<Self> {
        let can_be_fitted = data.n() > 2 && variance(&data.results) > 0.0;
        let smooth = Self::Smooth(can_be_fitted.then(|| Blend::new(data, probes, effort))??);
        Some(Regimes::beating(&smooth, data, probes, effort).map_or(smooth, |regimes| Self::Jumping(regimes.into())))
    }

    /// What it predicts for each run that it has not seen.
    pub(super) fn left_out(&self) -> &[f64] {
        match self {
            Self::Smooth(blend) => &blend.left_out,
            Self::Jumping(regimes) => &regimes.left_out,
        }
    }

    /// How many times larger its errors are than those of its draws.
    pub(super) fn stretch(&self) -> f64 {
        match self {
            Self::Smooth(blend) => blend.stretch,
            Self::Jumping(_) => 1.0,
        }
    }

    /// Whether noise would explain what it misses about as well as detail does.
    pub(super) fn may_be_noisy(&self) -> bool {
        matches!(self, Self::Smooth(blend) if blend.may_be_noisy)
    }

    /// The results on both sides of each jump, in rising order.
    pub(super) fn jumps(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Smooth(_) => Vec::new(),
            Self::Jumping(regimes) => regimes.jumps(),
        }
    }

    /// The work of one prediction, in kernels on one axis.
    pub(super) fn work(&self, dim: usize) -> usize {
        match self {
            Self::Smooth(blend) => blend.work(dim),
            Self::Jumping(regimes) => regimes.work(dim),
        }
    }

    pub(super) fn predict(&self, rows: &[f64]) -> Vec<f64> {
        match self {
            Self::Smooth(blend) => blend.predict(rows),
            Self::Jumping(regimes) => regimes.predict(rows),
        }
    }

    /// For each row: the prediction, between the results that lie so many standard `deviations` below and above.
    pub(super) fn bands(&self, rows: &[f64], deviations: f64) -> Vec<[f64; 3]> {
        match self {
            Self::Smooth(blend) => blend.bands(rows, deviations),
            Self::Jumping(regimes) => regimes.bands(rows, deviations),
        }
    }

    /// In so many `rows`: those that show its doubt, and then those of its best guess unless they are the same. Their
    /// errors are multiplied by `stretch`.
    pub(super) fn draws(&self, rows: &[f64], count: usize, stretch: f64, rng: &mut impl Rng) -> Option<Vec<Draws>> {
        match self {
            Self::Smooth(blend) => blend.draws(rows, count, stretch, rng),
            Self::Jumping(regimes) => regimes.draws(rows, count, rng),
        }
    }
}
