//! Tables of factors: SALib's parameter file, and a table whose header says what its columns are.

use super::Lines;
use super::row::{self, is_known};
use crate::io::grid::{Grid, Layout, Row, Wanted};
use crate::io::options::Reader;
use crate::io::refusal::Parsed;
use crate::io::roles::factor_role;
use crate::io::sheet::{Sheet, is_percentage};
use crate::io::values::{in_seconds, is_among, is_number};
use crate::space::cell::Cell;
use crate::space::text::words::{brief, quoted};

/// With no other columns than these, a table is read as SALib reads it. Its own file has them in this order, with no
/// header.
const SALIB_ROLES: [&str; 6] = ["name", "low", "high", "note", "distribution", "scale"];
/// SALib's distributions, but for the uniform one, which a row has anyway.
const SALIB_DISTRIBUTIONS: &str = "logunif norm lognorm triang weibull truncnorm";

/// The role of each column. One of unknown meaning is skipped only if nothing in it could change a factor.
fn roles(sheet: &mut Sheet) -> Parsed<Vec<&'static str>> {
    let mut roles = Vec::from_iter((0..sheet.width()).map(|column| factor_role(&sheet.name(column))));
    if !roles.contains(&Some("name")) {
        if roles[0].is_some_and(|role| role != "note") {
            return Err(sheet.fault(&sheet.header, 0, "no column has the factors' names: add one called name"));
        }
        roles[0] = Some("name");
    }
    for column in (0..roles.len())
        .filter(|&column| roles[column].is_none() && column > 0 && !sheet.name(column).is_empty())
        .collect::<Vec<_>>()
    {
        let name = brief(&sheet.name(column));
        if sheet
            .column(column)
            .any(|cell| is_number(cell) || is_known(&cell.text()) || cell.text().contains([',', '|']))
        {
            let advice = "name it as a parameter, such as low, high, mean or sd, or else call it note";
            return Err(sheet.fault(
                &sheet.header,
                column,
                &format!("the column {name:?} has no known meaning: {advice}"),
            ));
        }
        sheet.notes.push(format!("skipped the column {name:?}"));
    }
    Ok(roles.into_iter().map(|role| role.unwrap_or("note")).collect())
}

/// The spec of a `row` whose two numbers mean what they do for its distribution in SALib.
fn as_in_salib(row: &[(&str, String, Option<f64>)]) -> Result<String, String> {
    let cell = |role: &str| row.iter().find(|cell| cell.0 == role);
    let ends = cell("low").and_then(|low| low.2).zip(cell("high").and_then(|high| high.2));
    let (a, b) = ends.ok_or("expected a name, a low and a high value, each a plain number")?;
    Ok(
        match cell("distribution")
            .or(cell("scale"))
            .map(|distribution| distribution.1.to_lowercase())
            .unwrap_or_default()
            .as_str()
        {
            "" | "unif" | "uniform" | "linear" | "na" => format!("{a:?}:{b:?}"),
            "logunif" | "log" => format!("{a:?}:{b:?}:log"),
            "int" => format!("{a:?}:{b:?}:int"),
            "norm" => format!("normal({a:?}, {b:?})"),
            "lognorm" => format!("lognormal({a:?}, {b:?})"),
            "weibull" => format!("weibull({a:?}, {b:?})"),
            "triang" => format!("triangular(0, {:?}, {a:?})", a * b),
            other => {
                return Err(format!(
                    "{:?} is none of unif, logunif, norm, lognorm, triang and weibull: write NAME = SPEC lines instead",
                    brief(other)
                ));
            }
        },
    )
}

/// Checks a row of SALib's own file. Blanks cannot show an empty group, so its distribution may move up.
fn check_salib(sheet: &Sheet, row: &mut Row) -> Parsed<()> {
    let last = row.cell(3).text().into_owned();
    if row.filled().len() > 5 || is_number(row.cell(4)) {
        return Err(sheet.fault(
            row,
            4,
            "expected a name, a low and a high value, and perhaps a group and a distribution",
        ));
    } else if row.cells.len() == 4 && is_among(&last, SALIB_DISTRIBUTIONS) {
        if sheet.terms.layout != Layout::Blanks {
            return Err(sheet.fault(row, 3, &format!("{last:?} stands where SALib has the group, but looks like a distribution: put a group before it, such as NA")));
        }
        row.cells.insert(3, Cell::Blank);
    }
    Ok(())
}

/// Each row of a table as one of our lines, and notes on it. `None` if it is no such table. It needs a header unless it
/// `may_be_bare`.
pub(super) fn lines(grid: Grid, reader: &Reader, may_be_bare: bool) -> Parsed<Option<(Lines, Vec<String>)>> {
    let mut sheet = Sheet::find(grid, reader, Wanted::Factors)?;
    let has_roles = sheet.header.cells.iter().filter(|name| factor_role(&name.text()).is_some()).count() > 1;
    let is_bare = may_be_bare && sheet.rows.first().is_some_and(|row| is_number(row.cell(1)) && is_number(row.cell(2)));
    if !has_roles && !is_bare {
        return Ok(None);
    }
    let roles = if has_roles { roles(&mut sheet)? } else { SALIB_ROLES[..5].to_vec() };
    let (name, mut lines) = (roles.iter().position(|role| *role == "name").unwrap_or(0), Vec::new());
    for mut row in sheet.rows.clone() {
        if !has_roles {
            check_salib(&sheet, &mut row)?;
        }
        let (mut cells, mut notes) = (Vec::new(), Vec::new());
        for (column, &role) in roles.iter().enumerate().filter(|(_, role)| **role != "note") {
            let (cell, text) = (row.cell(column), row.cell(column).text().trim().to_owned());
            if let Cell::Unknown(reason) = cell {
                return Err(reason.as_str().into());
            } else if role != "name" && !text.is_empty() && !is_among(&text, "- nan") {
                let number =
                    if role == "choices" || role == "value" { None } else { sheet.number(&row, column, &|_| true)? };
                let seconds = in_seconds(cell).filter(|_| role != "choices");
                notes.extend(
                    seconds
                        .map(|_| "is counted in seconds")
                        .or((is_percentage(cell) && number.is_some() && role != "cov")
                            .then_some("is a fraction, so 50% is 0.5")),
                );
                cells.push((role, text, number.or(seconds)));
            }
        }
        let spec = if roles.iter().all(|role| SALIB_ROLES.contains(role)) {
            as_in_salib(&cells)
        } else {
            row::Row(cells).spec()
        };
        let spec = spec.map_err(|reason| format!("{} {}: {reason}", sheet.terms.row, row.number))?;
        sheet.notes.extend(notes.first().map(|note| format!("{:?} {note}", row.cell(name).text())));
        lines.push((format!("{}={spec}", quoted(&row.cell(name).text())), row.number));
    }
    Ok(Some((lines, sheet.notes)))
}
