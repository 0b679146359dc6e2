//! A set in the user's terms.

use super::reading::Reading;
use crate::error::{Error, Result};
use crate::points::PointSet;
use crate::problem::Problem;
use crate::solve::Outcome;
use crate::space::Space;
use crate::space::bounds::Bounds;
use crate::space::factor::Factor;

/// How values stand for coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Terms {
    Cube,
    Bounds(Bounds),
    Factors(Space),
}

/// A set as it stands in a file: one row of values for each point, within any bounds or factors.
#[derive(Clone, Debug)]
pub struct Table {
    values: Vec<f64>,
    terms: Terms,
    points: PointSet,
    reading: Reading,
    /// If the space is a table of candidates: which of them each row is.
    candidates: Vec<Option<usize>>,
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
            Self::Factors(factors) if is_back => factors.points(numbers)?.coordinates().into(),
            Self::Factors(factors) => factors.rows(&PointSet::new(dim, numbers.into())?)?,
        })
    }
}

impl From<Option<&Bounds>> for Terms {
    fn from(bounds: Option<&Bounds>) -> Self {
        bounds.cloned().map_or(Self::Cube, Self::Bounds)
    }
}

impl From<&Space> for Terms {
    fn from(space: &Space) -> Self {
        space.unnamed().map_or_else(|| Self::Factors(space.clone()), Self::from)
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
    /// If another number of factors vary, or the space has rules or candidates, which no such map could keep.
    pub fn with_factors(points: &PointSet, factors: &Space) -> Result<Self> {
        if !factors.is_independent() {
            return Err(Error::Unsupported(
                "a set of the cube cannot keep constraints, correlations or candidates: make a design for this space"
                    .into(),
            ));
        }
        Self::from_points(points, factors.into())
    }

    /// The rows of an `outcome` of `problem`, in the values of its space. Kept rows are as they were given.
    ///
    /// # Errors
    /// If the outcome is that of another problem.
    pub fn of(problem: &Problem, outcome: &Outcome) -> Result<Self> {
        let space = problem.space()?;
        let mut rows = outcome.rows.as_deref().map_or_else(|| space.rows(outcome.points()), |rows| Ok(rows.into()))?;
        problem.check_start(outcome.points())?;
        let kept = problem.kept_rows(&space)?;
        rows[..kept.len()].copy_from_slice(&kept);
        Self::from_values(space.dim(), rows, (&space).into())
    }

    /// Without its first `rows` rows.
    pub(crate) fn after(self, rows: usize) -> Result<Self> {
        let dim = self.points.dim();
        if rows == 0 { Ok(self) } else { Self::from_values(dim, self.values[rows * dim..].into(), self.terms) }
    }

    /// One row in the middle of every axis of `space`, which shows what columns its tables have.
    pub fn sample(space: &Space) -> Self {
        Self::from_points(&PointSet::from_fn(1, space.dim(), |_, _| 0.5), space.into()).expect("it has their dimension")
    }

    fn from_points(points: &PointSet, terms: Terms) -> Result<Self> {
        Self::from_values(points.dim(), terms.mapped(points.coordinates(), points.dim(), false)?, terms)
    }

    pub(super) fn from_values(dim: usize, values: Vec<f64>, terms: Terms) -> Result<Self> {
        let points = PointSet::new(dim, terms.mapped(&values, dim, true)?)?;
        let candidates = match &terms {
            Terms::Factors(space) => {
                space.candidates().map_or(Vec::new(), |table| table.find(space.varying(), &values))
            }
            Terms::Cube | Terms::Bounds(_) => Vec::new(),
        };
        Ok(Self { values, terms, points, reading: Reading::default(), candidates })
    }

    /// What its rows stand for: its factors, or else the box of its bounds.
    ///
    /// # Errors
    /// If it has over 10,000 dimensions.
    pub fn space(&self) -> Result<Space> {
        self.factors().cloned().map_or_else(|| Space::cube(self.points.dim(), self.bounds()), Ok)
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// For a table of candidates: which of them each row is, from 0. A kept row may be none.
    pub fn candidate_rows(&self) -> Option<&[Option<usize>]> {
        self.factors()?.candidates().map(|_| &self.candidates[..])
    }

    /// The rows, from 0, that lie between steps or outside the space, as measured values and narrowed ranges make them.
    pub fn strays(&self) -> Vec<usize> {
        let is_stray = |&(at, row): &(usize, &[f64])| {
            self.factors().is_some_and(|space| space.is_stray(row)) || self.candidates.get(at) == Some(&None)
        };
        self.rows().enumerate().filter(is_stray).map(|row| row.0).collect()
    }

    /// The name of each column.
    pub fn header(&self) -> Vec<String> {
        match self.factors().map(|factors| (factors, factors.candidates())) {
            Some((_, Some(candidates))) => candidates.cells.header.clone(),
            Some((factors, None)) => factors.columns().iter().map(|factor| factor.name().into()).collect(),
            None => (1..=self.points.dim()).map(|axis| format!("x{axis}")).collect(),
        }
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

    /// The rows as text, with one field for each column, constants included. A candidate has all its columns.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Vec<String>> {
        self.rows().enumerate().map(|(at, row)| {
            let Some(factors) = self.factors() else { return row.iter().map(|value| format!("{value:?}")).collect() };
            let mut values = row.iter().copied();
            let field = |factor: &Factor| {
                factor.text(if factor.is_constant() { 0.0 } else { values.next().unwrap_or_default() })
            };
            let own: Vec<String> = factors.columns().iter().map(field).collect();
            let Some(table) = factors.candidates() else { return own };
            let cell =
                |column: usize| match (self.candidates[at], table.columns.iter().position(|&other| other == column)) {
                    (Some(row), _) => table.cells.get(row, column).into(),
                    (None, factor) => factor.map(|factor| own[factor].clone()).unwrap_or_default(),
                };
            (0..table.cells.header.len()).map(cell).collect()
        })
    }

    /// The user's ranges. Without them or factors, the rows are in the unit cube.
    pub fn bounds(&self) -> Option<&Bounds> {
        if let Terms::Bounds(bounds) = &self.terms { Some(bounds) } else { None }
    }

    /// The user's factors.
    pub fn factors(&self) -> Option<&Space> {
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

impl Problem {
    /// Like [`Self::keeping`], with rows of its space. They may lie between steps or outside it, and count where they are.
    ///
    /// # Errors
    /// As [`Self::keeping`], and if they were read with other factors or bounds.
    pub fn keeping_table(self, rows: &Table) -> Result<Self> {
        self.keeping_rows(&rows.space()?, &rows.values)
    }
}
