//! Reading a point file of any kind. The content tells the kind, whatever the file is called.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::doubt::Parsed;
use super::options::Reader;
use super::table::Table;
use super::{json, npy, text};
use crate::error::{Error, Result};
use crate::space::factor::Factor;
use crate::space::factors::Factors;

const MAX_BYTES: u64 = 64 << 20;

impl Reader {
    /// Reads text, CSV, JSON or `.npy`.
    ///
    /// # Errors
    /// If the file cannot be read, is over 64 MiB, is ambiguous, or does not hold a set within the bounds.
    pub fn read(&self, path: &Path) -> Result<Table> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| Error::Io { action: "read", path: path.into(), cause })?;
        check_size(file.metadata().map_or(0, |metadata| metadata.len()), &name)?;
        self.read_from(file, &name)
    }

    /// Like [`Self::read`], from any source. Errors call it `name`.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn read_from(&self, source: impl Read, name: &str) -> Result<Table> {
        if self.factors.is_some() && (self.bounds.is_some() || !self.columns.is_empty()) {
            return Err(Error::Unsupported("factors name their own columns and ranges, so give no others".into()));
        }
        let bytes = read_all(source, name)?;
        self.parse(&bytes).map_err(|doubt| {
            let ways_out = doubt.ways_out(self, &|reader| reader.parse(&bytes).map(drop));
            Error::Format { name: name.into(), reason: doubt.reason, ways_out }
        })
    }

    fn parse(&self, bytes: &[u8]) -> Parsed<Table> {
        if bytes.starts_with(npy::MAGIC) {
            return npy::parse(bytes, self);
        }
        let text = text::decode(bytes)?;
        if json::is_json(&text) { json::parse(&text, self) } else { text::parse(&text, self) }
    }
}

/// The number of columns in the table at `path`, if it is text with a header. Anything else gives `None`.
pub fn named_columns(path: &Path) -> Option<usize> {
    let mut bytes = Vec::new();
    File::open(Some(path).filter(|path| path.is_file())?).ok()?.take(MAX_BYTES).read_to_end(&mut bytes).ok()?;
    text::named_columns(&text::decode(&bytes).ok().filter(|text| !json::is_json(text))?)
}

fn check_size(bytes: u64, name: &str) -> Result<()> {
    if bytes > MAX_BYTES {
        Err(Error::TooLarge(format!("{name} is past the limit of {} MiB", MAX_BYTES >> 20)))
    } else {
        Ok(())
    }
}

impl Factors {
    /// The factors in a text file, one a line as `NAME=SPEC`. Blank lines and those that start with `#` are skipped.
    ///
    /// # Errors
    /// If the file cannot be read, or a line is no factor.
    pub fn read(path: &Path) -> Result<Vec<Factor>> {
        let name = path.display().to_string();
        let bytes =
            read_all(File::open(path).map_err(|cause| Error::Io { action: "read", path: path.into(), cause })?, &name)?;
        let refusal = |reason| Error::Format { name: name.clone(), reason, ways_out: Vec::new() };
        let text = text::decode(&bytes).map_err(|doubt| refusal(doubt.reason))?;
        let lines = text::numbered(&text).map(|(line, number)| (line.trim(), number));
        let factor =
            |(line, number): (&str, usize)| line.parse().map_err(|error| refusal(format!("line {number}: {error}")));
        lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(factor).collect()
    }
}

fn read_all(source: impl Read, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = source.take(MAX_BYTES + 1).read_to_end(&mut bytes);
    check_size(read.map_err(|cause| Error::Io { action: "read", path: name.into(), cause })? as u64, name)?;
    Ok(bytes)
}
