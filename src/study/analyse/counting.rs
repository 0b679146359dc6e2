//! The figures of the results themselves, with the intervals that as many random runs would give them.

use super::findings::Figure;
use super::statistic::{Sample, Statistic};
use crate::study::model::outcomes::Outcomes;

/// The normal score of the ends of a 95% interval.
const SCORE: f64 = 1.96;

pub(super) struct Tally<'a> {
    results: Sample,
    /// The number of random runs that they are worth.
    runs: f64,
    outcomes: &'a Outcomes,
}

impl<'a> Tally<'a> {
    /// They are worth at `most` so many runs.
    pub(super) fn new(results: Sample, most: usize, outcomes: &'a Outcomes) -> Self {
        Self {
            runs: results.0.iter().map(|run| run.1 * run.1).sum::<f64>().recip().min(most as f64),
            results,
            outcomes,
        }
    }

    /// A quantile lies between the two nearest results, as Hazen's does.
    pub(super) fn value(&self, statistic: Statistic) -> f64 {
        self.results.value(statistic, 0.5 / self.results.0.len() as f64, self.outcomes)
    }

    /// How far the results reach beyond the last run on one `side`, if their tail is exponential, where that share
    /// `tail` of them is left.
    fn beyond(&self, side: f64, tail: f64) -> f64 {
        let (last, reach) = (f64::from(side > 0.0), 0.5 / self.runs.sqrt());
        let outer = self.results.mean_around(last, reach, |value| self.outcomes.closed(value));
        let scale = side * (outer - self.value(Statistic::Quantile(last - side * 2.0 * reach)));
        // In one of 40 studies the last run leaves ln 40 runs' shares beyond it.
        SCORE * scale.max(0.0) * (40_f64.ln() / (self.runs * tail)).ln().max(0.0)
    }

    pub(super) fn figure(&self, statistic: Statistic) -> Figure {
        let (value, runs) = (self.value(statistic), self.runs);
        let (mean, deviation) = (self.value(Statistic::Mean), self.value(Statistic::Deviation).max(1e-12));
        let moment = |middle: f64, power: i32| self.results.mean(|result| ((result - middle) / deviation).powi(power));
        let interval = match statistic {
            // Student's, with Johnson's allowance for skewness on the long side.
            Statistic::Mean => {
                let error = deviation / (runs - 1.0).max(0.1).sqrt();
                let lean = moment(mean, 3) * (2.0 * SCORE * SCORE + 1.0) / (6.0 * runs.sqrt());
                let reach = SCORE + (SCORE.powi(3) + SCORE) / (4.0 * runs);
                [value + error * (lean.min(0.0) - reach), value + error * (lean.max(0.0) + reach)]
            }
            // Bonett's, whose kurtosis is about a trimmed mean.
            Statistic::Deviation => {
                let trimmed = self.results.mean_around(0.5, 0.5 - 0.5 / (runs - 4.0).max(2.0).sqrt(), |result| result);
                let (growth, kurtosis, skewness) =
                    (runs / (runs - SCORE).max(0.1), moment(trimmed, 4), moment(mean, 3));
                // Runs seldom show a long tail. So the upper end allows for a gamma distribution that is more skewed.
                let has_tail = self.outcomes.ends()[usize::from(skewness > 0.0)].is_infinite();
                let of_gamma = 3.0 + 1.5 * (skewness * (1.0 + SCORE * (6.0 / runs).sqrt())).powi(2);
                let most = if has_tail && self.outcomes.jumps.is_empty() { kurtosis.max(of_gamma) } else { kurtosis };
                [(-SCORE, kurtosis), (SCORE, most)].map(|(score, kurtosis)| {
                    let error = growth * ((kurtosis - 1.0 + 3.0 / runs) / (runs - 1.0).max(0.1)).sqrt();
                    value * (growth * (score * error).exp()).sqrt()
                })
            }
            // From the binomial distribution of the number of results below it.
            Statistic::Quantile(fraction) => [-1.0, 1.0].map(|side| {
                let lean = (1.0 - 2.0 * fraction) * (SCORE * SCORE - 1.0) / (6.0 * runs);
                let end = fraction + lean + side * SCORE * (fraction * (1.0 - fraction) / runs).sqrt();
                let rounding = 0.49 * self.outcomes.step.unwrap_or(0.0);
                self.value(Statistic::Quantile(end))
                    + side * (self.beyond(side, 0.5 + side * (0.5 - fraction)) + rounding)
            }),
            // Wilson's.
            Statistic::Chance { .. } => [-SCORE, SCORE].map(|score| {
                let spread = (value * (1.0 - value) * runs + score * score / 4.0).max(0.0).sqrt();
                (value * runs + score * score / 2.0 + score * spread) / (runs + score * score)
            }),
        };
        Figure::between(value, interval)
    }
}

/// One figure from the `modelled` and the `counted` one, weighed by their precisions. A good design has only this share
/// `evenness` of the error of random runs. The interval is never wider than the counted one, and keeps at least the
/// fraction `untested` of that one's reach on each side.
pub(super) fn weighed(modelled: Figure, counted: Figure, evenness: f64, untested: f64) -> Figure {
    let (Some(ours), Some(other)) = (modelled.interval, counted.interval) else { return counted };
    let [own_width, other_width] = [ours, other].map(|[low, high]| high - low);
    let trust = if own_width > 0.0 { 1.0 / (1.0 + (own_width / (evenness * other_width)).powi(2)) } else { 1.0 };
    let mixed = |ours: f64, other: f64| other + trust * (ours - other);
    // Both come from the same runs, so their errors do not cancel.
    let ends = if own_width < other_width { [0, 1].map(|end| mixed(ours[end], other[end])) } else { other };
    let value = mixed(modelled.value, counted.value);
    let [low, high] = other.map(|end| value + untested * (end - counted.value));
    Figure::between(value, [ends[0].min(low), ends[1].max(high)])
}
