//! A smooth model, which is a blend of Gaussian processes.
//!
//! Processes with ridges often predict far better than plain ones, but a ridge can also be bent to fit a few runs by
//! chance, and leaving runs out does not show that. So all doubt is measured on the best plain process, the *anchor*,
//! and no other may stray far from it.

use rand::Rng;

use super::Draws;
use super::data::{Data, variance};
use super::effort::{Effort, Step};
use super::fitting::{Fit, descend, fits};
use super::process::{Process, step_work};
use crate::base::algebra::{Matrix, dot, keep_freed_memory};
use crate::base::threads::par_map;
use crate::space::distribution::normal_score;

/// A fit's weight falls by a factor of e for this much cost.
const TEMPERATURE: f64 = 4.0;
/// This much is added to that for each run.
const TEMPERATURE_PER_RUN: f64 = 0.05;
/// The most fits in a blend, and the least weight of one beside the best.
const MOST_BLENDED: usize = 3;
const LEAST_WEIGHT: f64 = 0.15;
/// A process loses weight if it differs from the anchor by more than this many times what the anchor's own error should
/// be.
const LEEWAY: f64 = 4.0;
/// The runs are left out of the anchor's fit in this many parts.
const FOLDS: usize = 6;
/// Each part is fitted with so many steps.
const FOLD_STEPS: usize = 25;
/// That is done only if it takes at most this much work.
const MOST_FOLD_WORK: f64 = 2e9;
/// A prediction of a run counts as no more than this many ranges beyond the results. A strong warp can blow one up.
const WILDEST: f64 = 0.5;
/// One process stands for the blend if they differ by less than this share of the variance, which no cloud would show.
const ALIKE: f64 = 4e-6;
/// Pairs of opposite draws, which give a standard deviation to about 7%.
const DRAWN_PAIRS: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Blend {
    /// Each with its weight. The first is the anchor, whose weight may be zero.
    blend: Vec<(f64, Process)>,
    /// What the anchor predicts for each run that it has not seen.
    pub(super) left_out: Vec<f64>,
    /// How many times larger its errors in those runs are than it expects, or 1 if they are not.
    pub(super) stretch: f64,
    /// Whether a fit that expects noise is about as likely as the anchor.
    pub(super) may_be_noisy: bool,
    /// Beyond a floor or a cap, latent values are followed only this far.
    limits: (f64, f64),
    scatter: f64,
    /// What it usually misses in a run. That may be noise, and would then come again even in a row that was run, unless
    /// repeats show otherwise.
    least_variance: f64,
}

fn temperature(n: usize) -> f64 {
    TEMPERATURE + TEMPERATURE_PER_RUN * n as f64
}

/// The first few `fits`, each with its weight.
fn weighted<'a>(fits: impl Iterator<Item = (usize, &'a Fit)>, n: usize) -> Vec<(usize, f64)> {
    let costs = Vec::from_iter(fits.take(MOST_BLENDED).map(|(at, fit)| (at, fit.cost)));
    let weights = costs.iter().map(|&(at, cost)| (at, ((costs[0].1 - cost) / temperature(n)).exp()));
    let weights = weights.filter(|entry| entry.1 > LEAST_WEIGHT);
    let total: f64 = weights.clone().map(|entry| entry.1).sum();
    weights.map(|(at, weight)| (at, weight / total)).collect()
}

/// For each run: what `fit` predicts from the others, and how many of its own standard deviations that is off, unless
/// it is rightly beyond a bound. Its parameters have seen the run too, which flatters it unless the runs are many. So
/// they are fitted again without each part of the runs.
fn left_out(fit: &Fit, whole: &Process, data: &Data, effort: &Effort<'_>) -> Vec<(f64, Option<f64>)> {
    let judged = |process: &Process| {
        let judge = |(at, (mean, variance)): (usize, (f64, f64))| {
            let (miss, rounding) = (process.warp.at(data.bound(at)) - mean, data.step * data.step / 12.0);
            let score = match data.sides[at] {
                0.0 => Some(miss / (variance + rounding).sqrt()),
                side => (side * miss > 0.0).then(|| miss / variance.sqrt()),
            };
            (process.warp.back(mean), score)
        };
        Vec::from_iter(process.left_out().into_iter().enumerate().map(judge))
    };
    if (FOLDS * FOLD_STEPS) as f64 * step_work(data) > MOST_FOLD_WORK {
        return judged(whole);
    }
    let fold = |fold: usize| {
        let again = descend(&fit.parameters, &data.part(|row| row % FOLDS != fold), FOLD_STEPS, |_| {
            effort.allows(Step::Checking)
        });
        judged(Process::new(&again.parameters, data).as_ref().unwrap_or(whole))
    };
    let folds = par_map(0..FOLDS, fold);
    (0..data.n()).map(|row| folds[row % FOLDS][row]).collect()
}

impl Blend {
    /// `probes` are some rows of the space. `None` if no process can be fitted, as when all results are equal.
    pub(super) fn new(data: &Data, probes: &[f64], effort: &Effort<'_>) -> Option<Self> {
        keep_freed_memory();
        let fits = fits(data, effort);
        let plain = weighted(fits.iter().enumerate().filter(|fit| fit.1.is_plain()), data.n());
        let (first, mut weights) = (plain.first()?.0, vec![0.0; fits.len()]);
        let anchor = Process::new(&fits[first].parameters, data)?;
        let judged = left_out(&fits[first], &anchor, data, effort);
        let scores = Vec::from_iter(judged.iter().filter_map(|run| run.1));
        let mut variances = Vec::from_iter(anchor.left_out().into_iter().map(|run| run.1));
        variances.sort_by(f64::total_cmp);
        let limit = |side: f64, end: f64| if data.sides.contains(&side) { end } else { side * f64::INFINITY };
        let mut model = Self {
            blend: vec![(0.0, anchor)],
            left_out: judged.iter().map(|run| run.0.clamp(-WILDEST, 1.0 + WILDEST)).collect(),
            stretch: (dot(&scores, &scores) / scores.len().max(1) as f64).sqrt().max(1.0),
            may_be_noisy: fits
                .iter()
                .any(|fit| fit.parameters.expects_noise && fit.cost - fits[first].cost < temperature(data.n())),
            limits: (limit(-1.0, -2.0 * WILDEST), limit(1.0, 1.0 + 2.0 * WILDEST)),
            scatter: data.scatter,
            least_variance: if data.has_repeats { 0.0 } else { variances[data.n() / 2] },
        };
        let (bands, mut made, mut spare) = (model.bands_from(probes, 1.0, 0.0), vec![None; fits.len()], 0.0);
        let expected: f64 = bands.iter().map(|[low, _, high]| ((high - low) / 2.0).powi(2)).sum();
        for (at, weight) in weighted(fits.iter().enumerate(), data.n()) {
            made[at] = (at != first).then(|| Process::new(&fits[at].parameters, data)).flatten();
            let apart = |process: &Process| {
                model.of(process, probes).iter().zip(&bands).map(|(value, band)| (value - band[1]).powi(2)).sum::<f64>()
            };
            let kept = made[at]
                .as_ref()
                .map_or(f64::from(at == first), |process| (LEEWAY * LEEWAY * expected / apart(process)).min(1.0));
            (weights[at], spare) = (weight * kept, spare + weight * (1.0 - kept));
        }
        model.blend[0].0 = weights[first] + spare;
        model.blend.extend(weights.into_iter().zip(made).filter_map(|(weight, process)| Some((weight, process?))));
        let (leader, blended) = (model.leader(), model.predict(probes));
        let apart = Vec::from_iter(model.of(&model.blend[leader].1, probes).iter().zip(&blended).map(|(a, b)| a - b));
        if dot(&apart, &apart) < ALIKE * variance(&blended) * blended.len() as f64 {
            model.blend.iter_mut().enumerate().for_each(|(at, member)| member.0 = f64::from(at == leader));
        }
        Some(model)
    }

    /// The process with the most weight.
    fn leader(&self) -> usize {
        (0..self.blend.len()).max_by(|&a, &b| self.blend[a].0.total_cmp(&self.blend[b].0)).unwrap_or(0)
    }

    fn back(&self, process: &Process, place: f64) -> f64 {
        process.warp.back(place).clamp(self.limits.0, self.limits.1)
    }

    fn of(&self, process: &Process, rows: &[f64]) -> Vec<f64> {
        let mut found = process.means(rows);
        par_map(found.chunks_mut(1 << 12), |part| {
            part.iter_mut().for_each(|value| *value = self.back(process, *value))
        });
        found
    }

    /// The work of one prediction, in kernels on one axis.
    pub(super) fn work(&self, dim: usize) -> usize {
        self.blend.iter().filter(|member| member.0 > 0.0).count() * self.left_out.len() * dim
    }

    pub(super) fn predict(&self, rows: &[f64]) -> Vec<f64> {
        let weighted = |(weight, process): &(f64, Process)| {
            Vec::from_iter(self.of(process, rows).into_iter().map(|value| weight * value))
        };
        let all = self.blend.iter().filter(|member| member.0 > 0.0).map(weighted);
        all.reduce(|sums, terms| sums.iter().zip(terms).map(|(sum, terms)| sum + terms).collect())
            .expect("the weights add up to 1")
    }

    /// For each row: the prediction, between the results that lie so many stretched standard `deviations` below and
    /// above.
    pub(super) fn bands(&self, rows: &[f64], deviations: f64) -> Vec<[f64; 3]> {
        let band = |(value, [low, middle, high]): (f64, [f64; 3])| {
            [low + (value - middle).min(0.0), value, high + (value - middle).max(0.0)]
        };
        let of_anchor = self.bands_from(rows, deviations * self.stretch, self.least_variance);
        self.predict(rows).into_iter().zip(of_anchor).map(band).collect()
    }

    /// Likewise for the anchor as it is, with a variance of at `least` this.
    fn bands_from(&self, rows: &[f64], deviations: f64, least: f64) -> Vec<[f64; 3]> {
        let (anchor, scatter) = (&self.blend[0].1, deviations * self.scatter.sqrt());
        let band = |(mean, variance): (f64, f64)| {
            let [low, middle, high] = [-deviations, 0.0, deviations]
                .map(|score| self.back(anchor, mean + score * variance.max(least).sqrt()));
            [middle - scatter.hypot(middle - low), middle, middle + scatter.hypot(high - middle)]
        };
        anchor.means(rows).into_iter().zip(anchor.variances(rows)).map(band).collect()
    }

    /// Those of the anchor, and then those of the process with the most weight unless that is the anchor. Their errors
    /// are multiplied by `stretch`.
    pub(super) fn draws(&self, rows: &[f64], count: usize, stretch: f64, rng: &mut impl Rng) -> Option<Vec<Draws>> {
        let [errors, noises, scatters] =
            [(); 3].map(|()| Matrix::from_fn(count, DRAWN_PAIRS, |_, _| normal_score(rng.random())));
        let draws = |at: usize| {
            let process = &self.blend[at].1;
            let (means, errors) = (process.means(rows), process.errors(rows, &errors)?);
            let drawn = |noise: f64| {
                Matrix::from_fn(count, 2 * DRAWN_PAIRS, |row, draw| {
                    let (at, sign) = ((row, draw / 2), if draw % 2 == 0 { 1.0 } else { -1.0 });
                    self.back(
                        process,
                        means[row] + sign * (stretch * errors[at] + noise * process.noise() * noises[at]),
                    ) + sign * noise * self.scatter.sqrt() * scatters[at]
                })
            };
            Some(Draws {
                middle: means.iter().map(|&mean| self.back(process, mean)).collect(),
                without_noise: drawn(0.0),
                with_noise: drawn(1.0),
            })
        };
        par_map([0].into_iter().chain(Some(self.leader()).filter(|&at| at > 0)), draws).into_iter().collect()
    }
}
