//! Where the points start, and which columns hold their coordinates.

use std::collections::BTreeMap;

use super::dialect::Dialect;
use super::lines::Line;
use crate::io::reader::Parsed;
use crate::io::{Bounds, Reader};

/// What programs write for a missing value. A field like this belongs to a damaged point, not to a header or a label.
const MISSING: [&str; 10] = ["nan", "-nan", "na", "n/a", "inf", "-inf", "infinity", "-infinity", "null", "none"];
/// What programs and people call a column that numbers the rows.
const INDEX_NAMES: [&str; 11] = ["index", "idx", "id", "i", "no", "nr", "row", "run", "point", "sample", "unnamed: 0"];

pub(super) struct Layout {
    /// The number of the first point's line.
    pub(super) first_line: usize,
    pub(super) columns: Vec<usize>,
    width: usize,
    /// Columns that were left out for holding nothing.
    empty: Vec<usize>,
}

/// The sample, split into fields.
struct Rows<'a> {
    rows: Vec<(usize, Vec<&'a str>)>,
    dialect: Dialect,
    reader: &'a Reader,
}

impl Layout {
    pub(super) fn detect(sample: &[Line<'_>], dialect: Dialect, reader: &Reader) -> Parsed<Self> {
        let rows = sample
            .iter()
            .map(|line| (line.number, filled(&dialect.fields(line.text).collect::<Vec<_>>()).to_vec()))
            .collect();
        let mut rows = Rows { rows, dialect, reader };
        let start = rows.first_point()?;
        let above: Vec<_> = rows.rows.drain(..start).collect();
        let (first_line, width) = (rows.rows[0].0, rows.rows[0].1.len());
        // The nearest row that fits may give units, and one further up the names.
        let headers: Vec<Vec<&str>> =
            above.iter().rev().filter_map(|(_, names)| rows.as_header(names, width)).collect();
        let names = headers.first().map_or(&[][..], Vec::as_slice);
        let chosen = headers.iter().find_map(|names| reader.chosen_columns(width, names).ok());
        if let Some(columns) = chosen.map_or_else(|| reader.chosen_columns(width, names), Ok)? {
            return Ok(Self { first_line, columns, width, empty: Vec::new() });
        }
        if let Some(named) = above
            .last()
            .map(|(_, names)| names.len())
            .filter(|&named| named > width && rows.is_cut_short(sample, named))
        {
            return Err(format!("line {first_line}: column {named} is empty: choose the others with --columns"));
        }
        let is_named = |column: usize| names.get(column).is_some_and(|name| !name.is_empty());
        let empty: Vec<usize> =
            (0..width).filter(|&column| !is_named(column) && rows.column(column).all(str::is_empty)).collect();
        let is_label = |column: usize| {
            !names.is_empty() && rows.column(column).all(is_word) && rows.column(column).any(|field| !field.is_empty())
        };
        let mut columns: Vec<usize> =
            (0..width).filter(|&column| !empty.contains(&column) && !is_label(column)).collect();
        if columns.len() > 1 && rows.is_index(columns[0], columns.len(), names)? {
            columns.remove(0);
        }
        Ok(Self { first_line, columns, width, empty })
    }

    /// Completes "line 3 …" with what is wrong with the shape of a row.
    pub(super) fn check_row(&self, fields: &[&str]) -> Parsed<()> {
        let found = filled(fields).len();
        if found > self.width || (fields.len() < self.width && self.columns.contains(&(self.width - 1))) {
            return Err(format!("has {found} coordinates, but line {} has {}", self.first_line, self.width));
        }
        let stray = self.empty.iter().find(|&&column| fields.get(column).is_some_and(|field| !field.is_empty()));
        stray.map_or(Ok(()), |column| {
            Err(format!("has a value in column {}, but line {} has none", column + 1, self.first_line))
        })
    }
}

impl<'a> Rows<'a> {
    fn column(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |(_, fields)| fields.get(column).copied().unwrap_or_default())
    }

    /// Which fields are numbers.
    fn pattern(&self, fields: &[&str]) -> Vec<bool> {
        fields.iter().map(|field| self.dialect.number(field).is_some()).collect()
    }

    /// The first row that has only numbers, or has them where most rows do, unless it is a header.
    fn first_point(&self) -> Parsed<usize> {
        let count = |pattern: &[bool]| pattern.iter().filter(|&&is_number| is_number).count();
        let mut numbers = BTreeMap::<Vec<bool>, usize>::new();
        for pattern in self.rows.iter().map(|(_, fields)| self.pattern(fields)) {
            *numbers.entry(pattern.clone()).or_default() += count(&pattern);
        }
        let usual =
            numbers.iter().filter(|(_, total)| **total > 0).max_by_key(|&(pattern, total)| (total, count(pattern)));
        let Some((usual, _)) = usual else {
            let last = self.rows.last().map(|(line, fields)| (line, format!("{:.40}", fields.join(" "))));
            return Err(last.map_or("no points found".into(), |(line, text)| {
                format!("no points found: line {line} has no number in {text:?}")
            }));
        };
        let is_point = |fields: &[&str]| self.pattern(fields) == *usual || !self.pattern(fields).contains(&false);
        let start = self.rows.iter().position(|(_, fields)| is_point(fields)).expect("the usual pattern is some row's");
        let doubt = |at: usize, what: &str, other: &str| {
            Err(format!(
                "line {} may be a header or {what}: say --header true if it is a header, or else {other}",
                self.rows[at].0
            ))
        };
        match (start.checked_sub(1), self.reader.header) {
            (None, Some(true)) if self.rows.len() == 1 => Err("no points found below the header".into()),
            (None, Some(true)) => Ok(1),
            (None, None) if self.numbers_its_columns() => {
                let is_point =
                    self.rows[0].1.iter().zip(0..).all(|(_, axis)| self.reader.checked(axis, axis as f64).is_ok());
                if is_point { doubt(0, "a point", "--header false") } else { Ok(1) }
            }
            (Some(above), None | Some(false)) if self.may_be_point(&self.rows[above].1, usual) => {
                let fields = &self.rows[above].1;
                let faulty =
                    fields.iter().find(|field| self.dialect.number(field).is_none()).copied().unwrap_or_default();
                doubt(above, &format!("a point in which {:?} is not a number", format!("{faulty:.40}")), "mend it")
            }
            _ => Ok(start),
        }
    }

    /// Whether the first row is 0, 1, … above rows of fractions, as pandas writes unnamed columns.
    fn numbers_its_columns(&self) -> bool {
        let ((_, first), rest) = self.rows.split_first().expect("there is a point");
        let has_fractions = |(_, fields): &(usize, Vec<&str>)| fields.iter().all(|field| field.parse::<i64>().is_err());
        self.dialect.has_marks()
            && first.len() > 1
            && counts_from(first.iter().copied(), 0)
            && !rest.is_empty()
            && rest.iter().all(has_fractions)
    }

    /// Whether the row above the first point looks like a damaged one.
    fn may_be_point(&self, fields: &[&str], usual: &[bool]) -> bool {
        if fields.first() == Some(&"") && counts_from(fields[1..].iter().copied(), 0) {
            // This is the header of pandas for unnamed columns after an index.
            return false;
        }
        let is_coordinate = |(axis, field): &(usize, &&str)| {
            // Whole numbers are common in titles.
            let is_telling = self.dialect.has_marks() || field.parse::<i64>().is_err() || *axis == 0;
            let fits = |value| self.reader.bounds.is_some() || self.reader.checked(*axis, value).is_ok();
            is_missing(field) || (is_telling && self.dialect.number(field).is_some_and(fits))
        };
        let found: Vec<usize> = fields.iter().enumerate().filter(is_coordinate).map(|(axis, _)| axis).collect();
        let numbers = usual.iter().filter(|&&is_number| is_number).count();
        let is_garbled =
            fields.len() == usual.len() && fields.iter().all(|field| has_fraction(field) && !field.contains('='));
        is_garbled
            || found.first() == Some(&0)
            || found.len() >= numbers
            || (!found.is_empty() && fields.len() == usual.len())
    }

    /// The name of each column, if `names` can be a header. R's `write.table` gives the row names none.
    fn as_header(&self, names: &[&'a str], width: usize) -> Option<Vec<&'a str>> {
        let has_row_names =
            names.len() + 1 == width && names.len() > 1 && counts_from(self.column(0), 1) && self.rows.len() > 1;
        (names.len() == width || has_row_names).then(|| [&[""][..usize::from(has_row_names)], names].concat())
    }

    /// Whether the first point has `named` fields too, the last of them empty.
    fn is_cut_short(&self, sample: &[Line<'_>], named: usize) -> bool {
        sample.iter().any(|line| line.number == self.rows[0].0 && self.dialect.fields(line.text).count() >= named)
    }

    /// Whether the first of `count` columns numbers the rows.
    fn is_index(&self, column: usize, count: usize, names: &[&str]) -> Parsed<bool> {
        let is_whole = self.column(column).all(|field| field.parse::<u64>().is_ok());
        let is_counting = counts_from(self.column(column), 0) || counts_from(self.column(column), 1);
        let name = names.get(column).map(|name| name.to_lowercase());
        match self.reader.bounds.as_ref().map(Bounds::dim) {
            _ if is_whole && name.as_deref() == Some("") => Ok(true),
            Some(Some(dim)) if dim == count => Ok(false),
            _ if is_whole && name.is_some_and(|name| INDEX_NAMES.contains(&name.as_str())) => Ok(true),
            _ if !is_counting => Ok(false),
            Some(Some(_)) => Ok(true),
            _ if self
                .column(column)
                .any(|field| field.parse().is_ok_and(|value| self.reader.checked(0, value).is_err())) =>
            {
                Ok(true)
            }
            Some(None) if self.rows.len() > 2 => Err(format!(
                "line {}: column {} may number the rows or be a coordinate: choose with --columns",
                self.rows[0].0,
                column + 1
            )),
            _ => Ok(false),
        }
    }
}

/// Without the empty fields at the end.
fn filled<'a, 'b>(fields: &'b [&'a str]) -> &'b [&'a str] {
    &fields[..fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)]
}

fn counts_from<'a>(fields: impl Iterator<Item = &'a str>, first: usize) -> bool {
    fields.zip(first..).all(|(field, expected)| field.parse() == Ok(expected))
}

fn is_missing(field: &str) -> bool {
    field.starts_with('#') || MISSING.iter().any(|missing| field.eq_ignore_ascii_case(missing))
}

fn has_fraction(field: &str) -> bool {
    field.as_bytes().windows(3).any(|marks| matches!(marks, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']))
}

/// Whether a field is empty or plain text, with no sign of being a damaged number.
fn is_word(field: &str) -> bool {
    field.is_empty() || (field.starts_with(char::is_alphabetic) && !is_missing(field) && !has_fraction(field))
}
