//! The mean squares, with their three kinds of kernel: those of the cube, and the product and the radial one of
//! `moments`.
//!
//! With K the kernel, m its mean over one row of the space and c that over both, the mean square of n rows is
//! c − (2/n) Σ m(x) + (1/n²) Σ Σ K(x, y). `docs/method.md` defines the kernels. They never change, so values stay
//! comparable.

mod calibration;
pub(crate) mod cube;
mod fitted;
pub(crate) mod margin;
pub(crate) mod nodes;
pub(crate) mod product;
pub(crate) mod radial;
pub(crate) mod scale;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::product::{Product, Shape};
use self::radial::Radial;
use self::scale::Scale;
use crate::base::algebra::Matrix;
use crate::base::error::{Error, Result};
use crate::measure::value::Value;
use crate::space::{Space, Support};

/// The most rows and axes that are measured, which keeps that to seconds.
const MAX_PAIRS: f64 = 2e10;

pub(crate) enum Form {
    /// For independent factors.
    Product(Product),
    /// For any other space, which is known by its cloud.
    Radial(Arc<Radial>),
}

/// The measure `moments` over one space. Its kernel is smooth but for a small kink.
pub(crate) struct Moments {
    pub(crate) space: Space,
    pub(crate) scales: Vec<Scale>,
    pub(crate) form: Form,
}

impl Moments {
    /// For sets of `n` rows. A larger set is measured against more of a cloud.
    pub(crate) fn new(space: &Space, n: usize) -> Result<Self> {
        if (n as f64).powi(2) * space.dim() as f64 > MAX_PAIRS {
            return Err(Error::TooLarge(format!(
                "{n} points in dimension {} are past the limit for moments, where n²·d is at most {MAX_PAIRS:e}",
                space.dim()
            )));
        }
        let (cloud, is_ordered) = match space.support() {
            Support::Independent => {
                let scales: Vec<_> = space.axes().map(Scale::own).collect();
                let form = Form::Product(Product::new(&scales, Shape::new(scales.len())));
                return Ok(Self { space: space.clone(), form, scales });
            }
            Support::Region(region) => (&region.cloud(space.varying())?.rows, true),
            Support::Candidates(candidates) => (&candidates.values, false),
        };
        let (scales, radial) = fitted::fit(space, cloud, is_ordered, n);
        Ok(Self { space: space.clone(), scales, form: Form::Radial(radial) })
    }

    /// For independent factors, the same with a bell of another `rate`. It is then no longer the measure.
    pub(crate) fn with_rate(&self, rate: f64) -> Option<Self> {
        let Form::Product(product) = &self.form else { return None };
        let form = Form::Product(Product::new(&self.scales, Shape { rate, ..product.shape }));
        Some(Self { space: self.space.clone(), scales: self.scales.clone(), form })
    }

    /// The value of `rows`, which is an estimate if it rests on a cloud or a table of quantiles.
    pub(crate) fn judged(&self, rows: &[f64]) -> Value {
        match self.form {
            Form::Product(_) if !self.scales.iter().any(Scale::is_tabulated) => Value::Exact(self.value(rows)),
            Form::Product(_) | Form::Radial(_) => Value::Estimate(self.value(rows)),
        }
    }

    /// About the work of the mean square of `n` rows, with its slopes.
    pub(crate) fn work(&self, n: usize) -> f64 {
        match &self.form {
            Form::Product(product) => product.work(n),
            Form::Radial(radial) => radial.work(n),
        }
    }

    /// Rounds new `rows` to the digits that matter. If they are of a Latin design, they stay in its `slices`.
    pub(crate) fn round(&self, rows: &mut [f64], slices: Option<usize>) {
        let widths: Vec<f64> = self.scales.iter().map(Scale::extent).collect();
        rows.chunks_exact_mut(widths.len()).for_each(|row| self.space.round(row, &widths, slices));
    }

    /// Where the kernel sees `rows`.
    pub(crate) fn places(&self, rows: &[f64]) -> Vec<f64> {
        scale::places(&self.scales, rows)
    }

    /// The root of the mean square of `rows`. Large sets use rayon's threads.
    pub(crate) fn value(&self, rows: &[f64]) -> f64 {
        let places = self.places(rows);
        match &self.form {
            Form::Product(product) => product.mean_square(&places),
            Form::Radial(radial) => radial.mean_square(&places),
        }
        .max(0.0)
        .sqrt()
    }

    /// K(x, y) − m(x) − m(y) + c, for each pair of rows. Weights w that sum to 1 have the mean square wᵀ·this·w.
    pub(crate) fn centred_pairs(&self, rows: &[f64]) -> Matrix {
        let places = self.places(rows);
        let (pairs, means, total) = match &self.form {
            Form::Product(product) => (product.pairs(&places), product.means(&places), product.total),
            Form::Radial(radial) => (radial.pairs(&places), radial.means(&places), radial.total),
        };
        Matrix::from_fn(means.len(), means.len(), |row, column| {
            pairs[row.max(column)][row.min(column)] + (total - means[row] - means[column])
        })
    }
}

impl std::fmt::Debug for Moments {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Moments")
    }
}
