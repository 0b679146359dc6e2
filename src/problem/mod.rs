//! What to solve: how many points, in how many dimensions, under which measure.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::points::{EDGE_MARGIN, PointSet};

/// From 1 − 2⁻²⁵ up a coordinate rounds to 1 in single precision, where an inverse normal is infinite.
const HIGHEST_SINGLE: f64 = 1.0 - 3e-8;

/// A family of boxes. The discrepancy is the largest local discrepancy over the family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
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

    /// The same problem with a margin at the edge that leaves room for a proof within `tolerance`.
    pub(crate) fn within(self, tolerance: f64) -> Self {
        // A box has two faces on an axis at most, and past eight dimensions nothing that close is proven.
        let has_room = 2.0 * self.dim.min(8) as f64 * (1.0 - HIGHEST_SINGLE) < tolerance / 2.0;
        Self { highest: if has_room { HIGHEST_SINGLE } else { 1.0 - EDGE_MARGIN }, ..self }
    }

    /// `points`, which start with the kept ones, with the others off the edges.
    pub(crate) fn off_the_edges(&self, points: &PointSet) -> PointSet {
        PointSet::from_fn(points.n(), self.dim, |point, axis| {
            let value = points.get(point, axis);
            if point < self.kept_count() { value } else { value.clamp(EDGE_MARGIN, self.highest) }
        })
    }

    /// A valid answer made from any set with enough points: the kept points come first, each in
    /// place of the nearest point, and the others follow, off the edges.
    pub(crate) fn conformed(&self, points: &PointSet) -> PointSet {
        let Some(kept) = &self.kept else { return self.off_the_edges(points) };
        let mut others: Vec<&[f64]> = points.iter().rev().collect();
        for point in kept.iter() {
            let distance = |other: &[f64]| point.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
            // Usually the set already starts with the kept points, and no search is needed.
            let in_place = others.last().filter(|other| distance(other) < 1e-13).map(|_| others.len() - 1);
            let nearest =
                || others.iter().map(|other| distance(other).to_bits()).zip(0..).min().map_or(0, |nearest| nearest.1);
            others.remove(in_place.unwrap_or_else(nearest));
        }
        let all: Vec<&[f64]> = kept.iter().chain(others.into_iter().rev()).collect();
        self.off_the_edges(&PointSet::from_fn(all.len(), self.dim, |point, axis| all[point][axis]))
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
