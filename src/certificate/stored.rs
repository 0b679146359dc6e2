//! A stored part: one compressed archive of its four files, or a folder that holds them.
//!
//! Versions 1 and 2 have folders only. An archive that has been unpacked in place is as good as it was.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::format::{DRAFT, Name, Proof, open};
use crate::atomic;

/// What an archive's name adds to that of the folder.
const ARCHIVE: &str = ".tar.gz";
/// An archive is read into memory. A part that `solve` writes is a twentieth of this at most.
const MAX_UNPACKED_BYTES: u64 = 512 << 20;

/// Where a part is stored, or would be.
pub(crate) struct StoredPart {
    folder: PathBuf,
    archive: PathBuf,
}

impl StoredPart {
    pub(crate) fn new(certificate: &Path, proof: &Proof, name: &Name) -> Self {
        let path = |ending: &str| proof.folder(certificate).join(format!("part-{name}{ending}"));
        Self { folder: path(""), archive: path(ARCHIVE) }
    }

    /// The form that is read.
    pub(crate) fn path(&self) -> &Path {
        if self.folder.is_dir() { &self.folder } else { &self.archive }
    }

    pub(crate) fn paths(&self) -> [&Path; 2] {
        [&self.folder, &self.archive]
    }

    pub(crate) fn exists(&self) -> bool {
        self.path().exists()
    }

    /// What it takes on disk.
    pub(crate) fn bytes(&self) -> u64 {
        let files = super::format::entries(&self.folder, "").chain([self.archive.clone()]);
        files.filter_map(|path| path.metadata().ok()).map(|metadata| metadata.len()).sum()
    }

    /// One of its files.
    pub(crate) fn open(&self, file: &str) -> Result<Box<dyn Read>, String> {
        if self.folder.is_dir() {
            return Ok(Box::new(open(&self.folder.join(file))?));
        }
        let found = unpack(open(&self.archive)?, file).map_err(|cause| format!("cannot unpack {file}: {cause}"))?;
        Ok(Box::new(Cursor::new(found.ok_or_else(|| format!("{file} is missing"))?)))
    }

    /// Writes the archive under another name, and then gives it its own in one step. False if it is there already.
    /// Readers stop at the file that they want, so the small ones should come first.
    pub(crate) fn write(&self, files: &[(&str, &[u8])]) -> io::Result<bool> {
        let folder = self.archive.parent().expect("a part lies in its proof's folder");
        let draft = atomic::draft(folder, DRAFT, |sink| {
            let mut archive = tar::Builder::new(GzEncoder::new(sink, Compression::default()));
            for &(name, content) in files {
                let mut header = tar::Header::new_ustar();
                header.set_size(content.len() as u64);
                header.set_mode(0o644);
                archive.append_data(&mut header, name, content)?;
            }
            archive.into_inner()?.finish()?.flush()
        })?;
        match draft.persist_noclobber(&self.archive) {
            Ok(_) => Ok(true),
            // A stale listing may hide the part that is in the way.
            Err(failed) if failed.error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            Err(failed) => Err(failed.error),
        }
    }
}

fn unpack(source: impl Read, file: &str) -> io::Result<Option<Vec<u8>>> {
    let too_large = || io::Error::other(format!("the part unpacks past the limit of {} MiB", MAX_UNPACKED_BYTES >> 20));
    let mut archive = tar::Archive::new(GzDecoder::new(source).take(MAX_UNPACKED_BYTES));
    // Raw entries leave out the extensions of the format, which would be read whatever their size.
    for entry in archive.entries()?.raw(true) {
        let mut entry = entry?;
        if entry.raw_file_position().saturating_add(entry.size()) > MAX_UNPACKED_BYTES {
            return Err(too_large());
        }
        if *entry.path_bytes() == *file.as_bytes() {
            let mut content = Vec::new();
            entry.read_to_end(&mut content)?;
            return if content.len() as u64 == entry.size() {
                Ok(Some(content))
            } else {
                Err(io::ErrorKind::UnexpectedEof.into())
            };
        }
    }
    Ok(None)
}
