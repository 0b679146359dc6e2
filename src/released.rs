//! Names that earlier releases gave, and that newer ones have replaced. They all go on working.

use serde::Serialize;

use crate::base::error::Result;
use crate::measure::value::Value;
use crate::problem::Problem;
use crate::solve::Outcome;
use crate::space::Table;

/// A set's value under [`Measure::Moments`](crate::Measure::Moments). [`Value`] says the same of any measure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The root of the mean square.
    pub value: f64,
    /// False if it is an estimate, which rests on a sample of the space.
    pub is_exact: bool,
}

impl From<Value> for Measured {
    fn from(value: Value) -> Self {
        Self { value: value.figure(), is_exact: value.exact().is_some() }
    }
}

impl From<Measured> for Value {
    fn from(measured: Measured) -> Self {
        if measured.is_exact { Self::Exact(measured.value) } else { Self::Estimate(measured.value) }
    }
}

impl Table {
    /// Its value under [`Measure::Moments`](crate::Measure::Moments), as [`Self::evaluate`] gives it.
    ///
    /// # Errors
    /// If the space is empty, or n²·d is past 2·10¹⁰.
    pub fn moments(&self) -> Result<Measured> {
        self.moments_value().map(Into::into)
    }

    /// The rows of an `outcome` of `problem`, as [`Outcome::table`] gives them.
    ///
    /// # Errors
    /// If the outcome is for another size.
    pub fn of(problem: &Problem, outcome: &Outcome) -> Result<Self> {
        problem.check_start(outcome.points())?;
        match problem == outcome.problem() {
            true => Ok(outcome.table()),
            false => problem.written(&Self::at(problem.space(), outcome.points().clone())),
        }
    }
}
