//! A stored part: one compressed archive of its four files, or a folder that holds them.
//!
//! Versions 1 and 2 have folders only. An archive that has been unpacked in place is as good as it was.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use super::archive::unpack;
use super::{Name, PART_FILES, Proof, open};

/// What an archive's name adds to that of the folder.
const ARCHIVE: &str = ".tar.gz";

/// Where a part is stored, or would be.
pub struct StoredPart {
    folder: PathBuf,
    archive: PathBuf,
}

/// The files of a part, whose archive has been checked to its end.
pub enum Files {
    Folder(PathBuf),
    Unpacked(HashMap<&'static str, Vec<u8>>),
}

impl Files {
    pub fn of_archive(archive: impl Read) -> Result<Self, String> {
        unpack(archive, None).map(Self::Unpacked).map_err(|cause| format!("cannot unpack it: {cause}"))
    }

    pub fn open(&self, file: &str) -> Result<Box<dyn Read + '_>, String> {
        match self {
            Self::Folder(folder) => Ok(Box::new(open(&folder.join(file))?)),
            Self::Unpacked(members) => {
                Ok(Box::new(&members.get(file).ok_or_else(|| format!("{file} is missing"))?[..]))
            }
        }
    }
}

impl StoredPart {
    pub fn new(certificate: &Path, proof: &Proof, name: &Name) -> Self {
        let path = |ending: &str| proof.folder(certificate).join(format!("part-{name}{ending}"));
        Self { folder: path(""), archive: path(ARCHIVE) }
    }

    fn is_unpacked(&self) -> bool {
        self.folder.is_dir() && PART_FILES.iter().any(|file| self.folder.join(file).exists())
    }

    /// The form that is read.
    pub fn path(&self) -> &Path {
        if self.is_unpacked() { &self.folder } else { &self.archive }
    }

    pub fn paths(&self) -> [&Path; 2] {
        [&self.folder, &self.archive]
    }

    pub fn exists(&self) -> bool {
        self.path().exists()
    }

    /// What it takes on disk.
    pub fn bytes(&self) -> u64 {
        let files = PART_FILES.into_iter().map(|file| self.folder.join(file)).chain([self.archive.clone()]);
        files.filter_map(|path| path.metadata().ok()).map(|metadata| metadata.len()).sum()
    }

    /// One of its files. An archive is read only as far as that one, so damage may go unseen.
    pub fn open(&self, file: &str) -> Result<Box<dyn Read>, String> {
        if self.is_unpacked() {
            return Ok(Box::new(open(&self.folder.join(file))?));
        }
        let mut found =
            unpack(open(&self.archive)?, Some(file)).map_err(|cause| format!("cannot unpack {file}: {cause}"))?;
        Ok(Box::new(Cursor::new(found.remove(file).ok_or_else(|| format!("{file} is missing"))?)))
    }

    pub fn whole(&self) -> Result<Files, String> {
        if self.is_unpacked() {
            return Ok(Files::Folder(self.folder.clone()));
        }
        Files::of_archive(open(&self.archive)?)
    }

    /// Where its archive is, or would be.
    pub fn archive(&self) -> &Path {
        &self.archive
    }
}
