//! Every file is written through an [`Output`], which destroys nothing.
//!
//! It replaces a file only if the new content has all that matters of the old, and only if the file is still as it was
//! when that was decided. Even then it first makes a backup.

mod backups;
mod checkpoint;
mod document;
mod guard;
mod set;
mod spreadsheet;
mod text;
mod workbook;

use std::fs::File;
use std::path::{Path, PathBuf};

pub(crate) use self::checkpoint::Checkpoint;
pub use self::document::Document;
#[cfg(feature = "plot")]
pub(crate) use self::document::Seal;
pub use self::set::Set;
pub use self::spreadsheet::Spreadsheet;
use super::candidates::MAX_BYTES;
use super::source::read_file;
use crate::base::atomic::{check_writable, is_stream, replace};
use crate::base::error::{Error, Result};

/// Something that can be written to a file.
pub trait Content {
    /// In the format that the extension of `path` asks for.
    ///
    /// # Errors
    /// If that format cannot hold it.
    fn bytes(&self, path: &Path) -> Result<Vec<u8>>;

    /// What a file with these `earlier` bytes holds and this lacks, as the end of a sentence about that file.
    fn lacks(&self, earlier: Vec<u8>) -> Option<String>;
}

/// The length and the checksum of a file that holds anything.
type State = Option<(u64, u32)>;

/// A file that is to be written, now or at the end of a long run.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    is_forced: bool,
    /// As it was found, or as it was last written here.
    state: State,
    /// Whether the file may go, for as long as it stays in that state.
    is_cleared: bool,
    say: fn(&str),
}

/// In lower case, and empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn state(path: &Path) -> Result<State> {
    if is_stream(path) || !path.is_file() {
        return Ok(None);
    }
    let mut sum = flate2::CrcWriter::new(std::io::sink());
    let length = File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut sum));
    let length = length.map_err(|cause| Error::Io { action: "read", path: path.into(), cause })?;
    Ok((length > 0).then(|| (length, sum.crc().sum())))
}

impl Output {
    /// With `force`, whatever the file holds now may be replaced. `say` is told where a backup or a diverted result has
    /// gone.
    ///
    /// # Errors
    /// If its folder is missing or read-only, or it is a folder or a read-only file.
    pub fn new(path: &Path, force: bool, say: fn(&str)) -> Result<Self> {
        check_writable(path)?;
        Ok(Self { path: path.into(), is_forced: force, state: state(path)?, is_cleared: false, say })
    }

    /// Where its content goes.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Decides now that `content` may replace the file, and backs that up. What is written later must have at least as
    /// much.
    ///
    /// # Errors
    /// [`Error::Occupied`] if something would be lost. Also if no backup can be made.
    pub(crate) fn check(&mut self, content: &dyn Content) -> Result<()> {
        if self.state.is_some() && !self.is_cleared {
            let lacks = || {
                read_file(&self.path, MAX_BYTES).map_or_else(
                    |error| Some(format!("could not be read whole ({error})")),
                    |earlier| content.lacks(earlier),
                )
            };
            if let Some(reason) = (!self.is_forced).then(lacks).flatten() {
                return Err(Error::Occupied { path: self.path.clone(), reason });
            }
            if let Some(copy) = backups::keep(&self.path)? {
                (self.say)(&format!("a copy of the earlier {} is kept as {}", self.path.display(), copy.display()));
            }
        }
        self.is_cleared = true;
        Ok(())
    }

    /// Replaces the file in one step. If someone else has changed it meanwhile, this and all later content goes beside
    /// it.
    ///
    /// # Errors
    /// If the file holds something that `content` lacks, or cannot be written. It is then left as it was.
    pub fn write(&mut self, content: &dyn Content) -> Result<()> {
        let bytes = content.bytes(&self.path)?;
        let mut sum = flate2::Crc::new();
        sum.update(&bytes);
        let (found, written) = (state(&self.path)?, Some((bytes.len() as u64, sum.sum())));
        if found.is_none() || found == written {
            self.is_cleared = true;
        } else if found != self.state {
            let beside = self.free_name();
            (self.say)(&format!(
                "warning: {} has changed during the run and is left as it is, so the result goes to {}",
                self.path.display(),
                beside.display()
            ));
            (self.path, self.is_cleared) = (beside, true);
        }
        self.check(content)?;
        replace(&self.path, |sink| sink.write_all(&bytes))?;
        self.state = written;
        Ok(())
    }

    /// Such as runs-2.csv for runs.csv.
    fn free_name(&self) -> PathBuf {
        let numbered = |number: u32| {
            let mut name = self.path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}"));
            self.path.with_file_name(name).with_added_extension(self.path.extension().unwrap_or_default())
        };
        (2..).map(numbered).find(|path| path.symlink_metadata().is_err()).expect("a folder has few files")
    }
}

/// Checks that writing `path` would destroy none of the `others`, among which `-` is standard input. No force overrides
/// this.
///
/// # Errors
/// If it would.
pub(crate) fn check_distinct(path: &Path, others: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    // Only Unix can say which file that is. Elsewhere the name matches nothing, and the check of what the file holds
    // protects it.
    let is_same = |other: &Path| {
        resolved(path) == resolved(if other == Path::new("-") { Path::new("/dev/stdin") } else { other })
    };
    if !is_stream(path) && others.into_iter().any(|other| is_same(other.as_ref())) {
        return Err(Error::Invalid(format!(
            "{} is named twice, and would be overwritten: give each file its own name",
            path.display()
        )));
    }
    Ok(())
}
