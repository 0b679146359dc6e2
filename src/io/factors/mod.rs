//! Factors files, and the lines that are added to them.

mod row;
mod table;

use std::path::Path;
use std::str::FromStr;

use super::grid::workbook::{Page, Workbook};
use super::grid::{Grid, Wanted, lines};
use super::options::Reader;
use super::refusal::Parsed;
use super::source::{Input, MAX_BYTES, Source};
use crate::base::error::{Error, Result};
use crate::space::Space;
use crate::space::bounds::Bounds;
use crate::space::cell::Cell;
use crate::space::factor::Factor;
use crate::space::text::statements::{Statement, sorted};

/// The lines that define a [`Space`], gathered from files and from elsewhere. `docs/factors.md` has their form.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Definition {
    statements: Vec<Statement>,
    /// These come after any that the lines define.
    factors: Vec<Factor>,
    /// What was assumed in reading the files.
    notes: Vec<String>,
}

/// Lines of a factors file, each with its number.
type Lines = Vec<(String, usize)>;

/// No more lines are read than this, which is past the limits on factors and rules.
const MAX_LINES: usize = 20_000;

/// The lines on a sheet that is our record, or has one cell in each row. A long line of ours goes on in the next cell.
fn listed_on(page: &Page, grid: &Grid) -> Parsed<Option<Lines>> {
    if !page.is_record() && grid.rows.iter().any(|row| row.cells.iter().filter(|cell| !cell.is_blank()).count() > 1) {
        return Ok(None);
    } else if let Some(Cell::Unknown(reason)) =
        grid.rows.iter().flat_map(|row| &row.cells).find(|cell| matches!(cell, Cell::Unknown(_)))
    {
        return Err(reason.as_str().into());
    }
    let line = |cells: &[Cell]| String::from_iter(cells.iter().map(Cell::text)).replace(['\n', '\r'], " ");
    Ok(Some(grid.rows.iter().map(|row| (line(&row.cells), row.number)).collect()))
}

fn is_statement(line: &str) -> bool {
    line.contains(|mark: char| !mark.is_whitespace() && !",;\"".contains(mark))
        && !line.trim_start().starts_with('#')
        && !line.starts_with("```")
}

/// The lines of `text`, or if it is a table those that its rows stand for, and any notes on it.
fn of_text(text: &str, reader: &Reader) -> Parsed<(Lines, Vec<String>)> {
    let statements = Vec::from_iter(
        lines(text).filter(|line| is_statement(line.0)).take(MAX_LINES).map(|(line, number)| (line.to_owned(), number)),
    );
    let has_sign = |line: &(String, usize)| line.0.contains('=') && !line.0.starts_with("sep=");
    if statements.first().is_none_or(has_sign) {
        return Ok((statements, Vec::new()));
    }
    let table = table::lines(Grid::of_text(text, reader, Wanted::Factors)?, reader, !statements.iter().any(has_sign))?;
    Ok(table.unwrap_or((statements, Vec::new())))
}

impl Workbook {
    /// The lines on the sheet of factors, and any notes on it. The sheet that `reader` names may be that of the runs.
    fn factor_lines(&self, reader: &Reader) -> Parsed<(Lines, Vec<String>)> {
        let read = |page: &Page| {
            let grid = page.grid()?;
            grid.terms.clone().naming(match listed_on(page, &grid)? {
                Some(lines) => Ok(Some((lines, Vec::new()))
                    .filter(|found| found.0.iter().any(|line| is_statement(&line.0) && line.0.contains('=')))),
                None => table::lines(grid, reader, self.pages().count() == 1),
            })
        };
        let holds_factors = |page: &Page| !matches!(read(page), Ok(None));
        let named =
            reader.sheet.as_deref().filter(|&sheet| self.chosen(Some(sheet), holds_factors).is_ok_and(holds_factors));
        let page = self.chosen(named, holds_factors)?;
        Ok(read(page)?.ok_or_else(|| format!("its sheet {:?} has no factors", page.name))?)
    }

    /// The factors or the box that we recorded in it.
    pub(super) fn recorded_space(&self) -> Parsed<Option<Space>> {
        let Some(page) = self.0.iter().find(|page| page.is_record()) else { return Ok(None) };
        let lines = listed_on(page, &page.grid()?)?.unwrap_or_default();
        let ranges = Vec::from_iter(
            lines.iter().filter_map(|line| line.0.strip_prefix("# x")?.split_once('=')).map(|axis| axis.1),
        );
        let space = match Definition::default().with_lines(lines.clone(), "") {
            definition if !definition.statements.is_empty() => definition.space(),
            _ if ranges.iter().all(|range| *range == "0.0:1.0") => return Ok(None),
            _ => ranges.join(",").parse::<Bounds>().and_then(|bounds| Space::cube(ranges.len(), Some(&bounds))),
        };
        Ok(Some(space.map_err(|error| format!("its sheet of factors: {error}"))?))
    }
}

impl Definition {
    /// Adds the lines of a factors file, or the rows of a table of factors. Of `reader`, only the sheet and the decimal
    /// mark count.
    ///
    /// # Errors
    /// If the file cannot be read, or is a table with a faulty row.
    pub fn file(mut self, path: &Path, reader: &Reader) -> Result<Self> {
        let reader = Reader { sheet: reader.sheet.clone(), decimal: reader.decimal, ..Reader::default() };
        let (lines, notes) = reader.parsed(Source::file(path), MAX_BYTES, |reader, input| {
            let read = |reader: &Reader| match input {
                Input::Text(text, note) => {
                    of_text(text, reader).map(|(lines, notes)| (lines, note.iter().cloned().chain(notes).collect()))
                }
                Input::Workbook(book) => book.factor_lines(reader),
                Input::Json(_) | Input::Array(_) | Input::Cells(_) => {
                    Err("factors are given as text or in a workbook".into())
                }
            };
            // The mark that is given may be that of the runs.
            read(&Reader { decimal: None, ..reader.clone() }).or_else(|_| read(&reader))
        })?;
        self.notes.extend(notes.iter().map(|note| format!("{}: {note}", path.display())));
        Ok(self.with_lines(lines, &format!(" of {}", path.display())))
    }

    fn with_lines(mut self, lines: Lines, source: &str) -> Self {
        let statement = |(text, number): (String, usize)| Statement {
            origin: format!("line {number}{source}"),
            text: text.trim().into(),
        };
        self.statements.extend(lines.into_iter().filter(|line| is_statement(&line.0)).map(statement));
        self
    }

    /// Adds one line: a factor such as `heat = 300:450`, or a rule such as `where a + b <= 1` or
    /// `correlate a, b = 0.5`.
    pub fn line(mut self, text: &str) -> Self {
        self.statements.push(Statement { origin: String::new(), text: text.trim().into() });
        self
    }

    /// Adds a factor.
    pub fn factor(mut self, factor: Factor) -> Self {
        self.factors.push(factor);
        self
    }

    /// Adds a constraint, with or without its word `where`, or a line `correlate …`.
    pub fn rule(self, text: &str) -> Self {
        let has_keyword = text.split_whitespace().next().is_some_and(|word| ["where", "correlate"].contains(&word));
        self.line(&if has_keyword { text.into() } else { format!("where {text}") })
    }

    /// The space that the lines define.
    ///
    /// # Errors
    /// If a line has no meaning, a name is unknown, or equations or correlations contradict each other. The error names
    /// the lines.
    pub fn space(&self) -> Result<Space> {
        let (listed, rules) = sorted(&self.statements)?;
        Ok(Space::with_rules([listed, self.factors.clone()].concat(), &rules)?.noting(self.notes.clone()))
    }
}

/// The lines of a factors file.
impl FromStr for Space {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (lines, notes) = of_text(text, &Reader::default()).map_err(|refusal| Error::Invalid(refusal.reason))?;
        Definition { notes, ..Definition::default() }.with_lines(lines, "").space()
    }
}
