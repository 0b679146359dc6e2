//! Which mark separates the fields, and which one starts a fraction.
//!
//! The right separator leaves the most digits in fields that are numbers.

use std::borrow::Cow;

use self::Separator::{Blank, Mark, Mixed};
use super::delimited;
use super::lines::Line;
use crate::io::doubt::{Choice, Doubt, Parsed};
use crate::io::options::{Decimal, Reader};

/// What stands between two fields.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Separator {
    Mark(char),
    /// Any run of white space.
    Blank,
    /// Any run of white space and marks.
    Mixed,
}

/// In order of preference.
const SEPARATORS: [Separator; 4] = [Mark(','), Mark(';'), Mark('\t'), Blank];

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    separator: Separator,
    /// Unless it is set, either mark is accepted.
    decimal: Option<Decimal>,
}

impl Dialect {
    /// One for each separator, in order of preference.
    fn all(reader: &Reader) -> [Self; 4] {
        SEPARATORS.map(|separator| Self { separator, decimal: reader.decimal })
    }

    pub(super) fn detect(sample: &[Line<'_>], reader: &Reader) -> Parsed<Self> {
        let with = |separator| Self { separator, decimal: reader.decimal };
        let digits = |dialect: &Self| {
            dialect.numbers(sample).map(|(_, field)| field.bytes().filter(u8::is_ascii_digit).count()).sum::<usize>()
        };
        let mut dialect = Self::all(reader).into_iter().rev().max_by_key(digits).expect("there are four");
        // With no mark anywhere, the blank in 1 1/2 may be a separator, which the rows must settle.
        if !sample.iter().any(|line| with(dialect.separator).fields(line.text).len() > 1)
            && digits(&with(Blank)) == digits(&dialect)
            && sample.iter().any(|line| line.text.contains('/') && !line.text.contains('"'))
        {
            dialect.separator = Blank;
        }
        // Only rows that are plainly whole points may differ in their separators.
        let is_plain = |line: &Line<'_>| {
            with(Mixed).fields(line.text).iter().all(|field| field.contains('.') && with(Mixed).number(field).is_some())
        };
        if digits(&with(Mixed)) > digits(&dialect) && sample.iter().all(is_plain) {
            return Ok(with(Mixed));
        }
        let has_comma = |(_, field): &(usize, Cow<'_, str>)| field.contains(',');

        // Lines like 0,5 are two whole numbers or one with a decimal comma.
        if dialect.separator == Mark(',')
            && digits(&with(Mark(';'))) == digits(&dialect)
            && let Some((line, field)) = with(Mark(';')).numbers(sample).find(has_comma)
        {
            let is_quoted = sample.iter().any(|other| other.number == line && other.text.contains('"'));
            let is_one_number = match (reader.decimal, &reader.bounds) {
                _ if is_quoted => true,
                (Some(decimal), _) => decimal == Decimal::Comma,
                (None, None) => dialect.numbers(sample).any(|(_, field)| field != "0" && field != "1"),
                (None, Some(bounds)) if bounds.dim().is_some() => false,
                (None, Some(_)) => return Err(ambiguous(line, &field, "two values")),
            };
            dialect.separator = Mark(if is_one_number { ';' } else { ',' });
        }
        // In the unit cube nothing reaches a thousand.
        if reader.bounds.is_some() && reader.decimal.is_none() {
            let commas: Vec<_> = dialect.numbers(sample).filter(has_comma).collect();
            if let Some((line, field)) =
                commas.first().filter(|_| commas.iter().all(|(_, field)| may_be_thousands(field)))
            {
                return Err(ambiguous(*line, field, "thousands"));
            }
            dialect.decimal = Some(if commas.is_empty() { Decimal::Point } else { Decimal::Comma });
        }
        Ok(dialect)
    }

    /// The fields that are numbers, with their lines.
    fn numbers<'a>(self, sample: &[Line<'a>]) -> impl Iterator<Item = (usize, Cow<'a, str>)> {
        let fields =
            sample.iter().flat_map(move |line| self.fields(line.text).into_iter().map(|field| (line.number, field)));
        fields.filter(move |(_, field)| self.number(field).is_some())
    }

    /// Without their quotes and the white space around them.
    pub(super) fn fields(self, line: &str) -> Vec<Cow<'_, str>> {
        match self.separator {
            Mark(mark) => delimited::fields(line, Some(mark)),
            Blank => delimited::fields(line, None),
            // Such rows are plain numbers.
            Mixed => line
                .split(|mark: char| mark.is_whitespace() || ",;\"".contains(mark))
                .filter(|field| !field.is_empty())
                .map(Into::into)
                .collect(),
        }
    }

    /// Whether one mark separates the fields, so that a field can be empty or have spaces in it.
    pub(super) fn has_marks(self) -> bool {
        matches!(self.separator, Mark(_))
    }

    /// Words such as NaN and inf are not numbers.
    pub(super) fn number(self, field: &str) -> Option<f64> {
        if field.contains('/') {
            return fraction(field);
        }
        let value = match (self.decimal, field.contains(',')) {
            (Some(Decimal::Point), true) => return None,
            (Some(Decimal::Comma), false) if field.contains('.') => return None,
            (_, true) => field.replacen(',', ".", 1).parse(),
            (_, false) => field.parse::<f64>(),
        };
        value.ok().filter(|value| value.is_finite() && !field.starts_with(',') && !field.ends_with(','))
    }
}

fn may_be_thousands(field: &str) -> bool {
    let parts = field.trim_start_matches(['-', '+']).split_once(',');
    parts.is_some_and(|(whole, rest)| whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3)
}

/// The value of 1/8, or of 1 1/2.
pub(super) fn fraction(field: &str) -> Option<f64> {
    let whole =
        |digits: &str| digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| digits.parse::<f64>().ok())?;
    let (sign, field) = field.strip_prefix('-').map_or((1.0, field.trim_start_matches('+')), |rest| (-1.0, rest));
    let (above, below) = field.split_once('/')?;
    let below = whole(below.trim())?;
    let above = match above.trim().split_once(char::is_whitespace) {
        Some((units, part)) => whole(units)? * below + whole(part.trim()).filter(|&part| part < below)?,
        None => whole(above.trim())?,
    };
    Some(sign * above / below).filter(|value| value.is_finite())
}

pub(super) fn ambiguous(line: usize, field: &str, other: &str) -> Doubt {
    let reason = format!("line {line}: {field:.40} may be one number with a decimal comma, or {other}");
    Doubt::new(reason, [Decimal::Comma, Decimal::Point].map(Choice::Decimal))
}
