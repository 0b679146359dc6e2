//! Replacing a file in one step: write beside it, flush, rename.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::base::error::{Error, Result};

/// The name under which every writer here takes standard output, on any system.
pub(crate) const STANDARD_OUTPUT: &str = "/dev/stdout";
const RENAME_TRIES: usize = 50;
const RENAME_PAUSE: std::time::Duration = std::time::Duration::from_millis(20);

/// Fails now if `path` could not be written later. Nothing is changed.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let check = || if is_stream(path) { Ok(()) } else { draft_beside(&resolved(path)).map(drop) };
    check().map_err(|cause| failure(path, cause))
}

pub(crate) fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    // Opening a descriptor's name again would lose its position, so the standard streams are written directly.
    let written = match descriptor(path) {
        Some(1) => fill(&mut io::stdout().lock(), content).or_else(unless_closed),
        Some(2) => fill(&mut io::stderr().lock(), content),
        _ if is_stream(path) => {
            OpenOptions::new().append(true).open(path).and_then(|mut file| fill(&mut file, content))
        }
        _ => replace_file(&resolved(path), content),
    };
    written.map_err(|cause| failure(path, cause))
}

/// Like [`replace`], for a path that is no stream and no link.
fn replace_file(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let draft = filled(draft_beside(path)?, content)?.into_temp_path();
    // Windows refuses while a virus scanner or an indexer has either file open, which passes.
    for _ in 0..RENAME_TRIES {
        match fs::rename(&draft, path) {
            Err(cause) if cfg!(windows) && cause.kind() == io::ErrorKind::PermissionDenied => {
                std::thread::sleep(RENAME_PAUSE)
            }
            ended => return ended,
        }
    }
    fs::rename(&draft, path)
}

/// A new file in `folder` whose `content` has reached the disk. It is removed unless it is given a name.
pub(crate) fn draft(
    folder: &Path,
    prefix: &str,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    filled(empty_draft(folder, prefix)?, content)
}

/// Gives a `draft` the name `path` in one step. False if a file has that name already, which then stays.
pub(crate) fn publish(draft: NamedTempFile, path: &Path) -> io::Result<bool> {
    match draft.persist_noclobber(path) {
        Ok(_) => Ok(true),
        // A stale listing may hide the file that is in the way.
        Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists || path.exists() => Ok(false),
        // That call needs hard links, or a rename that refuses to replace. FAT and many mounts of cloud storage have
        // neither.
        Err(failed) => failed.file.persist(path).map(|_| true).map_err(|failed| failed.error),
    }
}

fn empty_draft(folder: &Path, prefix: &str) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(prefix).make_in(folder, |path| fs::File::create_new(path))
}

fn filled(draft: NamedTempFile, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<NamedTempFile> {
    fill(&mut draft.as_file(), content)?;
    draft.as_file().sync_all().map(|()| draft)
}

fn fill(file: &mut dyn Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, file);
    content(&mut sink)?;
    sink.flush()
}

/// A reader that has seen enough is no error.
fn unless_closed(cause: io::Error) -> io::Result<()> {
    if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) }
}

fn failure(path: &Path, cause: io::Error) -> Error {
    Error::Io { action: "write", path: path.into(), cause }
}

/// Whether `path` is a pipe, a device or an open descriptor such as `/dev/stdout`.
/// Those are written in place: renaming would destroy them, or the file that they are redirected to.
pub(crate) fn is_stream(path: &Path) -> bool {
    // Windows gives `NUL`, `CON` and pipes this prefix.
    let is_device = std::path::absolute(path).is_ok_and(|full| full.to_string_lossy().starts_with(r"\\.\"));
    is_device || descriptor(path).is_some() || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The open descriptor that `path` names, through any symbolic links.
fn descriptor(path: &Path) -> Option<u32> {
    /// The system gives up on a chain of links here too.
    const MAX_LINKS: usize = 40;
    if path.as_os_str() == STANDARD_OUTPUT {
        return Some(1);
    }
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), follow).take(MAX_LINKS).find_map(|link| {
        let folder = fs::canonicalize(link.parent()?).ok()?;
        let is_table = folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"));
        link.file_name()?.to_str()?.parse().ok().filter(|_| is_table)
    })
}

/// Follows a symbolic link, so that the link survives.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// An empty file that can take the place of `destination`, with the same permissions.
fn draft_beside(destination: &Path) -> io::Result<NamedTempFile> {
    let existing = match OpenOptions::new().write(true).open(destination) {
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound && names_a_file(destination) => None,
        Err(cause) => return Err(cause),
    };
    let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = empty_draft(folder, ".stardisc-")?;
    if let Some(permissions) = existing {
        draft.as_file().set_permissions(permissions)?;
    }
    Ok(draft)
}

fn names_a_file(path: &Path) -> bool {
    path.file_name().is_some() && !path.to_string_lossy().ends_with(std::path::is_separator)
}
