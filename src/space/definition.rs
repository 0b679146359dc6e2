//! A space as a whole. Each factor is a column, and each but a constant is an axis.

use std::any::Any;
use std::collections::HashSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::bounds::Bounds;
use super::candidates::Candidates;
use super::cloud::{self, Cloud};
use super::factor::Factor;
use super::rules::Rules;
use super::statements::{Statement, check_count};
use super::words::{REPLICATE, brief, plain};
use crate::error::{Error, Result};
use crate::points::PointSet;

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
    columns: Vec<Factor>,
    axes: Vec<Factor>,
    rules: Rules,
    candidates: Option<Candidates>,
    /// Present if the user gave no names, and then the bounds if they gave those.
    unnamed: Option<Option<Bounds>>,
    cloud: OnceLock<std::result::Result<Cloud, String>>,
    /// See [`Space::derived`].
    derived: Mutex<Option<(usize, Arc<dyn Any + Send + Sync>)>>,
}

impl PartialEq for Space {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || ((&a.columns, &a.candidates, &a.unnamed) == (&b.columns, &b.candidates, &b.unnamed)
                && self.rules().eq(other.rules()))
    }
}

impl Space {
    /// Factors that are independent of each other, in the order of their columns.
    ///
    /// # Errors
    /// If a name is repeated or is `replicate`, every factor is a constant, or there are over 10,000.
    pub fn new(factors: Vec<Factor>) -> Result<Self> {
        Self::from_parts(factors, &[], None, None)
    }

    /// The unit cube, or the box within `bounds`. Its tables have no header.
    ///
    /// # Errors
    /// If `dim` is zero or above 10,000, or the bounds have another dimension.
    pub fn cube(dim: usize, bounds: Option<&Bounds>) -> Result<Self> {
        crate::points::check_nonzero(1, dim)?;
        check_count(dim)?;
        bounds.iter().try_for_each(|bounds| bounds.check(dim))?;
        let factor = |axis: usize| {
            let (low, high) = bounds.map_or((0.0, 1.0), |bounds| bounds.range(axis));
            Factor::new(&format!("x{}", axis + 1), &format!("{low:?}:{high:?}"))
        };
        Self::from_parts((0..dim).map(factor).collect::<Result<_>>()?, &[], None, Some(bounds.cloned()))
    }

    pub(crate) fn from_parts(
        columns: Vec<Factor>,
        rules: &[Statement],
        candidates: Option<Candidates>,
        unnamed: Option<Option<Bounds>>,
    ) -> Result<Self> {
        check_count(columns.len())?;
        let refusal = |factor: &Factor, fault: &str| {
            Err(Error::Invalid(format!("cannot use the factor {:?}: {fault}", brief(factor.name()))))
        };
        let mut names = HashSet::new();
        for factor in &columns {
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
                && factor.spec().split('-').all(|name| names.contains(name) || super::words::number(name).is_some())
        };
        if let Some(factor) = columns.iter().find(is_formula) {
            return refusal(
                factor,
                "a factor cannot be a formula: give it a range and a line `where ...`; or if that is text, put it in double quotes",
            );
        }
        let axes: Vec<Factor> = columns.iter().filter(|factor| !factor.is_constant()).cloned().collect();
        if axes.is_empty() {
            return Err(Error::Invalid("a design needs a factor that is no constant".into()));
        }
        let rules = Rules::new(&columns, &axes, rules).map_err(Error::Invalid)?;
        Ok(Self(Arc::new(Parts {
            columns,
            axes,
            rules,
            candidates,
            unnamed,
            cloud: OnceLock::new(),
            derived: Mutex::default(),
        })))
    }

    /// All factors, constants included.
    pub fn columns(&self) -> &[Factor] {
        &self.0.columns
    }

    /// Those that vary.
    pub fn axes(&self) -> impl Iterator<Item = &Factor> {
        self.0.axes.iter()
    }

    /// The number of axes.
    pub fn dim(&self) -> usize {
        self.0.axes.len()
    }

    /// For each axis, as [`Problem::with_levels`](crate::Problem::with_levels) takes them. Weighted levels count as none,
    /// since their shares of the axis are unequal.
    pub fn levels(&self) -> Vec<Option<usize>> {
        self.axes().map(|factor| factor.levels().filter(|_| !factor.is_weighted())).collect()
    }

    /// Its constraints and correlations, as lines of a factors file.
    pub fn rules(&self) -> impl Iterator<Item = &str> {
        self.0.rules.statements.iter().map(|statement| statement.text.as_str())
    }

    /// The number of rows to choose from, if it is a table of candidates.
    pub fn candidate_count(&self) -> Option<usize> {
        self.candidates().map(|candidates| candidates.cells.rows())
    }

    /// Whether it has no rules and no candidates. Such a space is the unit cube in other units, and takes every measure.
    pub fn is_independent(&self) -> bool {
        self.0.rules.statements.is_empty() && self.0.candidates.is_none()
    }

    pub(crate) fn varying(&self) -> &[Factor] {
        &self.0.axes
    }

    pub(crate) fn compiled(&self) -> &Rules {
        &self.0.rules
    }

    pub(crate) fn candidates(&self) -> Option<&Candidates> {
        self.0.candidates.as_ref()
    }

    /// `None` if the factors have names of the user's, and otherwise any bounds.
    pub(crate) fn unnamed(&self) -> Option<Option<&Bounds>> {
        self.0.unnamed.as_ref().map(Option::as_ref)
    }

    /// Many rows that follow its distribution, end to end. The first call draws them, on rayon's threads.
    pub(crate) fn cloud(&self) -> Result<&[f64]> {
        if let Some(candidates) = self.candidates() {
            return Ok(&candidates.values);
        }
        let cloud = self.0.cloud.get_or_init(|| cloud::draw(&self.0.axes, &self.0.rules));
        cloud.as_ref().map(|cloud| &cloud.rows[..]).map_err(|reason| Error::Invalid(reason.clone()))
    }

    /// What `make` derives from the cloud. The last result is kept, and serves again for the same `key`.
    pub(crate) fn derived<T: Any + Send + Sync>(&self, key: usize, make: impl FnOnce() -> T) -> Arc<T> {
        let last = || self.0.derived.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().clone().filter(|known| known.0 == key).and_then(|known| known.1.downcast().ok());
        known.unwrap_or_else(|| {
            let made = Arc::new(make());
            *last() = Some((key, made.clone()));
            made
        })
    }

    /// Whether its cloud has been drawn, as filtered Sobol' points.
    pub(crate) fn is_filtered(&self) -> bool {
        self.0.cloud.get().is_some_and(|cloud| cloud.as_ref().is_ok_and(|cloud| cloud.is_filtered))
    }

    /// The rows, end to end, whose coordinates are `points`. No rule has a part in this.
    pub(crate) fn rows(&self, points: &PointSet) -> Result<Vec<f64>> {
        if points.dim() != self.dim() {
            return Err(Error::Invalid(format!(
                "{} factors vary, but the points have dimension {}",
                self.dim(),
                points.dim()
            )));
        }
        Ok(points
            .coordinates()
            .iter()
            .zip(self.0.axes.iter().cycle())
            .map(|(&coordinate, factor)| factor.value(coordinate))
            .collect())
    }

    /// The coordinates of `rows`.
    pub(crate) fn points(&self, rows: &[f64]) -> Result<PointSet> {
        PointSet::new(
            self.dim(),
            rows.iter().zip(self.0.axes.iter().cycle()).map(|(&value, factor)| factor.coordinate(value)).collect(),
        )
    }

    /// Whether a row that was read lies between steps or outside the space, by more than rounding explains.
    pub(crate) fn is_stray(&self, row: &[f64]) -> bool {
        self.axes().zip(row).any(|(factor, &value)| factor.is_stray(value)) || self.0.rules.is_stray(&self.0.axes, row)
    }
}
