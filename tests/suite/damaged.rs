//! A scratch copy of a released certificate, to be changed.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::Folder;

pub(crate) fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (source, destination) = (entry.path(), to.join(entry.file_name()));
        if source.is_dir() { copy(&source, &destination) } else { _ = fs::copy(source, destination).unwrap() }
    }
}

/// The copy is called `proof`.
pub(crate) struct Damaged(pub(crate) Folder);

impl Damaged {
    pub(crate) fn of(sample: &str) -> Self {
        let folder = Folder::new();
        copy(Path::new(sample), &folder.path("proof"));
        Self(folder)
    }

    /// `claim.json`, or a file or folder of the proof.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        if name == "claim.json" { self.0.path("proof/claim.json") } else { self.0.proof_folder().join(name) }
    }

    pub(crate) fn text(self, name: &str, change: impl FnOnce(String) -> String) -> Self {
        fs::write(self.path(name), change(fs::read_to_string(self.path(name)).unwrap())).unwrap();
        self
    }

    pub(crate) fn json(self, name: &str, change: impl FnOnce(&mut Value)) -> Self {
        self.text(name, |text| {
            let mut value = serde_json::from_str(&text).unwrap();
            change(&mut value);
            value.to_string()
        })
    }

    #[track_caller]
    pub(crate) fn is_rejected(&self, reason: &str) {
        self.0.refuses("verify proof", reason);
    }
}

/// Puts a folder in the place of each of the archives in the folder of a proof, as `tar` would.
pub(crate) fn unpack(proof: &Path) {
    for path in fs::read_dir(proof).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.to_str().unwrap();
        let mut content = flate2::read::GzDecoder::new(std::io::Cursor::new(fs::read(&path).unwrap_or_default()));
        if let Some(folder) = name.strip_suffix(".tar.gz") {
            tar::Archive::new(content).unpack(folder).unwrap();
        } else if let Some(plain) = name.strip_suffix(".gz") {
            std::io::copy(&mut content, &mut fs::File::create(plain).unwrap()).unwrap();
        } else {
            continue;
        }
        fs::remove_file(path).unwrap();
    }
}
