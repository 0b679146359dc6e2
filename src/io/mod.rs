//! Point files, as people save them. `docs/files.md` lists what is read and how doubt is settled.

mod candidates;
mod definition;
mod doubt;
mod format;
mod guard;
mod json;
mod matching;
mod npy;
mod options;
mod reader;
mod reading;
mod runs;
mod selection;
mod table;
mod text;
mod writer;

use std::path::Path;

pub use self::definition::Definition;
#[cfg(feature = "plot")]
pub(crate) use self::format::extension;
pub use self::guard::named_columns;
pub use self::options::{Decimal, Reader};
pub use self::runs::Runs;
pub use self::table::Table;
use crate::atomic::replace;
pub use crate::atomic::{STANDARD_OUTPUT, check_writable, is_stream};
use crate::error::Result;
use crate::points::PointSet;
pub use crate::space::Space as Factors;
pub use crate::space::bounds::Bounds;
pub use crate::space::factor::Factor;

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
