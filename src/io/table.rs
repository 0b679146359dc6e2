//! A set in the user's terms.

use super::reading::Reading;
use crate::error::{Error, Result};
use crate::points::PointSet;
use crate::space::bounds::Bounds;
use crate::space::factor::Factor;
use crate::space::factors::Factors;

/// How values stand for coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Terms {
    Cube,
    Bounds(Bounds),
    Factors(Factors),
}

/// A set as it stands in a file: one row of values for each point, within any bounds or factors.
#[derive(Clone, Debug)]
pub struct Table {
    values: Vec<f64>,
    terms: Terms,
    points: PointSet,
    reading: Reading,
}

impl Terms {
    /// Maps coordinates to values, or if `is_back` values to coordinates.
    fn mapped(&self, numbers: &[f64], dim: usize, is_back: bool) -> Result<Vec<f64>> {
        Ok(match self {
            Self::Cube => numbers.into(),
            Self::Bounds(bounds) => {
                bounds.check(dim)?;
                let map = if is_back { Bounds::coordinate } else { Bounds::value };
                numbers.iter().zip((0..dim).cycle()).map(|(&number, axis)| map(bounds, axis, number)).collect()
            }
            Self::Factors(factors) if factors.dim() == dim => {
                let (map, axes): (_, Vec<_>) =
                    (if is_back { Factor::coordinate } else { Factor::value }, factors.axes().collect());
                numbers.iter().zip(axes.iter().cycle()).map(|(&number, factor)| map(factor, number)).collect()
            }
            Self::Factors(factors) => {
                return Err(Error::Invalid(format!(
                    "{} factors vary, but the points have dimension {dim}",
                    factors.dim()
                )));
            }
        })
    }
}

impl From<Option<&Bounds>> for Terms {
    fn from(bounds: Option<&Bounds>) -> Self {
        bounds.cloned().map_or(Self::Cube, Self::Bounds)
    }
}

impl Table {
    /// Maps `points` from the unit cube to `bounds`.
    ///
    /// # Errors
    /// If the bounds have another dimension.
    pub fn new(points: &PointSet, bounds: Option<&Bounds>) -> Result<Self> {
        Self::from_points(points, bounds.into())
    }

    /// Maps `points` from the unit cube to `factors`. A discrete one takes the level whose share of the axis holds the point.
    ///
    /// # Errors
    /// If another number of factors vary.
    pub fn with_factors(points: &PointSet, factors: &Factors) -> Result<Self> {
        Self::from_points(points, Terms::Factors(factors.clone()))
    }

    fn from_points(points: &PointSet, terms: Terms) -> Result<Self> {
        Self::from_values(points.dim(), terms.mapped(points.coordinates(), points.dim(), false)?, terms)
    }

    pub(super) fn from_values(dim: usize, values: Vec<f64>, terms: Terms) -> Result<Self> {
        let points = PointSet::new(dim, terms.mapped(&values, dim, true)?)?;
        Ok(Self { values, terms, points, reading: Reading::default() })
    }

    /// Puts the rows of `kept` in place of the first rows. Mapping them there and back would round them.
    ///
    /// # Errors
    /// If `kept` has more rows, another dimension, or other bounds or factors.
    pub fn starting_with(mut self, kept: &Self) -> Result<Self> {
        let dim = self.points.dim();
        let fits = (kept.points.dim(), &kept.terms) == (dim, &self.terms);
        let rows = self.values.get_mut(..kept.values.len()).filter(|_| fits);
        rows.ok_or_else(|| Error::Invalid("the kept rows do not fit the table".into()))?.copy_from_slice(&kept.values);
        Self::from_values(dim, self.values, self.terms)
    }

    /// The rows, mapped to the unit cube. A discrete value is the middle of its share of the axis.
    pub fn points(&self) -> &PointSet {
        &self.points
    }

    /// The rows, in the user's units, with one value for each axis. A listed level is its place in the list, from 0.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.points.dim())
    }

    /// The rows as text, with one field for each column, constants included.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Vec<String>> {
        self.rows().map(|row| {
            let Some(factors) = self.factors() else { return row.iter().map(|value| format!("{value:?}")).collect() };
            let mut values = row.iter().copied();
            let field = |factor: &Factor| {
                factor.text(if factor.is_constant() { 0.0 } else { values.next().unwrap_or_default() })
            };
            factors.columns().iter().map(field).collect()
        })
    }

    /// The user's ranges. Without them or factors, the rows are in the unit cube.
    pub fn bounds(&self) -> Option<&Bounds> {
        if let Terms::Bounds(bounds) = &self.terms { Some(bounds) } else { None }
    }

    /// The user's factors.
    pub fn factors(&self) -> Option<&Factors> {
        if let Terms::Factors(factors) = &self.terms { Some(factors) } else { None }
    }

    /// What `axis` is called, and the values at its two ends. The name is its factor's, its file's, or else x1, x2, ….
    pub fn label(&self, axis: usize) -> (String, [String; 2]) {
        let name = self.reading.names.get(axis).cloned().unwrap_or_else(|| format!("x{}", axis + 1));
        let (low, high) = self.bounds().map_or((0.0, 1.0), |bounds| bounds.range(axis));
        let factor = self.factors().and_then(|factors| factors.axes().nth(axis));
        let (name, ends) = factor
            .map_or((name, [low, high].map(|end| format!("{end:?}"))), |factor| (factor.name().into(), factor.ends()));
        (name, ends.map(|end| end.strip_suffix(".0").unwrap_or(&end).into()))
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
        (&self.values, &self.terms) == (&other.values, &other.terms) && self.points == other.points
    }
}
