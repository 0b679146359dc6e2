//! Which columns of a table are responses, and the results in them.

use serde::Serialize;

use super::grid::Row;
use super::refusal::Parsed;
use super::roles::{is_index_or_note, is_layout};
use super::sheet::{Sheet, is_percentage};
use super::values::{Readings, in_seconds, is_failure, is_number, typed};
use crate::space::Space;
use crate::space::cell::Cell;
use crate::space::text::words::{brief, number, plain};

/// That of results which were no plain numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// They were percentages, and 50% is 0.5.
    Fraction,
    /// They were durations.
    Seconds,
}

impl Unit {
    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Fraction => "percentages, which are taken as fractions: 50% is 0.5",
            Self::Seconds => "durations, which are taken in seconds",
        }
    }

    /// Whether a plain number among such results can only be in the same unit.
    fn admits(self, value: f64) -> bool {
        match self {
            Self::Fraction => value.abs() <= 1.0,
            Self::Seconds => value == 0.0,
        }
    }
}

fn truth(cell: &Cell) -> Option<f64> {
    ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(cell.text().trim())).map(|truth| truth as f64)
}

impl Sheet {
    /// The columns that are neither factors nor the replicates' labels.
    fn others(&self) -> impl Iterator<Item = usize> {
        let replicate = self.replicate_column();
        (0..self.width()).filter(move |&column| !self.factors.contains(&Some(column)) && Some(column) != replicate)
    }

    pub(super) fn named_responses(&self, names: &[String]) -> Parsed<Vec<usize>> {
        let find = |name: &String| {
            let alike = |spelling: fn(&str) -> String| {
                Vec::from_iter(self.others().filter(|&column| spelling(&self.name(column)) == spelling(name)))
            };
            match Some(alike(plain))
                .filter(|found| !found.is_empty())
                .unwrap_or_else(|| alike(|name| plain(name).to_lowercase()))[..]
            {
                [column] => Ok(column),
                // A factor may be asked about too.
                [] if let Some(column) = (0..self.width()).find(|&column| self.name(column) == *name) => Ok(column),
                [] => {
                    let others = Vec::from_iter(self.others().map(|column| self.name(column)));
                    Err(format!("there is no response {name:?}: beside the factors, the columns are {others:?}").into())
                }
                [_, second, ..] => {
                    Err(self.fault(&self.header, second, &format!("two columns are called {name:?}: rename one")))
                }
            }
        };
        names.iter().map(find).collect()
    }

    /// Those that hold numbers or durations, and do not say how the design is laid out. Truth values and times of day
    /// are more often flags and dates, so they count only if there is nothing else.
    pub(super) fn usual_responses(&self, space: &Space) -> Vec<usize> {
        let first_factor = self.factors.iter().flatten().min().copied().unwrap_or(0);
        let may_be_results = |&column: &usize| {
            let name = self.name(column);
            let are_whole = || {
                self.column(column).all(|cell| Readings::of(cell).value(None).is_some_and(|value| value.fract() == 0.0))
            };
            let is_candidates = space.candidates().is_some_and(|candidates| candidates.header.contains(&name));
            !(is_index_or_note(&name)
                || is_candidates
                || self.holds_serial_dates(column)
                || (is_layout(&name) && are_whole()))
        };
        let holding = |is_result: &dyn Fn(&Cell) -> bool| {
            Vec::from_iter(self.others().filter(may_be_results).filter(|&column| self.column(column).any(is_result)))
        };
        let is_formula = |cell: &Cell| matches!(cell, Cell::Unknown(reason) if reason.contains("formula"));
        let numeric = holding(&|cell| is_number(cell) || is_formula(cell) || matches!(typed(cell), Cell::Duration(_)));
        let (counting, usual): (Vec<usize>, _) =
            numeric.into_iter().partition(|&column| self.is_index(column, column < first_factor));
        // Results may count the rows by chance, but not those that come before the factors.
        let after = counting.into_iter().filter(|&column| column > first_factor).collect();
        [usual, holding(&|cell| in_seconds(cell).or(truth(cell)).is_some()), after]
            .into_iter()
            .find(|columns| !columns.is_empty())
            .unwrap_or_default()
    }

    /// The results in a `column`, with NaN for a run that has `failed`, and their unit if they are no plain numbers.
    pub(super) fn results(&self, column: usize, failed: &[String]) -> Parsed<(Vec<f64>, Option<Unit>)> {
        let unit_of =
            |cell: &Cell| in_seconds(cell).map(|_| Unit::Seconds).or(is_percentage(cell).then_some(Unit::Fraction));
        let unit = self.column(column).find_map(unit_of);
        let result = |row: &Row| {
            let cell = row.cell(column);
            let value = self.number(row, column, &|_| true)?.or_else(|| in_seconds(cell)).or_else(|| truth(cell));
            let is_mark = |mark: &String| {
                mark.trim().eq_ignore_ascii_case(cell.text().trim()) || (value.is_some() && number(mark) == value)
            };
            let fault = match value {
                _ if is_failure(cell) || failed.iter().any(is_mark) => return Ok(f64::NAN),
                Some(value)
                    if unit.is_none_or(|unit| unit_of(cell).map_or(unit.admits(value), |found| found == unit)) =>
                {
                    return Ok(value);
                }
                Some(_) => "is not in the unit of the other results: give all in one way",
                None if cell.text().contains(':') => "is no number: write a duration as h:mm:ss",
                None => "is no number: leave a failed run blank, write NA, or name that as the mark of one",
            };
            Err(self.fault(row, column, &format!("{:?} under {:?} {fault}", brief(&cell.text()), self.name(column))))
        };
        Ok((self.rows.iter().map(result).collect::<Parsed<_>>()?, unit))
    }
}
