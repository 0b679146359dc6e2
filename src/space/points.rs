//! A multiset of points in the unit cube.

use crate::base::error::{Error, Result};
use crate::base::sort::order_of;

/// How far from 0 and 1 a constructed coordinate stays, so that inverse CDFs are finite.
/// It is a tenth of the smallest tolerance, so it never stands in the way of a proof.
pub(crate) const EDGE_MARGIN: f64 = 1e-10;

/// At least one point in `[0, 1]^dim`. Repeated points and shared coordinates are legal.
#[derive(Clone, Debug, PartialEq)]
pub struct PointSet {
    dim: usize,
    coordinates: Vec<f64>,
}

impl PointSet {
    /// Makes a set from its coordinates, point after point.
    ///
    /// # Errors
    /// If there is no point, the last point is incomplete, or a coordinate is outside `[0, 1]`.
    pub fn new(dim: usize, coordinates: Vec<f64>) -> Result<Self> {
        if dim == 0 || coordinates.is_empty() {
            return Err(Error::Invalid("a set needs at least one point and one dimension".into()));
        }
        if !coordinates.len().is_multiple_of(dim) {
            let count = coordinates.len();
            return Err(Error::Invalid(format!("{count} coordinates do not make whole points of dimension {dim}")));
        }
        if let Some(at) = coordinates.iter().position(|value| !(0.0..=1.0).contains(value)) {
            let (point, value) = (at / dim + 1, coordinates[at]);
            return Err(Error::Invalid(format!("point {point} has the coordinate {value}, which is not in [0, 1]")));
        }
        Ok(Self::from_fn(coordinates.len() / dim, dim, |point, axis| coordinates[point * dim + axis]))
    }

    /// Makes a set from `coordinate(point, axis)`, which must lie in `[0, 1]`.
    pub(crate) fn from_fn(n: usize, dim: usize, mut coordinate: impl FnMut(usize, usize) -> f64) -> Self {
        // Adding zero turns -0.0 into 0.0, so that bit patterns sort as numbers do.
        let coordinates: Vec<f64> = (0..n * dim).map(|at| coordinate(at / dim, at % dim) + 0.0).collect();
        #[cfg(any(test, debug_assertions))]
        assert!(coordinates.iter().all(|value| (0.0..=1.0).contains(value)), "a point has left the cube");
        Self { dim, coordinates }
    }

    /// The number of points.
    pub fn n(&self) -> usize {
        self.coordinates.len() / self.dim
    }

    /// The number of coordinates of each point.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// All coordinates, point after point.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The points, each as a slice of `dim` coordinates.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator {
        self.coordinates.chunks_exact(self.dim)
    }

    pub(crate) fn point(&self, point: usize) -> &[f64] {
        &self.coordinates[point * self.dim..][..self.dim]
    }

    /// The first `n` points.
    pub(crate) fn prefix(&self, n: usize) -> Self {
        Self { dim: self.dim, coordinates: self.coordinates[..n * self.dim].into() }
    }

    pub(crate) fn get(&self, point: usize, axis: usize) -> f64 {
        self.coordinates[point * self.dim + axis]
    }

    /// The points' indices by rising coordinate on `axis`, ties in their given order.
    pub(crate) fn sorted_along(&self, axis: usize) -> Vec<usize> {
        order_of(self.iter().map(|point| point[axis]))
    }

    /// The same set with every coordinate at least 1/(2n), which never raises its star discrepancy.
    pub(crate) fn raised(&self) -> Self {
        Self::from_fn(self.n(), self.dim, |point, axis| self.get(point, axis).max(0.5 / self.n() as f64))
    }

    /// The same set with no coordinate at 0 or 1.
    pub(crate) fn off_the_edges(&self) -> Self {
        Self::from_fn(self.n(), self.dim, |point, axis| self.get(point, axis).clamp(EDGE_MARGIN, 1.0 - EDGE_MARGIN))
    }
}

pub(crate) fn check_nonzero(n: usize, dim: usize) -> Result<()> {
    match (n, dim) {
        (0, _) => Err(Error::Invalid("n must be at least 1".into())),
        (_, 0) => Err(Error::Invalid("the dimension must be at least 1".into())),
        _ => Ok(()),
    }
}

/// Which of `count` equal shares of an axis holds a coordinate.
pub(crate) fn slice_index(coordinate: f64, count: usize) -> usize {
    ((coordinate * count as f64) as usize).min(count - 1)
}

pub(crate) fn middle(index: usize, count: usize) -> f64 {
    (index as f64 + 0.5) / count as f64
}
