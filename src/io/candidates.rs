//! A table as candidates, with factors made of its columns.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::grid::{Layout, Wanted};
use super::options::Reader;
use super::refusal::Parsed;
use super::roles::{is_index_or_note, is_layout};
use super::sheet::Sheet;
use super::source::Source;
use super::values::{is_failure, is_number, typed};
use crate::base::error::Result;
use crate::base::threads::par_map;
use crate::space::Space;
use crate::space::candidates::Candidates;
use crate::space::cell::Cell;
use crate::space::factor::Factor;
use crate::space::text::words::{brief, plain, quoted};

pub(super) const MAX_BYTES: u64 = 512 << 20;
const MAX_ROWS: usize = 2_000_000;
/// A column of words with more levels than this is a label, unless it is asked for.
const MOST_LEVELS: usize = 20;

impl Reader {
    /// The space whose only points are the rows of a table with a header.
    ///
    /// `columns` names the factors. By default they are all columns that vary, but an index, notes and labels.
    ///
    /// # Errors
    /// If the table is over 512 MiB, two million rows or 50 million cells, is ragged, or lacks a factor's value.
    pub fn read_candidates(&self, source: Source<'_>) -> Result<Space> {
        let (name, plain) =
            (source.name.clone(), Self { factors: None, bounds: None, transpose: false, ..self.clone() });
        let (space, notes) = plain.parsed(source, MAX_BYTES, |reader, input| {
            let grid = input.grid(&reader, Wanted::Candidates)?;
            grid.terms
                .clone()
                .naming(Sheet::find(grid, &reader, Wanted::Candidates).and_then(|sheet| reader.candidates(sheet)))
        })?;
        Ok(space.noting(notes.iter().map(|note| format!("{name}: {note}")).collect()))
    }

    /// The space, and sentences on how it was read.
    fn candidates(&self, mut sheet: Sheet) -> Parsed<(Space, Vec<String>)> {
        let width = sheet.width();
        if !(1..=MAX_ROWS).contains(&sheet.rows.len()) {
            return Err(format!("it must have 1 to {MAX_ROWS} rows below its header, which is the limit").into());
        } else if !sheet.has_header {
            sheet.header.cells = (1..=width).map(|axis| Cell::of_text(&format!("x{axis}"))).collect();
        }
        // Its rows are known by their places, which only what is below them leaves as they are.
        if let Some(at) =
            sheet.rows.iter().zip(0..).position(|(row, at)| sheet.terms.layout == Layout::Frame && row.number != at)
        {
            return Err(format!("row {at} is empty, or holds units or a summary: drop it").into());
        }
        let chosen = self.chosen_columns(width, &sheet.header.cells)?;
        let is_bookkeeping = |column: usize| {
            is_index_or_note(&sheet.name(column))
                || sheet.holds_serial_dates(column)
                || (is_layout(&sheet.name(column)) && sheet.is_index(column, true))
        };
        let wanted = chosen.clone().unwrap_or_else(|| (0..width).filter(|&column| !is_bookkeeping(column)).collect());
        let read = par_map(wanted, |column| Ok(factor(&sheet, column, chosen.is_some())?.map(|found| (column, found))));
        let mut found: Vec<_> = read.into_iter().filter_map(Parsed::transpose).collect::<Parsed<_>>()?;
        let mut notes = std::mem::take(&mut sheet.notes);
        notes.extend((!sheet.titles.is_empty()).then(|| "skipped the title above the header".into()));
        if let Some(at) = found
            .iter()
            .position(|(column, _)| chosen.is_none() && found.len() > 1 && sheet.is_index(*column, *column == 0))
        {
            let index = brief(&sheet.name(found.remove(at).0));
            notes
                .push(format!("the column {index:?} numbers the rows, so it is no factor unless you name the columns"));
        }
        notes.extend(found.iter().filter_map(|(_, (factor, _))| lookalikes(factor)));
        let values =
            (0..sheet.rows.len()).flat_map(|row| found.iter().map(move |(_, (_, values))| values[row])).collect();
        let (columns, factors): (Vec<_>, Vec<_>) =
            found.into_iter().map(|(column, (factor, _))| (column, factor)).unzip();
        let numeric = Vec::from_iter(
            columns.iter().zip(&factors).filter(|(_, factor)| factor.listed().is_none()).map(|(&column, _)| column),
        );
        let mut rows = sheet.typed(&numeric, None)?;
        let header = rows.remove(0).iter().map(|name| name.text().into()).collect();
        let candidates = Candidates::new(header, rows, columns, values, &factors);
        Ok((Space::of_candidates(factors, candidates)?, notes))
    }
}

/// A sentence on two levels that may be one, spelled in two ways.
fn lookalikes(factor: &Factor) -> Option<String> {
    let (mut seen, letters) =
        (HashMap::new(), |level: &str| level.nfkc().collect::<String>().trim_end_matches('.').to_lowercase());
    let (first, second) =
        factor.listed()?.texts.iter().find_map(|level| Some((seen.insert(letters(level), level)?, level)))?;
    Some(format!(
        "{first:?} and {second:?} in the column {:?} count as two levels: if they are one, spell them alike",
        factor.name()
    ))
}

/// A column's factor and values. `None` if it is no factor, and was not `asked` for.
fn factor(sheet: &Sheet, column: usize, asked: bool) -> Parsed<Option<(Factor, Vec<f64>)>> {
    let (name, cells) = (sheet.name(column), sheet.column(column));
    let fault = |at: usize, what: &str| {
        let text = brief(&sheet.rows[at].cell(column).text());
        sheet.fault(
            &sheet.rows[at],
            column,
            &format!("{text:?} in the column {name:?} {what}: mend it, or name the columns to go by"),
        )
    };
    let is_duration = |cell: &Cell| {
        matches!(cell, Cell::Duration(_)) || (cell.text().contains(':') && matches!(typed(cell), Cell::Duration(_)))
    };
    let count = |is_so: &dyn Fn(&Cell) -> bool| cells.clone().filter(|cell| is_so(cell)).count();
    let numbers = count(&|cell| is_number(cell) || is_duration(cell));
    let (spec, values) = if numbers == sheet.rows.len() || 2 * numbers > count(&|cell| !is_failure(cell)) {
        let value = |at: usize| {
            let number = sheet.number(&sheet.rows[at], column, &|_| true)?;
            number
                .or_else(|| super::values::in_seconds(sheet.rows[at].cell(column)))
                .ok_or_else(|| fault(at, "is no number"))
        };
        let values: Vec<f64> = (0..sheet.rows.len()).map(value).collect::<Parsed<_>>()?;
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        (Some(format!("{low:?}:{high:?}")).filter(|_| low < high), values)
    } else {
        let (mut places, mut levels, mut values) = (HashMap::new(), Vec::new(), Vec::new());
        for (at, cell) in cells.enumerate() {
            // A date has one spelling here, whichever it has in a table of runs.
            let text = match typed(cell) {
                date @ Cell::Date(_) => date.key(),
                _ => cell.text().trim().replace(char::is_control, " "),
            };
            if !asked && (levels.len() > MOST_LEVELS || text.is_empty()) {
                return Ok(None);
            } else if text.is_empty() {
                return Err(fault(at, "is empty"));
            }
            values.push(*places.entry(plain(&text)).or_insert_with(|| {
                levels.push(quoted(&text));
                levels.len() as f64 - 1.0
            }));
        }
        if !asked && (levels.len() > MOST_LEVELS || 2 * levels.len() > values.len()) {
            return Ok(None);
        }
        (Some(levels.join(",")).filter(|_| levels.len() > 1), values)
    };
    match spec {
        Some(spec) => Ok(Some((Factor::new(&name, &spec)?, values))),
        None if asked => Err(format!("the column {name:?} does not vary").into()),
        None => Ok(None),
    }
}
