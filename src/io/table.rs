//! A set in the user's units, and writing it.

use std::io::{self, Write};
use std::path::Path;

use super::{Bounds, extension, json, npy, replace};
use crate::error::{Error, Result};
use crate::points::PointSet;

/// A set as it stands in a file: one row of values for each point, within the bounds if there are any.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    values: Vec<f64>,
    bounds: Option<Bounds>,
    points: PointSet,
}

impl Table {
    /// Maps `points` from the unit cube to `bounds`.
    ///
    /// # Errors
    /// If the bounds have another dimension.
    pub fn new(points: &PointSet, bounds: Option<&Bounds>) -> Result<Self> {
        let dim = points.dim();
        Self::from_values(dim, mapped(points.coordinates(), dim, bounds, Bounds::scaled), bounds)
    }

    pub(super) fn from_values(dim: usize, values: Vec<f64>, bounds: Option<&Bounds>) -> Result<Self> {
        bounds.map_or(Ok(()), |bounds| bounds.check(dim))?;
        let points = PointSet::new(dim, mapped(&values, dim, bounds, Bounds::unscaled))?;
        Ok(Self { values, bounds: bounds.cloned(), points })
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

    /// Replaces `path` in one step, so that it never holds half a set.
    /// The extensions `csv`, `tsv`, `json` and `npy` choose those formats, and any other gets text.
    ///
    /// # Errors
    /// If the file cannot be written. It is then left as it was.
    pub fn write(&self, path: &Path) -> Result<()> {
        replace(path, |sink| match extension(path).as_str() {
            // With a decimal point in every value, no row can be taken for a header or for decimal commas.
            "csv" => self.write_rows(sink, ',', |sink, value| write!(sink, "{value:?}")),
            "tsv" => self.write_rows(sink, '\t', |sink, value| write!(sink, "{value:?}")),
            "json" => json::write(sink, self),
            "npy" => npy::write(sink, self),
            _ => self.write_text(sink),
        })
    }

    /// Writes one point a line, with spaces between values and the fewest digits that read back exactly.
    ///
    /// # Errors
    /// If `sink` fails.
    pub fn write_text(&self, mut sink: impl Write) -> io::Result<()> {
        self.write_rows(&mut sink, ' ', |sink, value| write!(sink, "{value}"))
    }

    fn write_rows(
        &self,
        sink: &mut dyn Write,
        separator: char,
        write: fn(&mut dyn Write, f64) -> io::Result<()>,
    ) -> io::Result<()> {
        for row in self.rows() {
            for (axis, &value) in row.iter().enumerate() {
                write(sink, value)?;
                write!(sink, "{}", if axis + 1 == row.len() { '\n' } else { separator })?;
            }
        }
        Ok(())
    }
}

fn mapped(values: &[f64], dim: usize, bounds: Option<&Bounds>, map: fn(&Bounds, usize, f64) -> f64) -> Vec<f64> {
    let axes = (0..dim).cycle();
    values.iter().zip(axes).map(|(&value, axis)| bounds.map_or(value, |bounds| map(bounds, axis, value))).collect()
}
