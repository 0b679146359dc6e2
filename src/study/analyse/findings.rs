//! What an analysis gives.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::domain::Domain;
use crate::io::Unit;
use crate::space::factor::Factor;
use crate::study::model::Model;
use crate::study::model::data::{Data, Range};
use crate::study::model::outcomes::Outcomes;

/// An estimate, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figure {
    /// The best estimate.
    pub value: f64,
    /// Its 95% interval. `None` where the runs support none, and then a warning says why.
    pub interval: Option<[f64; 2]>,
    /// The figure of the results themselves. Importances and predictions have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plain: Option<f64>,
    /// Where runs failed: the least and the greatest estimate if they did so because their results were too low, or too
    /// high.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub with_failed: Option<[f64; 2]>,
}

impl Figure {
    pub(crate) fn bare(value: f64) -> Self {
        Self { value, interval: None, plain: None, with_failed: None }
    }

    /// The ends give way to the `value`.
    pub(super) fn between(value: f64, [low, high]: [f64; 2]) -> Self {
        Self { interval: (high - low).is_finite().then_some([low.min(value), high.max(value)]), ..Self::bare(value) }
    }

    pub(super) fn around(value: f64, reach: f64) -> Self {
        Self::between(value, [value - reach, value + reach])
    }

    /// After a rising function.
    pub(super) fn mapped(self, function: impl Fn(f64) -> f64 + Copy) -> Self {
        let [interval, with_failed] =
            [self.interval, self.with_failed].map(|interval| interval.map(|ends| ends.map(function)));
        Self { value: function(self.value), interval, plain: self.plain.map(function), with_failed }
    }
}

/// A value that a response should or should not pass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Limit {
    /// Asks for the chance of a greater result.
    Above(f64),
    /// Asks for the chance of a smaller one.
    Below(f64),
}

impl Limit {
    pub(crate) fn side(self) -> &'static str {
        if let Self::Above(_) = self { "above" } else { "below" }
    }

    /// The value itself.
    pub fn value(self) -> f64 {
        let (Self::Above(value) | Self::Below(value)) = self;
        value
    }
}

/// How likely a result is to pass a limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Chance {
    /// The limit.
    #[serde(flatten)]
    pub limit: Limit,
    /// From 0 to 1.
    #[serde(flatten)]
    pub figure: Figure,
}

/// What [`Importance::total`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ImportanceKind {
    /// Sobol's total index, for independent factors: the variance that is left once all other factors are known.
    Sobol,
    /// The Shapley effect, under rules or correlations and among candidates: the factor's fair part of the variance.
    Shapley,
}

/// How much one factor matters, as shares of the response's variance.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Importance {
    /// Its name.
    pub factor: String,
    /// What knowing this factor alone explains.
    pub alone: Figure,
    /// With its interactions, as [`Analysis::importance_kind`] says.
    pub total: Figure,
}

/// What a new run is expected to give.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// Its interval includes any noise.
    #[serde(flatten)]
    pub figure: Figure,
    /// Whether the row is outside the space or far from every run, so that not even the interval can be trusted.
    pub far: bool,
}

/// All that the runs say of one response.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The response's name.
    pub name: String,
    /// That of its results, if they were no plain numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<Unit>,
    /// The number of runs that gave a result.
    pub used: usize,
    /// The number of those that did not.
    pub failed: usize,
    /// What its results were taken for.
    pub outcomes: Outcomes,
    /// Over the space.
    pub mean: Figure,
    /// That of the results as they would be measured, so it includes any noise. So do the percentiles and the chances.
    pub standard_deviation: Figure,
    /// Each percentage, with the result that so much of the space stays below.
    #[serde(serialize_with = "by_percentage")]
    pub percentiles: Vec<(f64, Figure)>,
    /// One for each limit.
    pub chances: Vec<Chance>,
    /// What the importances are.
    pub importance_kind: ImportanceKind,
    /// One for each factor that varies, in their own order.
    pub importance: Vec<Importance>,
    /// The share of the variance that the model predicts in runs that it has not seen, from 0 to 1.
    pub explained: f64,
    /// The standard deviation of the part of the results that the model takes for noise.
    pub noise: f64,
    /// Sentences on what should be done about the runs, and on why a figure has no interval.
    pub warnings: Vec<String>,
    /// The factors whose importance the runs cannot tell.
    #[serde(skip)]
    pub(crate) untold: Vec<String>,
    #[serde(skip)]
    pub(super) predictor: Arc<Predictor>,
    #[serde(skip)]
    pub(crate) shown: Arc<Shown>,
}

fn by_percentage<S: Serializer>(percentiles: &[(f64, Figure)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(percentiles.iter().map(|(percentage, figure)| (percentage.to_string(), figure)))
}

#[derive(Debug)]
pub(super) struct Predictor {
    pub(super) domain: Arc<Domain>,
    pub(super) data: Data,
    /// That of the results.
    pub(super) range: Range,
    pub(super) model: Option<Model>,
    pub(super) has_intervals: bool,
}

/// What only the picture needs, in the user's units.
#[derive(Debug, Default)]
#[cfg_attr(not(feature = "plot"), expect(dead_code))]
pub(crate) struct Shown {
    /// Rising results over the space, each of which stands for an equal part of it.
    pub(crate) results: Vec<f64>,
    /// Those of the leading factors.
    pub(crate) effects: Vec<Effect>,
    /// Each run's result, and what the others predict for it.
    pub(crate) left_out: Vec<(f64, f64)>,
}

/// The mean of the response where one factor has each of its values.
#[derive(Debug)]
#[cfg_attr(not(feature = "plot"), expect(dead_code))]
pub(crate) struct Effect {
    pub(crate) factor: Factor,
    /// Each value, with the mean there between the ends of its 95% band.
    pub(crate) steps: Vec<(f64, [f64; 3])>,
}
