//! How much each factor matters. For independent factors those are Sobol's indices, by the estimators of Saltelli and
//! of Jansen.

use super::domain::Domain;
use super::findings::{Figure, Importance, ImportanceKind};
use super::shapley;
use super::spread::{Spread, affordable_rows};
use crate::space::Support;
use crate::study::model::Model;
use crate::study::model::data::{Data, variance};
use crate::study::model::effort::{Effort, Step};
use crate::study::model::outcomes::Outcomes;

/// The pairs of rows are taken in this many parts, whose spread shows their error, and of which at least two are done.
const PARTS: usize = 8;
const PAIRS_IN_A_PART: [usize; 2] = [32, 1024];
const LARGE_SHARE: f64 = 0.2;
/// An error of the model moves a factor's share by about this many times its relative size, times the root of that
/// share, over √n.
const DOUBT: f64 = 4.0;

/// For each factor, its share alone and in total, each with the error of its computation.
pub(super) type Shares = Vec<[(f64, f64); 2]>;

fn sobol(model: &Model, data: &Data, domain: &Domain, outcomes: &Outcomes, effort: &Effort<'_>) -> Shares {
    let dim = data.axes.len();
    let pairs = (affordable_rows(model, data) / (dim + 2) / PARTS / 2)
        .next_power_of_two()
        .clamp(PAIRS_IN_A_PART[0], PAIRS_IN_A_PART[1]);
    // Each part gives the variance, and then for each factor its total part of that, and its part alone by two
    // estimators.
    let part = |part: usize| {
        let both = domain.drawn(2, part * pairs..(part + 1) * pairs);
        let value =
            |taken: usize, pair: &[f64], axis: usize| pair[axis + dim * usize::from(taken == axis || taken == dim + 1)];
        let rows = (0..dim + 2).flat_map(|taken| {
            both.chunks_exact(2 * dim).flat_map(move |pair| (0..dim).map(move |axis| value(taken, pair, axis)))
        });
        let all =
            Vec::from_iter(model.predict(&Vec::from_iter(rows)).into_iter().map(|latent| outcomes.result(latent)));
        let (mixed, unmixed) = all.split_at(dim * pairs);
        let ((left, right), mean) = (unmixed.split_at(pairs), unmixed.iter().sum::<f64>() / unmixed.len() as f64);
        let parts = |mixed: &[f64]| {
            let terms = mixed.iter().zip(left).zip(right).map(|((mixed, left), right)| {
                [(mixed - left).powi(2) / 2.0, (right - mean) * (mixed - left), (right - mean) * (mixed - mean)]
            });
            terms.fold([0.0; 3], |sums, unmixed| [0, 1, 2].map(|at| sums[at] + unmixed[at] / pairs as f64))
        };
        (variance(unmixed), Vec::from_iter(mixed.chunks_exact(pairs).map(parts)))
    };
    let parts = Vec::from_iter((0..PARTS).take_while(|&part| part < 2 || effort.allows(Step::Ranking)).map(part));
    let (count, whole) = (parts.len() as f64, parts.iter().map(|part| part.0).sum::<f64>().max(f64::MIN_POSITIVE));
    let fraction = |axis: usize, kind: usize| {
        let fraction = parts.iter().map(|part| part.1[axis][kind]).sum::<f64>() / whole;
        let misses = Vec::from_iter(parts.iter().map(|part| (part.1[axis][kind] - fraction * part.0) * count / whole));
        (fraction, (variance(&misses) / (count - 1.0)).sqrt())
    };
    // The first estimator suits a small share, and the second a large one.
    let better = |[total, a, b]: [(f64, f64); 3]| {
        let alone = if a.0 < LARGE_SHARE || a.1 < b.1 { a } else { b };
        [(alone.0.min(total.0), alone.1), total]
    };
    (0..dim).map(|axis| better([0, 1, 2].map(|kind| fraction(axis, kind)))).collect()
}

pub(super) fn kind(domain: &Domain) -> ImportanceKind {
    match domain.space.support() {
        Support::Independent => ImportanceKind::Sobol,
        Support::Region(_) | Support::Candidates(_) => ImportanceKind::Shapley,
    }
}

/// For each axis of the model. The runs cannot show this share `unseen` of the variance.
pub(super) fn importances(
    model: &Model,
    data: &Data,
    domain: &Domain,
    spread: &Spread<'_>,
    unseen: f64,
    effort: &Effort<'_>,
) -> Vec<Importance> {
    let fractions = match kind(domain) {
        ImportanceKind::Sobol => sobol(model, data, domain, spread.outcomes, effort),
        ImportanceKind::Shapley => shapley::fractions(&data.axes, &spread.first.0, &spread.first.1, effort),
    };
    let (signal, missed) = (spread.moments[1].powi(2), (spread.unexplained + unseen).min(1.0));
    let scale = signal / (signal + spread.noise * spread.noise).max(f64::MIN_POSITIVE);
    // The runs bear on all of the variance but a long tail.
    let thinness = (data.n() as f64).recip() + spread.beyond().powi(2);
    // What the model misses may belong to any one factor, or to none.
    let figure = |(fraction, error): (f64, f64)| {
        let value = (scale * fraction).clamp(0.0, 1.0);
        let reach = 2.0 * error.hypot(DOUBT * (value * (1.0 - value) * missed * thinness).sqrt());
        let most = value + reach + missed * (1.0 - value);
        Figure::between(value, [(value * (1.0 - missed) - reach).max(0.0), most.min(1.0)])
    };
    let importance = |(axis, [alone, total]): (usize, [(f64, f64); 2])| Importance {
        factor: domain.factor(axis).name().into(),
        alone: figure(alone),
        total: figure(total),
    };
    fractions.into_iter().enumerate().map(importance).collect()
}
