//! Rows of cells, which is what every format becomes before anything is made of it.

mod fields;
mod markup;
mod separator;
pub(super) mod workbook;

pub(super) use self::fields::{check_size, decode, field_cell, lines};
use super::options::Reader;
use super::refusal::Parsed;
use super::roles::{factor_role, is_axis};
use super::values::is_number;
use crate::space::cell::Cell;

/// The first rows, which settle the separator and where the table starts.
pub(super) const TOP: usize = 500;
/// The most cells of a rectangle that is filled with blanks.
const MAX_AREA: usize = 10_000_000;
/// The rows and the columns of a workbook's sheet.
const SHEET_ROWS: usize = 1 << 20;
const SHEET_COLUMNS: usize = 1 << 14;

/// What a table is read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// Columns of numbers, whatever they are called.
    Points,
    /// The reader's factors, or else x1, x2, …, with other columns beside them.
    Runs,
    /// Any columns.
    Candidates,
    /// Likewise, but all that the file holds is taken for one table.
    Whole,
    /// A factor in each row.
    Factors,
}

impl Wanted {
    /// How many of the names that its header should have are among `cells`.
    fn names_in(self, reader: &Reader, cells: &[Cell]) -> usize {
        let names = cells.iter().map(Cell::text);
        match (self, &reader.factors) {
            (Self::Points | Self::Candidates | Self::Whole, _) => 0,
            (Self::Runs, Some(space)) => {
                space.find_columns(cells).map_or_else(|found| found.0, |all| all.iter().flatten().count())
            }
            (Self::Runs, None) => names.filter(|name| is_axis(name)).count(),
            // One such name may be that of a factor.
            (Self::Factors, _) => names.filter(|name| factor_role(name).is_some()).count().saturating_sub(1),
        }
    }
}

/// A line or a row that holds anything.
#[derive(Clone, Default)]
pub(super) struct Row {
    /// As its file counts.
    pub(super) number: usize,
    /// All that it holds, since `#` may be text.
    pub(super) cells: Vec<Cell>,
    pub(super) comment: Option<Box<Comment>>,
}

/// What a row is if its `#` starts a comment.
#[derive(Clone)]
pub(super) enum Comment {
    /// Nothing, but perhaps a header, whose names these are.
    Whole(Vec<Cell>),
    /// These cells.
    After(Vec<Cell>),
}

impl Row {
    pub(super) fn new(number: usize, cells: Vec<Cell>) -> Self {
        Self { number, cells, comment: None }
    }

    /// Blank past its end.
    pub(super) fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Blank)
    }

    /// Without the blank cells at the end.
    pub(super) fn filled(&self) -> &[Cell] {
        &self.cells[..self.cells.iter().rposition(|cell| !cell.is_blank()).map_or(0, |last| last + 1)]
    }

    pub(super) fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    pub(super) fn is_comment(&self) -> bool {
        matches!(self.comment.as_deref(), Some(Comment::Whole(_)))
    }

    /// The row without its comment at the end, or within the comment that it is.
    pub(super) fn uncommented(&self) -> Option<Self> {
        self.comment
            .as_deref()
            .map(|(Comment::Whole(cells) | Comment::After(cells))| Self::new(self.number, cells.clone()))
    }

    /// Each way to read it as a header, with the likeliest first.
    pub(super) fn as_headers(&self) -> impl Iterator<Item = Self> {
        self.uncommented().into_iter().chain([Self::new(self.number, self.cells.clone())])
    }
}

/// How a format keeps its cells apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Layout {
    /// Text with a separator.
    #[default]
    Marks,
    /// Text with blanks, where a missing value moves the rest of its row up.
    Blanks,
    /// A workbook's sheet.
    Cells,
    /// A data frame, whose first row is its header.
    Frame,
    /// JSON or an array, which holds nothing but its table. The first row is a header if `true`.
    Array(bool),
}

/// What messages call the places in a grid.
#[derive(Clone, Default)]
pub(super) struct Terms {
    pub(super) layout: Layout,
    pub(super) row: &'static str,
    /// That of a workbook.
    pub(super) sheet: Option<String>,
    /// The columns of the file that come before the grid's first.
    left: usize,
    pub(super) is_transposed: bool,
}

#[derive(Clone, Default)]
pub(super) struct Grid {
    pub(super) rows: Vec<Row>,
    pub(super) terms: Terms,
    /// What the file holds beside the grid, and sentences on how it was read.
    pub(super) skipped: Vec<String>,
    pub(super) notes: Vec<String>,
}

/// Such as C7, for a row from 1 and a column from 0.
pub(super) fn cell_name(row: usize, column: usize) -> String {
    let rests = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = rests.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{row}", String::from_iter(letters.into_iter().rev()))
}

/// The first and the last row and column of a range such as A1:C21.
fn corners(range: &str) -> Option<[(usize, usize); 2]> {
    let corner = |name: &str| {
        let (letters, digits) =
            name.split_at(name.find(|mark: char| !mark.is_ascii_alphabetic()).filter(|at| (1..6).contains(at))?);
        let column =
            letters.bytes().fold(0, |sum, letter| 26 * sum + usize::from(letter.to_ascii_uppercase() - b'A') + 1);
        Some((digits.parse::<u32>().ok()? as usize, column - 1))
    };
    let (first, last) = range.trim().split_once(':')?;
    Some([corner(first)?, corner(last)?]).filter(|[first, last]| first.0 <= last.0 && first.1 <= last.1)
}

impl Terms {
    pub(super) fn column(&self) -> &'static str {
        if self.is_transposed { "row" } else { "column" }
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.layout, Layout::Marks | Layout::Blanks)
    }

    pub(super) fn is_array(&self) -> bool {
        matches!(self.layout, Layout::Array(_))
    }

    /// The name of a cell, as a spreadsheet shows it. A transposed grid gives none.
    pub(super) fn cell(&self, row: usize, column: usize) -> Option<String> {
        (!self.is_transposed && !matches!(self.layout, Layout::Frame | Layout::Array(_)))
            .then(|| cell_name(row, self.left + column))
    }

    /// A refusal names any sheet.
    pub(super) fn naming<T>(self, read: Parsed<T>) -> Parsed<T> {
        read.map_err(|mut refusal| {
            self.sheet.iter().for_each(|sheet| refusal.reason.insert_str(0, &format!("sheet {sheet:?}: ")));
            refusal
        })
    }

    /// A `reason` for refusing a cell, with its place.
    pub(super) fn fault(&self, row: &Row, column: usize, reason: &str) -> String {
        match (row.cell(column), self.sheet.as_ref().and(self.cell(row.number, column))) {
            (Cell::Unknown(reason), _) => reason.to_string(),
            (_, Some(cell)) => format!("{} {}: {reason} (cell {cell})", self.row, row.number),
            (_, None) => format!("{} {}: {reason}", self.row, row.number),
        }
    }
}

impl Grid {
    pub(super) fn of_array(header: Option<Vec<Cell>>, rows: impl Iterator<Item = Vec<Cell>>) -> Self {
        let terms = Terms { layout: Layout::Array(header.is_some()), row: "point", ..Terms::default() };
        let rows = rows.zip(1..).map(|(cells, number)| Row::new(number, cells));
        Self {
            rows: header.map(|names| Row::new(0, names)).into_iter().chain(rows).collect(),
            terms,
            ..Self::default()
        }
    }

    /// From a header and its rows, which count from 0. A row with nothing in it is none.
    pub(super) fn of_frame(rows: &[Vec<Cell>]) -> Self {
        let rows = rows.iter().enumerate().map(|(at, cells)| Row::new(at.saturating_sub(1), cells.clone()));
        let rows = rows.filter(|row| !row.filled().is_empty()).collect();
        Self { rows, terms: Terms { layout: Layout::Frame, row: "row", ..Terms::default() }, ..Self::default() }
    }

    /// What lies within a `range` such as A1:C21.
    pub(super) fn cropped(mut self, range: &str) -> Parsed<Self> {
        let [first, last] = corners(range).ok_or_else(|| format!("{range:?} is no range of cells, such as A1:C21"))?;
        let [start, end] = [first.1, last.1 + 1].map(|column| column.saturating_sub(self.terms.left));
        self.rows.retain_mut(|row| {
            row.cells.truncate(end);
            row.cells.drain(..start.min(row.cells.len()));
            row.comment.take_if(|_| start > 0);
            (first.0..=last.0).contains(&row.number) && !row.filled().is_empty()
        });
        self.terms.left += start;
        Ok(self)
    }

    /// Its columns as rows. Comments are left out, and so are titles, which are far shorter than the other rows.
    pub(super) fn transposed(mut self) -> Parsed<Self> {
        let width = self.rows.iter().map(|row| row.filled().len()).max().unwrap_or(0);
        let words = self.rows.iter().take_while(|row| row.is_comment() || row.numbers() == 0).count();
        let is_title = |at: usize, row: &Row| {
            at < words && (2 * row.filled().len() <= width || words < self.rows.len() && row.is_comment())
        };
        let is_used = |&(at, row): &(usize, &Row)| !row.is_comment() && !is_title(at, row);
        let rows: Vec<Row> = self
            .rows
            .iter()
            .enumerate()
            .filter(is_used)
            .map(|(_, row)| row.uncommented().unwrap_or_else(|| row.clone()))
            .collect();
        if rows.len() * width > 2 * MAX_AREA {
            return Err(format!("its rows and columns span over the limit of {} cells", 2 * MAX_AREA).into());
        }
        let skipped = self.rows.iter().enumerate().filter(|row| !is_used(row)).map(|(_, row)| row.number);
        self.skipped.extend(super::refusal::listed(self.terms.row, skipped));
        let column =
            |at: usize| Row::new(self.terms.left + at + 1, rows.iter().map(|row| row.cell(at).clone()).collect());
        self.rows = (0..width).map(column).filter(|row| !row.filled().is_empty()).collect();
        let layout = if self.terms.is_array() { Layout::Array(false) } else { Layout::Cells };
        Ok(Self { terms: Terms { layout, row: "column", is_transposed: true, ..self.terms }, ..self })
    }
}
