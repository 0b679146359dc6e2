//! The values of the factors in a table.

use super::Sheet;
use crate::io::grid::Row;
use crate::io::refusal::Parsed;
use crate::io::values::{Readings, in_seconds, typed};
use crate::space::cell::Cell;
use crate::space::factor::Factor;
use crate::space::{Space, Table};

/// The units in which a factor may count time, each with its seconds.
const TIME_UNITS: [(&str, f64); 4] = [("seconds", 1.0), ("minutes", 60.0), ("hours", 3600.0), ("days", 86_400.0)];

pub(in crate::io) fn is_percentage(cell: &Cell) -> bool {
    cell.text().ends_with('%') && Readings::of(cell).value(None).is_some()
}

impl Sheet {
    /// What the percentages or the durations in a `column` are divided by, to be in the unit that the range of its
    /// `factor` shows.
    fn unit(&self, column: usize, factor: &Factor) -> Option<(&'static str, f64)> {
        let strays = |values: &[f64], size: f64| values.iter().filter(|&&value| !factor.admits(value / size)).count();
        let spelled = || {
            self.column(column)
                .filter(|cell| factor.is_numeric() && !matches!(cell, Cell::Number(_, spelling) if spelling.is_empty()))
        };
        let fractions = Vec::from_iter(
            spelled().filter(|cell| is_percentage(cell)).filter_map(|cell| Readings::of(cell).value(None)),
        );
        let times = Vec::from_iter(spelled().filter_map(in_seconds));
        if !fractions.is_empty() {
            return (factor.usual_limits().1 > 1.0 && strays(&fractions, 0.01) == 0).then_some(("percent", 0.01));
        }
        TIME_UNITS.into_iter().min_by_key(|unit| strays(&times, unit.1)).filter(|_| !times.is_empty())
    }

    fn factor_value(&self, row: &Row, column: usize, factor: &Factor, size: f64) -> Parsed<f64> {
        let cell = row.cell(column);
        let fits =
            |number: f64| factor.read_cell(&Cell::Blank, Some(number)).is_ok_and(|value| !factor.is_stray(value));
        let number = match factor.listed().and_then(|levels| levels.find(&cell.text(), None)) {
            Some(_) => None,
            None if size != 1.0 && is_percentage(cell) => {
                self.number(row, column, &|_| true)?.map(|number| number * size.recip())
            }
            None => self.number(row, column, &fits)?.or_else(|| in_seconds(cell).map(|seconds| seconds / size)),
        };
        factor.read_cell(cell, number).map_err(|reason| self.fault(row, column, &reason))
    }

    /// The rows in `space`. The columns that are `used` otherwise do not count as skipped.
    pub(in crate::io) fn table(&self, space: &Space, used: &[usize]) -> Parsed<Table> {
        if self.rows.is_empty() {
            return Err("no points found below the header".into());
        }
        let columns = Vec::from_iter(self.factors.iter().flatten().chain(used).copied());
        let mut reading = self.reading(&columns, "the factors' columns");
        if !self.has_header && self.terms.is_array() && self.width() > columns.len() {
            return Err(format!(
                "it has {} columns and no names, but there are {} factors",
                self.width(),
                space.columns().len()
            )
            .into());
        } else if !self.has_header && space.is_named() {
            reading
                .notes
                .push("it has no header, so its first columns are taken to be the factors, in their order".into());
        }
        let mut factors = Vec::new();
        for (factor, column) in
            space.columns().iter().zip(&self.factors).filter_map(|(factor, column)| Some((factor, (*column)?)))
        {
            let unit = self.unit(column, factor);
            reading.notes.extend(unit.map(|unit| {
                format!("the values of {:?} are taken in {}, which suits its range", factor.name(), unit.0)
            }));
            factors.push((factor, column, unit.map_or(1.0, |unit| unit.1)));
        }
        let mut values = Vec::new();
        for row in &self.rows {
            for &(factor, column, size) in &factors {
                let value = self.factor_value(row, column, factor, size)?;
                values.extend((!factor.is_constant()).then_some(value));
            }
        }
        // Candidates with the same values are told apart by their other columns.
        let shared = space.candidates().map(|candidates| candidates.shared_columns(&self.header.cells));
        let labels = |shared: Vec<(usize, usize)>| {
            Vec::from_iter(
                self.rows
                    .iter()
                    .map(|row| shared.iter().map(|&(theirs, ours)| (theirs, typed(row.cell(ours)))).collect()),
            )
        };
        Ok(Table::identified(space, values, &[], &shared.map(labels).unwrap_or_default())?.with_reading(reading))
    }
}
