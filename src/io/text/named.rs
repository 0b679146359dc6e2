//! A table of factors: the line that names them is its header, and every row below that is a point.

use super::SAMPLE;
use super::dialect::{Dialect, ambiguous, may_be_thousands};
use super::lines::Line;
use super::rows::{Row, chosen_replicate};
use crate::io::doubt::{Choice, Doubt, Parsed};
use crate::io::options::Reader;
use crate::io::reading::{Reading, listed};
use crate::io::table::Table;
use crate::space::factors::Factors;

pub(super) fn parse(lines: &[Line<'_>], comments: &[Line<'_>], factors: &Factors, reader: &Reader) -> Parsed<Table> {
    let (mut best, (row_word, column_word)) = (None::<(usize, Doubt)>, reader.words());
    for dialect in Dialect::all(reader) {
        let (mut rows, mut remarks): (Vec<_>, Vec<_>) = (Row::all(lines, dialect), Row::all(comments, dialect));
        if reader.transpose {
            let column = |at: usize| Row { number: at + 1, fields: rows.iter().map(|row| row.field(at)).collect() };
            (rows, remarks) =
                ((0..rows.iter().map(|row| row.filled().len()).max().unwrap_or(0)).map(column).collect(), Vec::new());
        }
        for header in rows.iter().take(SAMPLE).chain(remarks.iter().take(SAMPLE)) {
            let columns = match factors.find_columns(&header.fields) {
                Ok(columns) => columns,
                Err(doubt) => {
                    // The line with most of the names is the header that was meant.
                    let found =
                        factors.columns().iter().filter(|factor| header.fields.contains(&factor.name())).count();
                    best = best.filter(|best| best.0 >= found).or(Some((found, doubt)));
                    continue;
                }
            };
            let below = &rows[rows.partition_point(|row| row.number <= header.number)..];
            let body = chosen_replicate(below, &header.fields, reader)?;
            check_rows(body, header, &columns, dialect, reader)?;
            let is_skipped = |row: &&Row<'_>| {
                row.number != header.number && body.binary_search_by_key(&row.number, |row| row.number).is_err()
            };
            let others = || (0..header.filled().len()).filter(|&column| !columns.contains(&Some(column)));
            let names: Vec<_> = others().map(|column| header.field(column).escape_debug().to_string()).collect();
            let skipped = [
                listed(row_word, rows.iter().filter(is_skipped).map(|row| row.number)),
                listed(column_word, others().map(|column| column + 1))
                    .map(|columns| format!("{columns} ({})", names.join(", "))),
                listed("line", remarks.iter().map(|row| row.number)).map(|lines| format!("the comments on {lines}")),
            ];
            let used = listed(row_word, body.iter().map(|row| row.number)).ok_or("no points found below the header")?;
            let reading = Reading {
                names: Vec::new(),
                used: used + " and the factors' columns",
                skipped: skipped.into_iter().flatten().collect(),
            };
            let cell = |row: usize, column: usize| {
                (body[row].field(column).to_owned(), dialect.number(body[row].field(column)))
            };
            return factors.table(
                body.len(),
                &columns,
                cell,
                |row| format!("{row_word} {}", body[row].number),
                reading,
            );
        }
    }
    Err(best.map_or("no points found".into(), |best| best.1).or([Choice::Transpose]))
}

/// Refuses rows whose fields may have slipped, and numbers that can be read in two ways.
fn check_rows(
    rows: &[Row<'_>],
    header: &Row<'_>,
    columns: &[Option<usize>],
    dialect: Dialect,
    reader: &Reader,
) -> Parsed<()> {
    let width = header.fields.len();
    if let Some(row) =
        rows.iter().find(|row| row.filled().len() > width || (!dialect.has_marks() && row.fields.len() < width))
    {
        return Err(format!(
            "{} {} has {} fields, but the header has {width}",
            reader.words().0,
            row.number,
            row.filled().len()
        )
        .into());
    }
    let fields = rows.iter().flat_map(|row| columns.iter().flatten().map(|&column| (row.number, row.field(column))));
    let commas: Vec<_> = fields.filter(|(_, field)| field.contains(',') && dialect.number(field).is_some()).collect();
    match commas.first() {
        Some(&(line, field)) if reader.decimal.is_none() && commas.iter().all(|(_, field)| may_be_thousands(field)) => {
            Err(ambiguous(line, field, "thousands"))
        }
        _ => Ok(()),
    }
}
