//! Cells as text that reads back as the same cells. It always has decimal points.

use std::fmt::Write;
use std::path::Path;

use super::extension;
use crate::io::grid::field_cell;
use crate::io::options::Decimal;
use crate::io::sheet::is_code;
use crate::io::values::{Readings, is_failure, is_number, typed};
use crate::space::cell::Cell;
use crate::space::text::words::{number, quoted};

/// That of the text in a file with this name.
pub(super) fn separator(path: &Path) -> char {
    match extension(path).as_str() {
        "csv" => ',',
        "tsv" => '\t',
        _ => ' ',
    }
}

/// With the fewest digits that read back exactly.
pub(super) fn points<'a>(rows: impl Iterator<Item = &'a [f64]>, separator: char) -> String {
    let mut text = String::new();
    for row in rows {
        for value in row {
            // With a decimal point in every value, no row can be taken for a header or for decimal commas.
            if separator == ' ' { write!(text, "{value} ") } else { write!(text, "{value:?}{separator}") }
                .expect("a string can be written");
        }
        text.replace_range(text.len() - 1.., "\n");
    }
    text
}

fn is_plain(text: &str) -> bool {
    text.chars().all(|mark| mark.is_alphanumeric() || "_.-".contains(mark)) && !text.starts_with('-')
}

/// Whether `text` would not be read back as text, if it stood alone.
fn looks_typed(text: &str) -> bool {
    let field = Cell::Field(text.into(), false);
    (is_number(&field) && !is_code(text)) || !matches!(typed(&field), Cell::Text(_))
}

/// What a table needs so that its cells keep their types.
struct Style {
    separator: char,
    /// For each column, whether it mixes words with other types, so that its name and all its text need quotes.
    are_mixed: Vec<bool>,
    /// Whether some field has no quotes. Only then do those of the others mean anything.
    has_bare_field: bool,
    /// Whether some number shows that a point is the decimal mark.
    shows_point: bool,
}

impl Style {
    /// A word has no quotes unless it needs them, and a leading apostrophe only where quotes do not keep it text.
    fn word(&self, text: &str, must_stay_text: bool, needs_quotes: bool) -> String {
        let is_typed = must_stay_text && looks_typed(text);
        let is_formula = text.starts_with(['=', '+', '-', '@']) && number(&text.replace(',', ".")).is_none();
        let is_lost = (is_typed && (!self.has_bare_field || text.contains([',', ' '])))
            || matches!(field_cell(text, true), Cell::Text(_));
        match () {
            () if is_formula || is_lost => quoted(&format!("'{text}")),
            () if is_typed || needs_quotes || !(is_plain(text) || number(text).is_some()) => quoted(text),
            () => text.into(),
        }
    }

    fn field(&self, cell: &Cell, is_name: bool, column: usize) -> String {
        let text = cell.text();
        match cell {
            _ if cell.is_blank() && (self.separator == ' ' || (is_name && self.are_mixed[column])) => quoted(""),
            Cell::Text(_) | Cell::Field(..) => {
                let is_text = matches!(cell, Cell::Text(_));
                self.word(&text, is_text && !is_name, self.are_mixed[column] && is_text)
            }
            // 1.250 could be thousands, and 12:00:00 a time of day.
            Cell::Number(..) if !self.shows_point && readings(cell).both().is_some() => {
                text.trim_end_matches('%').to_owned() + if text.ends_with('%') { "0%" } else { "0" }
            }
            Cell::Duration(_) if matches!(typed(&Cell::Field((*text).into(), false)), Cell::Date(_)) => {
                format!("0{text}")
            }
            Cell::Date(_) if self.separator == ' ' => text.replace(' ', "T"),
            _ => text.into(),
        }
    }
}

fn readings(cell: &Cell) -> Readings {
    Readings::of(&Cell::Field((*cell.text()).into(), false))
}

/// A header and its rows.
pub(super) fn table(rows: &[Vec<Cell>], separator: char) -> String {
    let column = |column: usize| rows[1..].iter().map(move |row| &row[column]);
    let is_word = |cell: &Cell| matches!(cell, Cell::Text(_) | Cell::Field(..)) && !is_failure(cell);
    let is_typed = |cell: &Cell| !matches!(cell, Cell::Text(_) | Cell::Field(..) | Cell::Blank);
    let are_mixed = Vec::from_iter((0..rows[0].len()).map(|at| column(at).any(is_word) && column(at).any(is_typed)));
    let has_bare_field =
        rows[0].iter().zip(&are_mixed).any(|(name, is_mixed)| !is_mixed && !name.is_blank() && is_plain(&name.text()))
            || rows.iter().flatten().any(is_typed);
    let shows_point = (0..rows[0].len())
        .filter(|&at| !column(at).any(is_word))
        .flat_map(column)
        .any(|cell| is_typed(cell) && readings(cell).mark() == Some(Decimal::Point));
    let (style, mut text) = (Style { separator, are_mixed, has_bare_field, shows_point }, String::new());
    for (at, row) in rows.iter().enumerate() {
        row.iter()
            .enumerate()
            .for_each(|(column, cell)| text.extend([style.field(cell, at == 0, column), separator.into()]));
        text.replace_range(text.len() - 1.., "\n");
    }
    text
}
