//! What to solve: how many points, in how many dimensions, under which measure.

pub(crate) mod distinct;
mod edges;
pub(crate) mod kernel;
mod measure;
pub(crate) mod ordering;

pub(crate) mod replicates;
pub(crate) mod restriction;
mod sides;
pub(crate) mod target;

use self::edges::HIGHEST_SINGLE;
pub use self::measure::Measure;
pub(crate) use self::measure::{MAX_POINTS, Objective, Symmetry};
use self::restriction::Restriction;
pub(crate) use self::sides::Family;
use crate::error::{Error, Result};
use crate::points::{PointSet, check_nonzero};

/// The size and measure of a set to construct.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    n: usize,
    dim: usize,
    measure: Measure,
    kept: Option<PointSet>,
    restriction: Restriction,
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
        Self {
            n,
            dim,
            measure: Measure::Star,
            kept: None,
            restriction: Restriction::default(),
            highest: HIGHEST_SINGLE,
        }
        .with_measure(Measure::Star)
    }

    /// The same size under another measure.
    ///
    /// # Errors
    /// If the size is past the limits of that measure, which may be lower than those of star discrepancy.
    pub fn with_measure(self, measure: Measure) -> Result<Self> {
        let (n, dim, description) = (self.n, self.dim, measure.description());
        match description.max_points(dim) {
            0 => Err(Error::TooLarge(format!(
                "dimension {dim} is past the limit of {} for constructing sets of low {measure} discrepancy",
                (1..).take_while(|&dim| description.max_points(dim) > 0).count()
            ))),
            most if n > most => Err(Error::TooLarge(format!(
                "n = {n} is past the limit of {most} points in dimension {dim} for {measure} discrepancy"
            ))),
            _ => Ok(Self { measure, ..self }),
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
        self.restriction.check(&points)?;
        Ok(Self { kept: Some(points), ..self })
    }

    /// The same problem with one point in each of the n slices of every axis that has no levels.
    /// New points take the slices that kept ones leave free.
    #[must_use]
    pub fn latin(mut self) -> Self {
        self.restriction.is_latin = true;
        self
    }

    /// The same problem where each axis with a number of `levels` has that many equal shares, and only their middles
    /// are coordinates. Levels are used equally often, or within one, and rows repeat only once all have been used.
    ///
    /// # Errors
    /// Unless there is one entry for each axis, none is zero, and any kept points lie on levels.
    pub fn with_levels(mut self, levels: impl IntoIterator<Item = Option<usize>>) -> Result<Self> {
        let levels: Vec<_> = levels.into_iter().collect();
        if levels.len() != self.dim || levels.contains(&Some(0)) {
            return Err(Error::Invalid(format!("each of the {} axes needs no levels, or at least one", self.dim)));
        }
        self.restriction.levels = levels;
        self.kept.iter().try_for_each(|kept| self.restriction.check(kept))?;
        Ok(self)
    }

    /// Whether it is Latin or has levels. A bound and a proof of optimality are then about such sets only.
    pub fn is_restricted(&self) -> bool {
        (0..self.dim).any(|axis| self.restriction.applies_to(axis))
    }

    /// The axes, from 0, on which kept points share a slice, so that the set cannot be quite Latin.
    pub fn crowded_axes(&self) -> Vec<usize> {
        let is_crowded =
            |&axis: &usize| self.kept().is_some_and(|kept| self.restriction.is_crowded(axis, kept, self.n));
        (0..self.dim).filter(is_crowded).collect()
    }

    pub(crate) fn restriction(&self) -> &Restriction {
        &self.restriction
    }

    /// Whether every point may go anywhere.
    pub(crate) fn is_free(&self) -> bool {
        self.kept.is_none() && !self.is_restricted()
    }

    /// Whether all its boxes can be listed. Such a set is always evaluated exactly.
    pub(crate) fn is_small(&self) -> bool {
        self.n <= self.measure.description().small_points(self.dim)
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
        self.dim == 2 && self.family().is_some_and(Family::is_from_origin) && self.is_free()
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
