//! The best sets that stardisc has found, embedded from `data/`. The solver never looks here.

use serde::Deserialize;
use serde_json::value::RawValue;
use stardisc_checker::Exact;

use crate::base::error::{Error, Result};
use crate::base::status::Status;
use crate::problem::{Measure, Problem};
use crate::space::points::PointSet;

const CATALOGUE: &str = include_str!("../data/catalogue.jsonl");
const SEQUENCES: &str = include_str!("../data/sequences.jsonl");
const INTACT: &str = "a test reads every entry of the catalogue";

/// A stored set and what is known about it.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// The number of points.
    pub n: usize,
    /// The number of dimensions.
    pub dim: usize,
    /// The measure that the set was made for.
    pub measure: Measure,
    /// As they are stored, beside the measure's name.
    weights: Option<Vec<f64>>,
    /// The exact evaluator's value for the set.
    pub discrepancy: f64,
    /// No set of this size has a lower discrepancy.
    pub lower_bound: f64,
    /// The optimum itself, if it is proven with no tolerance.
    pub exact: Option<Exact>,
    /// The run that found the set.
    pub made_by: String,
    /// The run that proved the bound.
    pub bound_by: String,
    #[serde(borrow)]
    points: &'static RawValue,
}

impl Entry {
    /// An entry is optimal if it is this close to its lower bound, or under a mean square within this share of its
    /// value.
    pub(crate) const TOLERANCE: f64 = 1e-6;

    /// The set. No coordinate is exactly 0 or 1.
    pub fn points(&self) -> PointSet {
        let rows: Vec<Vec<f64>> = serde_json::from_str(self.points.get()).expect(INTACT);
        PointSet::new(self.dim, rows.concat()).expect(INTACT)
    }

    /// Optimal if the discrepancy is within the usual tolerance of the lower bound, and otherwise the best known.
    pub fn status(&self) -> Status {
        if self.discrepancy - self.lower_bound <= self.measure.slack(Self::TOLERANCE, self.discrepancy) {
            Status::Optimal
        } else {
            Status::BestKnown
        }
    }
}

/// Every stored set, by measure, dimension and n.
pub fn catalogue() -> impl Iterator<Item = Entry> {
    CATALOGUE.lines().map(|line| {
        let mut entry: Entry = serde_json::from_str(line).expect(INTACT);
        if let Some(weights) = &entry.weights {
            entry.measure = entry.measure.with_weights(weights).expect(INTACT);
        }
        entry
    })
}

/// The best stored set for `problem`.
///
/// ```
/// let entry = stardisc::best(&stardisc::Problem::new(21, 2)?)?;
/// assert!(entry.discrepancy - entry.lower_bound < 1e-6);
/// # Ok::<(), stardisc::Error>(())
/// ```
///
/// # Errors
/// [`Error::NotCatalogued`] if there is none, or the problem keeps points, is restricted, or is not for a set.
pub fn best(problem: &Problem) -> Result<Entry> {
    let (n, dim, measure) = (problem.n(), problem.dim(), problem.measure());
    let is_free = problem.cube().is_ok_and(|cube| cube.is_free() && cube.is_plain(problem.measure()));
    let mut family = catalogue().filter(|entry| (entry.dim, entry.measure) == (dim, measure) && is_free);
    family.find(|entry| entry.n == n).ok_or_else(|| {
        Error::NotCatalogued(format!(
            "the catalogue has no such set of {n} points in dimension {dim} for {measure} discrepancy: solve for one"
        ))
    })
}

/// The stored sequence of 1,024 points in dimension `dim`, whose prefixes have a low star discrepancy. It is not
/// randomised. [`Space::best_prefix`](crate::Space::best_prefix) gives a part of it with its values.
///
/// # Errors
/// [`Error::NotCatalogued`] unless the dimension is from 2 to 10.
pub fn best_sequence(dim: usize) -> Result<PointSet> {
    #[derive(Deserialize)]
    struct Sequence {
        points: Vec<Vec<f64>>,
    }
    let line = dim.checked_sub(2).and_then(|at| SEQUENCES.lines().nth(at)).ok_or_else(|| {
        Error::NotCatalogued(format!(
            "the catalogue has sequences in 2 to 10 dimensions, and none in {dim}: solve for one"
        ))
    })?;
    PointSet::new(dim, serde_json::from_str::<Sequence>(line).expect(INTACT).points.concat())
}
