//! Runs and results in terms that have no units: each value is a *share* of its range.

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::warp::Warp;
use crate::base::threads::par_map;

/// Shares are rounded to one part in this many. A change of units moves only their last digits, and so nearly always
/// changes nothing.
const GRID: f64 = (1_u64 << 32) as f64;
/// What thousands of shares give together would show even one such change, so it is rounded to one part in this many.
const COARSE_GRID: f64 = 4096.0;
/// The rows of a cloud that show how a factor is distributed.
const SHOWN: usize = 4096;
/// A row is far if its distance from the runs is this many times the usual distance to a neighbour.
const FAR_RATIO: f64 = 1.5;
/// The usual distance is that within which this fraction of the runs have one.
const USUAL_QUANTILE: f64 = 0.9;
/// A distribution alone suggests no bend beyond this.
const MOST_BEND: f64 = 12.0;

pub(crate) fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64
}

/// The least value of something, and how far the greatest lies above it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range(pub(crate) f64, pub(crate) f64);

impl Range {
    pub(crate) fn of(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        Self(low, if high > low { high - low } else { 1.0 })
    }

    pub(crate) fn unit_value(self, value: f64) -> f64 {
        ((value - self.0) / self.1 * GRID).round_ties_even() / GRID
    }

    pub(crate) fn value(self, unit_value: f64) -> f64 {
        self.0 + self.1 * unit_value
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    /// Words have no order. Each keeps its place in the list as its share.
    pub(crate) is_words: bool,
    pub(crate) range: Range,
    /// The bend that makes the factor's distribution about symmetric, and its standard deviation then.
    pub(super) bend: f64,
    pub(super) spread: f64,
}

impl Axis {
    /// From its values in a `cloud`, and in the `runs`.
    pub(crate) fn new(
        is_words: bool,
        cloud: impl Iterator<Item = f64> + Clone,
        runs: impl Iterator<Item = f64>,
    ) -> Self {
        if is_words {
            return Self { is_words, range: Range(0.0, 1.0), bend: 0.0, spread: 0.5 };
        }
        let range = Range::of(cloud.clone().chain(runs));
        let mut unit_values = Vec::from_iter(cloud.take(SHOWN).map(|value| range.unit_value(value)));
        unit_values.sort_by(f64::total_cmp);
        let (count, median) = (
            unit_values.len() as f64,
            unit_values[(unit_values.len() - 1) / 2].midpoint(unit_values[unit_values.len() / 2]),
        );
        let is_inside = unit_values[0] < median && median < unit_values[unit_values.len() - 1];
        let bend = if is_inside { Warp::centring(median).clamp(-MOST_BEND, MOST_BEND) } else { 0.0 };
        let places = unit_values.iter().map(|&unit_value| Warp::new(bend).at(unit_value));
        let mean = places.clone().sum::<f64>() / count;
        let spread = (places.map(|place| (place - mean).powi(2)).sum::<f64>() / count).sqrt();
        let [bend, spread] = [bend, spread.max(0.02)].map(|value| (value * COARSE_GRID).round() / COARSE_GRID);
        Self { is_words, range, bend, spread }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Data {
    pub(crate) axes: Vec<Axis>,
    /// End to end.
    pub(crate) rows: Vec<f64>,
    pub(crate) results: Vec<f64>,
    /// The variance that taking the means of repeated rows has removed from the results.
    pub(crate) scatter: f64,
    pub(super) has_repeats: bool,
    /// For each run: 1 if its latent value is only known to lie above its [bound](Self::bound), −1 if below, and
    /// otherwise 0.
    pub(crate) sides: Vec<f64>,
    /// What the results were rounded to, or 0.
    pub(super) step: f64,
}

impl Data {
    /// From each run's shares and its result. Repeated rows become one, since each would otherwise predict its twin and
    /// make the model look better than it is. The rows are shuffled in a way that owes nothing to the order that they
    /// came in.
    pub(crate) fn new(axes: Vec<Axis>, mut runs: Vec<(Vec<f64>, f64)>) -> Self {
        runs.sort_by(|a, b| a.partial_cmp(b).expect("shares are numbers"));
        let mut groups = Vec::from_iter(runs.chunk_by(|a, b| a.0 == b.0));
        groups.shuffle(&mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0));
        let (mut results, mut squares, mut removed) = (Vec::new(), 0.0, 0.0);
        for group in &groups {
            let count = group.len() as f64;
            let mean = group[0].1 + group.iter().map(|run| run.1 - group[0].1).sum::<f64>() / count;
            squares += group.iter().map(|run| (run.1 - mean).powi(2)).sum::<f64>();
            removed += (1.0 - count.recip()) / groups.len() as f64;
            results.push(mean);
        }
        let rows = groups.iter().flat_map(|group| &group[0].0).copied().collect();
        let (repeats, sides) = (runs.len() - groups.len(), vec![0.0; groups.len()]);
        let scatter = removed * squares / repeats.max(1) as f64;
        Self { axes, rows, results, scatter, has_repeats: repeats > 0, sides, step: 0.0 }
    }

    /// The same, where a result at one of these `ends` says only that the latent value lies beyond it.
    pub(super) fn censored(&self, ends: [f64; 2], step: f64) -> Self {
        let side = |&result: &f64| f64::from(result >= ends[1]) - f64::from(result <= ends[0]);
        Self { sides: self.results.iter().map(side).collect(), step, ..self.clone() }
    }

    pub(super) fn is_censored(&self) -> bool {
        self.sides.iter().any(|&side| side != 0.0)
    }

    /// The result of a run, or if that is censored, the value from which on it would have been another.
    pub(super) fn bound(&self, at: usize) -> f64 {
        self.results[at] - self.sides[at] * self.step / 2.0
    }

    /// How far the result of a run lies above a `guess` at its latent value.
    pub(crate) fn miss(&self, at: usize, guess: f64) -> f64 {
        if self.sides[at] * (guess - self.bound(at)) > 0.0 { 0.0 } else { self.results[at] - guess }
    }

    pub(crate) fn n(&self) -> usize {
        self.results.len()
    }

    pub(crate) fn row(&self, at: usize) -> &[f64] {
        &self.rows[at * self.axes.len()..][..self.axes.len()]
    }

    /// The runs whose numbers are `wanted`.
    pub(super) fn part(&self, wanted: impl Fn(usize) -> bool) -> Self {
        let chosen = (0..self.n()).filter(|&at| wanted(at));
        let rows = chosen.clone().flat_map(|at| self.row(at)).copied().collect();
        let (results, sides) = chosen.map(|at| (self.results[at], self.sides[at])).unzip();
        Self { axes: self.axes.clone(), rows, results, sides, ..*self }
    }

    /// For each of `rows`, whether it is much further from every run than the runs are from their own nearest
    /// neighbours.
    pub(crate) fn are_far(&self, rows: &[f64]) -> Vec<bool> {
        let standard = |row: &[f64]| {
            let place = |(&unit_value, axis): (&f64, &Axis)| if axis.is_words { unit_value } else { Warp::new(axis.bend).at(unit_value) } / axis.spread;
            Vec::from_iter(row.iter().zip(&self.axes).map(place))
        };
        let square = |((a, b), axis): ((&f64, &f64), &Axis)| {
            (a - b).abs().min(if axis.is_words { axis.spread.recip() } else { f64::MAX }).powi(2)
        };
        let runs = Vec::from_iter(self.rows.chunks_exact(self.axes.len()).map(standard));
        let nearest = |row: &[f64], except: usize| {
            let others = runs.iter().enumerate().filter(|run| run.0 != except);
            others.map(|(_, run)| run.iter().zip(row).zip(&self.axes).map(square).sum()).fold(f64::MAX, f64::min)
        };
        let mut usual = par_map(runs.iter().enumerate(), |(at, run)| nearest(run, at));
        usual.sort_by(f64::total_cmp);
        let most =
            if self.n() > 1 { FAR_RATIO * FAR_RATIO * usual[(USUAL_QUANTILE * self.n() as f64) as usize] } else { 0.0 };
        par_map(rows.chunks(self.axes.len()), |row| nearest(&standard(row), usize::MAX) > most)
    }

    /// The shares at which the density of the results is judged, which a censored one has none of. Many equal results
    /// at an end would have an infinite one under a large bend, so they count as if they lay halfway to the next.
    pub(super) fn judged_unit_values(&self) -> Vec<f64> {
        let inner = |end: f64| {
            let gaps = self.results.iter().map(|unit_value| (unit_value - end).abs());
            let is_tied = gaps.clone().filter(|&gap| gap == 0.0).count() > 1;
            if is_tied { gaps.filter(|&gap| gap > 0.0).fold(1.0, f64::min) / 2.0 } else { 0.0 }
        };
        let (low, high) = (inner(0.0), 1.0 - inner(1.0));
        self.results.iter().zip(&self.sides).filter(|run| *run.1 == 0.0).map(|run| run.0.clamp(low, high)).collect()
    }
}
