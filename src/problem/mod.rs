//! What to solve: how many points, in how many dimensions, under which measure.

pub(crate) mod cube;
mod description;
pub(crate) mod distinct;
mod form;
pub(crate) mod kernel;
pub(crate) mod kernel_table;
mod measure;
pub(crate) mod ordering;
pub(crate) mod pool;
pub(crate) mod prefixes;
pub(crate) mod restriction;
mod sides;
pub(crate) mod target;
mod weights;

use std::sync::Arc;

pub(crate) use self::cube::{Cube, HIGHEST_SINGLE};
pub(crate) use self::description::{Description, MeasureName, Objective, Symmetry};
pub use self::measure::Measure;
use self::pool::Pool;
use self::restriction::Restriction;
pub(crate) use self::sides::Family;
use crate::base::error::{Error, Result};
use crate::space::points::{PointSet, check_nonzero};
use crate::space::{Naming, Space, Table};

/// The size, the measure and the space of a set to construct.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    n: usize,
    measure: Measure,
    space: Space,
    form: Form,
    is_latin: bool,
    /// They may lie outside the space.
    kept: Option<Arc<Table>>,
    /// Those of the kept rows, rising from 0, whose runs failed. Under `moments` the new rows fill the hole that they
    /// leave.
    failed: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
enum Form {
    Set,
    Subset(Arc<Pool>),
    Sequence,
}

impl Problem {
    /// Asks for `n` points in `dim` dimensions with the lowest star discrepancy.
    ///
    /// # Errors
    /// If either is zero or past its limit.
    pub fn new(n: usize, dim: usize) -> Result<Self> {
        Self::in_space(n, &Space::unnamed(dim, None)?, Measure::Star)
    }

    /// Asks for `n` rows that stand for `space`. [`Outcome::table`](crate::Outcome::table) gives them.
    ///
    /// # Errors
    /// As [`Self::with_measure`], and if `n` is zero or more than there are candidates.
    pub fn in_space(n: usize, space: &Space, measure: Measure) -> Result<Self> {
        check_nonzero(n, space.dim())?;
        if let Some(count) = space.candidate_count().filter(|&count| count < n) {
            return Err(Error::Invalid(format!("n = {n} is more than the {count} candidates")));
        }
        Self::of_any_size(n, space, measure).with_measure(measure)
    }

    /// What a set that is given stands for. It may be too large to solve for.
    pub(crate) fn of_any_size(n: usize, space: &Space, measure: Measure) -> Self {
        Self { n, measure, space: space.clone(), form: Form::Set, is_latin: false, kept: None, failed: Vec::new() }
    }

    /// The same size under another measure.
    ///
    /// # Errors
    /// If the size is past the limits of that measure, which may be lower than those of star discrepancy.
    /// A space with rules or candidates takes only [`Measure::Moments`]. There must be one weight, or one for each
    /// axis.
    pub fn with_measure(self, measure: Measure) -> Result<Self> {
        let (n, dim, description) = (self.n, self.dim(), measure.description());
        measure.check_space(&self.space)?;
        match description.max_points(dim) {
            0 => Err(Error::TooLarge(format!(
                "dimension {dim} is past the limit of {} for constructing sets of low {measure} discrepancy",
                (1..).take_while(|&dim| description.max_points(dim) > 0).count()
            ))),
            most if n > most => Err(Error::TooLarge(format!(
                "n = {n} is past the limit of {most} points in dimension {dim} for {measure} discrepancy"
            ))),
            _ => {
                // Whether rows may be kept depends on the measure.
                let kept = self.kept_table().cloned();
                kept.into_iter().try_fold(Self { measure: measure.in_dimension(dim)?, ..self }, Self::with_kept)
            }
        }
    }

    /// The same problem where `points` come first in the set, exactly as they are, and count towards its n.
    ///
    /// # Errors
    /// If they have another dimension, or are more than n.
    pub fn keeping(self, points: PointSet) -> Result<Self> {
        let table = Table::at(&self.space, points);
        self.with_kept(table)
    }

    /// Like [`Self::keeping`], with rows of its space. They may lie between steps or outside it.
    ///
    /// # Errors
    /// As [`Self::keeping`], and if they were read with other factors or bounds.
    pub fn keeping_table(self, rows: &Table) -> Result<Self> {
        let problem = self.with_kept(rows.clone())?;
        if problem.space != *rows.own_space() {
            return Err(Error::Invalid(
                "the kept rows were read with other factors or bounds than the problem has".into(),
            ));
        }
        Ok(problem)
    }

    fn with_kept(self, table: Table) -> Result<Self> {
        let (kept, dim) = (table.points().n(), table.points().dim());
        if dim != self.dim() {
            return Err(Error::Invalid(format!(
                "the kept points have dimension {dim}, but the problem has {}",
                self.dim()
            )));
        }
        if kept > self.n {
            return Err(Error::Invalid(format!(
                "{kept} points are kept, but n = {} counts the kept points too",
                self.n
            )));
        }
        if dim == 1 && !self.measure().is_mean_square() {
            return Err(Error::Unsupported(
                "keeping points needs two or more dimensions, or a mean square such as moments".into(),
            ));
        }
        // Named factors take measured values, which may lie between their steps.
        if !self.space.is_named() {
            self.restriction().check(table.points())?;
        }
        Ok(Self { kept: Some(table.into()), ..self })
    }

    pub(crate) fn with_failed(self, failed: Vec<usize>) -> Self {
        Self { failed, ..self }
    }

    pub(crate) fn failed(&self) -> &[usize] {
        &self.failed
    }

    /// The same problem without the kept rows that failed or lie well outside its space, and with as many new ones.
    pub(crate) fn without_outliers(&self) -> Self {
        let Some(kept) = self.kept_table() else { return self.clone() };
        let inside: Vec<usize> = kept
            .rows()
            .zip(0..)
            .filter(|(row, at)| !self.space.is_outside(row) && !self.failed.contains(at))
            .map(|row| row.1)
            .collect();
        Self {
            n: self.n - kept.points().n() + inside.len(),
            kept: kept.chosen(&inside).map(Arc::new),
            failed: Vec::new(),
            ..self.clone()
        }
    }

    /// What its sets stand for.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The same problem in a `space` that equals its own.
    pub(crate) fn in_equal_space(&self, space: Space) -> Self {
        Self { space, ..self.clone() }
    }

    /// `table` as it is written: its kept rows are as they were given, and its coordinates are those of its values.
    pub(crate) fn written(&self, table: &Table) -> Result<Table> {
        if let Some(pool) = self.pool() {
            let rows = pool.new_rows(table.points(), self.kept_count());
            let values = rows.flat_map(|row| &pool.table.values()[row * self.dim()..][..self.dim()]);
            return Table::of_rows(&self.space, self.kept_values().iter().chain(values).copied().collect());
        }
        match self.kept_table() {
            Some(kept) => table.clone().starting_with(kept),
            None => Table::of_rows(table.own_space(), table.values().into()),
        }
    }

    /// The same problem with one point in each of the n slices of every axis that has no levels.
    /// New points take the slices that kept ones leave free.
    #[must_use]
    pub fn latin(self) -> Self {
        Self { is_latin: true, ..self }
    }

    /// Whether it asks for a Latin design.
    pub fn is_latin(&self) -> bool {
        self.is_latin
    }

    /// The same problem where each axis with a number of `levels` has that many equal shares, and only their middles
    /// are coordinates. Levels are used equally often, or within one, and rows repeat only once all have been used.
    ///
    /// # Errors
    /// Unless there is one entry for each axis, none is zero, and any kept points lie on levels.
    pub fn with_levels(self, levels: impl IntoIterator<Item = Option<usize>>) -> Result<Self> {
        let levels: Vec<_> = levels.into_iter().collect();
        if levels.len() != self.dim() || levels.contains(&Some(0)) {
            return Err(Error::Invalid(format!("each of the {} axes needs no levels, or at least one", self.dim())));
        }
        if *self.space.naming() != Naming::Cube {
            return Err(Error::Unsupported("a space says which of its factors have levels".into()));
        }
        let problem = Self { space: Space::with_levels(&levels), kept: None, ..self };
        match self.kept {
            Some(kept) => problem.keeping(kept.points().clone()),
            None => Ok(problem),
        }
    }

    /// Whether it is Latin or has levels. A bound and a proof of optimality are then about such sets only.
    pub(crate) fn is_restricted(&self) -> bool {
        (0..self.dim()).any(|axis| self.restriction().applies_to(axis))
    }

    /// The axes, from 0, on which kept points share a slice, so that the set cannot be quite Latin.
    pub fn crowded_axes(&self) -> Vec<usize> {
        let searched = if self.measure() == Measure::Moments { &self.without_outliers() } else { self };
        let is_crowded =
            |&axis: &usize| searched.kept().is_some_and(|kept| self.restriction().is_crowded(axis, kept, searched.n));
        (0..self.dim()).filter(is_crowded).collect()
    }

    pub(crate) fn restriction(&self) -> Restriction<'_> {
        // The rows of a pool are on whatever levels they are.
        if self.pool().is_some() { Restriction::NONE } else { Restriction::new(&self.space, self.is_latin) }
    }

    /// The points that are kept, if any are.
    pub fn kept(&self) -> Option<&PointSet> {
        self.kept_table().map(Table::points)
    }

    pub(crate) fn kept_table(&self) -> Option<&Table> {
        self.kept.as_deref()
    }

    /// The kept rows, end to end.
    pub(crate) fn kept_values(&self) -> &[f64] {
        self.kept_table().map_or(&[], Table::values)
    }

    pub(crate) fn kept_count(&self) -> usize {
        self.kept().map_or(0, PointSet::n)
    }

    /// The number of points.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The number of dimensions.
    pub fn dim(&self) -> usize {
        self.space.dim()
    }

    /// The measure to minimise.
    pub fn measure(&self) -> Measure {
        self.measure
    }

    pub(crate) fn description(&self) -> Description {
        self.measure.description()
    }

    pub(crate) fn check_start(&self, start: &PointSet) -> Result<()> {
        let (n, dim, found) = (self.n, self.dim(), (start.n(), start.dim()));
        if found == (n, dim) {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "the start set has {} points in dimension {}, but the problem has {n} in dimension {dim}",
            found.0, found.1
        )))
    }
}
