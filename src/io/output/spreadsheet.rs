//! A table of cells that is ready to be written, as text or as a workbook.

use std::path::Path;

use super::{Content, extension, text, workbook};
use crate::base::error::{Error, Result};
use crate::space::Space;
use crate::space::cell::Cell;

/// The names of a workbook's sheets.
const RUNS: &str = "Runs";
pub(super) const FIGURES: &str = "Figures";

/// Rows of cells under a header. A workbook records their factors on its last sheet.
#[derive(Clone, Debug)]
#[must_use]
pub struct Spreadsheet {
    pub(super) rows: Vec<Vec<Cell>>,
    /// That of its runs. Figures have none.
    pub(super) space: Option<Space>,
    /// How many of its last columns are worked out from the others.
    pub(super) made: usize,
    /// A workbook's other sheet, and whether that comes first.
    pub(super) figures: Option<(Vec<Vec<Cell>>, bool)>,
    command: String,
}

impl Spreadsheet {
    /// Runs in `space`, below their header.
    pub fn of_runs(rows: Vec<Vec<Cell>>, space: &Space) -> Self {
        Self { rows, space: Some(space.clone()), made: 0, figures: None, command: String::new() }
    }

    /// Figures, below their header.
    pub fn of_figures(rows: Vec<Vec<Cell>>) -> Self {
        Self { made: rows[0].len(), rows, space: None, figures: None, command: String::new() }
    }

    /// With further `columns` that are worked out from the others. A workbook gets `figures` too, on its first sheet if
    /// they `lead`.
    pub(crate) fn with_columns(
        mut self,
        columns: Vec<(String, Vec<Cell>)>,
        figures: Vec<Vec<Cell>>,
        lead: bool,
    ) -> Self {
        self.made = columns.len();
        for (mut name, cells) in columns {
            while self.rows[0].iter().any(|other| other.text() == name) {
                name.push('_');
            }
            self.rows
                .iter_mut()
                .zip([Cell::of_text(&name)].into_iter().chain(cells))
                .for_each(|(row, cell)| row.push(cell));
        }
        Self { figures: Some((figures, lead)), ..self }
    }

    /// Records the `command` that made it, if it becomes a workbook.
    pub fn made_by(self, command: &str) -> Self {
        Self { command: command.replace(char::is_control, " "), ..self }
    }

    /// The header, and then the rows.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// The lines of a factors file, after the command. The axes of a box have no names, so they stand in comments.
    fn record(&self) -> Vec<String> {
        let lines = |space: &Space| match space.candidate_count() {
            Some(count) => vec![format!("# the rows are chosen from {count} candidates")],
            None if !space.is_named() => space.axes().map(|axis| format!("# {axis}")).collect(),
            None => space.columns().iter().map(ToString::to_string).chain(space.rules().map(Into::into)).collect(),
        };
        let command = (!self.command.is_empty()).then(|| format!("# {}", self.command));
        command.into_iter().chain(self.space.iter().flat_map(lines)).collect()
    }
}

/// The extensions `xlsx`, `csv` and `tsv` choose those formats, and any other gets text with spaces.
impl Content for Spreadsheet {
    fn bytes(&self, path: &Path) -> Result<Vec<u8>> {
        match extension(path).as_str() {
            "json" | "npy" => Err(Error::Unsupported(format!(
                "{} cannot hold a table with other columns: name a .csv, .tsv, .txt or .xlsx file",
                path.display()
            ))),
            "xlsx" => {
                let mut sheets = vec![(if self.space.is_some() { RUNS } else { FIGURES }, &self.rows)];
                self.figures.iter().for_each(|(figures, lead)| sheets.insert(usize::from(!lead), (FIGURES, figures)));
                workbook::bytes(&sheets, &self.record()).map_err(|cause| {
                    Error::TooLarge(format!("{} cannot hold this table ({cause}): write .csv", path.display()))
                })
            }
            _ => Ok(text::table(&self.rows, text::separator(path)).into()),
        }
    }

    fn lacks(&self, earlier: Vec<u8>) -> Option<String> {
        self.lacking(earlier)
    }
}
