//! What a search under `moments` is to find.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use crate::base::error::Result;
use crate::measure::squares::Moments;
use crate::problem::Problem;
use crate::space::points::PointSet;

/// A row's share of the cloud is right to about this share of a run.
const SHARE_NOISE: f64 = 0.02;

/// The rows of a discrete space that are likely enough for more than one run, by their bits, each with the most runs
/// that it may get.
pub(super) struct Repeats(pub(super) Vec<(Vec<u64>, usize)>);

pub(super) fn bits(row: &[f64]) -> Vec<u64> {
    row.iter().map(|value| value.to_bits()).collect()
}

impl Repeats {
    pub(super) fn new(task: &Task, cloud: &[f64]) -> Self {
        let (space, mut counts) = (task.problem.space(), HashMap::<_, f64>::new());
        if space.axes().all(|factor| factor.levels().is_some()) {
            let each = (task.problem.n() * space.dim()) as f64 / cloud.len() as f64;
            cloud.chunks_exact(space.dim()).for_each(|row| *counts.entry(bits(row)).or_default() += each);
        }
        let most = counts.into_iter().map(|(row, runs)| (row, (runs - SHARE_NOISE).ceil() as usize));
        let mut repeats: Vec<_> = most.filter(|row| row.1 > 1).collect();
        repeats.sort_unstable();
        Self(repeats)
    }
}

pub(crate) struct Task {
    /// As the caller gave it.
    pub(super) whole: Problem,
    /// Without the kept rows that lie outside the space. New rows would crowd to the far side to make up for those.
    pub(super) problem: Problem,
    pub(crate) moments: Arc<Moments>,
    /// The rows of a design to start from.
    pub(super) start: Option<Vec<f64>>,
    /// Once it is known, whether the threads share each step.
    pub(super) is_shared: OnceLock<bool>,
    pub(super) repeats: OnceLock<Repeats>,
}

impl Task {
    /// # Errors
    /// If the space is empty.
    pub(crate) fn new(whole: &Problem, start: Option<&PointSet>) -> Result<Self> {
        let problem = whole.without_outliers();
        let start = start.map(|start| {
            let rows = whole.space().rows(&whole.led_by_kept(start));
            [problem.kept_values(), &rows[whole.kept_values().len()..]].concat()
        });
        let moments = Moments::new(whole.space(), whole.n())?.into();
        Ok(Self { whole: whole.clone(), problem, moments, start, is_shared: OnceLock::new(), repeats: OnceLock::new() })
    }

    /// The rows that come first in the search.
    pub(super) fn kept(&self) -> &[f64] {
        self.problem.kept_values()
    }
}
