//! The effect of a factor: the mean of the response where that factor has each of its values.

use super::domain::Domain;
use super::findings::Effect;
use super::spread::{CAUTION, Spread};
use crate::base::sort::sort_by_number;
use crate::study::model::data::Range;

/// A factor with more values than this is cut into so many equal parts, which Sobol' points fill evenly.
const BINS: usize = 16;

/// `range` is that of the results, and `stretch` that of the model.
pub(super) fn effect(axis: usize, domain: &Domain, spread: &Spread<'_>, range: Range, stretch: f64) -> Effect {
    let (dim, (rows, results)) = (domain.axes.len(), &spread.first);
    let mut all = Vec::from_iter(rows[axis..].iter().step_by(dim).copied().zip(results.iter().copied()));
    sort_by_number(&mut all, |pair| pair.0);
    let mut bins = Vec::from_iter(all.chunk_by(|a, b| a.0 == b.0));
    if bins.len() > BINS && !domain.axes[axis].is_words {
        bins = all.chunks(all.len().div_ceil(BINS)).collect();
    }
    let (draws, (small, weights)) = (&spread.draws, &spread.small);
    let step = |bin: &&[(f64, f64)]| {
        let within = Vec::from_iter(
            (0..weights.len()).filter(|row| (bin[0].0..=bin[bin.len() - 1].0).contains(&small[row * dim + axis])),
        );
        let total = within.iter().map(|&row| weights[row]).sum::<f64>().max(f64::MIN_POSITIVE);
        let error = |draw: usize| {
            let [drawn, middle] = [draws.without_noise.column(draw), &draws.middle]
                .map(|all| within.iter().map(|&row| weights[row] * spread.outcomes.result(all[row])).sum::<f64>());
            (drawn - middle) / total
        };
        let count = draws.without_noise.columns();
        let standard_error = ((0..count).map(|draw| error(draw).powi(2)).sum::<f64>() / count as f64).sqrt();
        let [unit_value, mean] = bin
            .iter()
            .fold([0.0; 2], |sums, pair| [sums[0] + pair.0, sums[1] + pair.1])
            .map(|sum| sum / bin.len() as f64);
        let band = [-2.0, 0.0, 2.0]
            .map(|score| range.value(spread.outcomes.clamp(mean + score * CAUTION * stretch * standard_error)));
        (domain.value(axis, unit_value), band)
    };
    Effect { factor: domain.factor(axis).clone(), steps: bins.iter().map(step).collect() }
}
