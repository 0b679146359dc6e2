//! Weighted rows, and how they become rows of equal weight without moving their means.
//!
//! Each row is taken a number of times whose mean is its weight. Chance alone would add an error of its own. So the
//! odds are nudged against the error so far, as in the self-balancing walk of Alweiss, Liu and Sawhney, which keeps
//! that error bounded.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::base::sort::sort_by_number;

/// The pull against the error. That then stays near 1/√(2·pull) rows, at one standard deviation from the mean.
const PULL: f64 = 1e-3;
/// The rows that may be taken more than once hold at most this share of the weight.
const REPEATED_SHARE: f64 = 0.1;

/// From their logarithms, with the largest at 1.
pub(super) fn relative(mut logs: Vec<f64>) -> Vec<f64> {
    let most = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    logs.iter_mut().for_each(|log| *log = (*log - most).exp());
    logs
}

/// The number of rows of equal weight that these are worth.
pub(super) fn effective(weights: &[f64]) -> f64 {
    let squares: f64 = weights.iter().map(|weight| weight * weight).sum();
    if squares > 0.0 { weights.iter().sum::<f64>().powi(2) / squares } else { 0.0 }
}

/// Rows end to end, and the logarithm of each one's weight.
#[derive(Default)]
pub(super) struct Weighted {
    pub(super) rows: Vec<f64>,
    pub(super) logs: Vec<f64>,
}

impl Weighted {
    pub(super) fn worth(&self) -> f64 {
        effective(&relative(self.logs.clone()))
    }
}

pub(super) struct Thinning {
    /// The logarithm of the weight at which a row is taken once.
    log_unit: f64,
    /// For each axis: its mean, and the inverse of its standard deviation.
    scales: Vec<(f64, f64)>,
    /// What the rows that were taken lack of the weighted ones: in the standardised values, and then in their number.
    errors: Vec<f64>,
    rng: Xoshiro256PlusPlus,
}

impl Thinning {
    /// For rows like those of `pilot`, of which about `wanted` should be taken, or fewer if they would repeat.
    pub(super) fn new(pilot: &Weighted, wanted: f64) -> Self {
        let (weights, dim) = (relative(pilot.logs.clone()), pilot.rows.len() / pilot.logs.len());
        let total: f64 = weights.iter().sum();
        let scale = |axis: usize| {
            let column = || pilot.rows[axis..].iter().step_by(dim).zip(&weights);
            let first = pilot.rows[axis];
            let mean = first + column().map(|(value, weight)| (value - first) * weight).sum::<f64>() / total;
            let variance = column().map(|(value, weight)| (value - mean).powi(2) * weight).sum::<f64>() / total;
            (mean, if variance.is_normal() { variance.sqrt().recip() } else { 0.0 })
        };
        let (mut falling, mut above) = (weights.clone(), 0.0);
        sort_by_number(&mut falling, |weight| -weight);
        let is_common = |weight: &f64| {
            above += weight;
            above > REPEATED_SHARE * total
        };
        let unit = falling.into_iter().find(is_common).unwrap_or(1.0).max(total / wanted);
        Self {
            log_unit: unit.ln() + pilot.logs.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            scales: (0..dim).map(scale).collect(),
            errors: vec![0.0; dim + 1],
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    /// Adds to `taken` the rows that stand for `weighted`.
    pub(super) fn take(&mut self, weighted: &Weighted, taken: &mut Vec<f64>) {
        /// A wild weight counts for this many rows at most, which is a share of a cloud that no design could see.
        const MOST_COPIES: f64 = 256.0;
        for (row, log) in weighted.rows.chunks_exact(self.scales.len()).zip(&weighted.logs) {
            let expected = (log - self.log_unit).exp().min(MOST_COPIES);
            let (mut copies, odds) = (expected as usize, expected.fract());
            if odds > 0.0 {
                let features =
                    || row.iter().zip(&self.scales).map(|(value, scale)| (value - scale.0) * scale.1).chain([1.0]);
                let gain: f64 = features().zip(&self.errors).map(|(feature, error)| feature * error).sum();
                let is_taken = self.rng.random::<f64>() < odds + (PULL * gain).clamp(-1.0, 1.0) * odds.min(1.0 - odds);
                let lack = odds - f64::from(is_taken);
                self.errors.iter_mut().zip(features()).for_each(|(error, feature)| *error += lack * feature);
                copies += usize::from(is_taken);
            }
            (0..copies).for_each(|_| taken.extend_from_slice(row));
        }
    }
}
