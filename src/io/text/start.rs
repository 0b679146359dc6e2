//! Which row is the first point, and which rows above it are titles and headers.

use std::collections::BTreeMap;

use super::dialect::Dialect;
use super::rows::Row;
use crate::io::doubt::{Choice, Doubt, Parsed};
use crate::io::options::Reader;

/// What programs write for a missing value. A field like this belongs to a damaged point, not to a header or a label.
const MISSING: [&str; 10] = ["nan", "-nan", "na", "n/a", "inf", "-inf", "infinity", "-infinity", "null", "none"];

/// The first row that has only numbers, or has them where most rows do, unless it is a header.
pub(super) fn first_point(rows: &[Row<'_>], dialect: Dialect, reader: &Reader) -> Parsed<usize> {
    // Which fields are numbers, up to the last that is: notes after that come and go.
    let pattern = |row: &Row<'_>| {
        let mut pattern: Vec<bool> = row.fields.iter().map(|field| dialect.number(field).is_some()).collect();
        pattern.truncate(pattern.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1));
        pattern
    };
    let count = |pattern: &[bool]| pattern.iter().filter(|&&is_number| is_number).count();
    let mut numbers = BTreeMap::<Vec<bool>, usize>::new();
    for pattern in rows.iter().map(pattern) {
        *numbers.entry(pattern.clone()).or_default() += count(&pattern);
    }
    let word = reader.words().0;
    let usual = numbers.iter().filter(|(_, total)| **total > 0).max_by_key(|&(pattern, total)| (total, count(pattern)));
    let Some((usual, _)) = usual else {
        let last = |row: &Row<'_>| {
            let text = format!("{:.40}", row.filled().join(" "));
            format!("no points found: {word} {} has no number in {text:?}", row.number)
        };
        return Err(rows.last().map_or("no points found".into(), last).into());
    };
    let is_point = |row: &Row<'_>| pattern(row).starts_with(usual) || count(&pattern(row)) == row.filled().len();
    let start = rows.iter().position(is_point).expect("the usual pattern is some row's");
    let doubt = |at: usize, what: &str| {
        let reason = format!("{word} {} may be a header or {what}", rows[at].number);
        Err(Doubt::new(reason, [true, false].map(Choice::Header)))
    };
    match (start.checked_sub(1), reader.header) {
        (None, Some(true)) if rows.len() == 1 => Err("no points found below the header".into()),
        (None, Some(true)) => Ok(1),
        (None, None) if dialect.has_marks() && numbers_its_columns(rows) => {
            let is_point = (0..rows[0].filled().len()).all(|axis| reader.checked(axis, axis as f64).is_ok());
            if is_point { doubt(0, "a point") } else { Ok(1) }
        }
        // With no header, a row as wide as the points is one of them.
        (Some(above), Some(false)) if rows[above].filled().len() == rows[start].filled().len() => Ok(above),
        (Some(above), None | Some(false)) if may_be_point(rows[above].filled(), usual, dialect, reader) => {
            let faulty = rows[above].fields.iter().find(|field| dialect.number(field).is_none()).unwrap_or(&"");
            doubt(above, &format!("a point in which {:?} is not a number", format!("{faulty:.40}")))
        }
        _ => Ok(start),
    }
}

/// Whether the first row is 0, 1, … above rows of fractions, as pandas writes unnamed columns.
fn numbers_its_columns(rows: &[Row<'_>]) -> bool {
    let has_fractions = |row: &Row<'_>| row.fields.iter().all(|field| field.parse::<i64>().is_err());
    let first = rows[0].filled();
    first.len() > 1 && counts_from(first.iter().copied(), 0) && rows.len() > 1 && rows[1..].iter().all(has_fractions)
}

/// Whether the row above the first point looks like a damaged one.
fn may_be_point(fields: &[&str], usual: &[bool], dialect: Dialect, reader: &Reader) -> bool {
    if fields.first() == Some(&"") && counts_from(fields[1..].iter().copied(), 0) {
        // This is the header of pandas for unnamed columns after an index.
        return false;
    }
    let is_coordinate = |(axis, field): &(usize, &&str)| {
        // Whole numbers are common in titles.
        let is_telling = dialect.has_marks() || field.parse::<i64>().is_err() || *axis == 0;
        let fits = |value| reader.bounds.is_some() || reader.checked(*axis, value).is_ok();
        is_missing(field) || (is_telling && dialect.number(field).is_some_and(fits))
    };
    let found: Vec<usize> = fields.iter().enumerate().filter(is_coordinate).map(|(axis, _)| axis).collect();
    let numbers = usual.iter().filter(|&&is_number| is_number).count();
    let is_garbled = |field: &&str| {
        (has_decimals(field) && !field.contains('='))
            || field.trim_start_matches(['-', '−', '.']).starts_with(char::is_numeric)
    };
    let is_as_wide = fields.len() == usual.len();
    (is_as_wide && fields.iter().all(is_garbled))
        || found.first() == Some(&0)
        || found.len() >= numbers
        || (!found.is_empty() && is_as_wide)
}

pub(super) fn counts_from<'a>(fields: impl Iterator<Item = &'a str>, first: usize) -> bool {
    fields.zip(first..).all(|(field, expected)| field.parse() == Ok(expected))
}

fn is_missing(field: &str) -> bool {
    field.starts_with('#') || MISSING.iter().any(|missing| field.eq_ignore_ascii_case(missing))
}

fn has_decimals(field: &str) -> bool {
    field.as_bytes().windows(3).any(|marks| matches!(marks, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']))
}

/// Whether a field is empty or plain text, with no sign of being a damaged number.
pub(super) fn is_word(field: &str) -> bool {
    field.is_empty() || (field.starts_with(char::is_alphabetic) && !is_missing(field) && !has_decimals(field))
}
