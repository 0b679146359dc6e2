//! One cell of a table, with its type.

use std::borrow::Cow;

use smol_str::SmolStr;

use super::text::words::{number, plain};

/// What a cell of a table holds. Cells are equal if they have the same type and value, however they are spelled.
#[derive(Clone, Debug, Default)]
pub enum Cell {
    /// Nothing.
    #[default]
    Blank,
    /// A number, with its spelling if it has one, such as `1.50` or `57%`. That has a decimal point and no groups of
    /// thousands.
    Number(f64, SmolStr),
    /// Text, even if it looks like a number or a formula.
    Text(SmolStr),
    /// True or false, with its spelling.
    Truth(bool, SmolStr),
    /// A date, a time of day or both, as in ISO 8601.
    Date(SmolStr),
    /// In seconds.
    Duration(f64),
    /// A spreadsheet's error, such as `#DIV/0!`.
    Error(SmolStr),
    /// A field of a text file or a level of a factor, and whether it stood in quotes. It has a spelling, but no type
    /// yet.
    Field(SmolStr, bool),
    /// A cell whose value cannot be known, with the reason. That is an error only where the value matters.
    Unknown(SmolStr),
}

impl Cell {
    /// Blank unless `value` is finite.
    pub fn number(value: f64) -> Self {
        if value.is_finite() { Self::Number(value, SmolStr::default()) } else { Self::Blank }
    }

    /// Blank if `text` is only white space.
    pub fn of_text(text: &str) -> Self {
        if text.trim().is_empty() { Self::Blank } else { Self::Text(text.into()) }
    }

    /// As a spreadsheet spells it.
    pub fn truth(truth: bool) -> Self {
        Self::Truth(truth, if truth { "TRUE" } else { "FALSE" }.into())
    }

    /// To the microsecond, which is what a spreadsheet's count of days can keep.
    pub fn duration(seconds: f64) -> Self {
        Self::Duration((seconds * 1e6).round() / 1e6)
    }

    pub(crate) fn is_blank(&self) -> bool {
        match self {
            Self::Text(text) | Self::Field(text, _) => text.trim().is_empty(),
            other => matches!(other, Self::Blank),
        }
    }

    /// As a text file has it.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Blank | Self::Unknown(_) => "".into(),
            Self::Number(value, spelling) if spelling.is_empty() => match value.abs() {
                0.0 | 1e-5..1e15 => value.to_string().into(),
                _ => format!("{value:e}").into(),
            },
            &Self::Duration(seconds) => {
                let (sign, micros) = (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e6).round() as u64);
                let whole = micros / 1_000_000;
                let fraction = format!(".{:06}", micros % 1_000_000);
                let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
                format!("{sign}{}:{:02}:{:02}{fraction}", whole / 3600, whole / 60 % 60, whole % 60).into()
            }
            Self::Number(_, text) | Self::Truth(_, text) | Self::Field(text, _) => text.as_str().into(),
            Self::Text(text) | Self::Date(text) | Self::Error(text) => text.as_str().into(),
        }
    }

    /// What two cells share if they say the same, whichever programs have saved them.
    pub(crate) fn key(&self) -> String {
        match self {
            Self::Number(value, _) => (value + 0.0).to_string(),
            Self::Truth(truth, _) => truth.to_string(),
            Self::Date(text) => {
                let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text };
                text.replace(' ', "T").trim_end_matches("T00:00:00").into()
            }
            _ => number(&self.text()).map_or_else(|| plain(&self.text()), |value| value.to_string()),
        }
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        let is_spelled_freely = matches!(self, Self::Number(..) | Self::Truth(..) | Self::Date(_));
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && if is_spelled_freely { self.key() == other.key() } else { self.text() == other.text() }
    }
}
