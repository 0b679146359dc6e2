//! The value of a table, whose rows count as they are written.

use std::ops::ControlFlow;
use std::time::Duration;

use super::evaluate::{WorstBox, bracket, evaluate};
use super::squares::Moments;
use super::value::Value;
use crate::base::error::Result;
use crate::problem::Measure;
use crate::space::Table;
use crate::space::points::PointSet;

impl Table {
    /// Its value under `measure`, and its worst box if the measure has boxes. Each row counts where it really is.
    /// The other arguments are as in [`bracket`](crate::bracket).
    ///
    /// # Errors
    /// As [`bracket`](crate::bracket), and if its space is empty or cannot have that measure.
    pub fn evaluate(
        &self,
        measure: Measure,
        threads: usize,
        time_limit: Duration,
        mut observer: impl FnMut(Value) -> ControlFlow<()>,
    ) -> Result<(Value, Option<WorstBox>)> {
        measure.check_space(self.own_space())?;
        if measure == Measure::Moments {
            return Ok((self.moments_value()?, None));
        }
        let found = bracket(self.points(), measure, threads, time_limit, |found| observer(found.into()))?;
        Ok(((&found).into(), found.worst_box))
    }

    pub(crate) fn moments_value(&self) -> Result<Value> {
        Ok(Moments::new(&self.space()?, self.points().n())?.judged(self.values()))
    }

    /// Its value under `measure`, if it was made from `points` that have this `value`. Mapping them to its units may
    /// have rounded them. Where evaluating them again would take long, the result is an interval.
    ///
    /// # Errors
    /// As [`evaluate`].
    pub(crate) fn value_from(&self, points: &PointSet, value: Value, measure: Measure) -> Result<Value> {
        Ok(match value {
            _ if measure == Measure::Moments => self.moments_value()?,
            _ if self.points() == points => value,
            Value::Exact(_) => Value::Exact(evaluate(self.points(), measure)?.discrepancy),
            Value::Between(..) | Value::Estimate(_) => value.moved(points, self.points()),
        })
    }
}

impl Value {
    /// What is known of star or corner discrepancy once the points have moved. A box follows them by moving each face
    /// no further.
    pub(crate) fn moved(self, from: &PointSet, to: &PointSet) -> Self {
        let moves = from.coordinates().iter().zip(to.coordinates()).map(|(a, b)| (a - b).abs());
        let drift = from.dim() as f64 * (moves.fold(0.0, f64::max) + f64::EPSILON);
        if from == to {
            self
        } else {
            Self::Between((self.at_least() - drift).max(0.0), (self.at_most() + drift).min(1.0))
        }
    }
}
