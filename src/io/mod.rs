//! Point files, as people save them. `docs/files.md` lists what is read and how doubt is settled.

mod atomic;
mod bounds;
mod json;
mod npy;
mod reader;
mod table;
mod text;

use std::path::Path;

pub use self::atomic::check_writable;
pub(crate) use self::atomic::replace;
pub use self::bounds::Bounds;
pub use self::reader::{Decimal, Reader};
pub use self::table::Table;
use crate::error::Result;
use crate::points::PointSet;

/// Reads a set in the unit cube from text, CSV, JSON or `.npy`. [`Reader`] has the options.
///
/// # Errors
/// As [`Reader::read`].
pub fn read(path: &Path) -> Result<PointSet> {
    Ok(Reader::default().read(path)?.points().clone())
}

/// Writes a set in the unit cube, as [`Table::write`] does.
///
/// # Errors
/// If the file cannot be written. It is then left as it was.
pub fn write(path: &Path, points: &PointSet) -> Result<()> {
    Table::new(points, None)?.write(path)
}

/// Replaces `path` with `bytes` in one step.
///
/// # Errors
/// As [`write()`].
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |sink| sink.write_all(bytes))
}

/// In lower case, and empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
