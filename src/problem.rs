//! What to solve: how many points, in how many dimensions, under which measure.

use serde::Serialize;

use crate::error::{Error, Result};
use crate::points::PointSet;

/// A family of boxes. The discrepancy is the largest local discrepancy over the family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// Boxes with one corner at the origin.
    #[default]
    Star,
    /// Boxes with one corner at any corner of the cube.
    Corner,
    /// All boxes with sides parallel to the axes.
    Extreme,
    /// Those, and boxes that wrap around the edges.
    Periodic,
}

impl Measure {
    /// The largest n that can be solved, for each dimension from 1. Up to these sizes the baselines
    /// are evaluated within the half second by which a run may pass its time limit.
    fn max_points(self) -> &'static [usize] {
        match self {
            Self::Star => &[100_000, 8192, 1024, 256, 128, 64, 40, 32, 24, 20],
            Self::Corner => &[100_000, 2048, 256],
            Self::Extreme | Self::Periodic => &[100_000, 200],
        }
    }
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
    /// If either is zero or past its limit.
    pub fn new(n: usize, dim: usize) -> Result<Self> {
        check_nonzero(n, dim)?;
        Self { n, dim, measure: Measure::Star }.with_measure(Measure::Star)
    }

    /// The same size under another measure.
    ///
    /// # Errors
    /// If the size is past the limits of that measure, which are lower than those of star discrepancy.
    pub fn with_measure(self, measure: Measure) -> Result<Self> {
        let (n, dim, limits) = (self.n, self.dim, measure.max_points());
        match limits.get(dim - 1) {
            None => Err(Error::TooLarge(format!(
                "dimension {dim} is past the limit of {} for constructing sets of low {measure} discrepancy",
                limits.len()
            ))),
            Some(&most) if n > most => Err(Error::TooLarge(format!(
                "n = {n} is past the limit of {most} points in dimension {dim} for {measure} discrepancy"
            ))),
            Some(_) => Ok(Self { measure, ..self }),
        }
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

    pub(crate) fn check_start(&self, start: &PointSet) -> Result<()> {
        let (n, dim, found) = (self.n, self.dim, (start.n(), start.dim()));
        if found == (n, dim) {
            return Ok(());
        }
        Err(Error::Invalid(format!("the start set has {} points in dimension {}, but the problem has {n} in dimension {dim}", found.0, found.1)))
    }
}

pub(crate) fn check_nonzero(n: usize, dim: usize) -> Result<()> {
    match (n, dim) {
        (0, _) => Err(Error::Invalid("n must be at least 1".into())),
        (_, 0) => Err(Error::Invalid("the dimension must be at least 1".into())),
        _ => Ok(()),
    }
}
