//! A table as points: which of its columns are the coordinates, and whether its first numbers are a count.

use super::grid::{Comment, Grid, Layout, Row, Wanted};
use super::npy::Array;
use super::options::Reader;
use super::refusal::{Choice, Parsed, Refusal, listed};
use super::roles::{is_index_or_note, is_note};
use super::sheet::Sheet;
use super::source::{Input, MAX_BYTES, Source};
use super::values::{counts_from, is_word, whole};
use crate::base::error::Result;
use crate::space::bounds::Bounds;
use crate::space::cell::Cell;
use crate::space::table::{Cells, Reading};
use crate::space::{Space, Table};

/// The most rows of a pool have room in so many bytes, with every digit in 50 dimensions.
const POOL_BYTES: u64 = 128 << 20;

/// The rows that may be a count above the points, which is n, or n and d in either order, on one line or two. Each
/// comes with its numbers.
fn counts(rows: &[Row]) -> Vec<(Vec<usize>, Vec<usize>)> {
    let mut content = (0..rows.len())
        .filter(|&at| !rows[at].is_comment())
        .skip_while(|&at| !words(&rows[at]).iter().all(|word| word.parse::<f64>().is_ok()));
    let first = Vec::from_iter(content.by_ref().take(3));
    let count = |length: usize| {
        let places = first.get(..length).filter(|_| length < first.len())?;
        let numbers =
            places.iter().flat_map(|&at| words(&rows[at])).map(|word| word.parse().ok().filter(|&number| number > 0));
        Some((places.to_vec(), numbers.collect::<Option<Vec<usize>>>().filter(|numbers| numbers.len() <= 2)?))
    };
    [1, 2].into_iter().filter_map(count).collect()
}

/// A count need not have the separator of the points.
fn words(row: &Row) -> Vec<String> {
    let cells = Vec::from_iter(row.as_headers().take(1).flat_map(|row| row.cells).map(|cell| cell.text().into_owned()))
        .join(" ");
    cells
        .split(|mark: char| mark.is_whitespace() || ",;".contains(mark))
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

impl Reader {
    /// Reads a set, whose columns are found by their names if there are factors. A `lattice` file of LDData gives the
    /// points of its generating vector.
    ///
    /// # Errors
    /// If it cannot be read, is over 64 MiB, is ambiguous, or does not hold a set within the bounds.
    pub fn read<'a>(&self, source: impl Into<Source<'a>>) -> Result<Table> {
        self.parsed(source.into(), if self.carries { POOL_BYTES } else { MAX_BYTES }, |mut reader, input| {
            reader.take_space_of(input)?;
            if let Input::Text(text, _) = input
                && let Some(numbers) = super::lattice::numbers(text)
            {
                return reader.of_lattice(&numbers);
            } else if reader.n.or(reader.dim).is_some() {
                return Err(
                    "it is no lattice file, whose first line is \"# lattice\", and only those take a size".into()
                );
            } else if let (Input::Array(bytes), None) = (input, &reader.factors)
                && (!reader.carries || reader.columns.is_empty())
            {
                return reader.of_array(&Array::read(bytes, &reader)?);
            }
            let wanted = if reader.factors.is_some() { Wanted::Runs } else { Wanted::Points };
            let grid = input.grid(&reader, wanted)?;
            grid.terms.clone().naming(match &reader.factors {
                Some(space) => reader.one_set(grid, space),
                None => reader.below_any_count(grid),
            })
        })
    }

    /// Reads the rows that a [subset](crate::Problem::among) is chosen from, and keeps their other columns for
    /// [`Outcome::spreadsheet`](crate::Outcome::spreadsheet).
    ///
    /// # Errors
    /// As [`Self::read`], with a limit of 128 MiB.
    pub fn read_pool<'a>(&self, source: impl Into<Source<'a>>) -> Result<Table> {
        Self { carries: true, ..self.clone() }.read(source)
    }

    /// The `table` with all the cells of its `sheet`, if those are wanted and say more. Its factors are in these
    /// `columns`.
    fn carrying(&self, table: Table, mut sheet: Sheet, columns: Vec<Option<usize>>) -> Parsed<Table> {
        let factor_columns = Vec::from_iter(columns.iter().flatten().copied());
        if !self.carries || (!sheet.has_header && sheet.width() == factor_columns.len()) {
            return Ok(table);
        } else if !sheet.has_header {
            let names = table.header();
            let name = |column| {
                columns
                    .iter()
                    .position(|&taken| taken == Some(column))
                    .map_or(format!("column {}", column + 1), |at| names[at].clone())
            };
            sheet.header.cells = (0..sheet.width()).map(|column| Cell::of_text(&name(column))).collect();
        }
        let rows = if table.factors().is_some() {
            sheet.typed(&[], Some(&table))
        } else {
            sheet.typed(&factor_columns, None)
        }?;
        Ok(table.with_file_cells(Cells { rows, columns }))
    }

    fn one_set(&self, grid: Grid, space: &Space) -> Parsed<Table> {
        let mut sheet = Sheet::find(grid, self, Wanted::Runs)?;
        self.keep_replicate(&mut sheet)?;
        let (table, columns) = (sheet.table(space, &[])?, sheet.factors.clone());
        self.carrying(table, sheet, columns)
    }

    fn keep_replicate(&self, sheet: &mut Sheet) -> Parsed<()> {
        let Some(column) = sheet.replicate_column() else { return Ok(()) };
        sheet.keep_set(|before, row| before.cell(column) != row.cell(column), "a column numbers replicates", self)
    }

    fn below_any_count(&self, grid: Grid) -> Parsed<Table> {
        let may_have_count = self.header != Some(false) && !grid.terms.is_array();
        let (counts, below) =
            (if may_have_count { counts(&grid.rows) } else { Vec::new() }, Self { header: None, ..self.clone() });
        // Below rows of whole numbers it could as well be one of them.
        let blends_in = |places: &[usize]| {
            grid.rows[places[places.len() - 1] + 1..]
                .iter()
                .any(|row| !row.is_comment() && words(row).iter().all(|word| word.parse::<i64>().is_ok()))
        };
        for (places, numbers) in &counts {
            let mut rest = grid.clone();
            let lines = Vec::from_iter(places.iter().rev().map(|&at| rest.rows.remove(at).number));
            let Ok((table, width)) = below.points(rest, &lines) else { continue };
            let (n, dim) = (table.points().n(), table.points().dim());
            if ![&[n][..], &[n, dim], &[dim, n], &[n, width], &[width, n]].contains(&&numbers[..]) {
                continue;
            }
            let may_be_point = blends_in(places) && below.points(grid.clone(), &[]).is_ok();
            if may_be_point && grid.rows[..places[0]].iter().any(|row| !row.is_comment()) {
                // Below a header, what looks like the points is one of them.
                break;
            } else if may_be_point && self.header.is_none() {
                let reason = format!(
                    "{} {} may be a count, which is a header, or a point",
                    grid.terms.row, grid.rows[places[0]].number
                );
                return Err(Refusal::new(reason, [true, false].map(Choice::Header)));
            }
            return Ok(table);
        }
        let count = counts
            .first()
            .filter(|count| !blends_in(&count.0))
            .map(|count| format!(" ({} {} may be a count)", grid.terms.row, grid.rows[count.0[0]].number));
        self.points(grid, &[]).map(|read| read.0).map_err(|mut refusal| {
            refusal.reason.extend(count.clone());
            refusal.or(count.map(|_| Choice::Header(true)))
        })
    }

    /// The points, and the width of their table with any columns that were skipped. The lines of a `count` have been
    /// taken out.
    fn points(&self, grid: Grid, count: &[usize]) -> Parsed<(Table, usize)> {
        // In UTK's files, a lone # ends a set.
        let is_lone = |row: &Row| {
            matches!(row.comment.as_deref(), Some(Comment::Whole(names)) if names.iter().all(Cell::is_blank))
                && row.cell(0).text() == "#"
        };
        let runs = grid.rows.chunk_by(|a, b| a.is_comment() == b.is_comment());
        let breaks = Vec::from_iter(runs.filter(|rows| rows.iter().all(is_lone)).map(|rows| rows[0].number));
        let mut sheet = Sheet::find(grid, self, Wanted::Points)?;
        sheet.titles.extend(count);
        sheet.titles.sort_unstable();
        // With chosen columns and no chosen set, all replicates are read as one.
        if sheet.replicate_column() == Some(0) && (self.set.is_some() || self.columns.is_empty()) {
            self.keep_replicate(&mut sheet)?;
        } else if !sheet.terms.is_array() {
            let breaks_before = |row: &Row| breaks.partition_point(|&line| line < row.number);
            let evidence = format!(
                "line {} is a lone #, which ends a set in UTK's files",
                breaks.get(breaks_before(&sheet.rows[0])).unwrap_or(&0)
            );
            sheet.keep_set(|before, row| breaks_before(before) != breaks_before(row), &evidence, self)?;
        }
        let width = sheet.width();
        let columns = match self.chosen_columns(width, &sheet.header.cells)? {
            Some(columns) => columns,
            None => self.coordinates(&sheet, width)?,
        };
        check_widths(&sheet, &columns)?;
        // In the unit cube nothing reaches a thousand.
        let fits = |value: f64| self.bounds.is_some() || value <= 1.0;
        let cell = |at: usize, column: usize| {
            let (row, text) = (&sheet.rows[at], || format!("{:.40}", sheet.rows[at].cell(column).text()));
            sheet.number(row, column, &fits)?.ok_or_else(|| match row.cell(column).is_blank() {
                true => sheet.fault(row, column, &format!("{} {} is empty", sheet.terms.column(), column + 1)),
                false => sheet.fault(row, column, &format!("\"{}\" is not a number", text().escape_debug())),
            })
        };
        let mut reading = sheet.reading(&columns, &sheet.described(&columns).unwrap_or_default());
        reading.names = columns
            .iter()
            .map(|&column| Some(sheet.name(column)).filter(|name| !name.is_empty()))
            .collect::<Option<_>>()
            .unwrap_or_default();
        let table = self.table(
            sheet.rows.len(),
            &columns,
            cell,
            |at, column, reason| sheet.fault(&sheet.rows[at], column, reason),
            reading,
        )?;
        Ok((self.carrying(table, sheet, columns.into_iter().map(Some).collect())?, width))
    }

    /// All columns but an index, labels, notes and empty ones, or else those that are called x1, x2 and so on.
    fn coordinates(&self, sheet: &Sheet, width: usize) -> Parsed<Vec<usize>> {
        let names = sheet.header.filled();
        let notes = names.last().filter(|name| is_note(&name.text())).map_or(width, |_| names.len() - 1);
        let is_label = |cell: &Cell| cell.is_blank() || (is_word(cell) && !sheet.terms.is_array());
        let is_coordinate = |&column: &usize| match sheet.name(column) {
            name if is_note(&name) || column >= notes => false,
            name if sheet.column(column).all(Cell::is_blank) => {
                !name.is_empty() || sheet.column(column).any(|cell| matches!(cell, Cell::Unknown(_)))
            }
            _ => !sheet.column(column).all(is_label),
        };
        let mut columns: Vec<usize> = (0..width).filter(is_coordinate).collect();
        // Columns that are named as we name axes leave no doubt that the others hold something else, such as results.
        let is_axis = |column: &usize| {
            sheet.name(*column).strip_prefix(['x', 'X']).is_some_and(|rest| rest.parse::<u32>().is_ok())
        };
        if columns.iter().filter(|column| is_axis(column)).count() > 1
            && self.bounds.as_ref().and_then(Bounds::dim) != Some(columns.len())
        {
            columns.retain(is_axis);
        }
        if columns.len() > 1 && self.is_index(sheet, &columns)? {
            columns.remove(0);
        }
        if columns.is_empty() { Err("no points found: every column holds notes".into()) } else { Ok(columns) }
    }

    /// Whether the first of `columns` numbers the rows.
    fn is_index(&self, sheet: &Sheet, columns: &[usize]) -> Parsed<bool> {
        let cells = sheet.column(columns[0]);
        let is_whole = cells.clone().all(|cell| whole(cell).is_some_and(|value| value >= 0));
        let is_counting = (counts_from(cells.clone(), 0) || counts_from(cells.clone(), 1)) && !sheet.terms.is_array();
        let name = sheet.has_header.then(|| sheet.name(columns[0]));
        let is_outside = |cell: &Cell| whole(cell).is_some_and(|value| self.checked(0, value as f64).is_err());
        match self.bounds.as_ref().map(Bounds::dim) {
            _ if is_whole && name.as_deref() == Some("") => Ok(true),
            Some(Some(dim)) if dim == columns.len() => Ok(false),
            _ if is_whole && name.as_deref().is_some_and(is_index_or_note) => Ok(true),
            _ if !is_counting => Ok(false),
            Some(Some(_)) => Ok(true),
            _ if cells.clone().any(is_outside) => Ok(true),
            // A name such as x says that it is an axis.
            Some(None)
                if sheet.rows.len() > 2
                    && name.is_none_or(|name| !name.trim_end_matches(char::is_numeric).eq_ignore_ascii_case("x")) =>
            {
                let reason =
                    format!("{} {} may number the rows or be a coordinate", sheet.terms.column(), columns[0] + 1);
                Err(sheet
                    .fault(&sheet.rows[0], columns[0], &reason)
                    .or([&columns[1..], columns].map(|columns| Choice::Columns(columns.to_vec()))))
            }
            _ => Ok(false),
        }
    }

    /// An array holds nothing but numbers, so there is no table to look for.
    fn of_array(&self, array: &Array) -> Parsed<Table> {
        let [rows, width] = if self.transpose { [array.width, array.rows] } else { [array.rows, array.width] };
        let cell = |row, column| Ok(if self.transpose { array.value(column, row) } else { array.value(row, column) });
        let columns = self.chosen_columns(width, &[])?.unwrap_or_else(|| (0..width).collect());
        let (word, others) = (
            if self.transpose { "row" } else { "column" },
            (0..width).filter(|column| !self.columns.is_empty() && !columns.contains(column)),
        );
        let skipped = array.skipped.iter().cloned().chain(listed(word, others.map(|column| column + 1))).collect();
        let reading = Reading {
            used: listed(word, columns.iter().map(|column| column + 1)).unwrap_or_default(),
            skipped,
            ..Reading::default()
        };
        self.table(rows, &columns, cell, |row, _, reason| format!("point {}: {reason}", row + 1).into(), reading)
    }

    /// The points whose coordinates `cell` reads from these `columns`. `fault` gives a reason its place.
    fn table(
        &self,
        rows: usize,
        columns: &[usize],
        cell: impl Fn(usize, usize) -> Parsed<f64>,
        fault: impl Fn(usize, usize, &str) -> Refusal,
        reading: Reading,
    ) -> Parsed<Table> {
        // The columns that suit the ranges, taken in order.
        let suitable = || {
            let mut taken = Vec::new();
            for &column in columns {
                let fits =
                    (0..rows).all(|row| cell(row, column).is_ok_and(|value| self.checked(taken.len(), value).is_ok()));
                taken.extend(
                    (fits && Some(taken.len()) != self.bounds.as_ref().and_then(Bounds::dim)).then_some(column),
                );
            }
            Choice::Columns(taken)
        };
        let advised =
            |refusal: Refusal| refusal.or((columns.len() > rows).then_some(Choice::Transpose)).or([suitable()]);
        let space = Space::unnamed(columns.len(), self.bounds.as_ref()).map_err(|error| advised(error.into()))?;
        let mut values = Vec::with_capacity(rows * columns.len());
        for row in 0..rows {
            for (axis, &column) in columns.iter().enumerate() {
                let value = cell(row, column).map_err(advised)?;
                let refusal = |reason: String| {
                    advised(fault(row, column, &reason).or(value.is_finite().then_some(Choice::Bounds)))
                };
                values.push(self.checked(axis, value).map_err(refusal)?);
            }
        }
        Ok(Table::of_rows(&space, values)?.with_reading(reading))
    }
}

/// Refuses rows of text that end at different coordinates, since their fields may have slipped.
fn check_widths(sheet: &Sheet, columns: &[usize]) -> Parsed<()> {
    let last = columns.iter().max().copied().unwrap_or(0);
    let reach = |row: &Row| match sheet.terms.layout {
        // Where no mark keeps the place of a missing value, the columns after it move up.
        Layout::Blanks => row
            .cells
            .iter()
            .take_while(|cell| !cell.is_blank() && !is_word(cell))
            .count()
            .max(row.cells.len().min(last + 1)),
        Layout::Marks | Layout::Cells | Layout::Frame | Layout::Array(_) => row.cells.len().min(last + 1),
    };
    let first = &sheet.rows[0];
    let Some(row) = sheet.rows.iter().find(|row| reach(row) != reach(first)) else { return Ok(()) };
    let (word, shortest) = (sheet.terms.row, sheet.rows.iter().map(reach).min().unwrap_or(0));
    let reason = format!(
        "{word} {} has {} coordinates, but {word} {} has {}",
        row.number,
        reach(row),
        first.number,
        reach(first)
    );
    Err(Refusal::new(
        reason,
        (shortest > 1).then(|| Choice::Columns(columns.iter().copied().filter(|&column| column < shortest).collect())),
    ))
}
