//! What is said about a set: in JSON, and in a summary.

use std::fmt::Display;

use anyhow::Result;
use serde::Serialize;
use stardisc::io::Table;
use stardisc::{Measure, PointSet, Status};

use crate::output::{note, print_json};

pub(crate) const JSON_VERSION: u32 = 1;

/// A proven interval for a discrepancy, whose ends are equal if it is exact.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Known {
    pub(crate) at_least: f64,
    pub(crate) at_most: f64,
    /// If the value rests on a sample of the space. The interval then says nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) estimate: Option<f64>,
}

impl Known {
    pub(crate) fn exactly(discrepancy: f64) -> Self {
        Self::between(discrepancy, discrepancy)
    }

    pub(crate) fn between(at_least: f64, at_most: f64) -> Self {
        Self { at_least, at_most, estimate: None }
    }

    pub(crate) fn exact(self) -> Option<f64> {
        (self.at_least == self.at_most).then_some(self.at_least)
    }

    /// What is known of the rows of `table`, given this of the `points` it was made from. Mapping may round.
    pub(crate) fn as_written(self, table: &Table, points: &PointSet, measure: Measure) -> Result<Self> {
        Ok(match measure {
            Measure::Moments => table.moments()?.into(),
            _ if table.points() == points => self,
            _ if self.exact().is_some() => Self::exactly(stardisc::evaluate(table.points(), measure)?.discrepancy),
            _ => self.moved(points, table.points()),
        })
    }

    /// What is known of star or corner discrepancy once the points have moved. A box follows them by moving each face no further.
    pub(crate) fn moved(self, from: &PointSet, to: &PointSet) -> Self {
        let moves = from.coordinates().iter().zip(to.coordinates()).map(|(a, b)| (a - b).abs());
        let drift = from.dim() as f64 * (moves.fold(0.0, f64::max) + f64::EPSILON);
        if from == to { self } else { Self::between((self.at_least - drift).max(0.0), (self.at_most + drift).min(1.0)) }
    }
}

impl From<&stardisc::Bracket> for Known {
    fn from(bracket: &stardisc::Bracket) -> Self {
        Self::between(bracket.at_least, bracket.at_most)
    }
}

impl From<&stardisc::Outcome> for Known {
    fn from(outcome: &stardisc::Outcome) -> Self {
        Self { at_least: outcome.at_least(), at_most: outcome.at_most(), estimate: outcome.estimate() }
    }
}

impl From<stardisc::Measured> for Known {
    fn from(measured: stardisc::Measured) -> Self {
        if measured.is_exact {
            Self::exactly(measured.value)
        } else {
            Self { estimate: Some(measured.value), ..Self::between(0.0, f64::INFINITY) }
        }
    }
}

/// An interval is rounded outward.
impl Display for Known {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.exact() {
            _ if let Some(estimate) = self.estimate => write!(formatter, "an estimated {estimate:.4e}"),
            Some(value) if value < 1e-4 => write!(formatter, "{value:.4e}"),
            Some(value) => write!(formatter, "{value:.7}"),
            None => {
                write!(formatter, "between {:.7} and {:.7}", rounded_down(self.at_least), -rounded_down(-self.at_most))
            }
        }
    }
}

fn rounded_down(value: f64) -> f64 {
    (value * 1e7).floor() / 1e7
}

/// The JSON fields that every command gives, then its own, then any of its set.
#[derive(Serialize)]
pub(crate) struct Report<T> {
    format_version: u32,
    n: usize,
    dim: usize,
    measure: Measure,
    discrepancy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    squared: Option<f64>,
    #[serde(flatten)]
    details: T,
    #[serde(flatten)]
    pub(crate) set: serde_json::Map<String, serde_json::Value>,
}

impl<T: Serialize> Report<T> {
    pub(crate) fn new((n, dim): (usize, usize), measure: Measure, discrepancy: Option<f64>, details: T) -> Self {
        let squared = discrepancy.filter(|_| measure.is_mean_square()).map(|root| root * root);
        Self {
            format_version: JSON_VERSION,
            n,
            dim,
            measure,
            discrepancy,
            squared,
            details,
            set: serde_json::Map::new(),
        }
    }

    pub(crate) fn print(&self) -> Result<()> {
        print_json(self)
    }
}

/// The JSON fields of a command that proves something.
#[derive(Serialize)]
pub(crate) struct Bound {
    lower_bound: f64,
    gap: Option<f64>,
}

impl Bound {
    pub(crate) fn new(lower_bound: f64, known: Known) -> Self {
        let lower_bound = lower_bound.min(known.at_most);
        Self { lower_bound, gap: known.exact().map(|discrepancy| (discrepancy - lower_bound) / discrepancy) }
    }
}

/// Rounding the bound up would claim more than was proven.
impl Display for Bound {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.lower_bound == 0.0 {
            return write!(formatter, "no lower bound");
        }
        write!(formatter, "lower bound {:.7}", rounded_down(self.lower_bound))?;
        self.gap.map_or(Ok(()), |gap| write!(formatter, "  gap {:.2}%", 100.0 * gap))
    }
}

/// `status`, unless it is optimal and the values as written are not within `tolerance` of the bound.
pub(crate) fn status_as_written(status: Status, known: Known, lower_bound: f64, tolerance: f64) -> Status {
    if status != Status::Optimal || known.at_most - lower_bound <= tolerance {
        return status;
    }
    note("warning: the set was optimal, but the bounds rounded its values past the tolerance");
    Status::Rounded
}

/// Warns of what would surprise someone who runs the first `kept` points and these new ones as a design.
pub(crate) fn warn_of_shape(points: &PointSet, kept: usize) {
    let mut rows: Vec<&[f64]> = points.iter().collect();
    if rows[kept..].iter().copied().flatten().any(|&value| value as f32 == 1.0) {
        note("warning: so small a tolerance needs a coordinate that rounds to 1 in single precision");
    }
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if points.n() > 1 && points.dim() > 1 && rows.is_sorted_by(|a, b| a.iter().zip(*b).all(|(a, b)| a <= b)) {
        note("warning: the points lie on the diagonal, so they cannot tell the axes' effects apart: use more points");
    }
}
