//! The distribution of a response over the space, and the doubt in each of its figures. All is in shares of the
//! results' range.
//!
//! A figure is that of the model's predictions over a large cloud. Draws of the model on a small cloud give it its
//! doubt, and show what the part that the model cannot predict adds to it.

use rand::SeedableRng;

use super::domain::Domain;
use super::findings::Figure;
use super::statistic::{Sample, Statistic, mean, quantile, sorted};
use crate::base::algebra::dot;
use crate::base::sort::order_of;
use crate::base::threads::par_map;
use crate::space::Support;
use crate::study::model::data::{Data, variance};
use crate::study::model::effort::{Effort, Step};
use crate::study::model::outcomes::Outcomes;
use crate::study::model::{Draws, Model};

/// The rows that are predicted at a time, which is also the fewest. The small cloud is chosen from the first such rows.
const CHUNK: usize = 1 << 13;
const CHUNKS_AT_ONCE: usize = 4;
const SMALL: usize = 448;
/// The large cloud has this many rows over the model's relative error, which keeps its own error the smaller.
const ROWS_FOR_ERROR: f64 = 4000.0;
/// Kernels on one axis that one pass over a cloud may take for each run.
const WORK_PER_RUN: usize = 6_000_000;
/// It may take as many as for this many runs at least.
const FEWEST_RUNS_CHARGED: usize = 100;
/// The large cloud's error comes from the spread of so many parts of it.
const PARTS: usize = 8;
/// A percentile of the small cloud is a mean over this share of the nearer tail on each side, so that its grain does
/// not count as doubt.
const WINDOW: f64 = 0.3;
/// A percentile of the large cloud has about this share of the error that as many random rows would give it. It is
/// smoothed over this share of the nearer tail.
const GRAIN: f64 = 0.6;
const SMOOTHING: f64 = 0.1;
/// The misses that count for a percentile are those of the runs within about this many ranks of it, as a share of all.
const NEARBY: f64 = 0.2;
/// A process is too sure of itself. Its doubt is multiplied by this, and by its stretch.
pub(super) const CAUTION: f64 = 1.1;
/// The error of a mean of the runs' misses counts so many times for the mean, and for any other figure.
const MISSES: [f64; 2] = [0.5, 0.9];
/// With fewer runs than this beyond a percentile, they hardly test the model there. Its standard error then grows by
/// the root of that ratio.
const THIN_TAIL: f64 = 3.0;
/// It grows by no more than this factor.
const MOST_TAIL_GROWTH: f64 = 2.0;
/// This share of the difference between the anchor's figure and the blend's counts as doubt.
const DISAGREEMENT: f64 = 0.5;
/// The error of a cloud that follows rules, in standard deviations.
const CLOUD_ERROR: f64 = 5e-4;
/// Likewise that of a table of quantiles.
const QUANTILE_TABLE_ERROR: f64 = 2e-5;

/// The most rows of a cloud that a model can predict in a usual time.
pub(super) fn affordable_rows(model: &Model, data: &Data) -> usize {
    WORK_PER_RUN * data.n().max(FEWEST_RUNS_CHARGED) / model.work(data.axes.len())
}

/// A process on the small cloud: its means, and then each draw.
type Sorted = Vec<Sample>;

pub(super) struct Spread<'a> {
    model: &'a Model,
    data: &'a Data,
    pub(super) outcomes: &'a Outcomes,
    /// The first rows of the large cloud, and the results that are predicted there.
    pub(super) first: (Vec<f64>, Vec<f64>),
    /// All latent predictions. Then the mean and the standard deviation of their results, and those of each part unless
    /// they are of the whole space.
    sorted: Vec<f64>,
    pub(super) moments: [f64; 2],
    parts: Vec<[f64; 2]>,
    cloud_error: f64,
    /// The rows of the small cloud and their weights, and the anchor's draws there.
    pub(super) small: (Vec<f64>, Vec<f64>),
    pub(super) draws: Draws,
    blended: Sample,
    /// The leader's, unless that is the anchor.
    best_draws: Option<Draws>,
    anchor: Sorted,
    leader: Option<Sorted>,
    /// The share of the variance that the model misses in runs that it has not seen, apart from the scatter of repeats.
    pub(super) unexplained: f64,
    /// The standard deviation of the noise.
    pub(super) noise: f64,
}

impl<'a> Spread<'a> {
    /// `None` if rounding leaves the model no draws.
    pub(super) fn new(
        model: &'a Model,
        data: &'a Data,
        outcomes: &'a Outcomes,
        domain: &Domain,
        effort: &Effort<'_>,
    ) -> Option<Self> {
        let results = |latent: &[f64]| Vec::from_iter(latent.iter().map(|&value| outcomes.result(value)));
        let misses =
            Vec::from_iter(data.results.iter().zip(results(model.left_out())).map(|(result, guess)| result - guess));
        let (dim, unexplained) = (data.axes.len(), dot(&misses, &misses) / data.n() as f64 / variance(&data.results));
        let wanted = ((ROWS_FOR_ERROR / unexplained.sqrt()) as usize).min(affordable_rows(model, data)).max(CHUNK);
        let size = wanted.next_power_of_two().min(domain.size());
        let rows = domain.rows(0..size.min(CHUNK));
        let mut all = model.predict(&rows);
        let first = (rows, all.clone());
        while all.len() < size && effort.allows(Step::Predicting) {
            let (end, job) = (size.min(all.len() + CHUNKS_AT_ONCE * CHUNK), |first: usize| {
                model.predict(&domain.rows(first..size.min(first + CHUNK)))
            });
            all.extend(par_map((all.len()..end).step_by(CHUNK), job).concat());
        }
        // The small cloud has one row from each stratum of the predictions. The strata narrow towards the tails.
        let ranks = order_of(first.1.iter().copied());
        let edge = |at: usize| {
            ((1.0 - (std::f64::consts::PI * at as f64 / SMALL as f64).cos()) / 2.0 * ranks.len() as f64).round()
                as usize
        };
        let strata = (0..SMALL).map(|at| (edge(at), edge(at + 1))).filter(|(low, high)| low < high);
        let (chosen, weights): (Vec<usize>, Vec<f64>) =
            strata.map(|(low, high)| (ranks[low.midpoint(high)], (high - low) as f64 / ranks.len() as f64)).unzip();
        let small = Vec::from_iter(chosen.iter().flat_map(|row| &first.0[row * dim..][..dim]).copied());
        let all_draws =
            model.draws(&small, chosen.len(), 1.0, &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0))?;
        let samples = |draws: &Draws| -> Sorted {
            let column = |at: usize| if at == 0 { &draws.middle[..] } else { draws.with_noise.column(at - 1) };
            par_map(0..=draws.with_noise.columns(), |at| Sample::new(column(at), &weights))
        };
        let (anchor, leader) = (samples(&all_draws[0]), all_draws.get(1).map(samples));
        let last = &all_draws[all_draws.len() - 1];
        let squares = |draw: usize| {
            let pairs = last.with_noise.column(draw).iter().zip(last.without_noise.column(draw));
            dot(&Vec::from_iter(pairs.map(|(&a, &b)| (outcomes.result(a) - outcomes.result(b)).powi(2))), &weights)
        };
        let noise = mean(&Vec::from_iter((0..last.with_noise.columns()).map(squares))).sqrt();
        let (is_whole, cloud_error) = match domain.space.support() {
            Support::Independent => (false, QUANTILE_TABLE_ERROR),
            Support::Region(_) => (false, CLOUD_ERROR),
            Support::Candidates(_) => (domain.space.candidate_count() == Some(all.len()), 0.0),
        };
        let parts = all.chunks((all.len() / PARTS).max(1)).take(if is_whole { 0 } else { PARTS });
        let moments = |latent: &[f64]| {
            let results = results(latent);
            [mean(&results), variance(&results).sqrt()]
        };
        let (parts, moments, mut all_draws) = (par_map(parts, moments), moments(&all), all_draws.into_iter());
        Some(Self {
            blended: Sample::new(&Vec::from_iter(chosen.iter().map(|&row| first.1[row])), &weights),
            cloud_error: cloud_error * moments[1],
            sorted: sorted(all),
            small: (small, weights),
            draws: all_draws.next()?,
            best_draws: all_draws.next(),
            model,
            data,
            outcomes,
            moments,
            first: (first.0, results(&first.1)),
            parts,
            anchor,
            leader,
            unexplained,
            noise,
        })
    }

    /// The share of the variance that comes from beyond all results of the runs.
    pub(super) fn beyond(&self) -> f64 {
        let outside = self
            .sorted
            .iter()
            .map(|&latent| self.outcomes.result(latent))
            .filter(|result| !(0.0..=1.0).contains(result));
        let squares = outside.map(|result| (result - self.moments[0]).powi(2)).sum::<f64>();
        squares / (self.moments[1].powi(2) * self.sorted.len() as f64).max(f64::MIN_POSITIVE)
    }

    /// The fraction of the plain figures' uncertainty that no model can take away. It grows with what the model misses,
    /// and with the runs at a floor or a cap, which a wrong model fits as well as a right one.
    pub(super) fn untested(&self) -> f64 {
        let censored = self.data.sides.iter().filter(|&&side| side != 0.0).count() as f64 / self.data.n() as f64;
        MISSES[1] * self.unexplained.max(censored.powi(4) / 2.0).min(1.0).sqrt()
    }

    /// So many results that show the distribution, in rising order. Each has noise from one of the draws.
    pub(super) fn shown(&self, count: usize) -> Vec<f64> {
        let (samples, outcomes) = (self.leader.as_ref().unwrap_or(&self.anchor), self.outcomes);
        let result = |at: usize| {
            let (fraction, draw) = ((at as f64 + 0.5) / count as f64, &samples[1 + at % (samples.len() - 1)]);
            let [drawn, middle] =
                [draw, &samples[0]].map(|sample| sample.value(Statistic::Quantile(fraction), 1e-6, outcomes));
            outcomes.result(outcomes.opened(outcomes.closed(quantile(&self.sorted, fraction)) + drawn - middle))
        };
        sorted((0..count).map(result).collect())
    }

    /// The root mean square of the misses in the runs that bear on a statistic.
    fn missed(&self, statistic: Statistic) -> f64 {
        let (results, guesses, outcomes) = (&self.data.results, self.model.left_out(), self.outcomes);
        let runs = order_of((0..results.len()).map(|run| results[run] + guesses[run]));
        let weight = |rank: usize| match statistic {
            Statistic::Quantile(fraction) => {
                (-(((rank as f64 + 0.5) / runs.len() as f64 - fraction) / NEARBY).powi(2) / 2.0).exp()
            }
            _ => 1.0,
        };
        let seen = |value: f64| match statistic {
            Statistic::Mean | Statistic::Deviation => outcomes.result(value),
            Statistic::Quantile(_) => outcomes.closed(outcomes.result(value)),
            // A run that is just misplaced says little, unless the model is poor.
            Statistic::Chance { threshold, side } => {
                f64::from(side * (value - threshold) > 0.0) * self.unexplained.sqrt().min(1.0)
            }
        };
        let squares =
            runs.iter().enumerate().map(|(rank, &at)| weight(rank) * (seen(guesses[at]) - seen(results[at])).powi(2));
        (squares.sum::<f64>() / (0..runs.len()).map(weight).sum::<f64>()).sqrt()
    }

    fn of_small(&self, statistic: Statistic, sample: &Sample) -> f64 {
        let tail = if let Statistic::Quantile(fraction) = statistic { fraction.min(1.0 - fraction) } else { 0.0 };
        sample.value(statistic, WINDOW * tail, self.outcomes)
    }

    /// What the draws of a process add to a statistic of its means, and how far they usually differ. Long tails leave
    /// both alone.
    fn drawn(&self, statistic: Statistic, samples: &Sorted, draws: &Draws) -> (f64, f64) {
        let (best, all) = match statistic {
            Statistic::Chance { threshold, side } => self.chances(threshold, side, draws),
            _ => (
                self.of_small(statistic, &samples[0]),
                samples[1..].iter().map(|draw| self.of_small(statistic, draw)).collect(),
            ),
        };
        let middle = quantile(&sorted(all.as_chunks().0.iter().map(|&[a, b]| a.midpoint(b)).collect()), 0.5);
        let distance = all.iter().map(|best| (best - middle).abs()).sum::<f64>() / all.len() as f64;
        (middle - best, std::f64::consts::FRAC_PI_2.sqrt() * distance)
    }

    /// The share of the large cloud that passes a threshold, and that in each of the `draws`. A row of the small cloud
    /// stands for its stratum of the large one, and moves all of that by its own error.
    fn chances(&self, threshold: f64, side: f64, draws: &Draws) -> (f64, Vec<f64>) {
        let (all, weights) = (&self.sorted, &self.small.1);
        let chance = |errors: &dyn Fn(usize) -> f64| {
            let (mut below, rank) =
                (0.0, |fraction: f64| ((fraction * all.len() as f64).round() as usize).min(all.len()));
            let passing = weights.iter().enumerate().map(|(row, weight)| {
                let (stratum, error) = (&all[rank(below)..rank(below + weight)], errors(row));
                below += weight;
                match side > 0.0 {
                    true => stratum.len() - stratum.partition_point(|value| value + error <= threshold),
                    false => stratum.partition_point(|value| value + error < threshold),
                }
            });
            passing.sum::<usize>() as f64 / all.len() as f64
        };
        // An error that ends on the threshold, as one between two flat regimes may, must not pass it by rounding.
        let error = |row: usize, draw: usize| draws.with_noise[(row, draw)] - draws.middle[row] - side * 1e-12;
        (chance(&|_| 0.0), (0..draws.with_noise.columns()).map(|draw| chance(&|row| error(row, draw))).collect())
    }

    /// A statistic of the large cloud, and the error that it has for being only a cloud.
    fn of_cloud(&self, statistic: Statistic) -> (f64, f64) {
        let (all, is_whole) = (&self.sorted, self.parts.is_empty());
        let grain =
            |fraction: f64| GRAIN * (fraction * (1.0 - fraction) / all.len() as f64).sqrt() * f64::from(!is_whole);
        match statistic {
            Statistic::Mean | Statistic::Deviation => {
                let at = usize::from(matches!(statistic, Statistic::Deviation));
                let of_parts = Vec::from_iter(self.parts.iter().map(|part| part[at]));
                (self.moments[at], if is_whole { 0.0 } else { (variance(&of_parts) / (PARTS - 1) as f64).sqrt() })
            }
            // No chance is known to less than one row.
            Statistic::Chance { threshold, side } => {
                let fraction =
                    all.iter().filter(|&value| side * (value - threshold) > 0.0).count() as f64 / all.len() as f64;
                (fraction, grain(fraction).max(1.0 / all.len() as f64))
            }
            Statistic::Quantile(fraction) if is_whole => (self.outcomes.closed(quantile(all, fraction)), 0.0),
            Statistic::Quantile(fraction) => {
                let rank = |fraction: f64| ((fraction * all.len() as f64) as usize).min(all.len() - 1);
                let [low, high] = [-2.0, 2.0].map(|side| all[rank(fraction + side * grain(fraction))]);
                // Means over two windows cancel each other's bias. Where the results jump they would overshoot, but
                // stay within the grain.
                let reach = SMOOTHING * fraction.min(1.0 - fraction);
                let [near, wide] =
                    [reach, 2.0 * reach].map(|reach| mean(&all[rank(fraction - reach)..=rank(fraction + reach)]));
                let [value, low, high] =
                    [((4.0 * near - wide) / 3.0).clamp(low, high), low, high].map(|value| self.outcomes.closed(value));
                (value, (high - low) / 4.0)
            }
        }
    }

    /// A percentile is latent, on the scale on which jumps are closed.
    pub(super) fn figure(&self, statistic: Statistic) -> Figure {
        let of_anchor = self.drawn(statistic, &self.anchor, &self.draws);
        // The leader should leave less unexplained than the anchor, unless its doubts are wild.
        let of_leader = self
            .leader
            .as_ref()
            .zip(self.best_draws.as_ref())
            .map(|leading| self.drawn(statistic, leading.0, leading.1).0);
        let added = of_leader.filter(|shift| shift.abs() < of_anchor.0.abs()).unwrap_or(of_anchor.0);
        let apart =
            self.of_small(statistic, &self.anchor[0]) + of_anchor.0 - self.of_small(statistic, &self.blended) - added;
        let ((value, grain), runs) = (self.of_cloud(statistic), self.data.n() as f64);
        let growth = match statistic {
            Statistic::Quantile(fraction) => {
                (THIN_TAIL / (runs * fraction.min(1.0 - fraction))).sqrt().clamp(1.0, MOST_TAIL_GROWTH)
            }
            _ => 1.0,
        };
        let standard_errors = [
            growth * CAUTION * self.model.stretch() * of_anchor.1,
            growth * MISSES[usize::from(!matches!(statistic, Statistic::Mean))] * self.missed(statistic) / runs.sqrt(),
            growth * DISAGREEMENT * apart,
            grain,
            self.cloud_error,
        ];
        Figure::around(value + added, 2.0 * dot(&standard_errors, &standard_errors).sqrt())
    }
}
