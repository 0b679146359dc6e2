//! A space as a model sees it: rows of shares, with the factors in the order of their names.

use std::ops::Range;

use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::base::error::Result;
use crate::base::threads::par_map;
use crate::space::factor::Factor;
use crate::space::sequence::Sequence;
use crate::space::text::spec::Kind;
use crate::space::{Space, Support, Table};
use crate::study::model::data::Axis;

/// The most rows that stand for a space.
pub(super) const MOST_ROWS: usize = 1 << 19;
/// The rows of one job, which are also enough to show how a factor is distributed.
const JOB: usize = 4096;
/// The range of a distribution leaves out this much of each tail.
const TAIL: f64 = 1e-5;
/// A factor that starts from zero is taken by its logarithm if its top is this many times its median. Shares would lose
/// its small values.
const SKEWED: f64 = 100.0;

#[derive(Debug)]
pub(super) struct Domain {
    pub(super) space: Space,
    /// For each axis of the model: that of the space, and the least value of a factor that is taken by its logarithm.
    pub(super) order: Vec<(usize, Option<f64>)>,
    pub(super) axes: Vec<Axis>,
    /// The shares of its cloud, of which any first part stands for it too. Independent factors need none.
    cloud: Option<Vec<f64>>,
}

fn number(factor: &Factor, floor: Option<f64>, value: f64) -> f64 {
    match floor {
        Some(floor) => value.max(floor).ln(),
        None if factor.is_numeric() => factor.number(value),
        None => value,
    }
}

impl Domain {
    pub(super) fn new(table: &Table) -> Result<Self> {
        let (space, dim) = (table.space()?, table.points().dim());
        let (factors, mut order) = (space.varying(), Vec::from_iter(0..dim));
        order.sort_by_key(|&axis| factors[axis].name());
        let sample = match space.support() {
            Support::Independent => None,
            Support::Region(_) => Some(space.sample(MOST_ROWS)?),
            Support::Candidates(_) => {
                let sample = space.sample(MOST_ROWS)?;
                let mut rows = Vec::from_iter(sample.chunks_exact(dim));
                rows.sort_by(|a, b| {
                    order
                        .iter()
                        .map(|&axis| a[axis].total_cmp(&b[axis]))
                        .find(|order| order.is_ne())
                        .unwrap_or(std::cmp::Ordering::Equal)
                });
                rows.shuffle(&mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0));
                Some(rows.concat())
            }
        };
        let axis = |at: usize| {
            let factor = &factors[at];
            let [low, median, high] = [TAIL, 0.5, 1.0 - TAIL].map(|unit_value| factor.quantile(unit_value));
            let has_origin = matches!(*factor.kind, Kind::Logarithmic(..))
                || matches!(*factor.kind, Kind::Distribution(_) if factor.limits().0 == 0.0);
            let floor = (has_origin && high > SKEWED * median).then(|| factor.quantile(0.0).max(f64::MIN_POSITIVE));
            let (column, ends) = match &sample {
                Some(rows) => (Vec::from_iter(rows[at..].iter().step_by(dim).copied()), Vec::new()),
                None => (
                    Vec::from_iter((0..JOB).map(|row| factor.quantile((row as f64 + 0.5) / JOB as f64))),
                    vec![low, high],
                ),
            };
            let [column, runs] = [column, table.rows().map(|row| row[at]).chain(ends).collect()];
            let numbers = |value: &f64| number(factor, floor, *value);
            ((at, floor), Axis::new(!factor.is_numeric(), column.iter().map(numbers), runs.iter().map(numbers)))
        };
        let (order, axes) = par_map(order, axis).into_iter().unzip();
        let domain = Self { space, order, axes, cloud: None };
        Ok(Self { cloud: sample.map(|rows| domain.unit_values(&rows)), ..domain })
    }

    pub(super) fn factor(&self, axis: usize) -> &Factor {
        &self.space.varying()[self.order[axis].0]
    }

    fn unit_value(&self, axis: usize, value: f64) -> f64 {
        self.axes[axis].range.unit_value(number(self.factor(axis), self.order[axis].1, value))
    }

    /// The value of a factor that has about this share.
    pub(super) fn value(&self, axis: usize, unit_value: f64) -> f64 {
        let (factor, number) = (self.factor(axis), self.axes[axis].range.value(unit_value));
        if factor.is_numeric() {
            factor.nearest(if self.order[axis].1.is_some() { number.exp() } else { number })
        } else {
            unit_value
        }
    }

    /// From rows of the space's own values, end to end.
    pub(super) fn unit_values(&self, rows: &[f64]) -> Vec<f64> {
        rows.chunks_exact(self.axes.len())
            .flat_map(|row| (0..row.len()).map(|axis| self.unit_value(axis, row[self.order[axis].0])))
            .collect()
    }

    /// The number of rows that can be had.
    pub(super) fn size(&self) -> usize {
        self.cloud.as_ref().map_or(MOST_ROWS, |cloud| cloud.len() / self.axes.len())
    }

    /// Some of the rows that stand for it.
    pub(super) fn rows(&self, rows: Range<usize>) -> Vec<f64> {
        match &self.cloud {
            Some(cloud) => cloud[rows.start * self.axes.len()..rows.end * self.axes.len()].into(),
            None => self.drawn(1, rows),
        }
    }

    /// For independent factors: some points of a sequence, each of which is so many `copies` of a row, independent of
    /// each other.
    pub(super) fn drawn(&self, copies: usize, points: Range<usize>) -> Vec<f64> {
        let (dim, end) = (self.axes.len(), points.end);
        let sequence = Sequence::new(copies * dim, 0);
        let job = |first: usize| {
            let mut rows = Vec::new();
            sequence.for_each(first..end.min(first + JOB), |point| {
                rows.extend(
                    point
                        .iter()
                        .zip((0..dim).cycle())
                        .map(|(&uniform, axis)| self.unit_value(axis, self.factor(axis).quantile(uniform))),
                );
            });
            rows
        };
        par_map(points.step_by(JOB), job).concat()
    }
}
