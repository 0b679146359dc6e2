//! A scratch copy of a released certificate, to be changed.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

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

    /// With a folder in the place of each part's archive.
    pub(crate) fn unpacked(sample: &str) -> Self {
        let damaged = Self::of(sample);
        unpack(&damaged.0.proof_folder());
        damaged
    }

    /// The description of each unpacked part.
    pub(crate) fn parts(&self) -> Vec<String> {
        let names =
            fs::read_dir(self.0.proof_folder()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name.starts_with("part-")).map(|name| format!("{name}/part.json")).collect()
    }

    /// With every target higher by so many `ticks`.
    pub(crate) fn raised(self, ticks: i64) -> Self {
        let raise = |target: &mut Value| *target = json!(target.as_i64().unwrap() + ticks);
        let mut damaged = self.json("claim.json", |claim| raise(&mut claim["proof"]["target"]));
        for name in damaged.parts() {
            damaged = damaged.json(&name, |part| {
                ["/target", "/proof/target"].into_iter().for_each(|at| raise(part.pointer_mut(at).unwrap()))
            });
        }
        let claim: Value = serde_json::from_str(&damaged.0.read("proof/claim.json")).unwrap();
        fs::rename(damaged.0.proof_folder(), damaged.0.path(&format!("proof/proof-{}-0", claim["proof"]["target"])))
            .unwrap();
        damaged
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
