//! Opens an Excel workbook within its limits, and gives the grid of the sheet that is meant.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader as _, SheetType, SheetVisible, Xlsx};

use super::markup::{self, Archive, Markup};
use super::{Comment, Grid, Layout, MAX_AREA, Row, SHEET_COLUMNS, SHEET_ROWS, TOP, Terms, Wanted, cell_name, corners};
use crate::io::options::Reader;
use crate::io::refusal::{Choice, Parsed, Refusal, listed};
use crate::io::values::starts_with_error;
use crate::space::cell::Cell;

/// What a workbook may unpack to, and the cells and the bytes of text that its sheets may hold in all. Reading one then
/// takes under 2 GB.
const MAX_UNPACKED: u64 = 200 << 20;
const MAX_CELLS: usize = 4_000_000;
const MAX_TEXT: usize = 100 << 20;
const MAX_SHEETS: usize = 1000;
/// No cell with a value takes less XML. A sheet may state a range that is mostly empty.
const CELL_BYTES: u64 = 15;
/// How the sheet starts on which our workbooks record their factors, and the version that it states.
pub(in crate::io) const RECORD: &str = "# made by stardisc";
pub(in crate::io) const RECORD_VERSION: &str = "workbook version 1";

pub(in crate::io) struct Workbook(pub(in crate::io) Vec<Page>);

/// One sheet of a workbook.
pub(in crate::io) struct Page {
    pub(in crate::io) name: String,
    is_visible: bool,
    /// By row from 1 and column from 0.
    cells: BTreeMap<(usize, usize), Cell>,
    hidden_rows: Vec<usize>,
}

fn unreadable(cause: impl std::fmt::Display) -> String {
    format!("this is an archive, but no .xlsx workbook that can be read ({cause}): save the table as .xlsx or CSV")
}

fn too_many_cells() -> String {
    format!("it is past the limit of {MAX_CELLS} cells and {} MiB of text: save the table as CSV", MAX_TEXT >> 20)
}

fn area(range: &str) -> usize {
    corners(range).map_or(0, |[first, last]| (last.0 - first.0 + 1) * (last.1 - first.1 + 1))
}

/// The size that it unpacks to. The stated sizes are checked first, and then whether they are true.
fn unpacked_size(archive: &mut Archive<'_>) -> Result<u64, String> {
    let size = archive.decompressed_size().filter(|&size| size <= MAX_UNPACKED.into()).map(|size| size as u64);
    let mut left = MAX_UNPACKED;
    let too_large = || format!("it unpacks to over the limit of {} MiB: save the table as CSV", MAX_UNPACKED >> 20);
    if size.is_none() && archive.decompressed_size().is_some() {
        return Err(too_large());
    }
    for at in 0..archive.len() {
        let size = std::io::copy(&mut archive.by_index(at).map_err(unreadable)?.take(left + 1), &mut std::io::sink());
        left = left.checked_sub(size.map_err(unreadable)?).ok_or_else(too_large)?;
    }
    Ok(MAX_UNPACKED - left)
}

/// A `format` with minutes but no hours, such as mm:ss, shows a duration.
fn date(value: ExcelDateTime, format: &str) -> Cell {
    let (days, (year, month, day, hour, minute, second, milli)) = (value.as_f64(), value.to_ymd_hms_milli());
    let time =
        format!("{hour:02}:{minute:02}:{second:02}{}", if milli > 0 { format!(".{milli:03}") } else { String::new() });
    match days {
        _ if value.is_duration() || (format.contains("ss") && !format.contains(['h', 'd', 'y'])) => {
            Cell::duration(86_400.0 * days)
        }
        0.0..1.0 => Cell::Date(time.into()),
        1.0..3e6 if time == "00:00:00" => Cell::Date(format!("{year}-{month:02}-{day:02}").into()),
        1.0..3e6 => Cell::Date(format!("{year}-{month:02}-{day:02}T{time}").into()),
        _ => Cell::number(days),
    }
}

/// The same digits with the point moved, so that the spelling gives the very same number.
fn percentage(value: f64) -> Cell {
    let text = value.abs().to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let digits = format!("{whole}{fraction:0<2}");
    let (whole, fraction) = digits.split_at(whole.len() + 2);
    let [sign, point] =
        [(value < 0.0, "-"), (!fraction.is_empty(), ".")].map(|(is_there, mark)| if is_there { mark } else { "" });
    Cell::Number(value, format!("{sign}{:0>1}{point}{fraction}%", whole.trim_start_matches('0')).into())
}

fn cell(value: &DataRef<'_>, format: &str) -> Cell {
    match value {
        DataRef::Empty => Cell::Blank,
        &DataRef::Int(value) => Cell::number(value as f64),
        // A sign in quotes or after a backslash is only shown.
        &DataRef::Float(value)
            if value.is_finite() && format.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%')) =>
        {
            percentage(value)
        }
        &DataRef::Float(value) => Cell::number(value),
        DataRef::SharedString(text) => Cell::of_text(text),
        DataRef::String(text) | DataRef::DurationIso(text) => Cell::of_text(text),
        DataRef::DateTimeIso(text) => Cell::Date(text.into()),
        &DataRef::Bool(truth) => Cell::truth(truth),
        &DataRef::DateTime(value) => date(value, format),
        DataRef::Error(error) => {
            Cell::Error(Some(error.to_string()).filter(|name| starts_with_error(name)).unwrap_or("#N/A".into()).into())
        }
    }
}

impl Page {
    /// `room` is what is left of the limits on cells and on text.
    fn read(
        book: &mut Xlsx<Cursor<&[u8]>>,
        sheet: calamine::Sheet,
        markup: Markup,
        is_uncomputed: bool,
        room: &mut [usize; 2],
    ) -> Result<Self, String> {
        let mut take = |cells: usize, text: usize| {
            *room = room[0].checked_sub(cells).zip(room[1].checked_sub(text)).ok_or_else(too_many_cells)?.into();
            Ok::<(), String>(())
        };
        let mut source = book.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
        let formats = Vec::from_iter(
            source
                .styles()
                .iter()
                .map(|style| style.number_format.as_ref().map(|format| format.format_code.to_lowercase())),
        );
        let (mut cells, mut hidden_rows, mut flags) = (BTreeMap::new(), Vec::new(), markup.cells.into_iter());
        while let Some((found, style)) = source.next_cell_with_style_id().map_err(unreadable)? {
            let (row, column) = (found.get_position().0 as usize + 1, found.get_position().1 as usize);
            let (is_formula, is_hidden) = flags.next().unwrap_or_default();
            let mut cell = cell(found.get_value(), formats.get(style).and_then(Option::as_deref).unwrap_or_default());
            // A writer that computes nothing stores no value, or else zero.
            let is_zero =
                || cell.key().bytes().all(|byte| b"0:".contains(&byte)) || matches!(cell, Cell::Truth(false, _));
            if is_formula && (*found.get_value() == DataRef::Empty || (is_uncomputed && !cell.is_blank() && is_zero()))
            {
                let advice = "open the workbook in a spreadsheet, have it recalculated, and save it";
                cell = Cell::Unknown(
                    format!("cell {} is a formula with no stored value: {advice}", cell_name(row, column)).into(),
                );
            }
            if row > SHEET_ROWS || column >= SHEET_COLUMNS {
                return Err(unreadable("a cell lies past the end of its sheet"));
            } else if !matches!(cell, Cell::Blank) {
                take(1, if let Cell::Text(text) = &cell { text.len() } else { 0 })?;
                hidden_rows.extend((is_hidden && hidden_rows.last() != Some(&row)).then_some(row));
                cells.insert((row, column), cell);
            }
        }
        // A merged title hides nothing, but a value that spans several rows or columns may be meant for each.
        for (range, [first, last]) in markup.merges.iter().filter_map(|range| Some((range, corners(range)?))) {
            if cells.get(&first).is_some_and(|cell| first.1 == last.1 || matches!(cell, Cell::Number(..))) {
                take(area(range) - 1, 0)?;
                let unknown = Cell::Unknown(
                    format!("cells {range} are merged: unmerge them, and give each its own value").into(),
                );
                let places = (first.0..=last.0).flat_map(|row| (first.1..=last.1).map(move |column| (row, column)));
                places.for_each(|place| _ = cells.entry(place).or_insert_with(|| unknown.clone()));
            }
        }
        Ok(Self { name: sheet.name, is_visible: sheet.visible == SheetVisible::Visible, cells, hidden_rows })
    }

    pub(in crate::io) fn is_record(&self) -> bool {
        self.cells.get(&(1, 0)).is_some_and(|cell| cell.text().starts_with(RECORD))
    }

    pub(in crate::io) fn grid(&self) -> Parsed<Grid> {
        let (left, right) =
            self.cells.keys().fold((usize::MAX, 0), |(left, right), place| (left.min(place.1), right.max(place.1)));
        let mut rows: Vec<Row> = Vec::new();
        for (&(number, column), cell) in self.cells.iter().filter(|(_, cell)| !cell.is_blank()) {
            if rows.last().is_none_or(|last| last.number < number) {
                let comment = cell.text().strip_prefix("# ").map(|_| Box::new(Comment::Whole(Vec::new())));
                rows.push(Row { number, cells: Vec::new(), comment });
            }
            if rows.len() * (right - left + 1) > MAX_AREA {
                return Err(format!("its rows and columns span over the limit of {MAX_AREA} cells").into());
            }
            let cells = &mut rows.last_mut().expect("one has been pushed").cells;
            cells.resize(column - left, Cell::Blank);
            cells.push(cell.clone());
        }
        if self.is_record() && !rows[0].cell(0).text().contains(RECORD_VERSION) {
            return Err(format!(
                "its sheet {:?} is from a later release, and this one reads {RECORD_VERSION}",
                self.name
            )
            .into());
        }
        let hidden = listed("row", self.hidden_rows.iter().copied())
            .map(|rows| format!("what is hidden or filtered out is read like the rest: {rows}"));
        let terms = Terms {
            layout: Layout::Cells,
            row: "row",
            sheet: Some(self.name.clone()),
            left: left.min(right),
            is_transposed: false,
        };
        Ok(Grid { rows, terms, skipped: Vec::new(), notes: hidden.into_iter().collect() })
    }
}

impl Workbook {
    pub(in crate::io) fn open(bytes: &[u8]) -> Parsed<Self> {
        let mut archive = Archive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let size = unpacked_size(&mut archive)?;
        let (parts, is_uncomputed) = markup::contents(&mut archive).map_err(unreadable)?;
        if parts.len() > MAX_SHEETS {
            return Err(format!("it is past the limit of {MAX_SHEETS} sheets").into());
        }
        let stated =
            parts.values().filter_map(|part| markup::stated_range(&mut archive, part).ok()?).map(|range| area(&range));
        if size > CELL_BYTES * MAX_CELLS as u64 && stated.sum::<usize>() > MAX_CELLS {
            return Err(too_many_cells().into());
        }
        let (mut book, mut room) = (Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?, [MAX_CELLS, MAX_TEXT]);
        let sheets =
            Vec::from_iter(book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned());
        let page = |sheet: calamine::Sheet| {
            let part = parts.get(&sheet.name).ok_or_else(|| unreadable("a sheet has no part"))?;
            Page::read(
                &mut book,
                sheet,
                Markup::read(&mut archive, part).map_err(unreadable)?,
                is_uncomputed,
                &mut room,
            )
        };
        Ok(Self(sheets.into_iter().map(page).collect::<Result<_, String>>()?))
    }

    /// The visible sheets that hold anything.
    pub(in crate::io) fn pages(&self) -> impl Iterator<Item = &Page> {
        self.0.iter().filter(|page| page.is_visible && !page.cells.is_empty())
    }

    /// The sheet that is `wanted`, by name or by its number from 1 among the visible ones. Otherwise it is the only one
    /// that `may_be_meant`, or if none may, the first, whose error then says what it lacks.
    pub(in crate::io) fn chosen(&self, wanted: Option<&str>, may_be_meant: impl Fn(&Page) -> bool) -> Parsed<&Page> {
        if let Some(wanted) = wanted {
            let numbered =
                || self.0.iter().filter(|page| page.is_visible).nth(wanted.parse::<usize>().ok()?.checked_sub(1)?);
            let found = self.0.iter().find(|page| page.name.to_lowercase() == wanted.to_lowercase()).or_else(numbered);
            return Ok(found.ok_or_else(|| {
                format!("it has no sheet {wanted:?}, but {:?}", Vec::from_iter(self.0.iter().map(|page| &page.name)))
            })?);
        }
        match Vec::from_iter(self.pages().filter(|page| may_be_meant(page)))[..] {
            [] => Ok(self.pages().next().ok_or("its visible sheets are empty")?),
            [only] => Ok(only),
            ref several => {
                let names = Vec::from_iter(several.iter().map(|page| page.name.clone()));
                Err(Refusal::new(
                    format!("any of the sheets {names:?} may be meant"),
                    names.into_iter().map(Choice::Sheet),
                ))
            }
        }
    }

    /// The sheet of the table that is `wanted`. Where that is not known, a sheet of one column of words is taken for
    /// notes.
    pub(in crate::io) fn grid(&self, reader: &Reader, wanted: Wanted) -> Parsed<Grid> {
        let needed = reader.factors.as_ref().map_or(1, |space| space.dim().saturating_sub(reader.was.len()));
        let may_be_meant = |page: &Page| {
            let turned = |grid: Grid| if reader.transpose { grid.transposed() } else { Ok(grid) };
            let shows_table = |row: &Row| match wanted {
                Wanted::Runs => wanted.names_in(reader, &row.cells) >= needed,
                _ => row.cells.len() > 1 || row.numbers() > 0,
            };
            !page.is_record()
                && page.grid().and_then(turned).map_or(true, |grid| grid.rows.iter().take(TOP).any(shows_table))
        };
        let page = self.chosen(reader.sheet.as_deref(), may_be_meant)?;
        let mut grid = page.grid()?;
        let has_others =
            self.0.iter().any(|other| other.name != page.name && !other.is_record() && !other.cells.is_empty());
        grid.notes.extend(has_others.then(|| format!("the table is on the sheet {:?}", page.name)));
        Ok(grid)
    }
}
