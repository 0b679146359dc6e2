//! Writing a table in the format that its file's name asks for.

use std::io::{self, Write};
use std::path::Path;

use super::format::extension;
use super::table::Table;
use super::{json, npy};
use crate::atomic::replace;
use crate::error::Result;

impl Table {
    /// Replaces `path` in one step, so that it never holds half a set.
    /// The extensions `csv`, `tsv`, `json` and `npy` choose those formats, and any other gets text.
    ///
    /// # Errors
    /// If the file cannot be written. It is then left as it was.
    pub fn write(&self, path: &Path) -> Result<()> {
        replace(path, |sink| match extension(path).as_str() {
            // With a decimal point in every value, no row can be taken for a header or for decimal commas.
            "csv" => self.write_rows(sink, ',', |sink, value| write!(sink, "{value:?}")),
            "tsv" => self.write_rows(sink, '\t', |sink, value| write!(sink, "{value:?}")),
            "json" => json::write(sink, self),
            "npy" => npy::write(sink, self),
            _ => self.write_text(sink),
        })
    }

    /// Writes one point a line, with spaces between values and the fewest digits that read back exactly.
    ///
    /// # Errors
    /// If `sink` fails.
    pub fn write_text(&self, mut sink: impl Write) -> io::Result<()> {
        self.write_rows(&mut sink, ' ', |sink, value| write!(sink, "{value}"))
    }

    fn write_rows(
        &self,
        sink: &mut dyn Write,
        separator: char,
        write: fn(&mut dyn Write, f64) -> io::Result<()>,
    ) -> io::Result<()> {
        for row in self.rows() {
            for (axis, &value) in row.iter().enumerate() {
                write(sink, value)?;
                write!(sink, "{}", if axis + 1 == row.len() { '\n' } else { separator })?;
            }
        }
        Ok(())
    }
}
