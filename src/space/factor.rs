//! One named factor, and the map between its values and an axis of the unit cube.

use std::str::FromStr;

use super::bounds::Bounds;
use crate::error::{Error, Result};
use crate::points::{middle, share};

/// The middles of more steps than this could not be told from their ends.
const MAX_STEPS: f64 = 1e9;
/// A value is a step if it is within this share of a step from one.
const STEP_TOLERANCE: f64 = 1e-6;

/// A name and the values that it takes. As text: `NAME=SPEC`, as in `docs/designs.md`.
#[derive(Clone, Debug, PartialEq)]
pub struct Factor {
    name: String,
    spec: String,
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Range(Bounds),
    /// With the range of the decimal logarithm.
    Logarithmic(Bounds, (f64, f64)),
    /// Values have at most this many `decimals`.
    Steps {
        low: f64,
        step: f64,
        count: usize,
        decimals: usize,
    },
    /// A value is a level's place in the list. One level is a constant, and no axis.
    Levels(Vec<String>),
}

/// What two spellings of a name or level must share to be the same: spreadsheets add and drop quotes.
pub(crate) fn plain(text: &str) -> String {
    text.replace('"', "").trim().trim_start_matches('\'').to_owned()
}

pub(crate) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

impl Factor {
    /// From a name, and a range such as `300:450`, `1e-5:1e-1:log`, `1:8:int` or `0:10:step=2.5`,
    /// a list such as `argon,neon`, or a constant.
    ///
    /// # Errors
    /// If the name is empty or not plain text, or `spec` is none of those. The error names the factor.
    pub fn new(name: &str, spec: &str) -> Result<Self> {
        let (name, spec) = (name.trim(), spec.trim());
        let kind = match () {
            () if plain(name).is_empty() => Err("it has no name".into()),
            () if [name, spec].concat().contains(char::is_control) => Err("it holds a control character".into()),
            () if spec.contains(':') && !spec.contains([',', '"']) => Kind::range(spec),
            () => Kind::levels(spec),
        };
        let kind = kind.map_err(|reason| Error::Invalid(format!("cannot use the factor {name:?}: {reason}")))?;
        Ok(Self { name: name.into(), spec: spec.into(), kind })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of its values, unless it is continuous.
    pub fn levels(&self) -> Option<usize> {
        match &self.kind {
            Kind::Range(_) | Kind::Logarithmic(..) => None,
            Kind::Steps { count, .. } => Some(*count),
            Kind::Levels(levels) => Some(levels.len()),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.levels() == Some(1)
    }

    /// Whether all its values are numbers.
    pub fn is_numeric(&self) -> bool {
        !matches!(&self.kind, Kind::Levels(levels) if levels.iter().any(|level| number(level).is_none()))
    }

    pub(crate) fn value(&self, coordinate: f64) -> f64 {
        match &self.kind {
            Kind::Range(range) => range.value(0, coordinate),
            Kind::Logarithmic(range, (low, high)) => 10_f64.powf(range.value(0, coordinate)).clamp(*low, *high),
            Kind::Steps { count, .. } => self.step(share(coordinate, *count)),
            Kind::Levels(levels) => share(coordinate, levels.len()) as f64,
        }
    }

    /// The step with this number, without the noise of adding in binary.
    fn step(&self, number: usize) -> f64 {
        let Kind::Steps { low, step, decimals, .. } = self.kind else { return number as f64 };
        let value = low + number as f64 * step;
        format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
    }

    /// `value` must be one of its own.
    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        match &self.kind {
            Kind::Range(range) => range.coordinate(0, value),
            Kind::Logarithmic(range, _) => range.coordinate(0, value.log10()).clamp(0.0, 1.0),
            Kind::Steps { low, step, count, .. } => middle(((value - low) / step).round() as usize, *count),
            Kind::Levels(levels) => middle(value as usize, levels.len()),
        }
    }

    /// A value as it is written.
    pub(crate) fn text(&self, value: f64) -> String {
        match &self.kind {
            Kind::Range(_) | Kind::Logarithmic(..) => format!("{value:?}"),
            Kind::Steps { .. } => value.to_string(),
            Kind::Levels(levels) => levels[value as usize].clone(),
        }
    }

    /// The value of a field, which may be a `number`.
    pub(crate) fn read(&self, field: &str, number: Option<f64>) -> std::result::Result<f64, String> {
        let within = |(low, high): (f64, f64)| number.filter(|value| (low..=high).contains(value));
        let value = match &self.kind {
            Kind::Range(range) => within(range.range(0)),
            Kind::Logarithmic(_, ends) => within(*ends),
            Kind::Steps { low, step, count, .. } => {
                let is_step = |steps: &f64| {
                    (steps - steps.round()).abs() < STEP_TOLERANCE && (0.0..*count as f64).contains(&steps.round())
                };
                number.filter(|value| is_step(&((value - low) / step)))
            }
            Kind::Levels(levels) => {
                let by_number = || levels.iter().position(|level| number.is_some() && self::number(level) == number);
                levels.iter().position(|level| plain(level) == plain(field)).or_else(by_number).map(|at| at as f64)
            }
        };
        let what = if self.levels().is_some() { "no level" } else { "not in the range" };
        value.ok_or_else(|| {
            format!("{:?} is {what} of the factor {:?}, {}", format!("{field:.40}"), self.name, self.spec)
        })
    }

    /// Its values at the two ends of its axis.
    pub(crate) fn ends(&self) -> [String; 2] {
        match self.kind {
            Kind::Logarithmic(_, (low, high)) => [low, high].map(|end| format!("{end:?}")),
            _ => [0.0, 1.0].map(|end| self.text(self.value(end))),
        }
    }
}

impl Kind {
    fn range(spec: &str) -> std::result::Result<Self, String> {
        let parts: Vec<&str> = spec.split(':').map(str::trim).collect();
        let (low, high) =
            number(parts[0]).zip(number(parts[1])).ok_or("a range needs two finite numbers, such as 300:450")?;
        let range = Bounds::new(vec![(low, high)]).map_err(|error| error.to_string())?;
        let steps = |step: f64| {
            let count = (high - low) / step;
            if !(0.5..MAX_STEPS).contains(&count) || (count - count.round()).abs() > STEP_TOLERANCE / 10.0 {
                return Err(format!(
                    "steps of {step} must lead from {low} to {high}, in at most {MAX_STEPS:e} of them"
                ));
            }
            let decimals = |value: f64| value.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
            Ok(Self::Steps {
                low,
                step,
                count: count.round() as usize + 1,
                decimals: decimals(low).max(decimals(step)),
            })
        };
        match parts[2..] {
            [] => Ok(Self::Range(range)),
            ["log"] if low <= 0.0 => Err(format!("there is no logarithm of {low}: its range must lie above zero")),
            ["log"] => Bounds::new(vec![(low.log10(), high.log10())])
                .map(|logs| Self::Logarithmic(logs, (low, high)))
                .map_err(|error| error.to_string()),
            ["int"] if low.fract() != 0.0 || high.fract() != 0.0 => Err("both its ends must be whole numbers".into()),
            ["int"] => steps(1.0),
            [step] if step.starts_with("step=") => steps(number(&step[5..]).ok_or("its step must be a number")?),
            _ => Err("a range may end in one of :log, :int and :step=SIZE".into()),
        }
    }

    fn levels(spec: &str) -> std::result::Result<Self, String> {
        let mut is_quoted = false;
        let separates = |mark: char| {
            is_quoted ^= mark == '"';
            mark == ',' && !is_quoted
        };
        let unquoted = |level: &str| {
            level
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .map_or(level.into(), |inner| inner.replace("\"\"", "\""))
        };
        let levels: Vec<String> = spec.split(separates).map(str::trim).map(unquoted).collect();
        let is_same = |a: &str, b: &str| plain(a) == plain(b) || (number(a).is_some() && number(a) == number(b));
        if levels.iter().any(|level| plain(level).is_empty()) {
            Err("a level is empty".into())
        } else if let Some(at) =
            (1..levels.len()).find(|&at| levels[..at].iter().any(|other| is_same(other, &levels[at])))
        {
            Err(format!("the level {:?} is repeated", levels[at]))
        } else if levels.len() == 1 && spec.starts_with(|mark: char| mark.is_ascii_digit()) && number(spec).is_none() {
            Err(format!("{spec} is no number: write a range as LOW:HIGH, or quote a constant"))
        } else {
            Ok(Self::Levels(levels))
        }
    }
}

impl FromStr for Factor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // A name may begin with the sign itself.
        let sign = text.char_indices().skip(1).find(|&(_, mark)| mark == '=').map(|(at, _)| at);
        let sign = sign.ok_or_else(|| {
            Error::Invalid(format!("cannot use the factor {text:?}: write NAME=SPEC, such as heat=300:450"))
        })?;
        Self::new(&text[..sign], &text[sign + 1..])
    }
}

impl std::fmt::Display for Factor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}={}", self.name, self.spec)
    }
}
