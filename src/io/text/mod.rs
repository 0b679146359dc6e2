//! Points as text: one a line, below any titles and a header.
//!
//! The first lines settle the dialect and the layout. From the first point on, every line
//! must fit them, so a damaged row is an error and is never skipped.

mod dialect;
mod layout;
mod lines;

use self::dialect::Dialect;
use self::layout::Layout;
pub(super) use self::lines::decode;
use super::reader::Parsed;
use super::{Reader, Table};

/// The lines that settle the dialect and the layout.
const SAMPLE: usize = 500;

pub(super) fn parse(text: &str, reader: &Reader) -> Parsed<Table> {
    let sample: Vec<_> = lines::content(text).take(SAMPLE).collect();
    let dialect = Dialect::detect(&sample, reader)?;
    let layout = Layout::detect(&sample, dialect, reader)?;
    let rows = || lines::content(text).skip_while(|line| line.number < layout.first_line);
    let breaks: Vec<usize> = rows().skip(1).filter_map(|line| line.after_break).collect();
    let set = reader
        .choose_set(breaks.len() + 1, || format!("line {} is a lone #, which ends a set in UTK's files", breaks[0]))?;

    let dim = layout.columns.len();
    reader.check_dim(dim)?;
    let (mut values, mut fields) = (Vec::new(), Vec::new());
    for line in rows().filter(|line| breaks.partition_point(|&at| at < line.number) == set) {
        fields.clear();
        fields.extend(dialect.fields(line.text));
        layout.check_row(&fields).map_err(|reason| format!("line {} {reason}", line.number))?;
        for (axis, &column) in layout.columns.iter().enumerate() {
            let field = fields.get(column).copied().unwrap_or_default();
            let value = dialect.number(field).ok_or_else(|| match field {
                "" => format!("column {} is empty", column + 1),
                _ => format!("\"{}\" is not a number", format!("{field:.40}").escape_debug()),
            });
            values.push(
                value
                    .and_then(|value| reader.checked(axis, value))
                    .map_err(|reason| format!("line {}: {reason}", line.number))?,
            );
        }
    }
    reader.table(dim, values)
}
