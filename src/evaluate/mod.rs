//! Exact evaluation of a set, and the boxes that matter for an ordering.

mod cell;
pub(crate) mod critical;
mod evaluate;
pub(crate) mod family;
mod partition;
pub(crate) mod shift;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use self::evaluate::score;
pub use self::evaluate::{evaluate, evaluate_with};

/// Whether a box includes its boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// It does, and may hold too many points.
    Closed,
    /// It does not, and may hold too few.
    Open,
}

impl Side {
    /// The factor that turns count − n·volume into this side's scaled local discrepancy.
    #[inline(always)]
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Closed => 1.0,
            Self::Open => -1.0,
        }
    }
}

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
struct Witness {
    scaled: f64,
    side: Side,
    count: usize,
    lower: Vec<f64>,
    upper: Vec<f64>,
    volume: f64,
}
