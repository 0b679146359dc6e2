//! The distribution of a continuous factor, cut off or not.

use statrs::distribution::{Beta, Continuous, ContinuousCDF, Exp, Gamma, LogNormal, Normal, Triangular, Weibull};

use super::words::brief;

/// Each distribution's name and parameters.
pub(super) const LAWS: [(&str, &str); 9] = [
    ("uniform", "low, high"),
    ("normal", "mean, standard deviation"),
    ("lognormal", "mean, standard deviation of the logarithm"),
    ("weibull", "shape, scale"),
    ("triangular", "low, mode, high"),
    ("beta", "a, b"),
    ("gamma", "shape, scale"),
    ("exponential", "mean"),
    ("quantiles", "at least three rising values"),
];
/// Quantiles are tabulated at equally spaced normal scores, up to this far from the middle.
const REACH: f64 = 6.0;
const TABULATED: usize = 2049;
/// The distribution function has too few digits left for a cut that keeps less than this.
const LEAST_KEPT: f64 = 1e-7;

#[derive(Debug)]
enum Family {
    Normal(Normal),
    LogNormal(LogNormal),
    Weibull(Weibull),
    Triangular(Triangular),
    Beta(Beta),
    Gamma(Gamma),
    Exponential(Exp),
    /// At equally spaced normal scores.
    Quantiles(Vec<f64>),
}

#[derive(Debug)]
pub(crate) struct Law {
    family: Family,
    /// The least and the greatest value, and the probability below each before the cut.
    pub(crate) ends: (f64, f64),
    below: (f64, f64),
    table: Vec<f64>,
}

pub(crate) fn normal_score(probability: f64) -> f64 {
    Normal::standard().inverse_cdf(probability.clamp(1e-300, 1.0 - f64::EPSILON))
}

pub(crate) fn normal_probability(score: f64) -> f64 {
    Normal::standard().cdf(score)
}

fn interpolated(table: &[f64], score: f64) -> f64 {
    let place = ((score / REACH + 1.0) / 2.0).clamp(0.0, 1.0) * (table.len() - 1) as f64;
    let at = (place as usize).min(table.len() - 2);
    table[at] + (place - at as f64) * (table[at + 1] - table[at])
}

impl Family {
    /// With the least and the greatest value.
    fn new(name: &str, parameters: &[f64]) -> Option<(Self, (f64, f64))> {
        let positive = (0.0, f64::INFINITY);
        Some(match (name, parameters) {
            ("normal", &[mean, deviation]) => {
                (Self::Normal(Normal::new(mean, deviation).ok()?), (f64::NEG_INFINITY, f64::INFINITY))
            }
            ("lognormal", &[mean, deviation]) => (Self::LogNormal(LogNormal::new(mean, deviation).ok()?), positive),
            ("weibull", &[shape, scale]) => (Self::Weibull(Weibull::new(shape, scale).ok()?), positive),
            ("triangular", &[low, mode, high]) => {
                (Self::Triangular(Triangular::new(low, high, mode).ok()?), (low, high))
            }
            ("beta", &[a, b]) if a.max(b) <= 1e4 => (Self::Beta(Beta::new(a, b).ok()?), (0.0, 1.0)),
            ("gamma", &[shape, scale]) if scale > 0.0 && shape <= 1e6 => {
                (Self::Gamma(Gamma::new(shape, 1.0 / scale).ok()?), positive)
            }
            ("exponential", &[mean]) if mean > 0.0 => (Self::Exponential(Exp::new(1.0 / mean).ok()?), positive),
            ("quantiles", &[low, _, .., high]) if parameters.is_sorted() => {
                (Self::Quantiles(parameters.into()), (low, high))
            }
            _ => return None,
        })
    }

    fn probability(&self, value: f64) -> f64 {
        match self {
            _ if value.is_infinite() => f64::from(value > 0.0),
            Self::Normal(law) => law.cdf(value),
            Self::LogNormal(law) => law.cdf(value),
            Self::Weibull(law) => law.cdf(value),
            Self::Triangular(law) => law.cdf(value),
            Self::Beta(law) => law.cdf(value),
            Self::Gamma(law) => law.cdf(value),
            Self::Exponential(law) => law.cdf(value),
            Self::Quantiles(table) => match table.partition_point(|&quantile| quantile <= value) {
                0 => 0.0,
                above if above == table.len() => 1.0,
                above => {
                    let place = above as f64 - (table[above] - value) / (table[above] - table[above - 1]);
                    normal_probability(REACH * (2.0 * place / (table.len() - 1) as f64 - 1.0))
                }
            },
        }
    }

    fn quantile(&self, probability: f64) -> f64 {
        // The crate's own inverses for beta and gamma are rough in the tails. Positive doubles order as their bits do.
        let bisected = |highest: f64| {
            let (mut low, mut high) = (1e-300_f64.to_bits(), highest.to_bits());
            while high - low > 1 {
                let middle = low.midpoint(high);
                *(if self.probability(f64::from_bits(middle)) < probability { &mut low } else { &mut high }) = middle;
            }
            f64::from_bits(high)
        };
        match self {
            Self::Normal(law) => law.inverse_cdf(probability),
            Self::LogNormal(law) => law.inverse_cdf(probability),
            Self::Weibull(law) => law.inverse_cdf(probability),
            Self::Triangular(law) => law.inverse_cdf(probability),
            Self::Exponential(law) => law.inverse_cdf(probability),
            Self::Beta(_) => bisected(1.0),
            Self::Gamma(law) => bisected((2.0 * law.shape() + 200.0) / law.rate()),
            Self::Quantiles(table) => interpolated(table, normal_score(probability)),
        }
    }
}

impl Law {
    /// `name` must be one of [`LAWS`]. Only the values within `cut` are kept.
    pub(super) fn new(name: &str, parameters: &[f64], cut: (f64, f64)) -> Result<Self, String> {
        let meanings = LAWS.iter().find(|law| law.0 == name).map_or("", |law| law.1);
        let (family, (low, high)) = Family::new(name, parameters).ok_or_else(|| {
            format!("write {name}({meanings}), for which {} will not do", brief(&format!("{parameters:?}")))
        })?;
        let ends = (low.max(cut.0), high.min(cut.1));
        let below = (family.probability(ends.0), family.probability(ends.1));
        if below.1 - below.0 < LEAST_KEPT {
            return Err(format!(
                "cutting it off at {} and {} leaves nothing of it, or under {LEAST_KEPT:e}",
                cut.0, cut.1
            ));
        }
        let mut law = Self { family, ends, below, table: Vec::new() };
        let score = |at: usize| REACH * (2.0 * at as f64 / (TABULATED - 1) as f64 - 1.0);
        law.table = (0..TABULATED).map(|at| law.value(normal_probability(score(at)))).collect();
        let (spread, size) = (law.at_score(1.0) - law.at_score(-1.0), law.at_score(0.0).abs());
        if law.table.iter().all(|value| value.abs() < 1e150) && spread > (1e-9 * size).max(1e-150) {
            return Ok(law);
        }
        Err("its values are too large or too close together for double precision".into())
    }

    /// The quantile, which is finite even at 0 and 1.
    pub(crate) fn value(&self, coordinate: f64) -> f64 {
        let probability = self.below.0 + coordinate * (self.below.1 - self.below.0);
        self.family.quantile(probability.clamp(1e-15, 1.0 - 1e-15)).clamp(self.ends.0, self.ends.1)
    }

    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        ((self.family.probability(value) - self.below.0) / (self.below.1 - self.below.0)).clamp(0.0, 1.0)
    }

    /// The quantile for a normal score, fast and to about five digits.
    pub(crate) fn at_score(&self, score: f64) -> f64 {
        interpolated(&self.table, score)
    }

    /// The density, but for a constant factor.
    pub(super) fn density(&self, value: f64) -> f64 {
        match &self.family {
            Family::Normal(law) => law.pdf(value),
            Family::LogNormal(law) => law.pdf(value),
            Family::Weibull(law) => law.pdf(value),
            Family::Triangular(law) => law.pdf(value),
            Family::Beta(law) => law.pdf(value),
            Family::Gamma(law) => law.pdf(value),
            Family::Exponential(law) => law.pdf(value),
            Family::Quantiles(_) => {
                let step = 1e-4 * (self.at_score(1.0) - self.at_score(-1.0));
                self.coordinate(value + step) - self.coordinate(value - step)
            }
        }
    }
}
