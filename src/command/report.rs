//! What is said about a set: in JSON, and in a summary.

use std::fmt::Display;

use crate::{Measure, Value};
use anyhow::Result;
use serde::Serialize;

use super::output::print_json;

pub(crate) const JSON_VERSION: u32 = 1;

/// The JSON fields that every command gives, then its own, then any of its set.
#[derive(Serialize)]
pub(crate) struct Report<T> {
    format_version: u32,
    n: usize,
    dim: usize,
    measure: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<Vec<f64>>,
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
            measure: measure.name(),
            weights: measure.weights(),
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
    pub(crate) fn new(lower_bound: f64, value: Value) -> Self {
        let lower_bound = lower_bound.min(value.at_most());
        Self { lower_bound, gap: value.exact().map(|discrepancy| (discrepancy - lower_bound) / discrepancy) }
    }
}

/// Rounding the bound up would claim more than was proven.
impl Display for Bound {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.lower_bound == 0.0 {
            return write!(formatter, "no lower bound");
        }
        match self.lower_bound {
            tiny @ ..1e-4 => {
                let unit = 10_f64.powf(tiny.log10().floor() - 4.0);
                write!(formatter, "lower bound {:.4e}", (tiny / unit).floor() * unit)?;
            }
            bound => {
                let decimals = formatter.precision().unwrap_or(7);
                let scale = 10_f64.powi(decimals as i32);
                write!(formatter, "lower bound {:.decimals$}", (bound * scale).floor() / scale)?;
            }
        }
        self.gap.map_or(Ok(()), |gap| write!(formatter, "  gap {:.2}%", 100.0 * gap))
    }
}
