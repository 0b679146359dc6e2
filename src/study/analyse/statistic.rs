//! The figures that are asked for, and their values in a sample. All is in shares of the results' range.

use rayon::prelude::*;

use crate::study::model::outcomes::Outcomes;

#[derive(Clone, Copy)]
pub(super) enum Statistic {
    Mean,
    Deviation,
    /// From 0 to 1.
    Quantile(f64),
    /// That of passing a latent threshold: upwards if the side is 1, and downwards if it is −1.
    Chance {
        threshold: f64,
        side: f64,
    },
}

pub(super) fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.par_sort_unstable_by(f64::total_cmp);
    values
}

/// Of rising values, each of which lies in the middle of its own equal share.
pub(super) fn quantile(sorted: &[f64], fraction: f64) -> f64 {
    let place = (fraction * sorted.len() as f64 - 0.5).clamp(0.0, sorted.len() as f64 - 1.0);
    sorted[place as usize] + place.fract() * (sorted[place.ceil() as usize] - sorted[place as usize])
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Rising values, each with its weight. The weights add up to 1.
pub(super) struct Sample(pub(super) Vec<(f64, f64)>);

impl Sample {
    pub(super) fn new(values: &[f64], weights: &[f64]) -> Self {
        let mut all = Vec::from_iter(values.iter().copied().zip(weights.iter().copied()));
        all.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self(all)
    }

    pub(super) fn even(values: &[f64]) -> Self {
        Self::new(values, &vec![1.0 / values.len() as f64; values.len()])
    }

    pub(super) fn mean(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().map(|&(value, weight)| function(value) * weight).sum()
    }

    /// Likewise over the part that lies within `reach` of a `share`, or between that and the nearer end.
    pub(super) fn mean_around(&self, fraction: f64, reach: f64, function: impl Fn(f64) -> f64) -> f64 {
        let (fraction, mut below) = (fraction.clamp(reach, 1.0 - reach), 0.0);
        let part = |&(value, weight): &(f64, f64)| {
            below += weight;
            function(value) * (below.min(fraction + reach) - (below - weight).max(fraction - reach)).max(0.0)
        };
        self.0.iter().map(part).sum::<f64>() / (2.0 * reach)
    }

    /// The values are latent ones. A quantile is their mean within `reach` of its share, on the scale on which jumps
    /// are closed.
    pub(super) fn value(&self, statistic: Statistic, reach: f64, outcomes: &Outcomes) -> f64 {
        let mean = || self.mean(|value| outcomes.result(value));
        match statistic {
            Statistic::Mean => mean(),
            Statistic::Deviation => {
                let mean = mean();
                self.mean(|value| (outcomes.result(value) - mean).powi(2)).sqrt()
            }
            Statistic::Quantile(fraction) => self.mean_around(fraction, reach, |value| outcomes.closed(value)),
            Statistic::Chance { threshold, side } => self.mean(|value| f64::from(side * (value - threshold) > 0.0)),
        }
    }
}
