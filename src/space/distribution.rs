//! The distribution of a continuous factor, cut off or not.
//!
//! Each family is worked out in its standard units, and only then scaled and shifted. statrs raises a scale to the
//! power of the shape, which overflows in the units of a pressure.

use statrs::distribution::{
    Beta, Continuous, ContinuousCDF, Gamma, Gumbel, LogNormal, Normal, StudentsT, Triangular, Weibull,
};

use super::bounds::NARROWEST;
use super::text::words::brief;

/// Each distribution's name and parameters.
pub(super) const DISTRIBUTIONS: [(&str, &str); 14] = [
    ("uniform", "low, high"),
    ("normal", "mean, standard deviation"),
    ("lognormal", "mean, standard deviation of the logarithm"),
    ("weibull", "shape, scale"),
    ("triangular", "low, mode, high"),
    ("pert", "low, mode, high"),
    ("beta", "a, b, and perhaps low, high"),
    ("gumbel", "location, scale"),
    ("student", "degrees of freedom, location, scale"),
    ("poisson", "mean"),
    ("binomial", "trials, chance"),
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
enum Standard {
    Normal(Normal),
    LogNormal(LogNormal),
    Weibull(Weibull),
    Triangular(Triangular),
    Beta(Beta),
    Gamma(Gamma),
    Gumbel(Gumbel),
    Student(StudentsT),
    /// At equally spaced normal scores.
    Quantiles(Vec<f64>),
}

#[derive(Debug)]
pub(crate) struct Distribution {
    family: Standard,
    /// A value is the first of these, plus the second times that of the family.
    units: (f64, f64),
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

/// The inverse of [`interpolated`], as a probability.
fn probability_in(table: &[f64], value: f64) -> f64 {
    match table.partition_point(|&quantile| quantile <= value) {
        0 => 0.0,
        above if above == table.len() => 1.0,
        above => {
            let place = above as f64 - (table[above] - value) / (table[above] - table[above - 1]);
            normal_probability(REACH * (2.0 * place / (table.len() - 1) as f64 - 1.0))
        }
    }
}

impl Standard {
    /// With its units, and its least and greatest value in the user's.
    fn new(name: &str, parameters: &[f64]) -> Option<(Self, [(f64, f64); 2])> {
        let scaled = |family, scale: f64| (scale > 0.0).then_some((family, [(0.0, scale), (0.0, f64::INFINITY)]));
        let unbounded = |family, location, scale: f64| {
            (scale > 0.0).then_some((family, [(location, scale), (f64::NEG_INFINITY, f64::INFINITY)]))
        };
        match (name, parameters) {
            ("normal", &[mean, deviation]) => unbounded(Self::Normal(Normal::standard()), mean, deviation),
            ("lognormal", &[mean, deviation]) => {
                scaled(Self::LogNormal(LogNormal::new(0.0, deviation).ok()?), mean.exp())
            }
            ("weibull", &[shape, scale]) => scaled(Self::Weibull(Weibull::new(shape, 1.0).ok()?), scale),
            ("exponential", &[mean]) => Self::new("weibull", &[1.0, mean]),
            ("gamma", &[shape, scale]) if shape <= 1e6 => scaled(Self::Gamma(Gamma::new(shape, 1.0).ok()?), scale),
            ("triangular", &[low, mode, high]) if low < high => {
                let family = Self::Triangular(Triangular::new(0.0, 1.0, (mode - low) / (high - low)).ok()?);
                Some((family, [(low, high - low), (low, high)]))
            }
            ("beta", &[a, b]) => Self::new("beta", &[a, b, 0.0, 1.0]),
            ("beta", &[a, b, low, high]) if a.max(b) <= 1e4 && low < high => {
                Some((Self::Beta(Beta::new(a, b).ok()?), [(low, high - low), (low, high)]))
            }
            ("pert", &[low, mode, high]) if (low..=high).contains(&mode) => {
                let place = (mode - low) / (high - low);
                Self::new("beta", &[1.0 + 4.0 * place, 5.0 - 4.0 * place, low, high])
            }
            ("gumbel", &[location, scale]) => unbounded(Self::Gumbel(Gumbel::new(0.0, 1.0).ok()?), location, scale),
            ("student", &[degrees]) => Self::new("student", &[degrees, 0.0, 1.0]),
            ("student", &[degrees, location, scale]) if degrees <= 1e4 => {
                unbounded(Self::Student(StudentsT::new(0.0, 1.0, degrees).ok()?), location, scale)
            }
            ("quantiles", &[low, _, .., high]) if parameters.is_sorted() => {
                Some((Self::Quantiles(parameters.into()), [(0.0, 1.0), (low, high)]))
            }
            _ => None,
        }
    }

    fn probability(&self, value: f64) -> f64 {
        match self {
            _ if value.is_infinite() => f64::from(value > 0.0),
            Self::Normal(distribution) => distribution.cdf(value),
            Self::LogNormal(distribution) => distribution.cdf(value),
            Self::Weibull(distribution) => distribution.cdf(value),
            Self::Triangular(distribution) => distribution.cdf(value),
            Self::Beta(distribution) => distribution.cdf(value),
            Self::Gamma(distribution) => distribution.cdf(value),
            Self::Gumbel(distribution) => distribution.cdf(value),
            // Near the middle the crate's own loses its digits, and the function is a straight line.
            Self::Student(distribution) if value.abs() < 1e-3 * distribution.freedom().min(1.0) => {
                0.5 + value * distribution.pdf(value / 3_f64.sqrt())
            }
            Self::Student(distribution) => distribution.cdf(value),
            Self::Quantiles(table) => probability_in(table, value),
        }
    }

    fn quantile(&self, probability: f64) -> f64 {
        // The crate's own inverses for beta, gamma and Student's are rough in the tails. Positive doubles order as
        // their bits do.
        let bisected = |highest: f64, is_below: &dyn Fn(f64) -> bool| {
            let (mut low, mut high) = (1e-300_f64.to_bits(), highest.to_bits());
            while high - low > 1 {
                let middle = low.midpoint(high);
                *(if is_below(f64::from_bits(middle)) { &mut low } else { &mut high }) = middle;
            }
            f64::from_bits(high)
        };
        let is_below = |value: f64| self.probability(value) < probability;
        match self {
            Self::Gumbel(_) => -(-probability.ln()).ln(),
            Self::Student(_) if probability == 0.5 => 0.0,
            Self::Student(_) => bisected(1e150, &|size| self.probability(-size) > probability.min(1.0 - probability))
                .copysign(probability - 0.5),
            Self::Normal(distribution) => distribution.inverse_cdf(probability),
            Self::LogNormal(distribution) => distribution.inverse_cdf(probability),
            Self::Weibull(distribution) => distribution.inverse_cdf(probability),
            Self::Triangular(distribution) => distribution.inverse_cdf(probability),
            Self::Beta(_) => bisected(1.0, &is_below),
            Self::Gamma(distribution) => bisected(2.0 * distribution.shape() + 200.0, &is_below),
            Self::Quantiles(table) => interpolated(table, normal_score(probability)),
        }
    }
}

impl Distribution {
    /// `name` must be one of [`DISTRIBUTIONS`]. Only the values within `cut` are kept.
    pub(super) fn new(name: &str, parameters: &[f64], cut: (f64, f64)) -> Result<Self, String> {
        let meanings =
            DISTRIBUTIONS.iter().find(|distribution| distribution.0 == name).map_or("", |distribution| distribution.1);
        let (family, [units, (low, high)]) = Standard::new(name, parameters).ok_or_else(|| {
            format!("write {name}({meanings}), for which {} will not do", brief(&format!("{parameters:?}")))
        })?;
        let ends = (low.max(cut.0), high.min(cut.1));
        let below = [ends.0, ends.1].map(|end| family.probability((end - units.0) / units.1));
        let below: (f64, f64) = below.into();
        if below.1 - below.0 < LEAST_KEPT {
            return Err(format!(
                "cutting it off at {} and {} leaves nothing of it, or under {LEAST_KEPT:e}",
                cut.0, cut.1
            ));
        }
        let mut distribution = Self { family, units, ends, below, table: Vec::new() };
        let score = |at: usize| REACH * (2.0 * at as f64 / (TABULATED - 1) as f64 - 1.0);
        distribution.table = (0..TABULATED).map(|at| distribution.value(normal_probability(score(at)))).collect();
        let (spread, size) =
            (distribution.at_score(1.0) - distribution.at_score(-1.0), distribution.at_score(0.0).abs());
        if distribution.table.iter().all(|value| value.abs() < 1e150) && spread > (NARROWEST * size).max(1e-150) {
            return Ok(distribution);
        }
        Err("its values are too large or too close together for double precision".into())
    }

    /// The quantile, which is finite even at 0 and 1.
    pub(crate) fn value(&self, coordinate: f64) -> f64 {
        let probability = self.below.0 + coordinate * (self.below.1 - self.below.0);
        let standard = self.family.quantile(probability.clamp(1e-15, 1.0 - 1e-15));
        (self.units.0 + self.units.1 * standard).clamp(self.ends.0, self.ends.1)
    }

    /// To about five digits, unless its tails are very long. `None` if they are too long for it to have one.
    pub(super) fn mean(&self) -> Option<f64> {
        let is_open = self.ends.0.is_infinite() || self.ends.1.is_infinite();
        let density = |at: usize| (-(REACH * (2.0 * at as f64 / (TABULATED - 1) as f64 - 1.0)).powi(2) / 2.0).exp();
        let sum: f64 = self.table.iter().enumerate().map(|(at, value)| value * density(at)).sum();
        (!matches!(&self.family, Standard::Student(distribution) if distribution.freedom() <= 1.0 && is_open))
            .then(|| sum / (0..TABULATED).map(density).sum::<f64>())
    }

    fn standard(&self, value: f64) -> f64 {
        (value - self.units.0) / self.units.1
    }

    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        ((self.family.probability(self.standard(value)) - self.below.0) / (self.below.1 - self.below.0)).clamp(0.0, 1.0)
    }

    /// Like [`Self::coordinate`], but fast, and the inverse of [`Self::at_score`].
    pub(super) fn rough_coordinate(&self, value: f64) -> f64 {
        probability_in(&self.table, value)
    }

    /// The quantile for a normal score, fast and to about five digits.
    pub(crate) fn at_score(&self, score: f64) -> f64 {
        interpolated(&self.table, score)
    }

    /// The logarithm of the density, but for a constant. The density itself overflows in statrs for a large shape.
    pub(super) fn log_density(&self, value: f64) -> f64 {
        let standard = self.standard(value);
        let found = match &self.family {
            Standard::Normal(distribution) => distribution.ln_pdf(standard),
            Standard::LogNormal(distribution) => distribution.ln_pdf(standard),
            Standard::Weibull(distribution) => distribution.ln_pdf(standard),
            Standard::Triangular(distribution) => distribution.ln_pdf(standard),
            Standard::Beta(distribution) => distribution.ln_pdf(standard),
            Standard::Gamma(distribution) => distribution.ln_pdf(standard),
            Standard::Gumbel(_) => -standard - (-standard).exp(),
            Standard::Student(distribution) => distribution.ln_pdf(standard),
            Standard::Quantiles(_) => {
                let step = 1e-4 * (self.at_score(1.0) - self.at_score(-1.0));
                (self.coordinate(value + step) - self.coordinate(value - step)).ln()
            }
        };
        // Some densities are infinite at an end, which has no probability.
        if found < f64::INFINITY { found } else { f64::NEG_INFINITY }
    }
}
