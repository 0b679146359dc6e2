//! What the user should do about the runs, in words.

use crate::study::model::data::{Data, variance};

/// With fewer different runs than this there is no interval.
const FEWEST_RUNS: usize = 8;
/// Nor is there with fewer than this beyond the factors.
const FEWEST_SPARE_RUNS: usize = 4;
/// With fewer than this for each factor there is a warning.
const FEW_RUNS_PER_FACTOR: usize = 5;
/// So there is with fewer than this in all.
const FEW_RUNS: usize = 15;
/// A run stands out if its squared miss is this fraction of them all.
const OUTLYING_FRACTION: f64 = 0.7;
/// It must also be missed by this many standard deviations of the other results.
const OUTLYING_DEVIATIONS: f64 = 3.0;
/// A figure rests on no run if fewer than this are expected beyond it.
pub(super) const TAIL_RUNS: f64 = 0.05;

/// Why the runs support no interval at all, if they do not.
pub(super) fn no_intervals(data: &Data, used: usize) -> Option<String> {
    let (n, dim) = (data.n(), data.axes.len());
    let needed = FEWEST_RUNS.max(dim + FEWEST_SPARE_RUNS);
    if n >= needed && data.scatter == 0.0 && data.results.iter().all(|&result| result == data.results[0]) {
        let unseen = 100.0 * (1.0 - 0.05_f64.powf(1.0 / n as f64));
        return Some(format!(
            "all {used} results are equal, which supports no interval: check that the factors reached the runs. Up to {unseen:.1}% of the space may still give another"
        ));
    }
    (n < needed).then(|| {
        format!(
            "{n} different runs are too few for any interval, so every figure is a guess: {dim} factors need {needed}, and {} would be good",
            10 * dim
        )
    })
}

pub(super) fn few_runs(data: &Data) -> Option<String> {
    let (n, dim) = (data.n(), data.axes.len());
    (n < FEW_RUNS.max(FEW_RUNS_PER_FACTOR * dim)).then(|| {
        format!(
            "{n} different runs are few for {dim} factors, so the model may have missed an effect: add runs, up to about {}",
            FEW_RUNS.max(10 * dim)
        )
    })
}

/// The run whose result is far from all that the others suggest, given their `guesses` at each.
pub(super) fn outlier(data: &Data, guesses: &[f64]) -> Option<usize> {
    let square = |at: usize| (data.results[at] - guesses[at]).powi(2);
    let worst = (0..data.n()).max_by(|&a, &b| square(a).total_cmp(&square(b)))?;
    let others = variance(&[&data.results[..worst], &data.results[worst + 1..]].concat());
    let is_outlying = square(worst)
        > (OUTLYING_FRACTION * (0..data.n()).map(square).sum::<f64>()).max(OUTLYING_DEVIATIONS.powi(2) * others);
    (is_outlying && others > 0.0).then_some(worst)
}
