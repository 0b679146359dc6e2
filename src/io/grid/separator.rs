//! The one place that says what separates the fields of a text file.

use super::fields::{Separator, Splitter, check_size};
use super::{Grid, Layout, Row, TOP, Terms, Wanted};
use crate::io::options::{Decimal, Reader};
use crate::io::refusal::{Choice, Parsed, Refusal};
use crate::io::values::{fraction, is_number, whole};
use crate::space::cell::Cell;

const COMMA: Separator = Separator::Mark(b',');
const SEMICOLON: Separator = Separator::Mark(b';');
/// In order of preference.
const SEPARATORS: [Separator; 6] =
    [COMMA, SEMICOLON, Separator::Mark(b'\t'), Separator::Blanks, Separator::Mark(b'|'), Separator::Mixed];
/// The first rows are fewer than usual once they have this many bytes.
const TOP_BYTES: usize = 1 << 18;
const MAX_VALUES: usize = 10_000_000;
const MAX_CANDIDATE_VALUES: usize = 50_000_000;

/// How well a separator suits the first rows. An earlier field counts before a later one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// The most of the wanted names that one row has.
    names: usize,
    /// Whether a mark gives numbers, and a row of words with as many fields as most rows have. Blanks do that by chance
    /// too often.
    has_marked_header: bool,
    /// Those in fields that are numbers.
    digits: usize,
    /// The number of fields in such a row of words, under any separator.
    header_width: usize,
}

fn top(text: &str, separator: Separator) -> Vec<Row> {
    let mut bytes = 0;
    let rows = Splitter::new(separator, text).rows(text).take(TOP).enumerate().take_while(|(at, (_, line))| {
        bytes += line.len();
        *at < 3 || bytes < TOP_BYTES
    });
    rows.map(|(_, (row, _))| row).collect()
}

fn merit(top: &[Row], separator: Separator, reader: &Reader, wanted: Wanted) -> Merit {
    let rows = Vec::from_iter(
        top.iter().filter(|row| !row.is_comment()).map(|row| row.uncommented().unwrap_or_else(|| row.clone())),
    );
    let cells = || rows.iter().flat_map(|row| &row.cells);
    // Only rows that are plainly whole points may differ in their separators.
    if separator == Separator::Mixed && !cells().all(|cell| cell.text().contains('.') && is_number(cell)) {
        return Merit::default();
    }
    let mut widths = Vec::from_iter(rows.iter().map(|row| row.cells.len()));
    widths.sort_unstable();
    let is_header = |row: &&Row| {
        Some(&row.cells.len()) == widths.get(widths.len().saturating_sub(1) / 2)
            && row.numbers() == 0
            && !row
                .cells
                .iter()
                .any(|cell| cell.text().starts_with(|first: char| first == '"' || first.is_ascii_digit()))
    };
    let header_width = top[..top.len().div_ceil(2)].iter().find(is_header).map_or(0, |row| row.cells.len());
    let digits =
        cells().filter(|cell| is_number(cell)).map(|cell| cell.text().bytes().filter(u8::is_ascii_digit).count()).sum();
    Merit {
        names: top
            .iter()
            .filter(|row| wanted != Wanted::Factors || !row.is_comment())
            .flat_map(Row::as_headers)
            .map(|row| wanted.names_in(reader, &row.cells))
            .max()
            .unwrap_or(0),
        has_marked_header: header_width > 1 && digits > 0 && matches!(separator, Separator::Mark(_)),
        digits,
        header_width,
    }
}

fn separator(text: &str, reader: &Reader, wanted: Wanted) -> Parsed<Separator> {
    let tops = SEPARATORS.map(|separator| top(text, separator));
    let merits: [Merit; 6] = std::array::from_fn(|at| merit(&tops[at], SEPARATORS[at], reader, wanted));
    let best = (0..SEPARATORS.len()).rev().max_by_key(|&at| merits[at]).unwrap_or(0);
    // The blank in 1 1/2 may be a separator too, which the rows must settle.
    let is_one_column = tops[best].iter().all(|row| row.cells.len() == 1) && merits[3] == merits[best];
    if is_one_column && tops[3].iter().any(|row| row.cell(1).text().contains('/')) {
        return Ok(Separator::Blanks);
    }
    // Lines like 0,5 are two whole numbers, or one with a decimal comma.
    let is_pair = |row: &&Row| matches!(&row.cells[..], [cell @ Cell::Field(text, false)] if text.contains(',') && is_number(cell));
    let Some(pair) = tops[1].iter().find(is_pair).filter(|_| best == 0 && merits[0] == merits[1]) else {
        return Ok(SEPARATORS[best]);
    };
    let is_one_number = match (reader.decimal, &reader.factors, &reader.bounds) {
        (Some(decimal), ..) => decimal == Decimal::Comma,
        (None, Some(space), _) => space.dim() == 1,
        (None, None, Some(bounds)) if bounds.dim().is_none() => {
            let reason = format!(
                "line {}: {:.40} may be one number with a decimal comma, or two values",
                pair.number,
                pair.cell(0).text()
            );
            return Err(Refusal::new(reason, [Decimal::Comma, Decimal::Point].map(Choice::Decimal)));
        }
        (None, None, Some(_)) => false,
        (None, None, None) => {
            let is_off_corner = |cell: &Cell| is_number(cell) && !["0", "1"].contains(&&*cell.text());
            wanted == Wanted::Points && tops[0].iter().flat_map(|row| &row.cells).any(is_off_corner)
        }
    };
    Ok(if is_one_number { SEMICOLON } else { COMMA })
}

/// With each whole number joined to a proper fraction after it.
fn joined(row: &Row) -> Row {
    let mut cells: Vec<Cell> = Vec::new();
    for cell in &row.cells {
        let both =
            cells.last().filter(|last| whole(last).is_some()).map(|last| format!("{} {}", last.text(), cell.text()));
        let both = both.filter(|both| fraction(both).is_some());
        cells.truncate(cells.len() - usize::from(both.is_some()));
        cells.push(both.map_or_else(|| cell.clone(), |both| Cell::Field(both.into(), false)));
    }
    Row { cells, ..row.clone() }
}

/// Where blanks separate the fields, 1 1/2 is one number only if the rows or the `dim` call for that.
fn with_mixed_numbers(apart: Vec<Row>, dim: Option<usize>, reader: &Reader) -> Parsed<Vec<Row>> {
    let joined: Vec<Row> = apart.iter().map(joined).collect();
    let Some(first) = (0..apart.len()).find(|&at| apart[at].cells.len() != joined[at].cells.len()) else {
        return Ok(apart);
    };
    let width = |rows: &[Row]| {
        Some(rows[first].cells.len())
            .filter(|&width| rows.iter().all(|row| row.cells.len() == width || row.numbers() == 0 || row.is_comment()))
    };
    match (width(&apart), width(&joined)) {
        (None, _) => Ok(joined),
        (Some(_), width) if width.is_some() && dim == width => Ok(joined),
        (Some(width), Some(_)) if dim.is_none() && reader.columns.is_empty() => Err(Refusal::new(
            format!(
                "line {}: a whole number before a fraction may be one value, if quoted, or two",
                apart[first].number
            ),
            [Choice::Columns((0..width).collect())],
        )),
        _ => Ok(apart),
    }
}

impl Grid {
    pub(in crate::io) fn of_text(text: &str, reader: &Reader, wanted: Wanted) -> Parsed<Self> {
        check_size(
            text,
            if matches!(wanted, Wanted::Candidates | Wanted::Whole) { MAX_CANDIDATE_VALUES } else { MAX_VALUES },
        )?;
        let separator = separator(text, reader, wanted)?;
        let mut rows: Vec<Row> = Splitter::new(separator, text).rows(text).map(|(row, _)| row).collect();
        let layout = if matches!(separator, Separator::Mark(_)) { Layout::Marks } else { Layout::Blanks };
        if let Some(bounds) = reader.bounds.as_ref().filter(|_| layout == Layout::Blanks && text.contains('/')) {
            rows = with_mixed_numbers(rows, bounds.dim(), reader)?;
        }
        Ok(Self { rows, terms: Terms { layout, row: "line", ..Terms::default() }, ..Self::default() })
    }
}
