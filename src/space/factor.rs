//! One named factor, and the map between its values and an axis of the unit cube.

use std::str::FromStr;
use std::sync::Arc;

use super::cell::Cell;
use super::distribution::normal_score;
use super::text::spec::{Kind, STEP_TOLERANCE, steps_in_rounding, without_comment};
use super::text::words::{brief, plain, quoted_name, to_decimals, to_within};
use crate::base::error::{Error, Result};
use crate::space::points::slice_index;

/// A measured value may miss its space by this share of its factor's range, and still stands for a row of it.
pub(crate) const NEAR: f64 = 0.03;

/// A name and the values that it takes. As text: `NAME=SPEC`, as in `docs/factors.md`.
#[derive(Clone, Debug)]
pub struct Factor {
    name: String,
    spec: Arc<str>,
    pub(crate) kind: Arc<Kind>,
}

impl PartialEq for Factor {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.spec) == (&other.name, &other.spec)
    }
}

impl Factor {
    /// From a name, and a range such as `300:450`, `1e-5:1e-1:log`, `1:8:int` or `0:10:step=2.5`, a list such as
    /// `argon,neon`, a distribution such as `normal(210, 10)` or `levels(argon: 0.7, neon: 0.3)`, or a constant.
    ///
    /// # Errors
    /// If the name is empty or not plain text, or `spec` is none of those. The error names the factor.
    pub fn new(name: &str, spec: &str) -> Result<Self> {
        let (name, spec) = (name.trim(), without_comment(spec.trim()));
        let kind = match () {
            () if plain(name).is_empty() => Err("it has no name".into()),
            () if [name, spec].concat().contains(char::is_control) => Err("it holds a control character".into()),
            () => Kind::parse(spec),
        };
        let refusal = |reason| Error::Invalid(format!("cannot use the factor {:?}: {reason}", brief(name)));
        Ok(Self { name: name.into(), spec: spec.into(), kind: kind.map_err(refusal)?.into() })
    }

    /// An axis with no name of the user's: a `range`, or the middles of so many `shares` of the unit interval.
    pub(super) fn of_axis(axis: usize, slices: Option<usize>, range: (f64, f64)) -> Self {
        let steps =
            |count: usize| Kind::Steps { low: 0.5 / count as f64, step: 1.0 / count as f64, count, decimals: 30 };
        let spec = slices.map_or(format!("{:?}:{:?}", range.0, range.1), |count| format!("{count} shares"));
        Self {
            name: format!("x{}", axis + 1),
            spec: spec.into(),
            kind: slices.map_or(Kind::Range(range), steps).into(),
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn spec(&self) -> &str {
        &self.spec
    }

    /// The number of its values, unless it is continuous.
    pub fn levels(&self) -> Option<usize> {
        match &*self.kind {
            Kind::Range(_) | Kind::Logarithmic(..) | Kind::Distribution(_) => None,
            Kind::Steps { count, .. } => Some(*count),
            Kind::Levels(levels) => Some(levels.texts.len()),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.levels() == Some(1)
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.listed().is_some_and(|levels| levels.ends.is_some())
    }

    /// Whether all its values are numbers.
    pub fn is_numeric(&self) -> bool {
        self.listed().is_none_or(|levels| levels.numbers.is_some())
    }

    pub(crate) fn listed(&self) -> Option<&super::levels::Levels> {
        if let Kind::Levels(levels) = &*self.kind { Some(levels) } else { None }
    }

    /// How its specification was understood, in words.
    pub fn meaning(&self) -> String {
        let short = |value: f64| to_decimals(value, 6 - super::text::words::magnitude(value));
        let described = |mean: Option<f64>, [low, high]: [f64; 2]| {
            let shown = |value: f64| to_within(value, 1e-5 * value.abs().min(high - low));
            let mean = mean.map_or("no mean".into(), |mean| {
                format!("a mean of {}", to_within(mean, 5e-4 * mean.abs().max(1e-3 * (high - low)).min(high - low)))
            });
            format!(
                "{}, with {mean} and 95% of its values between {} and {}",
                brief(&self.spec),
                shown(low),
                shown(high)
            )
        };
        match &*self.kind {
            &Kind::Range((low, high)) => format!("any number from {low} to {high}"),
            &Kind::Logarithmic((low, high), _) => format!("any number from {low} to {high}, on a logarithmic scale"),
            &Kind::Steps { low, step, count, .. } => {
                format!("{count} values from {low} to {}, in steps of {step}", self.value(1.0))
            }
            Kind::Distribution(distribution) => {
                described(distribution.mean(), [0.025, 0.975].map(|coordinate| distribution.value(coordinate)))
            }
            Kind::Levels(levels) if self.is_weighted() && self.is_numeric() && !self.spec.starts_with("levels") => {
                let mean = levels.sorted.iter().map(|&(number, at)| number * levels.weight(at)).sum();
                described(Some(mean), [0.025, 0.975].map(|probability| self.number(self.quantile(probability))))
            }
            Kind::Levels(levels) if self.is_constant() => format!("the constant {:?}", brief(&levels.texts[0])),
            Kind::Levels(levels) => {
                let level = |(at, text): (usize, &String)| match levels.ends {
                    Some(_) => format!("{} ({}%)", brief(text), short(100.0 * levels.weight(at))),
                    None => brief(text),
                };
                let shown: Vec<_> = levels.texts.iter().enumerate().take(8).map(level).collect();
                let more = if levels.texts.len() > shown.len() { " | …" } else { "" };
                format!("{} levels: {}{more}", levels.texts.len(), shown.join(" | "))
            }
        }
    }

    /// A listed level's value is its place in the list.
    pub(crate) fn value(&self, coordinate: f64) -> f64 {
        match *self.kind {
            Kind::Range((low, high)) => (low + coordinate * (high - low)).clamp(low, high),
            Kind::Logarithmic((low, high), logs) => {
                10_f64.powf((logs.0 + coordinate * (logs.1 - logs.0)).clamp(logs.0, logs.1)).clamp(low, high)
            }
            // Rounding drops the noise of adding in binary.
            Kind::Steps { low, step, count, decimals } => {
                to_decimals(low + slice_index(coordinate, count) as f64 * step, decimals)
            }
            Kind::Levels(ref levels) => levels.at(coordinate) as f64,
            Kind::Distribution(ref distribution) => distribution.value(coordinate),
        }
    }

    /// Like [`Self::value`], but fast, and for a distribution to about five digits only.
    pub(crate) fn rough_value(&self, coordinate: f64) -> f64 {
        if let Kind::Distribution(distribution) = &*self.kind {
            distribution.at_score(normal_score(coordinate))
        } else {
            self.value(coordinate)
        }
    }

    /// A value beyond either end has that end's coordinate, and one between steps lies between theirs.
    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        let coordinate = match *self.kind {
            Kind::Range((low, high)) => (value - low) / (high - low),
            Kind::Logarithmic(_, (low, high)) => (value.log10() - low) / (high - low),
            Kind::Steps { low, step, count, .. } => {
                let steps = (value - low) / step;
                let tolerance = STEP_TOLERANCE + steps_in_rounding(value.abs().max(low.abs()), step);
                (if (steps - steps.round()).abs() < tolerance { steps.round() } else { steps } + 0.5) / count as f64
            }
            Kind::Levels(ref levels) => levels.middle(value as usize),
            Kind::Distribution(ref distribution) => distribution.coordinate(value),
        };
        coordinate.clamp(0.0, 1.0)
    }

    /// Like [`Self::rough_value`], but listed numbers come in rising order, however they are listed.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        match self.listed().filter(|_| self.is_numeric()) {
            Some(levels) => levels.sorted_at(probability) as f64,
            None => self.rough_value(probability),
        }
    }

    /// The probabilities whose [quantiles](Self::quantile) have the numbers from `low` to `high`. It must be no words.
    pub(crate) fn probabilities(&self, low: f64, high: f64) -> (f64, f64) {
        match *self.kind {
            Kind::Range(_) => (self.coordinate(low), self.coordinate(high)),
            Kind::Logarithmic(..) => (self.coordinate(low.max(0.0)), self.coordinate(high.max(0.0))),
            Kind::Distribution(ref distribution) => {
                (distribution.rough_coordinate(low), distribution.rough_coordinate(high))
            }
            Kind::Steps { low: first, step, count, .. } => {
                let [from, to] = [((low - first) / step).ceil(), ((high - first) / step).floor() + 1.0];
                ((from / count as f64).clamp(0.0, 1.0), (to / count as f64).clamp(0.0, 1.0))
            }
            Kind::Levels(ref levels) => levels.probabilities(low, high),
        }
    }

    /// The logarithm of how likely one of its values is, but for a constant.
    pub(crate) fn log_density(&self, value: f64) -> f64 {
        match &*self.kind {
            Kind::Range(_) | Kind::Steps { .. } => 0.0,
            Kind::Levels(levels) => levels.weight(value as usize).ln(),
            Kind::Logarithmic(..) => -value.ln(),
            Kind::Distribution(distribution) => distribution.log_density(value),
        }
    }

    /// How far its numbers vary, leaving out the tails of a distribution.
    pub(crate) fn width(&self) -> f64 {
        match &*self.kind {
            Kind::Distribution(_) => self.rough_value(0.99) - self.rough_value(0.01),
            Kind::Range(_) | Kind::Logarithmic(..) | Kind::Steps { .. } | Kind::Levels(_) => {
                self.limits().1 - self.limits().0
            }
        }
    }

    /// How far a value may be off by this `share` of its factor's scale, which for a logarithmic one is the value
    /// itself.
    pub(crate) fn margin(&self, value: f64, fraction: f64) -> f64 {
        fraction * if let Kind::Logarithmic(..) = *self.kind { value.abs() } else { self.width() }
    }

    /// What a value is in a formula. It is NaN for a word.
    pub(crate) fn number(&self, value: f64) -> f64 {
        self.listed()
            .map_or(value, |levels| levels.numbers.as_ref().map_or(f64::NAN, |numbers| numbers[value as usize]))
    }

    /// The least and the greatest number that it takes.
    pub(crate) fn limits(&self) -> (f64, f64) {
        match &*self.kind {
            Kind::Range(ends) | Kind::Logarithmic(ends, _) => *ends,
            Kind::Steps { .. } => (self.value(0.0), self.value(1.0)),
            Kind::Levels(levels) => {
                levels.sorted.first().zip(levels.sorted.last()).map_or((0.0, 0.0), |(low, high)| (low.0, high.0))
            }
            Kind::Distribution(distribution) => distribution.ends,
        }
    }

    /// Its own value whose number is nearest to this one.
    pub(crate) fn nearest(&self, number: f64) -> f64 {
        match &*self.kind {
            Kind::Steps { .. } => self.value(self.coordinate(number)),
            Kind::Levels(levels) => {
                let above = levels.sorted.partition_point(|level| level.0 < number);
                let around = levels.sorted.iter().skip(above.saturating_sub(1)).take(2);
                around
                    .min_by(|a, b| (a.0 - number).abs().total_cmp(&(b.0 - number).abs()))
                    .map_or(0.0, |level| level.1 as f64)
            }
            Kind::Range(_) | Kind::Logarithmic(..) | Kind::Distribution(_) => {
                number.clamp(self.limits().0, self.limits().1)
            }
        }
    }

    /// Whether a value that was read is further from its own values than rounding explains.
    pub(crate) fn is_stray(&self, value: f64) -> bool {
        let reach = match *self.kind {
            Kind::Levels(_) => return false,
            Kind::Steps { step, .. } => 1e-3 * step,
            Kind::Logarithmic(..) | Kind::Range(_) | Kind::Distribution(_) => self.margin(value, 1e-4),
        };
        (self.nearest(value) - value).abs() > reach
    }

    /// The numbers between which all but a billionth of it lies at each end.
    pub(crate) fn usual_limits(&self) -> (f64, f64) {
        if let Kind::Distribution(_) = *self.kind {
            (self.rough_value(0.0), self.rough_value(1.0))
        } else {
            self.limits()
        }
    }

    /// Whether a value lies further beyond those than an error of measurement explains.
    pub(crate) fn is_outside(&self, value: f64) -> bool {
        let (low, high) = self.usual_limits();
        let nearest = value.clamp(low, high);
        self.listed().is_none() && (value - nearest).abs() > self.margin(nearest, NEAR)
    }

    /// Whether a `number` in a table stands for one of its values, or for one that is nearly so.
    pub(crate) fn admits(&self, number: f64) -> bool {
        self.read_cell(&Cell::Blank, Some(number)).is_ok_and(|value| !self.is_outside(value))
    }

    /// A value as it is written.
    pub(crate) fn text(&self, value: f64) -> String {
        match &*self.kind {
            Kind::Range(_) | Kind::Logarithmic(..) | Kind::Distribution(_) => format!("{value:?}"),
            Kind::Steps { .. } => value.to_string(),
            Kind::Levels(levels) => levels.texts[value as usize].clone(),
        }
    }

    /// A value as a table holds it. A word has only its spelling, whatever it looks like.
    pub(crate) fn cell(&self, value: f64) -> Cell {
        let text = self.text(value).into();
        if self.is_numeric() { Cell::Number(self.number(value), text) } else { Cell::Field(text, false) }
    }

    /// The value of a cell, which may be a `number`. A measured number may be a stray one.
    pub(crate) fn read_cell(&self, cell: &Cell, number: Option<f64>) -> std::result::Result<f64, String> {
        let field = || cell.text();
        let (value, fault) = match &*self.kind {
            Kind::Levels(levels) => (
                levels.find(&field(), number).or_else(|| levels.find(&cell.key(), None)).map(|level| level as f64),
                "no level",
            ),
            Kind::Logarithmic(..) if number.is_some() => (number.filter(|&value| value > 0.0), "not in the range"),
            _ => (number, "no number, so it is no value"),
        };
        value.ok_or_else(|| {
            format!("{:?} is {fault} of the factor {:?}, {}", brief(&field()), self.name, brief(&self.spec))
        })
    }

    /// Its values at the two ends of its axis.
    pub(crate) fn ends(&self) -> [String; 2] {
        match self.listed() {
            Some(_) => [0.0, 1.0].map(|end| self.text(self.value(end))),
            None => [self.limits().0, self.limits().1].map(|end| self.text(end)),
        }
    }
}

impl FromStr for Factor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some((name, spec)) = quoted_name(text) {
            return Self::new(&name, spec);
        }
        // A name may begin with the sign itself.
        let sign = text.char_indices().skip(1).find(|&(_, mark)| mark == '=').map(|(at, _)| at);
        let sign = sign.ok_or_else(|| {
            Error::Invalid(format!("cannot use the factor {:?}: write NAME=SPEC, such as heat=300:450", brief(text)))
        })?;
        let factor = Self::new(&text[..sign], &text[sign + 1..])?;
        let (name, spec) = (brief(&factor.name), brief(&factor.spec));
        if factor.is_constant() && factor.name.ends_with(['<', '>', '!']) && !name.starts_with('<') {
            return Err(Error::Invalid(format!(
                "cannot use the factor {name:?}: it looks like a constraint, which is written `where {name}={spec}`"
            )));
        }
        Ok(factor)
    }
}
