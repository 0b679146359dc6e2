//! How noisy a response is, as the ridge that its weights need.
//!
//! Uneven weights multiply noise. The best weights for a Gaussian process with noise are those of its kernel with that
//! noise on the diagonal, so the ridge is chosen by the restricted likelihood of such a process.

use super::weights::{RIDGE, Weigher, factored};
use crate::base::algebra::{Cholesky, Matrix, dot};
use crate::base::error::Result;

/// The ridges that are tried, in rising order. With the last the weights are as good as equal.
pub(super) const RIDGES: [f64; 10] = [RIDGE, 1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 1.0, 4.0, 100.0];
/// The noise is judged on at most this many runs, which takes a tenth of a second.
const MOST_RUNS: usize = 512;
/// Too small a ridge does more harm than too large a one. So the largest is taken whose log-likelihood is within this
/// of the best.
const LEEWAY: f64 = 1.0;

pub(super) struct NoiseGauge {
    rows: Vec<usize>,
    /// One for each of the ridges.
    factors: Vec<Cholesky>,
}

impl NoiseGauge {
    pub(super) fn new(weigher: &Weigher<'_>, rows: &[usize]) -> Result<Self> {
        let rows = Vec::from_iter(rows.iter().copied().step_by(rows.len().div_ceil(MOST_RUNS)));
        let pairs = weigher.pairs(&rows).1;
        Ok(Self { rows, factors: RIDGES.iter().map(|&ridge| factored(&pairs, ridge)).collect::<Result<_>>()? })
    }

    /// The index of the ridge that suits these `results`, which are those of the whole table.
    pub(super) fn level(&self, results: &[f64]) -> usize {
        let n = self.rows.len();
        let largest = self.rows.iter().map(|&row| results[row].abs()).fold(f64::MIN_POSITIVE, f64::max);
        let columns =
            Matrix::from_fn(n, 2, |at, column| if column == 0 { 1.0 } else { results[self.rows[at]] / largest });
        let surprise = |factor: &Cholesky| {
            let whitened = factor.whitened(columns.clone());
            let [ones, values] = [0, 1].map(|column| whitened.column(column));
            let mean = dot(ones, values) / dot(ones, ones);
            let squares: f64 = ones.iter().zip(values).map(|(one, value)| (value - mean * one).powi(2)).sum();
            factor.log_determinant() + (dot(ones, ones).ln() + (n - 1) as f64 * squares.max(1e-30).ln()) / 2.0
        };
        let surprises = Vec::from_iter(self.factors.iter().map(surprise));
        let least = surprises.iter().copied().fold(f64::MAX, f64::min);
        surprises.iter().rposition(|&surprise| surprise < least + LEEWAY).unwrap_or(0)
    }
}
