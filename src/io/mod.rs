//! Point files.

mod atomic;
mod text;

use std::io::{Read, Write};
use std::path::Path;

pub use self::atomic::check_writable;
pub(crate) use self::atomic::replace;
use crate::error::{Error, Result};
use crate::points::PointSet;

/// Larger input is refused.
const MAX_BYTES: u64 = 256 << 20;

/// Reads a point file: one point a line, separated by spaces or commas, with `#` starting a comment.
///
/// # Errors
/// If the file cannot be read, is over 256 MiB, or does not hold a set in the unit cube.
pub fn read(path: &Path) -> Result<PointSet> {
    let file = std::fs::File::open(path).map_err(|cause| Error::Io { action: "read", path: path.into(), cause })?;
    read_from(file, &path.display().to_string())
}

/// Like [`read`], from any source. Errors call it `name`.
///
/// # Errors
/// As [`read`].
pub fn read_from(source: impl Read, name: &str) -> Result<PointSet> {
    let mut bytes = Vec::new();
    (source.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::Io { action: "read", path: name.into(), cause })?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::TooLarge(format!("{name} is past the limit of {} MiB", MAX_BYTES >> 20)));
    }
    text::parse(&String::from_utf8_lossy(&bytes)).map_err(|reason| Error::Format { name: name.into(), reason })
}

/// Replaces `path` in one step, so that it never holds half a set. A `.csv` file gets commas, any other spaces.
///
/// # Errors
/// If the file cannot be written. It is then left as it was.
pub fn write(path: &Path, points: &PointSet) -> Result<()> {
    let is_csv = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    replace(path, |sink| text::write(sink, points, if is_csv { ',' } else { ' ' }))
}

/// Replaces `path` with `bytes` in one step.
///
/// # Errors
/// As [`write()`].
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |sink| sink.write_all(bytes))
}

/// Writes one point a line, with the fewest digits that read back exactly.
///
/// # Errors
/// If `sink` fails.
pub fn write_to(mut sink: impl Write, points: &PointSet) -> std::io::Result<()> {
    text::write(&mut sink, points, ' ')
}
