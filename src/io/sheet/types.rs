//! The decimal mark of a table, and the type of each of its fields.
//!
//! Only the table is evidence for these, not the titles around it. A cell that a workbook stores as a number shows
//! nothing of how text is meant, so text and fields are weighed apart.

use super::{Sheet, is_percentage};
use crate::io::grid::Row;
use crate::io::options::Decimal;
use crate::io::refusal::{Choice, Parsed};
use crate::io::values::{Readings, is_among, is_failure, is_number, typed, with_point};
use crate::space::Table;
use crate::space::cell::Cell;
use crate::space::text::words::{brief, number};

/// A spreadsheet keeps this many digits of a number, and a telephone number has at least that many.
const MOST_DIGITS: usize = 15;
const TELEPHONE_DIGITS: usize = 7;
/// What people write for a missing result. These do not make a column of numbers one of words.
const MISSING: &str = "- -- ? fail failed error crash crashed timeout n.a. null none inf -inf";

/// Whether some cells have numbers that need a decimal point, and a decimal comma.
type Shown = [bool; 2];

/// What each column shows: in its fields and in its text, and the mean logarithm of its numbers that have one reading.
pub(super) struct Evidence {
    columns: Vec<([Shown; 2], f64)>,
    table: [Shown; 2],
}

fn class(cell: &Cell) -> usize {
    usize::from(matches!(cell, Cell::Text(_)))
}

/// Whether a field would lose something as a number: 007, +49301234567, 1/2, or more digits than are kept.
pub(in crate::io) fn is_code(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+']);
    let most = if text.starts_with('+') { TELEPHONE_DIGITS - 1 } else { MOST_DIGITS };
    (digits.len() > most && digits.bytes().all(|byte| byte.is_ascii_digit()))
        || digits.strip_prefix('0').is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()))
        || text.contains('/')
}

impl Sheet {
    fn evidence(&self) -> &Evidence {
        self.evidence.get_or_init(|| {
            let mut evidence = Evidence { columns: Vec::new(), table: Default::default() };
            for column in 0..self.width() {
                let (mut shown, mut logs, mut count, mut has_words) = ([Shown::default(); 2], 0.0, 0.0, false);
                for (cell, readings) in self.column(column).map(|cell| (cell, Readings::of(cell))) {
                    readings.mark().into_iter().for_each(|mark| shown[class(cell)][mark as usize] = true);
                    match readings.value(None) {
                        Some(value) if value != 0.0 && readings.both().is_none() => {
                            (logs, count) = (logs + value.abs().ln(), count + 1.0)
                        }
                        value => has_words |= value.is_none() && !is_failure(cell),
                    }
                }
                let key = self.keys.iter().find_map(|key| key.1.as_ref().filter(|_| key.0 == column));
                if key.map_or(!has_words, |factor| factor.is_numeric()) {
                    evidence
                        .table
                        .as_flattened_mut()
                        .iter_mut()
                        .zip(shown.as_flattened())
                        .for_each(|(all, found)| *all |= found);
                }
                evidence.columns.push((shown, logs / count));
            }
            evidence
        })
    }

    /// The decimal mark of a cell that has any. Of two readings, it is the one that its column or the table shows,
    /// unless only the other `fits`.
    fn mark(
        &self,
        row: &Row,
        column: usize,
        readings: Readings,
        fits: &dyn Fn(f64) -> bool,
    ) -> Parsed<Option<Decimal>> {
        let Some(both) = readings.both() else { return Ok(readings.mark()) };
        if self.decimal.is_some() {
            return Ok(self.decimal);
        }
        let (cell, Evidence { columns, table }) = (row.cell(column), self.evidence());
        let (of_column, usual_log) = (columns[column].0[class(cell)], columns[column].1);
        let [as_point, as_comma] = both.map(|value| (value.abs().ln() - usual_log).abs());
        match (if of_column == [false; 2] { table[class(cell)] } else { of_column }, both.map(fits)) {
            ([true, false], [true, _] | [_, false]) | ([false, false] | [true, true], [true, false]) => {
                Ok(Some(Decimal::Point))
            }
            ([false, true], [_, true] | [false, _]) | ([false, false] | [true, true], [false, true]) => {
                Ok(Some(Decimal::Comma))
            }
            // With no sign of another locale, 1.250 has a decimal point, unless the numbers around it are near 1,250.
            ([false, false], _)
                if cell.text().contains('.') && as_comma.partial_cmp(&as_point).is_none_or(|order| order.is_ge()) =>
            {
                Ok(Some(Decimal::Point))
            }
            _ => {
                let mark = if cell.text().contains(',') { "comma" } else { "point" };
                let reason = format!("{} may be one number with a decimal {mark}, or thousands", brief(&cell.text()));
                Err(self.fault(row, column, &reason).or([Decimal::Comma, Decimal::Point].map(Choice::Decimal)))
            }
        }
    }

    /// The number in a cell, if it holds one. `fits` says which values would be no surprise.
    pub(in crate::io) fn number(&self, row: &Row, column: usize, fits: &dyn Fn(f64) -> bool) -> Parsed<Option<f64>> {
        let readings = Readings::of(row.cell(column));
        Ok(readings.value(self.mark(row, column, readings, fits)?))
    }

    /// Whether the fields of a column are text, as they are if there is a word or a code among them. A name in quotes
    /// shows that all text has quotes, and that the other fields are what they seem.
    fn is_text(&self, column: usize, quotes_count: bool) -> bool {
        let quotes_all_text = quotes_count && matches!(self.header.cell(column), Cell::Field(_, true));
        let is_word = |cell: &&Cell| match cell {
            Cell::Field(text, is_quoted) if !(*is_quoted && quotes_all_text) => match is_number(cell) {
                true => is_code(text),
                false => !is_failure(cell) && !is_among(text, MISSING) && matches!(typed(cell), Cell::Text(_)),
            },
            _ => false,
        };
        // Results that are spelled for another locale would change their meaning as text.
        let is_local =
            |cell: &Cell| matches!(cell, Cell::Field(text, _) if is_number(cell) && text.contains([',', '.']));
        let has_commas = || {
            self.decimal.map_or_else(
                || self.evidence().table[0][1] || self.evidence().columns[column].0[0][1],
                |mark| mark == Decimal::Comma,
            )
        };
        self.column(column).any(|cell| is_word(&cell))
            && !(self.holds_numbers(column) && self.column(column).any(is_local) && has_commas())
    }

    /// The header and the rows, all as wide, with a type for every field. The columns that `are_numeric` hold numbers
    /// whatever else they hold. If it has been read as a `table`, the field of a factor becomes the value that it was
    /// read as.
    pub(in crate::io) fn typed(mut self, are_numeric: &[usize], table: Option<&Table>) -> Parsed<Vec<Vec<Cell>>> {
        let (width, all) = (self.width(), || self.rows.iter().chain([&self.header]).flat_map(|row| &row.cells));
        if let Some(Cell::Unknown(reason)) = all().find(|cell| matches!(cell, Cell::Unknown(_))) {
            return Err(reason.as_str().into());
        }
        // Quotes mean nothing if every field has them. Nor does a workbook's type, if it stores even the factors as
        // text.
        let quotes_count = all().any(|cell| matches!(cell, Cell::Field(_, false)));
        let numbers = || {
            self.keys
                .iter()
                .filter(|key| key.1.as_ref().is_none_or(|factor| factor.is_numeric()))
                .flat_map(|key| self.column(key.0))
        };
        if !self.terms.is_text()
            && numbers().next().is_some()
            && numbers().all(|cell| matches!(cell, Cell::Text(_) | Cell::Blank))
        {
            let texts = self.rows.iter_mut().flat_map(|row| &mut row.cells).filter(|cell| is_number(cell));
            texts.for_each(|cell| {
                if let Cell::Text(text) = cell {
                    *cell = Cell::Field(text.clone(), false)
                }
            });
            self.evidence.take();
        }
        let are_text = Vec::from_iter(
            (0..width).map(|column| !are_numeric.contains(&column) && self.is_text(column, quotes_count)),
        );
        let cell = |sheet: &Self, row: &Row, column: usize| {
            let cell = row.cell(column);
            let Cell::Field(text, is_quoted) = cell else { return Ok(cell.clone()) };
            let readings = Readings::of(cell);
            let is_marked = *is_quoted && quotes_count && !text.contains([',', ' ']) && !are_numeric.contains(&column);
            let mark = if are_text[column] { None } else { sheet.mark(row, column, readings, &|_| true)? };
            Parsed::Ok(match readings.value(mark) {
                _ if is_failure(cell) && !is_marked => typed(cell),
                _ if are_text[column] || (is_marked && mark != Some(Decimal::Comma)) => Cell::of_text(text),
                Some(value) if number(text) == Some(value) => Cell::Number(value, text.trim().into()),
                Some(value) => Cell::Number(
                    value,
                    with_point(text.trim(), mark.unwrap_or(Decimal::Point))
                        .filter(|text| !text.contains('/'))
                        .unwrap_or_default()
                        .into(),
                ),
                None => typed(cell),
            })
        };
        if self.decimal.is_none() {
            self.evidence();
        }
        let mut typed = vec![Vec::from_iter((0..width).map(|column| Cell::of_text(&self.name(column))))];
        let mut values = table.map(Table::factor_cells);
        for mut row in std::mem::take(&mut self.rows) {
            let values = self.factors.iter().zip(values.as_mut().and_then(Iterator::next).unwrap_or_default());
            let mut levels = Vec::new();
            for (column, value) in values.filter_map(|(column, value)| Some(((*column)?, value))) {
                match (&mut row.cells[column], value) {
                    (cell @ (Cell::Field(..) | Cell::Text(_)), value @ Cell::Number(..))
                        if is_number(cell) && !is_percentage(cell) =>
                    {
                        *cell = value
                    }
                    (cell @ Cell::Field(..), level @ Cell::Field(..))
                        if table.is_some_and(|table| table.candidate_rows().is_none()) =>
                    {
                        *cell = Cell::Blank;
                        levels.push((column, level));
                    }
                    _ => {}
                }
            }
            typed.push((0..width).map(|column| cell(&self, &row, column)).collect::<Parsed<_>>()?);
            typed
                .last_mut()
                .into_iter()
                .for_each(|cells| levels.drain(..).for_each(|(column, level)| cells[column] = level));
        }
        Ok(typed)
    }
}
