//! Where a table comes from, and which format it has. The content tells that, whatever a file is called.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::grid::workbook::Workbook;
use super::grid::{Grid, Wanted, decode};
use super::options::Reader;
use super::refusal::Parsed;
use super::{json, npy};
use crate::base::error::{Error, Result};
use crate::space::cell::Cell;

/// The most bytes of a file.
pub(super) const MAX_BYTES: u64 = 64 << 20;

/// A table that is to be read, and what errors call it.
pub struct Source<'a> {
    pub(super) name: String,
    origin: Origin<'a>,
}

enum Origin<'a> {
    File(&'a Path),
    Stream(Box<dyn Read + Send + 'a>),
    Cells(Vec<Vec<Cell>>),
}

/// A source that is in memory.
pub(super) enum Input {
    /// With any note on its code page.
    Text(String, Option<String>),
    Json(Vec<json::Object>),
    Array(Vec<u8>),
    Workbook(Workbook),
    Cells(Vec<Vec<Cell>>),
}

impl<'a> Source<'a> {
    /// Text, CSV, JSON, `.npy` or `.xlsx`.
    pub fn file(path: &'a Path) -> Self {
        Self { name: path.display().to_string(), origin: Origin::File(path) }
    }

    /// The bytes of such a file.
    pub fn stream(bytes: impl Read + Send + 'a, name: &str) -> Self {
        Self { name: name.into(), origin: Origin::Stream(Box::new(bytes)) }
    }

    /// A header and then the rows, as of a data frame.
    pub fn cells(rows: Vec<Vec<Cell>>, name: &str) -> Self {
        Self { name: name.into(), origin: Origin::Cells(rows) }
    }

    /// Its name, and its content if that has at most so many bytes.
    pub(super) fn load(self, most: u64) -> Result<(String, Input)> {
        let bytes = match self.origin {
            Origin::File(path) => read_file(path, most)?,
            Origin::Stream(stream) => read_all(stream, &self.name, 0, most)?,
            Origin::Cells(rows) => return Ok((self.name, Input::Cells(rows))),
        };
        let input = Input::new(bytes).map_err(|refusal| refusal.of(&self.name))?;
        Ok((self.name, input))
    }
}

impl<'a, P: AsRef<Path> + ?Sized> From<&'a P> for Source<'a> {
    fn from(path: &'a P) -> Self {
        Self::file(path.as_ref())
    }
}

impl Input {
    pub(super) fn new(bytes: Vec<u8>) -> Parsed<Self> {
        Ok(if bytes.starts_with(npy::MAGIC) {
            Self::Array(bytes)
        } else if bytes.starts_with(b"PK\x03\x04") {
            Self::Workbook(Workbook::open(&bytes)?)
        } else {
            let (text, note) = decode(bytes)?;
            if json::is_json(&text) { Self::Json(json::objects(&text)?) } else { Self::Text(text, note) }
        })
    }

    /// The cells that `reader` asks for.
    pub(super) fn grid(&self, reader: &Reader, wanted: Wanted) -> Parsed<Grid> {
        let grid = match self {
            Self::Text(text, note) => {
                Grid { notes: note.iter().cloned().collect(), ..Grid::of_text(text, reader, wanted)? }
            }
            Self::Json(objects) => json::chosen(objects, reader)?.grid()?,
            Self::Array(bytes) => npy::Array::read(bytes, reader)?.grid(),
            Self::Workbook(book) => book.grid(reader, wanted)?,
            Self::Cells(rows) => Grid::of_frame(rows),
        };
        let grid = reader.range.iter().try_fold(grid, |grid, range| grid.cropped(range))?;
        if reader.transpose { grid.transposed() } else { Ok(grid) }
    }
}

impl Reader {
    /// Takes the factors or the bounds that a report or a workbook of ours states, unless it has its own.
    pub(super) fn take_space_of(&mut self, input: &Input) -> Parsed<()> {
        let is_bare = self.factors.as_ref().is_none_or(|space| !space.is_named() && space.bounds().is_none())
            && self.bounds.is_none();
        let stated = match input {
            Input::Json(objects) if is_bare => json::chosen(objects, self)?.space(self)?,
            Input::Workbook(book) if is_bare && self.columns.is_empty() => book.recorded_space()?,
            _ => None,
        };
        match (stated, &self.factors) {
            (Some(space), None) if !space.is_named() => self.bounds = space.bounds().cloned(),
            (Some(space), None) => self.factors = Some(space),
            (Some(space), Some(cube)) if !space.is_named() && space.dim() == cube.dim() => self.factors = Some(space),
            _ => {}
        }
        Ok(())
    }

    /// What `parse` makes of a `source` with at most so many bytes, or its error with the options under which it
    /// succeeds.
    pub(super) fn parsed<T>(
        &self,
        source: Source<'_>,
        most: u64,
        parse: impl Fn(Self, &Input) -> Parsed<T>,
    ) -> Result<T> {
        if self.factors.is_some() && (self.bounds.is_some() || !self.columns.is_empty()) {
            return Err(Error::Unsupported("factors name their own columns and ranges, so give no others".into()));
        }
        let (name, input) = source.load(most)?;
        parse(self.clone(), &input).map_err(|refusal| {
            let ways_out = refusal.ways_out(self, &|reader| parse(reader.clone(), &input).map(drop));
            Error::Format { name, reason: refusal.reason, ways_out }
        })
    }
}

pub(super) fn read_file(path: &Path, most: u64) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|cause| Error::Io { action: "read", path: path.into(), cause })?;
    let stated = file.metadata().map_or(0, |metadata| metadata.len());
    read_all(file, &path.display().to_string(), stated, most)
}

/// Reads nothing if the `stated` size is past the limit.
fn read_all(source: impl Read, name: &str, stated: u64, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = source.take(if stated > most { 0 } else { most + 1 }).read_to_end(&mut bytes);
    if stated.max(read.map_err(|cause| Error::Io { action: "read", path: name.into(), cause })? as u64) > most {
        return Err(Error::TooLarge(format!("{name} is past the limit of {} MiB", most >> 20)));
    }
    Ok(bytes)
}
