//! What to solve: how many points, in how many dimensions, under which measure.

pub(crate) mod baseline;
mod edges;
mod measure;
pub(crate) mod ordering;
pub(crate) mod points;
pub(crate) mod target;

use self::edges::HIGHEST_SINGLE;
pub use self::measure::Measure;
pub(crate) use self::measure::{Family, Objective, Symmetry};
use crate::error::{Error, Result};
use crate::problem::points::PointSet;

/// The size and measure of a set to construct.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    n: usize,
    dim: usize,
    measure: Measure,
    kept: Option<PointSet>,
    /// No new coordinate is above this.
    highest: f64,
}

impl Problem {
    /// Asks for `n` points in `dim` dimensions with the lowest star discrepancy.
    ///
    /// # Errors
    /// If either is zero or past its limit.
    pub fn new(n: usize, dim: usize) -> Result<Self> {
        check_nonzero(n, dim)?;
        Self { n, dim, measure: Measure::Star, kept: None, highest: HIGHEST_SINGLE }.with_measure(Measure::Star)
    }

    /// The same size under another measure.
    ///
    /// # Errors
    /// If the size is past the limits of that measure, which are lower than those of star discrepancy.
    pub fn with_measure(self, measure: Measure) -> Result<Self> {
        let (n, dim, limits) = (self.n, self.dim, measure.description().max_points);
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

    /// The same problem where `points` come first in the set, exactly as they are, and count towards its n.
    ///
    /// # Errors
    /// If they have another dimension, or are more than n.
    pub fn keeping(self, points: PointSet) -> Result<Self> {
        let (kept, dim) = (points.n(), points.dim());
        if dim != self.dim {
            return Err(Error::Invalid(format!(
                "the kept points have dimension {dim}, but the problem has {}",
                self.dim
            )));
        }
        if kept > self.n {
            return Err(Error::Invalid(format!(
                "{kept} points are kept, but n = {} counts the kept points too",
                self.n
            )));
        }
        if dim == 1 {
            return Err(Error::Unsupported("keeping points needs two or more dimensions".into()));
        }
        Ok(Self { kept: Some(points), ..self })
    }

    /// The points that are kept, if any are.
    pub fn kept(&self) -> Option<&PointSet> {
        self.kept.as_ref()
    }

    pub(crate) fn kept_count(&self) -> usize {
        self.kept().map_or(0, PointSet::n)
    }

    /// The boxes whose worst is to be minimised, if the measure has boxes.
    pub(crate) fn family(&self) -> Option<Family> {
        self.measure.family()
    }

    /// Whether it is star discrepancy in two dimensions with every point free, which cycles place exactly.
    pub(crate) fn is_planar(&self) -> bool {
        self.dim == 2 && self.family().is_some_and(Family::is_from_origin) && self.kept.is_none()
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
        Err(Error::Invalid(format!(
            "the start set has {} points in dimension {}, but the problem has {n} in dimension {dim}",
            found.0, found.1
        )))
    }
}

pub(crate) fn check_nonzero(n: usize, dim: usize) -> Result<()> {
    match (n, dim) {
        (0, _) => Err(Error::Invalid("n must be at least 1".into())),
        (_, 0) => Err(Error::Invalid("the dimension must be at least 1".into())),
        _ => Ok(()),
    }
}
