//! What the figures would be if runs had failed because of their results.

use super::counting::Tally;
use super::findings::Figure;
use super::statistic::{Sample, Statistic, quantile};
use crate::study::model::outcomes::Outcomes;

/// Failures are suspect if the ranks of their predictions lie this many standard deviations from where chance would put
/// them.
const SUSPECT: f64 = 2.5;

pub(super) struct Failed<'a> {
    /// The rising results of the other runs.
    known: &'a [f64],
    count: usize,
    /// The results that a model predicts for the failed runs, if there is one.
    predicted: Vec<f64>,
    outcomes: &'a Outcomes,
}

impl<'a> Failed<'a> {
    pub(super) fn new(known: &'a [f64], count: usize, predicted: Vec<f64>, outcomes: &'a Outcomes) -> Self {
        Self { known, count, predicted, outcomes }
    }

    /// 1 if they lie where the highest results are expected, and −1 if where the lowest are, by Mann and Whitney's
    /// test.
    pub(super) fn suspect_side(&self) -> Option<f64> {
        let order = |value: &f64| {
            self.known.iter().map(|other| f64::from(value > other) - f64::from(value < other)).sum::<f64>()
        };
        let (failed, known) = (self.predicted.len() as f64, self.known.len() as f64);
        let score =
            self.predicted.iter().map(order).sum::<f64>() / (failed * known * (failed + known + 1.0) / 3.0).sqrt();
        (score.abs() > SUSPECT).then_some(score.signum())
    }

    /// How far a statistic moves if they all lay on one `side` of the results: beyond any limit, and otherwise as far
    /// beyond the last result as that is from the median.
    fn shift(&self, statistic: Statistic, side: f64) -> f64 {
        let extreme = match statistic {
            Statistic::Chance { .. } => side * f64::MAX,
            _ => 2.0 * quantile(self.known, side) - quantile(self.known, 0.5),
        };
        let with = |failed: &[f64]| {
            Tally::new(Sample::even(&[self.known, failed].concat()), usize::MAX, self.outcomes).value(statistic)
        };
        with(&vec![self.outcomes.result(extreme); self.count]) - with(&self.predicted)
    }

    /// The interval allows for failures on the side that is `suspect`.
    pub(super) fn allowed_for(&self, figure: Figure, statistic: Statistic, suspect: Option<f64>) -> Figure {
        if self.count == 0 {
            return figure;
        }
        let [low, high] = [-1.0, 1.0].map(|side| self.shift(statistic, side));
        let shift = suspect.map_or(0.0, |side| if side > 0.0 { high } else { low });
        Figure {
            interval: figure.interval.map(|[low, high]| [low + shift.min(0.0), high + shift.max(0.0)]),
            with_failed: Some([figure.value + low.min(high).min(0.0), figure.value + low.max(high).max(0.0)]),
            ..figure
        }
    }
}
