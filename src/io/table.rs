//! A set in the user's units.

use super::bounds::Bounds;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::problem::points::PointSet;

/// A set as it stands in a file: one row of values for each point, within the bounds if there are any.
#[derive(Clone, Debug)]
pub struct Table {
    values: Vec<f64>,
    bounds: Option<Bounds>,
    points: PointSet,
    reading: Reading,
}

impl Table {
    /// Maps `points` from the unit cube to `bounds`.
    ///
    /// # Errors
    /// If the bounds have another dimension.
    pub fn new(points: &PointSet, bounds: Option<&Bounds>) -> Result<Self> {
        let dim = points.dim();
        Self::from_values(dim, mapped(points.coordinates(), dim, bounds, Bounds::value), bounds)
    }

    pub(super) fn from_values(dim: usize, values: Vec<f64>, bounds: Option<&Bounds>) -> Result<Self> {
        bounds.map_or(Ok(()), |bounds| bounds.check(dim))?;
        let points = PointSet::new(dim, mapped(&values, dim, bounds, Bounds::coordinate))?;
        Ok(Self { values, bounds: bounds.cloned(), points, reading: Reading::default() })
    }

    /// Puts the rows of `kept` in place of the first rows. Mapping them there and back would round them.
    ///
    /// # Errors
    /// If `kept` has more rows, another dimension or other bounds.
    pub fn starting_with(mut self, kept: &Self) -> Result<Self> {
        let dim = self.points.dim();
        let fits = (kept.points.dim(), &kept.bounds) == (dim, &self.bounds);
        let rows = self.values.get_mut(..kept.values.len()).filter(|_| fits);
        rows.ok_or_else(|| Error::Invalid("the kept rows do not fit the table".into()))?.copy_from_slice(&kept.values);
        Self::from_values(dim, self.values, self.bounds.as_ref())
    }

    /// The rows, mapped to the unit cube.
    pub fn points(&self) -> &PointSet {
        &self.points
    }

    /// The rows, in the user's units.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.points.dim())
    }

    /// The user's ranges. Without them the rows are in the unit cube.
    pub fn bounds(&self) -> Option<&Bounds> {
        self.bounds.as_ref()
    }

    /// The name of each axis, if the file that it was read from gives names.
    pub fn names(&self) -> Option<&[String]> {
        Some(self.reading.names.as_slice()).filter(|names| !names.is_empty())
    }

    /// If its file holds more than these points: a sentence on which lines and columns were used, and which were not.
    pub fn omissions(&self) -> Option<String> {
        let Reading { used, skipped, .. } = &self.reading;
        (!skipped.is_empty()).then(|| format!("used {used}; skipped {}", skipped.join("; ")))
    }

    pub(super) fn with_reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }
}

/// Where the rows came from makes no difference.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (&self.values, &self.bounds) == (&other.values, &other.bounds) && self.points == other.points
    }
}

fn mapped(values: &[f64], dim: usize, bounds: Option<&Bounds>, map: fn(&Bounds, usize, f64) -> f64) -> Vec<f64> {
    let axes = (0..dim).cycle();
    values.iter().zip(axes).map(|(&value, axis)| bounds.map_or(value, |bounds| map(bounds, axis, value))).collect()
}
