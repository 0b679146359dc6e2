//! What a spelling means: a number under either decimal mark, a truth value, a date, a duration or an error.

use std::borrow::Cow;

use super::options::Decimal;
use crate::space::cell::Cell;
use crate::space::text::words::number;

/// The errors that a workbook can hold, and how others of a spreadsheet's errors start.
const ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
const OTHER_ERRORS: [&str; 10] =
    ["#SPILL!", "#CALC!", "#ERROR!", "#NV", "#WERT!", "#ZAHL!", "#BEZUG!", "#VALEUR!", "#NOMBRE!", "Err:5"];

/// Whether `text` is one of some `words`, which have blanks between them, in any case.
pub(super) fn is_among(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

pub(super) fn starts_with_error(text: &str) -> bool {
    ERRORS.iter().chain(&OTHER_ERRORS).any(|error| text.starts_with(error))
}

/// Whether it is what a failed run leaves.
pub(super) fn is_failure(cell: &Cell) -> bool {
    let is_mark = |text: &str| text.is_empty() || starts_with_error(text) || is_among(text, "nan -nan na n/a <na>");
    !matches!(cell, Cell::Number(..) | Cell::Unknown(_)) && is_mark(cell.text().trim())
}

/// Whether it is text with no sign of being a number that is damaged or missing.
pub(super) fn is_word(cell: &Cell) -> bool {
    let text = cell.text();
    let is_missing = is_failure(cell) || is_among(&text, "inf infinity null none");
    (text.starts_with(char::is_alphabetic) && !is_missing && !has_decimals(&text))
        || matches!(typed(cell), Cell::Date(_))
}

pub(super) fn has_decimals(text: &str) -> bool {
    text.as_bytes().windows(3).any(|marks| matches!(marks, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']))
}

pub(super) fn is_number(cell: &Cell) -> bool {
    Readings::of(cell).value(None).is_some()
}

/// The whole number that it is, if it is spelled as one.
pub(super) fn whole(cell: &Cell) -> Option<i64> {
    cell.text().trim().parse().ok()
}

pub(super) fn counts_from<'a>(cells: impl Iterator<Item = &'a Cell>, first: i64) -> bool {
    cells.zip(first..).all(|(cell, expected)| whole(cell) == Some(expected))
}

/// `text` with a decimal point and no groups of thousands, if it could be a number with this decimal `mark`.
pub(super) fn with_point(text: &str, mark: Decimal) -> Option<Cow<'_, str>> {
    let (mark, group) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = text.split_at(text.find([mark, '%']).unwrap_or(text.len()));
    let digits = whole.trim_start_matches(['-', '+', '−']);
    let groups: Vec<&str> = digits.trim_end().split([group, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|digit| digit.is_ascii_digit()));
    let sign = whole[..whole.len() - digits.len()].replace('−', "-");
    ((groups.len() == 1 || is_grouped) && !text.starts_with(',') && !text.ends_with(',') && !fraction.contains(group))
        .then(|| format!("{sign}{}{}", groups.concat(), fraction.replace(mark, ".")).into())
}

/// The value of 1/8, or of 1 1/2.
pub(super) fn fraction(text: &str) -> Option<f64> {
    let whole = |digits: &str| number(digits).filter(|_| digits.trim().bytes().all(|digit| digit.is_ascii_digit()));
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |rest| (-1.0, rest));
    let (above, below) = text.split_once('/')?;
    let below = whole(below)?;
    let above = match above.trim().split_once(char::is_whitespace) {
        Some((units, part)) => whole(units)? * below + whole(part).filter(|&part| part < below)?,
        None => whole(above)?,
    };
    Some(sign * above / below).filter(|value| value.is_finite())
}

/// What a cell is as a number if the decimal mark is a point, and if it is a comma. 57% is 0.57.
#[derive(Clone, Copy)]
pub(super) struct Readings([Option<f64>; 2]);

impl Readings {
    pub(super) fn of(cell: &Cell) -> Self {
        let text = match cell {
            Cell::Number(value, _) => return Self([Some(*value); 2]),
            Cell::Text(text) | Cell::Field(text, _) => text.trim(),
            _ => return Self([None; 2]),
        };
        let value = |text: Cow<'_, str>| match text.strip_suffix('%') {
            Some(digits) => number(&format!("{}e-2", digits.trim())),
            None => number(&text),
        };
        // The first two arms settle most cells at once.
        match number(text) {
            Some(value) if text.bytes().nth_back(3) != Some(b'.') || text.starts_with('0') => {
                Self([Some(value), Some(value).filter(|_| !text.contains('.'))])
            }
            None if !text.starts_with(|first: char| first.is_ascii_digit() || "+-−.".contains(first)) => {
                Self([None; 2])
            }
            _ if text.contains('/') => Self([fraction(text); 2]),
            _ => Self([Decimal::Point, Decimal::Comma].map(|mark| with_point(text, mark).and_then(value))),
        }
    }

    /// The only mark with which it is a number, if that is so.
    pub(super) fn mark(self) -> Option<Decimal> {
        match self.0 {
            [Some(_), None] => Some(Decimal::Point),
            [None, Some(_)] => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// Both values, if there are two.
    pub(super) fn both(self) -> Option<[f64; 2]> {
        self.0[0].zip(self.0[1]).filter(|(a, b)| a != b).map(Into::into)
    }

    /// Its only value, or of two that with this `mark`, which is by default a point.
    pub(super) fn value(self, mark: Option<Decimal>) -> Option<f64> {
        self.0[mark.unwrap_or(Decimal::Point) as usize].or(self.0[0]).or(self.0[1])
    }
}

/// Whether `text` is like `shape`, in which 9 stands for any digit.
fn has_shape(text: &str, shape: &str) -> bool {
    text.len() == shape.len()
        && text
            .bytes()
            .zip(shape.bytes())
            .all(|(found, wanted)| if wanted == b'9' { found.is_ascii_digit() } else { found == wanted })
}

/// The seconds in 1:50:46.2, in 01:50.8, or in pandas' `2 days 01:50:46`. 1:50 could be hours or minutes, and has none.
pub(super) fn seconds(text: &str) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (days, clock) = text.split_once(" days ").filter(|_| sign > 0.0).unwrap_or(("0", text));
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let (first, rest) = clock.split_once(':')?;
    let is_clock = has_shape(rest, "99:99") || (has_shape(rest, "99") && !fraction.is_empty());
    let sixtieths = |sum: u64, part: &str| Some(60 * sum + part.parse::<u64>().ok().filter(|&part| part < 60)?);
    let whole = rest.split(':').try_fold(u64::from(first.parse::<u32>().ok()?), sixtieths).filter(|_| is_clock)?;
    Some(sign * number(&format!("{}.{fraction}", 86_400 * u64::from(days.parse::<u32>().ok()?) + whole))?)
}

fn is_date(text: &str) -> bool {
    let is_time = |time: &str| {
        time.find(':') == Some(2) && time.rfind(':') == Some(5) && seconds(time).is_some_and(|time| time < 86_400.0)
    };
    let (day, time) = text.split_once(['T', ' ']).map_or((text, None), |(day, time)| (day, Some(time)));
    !text.contains(',') && (is_time(text) || (has_shape(day, "9999-99-99") && time.is_none_or(is_time)))
}

/// A field with the type that its spelling has, unless that is a number. Any other cell stays as it is.
pub(super) fn typed(cell: &Cell) -> Cell {
    let Cell::Field(text, _) = cell else { return cell.clone() };
    match seconds(text) {
        _ if is_date(text) => Cell::Date(text.clone()),
        Some(seconds) => Cell::duration(seconds),
        None if is_among(text, "true false") => Cell::Truth(is_among(text, "true"), text.clone()),
        None if ERRORS.contains(&text.as_str()) => Cell::Error(text.clone()),
        None => Cell::of_text(text),
    }
}

/// A duration or a time of day in seconds.
pub(super) fn in_seconds(cell: &Cell) -> Option<f64> {
    if let Cell::Duration(seconds) = cell { Some(*seconds) } else { seconds(cell.text().trim()) }
}
