//! An axis in the user's units: where a value lies on it, and its ticks.

use crate::space::factor::Factor;
use crate::space::text::spec::Kind;

/// More levels than this are not all named.
const MOST_TICKS: usize = 6;
/// The steps between the ticks of a factor's numbers.
const MOST_STEPS: f64 = 4.0;

pub(super) struct Axis {
    factor: Factor,
    /// What the two ends show: values, logarithms, or places in a list.
    ends: (f64, f64),
}

impl Axis {
    /// Wide enough for the factor, and for `values`, which may lie outside it.
    pub(super) fn new(factor: &Factor, values: impl Iterator<Item = f64>) -> Self {
        let ends = match *factor.kind {
            Kind::Range(ends) | Kind::Logarithmic(_, ends) => ends,
            Kind::Steps { low, step, count, .. } => (low - step / 2.0, low + (count as f64 - 0.5) * step),
            Kind::Levels(ref levels) => (-0.5, levels.texts.len() as f64 - 0.5),
            Kind::Distribution(ref distribution) => (distribution.value(0.002), distribution.value(0.998)),
        };
        let axis = Self { factor: factor.clone(), ends };
        Self {
            ends: values
                .map(|value| axis.level(value))
                .fold(ends, |(low, high), level| (low.min(level), high.max(level))),
            ..axis
        }
    }

    fn level(&self, value: f64) -> f64 {
        if let Kind::Logarithmic(..) = *self.factor.kind { value.log10() } else { value }
    }

    /// From 0 at its low end to 1 at its high one.
    pub(super) fn unit_value(&self, value: f64) -> f64 {
        (self.level(value) - self.ends.0) / (self.ends.1 - self.ends.0)
    }

    /// Each one's share of the axis, and its label.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let (low, high) = self.ends;
        if let Some(count) = self.factor.levels().filter(|&count| count <= MOST_TICKS || self.factor.listed().is_some())
        {
            let value = |level: usize| {
                if self.factor.listed().is_some() {
                    level as f64
                } else {
                    self.factor.value((level as f64 + 0.5) / count as f64)
                }
            };
            return (0..count)
                .step_by(count.div_ceil(MOST_TICKS))
                .map(value)
                .map(|value| (self.unit_value(value), self.factor.text(value)))
                .collect();
        }
        let ticks = match *self.factor.kind {
            Kind::Logarithmic(..) if high - low >= 2.0 => {
                let powers = multiples((low, high), round_step(high - low, MOST_STEPS).ceil());
                powers.map(|power| labelled(10_f64.powf(power))).collect()
            }
            Kind::Logarithmic(..) => round_ticks((10_f64.powf(low), 10_f64.powf(high)), MOST_STEPS),
            _ => round_ticks((low, high), MOST_STEPS),
        };
        ticks.into_iter().map(|(value, label)| (self.unit_value(value), label)).collect()
    }
}

/// The least round step of which no more than `most` make up a `length`.
fn round_step(length: f64, most: f64) -> f64 {
    let decade = 10_f64.powf((length / most).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|multiple| multiple * decade)
        .into_iter()
        .find(|step| length / step <= most)
        .unwrap_or(10.0 * decade)
}

fn multiples((low, high): (f64, f64), step: f64) -> impl Iterator<Item = f64> {
    ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
        .map(move |multiple| multiple as f64 * step)
}

fn labelled(value: f64) -> (f64, String) {
    let rounded: f64 = format!("{value:.12e}").parse().unwrap_or(value);
    (
        value,
        if rounded != 0.0 && !(1e-3..1e6).contains(&rounded.abs()) {
            format!("{rounded:e}")
        } else {
            rounded.to_string()
        },
    )
}

/// Round values between two `ends` that are no more than `most` steps apart, each with its label.
pub(super) fn round_ticks(ends: (f64, f64), most: f64) -> Vec<(f64, String)> {
    multiples(ends, round_step(ends.1 - ends.0, most)).map(labelled).collect()
}
