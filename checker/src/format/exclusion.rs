//! The boxes of the other measures, and the reasoning that rules out one ordering under them.

use serde::{Deserialize, Serialize};

/// The boxes of a measure, by the intervals that their sides can be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    #[default]
    Star,
    Corner,
    Extreme,
    Periodic,
}

impl Family {
    /// `None` unless `measure` is the name of one.
    pub fn of(measure: &str) -> Option<Self> {
        serde_json::from_value(measure.into()).ok()
    }

    pub fn is_star(&self) -> bool {
        *self == Self::Star
    }
}

/// From one position to another, and whether it passes 1 on the way. Position 0 is the coordinate 0, position r + 1 is
/// the coordinate of rank r, and position n + 1 is the coordinate 1.
pub type Side = (usize, usize, bool);

/// A length in a region is a whole number of these parts of 1.
pub const UNITS: i64 = 1 << 40;

/// Why no coordinates let one ordering reach the target.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exclusion {
    /// The rank on axis 1 of the point with each rank on axis 0.
    pub rows: Vec<usize>,
    /// Whether each is closed, and its sides. Steps name a box by its place here.
    pub boxes: Vec<(bool, [Side; 2])>,
    pub steps: Vec<Step>,
}

/// What is done to the last of the regions that are left.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Step {
    /// Each box in turn bounds its side on an axis, given the range of its other side.
    Narrow(Vec<(usize, usize)>),
    /// It gives way to the half where a side on an axis is at most so long, and then the half where it is at least
    /// that.
    Split(usize, Side, i64),
    /// It goes, because this box is past its limit throughout.
    Empty(usize),
    /// It goes, because the sum of these inequalities fails throughout.
    Rows(Vec<Row>),
    /// It goes, because no distribution of area satisfies the sum of these boxes' limits, each with its multiplier.
    Areas(Vec<(usize, f64)>),
}

/// A linear inequality that holds in a region, with its multiplier.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Row {
    /// For a closed box with sides a and b, and these p and q: p·a + q·b ≥ 2·√(p·q·limit).
    Tangent(usize, f64, f64),
    /// For an open box whose sides are at most A and B: B·a + A·b ≤ limit + A·B.
    Envelope(usize, f64),
    /// On an axis, the second position less the first is at most what the region allows.
    Difference(usize, usize, usize, f64),
}
