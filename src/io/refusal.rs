//! Why a file was refused, and the options that might settle it.
//!
//! A parser only proposes options. Each is tried on the file before it is offered, so no advice leads nowhere.

use super::options::{Decimal, Reader};
use crate::base::error::{Error, WayOut};
use crate::space::bounds::Bounds;
use crate::space::cell::Cell;
use crate::space::text::words::plain;

/// The most options in one way out.
const MAX_OPTIONS: usize = 3;
/// The most runs of numbers that a list spells out.
const MAX_RUNS: usize = 12;

/// What is wrong with a file's content.
#[derive(Clone)]
pub(crate) struct Refusal {
    pub(super) reason: String,
    choices: Vec<Choice>,
}

pub(super) type Parsed<T> = Result<T, Refusal>;

/// A value for one option of a reader.
#[derive(Clone)]
pub(super) enum Choice {
    /// Ranges wide enough for the values. Only the user knows the real ones.
    Bounds,
    /// Counted from 0.
    Columns(Vec<usize>),
    Decimal(Decimal),
    Header(bool),
    FirstSet,
    Range(String),
    Sheet(String),
    Transpose,
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self { reason, choices: Vec::new() }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        error.to_string().into()
    }
}

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        reason.to_owned().into()
    }
}

impl Refusal {
    pub(super) fn new(reason: String, choices: impl IntoIterator<Item = Choice>) -> Self {
        Self { reason, choices: choices.into_iter().collect() }
    }

    pub(super) fn or(mut self, choices: impl IntoIterator<Item = Choice>) -> Self {
        self.choices.extend(choices);
        self
    }

    /// In words, for where the options cannot be tried.
    pub(super) fn with_choices(self) -> String {
        let is_decimal = self.choices.iter().any(|choice| matches!(choice, Choice::Decimal(_)));
        self.reason + if is_decimal { ": give the decimal mark with --decimal" } else { "" }
    }

    /// As the error of the file with this `name`, with no way out.
    pub(super) fn of(self, name: &str) -> Error {
        Error::Format { name: name.into(), reason: self.reason, ways_out: Vec::new() }
    }

    /// The choices after which `attempt` succeeds, each with any further ones that it needs.
    pub(super) fn ways_out(&self, reader: &Reader, attempt: &dyn Fn(&Reader) -> Parsed<()>) -> Vec<WayOut> {
        let ways = self.choices.iter().filter_map(|choice| choice.completed(reader, attempt, MAX_OPTIONS));
        ways.map(|options| WayOut { options }).collect()
    }
}

impl Choice {
    fn completed(
        &self,
        reader: &Reader,
        attempt: &dyn Fn(&Reader) -> Parsed<()>,
        most: usize,
    ) -> Option<Vec<(&'static str, String)>> {
        let mut reader = reader.clone();
        let option = self.apply(&mut reader).filter(|_| most > 0)?;
        let Err(next) = attempt(&reader) else { return Some(vec![option]) };
        let rest = next.choices.iter().find_map(|choice| choice.completed(&reader, attempt, most - 1))?;
        Some([vec![option], rest].concat())
    }

    /// Sets the option, and gives its name and value. `None` if it was set already.
    fn apply(&self, reader: &mut Reader) -> Option<(&'static str, String)> {
        let (was_unset, name, value) = match self {
            Self::Bounds => {
                let wide = Bounds::new(vec![(-1e300, 1e300)]).ok()?;
                (reader.bounds.replace(wide).is_none(), "bounds", "LOW:HIGH".into())
            }
            Self::Columns(columns) => {
                let numbers: Vec<_> = columns.iter().map(|column| (column + 1).to_string()).collect();
                let value = numbers.join(",");
                (std::mem::replace(&mut reader.columns, numbers).is_empty() && !columns.is_empty(), "columns", value)
            }
            &Self::Decimal(mark) => {
                (reader.decimal.replace(mark).is_none(), "decimal", format!("{mark:?}").to_lowercase())
            }
            &Self::Header(is_header) => (reader.header.replace(is_header).is_none(), "header", is_header.to_string()),
            Self::FirstSet => (reader.set.replace(1).is_none(), "set", "1".into()),
            Self::Range(range) => (reader.range.replace(range.clone()).is_none(), "range", range.clone()),
            Self::Sheet(name) => (reader.sheet.replace(name.clone()).is_none(), "sheet", format!("{name:?}")),
            Self::Transpose => (!std::mem::replace(&mut reader.transpose, true), "transpose", "true".into()),
        };
        was_unset.then_some((name, value))
    }
}

/// Such as "lines 1-3, 7". `None` if there is no number.
pub(super) fn listed(noun: &str, numbers: impl Iterator<Item = usize>) -> Option<String> {
    let numbers: Vec<usize> = numbers.collect();
    let spelled = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<_> = numbers.chunk_by(|a, b| a + 1 == *b).take(MAX_RUNS + 1).map(spelled).collect();
    let more = if runs.len() > MAX_RUNS { format!(", … ({} in all)", numbers.len()) } else { String::new() };
    let plural = if numbers.len() > 1 { "s" } else { "" };
    (!runs.is_empty()).then(|| format!("{noun}{plural} {}{more}", runs[..runs.len().min(MAX_RUNS)].join(", ")))
}

/// The sets other than `set`, which counts from 0.
pub(super) fn other_sets(set: usize, count: usize) -> Vec<String> {
    listed("set", (1..=count).filter(|&other| other != set + 1)).into_iter().collect()
}

impl Reader {
    /// The index of the set to read, out of `count`. `evidence` says how the file shows that it has several.
    pub(super) fn choose_set(&self, count: usize, evidence: impl FnOnce() -> String) -> Parsed<usize> {
        match self.set {
            None if count > 1 => Err(Refusal::new(
                format!("{}: the file holds {count} sets, so choose one", evidence()),
                [Choice::FirstSet],
            )),
            None => Ok(0),
            Some(set) if (1..=count).contains(&set) => Ok(set - 1),
            Some(set) => Err(format!("there is no set {set}: the file holds {count}, counted from 1").into()),
        }
    }

    /// The indices of the columns that the caller chose, if any, out of `width` with these `names`.
    pub(super) fn chosen_columns(&self, width: usize, names: &[Cell]) -> Parsed<Option<Vec<usize>>> {
        let find = |wanted: &String| {
            let numbered = wanted.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let named =
                || names.iter().position(|name| plain(&name.text()).to_lowercase() == plain(wanted).to_lowercase());
            numbered.or_else(named).filter(|&column| column < width).ok_or_else(|| {
                let known = if names.is_empty() {
                    "no header".into()
                } else {
                    format!("the names {:?}", Vec::from_iter(names.iter().map(Cell::text)))
                };
                let word = if self.transpose { "row" } else { "column" };
                format!("there is no {word} \"{wanted}\": they count from 1 to {width}, with {known}").into()
            })
        };
        (!self.columns.is_empty()).then(|| self.columns.iter().map(find).collect()).transpose()
    }

    /// `value`, or why it cannot be a coordinate on `axis`.
    pub(super) fn checked(&self, axis: usize, value: f64) -> Result<f64, String> {
        let (low, high) = self.bounds.as_ref().map_or((0.0, 1.0), |bounds| bounds.range(axis));
        match value {
            _ if (low..=high).contains(&value) => Ok(value),
            _ if value.is_finite() => Err(format!("{value} is not in [{low}, {high}]")),
            _ => Err(format!("\"{value}\" is not a number")),
        }
    }
}
