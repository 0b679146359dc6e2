//! Where a table starts, and which row names its columns.

use std::collections::{BTreeMap, HashSet};

use super::rough_value;
use crate::io::grid::{Grid, Layout, Row, TOP, Wanted};
use crate::io::options::Reader;
use crate::io::refusal::{Choice, Parsed, Refusal};
use crate::io::roles::{factor_role, is_index_or_note, is_note};
use crate::io::values::{Readings, counts_from, has_decimals, is_among, is_number, whole};
use crate::space::Space;
use crate::space::cell::Cell;
use crate::space::factor::Factor;

/// What programs write for a missing value. A field like this belongs to a damaged point, not to a header.
const MISSING: &str = "nan -nan na n/a inf -inf infinity -infinity null none";

pub(super) struct Start {
    pub(super) header: Option<Row>,
    /// The place among the grid's rows of the first that is below the header.
    pub(super) body: usize,
    /// The column of each factor.
    pub(super) factors: Vec<Option<usize>>,
}

/// The first rows that are no comments, each with its place in the grid.
type Top = Vec<(usize, Row)>;

pub(super) fn start(grid: &Grid, reader: &Reader, wanted: Wanted) -> Parsed<Start> {
    let rows = grid.rows.iter().enumerate().filter(|(_, row)| !row.is_comment()).take(TOP);
    let top: Top = rows.map(|(at, row)| (at, row.uncommented().unwrap_or_else(|| row.clone()))).collect();
    let below = |at: usize| (Some(grid.rows[at].clone()), at + 1);
    let (header, body) = match (wanted, &reader.factors, grid.terms.layout) {
        _ if top.is_empty() => return Err("no points found: it is empty".into()),
        (Wanted::Runs, Some(space), _) => {
            return by_names(grid, space).or_else(|refusal| in_order(&top, space, reader).ok_or(refusal));
        }
        (.., Layout::Frame | Layout::Array(true)) => below(0),
        (.., Layout::Array(false)) => (None, 0),
        (Wanted::Factors, ..) => of_factors(&top, grid).map_or((None, 0), below),
        (Wanted::Whole, ..) => {
            top.first().filter(|_| reader.header == Some(true)).map_or((None, 0), |first| below(first.0))
        }
        (Wanted::Candidates, ..) => of_candidates(&top, grid, reader).map_or((None, 0), below),
        (Wanted::Points | Wanted::Runs, ..) => {
            let first = first_point(&top, grid, reader)?;
            (names_of_points(grid, &top[first..], reader), top[first].0)
        }
    };
    Ok(Start { header, body, factors: Vec::new() })
}

/// The first row that names every factor. A comment is the header only if no other row is.
fn by_names(grid: &Grid, space: &Space) -> Parsed<Start> {
    let mut nearest: (usize, Refusal) = (0, "no points found".into());
    let rows = |are_comments: bool| {
        grid.rows.iter().enumerate().take(TOP).filter(move |(_, row)| row.is_comment() == are_comments)
    };
    let headers = rows(false).chain(rows(true)).flat_map(|(at, row)| row.as_headers().map(move |header| (at, header)));
    for (tried, (at, header)) in headers.enumerate() {
        match space.find_columns(&header.cells) {
            Ok(factors) => return Ok(Start { header: Some(header), body: at + 1, factors }),
            // The row with most of the names is the header that was meant.
            Err(failure) if tried == 0 || failure.0 > nearest.0 => nearest = failure,
            Err(_) => {}
        }
    }
    Err(nearest.1.or([Choice::Transpose]))
}

/// A table with no header, whose first columns are the factors. Named ones are taken in order only if the values lie in
/// their ranges.
fn in_order(top: &Top, space: &Space, reader: &Reader) -> Option<Start> {
    let fit = |factors: &[Factor], row: &Row| {
        let is_inside = |(column, factor): (usize, &Factor)| {
            rough_value(Some(factor), row.cell(column))
                .is_some_and(|value| !space.is_named() || !factor.is_outside(value))
        };
        factors.iter().enumerate().all(is_inside)
    };
    // The constants have columns too if the first row shows them.
    let has_constants = fit(space.columns(), &top[0].1);
    let factors = if has_constants { space.columns() } else { space.varying() };
    let checked = if space.is_named() { top.len() } else { 1 };
    let mut columns = 0..;
    let column = |factor: &Factor| (has_constants || !factor.is_constant()).then(|| columns.next()).flatten();
    (top[..checked].iter().all(|(_, row)| fit(factors, row)) && (!space.is_named() || reader.header != Some(true)))
        .then(|| Start { header: None, body: 0, factors: space.columns().iter().map(column).collect() })
}

/// The row that says what the columns of a table of factors are, or the one that pandas writes for columns with no
/// names.
fn of_factors(top: &Top, grid: &Grid) -> Option<usize> {
    let is_header = |row: &Row| {
        let has = |role: &str| row.cells.iter().any(|name| factor_role(&name.text()) == Some(role));
        (has("low") && has("high")) || (has("name") && ["distribution", "type", "choices"].into_iter().any(has))
    };
    let (first, name) = (&top[0].1, top[0].1.cell(0).text().to_lowercase());
    let are_floats = grid.terms.layout != Layout::Blanks
        && top[1..].iter().all(|(_, row)| (1..3).all(|column| row.cell(column).text().contains('.')));
    let is_label = name == "name"
        || name.is_empty()
        || (are_floats && (is_index_or_note(&name) || factor_role(&name) == Some("name")));
    let numbers_its_columns = counts_from(first.cells.iter(), 0)
        || (first.cells.len() == 3 && counts_from(first.cells[1..].iter(), 0) && is_label);
    top.iter()
        .find(|(_, row)| is_header(row))
        .or(top.first().filter(|_| numbers_its_columns && top.len() > 1))
        .map(|found| found.0)
}

/// Of the rows of words above the first numbers, the one with most different names. Titles, groups and units have
/// fewer.
fn of_candidates(top: &Top, grid: &Grid, reader: &Reader) -> Option<usize> {
    let usual = &top[top.len() / 2].1;
    let is_title = |row: &Row| {
        (grid.terms.is_text() && row.cells.len() != usual.cells.len() && row.cells.len() + 1 != usual.cells.len())
            || (2 * row.filled().len() <= usual.filled().len() && usual.filled().len() > 1)
    };
    let rest = &top[top.iter().position(|(_, row)| !is_title(row))?..];
    // A name may start as a comment does, as `% solids` does, and NumPy's first one.
    let is_marked_header = |&at: &usize| {
        let row = &grid.rows[at];
        row.is_comment() && row.numbers() == 0 && row.cells.len() == usual.cells.len() && reader.header != Some(false)
    };
    if let Some(at) = top
        .iter()
        .find(|(_, row)| row.numbers() > 0)
        .and_then(|(at, _)| at.checked_sub(1))
        .filter(is_marked_header)
        .filter(|&at| at < rest[0].0)
    {
        return Some(at);
    }
    let above = rest.iter().position(|(_, row)| 2 * row.numbers() > usual.numbers()).unwrap_or(0);
    let names =
        |row: &Row| HashSet::<String>::from_iter(row.cells.iter().filter(|cell| !cell.is_blank()).map(Cell::key)).len();
    let fullest = rest[..above].iter().filter(|(_, row)| row.numbers() == 0).rev().max_by_key(|(_, row)| names(row));
    let (at, row) = fullest.unwrap_or(&rest[0]);
    let has_names = row.numbers() < row.filled().len() || counts_from(row.cells.iter(), 0);
    reader.header.unwrap_or(has_names).then_some(*at)
}

/// The place among `top` of the first row that has only numbers, or has them where most rows do, unless it is a header.
fn first_point(top: &Top, grid: &Grid, reader: &Reader) -> Parsed<usize> {
    let rows = Vec::from_iter(top.iter().map(|(_, row)| row));
    // Which cells are numbers, up to the last that is: notes after that come and go.
    let pattern = |row: &Row| {
        let mut pattern: Vec<bool> = row.cells.iter().map(is_number).collect();
        pattern.truncate(pattern.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1));
        pattern
    };
    let mut totals = BTreeMap::<Vec<bool>, (usize, usize)>::new();
    for row in &rows {
        totals.entry(pattern(row)).or_insert((0, row.numbers())).0 += row.numbers();
    }
    let (word, last) = (grid.terms.row, rows[rows.len() - 1]);
    let Some((usual, _)) = totals.iter().filter(|(_, total)| total.0 > 0).max_by_key(|(_, total)| **total) else {
        let text = Vec::from_iter(last.filled().iter().map(Cell::text)).join(" ");
        return Err(
            format!("no points found: {word} {} has no number in {:?}", last.number, format!("{text:.40}")).into()
        );
    };
    let is_point = |row: &&Row| pattern(row).starts_with(usual) || row.numbers() == row.filled().len();
    let start = rows.iter().position(is_point).expect("the usual pattern is some row's");
    let refusal = |at: usize, what: &str| {
        Err(Refusal::new(
            format!("{word} {} may be a header or {what}", rows[at].number),
            [true, false].map(Choice::Header),
        ))
    };
    // pandas writes 0, 1, … above columns with no names.
    let has_fractions = |row: &&Row| row.cells.iter().all(|cell| whole(cell).is_none());
    let first = rows[0].filled();
    let numbers_its_columns = first.len() > 1 && counts_from(first.iter(), 0) && rows[1..].iter().all(has_fractions);
    let has_percentages = |row: &&Row| row.cells.iter().any(|cell| cell.text().ends_with('%'));
    match (start.checked_sub(1), reader.header) {
        (None, Some(true)) if rows.len() == 1 => Err("no points found below the header".into()),
        (None, Some(true)) => Ok(1),
        (None, None) if rows.len() > 1 && has_percentages(&rows[0]) && !rows[1..].iter().any(has_percentages) => {
            refusal(0, "a point")
        }
        (None, None) if rows.len() > 1 && grid.terms.layout != Layout::Blanks && numbers_its_columns => {
            if (0..first.len()).all(|axis| reader.checked(axis, axis as f64).is_ok()) {
                refusal(0, "a point")
            } else {
                Ok(1)
            }
        }
        // With no header, a row as wide as the points is one of them.
        (Some(above), Some(false)) if rows[above].filled().len() == rows[start].filled().len() => Ok(above),
        (Some(above), None | Some(false)) if may_be_point(rows[above].filled(), usual, grid, reader) => {
            let faulty = rows[above].cells.iter().position(|cell| !is_number(cell)).unwrap_or(rows[above].cells.len());
            match rows[above].cell(faulty) {
                Cell::Unknown(reason) => Err(reason.as_str().into()),
                cell => {
                    refusal(above, &format!("a point in which {:?} is not a number", format!("{:.40}", cell.text())))
                }
            }
        }
        _ => Ok(start),
    }
}

/// Whether the row above the first point looks like a damaged one.
fn may_be_point(cells: &[Cell], usual: &[bool], grid: &Grid, reader: &Reader) -> bool {
    if cells[0].is_blank() && counts_from(cells[1..].iter(), 0) {
        // This is the header of pandas for unnamed columns after an index.
        return false;
    }
    let is_coordinate = |&(axis, cell): &(usize, &Cell)| {
        // Whole numbers are common in titles.
        let is_telling = grid.terms.layout != Layout::Blanks || whole(cell).is_none() || axis == 0;
        let fits = |value| reader.bounds.is_some() || reader.checked(axis, value).is_ok();
        let is_missing =
            cell.text().starts_with('#') || is_among(&cell.text(), MISSING) || matches!(cell, Cell::Unknown(_));
        is_missing || (is_telling && Readings::of(cell).value(None).is_some_and(fits))
    };
    let found: Vec<usize> = cells.iter().enumerate().filter(is_coordinate).map(|(axis, _)| axis).collect();
    let is_garbled = |cell: &Cell| {
        let text = cell.text();
        (has_decimals(&text) && !text.contains('='))
            || text.trim_start_matches(['-', '−', '.']).starts_with(char::is_numeric)
    };
    (cells.len() == usual.len() && (!found.is_empty() || cells.iter().all(is_garbled)))
        || found.first() == Some(&0)
        || found.len() >= usual.iter().filter(|&&is_number| is_number).count()
}

/// The nearest row above the `points` that is as wide as they are. It may give units, and one further up the columns
/// that were chosen.
fn names_of_points(grid: &Grid, points: &[(usize, Row)], reader: &Reader) -> Option<Row> {
    let (above, first) = (&grid.rows[..points[0].0], &points[0].1);
    let width = points.iter().map(|(_, row)| row.filled().len()).max().unwrap_or(0);
    let rows = |are_comments: bool| {
        above.iter().rev().filter(move |row| row.is_comment() == are_comments).filter_map(|row| row.as_headers().next())
    };
    let fits = |row: &Row| {
        let names = row.filled();
        let has_row_names = names.len() + 1 == width
            && names.len() > 1
            && points.len() > 1
            && counts_from(points.iter().map(|(_, row)| row.cell(0)), 1);
        let ends_in_notes = names.last().is_some_and(|name| is_note(&name.text())) && names.len() <= width + 1;
        // The first point may leave its last fields empty, and a damaged row further down may have too many.
        let is_as_wide = names.len() == width || (first.filled().len()..=first.cells.len()).contains(&names.len());
        is_as_wide
            || has_row_names
            || ends_in_notes
            || (grid.terms.layout == Layout::Cells && row.numbers() == 0 && names.len() > 1)
    };
    let headers = Vec::from_iter(rows(false).chain(rows(true).filter(|row| row.numbers() == 0)).filter(fits));
    headers.iter().find(|header| reader.chosen_columns(width, &header.cells).is_ok()).or(headers.first()).cloned()
}
