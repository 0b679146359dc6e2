//! What to solve: how many points, in how many dimensions, under which measure.

use serde::Serialize;

use crate::error::{Error, Result};

/// The largest n for each dimension from 1. Up to these sizes every baseline is
/// evaluated within the half second by which a run may pass its time limit.
const MAX_POINTS: [usize; 10] = [100_000, 8192, 1024, 256, 128, 64, 40, 32, 24, 20];

/// A family of boxes. The discrepancy is the largest local discrepancy over the family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// Boxes with one corner at the origin.
    #[default]
    Star,
}

impl std::fmt::Display for Measure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// The size and measure of a set to construct.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    n: usize,
    dim: usize,
    measure: Measure,
}

impl Problem {
    /// Asks for `n` points in `dim` dimensions with the lowest star discrepancy.
    ///
    /// # Errors
    /// If either is zero or past its limit: see [`Problem::max_points`].
    pub fn new(n: usize, dim: usize) -> Result<Self> {
        check_nonzero(n, dim)?;
        match Self::max_points(dim) {
            None => Err(Error::TooLarge(format!("dimension {dim} is past the limit of {}", MAX_POINTS.len()))),
            Some(most) if n > most => {
                Err(Error::TooLarge(format!("n = {n} is past the limit of {most} points in dimension {dim}")))
            }
            Some(_) => Ok(Self { n, dim, measure: Measure::Star }),
        }
    }

    /// The largest n that can be solved in `dim` dimensions, if any can.
    pub fn max_points(dim: usize) -> Option<usize> {
        MAX_POINTS.get(dim.checked_sub(1)?).copied()
    }

    /// The same size under another measure.
    #[must_use]
    pub fn with_measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// The number of points.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The number of dimensions.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The measure to minimise.
    pub fn measure(&self) -> Measure {
        self.measure
    }
}

pub(crate) fn check_nonzero(n: usize, dim: usize) -> Result<()> {
    match (n, dim) {
        (0, _) => Err(Error::Invalid("n must be at least 1".into())),
        (_, 0) => Err(Error::Invalid("the dimension must be at least 1".into())),
        _ => Ok(()),
    }
}
