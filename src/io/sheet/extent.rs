//! What people put around a table: a block beside it, a row of units, summary rows, and a legend below.

use super::{Sheet, rough_value};
use crate::io::grid::{Row, Wanted};
use crate::io::options::Reader;
use crate::io::refusal::{Choice, Parsed, Refusal, listed};
use crate::io::roles::folded;
use crate::io::values::{Readings, has_decimals, is_among, is_failure, is_number, is_word};
use crate::space::cell::Cell;
use crate::space::factor::Factor;
use crate::space::text::words::brief;

/// Words in the label of a summary row. Any other word shows itself by the arithmetic.
const SUMMARIES: &str = "average averages avg mean means median max maximum min minimum sum total totals subtotal count range sd std \
    stdev stddev deviation variance var cv mittelwert durchschnitt summe moyenne somme media promedio suma";
/// So many rows may hold units, and so many at the end are checked for being statistics of the others.
const MOST_UNIT_ROWS: usize = 2;
const MOST_SUMMARIES: usize = 12;
/// Fewer rows, or a mean with fewer digits, could match a run by chance.
const FEWEST_AVERAGED: usize = 5;
const TELLING_DIGITS: usize = 4;

fn value(cell: &Cell) -> Option<f64> {
    Readings::of(cell).value(None)
}

/// Text that cannot be a damaged value: a word, or a remark such as `* see note 2`.
fn is_prose(cell: &Cell) -> bool {
    is_word(cell)
        || (!is_failure(cell) && cell.text().matches(char::is_alphabetic).count() > 3 && !has_decimals(&cell.text()))
}

/// The column of the last words before a row's first number.
fn label(row: &Row) -> Option<usize> {
    row.cells[..row.cells.iter().position(is_number)?].iter().rposition(is_prose)
}

/// The mean of `values`, and then the other statistics that people put below a column.
fn statistics(mut values: Vec<f64>) -> [f64; 8] {
    values.sort_by(f64::total_cmp);
    let (count, sum, last) = (values.len() as f64, values.iter().sum::<f64>(), values.len() - 1);
    let squares: f64 = values.iter().map(|value| (value - sum / count).powi(2)).sum();
    let median = values[last / 2].midpoint(values[last.div_ceil(2)]);
    [
        sum / count,
        values[0],
        values[last],
        sum,
        count,
        median,
        (squares / (count - 1.0)).sqrt(),
        (squares / count).sqrt(),
    ]
}

/// Whether a cell is this `statistic`, rounded to its digits.
fn shows(cell: &Cell, statistic: f64) -> bool {
    let text = cell.text();
    let decimals =
        text.rsplit_once(['.', ',']).map_or(0, |(_, digits)| digits.len()) + usize::from(text.ends_with('%'));
    value(cell).is_some_and(|value| {
        (value - statistic).abs() <= 0.500_001 * 0.1_f64.powi(decimals as i32) + 1e-12 * value.abs()
    })
}

impl Sheet {
    /// Takes out the rows at these rising `places`, and says that they were `what`.
    fn leave_out(&mut self, places: &[usize], what: &str) {
        let rows = listed(self.terms.row, places.iter().map(|&at| self.rows[at].number));
        self.notes.extend(rows.map(|rows| format!("left out {what}, on {rows}")));
        let mut at = 0..;
        self.rows.retain(|_| at.next().is_some_and(|at| places.binary_search(&at).is_err()));
    }

    /// A question about a cell, which is settled by a range that ends with one of these rows.
    fn question(&self, row: &Row, column: usize, what: &str, ends: &[&Row]) -> Refusal {
        let first = self.terms.cell(if self.has_header { self.header.number } else { self.rows[0].number }, 0);
        let range = |end: &&Row| {
            Some(Choice::Range(format!("{}:{}", first.as_ref()?, self.terms.cell(end.number, self.width() - 1)?)))
        };
        self.fault(row, column, &format!("{:?} {what}", brief(&row.cell(column).text())))
            .or(ends.iter().filter_map(range))
    }

    /// Blanks the blocks that lie past an empty column, unless they go on with the table's rows. True if there was one.
    pub(super) fn drop_blocks_beside(&mut self, reader: &Reader, wanted: Wanted) -> bool {
        let width = self.width();
        let mut needed =
            Vec::from_iter(self.keys.iter().map(|key| key.0).take(if wanted == Wanted::Runs { width } else { 1 }));
        let Some(&anchor) = needed.first() else { return false };
        needed.extend(reader.chosen_columns(width, &self.header.cells).ok().flatten().unwrap_or_default());
        needed.extend(
            (0..width).filter(|&column| reader.responses.iter().any(|name| folded(name) == folded(&self.name(column)))),
        );
        // A legend below may reach into the empty column.
        let height = self
            .rows
            .iter()
            .skip(1)
            .zip(&self.rows)
            .position(|(row, above)| row.number > above.number + 1 && !self.is_complete(row));
        let rows = &self.rows[..height.map_or(self.rows.len(), |last| last + 1)];
        let is_gap =
            |column: usize| self.header.cell(column).is_blank() && rows.iter().all(|row| row.cell(column).is_blank());
        let columns = Vec::from_iter((0..width).filter(|&column| !is_gap(column)));
        let blocks = Vec::from_iter(columns.chunk_by(|a, b| a + 1 == *b));
        let Some(main) = blocks.iter().find(|block| blocks.len() > 1 && block.contains(&anchor)) else { return false };
        let end = |block: &[usize]| {
            rows.iter()
                .rposition(|row| block.iter().any(|&column| !row.cell(column).is_blank()))
                .map_or(0, |last| last + 1)
        };
        let has_results = wanted != Wanted::Runs
            || main
                .iter()
                .any(|&column| !needed.contains(&column) && self.holds_numbers(column) && !self.is_index(column, true));
        let is_foreign = |block: &&&[usize]| {
            let lacks_name =
                |&column: &usize| self.has_header && self.header.cell(column).is_blank() && self.holds_numbers(column);
            let is_short =
                2 * end(block) <= end(main) && end(block) > 0 && (has_results || !self.holds_numbers(block[0]));
            !block.iter().any(|column| needed.contains(column))
                && (end(block) > end(main) || is_short || (wanted == Wanted::Runs && block.iter().any(lacks_name)))
        };
        let foreign: Vec<usize> = blocks.iter().filter(is_foreign).flat_map(|block| block.iter().copied()).collect();
        let Some(described) = self.described(&foreign) else { return false };
        self.notes.push(format!("left out the block beside the table, in {described}"));
        for row in self.rows.iter_mut().chain([&mut self.header]) {
            foreign
                .iter()
                .for_each(|&column| row.cells.get_mut(column).into_iter().for_each(|cell| *cell = Cell::Blank));
        }
        self.rows.retain(|row| !row.filled().is_empty());
        true
    }

    /// Units are words, with no number among them, at the top of a column of numbers.
    pub(super) fn drop_units(&mut self) {
        let is_unit = |(column, cell): (usize, &Cell)| {
            !is_failure(cell) && !has_decimals(&cell.text()) && self.holds_numbers(column)
        };
        let are_units =
            |row: &&Row| row.numbers() == 0 && !self.is_complete(row) && row.cells.iter().enumerate().any(is_unit);
        let count = self.rows.iter().take(MOST_UNIT_ROWS).take_while(are_units).count();
        if self.has_header
            && !self.rows[..count].iter().any(|row| {
                self.keys.iter().any(|(column, factor)| rough_value(factor.as_ref(), row.cell(*column)).is_some())
            })
        {
            self.leave_out(&Vec::from_iter(0..count), "the units");
        }
    }

    /// A summary has a label such as Average. That is enough where runs have numbers or nothing, and elsewhere its
    /// values must show it.
    pub(super) fn drop_summaries(&mut self) -> Parsed<()> {
        let is_named = |row: &Row| {
            let is_level = |column: usize| {
                self.keys.iter().any(|key| key.0 == column && rough_value(key.1.as_ref(), row.cell(column)).is_some())
            };
            label(row).is_some_and(|column| {
                !is_level(column)
                    && row
                        .cell(column)
                        .text()
                        .split(|mark: char| !mark.is_alphabetic())
                        .any(|word| is_among(word, SUMMARIES))
            })
        };
        let last_rows = self.rows.len().saturating_sub(MOST_SUMMARIES).max(1);
        let (mut summaries, mut end) = (Vec::new(), self.rows.len());
        // From the bottom up, `end` is where the rows stop that are still taken for runs.
        let is_odd = |row: &Row| {
            label(row).is_some_and(|column| self.holds_numbers(column) || self.rows[0].cell(column).is_blank())
        };
        let plain = Vec::from_iter(self.rows.iter().filter(|row| !is_named(row) && !is_odd(row)));
        for (at, row) in self.rows.iter().enumerate().rev().filter(|(at, row)| *at >= last_rows || is_named(row)) {
            let above = &plain[..plain.partition_point(|other| other.number < row.number)];
            let numbers = Vec::from_iter((0..row.cells.len()).filter(|&column| is_number(row.cell(column))));
            let of_column = |&column: &usize| {
                let values = Vec::from_iter(above.iter().filter_map(|row| value(row.cell(column))));
                (values.len() > 1).then(|| statistics(values))
            };
            let is_suspect = is_named(row) || is_odd(row);
            let all = (at >= last_rows && (is_suspect || at + 1 == end))
                .then(|| numbers.iter().map(of_column).collect::<Option<Vec<_>>>())
                .flatten()
                .unwrap_or_default();
            let matches = |kind: usize| {
                !all.is_empty() && numbers.iter().zip(&all).all(|(&column, found)| shows(row.cell(column), found[kind]))
            };
            let stands_out = label(row).is_some_and(|column| self.holds_numbers(column)) || !self.is_complete(row);
            // The centre of a symmetric design is a run, although it is the mean of the others.
            let is_telling = |(&column, found): (&usize, &[f64; 8])| {
                row.cell(column).text().trim_start_matches(['0', '.', ',', '-']).matches(char::is_numeric).count()
                    >= TELLING_DIGITS
                    && !shows(row.cell(column), found[1].midpoint(found[2]))
            };
            let may_be_mean = above.len() >= FEWEST_AVERAGED
                && numbers.len() > 1
                && matches(0)
                && numbers.iter().zip(&all).any(is_telling);
            if (is_named(row) && stands_out) || (is_suspect && (0..8).any(matches)) {
                summaries.insert(0, at);
                end -= usize::from(at + 1 == end);
            } else if at + 1 == end && at > 0 && (is_named(row) || may_be_mean) {
                let (column, last) =
                    (label(row).unwrap_or(numbers[0]), above.last().copied().unwrap_or(&self.rows[at - 1]));
                return Err(self.question(
                    row,
                    column,
                    "may start a summary of the rows above, or one more of them",
                    &[last, row],
                ));
            }
        }
        self.leave_out(&summaries, "the summaries");
        Ok(())
    }

    /// Whether an empty row comes before the one at this place.
    fn follows_gap(&self, at: usize) -> bool {
        let is_comment = |line: usize| self.comments.binary_search(&line).is_ok();
        at > 0 && !(self.rows[at - 1].number + 1..self.rows[at].number).all(is_comment)
    }

    /// Whether a `row` cannot be a damaged one of the table. Less shows that if it stands `apart`.
    fn is_foreign(&self, row: &Row, is_apart: bool, wanted: Wanted) -> bool {
        let cells = || self.keys.iter().map(|(column, factor)| (row.cell(*column), factor.as_ref()));
        if wanted == Wanted::Factors {
            return is_apart && cells().all(|(cell, _)| cell.is_blank());
        }
        let has_no_value = !self.keys.is_empty()
            && cells().all(|(cell, factor)| rough_value(factor, cell).is_none() && (cell.is_blank() || is_prose(cell)));
        let is_word_for_number = |(cell, factor): (&Cell, Option<&Factor>)| {
            factor.is_none_or(Factor::is_numeric) && is_word(cell) && !cell.text().contains(char::is_numeric)
        };
        match is_apart {
            true => has_no_value || cells().any(is_word_for_number),
            false => {
                has_no_value && row.numbers() == 0 && !row.cells.iter().any(|cell| matches!(cell, Cell::Unknown(_)))
            }
        }
    }

    /// Whether a `row` below the table could be one more of its own. A legend gives each of its rows a label.
    fn is_like_the_others(&self, row: &Row, wanted: Wanted) -> bool {
        let is_inside = |(column, factor): &(usize, Option<Factor>)| {
            factor.as_ref().is_none_or(|factor| {
                rough_value(Some(factor), row.cell(*column)).is_some_and(|value| !factor.is_outside(value))
            })
        };
        match wanted {
            Wanted::Factors => self.keys.iter().any(|key| !row.cell(key.0).is_blank()),
            _ => {
                self.is_complete(row)
                    && label(row).is_none_or(|column| !self.holds_numbers(column) && self.keys.iter().all(is_inside))
            }
        }
    }

    /// The table ends at its first foreign row. It is an error if rows like its own follow.
    pub(super) fn drop_what_is_below(&mut self, wanted: Wanted) -> Parsed<()> {
        let is_foreign =
            |&at: &usize| self.is_foreign(&self.rows[at], self.follows_gap(at) && !self.follows_gap(at - 1), wanted);
        let Some(end) = (1..self.rows.len()).find(is_foreign) else { return Ok(()) };
        if self.rows[end..].iter().any(|row| self.is_like_the_others(row, wanted)) {
            let (row, column) =
                (&self.rows[end], self.rows[end].cells.iter().position(|cell| !cell.is_blank()).unwrap_or(0));
            return Err(self.question(
                row,
                column,
                "is no row of the table, but more follow it: remove it, or say where the table ends",
                &[&self.rows[end - 1]],
            ));
        }
        self.leave_out(&Vec::from_iter(end..self.rows.len()), "what is below the table");
        Ok(())
    }
}
