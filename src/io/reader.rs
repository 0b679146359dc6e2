//! Reading a point file of any kind. The content tells the kind, whatever the file is called.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::bounds::fault;
use super::{Bounds, Table, json, npy, text};
use crate::error::{Error, Result};

const MAX_BYTES: u64 = 64 << 20;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Decimal {
    /// 0.5
    Point,
    /// 0,5
    Comma,
}

/// How to read a point file. What is left unset is worked out from the file, or if that is ambiguous, refused.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reader {
    /// The ranges of the values. Default: those that a JSON file states, or else the unit cube.
    pub bounds: Option<Bounds>,
    /// The columns that hold the coordinates, by name or by number from 1. Default: all but an index and labels.
    pub columns: Vec<String>,
    /// The decimal mark of a text file.
    pub decimal: Option<Decimal>,
    /// Whether a first row that could be either is a header rather than a point.
    pub header: Option<bool>,
    /// The set to read from a file that holds several, counted from 1.
    pub set: Option<usize>,
}

/// What is wrong with a file's content.
pub(super) type Parsed<T> = std::result::Result<T, String>;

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
        let mut bytes = Vec::new();
        let read = source.take(MAX_BYTES + 1).read_to_end(&mut bytes);
        check_size(read.map_err(|cause| Error::Io { action: "read", path: name.into(), cause })? as u64, name)?;
        self.parse(&bytes).map_err(|reason| Error::Format { name: name.into(), reason })
    }

    fn parse(&self, bytes: &[u8]) -> Parsed<Table> {
        if bytes.starts_with(npy::MAGIC) {
            return npy::parse(bytes, self);
        }
        let text = text::decode(bytes)?;
        if json::is_json(&text) { json::parse(&text, self) } else { text::parse(&text, self) }
    }

    /// The index of the set to read, out of `count`. `evidence` says how the file shows that it has several.
    pub(super) fn choose_set(&self, count: usize, evidence: impl FnOnce() -> String) -> Parsed<usize> {
        match self.set {
            None if count > 1 => Err(format!("{}: the file holds {count} sets, so choose one with --set", evidence())),
            None => Ok(0),
            Some(set) if (1..=count).contains(&set) => Ok(set - 1),
            Some(set) => Err(format!("there is no set {set}: the file holds {count}, counted from 1")),
        }
    }

    /// The indices of the columns that the caller chose, if any, out of `width` with these `names`.
    pub(super) fn chosen_columns(&self, width: usize, names: &[&str]) -> Parsed<Option<Vec<usize>>> {
        let find = |wanted: &String| {
            let numbered = wanted.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let named = || names.iter().position(|name| name.to_lowercase() == wanted.trim().to_lowercase());
            let found = numbered.or_else(named).filter(|&column| column < width);
            found.ok_or_else(|| format!("there is no column \"{wanted}\": give a name in the header, or 1 to {width}"))
        };
        (!self.columns.is_empty()).then(|| self.columns.iter().map(find).collect()).transpose()
    }

    /// The table of a file that holds nothing but numbers, given as `value(row, column)`.
    pub(super) fn matrix(&self, rows: usize, width: usize, value: impl Fn(usize, usize) -> f64) -> Parsed<Table> {
        if rows == 0 || width == 0 {
            return Err("no points found".into());
        }
        let columns = self.chosen_columns(width, &[])?.unwrap_or_else(|| (0..width).collect());
        self.check_dim(columns.len())?;
        let mut values = Vec::new();
        for row in 0..rows {
            for (axis, &column) in columns.iter().enumerate() {
                values.push(
                    self.checked(axis, value(row, column)).map_err(|reason| format!("point {}: {reason}", row + 1))?,
                );
            }
        }
        self.table(columns.len(), values)
    }

    pub(super) fn check_dim(&self, dim: usize) -> Parsed<()> {
        let checked = self.bounds.as_ref().map_or(Ok(()), |bounds| bounds.check(dim));
        checked.map_err(|error| format!("{error}: choose columns with --columns"))
    }

    pub(super) fn checked(&self, axis: usize, value: f64) -> Parsed<f64> {
        fault(self.bounds.as_ref(), axis, value).map_or(Ok(value), Err)
    }

    pub(super) fn table(&self, dim: usize, values: Vec<f64>) -> Parsed<Table> {
        Table::from_values(dim, values, self.bounds.as_ref()).map_err(|error| error.to_string())
    }
}

fn check_size(bytes: u64, name: &str) -> Result<()> {
    if bytes > MAX_BYTES {
        Err(Error::TooLarge(format!("{name} is past the limit of {} MiB", MAX_BYTES >> 20)))
    } else {
        Ok(())
    }
}
