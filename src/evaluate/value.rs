//! What an evaluation gives.

use crate::boxes::Side;
use crate::problem::points::PointSet;

/// A box at which a set's discrepancy is reached.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WorstBox {
    /// The low end on each axis.
    pub lower: Vec<f64>,
    /// The high end on each axis. A periodic box wraps around where this is below the low end, and may where equal.
    pub upper: Vec<f64>,
    /// True if it includes its boundary and holds too many points; false if it is open and holds too few.
    pub closed: bool,
    /// The number of points inside.
    pub count: usize,
    /// Its volume.
    pub volume: f64,
}

/// A set's exact discrepancy, and where it is reached.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The largest local discrepancy over all boxes of the measure.
    pub discrepancy: f64,
    /// One box with that local discrepancy.
    pub worst_box: WorstBox,
}

/// A box and its local discrepancy times n.
#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub(super) scaled: f64,
    pub(super) side: Side,
    pub(super) count: usize,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) volume: f64,
}

/// A set with the exact evaluator's value for it.
#[derive(Debug)]
pub(crate) struct Scored {
    pub(crate) points: PointSet,
    pub(crate) discrepancy: f64,
}

impl Scored {
    /// As a certificate records it.
    pub(crate) fn witness(&self) -> (&PointSet, f64) {
        (&self.points, self.discrepancy)
    }
}
