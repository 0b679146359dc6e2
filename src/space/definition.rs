//! A space as a whole. Each factor is a column, and each but a constant is an axis.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock, Weak};

use super::bounds::Bounds;
use super::candidates::Candidates;
use super::factor::{Factor, NEAR};
use super::region::Region;
use super::rules::Rules;
use super::text::statements::{Statement, check_count};
use super::text::words::{REPLICATE, brief, plain};
use crate::base::error::{Error, Result};
use crate::space::points::PointSet;

/// What a design stands for: named factors with their distributions, and any constraints and correlations between them,
/// or else a table of candidates. Copies are cheap.
///
/// ```
/// let space: stardisc::Space = "water = 0.1:0.6\noil = 0:1\nwax = 0:0.3\nwhere water + oil + wax = 1".parse()?;
/// assert_eq!((space.dim(), space.is_independent()), (3, false));
/// # Ok::<(), stardisc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Space(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    dim: usize,
    naming: Naming,
    /// All columns, and then the axes. A box makes them when they are first needed, since a file may have millions.
    factors: OnceLock<[Vec<Factor>; 2]>,
    support: Support,
    /// What was assumed in reading it.
    notes: Vec<String>,
}

/// Recognises one space and its clones, without keeping its cloud in memory.
pub(crate) struct Identity(Weak<Parts>);

impl Identity {
    pub(crate) fn of(space: &Space) -> Self {
        Self(Arc::downgrade(&space.0))
    }

    pub(crate) fn is(&self, space: &Space) -> bool {
        std::ptr::eq(self.0.as_ptr(), Arc::as_ptr(&space.0))
    }
}

/// The kinds of space, by which rows they have and how likely those are.
#[derive(Debug)]
pub(crate) enum Support {
    /// Each factor follows its own distribution. This is the unit cube in other units.
    Independent,
    Region(Region),
    Candidates(Candidates),
}

/// How the user has described a space.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Naming {
    Factors,
    /// The axes are called x1, x2, …, and tables have no header.
    Cube,
    Bounds(Bounds),
}

impl PartialEq for Space {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || ((&a.naming, self.columns(), self.candidates()) == (&b.naming, other.columns(), other.candidates())
                && self.rules().eq(other.rules()))
    }
}

/// The factors that vary, if these can be the columns of a space.
fn axes_of(columns: &[Factor]) -> Result<Vec<Factor>> {
    check_count(columns.len())?;
    let refusal = |factor: &Factor, fault: &str| {
        Err(Error::Invalid(format!("cannot use the factor {:?}: {fault}", brief(factor.name()))))
    };
    let mut names = HashSet::new();
    for factor in columns {
        if plain(factor.name()) == REPLICATE {
            return refusal(factor, "its name is kept for numbering replicates");
        } else if !names.insert(plain(factor.name())) {
            return refusal(factor, "its name is repeated");
        }
    }
    let is_formula = |factor: &&Factor| {
        factor.spec() != factor.name()
            && factor.is_constant()
            && !factor.is_numeric()
            && factor.spec().split('-').all(|name| names.contains(name) || super::text::words::number(name).is_some())
    };
    if let Some(factor) = columns.iter().find(is_formula) {
        return refusal(
            factor,
            "a factor cannot be a formula: give it a range and a line `where ...`; or if that is text, put it in double quotes",
        );
    }
    let axes: Vec<Factor> = columns.iter().filter(|factor| !factor.is_constant()).cloned().collect();
    if axes.is_empty() { Err(Error::Invalid("a design needs a factor that is no constant".into())) } else { Ok(axes) }
}

impl Space {
    /// Factors that are independent of each other, in the order of their columns.
    ///
    /// # Errors
    /// If a name is repeated or is `replicate`, every factor is a constant, or there are over 10,000.
    pub fn new(factors: Vec<Factor>) -> Result<Self> {
        Self::with_rules(factors, &[])
    }

    /// The unit cube, or the box within `bounds`. Its tables have no header.
    ///
    /// # Errors
    /// If `dim` is zero or above 10,000, or the bounds have another dimension.
    pub fn cube(dim: usize, bounds: Option<&Bounds>) -> Result<Self> {
        crate::space::points::check_nonzero(1, dim)?;
        check_count(dim)?;
        Self::unnamed(dim, bounds)
    }

    /// Like [`Self::cube`], in any dimension.
    pub(crate) fn unnamed(dim: usize, bounds: Option<&Bounds>) -> Result<Self> {
        bounds.iter().try_for_each(|bounds| bounds.check(dim))?;
        let naming = bounds.cloned().map_or(Naming::Cube, Naming::Bounds);
        Ok(Self(
            Parts { dim, naming, factors: OnceLock::new(), support: Support::Independent, notes: Vec::new() }.into(),
        ))
    }

    /// The unit cube, where each axis with a number of `levels` has only the middles of that many equal shares.
    pub(crate) fn with_levels(levels: &[Option<usize>]) -> Self {
        let axes: Vec<_> =
            levels.iter().enumerate().map(|(axis, &count)| Factor::of_axis(axis, count, (0.0, 1.0))).collect();
        Self::of_parts(Naming::Cube, [axes.clone(), axes], Support::Independent, Vec::new())
    }

    pub(crate) fn with_rules(columns: Vec<Factor>, rules: &[Statement]) -> Result<Self> {
        let axes = axes_of(&columns)?;
        let support = match rules {
            [] => Support::Independent,
            _ => Support::Region(Region::new(Rules::new(&columns, &axes, rules).map_err(Error::Invalid)?)),
        };
        Ok(Self::of_parts(Naming::Factors, [columns, axes], support, Vec::new()))
    }

    pub(crate) fn of_candidates(columns: Vec<Factor>, candidates: Candidates) -> Result<Self> {
        let axes = axes_of(&columns)?;
        Ok(Self::of_parts(Naming::Factors, [columns, axes], Support::Candidates(candidates), Vec::new()))
    }

    /// With sentences on what was assumed in reading it. It must be new.
    pub(crate) fn noting(mut self, notes: Vec<String>) -> Self {
        Arc::get_mut(&mut self.0).expect("it has no copy yet").notes = notes;
        self
    }

    pub(super) fn with_support(&self, support: Support) -> Self {
        Self::of_parts(self.0.naming.clone(), self.factors().clone(), support, self.0.notes.clone())
    }

    fn of_parts(naming: Naming, factors: [Vec<Factor>; 2], support: Support, notes: Vec<String>) -> Self {
        Self(Parts { dim: factors[1].len(), naming, factors: factors.into(), support, notes }.into())
    }

    fn factors(&self) -> &[Vec<Factor>; 2] {
        self.0.factors.get_or_init(|| {
            let range = |axis: usize| self.bounds().map_or((0.0, 1.0), |bounds| bounds.range(axis));
            let axes: Vec<_> = (0..self.dim()).map(|axis| Factor::of_axis(axis, None, range(axis))).collect();
            [axes.clone(), axes]
        })
    }

    /// All factors, constants included.
    pub fn columns(&self) -> &[Factor] {
        &self.factors()[0]
    }

    /// Those that vary.
    pub fn axes(&self) -> impl Iterator<Item = &Factor> {
        self.varying().iter()
    }

    pub(crate) fn varying(&self) -> &[Factor] {
        &self.factors()[1]
    }

    /// The number of axes.
    pub fn dim(&self) -> usize {
        self.0.dim
    }

    /// For each axis, as [`Problem::with_levels`](crate::Problem::with_levels) takes them. Weighted levels count as
    /// none, since their shares of the axis are unequal.
    pub fn levels(&self) -> Vec<Option<usize>> {
        self.axes().map(|factor| factor.levels().filter(|_| !factor.is_weighted())).collect()
    }

    /// Whether any factor is discrete.
    pub(crate) fn has_levels(&self) -> bool {
        self.axes().any(|factor| factor.levels().is_some())
    }

    /// Its constraints and correlations, as lines of a factors file.
    pub fn rules(&self) -> impl Iterator<Item = &str> {
        self.compiled().into_iter().flat_map(|rules| &rules.statements).map(|statement| statement.text.as_str())
    }

    /// The number of rows to choose from, if it is a table of candidates.
    pub(crate) fn candidate_count(&self) -> Option<usize> {
        self.candidates().map(|candidates| candidates.rows.len())
    }

    /// Whether it has no rules and no candidates. Such a space is the unit cube in other units, and takes every
    /// measure.
    pub fn is_independent(&self) -> bool {
        matches!(self.support(), Support::Independent)
    }

    /// Whether its factors have names of the user's, unlike those of [`Self::cube`].
    pub(crate) fn is_named(&self) -> bool {
        *self.naming() == Naming::Factors
    }

    /// Sentences on what was assumed in reading it, and on where it differs from what its lines may suggest.
    pub fn notes(&self) -> Vec<String> {
        let of_rules = self.compiled().into_iter().flat_map(|rules| rules.notes(self.varying()));
        self.0.notes.iter().cloned().chain(of_rules).collect()
    }

    pub(crate) fn support(&self) -> &Support {
        &self.0.support
    }

    pub(crate) fn naming(&self) -> &Naming {
        &self.0.naming
    }

    pub(crate) fn bounds(&self) -> Option<&Bounds> {
        if let Naming::Bounds(bounds) = self.naming() { Some(bounds) } else { None }
    }

    pub(crate) fn compiled(&self) -> Option<&Rules> {
        match self.support() {
            Support::Region(region) => Some(&region.rules),
            Support::Independent | Support::Candidates(_) => None,
        }
    }

    pub(crate) fn candidates(&self) -> Option<&Candidates> {
        match self.support() {
            Support::Candidates(candidates) => Some(candidates),
            Support::Independent | Support::Region(_) => None,
        }
    }

    /// Rows that follow its distribution, end to end: about `wanted`, or all that its cloud has if those are fewer.
    pub(crate) fn sample(&self, wanted: usize) -> Result<Vec<f64>> {
        let dim = self.dim();
        Ok(match self.support() {
            Support::Independent => {
                let mut rows = Vec::new();
                super::sequence::Sequence::new(dim, 0).for_each(0..wanted, |point| {
                    rows.extend(self.axes().zip(point).map(|(factor, &coordinate)| factor.rough_value(coordinate)));
                });
                rows
            }
            Support::Region(region) => region.cloud(self.varying())?.rows.iter().take(wanted * dim).copied().collect(),
            Support::Candidates(Candidates { values, .. }) => {
                let chosen = super::cloud::part(values.len() / dim, wanted, 0);
                chosen.into_iter().flat_map(|row| &values[row * dim..][..dim]).copied().collect()
            }
        })
    }

    /// The rows, end to end, whose coordinates are `points`. No rule has a part in this.
    pub(crate) fn rows(&self, points: &PointSet) -> Vec<f64> {
        let numbered = points.coordinates().iter().zip((0..self.dim()).cycle());
        match self.naming() {
            Naming::Factors => numbered.map(|(&coordinate, axis)| self.varying()[axis].value(coordinate)).collect(),
            Naming::Cube => points.coordinates().into(),
            Naming::Bounds(bounds) => numbered.map(|(&coordinate, axis)| bounds.value(axis, coordinate)).collect(),
        }
    }

    /// The coordinates of `rows`.
    pub(crate) fn points(&self, rows: &[f64]) -> Result<PointSet> {
        let coordinate = |(&value, axis): (&f64, usize)| match self.naming() {
            Naming::Factors => self.varying()[axis].coordinate(value),
            Naming::Cube => value,
            Naming::Bounds(bounds) => bounds.coordinate(axis, value),
        };
        PointSet::new(self.dim(), rows.iter().zip((0..self.dim()).cycle()).map(coordinate).collect())
    }

    pub(crate) fn check_dim(&self, dim: usize) -> Result<()> {
        (dim == self.dim())
            .then_some(())
            .ok_or_else(|| Error::Invalid(format!("{} factors vary, but the points have dimension {dim}", self.dim())))
    }

    /// Whether a row that was read lies between steps or outside the space, by more than rounding explains.
    pub(crate) fn is_stray(&self, row: &[f64]) -> bool {
        self.axes().zip(row).any(|(factor, &value)| factor.is_stray(value))
            || self.compiled().is_some_and(|rules| rules.is_stray(self.varying(), row))
    }

    /// Whether it lies further outside than an error of measurement explains.
    pub(crate) fn is_outside(&self, row: &[f64]) -> bool {
        self.axes().zip(row).any(|(factor, &value)| factor.is_outside(value))
            || self.compiled().is_some_and(|rules| !rules.broken(self.varying(), row, NEAR).is_empty())
    }
}
