//! Reads a table of candidates, and makes factors of its columns.

use std::collections::HashMap;
use std::io::Read;

use rayon::prelude::*;

use super::options::Reader;
use super::reader::read_all;
use super::text::{self, MARKS, Readings};
use crate::error::{Error, Result};
use crate::space::Space;
use crate::space::candidates::{Candidates, Cells};
use crate::space::factor::Factor;
use crate::space::words::{brief, quoted};

const MAX_BYTES: u64 = 512 << 20;
const MAX_ROWS: usize = 2_000_000;
const MAX_CELLS: usize = 50_000_000;
/// A column of words with more levels than this is a label, unless it is asked for.
const MOST_LEVELS: usize = 20;

/// The cells, and the line of each row.
fn cells(text: &str, has_header: Option<bool>) -> std::result::Result<(Cells, Vec<u32>), String> {
    let first = text::records(text).find(|line| text::has_content(line.text)).ok_or("it is empty")?.text;
    let mark = MARKS
        .into_iter()
        .rev()
        .max_by_key(|&mark| {
            text::fields(first, mark).len() * (1 + 1000 * usize::from(mark.is_some_and(|mark| first.contains(mark))))
        })
        .flatten();
    let names = text::fields(first, mark);
    let has_header = has_header.unwrap_or_else(|| {
        names.iter().any(|name| Readings::of(name).value(None).is_none())
            || names.iter().zip(0..).all(|(name, at)| *name == at.to_string())
    });
    let header = names.iter().zip(1..).map(|(name, at)| if has_header { name.to_string() } else { format!("x{at}") });
    let (mut cells, mut lines) = (Cells::new(header.collect()), Vec::new());
    for line in text::records(text).filter(|line| text::has_content(line.text)).skip(has_header.into()) {
        let fields = text::fields(line.text, mark);
        if fields.len() != names.len() && text::comment_text(line.text).is_some() {
            continue;
        } else if fields.len() != names.len() {
            return Err(format!("line {} has {} fields, but the first has {}", line.number, fields.len(), names.len()));
        } else if lines.len() == MAX_ROWS || lines.len() * names.len() > MAX_CELLS {
            return Err(format!("it is past the limit of {MAX_ROWS} rows and {MAX_CELLS} cells"));
        }
        fields.iter().for_each(|field| cells.push(field));
        lines.push(line.number as u32);
    }
    if lines.is_empty() { Err("it has no row below its header".into()) } else { Ok((cells, lines)) }
}

impl Reader {
    /// The space whose only points are the rows of a table with a header. Errors call it `name`.
    ///
    /// `columns` names the factors. By default they are all columns that vary, but an index, notes and labels.
    ///
    /// # Errors
    /// If the table is over 512 MiB, two million rows or 50 million cells, is ragged, or lacks a factor's value.
    pub fn read_candidates(&self, source: impl Read, name: &str) -> Result<Space> {
        let refusal = |reason| Error::Format { name: name.into(), reason, ways_out: Vec::new() };
        let (cells, lines) = {
            let bytes = read_all(source, name, MAX_BYTES)?;
            cells(&text::decode(&bytes).map_err(|doubt| refusal(doubt.reason))?, self.header).map_err(refusal)?
        };
        let names: Vec<&str> = cells.header.iter().map(String::as_str).collect();
        let chosen = self.chosen_columns(names.len(), &names).map_err(|doubt| refusal(doubt.reason))?;
        let wanted = chosen
            .clone()
            .unwrap_or_else(|| (0..names.len()).filter(|&column| !text::is_index_or_note(names[column])).collect());
        let read = wanted
            .par_iter()
            .map(|&column| Ok(self.column(&cells, &lines, column, chosen.is_some())?.map(|found| (column, found))));
        let found: Vec<_> =
            read.collect::<std::result::Result<Vec<_>, String>>().map_err(refusal)?.into_iter().flatten().collect();
        let values = (0..lines.len()).flat_map(|row| found.iter().map(move |(_, (_, values))| values[row])).collect();
        let (columns, factors) = found.into_iter().map(|(column, (factor, _))| (column, factor)).unzip();
        Space::from_parts(factors, &[], Some(Candidates { cells, columns, values }), None)
            .map_err(|error| refusal(error.to_string()))
    }

    /// A column's factor and values. `None` if it is no factor, and was not `asked` for.
    fn column(
        &self,
        cells: &Cells,
        lines: &[u32],
        column: usize,
        asked: bool,
    ) -> std::result::Result<Option<(Factor, Vec<f64>)>, String> {
        let (name, fields) = (&cells.header[column], || (0..cells.rows()).map(|row| cells.get(row, column)));
        let readings: Vec<Readings> = fields().map(Readings::of).collect();
        let (numbers, present) = (
            readings.iter().filter(|own| own.value(None).is_some()).count(),
            fields().filter(|field| !text::is_failure(field)).count(),
        );
        let fault = |row: usize, what: &str| {
            format!(
                "line {}: {:?} in the column {name:?} {what}: mend it, or name the columns to go by",
                lines[row],
                brief(cells.get(row, column))
            )
        };
        let (spec, values) = if 2 * numbers > present {
            let mark = self.decimal.or(Readings::evidence(readings.iter().copied()).unwrap_or_default());
            let value = |(row, own): (usize, &Readings)| match own.value(mark) {
                _ if mark.is_none() && own.doubt().is_some() && cells.get(row, column).contains(',') => {
                    Err(fault(row, "may have a decimal comma or thousands, so give the decimal mark"))
                }
                value => value.ok_or_else(|| fault(row, "is no number")),
            };
            let values: Vec<f64> = readings.iter().enumerate().map(value).collect::<std::result::Result<_, _>>()?;
            let (low, high) =
                values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
            (Some(format!("{low:?}:{high:?}")).filter(|_| low < high), values)
        } else {
            let (mut places, mut levels) = (HashMap::new(), Vec::new());
            let place = |field| {
                *places.entry(field).or_insert_with(|| {
                    levels.push(quoted(field));
                    levels.len() as f64 - 1.0
                })
            };
            let values: Vec<f64> = fields().map(place).collect();
            if !asked && (levels.len() > MOST_LEVELS || 2 * levels.len() > values.len() || fields().any(str::is_empty))
            {
                return Ok(None);
            } else if let Some(row) = fields().position(str::is_empty) {
                return Err(fault(row, "is empty"));
            }
            (Some(levels.join(",")).filter(|_| levels.len() > 1), values)
        };
        let Some(spec) = spec else {
            return if asked { Err(format!("the column {name:?} does not vary")) } else { Ok(None) };
        };
        Ok(Some((Factor::new(name, &spec).map_err(|error| error.to_string())?, values)))
    }
}
