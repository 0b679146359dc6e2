//! Tables that keep the other columns of their files: runs with more rows, and the chosen rows of a pool.

use super::output::Spreadsheet;
use super::runs::Runs;
use crate::base::error::{Error, Result};
use crate::solve::Outcome;
use crate::space::Table;
use crate::space::cell::Cell;
use crate::space::text::words::{REPLICATE, number};

impl Runs {
    /// The table as it was read.
    ///
    /// # Errors
    /// If a cell could not be written again as it was meant, such as a formula with no stored value.
    pub fn spreadsheet(&self) -> Result<Spreadsheet> {
        Ok(Spreadsheet::of_runs(self.cells.clone().map_err(Error::Invalid)?, self.table().own_space()))
    }

    /// The names of its columns that a design for its space does not have.
    pub(crate) fn other_columns(&self) -> Vec<String> {
        let (of_table, header) = (self.table().header(), self.cells.iter().flat_map(|rows| rows[0].iter().enumerate()));
        let is_other = |(column, name): &(usize, String)| {
            !self.columns.contains(&Some(*column)) && !of_table.contains(name) && !name.is_empty() && name != REPLICATE
        };
        header.map(|(column, name)| (column, name.text().into())).filter(is_other).map(|other| other.1).collect()
    }

    /// The table of a design that keeps these runs, or that of its `replicates`, with all the columns that the runs
    /// have. Those that are not the design's are blank in its new rows.
    ///
    /// # Errors
    /// As [`Self::spreadsheet`].
    pub fn carried(&self, table: &Table, replicates: &[Table]) -> Result<Spreadsheet> {
        let mut rows = self.cells.clone().map_err(Error::Invalid)?;
        let (kept, factors) = (rows.len() - 1, table.own_space().columns());
        // A column of the design goes by its factor, or else by its name, or else is new.
        let place = |name: String| {
            let found = match factors.iter().position(|factor| factor.name() == name) {
                Some(factor) if !self.columns.is_empty() => self.columns[factor],
                _ => rows[0].iter().position(|other| other.text() == name),
            };
            found.unwrap_or_else(|| {
                rows.iter_mut()
                    .enumerate()
                    .for_each(|(at, row)| row.push(if at == 0 { Cell::of_text(&name) } else { Cell::Blank }));
                rows[0].len() - 1
            })
        };
        let places: Vec<usize> = table.header().into_iter().map(place).collect();
        let fill = |row: &mut Vec<Cell>, cells: Vec<Cell>| {
            places.iter().zip(cells).for_each(|(&at, cell)| {
                if row[at].is_blank() {
                    row[at] = cell
                }
            });
        };
        rows[1..].iter_mut().zip(self.table().cells()).for_each(|(row, cells)| fill(row, cells));
        let column =
            self.copies.as_ref().and(rows[0].iter().position(|name| name.text().eq_ignore_ascii_case(REPLICATE)));
        let labels =
            column.iter().flat_map(|&column| rows[1..].iter().filter_map(move |row| number(&row[column].text())));
        let last = labels.fold(self.replicate_count() as f64, f64::max).floor();
        let batches: Vec<(&Table, usize)> = match replicates {
            [] => vec![(table, kept)],
            all => all.iter().skip(self.replicate_count()).map(|batch| (batch, 0)).collect(),
        };
        for ((batch, known), count) in batches.into_iter().zip(1..) {
            for cells in batch.cells().skip(known) {
                let mut row = vec![Cell::Blank; rows[0].len()];
                fill(&mut row, cells);
                if let Some(column) = column {
                    row[column] = if replicates.is_empty() {
                        rows[1][column].clone()
                    } else {
                        Cell::number(last + f64::from(count))
                    };
                }
                rows.push(row);
            }
        }
        Ok(Spreadsheet::of_runs(rows, table.own_space()))
    }
}

impl Outcome {
    /// For a subset of a pool from [`Reader::read_pool`](super::Reader::read_pool): its rows with all their columns. A
    /// kept row that is not in the pool has only its own. `None` if the pool's file has nothing but coordinates.
    pub fn spreadsheet(&self) -> Option<Spreadsheet> {
        let (cells, table) = (self.problem().pool()?.table.file_cells()?, self.table());
        let alone = |coordinates: Vec<Cell>| {
            let mut row = vec![Cell::Blank; cells.rows[0].len()];
            cells
                .columns
                .iter()
                .zip(coordinates)
                .for_each(|(column, cell)| column.iter().for_each(|&at| row[at] = cell.clone()));
            row
        };
        let chosen = self.rows()?.into_iter().zip(table.cells());
        let rows =
            chosen.map(|(row, coordinates)| row.map_or_else(|| alone(coordinates), |row| cells.rows[row + 1].clone()));
        Some(Spreadsheet::of_runs([cells.rows[0].clone()].into_iter().chain(rows).collect(), table.own_space()))
    }
}
