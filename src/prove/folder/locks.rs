//! Who is at work in a certificate's folder.
//!
//! A run holds a lock for as long as it lasts, and one for each part that it is on. The system lets go of them when the
//! run dies, so nothing has to time out. They only save work: a part that is done twice is stored once.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use stardisc_checker::format::Name;

use super::listing::entries;

const WORKER: &str = ".worker-";
const PART: &str = ".part-";

/// A locked file, which is removed when this is dropped.
#[derive(Debug)]
pub(crate) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Drop for Lock {
    fn drop(&mut self) {
        // What cannot be removed is not locked either.
        let _ = fs::remove_file(&self.path);
    }
}

impl Lock {
    /// `None` if another holds it.
    fn take(path: PathBuf, file: File) -> io::Result<Option<Self>> {
        match file.try_lock() {
            Ok(()) => Ok(Some(Self { path, _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause),
        }
    }

    /// Shows that a run is alive in `certificate`.
    pub(crate) fn worker(certificate: &Path) -> io::Result<Option<Self>> {
        let (file, path) =
            tempfile::Builder::new().prefix(WORKER).make_in(certificate, |path| File::create_new(path))?.keep()?;
        Self::take(path, file)
    }

    /// Takes a part in the folder of a proof. `None` if another worker is on it.
    pub(crate) fn part(folder: &Path, name: &Name) -> io::Result<Option<Self>> {
        let path = folder.join(format!("{PART}{name}"));
        match open_to_lock(&path) {
            // Windows says this of a file that another worker is just removing.
            Err(cause) if cfg!(windows) && cause.kind() == io::ErrorKind::PermissionDenied => Ok(None),
            file => Self::take(path, file?),
        }
    }
}

/// Windows locks no file that is open only for appending, and truncates none that another process has locked.
pub(super) fn open_to_lock(path: &Path) -> io::Result<File> {
    File::options().write(true).create(true).truncate(false).open(path)
}

/// The files in `folder` whose names start with `prefix`, each with whether it is locked.
fn survey(folder: &Path, prefix: &'static str) -> impl Iterator<Item = (PathBuf, bool)> + use<> {
    entries(folder, prefix).filter(|path| path.is_file()).map(|path| {
        let is_held =
            File::open(&path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)));
        (path, is_held)
    })
}

/// The number of runs that are alive in `certificate`.
pub(crate) fn workers(certificate: &Path) -> usize {
    survey(certificate, WORKER).filter(|lock| lock.1).count()
}

/// The number of parts that workers are on, in the folder of a proof.
pub(crate) fn parts_in_hand(folder: &Path) -> usize {
    survey(folder, PART).filter(|lock| lock.1).count()
}

/// Removes the locks of dead runs.
pub(crate) fn forget_dead_workers(certificate: &Path) {
    survey(certificate, WORKER).filter(|lock| !lock.1).for_each(|lock| _ = fs::remove_file(lock.0));
}

/// Changing a folder makes a network file system forget what it had cached about it.
pub(crate) fn freshen(folder: &Path) -> io::Result<()> {
    tempfile::Builder::new().prefix(".fresh-").tempfile_in(folder).map(drop)
}
