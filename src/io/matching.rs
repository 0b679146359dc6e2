//! Matches the columns of a file to factors.

use super::doubt::Parsed;
use super::reading::{Reading, listed};
use super::table::{Table, Terms};
use crate::space::factor::plain;
use crate::space::factors::Factors;

/// A field, and the number that it is, if any.
pub(super) type Cell = (String, Option<f64>);

impl Factors {
    /// The column of each factor among `names`. Case counts only where it tells two names apart, and a constant may be absent.
    pub(super) fn find_columns(&self, names: &[impl AsRef<str>]) -> Parsed<Vec<Option<usize>>> {
        let names: Vec<String> = names.iter().map(|name| plain(name.as_ref())).collect();
        let own: Vec<String> = self.columns().iter().map(|factor| plain(factor.name())).collect();
        let mut columns = Vec::new();
        for (factor, name) in self.columns().iter().zip(&own) {
            let is_alike = |other: &String| {
                other == name
                    || (!names.contains(name) && !own.contains(other) && other.to_lowercase() == name.to_lowercase())
            };
            match (0..names.len()).filter(|&column| is_alike(&names[column])).collect::<Vec<_>>()[..] {
                [] if !factor.is_constant() => {
                    return Err(format!("no column is named after the factor {:?}", factor.name()).into());
                }
                [_, _, ..] => return Err(format!("two columns are named after the factor {:?}", factor.name()).into()),
                ref found => columns.push(found.first().copied()),
            }
        }
        Ok(columns)
    }

    /// The table whose factors are in `columns`. `place` names a row.
    pub(super) fn table(
        &self,
        rows: usize,
        columns: &[Option<usize>],
        cell: impl Fn(usize, usize) -> Cell,
        place: impl Fn(usize) -> String,
        reading: Reading,
    ) -> Parsed<Table> {
        let mut values = Vec::new();
        for row in 0..rows {
            for (factor, column) in self.columns().iter().zip(columns) {
                let Some((field, number)) = column.map(|column| cell(row, column)) else { continue };
                let value = factor.read(&field, number).map_err(|reason| format!("{}: {reason}", place(row)))?;
                values.extend((!factor.is_constant()).then_some(value));
            }
        }
        let table = Table::from_values(self.dim(), values, Terms::Factors(self.clone()));
        Ok(table.map_err(|error| error.to_string())?.with_reading(reading))
    }

    /// The table of JSON or an array. Without `names`, its columns are the factors in order.
    pub(super) fn matrix(
        &self,
        names: Option<Vec<String>>,
        (rows, width): (usize, usize),
        cell: impl Fn(usize, usize) -> Cell,
        mut skipped: Vec<String>,
    ) -> Parsed<Table> {
        let has_constants = width == self.columns().len();
        if names.is_none() && !has_constants && width != self.dim() {
            return Err(
                format!("it has {width} columns and no names, but there are {} factors", self.columns().len()).into()
            );
        }
        let in_order = self.columns().iter().filter(|factor| has_constants || !factor.is_constant());
        let columns =
            self.find_columns(&names.unwrap_or_else(|| in_order.map(|factor| factor.name().into()).collect()))?;
        skipped.extend(listed("column", (1..=width).filter(|column| !columns.contains(&Some(column - 1)))));
        let reading = Reading { names: Vec::new(), used: "the factors' columns".into(), skipped };
        self.table(rows, &columns, cell, |row| format!("point {}", row + 1), reading)
    }
}
