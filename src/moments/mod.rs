//! The measure `moments`: a mean square whose kernel is smooth but for a small kink, over any space.
//!
//! With K the kernel, m its mean over one row of the space and c that over both, the mean square of n rows is
//! c − (2/n) Σ m(x) + (1/n²) Σ Σ K(x, y). `docs/method.md` defines both kernels. They never change, so values stay comparable.

mod calibration;
pub(crate) mod margin;
pub(crate) mod nodes;
pub(crate) mod product;
pub(crate) mod radial;
pub(crate) mod scale;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rayon::prelude::*;

use self::product::{Product, Shape};
use self::radial::Radial;
use self::scale::Scale;
use crate::error::{Error, Result};
use crate::space::Space;

/// The most rows and axes that are measured, which keeps that to seconds.
const MAX_PAIRS: f64 = 2e10;

pub(crate) enum Form {
    /// For independent factors.
    Product(Product),
    /// For any other space, which is known by its cloud.
    Radial(Arc<Radial>),
}

/// The measure over one space.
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
        if space.is_independent() {
            let scales: Vec<_> = space.axes().map(Scale::own).collect();
            return Ok(Self {
                space: space.clone(),
                form: Form::Product(Product::new(&scales, Shape::new(scales.len()))),
                scales,
            });
        }
        let cloud = space.cloud()?;
        let column = |axis: usize| cloud[axis..].iter().step_by(space.dim()).copied();
        let nodes = Radial::nodes_for(n);
        let (scales, radial) = &*space.derived(nodes, || {
            let scales: Vec<_> = space
                .varying()
                .par_iter()
                .enumerate()
                .map(|(axis, factor)| Scale::fitted(factor, column(axis)))
                .collect();
            let radial = Arc::new(Radial::new(cloud, &scales, nodes, space.candidates().is_none()));
            (scales, radial)
        });
        Ok(Self { space: space.clone(), scales: scales.clone(), form: Form::Radial(radial.clone()) })
    }

    /// For independent factors, the same with a bell of another `rate`. It is then no longer the measure.
    pub(crate) fn with_rate(&self, rate: f64) -> Option<Self> {
        let Form::Product(product) = &self.form else { return None };
        let form = Form::Product(Product::new(&self.scales, Shape { rate, ..product.shape }));
        Some(Self { space: self.space.clone(), scales: self.scales.clone(), form })
    }

    /// Whether its values rest on no cloud and no table of quantiles.
    pub(crate) fn is_exact(&self) -> bool {
        self.space.is_independent() && self.scales.iter().all(|scale| !scale.is_tabulated())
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

    /// K(x, y) − m(x) − m(y) + c, for each row with itself and the earlier ones. Weights w that sum to 1 have the mean square wᵀ·this·w.
    pub(crate) fn centred_pairs(&self, rows: &[f64]) -> Vec<Vec<f64>> {
        let places = self.places(rows);
        let (mut pairs, means, total) = match &self.form {
            Form::Product(product) => (product.pairs(&places), product.means(&places), product.total),
            Form::Radial(radial) => (radial.pairs(&places), radial.means(&places), radial.total),
        };
        for (row, own) in pairs.iter_mut().zip(&means) {
            row.iter_mut().zip(&means).for_each(|(pair, other)| *pair += total - own - other);
        }
        pairs
    }
}
