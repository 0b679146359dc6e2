//! The value of every prefix of a sequence.

use std::ops::RangeInclusive;

use super::job::Job;
use super::method::evaluation_work;
use crate::base::meter::Meter;
use crate::base::threads::par_map;
use crate::measure::squares::cube::CubeSquare;
use crate::measure::value::Value;
use crate::problem::Measure;
use crate::space::points::PointSet;

/// The share of the work that goes to searches for a bad box, in the prefixes that are too long for more.
const HUNT_SHARE: f64 = 0.5;
/// The least work of such a search, for each coordinate.
const SHORTEST_HUNT: f64 = 1000.0;
/// An exact evaluation is given up after this many times the work that it should take.
const OVERRUN: f64 = 4.0;
/// Threads take so many prefixes each between two looks at the work that is left.
const BATCH: usize = 4;
/// Far more than the rounding of a value.
const ROUNDING: f64 = 1e-13;

/// From the first point on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prefixes {
    pub(crate) values: Vec<Value>,
    /// Whether each was looked at. The intervals of the others follow from their neighbours'.
    is_seen: Vec<bool>,
}

impl Prefixes {
    /// About the work of all exact values of these `sizes`.
    pub(crate) fn work(sizes: RangeInclusive<usize>, dim: usize, measure: Measure) -> f64 {
        let shortest = if measure.is_mean_square() { *sizes.end() } else { *sizes.start() };
        (shortest..=*sizes.end()).map(|size| evaluation_work(size, dim, measure)).sum()
    }

    /// Evaluates those from the `shortest` on with about this much `work`, on one thread or on rayon's.
    pub(crate) fn new(
        points: &PointSet,
        measure: Measure,
        shortest: usize,
        (work, is_threaded): (f64, bool),
        meter: &mut Meter<'_>,
    ) -> Self {
        let (n, dim, stop) = (points.n(), points.dim(), meter.stop());
        if let Some(kernel) = measure.kernel() {
            let square = CubeSquare::new(points, kernel);
            let pieces = mapped(is_threaded, 0..square.pieces(), |piece| square.piece(piece));
            meter.spend(CubeSquare::work(n, dim) as usize);
            return Self {
                values: square.roots(&pieces).into_iter().map(Value::Exact).collect(),
                is_seen: vec![true; n],
            };
        }
        let expected = |size: usize| evaluation_work(size, dim, measure);
        let evaluate = |size: usize, hunt_work: Option<f64>| {
            let prefix = points.prefix(size);
            let mut job = Job::new(&prefix, measure, stop);
            job.progress.allowance = work.max(OVERRUN * expected(size));
            match hunt_work.filter(|&hunt_work| hunt_work < expected(size) / 2.0) {
                _ if stop.is_raised() => {}
                Some(hunt_work) => (job.bound_by_margins(), job.hunt(hunt_work)).1,
                None => job.run(),
            }
            (job.value(), job.progress.work())
        };
        let (mut found, mut left) = (Self { values: vec![Value::Between(0.0, 1.0); n], is_seen: vec![false; n] }, work);
        let mut record = |sizes: &[usize], hunt_work: Option<f64>| {
            let sizes = Vec::from_iter(sizes.iter().copied().filter(|size| found.values[size - 1].exact().is_none()));
            let values = mapped(is_threaded, &sizes, |&size| evaluate(size, hunt_work));
            sizes.iter().zip(&values).for_each(|(size, value)| found.narrow(size - 1, value.0));
            values.iter().map(|value| value.1).sum::<f64>()
        };
        let exact_share = if Self::work(shortest..=n, dim, measure) <= work { 1.0 } else { 1.0 - HUNT_SHARE };
        let sums = (shortest..=n).scan(0.0, |sum, size| Some(*sum + expected(size)).inspect(|next| *sum = *next));
        let long = shortest + sums.take_while(|&sum| sum <= exact_share * work).count()..n + 1;
        let hunts = ((HUNT_SHARE * work / (SHORTEST_HUNT * (n * dim) as f64)) as usize).clamp(1, long.len().max(1));
        let hunted = Vec::from_iter(long.clone().rev().step_by(long.len().div_ceil(hunts).max(1)));
        left -= record(&hunted, Some(HUNT_SHARE * work / hunts as f64));
        // The whole set comes first, if it can be afforded.
        let whole = (expected(n) <= exact_share * work).then_some(n);
        let sizes = Vec::from_iter(whole.into_iter().chain(shortest..n));
        for batch in sizes.chunks(if is_threaded { BATCH * rayon::current_num_threads() } else { 1 }) {
            let is_owed = |size: &usize| *size < long.start || Some(*size) == whole;
            let batch = Vec::from_iter(
                batch.iter().copied().filter(|size| is_owed(size) || expected(*size) * batch.len() as f64 <= left),
            );
            left -= record(&batch, None);
        }
        meter.spend((work - left) as usize);
        found.propagate();
        found
    }

    fn narrow(&mut self, at: usize, value: Value) {
        let known = self.values[at];
        self.is_seen[at] |= value.at_least() > 0.0;
        self.values[at] = match (known, value) {
            (Value::Exact(exact), _) | (_, Value::Exact(exact)) => Value::Exact(exact),
            _ => Value::Between(known.at_least().max(value.at_least()), known.at_most().min(value.at_most())),
        };
    }

    /// One more point changes no box's count less k times its volume by more than 1.
    fn propagate(&mut self) {
        let (n, is_seen) = (self.values.len(), self.is_seen.clone());
        for (from, to) in (1..n).map(|at| (at - 1, at)).chain((1..n).rev().map(|at| (at, at - 1))) {
            let moved =
                |end: f64, change: f64| (end * (from + 1) as f64 + change) / (to + 1) as f64 + change * ROUNDING;
            self.narrow(
                to,
                Value::Between(moved(self.values[from].at_least(), -1.0), moved(self.values[from].at_most(), 1.0)),
            );
        }
        self.is_seen = is_seen;
    }

    /// With what `other` knows of the same points.
    pub(crate) fn merged(mut self, other: &Self) -> Self {
        let is_seen = self.is_seen.iter().zip(&other.is_seen).map(|(a, b)| *a || *b).collect();
        other.values.iter().enumerate().for_each(|(at, &value)| self.narrow(at, value));
        Self { is_seen, ..self }
    }

    /// The size k of each that was looked at, and k times its value or the lower end of that.
    pub(crate) fn scaled(&self) -> impl Iterator<Item = (usize, f64)> {
        let seen = self.values.iter().zip(1..).filter(|(_, size)| self.is_seen[size - 1]);
        seen.map(|(value, size)| (size, size as f64 * value.figure()))
    }

    /// The mean of k·D/n from the `shortest` on. A prefix that was looked at stands for the gap before it.
    pub(crate) fn score(&self, shortest: usize) -> f64 {
        let (n, mut before, mut sum) = (self.values.len(), shortest - 1, 0.0);
        for (size, _) in self.scaled().filter(|seen| seen.0 >= shortest) {
            (before, sum) =
                (size, sum + (size - before) as f64 * (size as f64 / n as f64) * self.values[size - 1].figure());
        }
        sum / (n + 1 - shortest) as f64
    }
}

fn mapped<I: Send, T: Send>(
    is_threaded: bool,
    items: impl IntoIterator<Item = I>,
    job: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    if is_threaded { par_map(items, job) } else { items.into_iter().map(job).collect() }
}
