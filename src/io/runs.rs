//! A table as a design with its columns of results.

use super::grid::{Grid, Row, TOP, Wanted};
use super::options::Reader;
use super::refusal::{Parsed, Refusal};
use super::results::Unit;
use super::sheet::Sheet;
use super::source::{MAX_BYTES, Source};
use crate::base::error::{Error, Result};
use crate::space::cell::Cell;
use crate::space::text::words::number;
use crate::space::{Space, Table};

/// The runs of a design, and what came of them.
#[derive(Clone, Debug)]
pub struct Runs {
    table: Table,
    /// The copy that each row belongs to, from 0.
    pub(crate) copies: Option<Vec<usize>>,
    /// Each name, and for each row the result, which is NaN if that run failed.
    pub(crate) responses: Vec<(String, Vec<f64>)>,
    /// The names of the responses that were no plain numbers, each with its unit.
    units: Vec<(String, Unit)>,
    /// The header and the rows, or why they could not be written again as they were meant.
    pub(super) cells: std::result::Result<Vec<Vec<Cell>>, String>,
    /// The column of each factor among those. It is empty if they have the table's own header.
    pub(super) columns: Vec<Option<usize>>,
}

impl Reader {
    /// Reads a table whose header names the factors and the responses.
    ///
    /// With no responses named, every other column of numbers is one, but an index, notes and `replicate`. A blank,
    /// `NaN`, `NA` or a spreadsheet's error is a failed run. Without factors, the columns x1, x2, … are those of the
    /// bounds or the cube.
    ///
    /// # Errors
    /// As [`Self::read`], and if there is no response, or one holds other text.
    pub fn read_runs(&self, source: Source<'_>) -> Result<Runs> {
        self.runs(source, true)
    }

    /// Reads runs to be written again with all their columns. They need no results.
    ///
    /// # Errors
    /// As [`Self::read_runs`].
    pub fn read_planned(&self, source: Source<'_>) -> Result<Runs> {
        self.runs(source, false)
    }

    fn runs(&self, source: Source<'_>, needs_results: bool) -> Result<Runs> {
        let name = source.name.clone();
        let mut runs = self.parsed(source, MAX_BYTES, |mut reader, input| {
            reader.take_space_of(input)?;
            let grid = input.grid(&reader, Wanted::Runs)?;
            grid.terms.clone().naming(reader.runs_in(grid, needs_results))
        })?;
        runs.cells = runs.cells.map_err(|reason| format!("{name}: {reason}"));
        Ok(runs)
    }

    /// The box whose axes are the columns x1, x2, … of a header.
    fn unnamed_space(&self, grid: &Grid) -> Parsed<Space> {
        let names = Vec::from_iter(
            grid.rows
                .iter()
                .take(TOP)
                .flat_map(Row::as_headers)
                .flat_map(|row| row.cells)
                .map(|name| name.text().to_lowercase()),
        );
        let named = (1..).take_while(|axis| names.contains(&format!("x{axis}"))).count();
        let bare = grid.rows.first().filter(|_| grid.terms.is_array()).map(|row| row.cells.len());
        let dim = Some(named).filter(|&dim| dim > 0).or(self.bounds.as_ref().and_then(|bounds| bounds.dim())).or(bare);
        Ok(Space::cube(
            dim.ok_or("nothing says which columns are the factors: give the factors, or the dimension")?,
            self.bounds.as_ref(),
        )?)
    }

    /// The table in `grid`, with a column for each factor that it did not have yet.
    fn completed(&self, grid: Grid, space: &Space) -> Parsed<Sheet> {
        let was = |name: &str| self.was.iter().find(|(factor, _)| factor == name);
        if let Some((name, _)) =
            self.was.iter().find(|(name, _)| space.columns().iter().all(|factor| factor.name() != name))
        {
            return Err(format!("a value is given for {name:?}, which is no factor").into());
        }
        let earlier = space.columns().iter().filter(|factor| was(factor.name()).is_none()).cloned().collect();
        let earlier = if self.was.is_empty() { space.clone() } else { Space::new(earlier)? };
        let mut sheet = Sheet::find(grid, &Self { factors: Some(earlier.clone()), ..self.clone() }, Wanted::Runs)?;
        if !sheet.has_header {
            let names = earlier
                .columns()
                .iter()
                .zip(&sheet.factors)
                .filter(|(_, column)| column.is_some())
                .map(|(factor, _)| factor.name().to_owned());
            sheet.header.cells = names
                .chain((1..).map(|number| format!("y{number}")))
                .take(sheet.width())
                .map(|name| Cell::of_text(&name))
                .collect();
        }
        for (at, (name, value)) in
            space.columns().iter().enumerate().filter_map(|(at, factor)| Some((at, was(factor.name())?)))
        {
            let column = sheet.width();
            if (0..column).any(|other| sheet.name(other).eq_ignore_ascii_case(name)) {
                return Err(format!("it has a column {name:?} already, so that factor needs no other value").into());
            }
            sheet.factors.insert(at, Some(column));
            // The command line has a decimal point, whatever the table has.
            let value = number(value).map_or_else(
                || Cell::Field(value.into(), false),
                |found| Cell::Number(found, format!("{found:?}").into()),
            );
            for (row, cell) in
                sheet.rows.iter_mut().map(|row| (row, value.clone())).chain([(&mut sheet.header, Cell::of_text(name))])
            {
                row.cells.resize(column, Cell::Blank);
                row.cells.push(cell);
            }
        }
        Ok(sheet)
    }

    fn runs_in(&self, grid: Grid, needs_results: bool) -> Parsed<Runs> {
        let space = self.factors.clone().map_or_else(|| self.unnamed_space(&grid), Ok)?;
        let mut sheet = self.completed(grid, &space)?;
        let replicate = sheet.replicate_column();
        let columns = if self.responses.is_empty() && needs_results {
            sheet.usual_responses(&space)
        } else {
            sheet.named_responses(&self.responses)?
        };
        let (mut responses, mut units) = (Vec::new(), Vec::new());
        for &column in &columns {
            let (name, (results, unit)) = (sheet.name(column), sheet.results(column, &self.failed)?);
            sheet.notes.extend(unit.map(|unit| format!("{name:?} holds {}", unit.meaning())));
            units.extend(unit.map(|unit| (name.clone(), unit)));
            responses.push((name, results));
        }
        let table = sheet.table(&space, &[&columns[..], replicate.as_slice()].concat())?;
        if columns.is_empty() && needs_results {
            return Err("it has no results: add a column of numbers with a name of its own, such as yield".into());
        } else if let Some((row, column)) =
            replicate.and_then(|column| sheet.rows.iter().find(|row| row.cell(column).is_blank()).zip(replicate))
        {
            return Err(sheet.fault(row, column, "it has no replicate"));
        }
        let copies = replicate.map(|column| numbered(sheet.column(column).map(Cell::key)));
        let (factors, terms) = (sheet.factors.clone(), sheet.terms.clone());
        let cells = terms.naming(sheet.typed(&columns, Some(&table))).map_err(Refusal::with_choices);
        Ok(Runs { table, copies, responses, units, cells, columns: factors })
    }
}

impl Runs {
    /// The rows of a `table`, and for each response its name and a result for each row. NaN is a failed run.
    ///
    /// # Errors
    /// If a response has another length.
    pub fn new(table: Table, responses: Vec<(String, Vec<f64>)>) -> Result<Self> {
        let n = table.points().n();
        if responses.iter().any(|response| response.1.len() != n) {
            return Err(Error::Invalid(format!("each of the {n} rows needs one result")));
        }
        let mut cells = table.with_header();
        for (name, results) in &responses {
            let column = [Cell::of_text(name)].into_iter().chain(results.iter().copied().map(Cell::number));
            cells.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
        }
        Ok(Self { table, copies: None, responses, units: Vec::new(), cells: Ok(cells), columns: Vec::new() })
    }

    /// The factors' values in every row, whether or not its run failed.
    pub fn table(&self) -> &Table {
        &self.table
    }

    pub(crate) fn unit(&self, response: &str) -> Option<Unit> {
        self.units.iter().find(|(name, _)| name == response).map(|found| found.1)
    }

    /// Whether its rows belong to more than one replicate.
    pub(crate) fn has_replicates(&self) -> bool {
        self.replicate_count() > 1
    }

    /// The number of replicates that its rows belong to, or zero if no column says so.
    pub(crate) fn replicate_count(&self) -> usize {
        self.copies.iter().flatten().max().map_or(0, |last| last + 1)
    }
}

/// The same number for equal labels, from 0 in the order in which they first come.
fn numbered(labels: impl Iterator<Item = String>) -> Vec<usize> {
    let mut numbers = std::collections::HashMap::new();
    let number = |label| {
        let next = numbers.len();
        *numbers.entry(label).or_insert(next)
    };
    labels.map(number).collect()
}
