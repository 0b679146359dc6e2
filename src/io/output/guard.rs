//! What a file holds that a new table lacks. The file is read as any table is, and what cannot be accounted for counts
//! as lost.
//!
//! Points, predictions and figures can be made again. Every other cell must be in the new table, in the row of the same
//! run.

use std::collections::HashMap;

use super::spreadsheet::{FIGURES, Spreadsheet};
use super::workbook::is_untouched;
use crate::io::grid::{Grid, Wanted};
use crate::io::options::Reader;
use crate::io::refusal::Parsed;
use crate::io::sheet::{Sheet, rough_value};
use crate::io::source::Input;
use crate::io::values::{Readings, is_number, typed, whole};
use crate::space::cell::Cell;
use crate::space::factor::Factor;
use crate::space::text::words::{REPLICATE, brief, plain};

/// Fewer results could be even by chance.
const FEWEST_EVEN: usize = 16;

/// What a column of the earlier file is to the new table.
#[derive(Clone, Copy)]
enum Role<'a> {
    /// The factor at this place there.
    Factor(&'a Factor, usize),
    /// It is made anew.
    Made,
    /// Its cells must be at this place there.
    Given(usize),
}

impl Spreadsheet {
    pub(super) fn lacking(&self, earlier: Vec<u8>) -> Option<String> {
        let is_ours = is_untouched(&earlier);
        let reader = Reader { set: Some(1), ..Reader::default() };
        let checked = Input::new(earlier).and_then(|input| match &input {
            Input::Workbook(_) if !is_ours => {
                Err("it may hold results, formulas, formats or sheets of your own".into())
            }
            Input::Workbook(book) => {
                book.pages().filter(|page| !page.is_record()).try_for_each(|page| match &self.figures {
                    Some(_) if page.name == FIGURES => Ok(()),
                    _ => self.check_covers(page.grid()?),
                })
            }
            // Our arrays of replicates are several sets.
            Input::Array(_) => self.check_covers(Grid { skipped: Vec::new(), ..input.grid(&reader, Wanted::Whole)? }),
            Input::Text(text, _) if text.trim().is_empty() => Ok(()),
            _ => self.check_covers(input.grid(&reader, Wanted::Whole)?),
        });
        let what = if self.made > 0 { "something else" } else { "more than points" };
        checked.err().map(|refusal| format!("holds {what} ({})", refusal.reason))
    }

    fn check_covers(&self, grid: Grid) -> Parsed<()> {
        if let Some(row) = grid.rows.iter().find(|row| row.comment.is_some() && grid.terms.is_text()) {
            return Err(format!("line {} has a comment", row.number).into());
        }
        let has_words =
            grid.rows.first().is_some_and(|row| row.numbers() < row.filled().len() || row.filled() == self.rows[0]);
        let sheet = Sheet::find(grid, &Reader { header: Some(has_words), ..Reader::default() }, Wanted::Whole)?;
        match sheet.skipped.first() {
            Some(other) => Err(other.as_str().into()),
            None if sheet.has_header => self.check_rows(
                &(0..sheet.width()).map(|column| self.role(&sheet, column)).collect::<Parsed<Vec<_>>>()?,
                sheet,
            ),
            None => self.check_bare(&sheet),
        }
    }

    /// Its own rows, and those of any candidates in its columns, since another choice among them loses nothing.
    fn known_rows(&self) -> impl Iterator<Item = Vec<&Cell>> {
        let candidates = self.space.iter().flat_map(|space| space.candidates()).flat_map(|table| {
            let places = Vec::from_iter(
                self.rows[0].iter().map(|name| table.header.iter().position(|other| *other == name.text())),
            );
            table
                .rows
                .iter()
                .map(move |row| places.iter().map(|place| place.map_or(&Cell::Blank, |place| &row[place])).collect())
        });
        self.rows[1..].iter().map(|row| row.iter().collect()).chain(candidates)
    }

    /// Checks that the cells which were given are all there again, each beside the same values of the factors.
    fn check_rows(&self, roles: &[Role<'_>], sheet: Sheet) -> Parsed<()> {
        let (mut factors, mut given) = (Vec::new(), Vec::new());
        for (column, role) in roles.iter().enumerate() {
            match *role {
                Role::Factor(factor, place) => factors.push((factor, [column, place])),
                Role::Given(place) => given.push([column, place]),
                Role::Made => {}
            }
        }
        if given.is_empty() {
            return Ok(());
        }
        let run = |cells: &[&Cell], side: usize| {
            Vec::from_iter(
                factors.iter().map(|(factor, places)| rough_value(Some(factor), cells[places[side]]).map(f64::to_bits)),
            )
        };
        let (lines, word) = (Vec::from_iter(sheet.rows.iter().map(|row| row.number)), sheet.terms.row);
        let earlier = &sheet.typed(&[], None)?;
        let filled = |row: usize| given.iter().filter(move |[column, _]| !earlier[row][*column].is_blank());
        let mut missing = HashMap::<_, Vec<usize>>::new();
        for row in (1..earlier.len()).filter(|&row| filled(row).next().is_some()) {
            missing.entry(run(&Vec::from_iter(&earlier[row]), 0)).or_default().push(row);
        }
        for cells in self.known_rows() {
            let is_there =
                |row: usize| filled(row).all(|&[column, place]| cells[place].key() == earlier[row][column].key());
            missing.get_mut(&run(&cells, 1)).into_iter().for_each(|rows| rows.retain(|&row| !is_there(row)));
        }
        let Some(row) = missing.into_values().flatten().min() else { return Ok(()) };
        let cell = |&[column, _]: &[usize; 2]| {
            format!("{} = {}", earlier[0][column].text(), brief(&earlier[row][column].text()))
        };
        Err(format!("{word} {} has {}", lines[row - 1], Vec::from_iter(filled(row).take(5).map(cell)).join(", "))
            .into())
    }

    /// Numbers with no names are points if they lie in the unit cube or in the new ranges, or are spread as only a
    /// design's are. A further column may be results.
    fn check_bare(&self, sheet: &Sheet) -> Parsed<()> {
        let factors = self.space.as_ref().map_or(&[][..], |space| space.columns());
        let most =
            self.space.as_ref().and_then(|space| space.candidates()).map_or(factors.len(), |table| table.header.len());
        if sheet.width() > most {
            return Err(format!("it has {} columns, of which some may be results", sheet.width()).into());
        }
        for column in 0..sheet.width() {
            let values: Option<Vec<f64>> = sheet.column(column).map(|cell| Readings::of(cell).value(None)).collect();
            let is_inside = |&value: &f64| {
                (0.0..=1.0).contains(&value) || factors.get(column).is_some_and(|factor| factor.admits(value))
            };
            // A report states its own bounds, and people add no results to an array.
            if !values.is_some_and(|values| sheet.terms.is_array() || values.iter().all(is_inside) || is_even(values)) {
                return Err(format!("its column {} has other things than coordinates", column + 1).into());
            }
        }
        Ok(())
    }

    fn role(&self, sheet: &Sheet, column: usize) -> Parsed<Role<'_>> {
        let spelling = |name: &str| plain(name).to_lowercase();
        let (name, header) = (sheet.name(column), &self.rows[0]);
        // Of two columns with one name, the second goes with the second.
        let earlier = (0..column).filter(|&other| spelling(&sheet.name(other)) == spelling(&name)).count();
        let place = (0..header.len()).filter(|&place| spelling(&header[place].text()) == spelling(&name)).nth(earlier);
        let space = self.space.as_ref().filter(|_| earlier == 0);
        let factor =
            space.and_then(|space| space.columns().iter().find(|factor| spelling(factor.name()) == spelling(&name)));
        let holds = |is_so: fn(&Cell) -> bool| sheet.column(column).all(|cell| cell.is_blank() || is_so(cell));
        // A level may have been dropped since, but a word among numbers is a note.
        let has_no_words = || holds(|cell| is_number(cell) || !matches!(typed(cell), Cell::Text(_)));
        let total = || sheet.column(column).filter_map(|cell| Readings::of(cell).value(None)).sum::<f64>();
        let is_made = match &name {
            // A weight that was measured is no share of the runs.
            name if name.starts_with("weight") => self.made > 0 && (total() - 1.0).abs() < 1e-3,
            name if name == REPLICATE => space.is_some() && holds(|cell| whole(cell).is_some()),
            _ => sheet.is_vacant(column) || place.is_some_and(|place| place >= header.len() - self.made),
        };
        match (place, factor) {
            (Some(place), Some(factor)) if !factor.is_numeric() || has_no_words() => Ok(Role::Factor(factor, place)),
            // Figures are named by words.
            _ if is_made && (has_no_words() || (self.space.is_none() && column < 2)) => Ok(Role::Made),
            (Some(place), _) => Ok(Role::Given(place)),
            (None, _) => {
                Err(format!("it has {} named columns, with {:?} among them", sheet.width(), brief(&name)).into())
            }
        }
    }
}

/// Whether many `values` are each within two places of an even grid over their own range.
fn is_even(mut values: Vec<f64>) -> bool {
    values.sort_by(f64::total_cmp);
    let step = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
    values.len() >= FEWEST_EVEN
        && values.iter().zip(0..).all(|(value, at)| (value - values[0] - f64::from(at) * step).abs() < 2.0 * step)
}
