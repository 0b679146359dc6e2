//! What to solve: how many points, in how many dimensions, under which measure.

mod cube;
pub(crate) mod distinct;
pub(crate) mod kernel;
mod measure;
pub(crate) mod ordering;

pub(crate) mod replicates;
pub(crate) mod restriction;
mod sides;
pub(crate) mod target;

pub(crate) use self::cube::Cube;
pub use self::measure::Measure;
pub(crate) use self::measure::{Habits, MAX_POINTS, Objective, Symmetry};
use self::restriction::Restriction;
pub(crate) use self::sides::Family;
use crate::error::{Error, Result};
use crate::points::{PointSet, check_nonzero};
use crate::space::Space;
use crate::space::factor::Factor;

/// The size, the measure and the space of a set to construct.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    n: usize,
    dim: usize,
    measure: Measure,
    kept: Option<PointSet>,
    restriction: Restriction,
    /// Without one it is the unit cube.
    space: Option<Space>,
    /// The kept rows as they were read, which may lie outside the space.
    kept_rows: Option<Vec<f64>>,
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
            space: None,
            kept_rows: None,
        }
        .with_measure(Measure::Star)
    }

    /// Asks for `n` rows that stand for `space`. [`Table::of`](crate::io::Table::of) gives them from the outcome.
    ///
    /// # Errors
    /// As [`Self::with_measure`], and if `n` is zero or more than there are candidates.
    pub fn in_space(n: usize, space: &Space, measure: Measure) -> Result<Self> {
        check_nonzero(n, space.dim())?;
        if let Some(count) = space.candidate_count().filter(|&count| count < n) {
            return Err(Error::Invalid(format!("n = {n} is more than the {count} candidates")));
        }
        let restriction = if space.is_independent() { Restriction::of(space) } else { Restriction::default() };
        Self { n, dim: space.dim(), measure, kept: None, restriction, space: Some(space.clone()), kept_rows: None }
            .with_measure(measure)
    }

    /// The same size under another measure.
    ///
    /// # Errors
    /// If the size is past the limits of that measure, which may be lower than those of star discrepancy.
    /// A space with rules or candidates takes only [`Measure::Moments`].
    pub fn with_measure(self, measure: Measure) -> Result<Self> {
        let (n, dim, description) = (self.n, self.dim, measure.description());
        if !self.is_independent() && description.objective != Objective::Moments {
            return Err(needs_moments(measure));
        }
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
        if dim == 1 && !self.measure.is_mean_square() {
            return Err(Error::Unsupported(
                "keeping points needs two or more dimensions, or a mean square such as moments".into(),
            ));
        }
        // A space takes measured values, which may lie between its steps.
        if self.space.is_none() {
            self.restriction.check(&points)?;
        }
        Ok(Self { kept: Some(points), kept_rows: None, ..self })
    }

    /// Likewise with rows of `space`, which must be its own.
    pub(crate) fn keeping_rows(self, space: &Space, rows: &[f64]) -> Result<Self> {
        let problem = self.keeping(space.points(rows)?)?;
        if problem.space()? != *space {
            return Err(Error::Invalid(
                "the kept rows were read with other factors or bounds than the problem has".into(),
            ));
        }
        Ok(Self { kept_rows: Some(rows.into()), ..problem })
    }

    pub(crate) fn kept_rows(&self, space: &Space) -> Result<Vec<f64>> {
        let of_points = || self.kept().map_or(Ok(Vec::new()), |kept| space.rows(kept));
        self.kept_rows.clone().map_or_else(of_points, Ok)
    }

    /// What its sets stand for. Without factors, a level is its own coordinate.
    pub(crate) fn space(&self) -> Result<Space> {
        let axis = |axis: usize| {
            let steps = self.restriction.levels(axis).filter(|&count| count > 1);
            Factor::of_axis(axis, steps)
        };
        self.space
            .clone()
            .map_or_else(|| Space::from_parts((0..self.dim).map(axis).collect(), &[], None, Some(None)), Ok)
    }

    pub(crate) fn is_independent(&self) -> bool {
        self.space.as_ref().is_none_or(Space::is_independent)
    }

    /// The same problem with one point in each of the n slices of every axis that has no levels.
    /// New points take the slices that kept ones leave free.
    #[must_use]
    pub fn latin(mut self) -> Self {
        self.restriction.is_latin = true;
        self
    }

    /// The problem for one of `count` replicates, whose n rows follow the rows of `earlier` ones. The measure sees all of
    /// them, but the new rows are Latin, balanced and distinct by themselves. Where n does not divide evenly among a factor's
    /// levels, the replicates take turns in which levels get a point more. Otherwise they would all share that error.
    pub(crate) fn for_replicate(&self, copy: usize, count: usize, earlier: &[f64]) -> Result<Self> {
        let mut own = self.clone();
        own.restriction.phase = (count > 1).then(|| (copy as f64 + 0.5) / count as f64);
        own.restriction.exempt = earlier.len() / self.dim;
        own.n += own.restriction.exempt;
        if earlier.is_empty() { Ok(own) } else { own.keeping_rows(&self.space()?, earlier) }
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
        if self.space.is_some() {
            return Err(Error::Unsupported("a space says which of its factors have levels".into()));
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

    /// The points that are kept, if any are.
    pub fn kept(&self) -> Option<&PointSet> {
        self.kept.as_ref()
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

fn needs_moments(measure: Measure) -> Error {
    Error::Unsupported(format!(
        "{measure} discrepancy is for independent factors: constraints, correlations and candidates need the measure moments"
    ))
}
