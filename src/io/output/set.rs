//! A set or its replicates, in the format that a file's name asks for.

use std::path::Path;

use super::spreadsheet::Spreadsheet;
use super::{Content, Output, extension, text};
use crate::base::error::{Error, Result};
use crate::io::{json, npy};
use crate::space::Table;
use crate::space::cell::Cell;
use crate::space::text::words::REPLICATE;

/// A table as a file holds it. The extensions `csv`, `tsv`, `json`, `npy` and `xlsx` choose those formats, and any
/// other gets text.
#[derive(Clone, Copy, Debug)]
pub struct Set<'a> {
    /// The set.
    pub table: &'a Table,
    /// If there are any, they are written instead, as one table whose first column numbers them. JSON holds both, and
    /// `npy` has one more axis instead of the column.
    pub replicates: &'a [Table],
    /// The command that made it, which a workbook records.
    pub command: &'a str,
    /// What a JSON file gets, if that is more than the set.
    pub report: Option<&'a str>,
}

impl<'a> From<&'a Table> for Set<'a> {
    fn from(table: &'a Table) -> Self {
        Self { table, replicates: &[], command: "", report: None }
    }
}

impl Set<'_> {
    fn header(&self) -> Vec<Cell> {
        self.replicates
            .first()
            .map(|_| REPLICATE.into())
            .into_iter()
            .chain(self.table.header())
            .map(|name| Cell::of_text(&name))
            .collect()
    }

    fn spreadsheet(&self) -> Spreadsheet {
        let mut rows = vec![self.header()];
        rows.extend(self.table.cells().take(if self.replicates.is_empty() { usize::MAX } else { 0 }));
        for (table, copy) in self.replicates.iter().zip(1..) {
            rows.extend(table.cells().map(|row| [vec![Cell::number(f64::from(copy))], row].concat()));
        }
        Spreadsheet::of_runs(rows, self.table.own_space()).made_by(self.command)
    }
}

impl Content for Set<'_> {
    fn bytes(&self, path: &Path) -> Result<Vec<u8>> {
        let (mut bytes, is_bare) = (Vec::new(), self.table.factors().is_none() && self.replicates.is_empty());
        let written = match (extension(path).as_str(), self.report) {
            ("json", Some(report)) => return Ok(format!("{report}\n").into()),
            ("json", None) => json::write(&mut bytes, self.table, self.replicates),
            ("npy", _) => npy::write(&mut bytes, self.table, self.replicates),
            (format, _) if format != "xlsx" && is_bare => {
                return Ok(text::points(self.table.rows(), text::separator(path)).into());
            }
            _ => return self.spreadsheet().bytes(path),
        };
        written.map(|()| bytes).map_err(|cause| Error::Io { action: "write", path: path.into(), cause })
    }

    fn lacks(&self, earlier: Vec<u8>) -> Option<String> {
        Spreadsheet::of_runs(vec![self.header()], self.table.own_space()).lacking(earlier)
    }
}

impl Table {
    /// Writes it as a [`Set`] through an [`Output`], which replaces no file that holds more than points.
    ///
    /// # Errors
    /// As [`Output::write`], and if the file is `npy` and a level is no number.
    pub fn write(&self, path: &Path) -> Result<()> {
        Output::new(path, false, |_| {})?.write(&Set::from(self))
    }

    /// Its header, and then its rows.
    pub(crate) fn with_header(&self) -> Vec<Vec<Cell>> {
        [Set::from(self).header()].into_iter().chain(self.cells()).collect()
    }
}
