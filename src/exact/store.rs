//! A certificate's folder during a run: the claim, and which parts are finished.
//!
//! Several processes may share it. A part appears in one step, and the claim is
//! replaced in one step under a file lock, so a killed run leaves nothing half done.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::certificate::{CLAIM, Claim, FORMULA, Part, Proof, REFUTATION, VERSION, read_json};
use crate::error::{Error, Result};
use crate::incumbent::{Scored, lock};
use crate::points::PointSet;
use crate::problem::Problem;
use crate::target::Target;

const LOCK: &str = ".lock";

pub(crate) struct Store {
    folder: PathBuf,
    problem: Problem,
    /// The first failure on any thread, which ends the run.
    failure: Mutex<Option<Error>>,
}

impl Store {
    /// Opens or creates the folder, which must be empty or hold a certificate for `problem`.
    pub(crate) fn open(folder: &Path, problem: &Problem) -> Result<Self> {
        let store = Self { folder: folder.into(), problem: problem.clone(), failure: Mutex::default() };
        let entries =
            fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder)).map_err(|cause| store.io(cause))?;
        let has_files = entries.flatten().any(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        if store.claim()?.is_none() && has_files {
            return Err(store.refusal("it holds other files: give a new or empty folder".into()));
        }
        store.locked()?;
        Ok(store)
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    fn io(&self, cause: io::Error) -> Error {
        Error::Io { action: "write", path: self.folder.clone(), cause }
    }

    fn refusal(&self, reason: String) -> Error {
        Error::Format { name: format!("cannot use {} as a certificate", self.folder.display()), reason }
    }

    /// Keeps a failure for [`Self::take_failure`].
    pub(super) fn attempt<T>(&self, result: io::Result<T>) -> Option<T> {
        self.keep_failure(result.map_err(|cause| self.io(cause)))
    }

    pub(crate) fn keep_failure<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| _ = lock(&self.failure).get_or_insert(error)).ok()
    }

    pub(crate) fn has_failed(&self) -> bool {
        lock(&self.failure).is_some()
    }

    pub(crate) fn take_failure(&self) -> Result<()> {
        lock(&self.failure).take().map_or(Ok(()), Err)
    }

    /// Holds off other processes until the file is dropped.
    fn locked(&self) -> Result<File> {
        let file = File::create(self.folder.join(LOCK)).map_err(|cause| self.io(cause))?;
        file.lock().map_err(|cause| self.io(cause))?;
        Ok(file)
    }

    pub(crate) fn claim(&self) -> Result<Option<Claim>> {
        if !self.folder.join(CLAIM).exists() {
            return Ok(None);
        }
        let claim: Claim = read_json(&self.folder.join(CLAIM)).map_err(|reason| self.refusal(reason))?;
        let Claim { n, dim, ref measure, .. } = claim;
        if (n, dim, measure) != (self.problem.n(), self.problem.dim(), &self.problem.measure().to_string()) {
            return Err(self
                .refusal(format!("it is for another problem: {measure} discrepancy with n = {n} in dimension {dim}")));
        }
        if claim.proof.iter().chain(&claim.pending).any(|proof| !proof.fits(n, dim)) {
            return Err(self.refusal("its proof is for another problem, or past the limits".into()));
        }
        Ok(Some(claim))
    }

    pub(crate) fn witness(&self) -> Result<Option<PointSet>> {
        let Some(claim) = self.claim()? else { return Ok(None) };
        let points = PointSet::new(claim.dim, claim.points.concat())
            .and_then(|points| self.problem.check_start(&points).map(|()| points));
        points.map(Some).map_err(|error| self.refusal(error.to_string()))
    }

    /// The parts that are not finished, and the lowest target of those that are.
    pub(super) fn survey(&self, proof: &Proof) -> Result<(Vec<usize>, Target)> {
        let (missing, mut lowest) = (proof.missing_parts(&self.folder), proof.target);
        for index in (0..proof.parts).filter(|index| missing.binary_search(index).is_err()) {
            let folder = proof.part_folder(&self.folder, index);
            let sizes = [FORMULA, REFUTATION].map(|name| fs::metadata(folder.join(name)).map_or(0, |file| file.len()));
            let whole = |part: Part| if part.bytes == sizes { Ok(part) } else { Err("its files are damaged".into()) };
            let part = Part::read(&self.folder, proof, index).and_then(whole);
            lowest = lowest
                .min(part.map_err(|reason| self.refusal(format!("{reason}: remove {}", folder.display())))?.target);
        }
        Ok((missing, Target::from_units(lowest)))
    }

    /// Changes the claim, after bringing its witness up to `best`. Proofs that it no longer names are removed.
    pub(crate) fn update(&self, best: &Scored, change: impl FnOnce(&mut Claim)) -> Result<()> {
        let _lock = self.locked()?;
        let before = self.claim()?;
        let n = self.problem.n();
        let mut claim = before.clone().unwrap_or_else(|| Claim {
            format_version: VERSION,
            n,
            dim: self.problem.dim(),
            measure: self.problem.measure().to_string(),
            discrepancy: f64::INFINITY,
            lower_bound: Target::TRIVIAL.discrepancy(n),
            proof: None,
            pending: None,
            points: Vec::new(),
        });
        if best.discrepancy < claim.discrepancy {
            (claim.discrepancy, claim.points) = (best.discrepancy, best.points.iter().map(<[f64]>::to_vec).collect());
        }
        change(&mut claim);
        if before.as_ref() != Some(&claim) {
            crate::io::replace(&self.folder.join(CLAIM), |sink| Ok(serde_json::to_writer_pretty(sink, &claim)?))?;
        }
        let folders = |claim: &Claim| {
            [claim.proof, claim.pending]
                .into_iter()
                .flatten()
                .map(|proof| proof.folder(&self.folder))
                .collect::<Vec<_>>()
        };
        for folder in before.iter().flat_map(folders).filter(|folder| !folders(&claim).contains(folder)) {
            // What cannot be removed only takes up room.
            let _ = fs::remove_dir_all(folder);
        }
        Ok(())
    }
}
