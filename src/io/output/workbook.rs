//! Writes a workbook, with a seal that any later saving of it breaks.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet, XlsxError};

use super::document::Seal;
use crate::io::grid::workbook::{RECORD, RECORD_VERSION};
use crate::io::values::seconds;
use crate::space::cell::Cell;

/// Our workbooks have the first of these seals, and version 1 has any.
const SEALS: [Seal; 3] = [Seal::Zip("study"), Seal::Zip("points"), Seal::Zip("figures")];
/// A cell holds at most 32,767 characters, and some count twice.
const LONGEST_CELL: usize = 16_000;
/// A column is as wide as its header and its first rows, within these widths.
const WIDTHS: (usize, usize) = (10, 40);
const MEASURED_ROWS: usize = 50;

/// The digits of a number after its point, as a part of a format.
fn decimals(text: &str, most: usize) -> String {
    let count = text.split_once('.').map_or(0, |(_, digits)| digits.matches(char::is_numeric).count());
    if count == 0 { String::new() } else { format!(".{}", "0".repeat(count.min(most))) }
}

/// The number and the format of a cell that is shown as something else than a plain number. A date before March 1900,
/// or finer than a millisecond, has none and stays text.
fn formatted(cell: &Cell) -> Option<(f64, String)> {
    let text = cell.text();
    match cell {
        Cell::Number(value, _) if text.ends_with('%') => Some((*value, format!("0{}%", decimals(&text, 4)))),
        Cell::Duration(seconds) => Some((seconds / 86_400.0, format!("[h]:mm:ss{}", decimals(&text, 3)))),
        Cell::Date(_) if decimals(&cell.key(), 9).len() <= ".000".len() => {
            let (day, time) =
                text.split_once(['T', ' ']).unwrap_or(if text.contains(':') { ("", &text) } else { (&text, "") });
            let days = if day.is_empty() {
                0.0
            } else {
                ExcelDateTime::parse_from_str(day).ok().filter(|_| day >= "1900-03")?.to_excel()
            };
            let fraction = if time.is_empty() { 0.0 } else { seconds(time)? / 86_400.0 };
            let parts = [(day, "yyyy-mm-dd".into()), (time, format!("hh:mm:ss{}", decimals(time, 3)))];
            Some((
                days + fraction,
                Vec::from_iter(parts.into_iter().filter(|part| !part.0.is_empty()).map(|part| part.1)).join(" "),
            ))
        }
        _ => None,
    }
}

fn fill(sheet: &mut Worksheet, rows: &[Vec<Cell>]) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    for (cells, row) in rows.iter().zip(0..) {
        for (cell, column) in cells.iter().zip((0..).map(|column: usize| column.try_into().unwrap_or(u16::MAX))) {
            match (cell, formatted(cell)) {
                (Cell::Blank, _) => continue,
                _ if row == 0 => sheet.write_string_with_format(row, column, cell.text(), &bold),
                (_, Some((value, format))) => {
                    sheet.write_number_with_format(row, column, value, &Format::new().set_num_format(format))
                }
                (Cell::Number(value, _), _) => sheet.write_number(row, column, *value),
                (Cell::Truth(truth, _), _) => sheet.write_boolean(row, column, *truth),
                (Cell::Error(name), _) => {
                    sheet.write_formula(row, column, Formula::new(name).set_result(name.as_str()))
                }
                _ => sheet.write_string(row, column, cell.text()),
            }?;
        }
    }
    for column in 0..rows.first().map_or(0, Vec::len) {
        let lengths = rows.iter().take(MEASURED_ROWS).filter_map(|row| Some(row.get(column)?.text().chars().count()));
        sheet.set_column_width(column as u16, (lengths.max().unwrap_or(0) + 2).clamp(WIDTHS.0, WIDTHS.1) as f64)?;
    }
    sheet.set_freeze_panes(1, 0).map(drop)
}

/// Whether `bytes` are a workbook just as we wrote it.
pub(super) fn is_untouched(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK") && SEALS.iter().any(|seal| seal.is_on(bytes))
}

/// A workbook with these named `sheets`, and after them the lines of a `record`.
pub(super) fn bytes(sheets: &[(&str, &Vec<Vec<Cell>>)], record: &[String]) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        fill(book.add_worksheet().set_name(*name)?, rows)?;
    }
    let first = format!("{RECORD} {}, {RECORD_VERSION}", env!("CARGO_PKG_VERSION"));
    let sheet = book.add_worksheet().set_name("Factors")?;
    for (line, row) in [&first].into_iter().chain(record).zip(0..) {
        for (piece, column) in Vec::from_iter(line.chars()).chunks(LONGEST_CELL).zip(0..) {
            sheet.write_string(row, column, String::from_iter(piece))?;
        }
    }
    Ok(SEALS[0].apply(book.save_to_buffer()?))
}
