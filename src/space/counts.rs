//! Distributions of whole numbers, as levels with weights.

use super::levels::{Levels, MAX_LEVELS};

/// A value that is less likely than this share of the likeliest is left out.
const LEAST_WEIGHT: f64 = 1e-10;
/// All other values lie within this many standard deviations of the likeliest, and so many more.
const REACH_IN_DEVIATIONS: f64 = 8.0;
const FURTHER_REACH: f64 = 20.0;

/// The whole numbers between two `ends`, each with the logarithm of its weight.
fn weighted((low, high): (f64, f64), mut log_weight: impl FnMut(u64) -> f64) -> Result<Levels, String> {
    if high - low >= MAX_LEVELS as f64 || high > 1e15 {
        return Err(format!("it takes over {MAX_LEVELS} whole numbers: use a continuous factor, and round it"));
    }
    let all: Vec<(u64, f64)> =
        (low.ceil() as u64..(high + 1.0) as u64).map(|value| (value, log_weight(value))).collect();
    let most = all.iter().map(|entry| entry.1).fold(f64::MIN, f64::max);
    let weights = all.into_iter().map(|(value, logarithm)| (value.to_string(), (logarithm - most).exp()));
    let (texts, weights): (Vec<_>, Vec<_>) = weights.filter(|entry| entry.1 > LEAST_WEIGHT).unzip();
    if texts.is_empty() {
        return Err("cutting it off leaves nothing of it".into());
    }
    Levels::new(texts, Some(weights))
}

/// The whole numbers within `cut` that are near its likeliest one. `ratio` gives the chance of each over that of the
/// one before, which keeps its digits however large the parameters are.
fn by_ratios(mean: f64, variance: f64, cut: (f64, f64), ratio: impl Fn(f64) -> f64) -> Result<Levels, String> {
    let (likeliest, reach) = (mean.min(cut.1).max(cut.0), REACH_IN_DEVIATIONS * variance.sqrt() + FURTHER_REACH);
    let ends = if variance > 0.0 { (likeliest - reach, likeliest + reach) } else { (mean, mean) };
    let mut log_weight = None;
    weighted((ends.0.max(cut.0), ends.1.min(cut.1)), |value| {
        *log_weight.insert(log_weight.map_or(0.0, |before| before + ratio(value as f64).ln()))
    })
}

/// Only the values within `cut` are kept. `None` unless these are the name and the parameters of such a distribution.
pub(super) fn counted(name: &str, parameters: &[f64], cut: (f64, f64)) -> Option<Result<Levels, String>> {
    match (name, parameters) {
        ("poisson", &[mean]) if mean > 0.0 => {
            Some(by_ratios(mean, mean, (cut.0.max(0.0), cut.1), |value| mean / value))
        }
        ("binomial", &[trials, chance]) if trials >= 1.0 && trials.fract() == 0.0 && (0.0..=1.0).contains(&chance) => {
            let ratio = |value: f64| (trials - value + 1.0) / value * chance / (1.0 - chance);
            Some(by_ratios(
                trials * chance,
                trials * chance * (1.0 - chance),
                (cut.0.max(0.0), cut.1.min(trials)),
                ratio,
            ))
        }
        _ => None,
    }
}

/// The range from `low` to `high` on a logarithmic scale, with each value rounded to the nearest whole number.
pub(super) fn logarithmic(low: f64, high: f64) -> Result<Levels, String> {
    weighted((low, high), |value| ((value as f64 + 0.5).min(high) / (value as f64 - 0.5).max(low)).ln().ln())
}
