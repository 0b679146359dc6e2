//! A certificate's folder during a run: the claim, and which parts are finished.
//!
//! Several processes may share it. A part appears in one step, and the claim is replaced in one step under a
//! file lock, so a killed run leaves nothing half done. Nothing found there is believed until the verifier has checked it.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::certificate::{CLAIM, Claim, Proof, VERSION, read_json};
use crate::error::{Error, Result};
use crate::incumbent::{Scored, lock};
use crate::meter::Stop;
use crate::points::PointSet;
use crate::problem::Problem;
use crate::target::Target;
use crate::verify::{check_bound, check_part, check_witness};

const LOCK: &str = ".lock";
/// How long a run that has ended still waits for the lock, and how often it tries.
const GRACE: Duration = Duration::from_millis(200);
const RETRY: Duration = Duration::from_millis(2);

pub(crate) struct Store {
    folder: PathBuf,
    problem: Problem,
    /// The first failure on any thread, which ends the run.
    failure: Mutex<Option<Error>>,
    /// The target of each part that has been checked, or was written here.
    sound: Mutex<HashMap<(Proof, usize), i64>>,
    /// The longest wait for the lock.
    patience: Duration,
}

impl Store {
    /// Opens or creates the folder, which must be empty or hold a certificate for `problem`.
    pub(crate) fn open(folder: &Path, problem: &Problem, patience: Duration) -> Result<Self> {
        let (failure, sound) = Default::default();
        let store = Self { folder: folder.into(), problem: problem.clone(), failure, sound, patience };
        let entries =
            fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder)).map_err(|cause| store.io(cause))?;
        // On a network the listing may be ahead of the claim, so our own names prove nothing.
        let is_ours = |name: &str| name.starts_with('.') || name.starts_with("proof-") || name == CLAIM;
        let has_files = entries.flatten().any(|entry| !is_ours(&entry.file_name().to_string_lossy()));
        if store.claim()?.is_none() && has_files {
            return Err(store.refusal("it holds other files: give a new or empty folder".into()));
        }
        store.lock_file()?;
        Ok(store)
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    fn io(&self, cause: io::Error) -> Error {
        Error::Io { action: "write", path: self.folder.clone(), cause }
    }

    fn refusal(&self, reason: String) -> Error {
        Error::Format {
            name: format!("cannot use {} as a certificate", self.folder.display()),
            reason,
            ways_out: Vec::new(),
        }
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

    fn lock_file(&self) -> Result<File> {
        File::create(self.folder.join(LOCK)).map_err(|cause| self.io(cause))
    }

    /// Holds off other processes until the file is dropped. `None` if one of them has the lock.
    fn try_locked(&self) -> Result<Option<File>> {
        let file = self.lock_file()?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(cause)) => {
                return Err(
                    self.refusal(format!("file locks do not work there ({cause}): use a file system that has them"))
                );
            }
        }
        // Changing a folder makes a network file system forget what it had cached about it.
        tempfile::Builder::new().prefix(".fresh-").tempfile_in(&self.folder).map_err(|cause| self.io(cause))?;
        Ok(Some(file))
    }

    /// Waits for the lock for as long as the run lasts.
    fn locked(&self, stop: &Stop) -> Result<File> {
        let began = Instant::now();
        loop {
            if let Some(file) = self.try_locked()? {
                return Ok(file);
            }
            if began.elapsed() > if stop.is_raised() { GRACE } else { self.patience.max(GRACE) } {
                return Err(self.refusal(format!("another process held {LOCK} until the run ended")));
            }
            std::thread::sleep(RETRY);
        }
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

    /// Checks what the claim says about its witness, and that its bound is no more than its proof aims at.
    pub(super) fn check_claim(&self, stop: &Stop) -> Result<()> {
        let Some(claim) = self.claim()? else { return Ok(()) };
        let checked = check_witness(&claim, stop).and_then(|discrepancy| {
            check_bound(&claim, claim.proof.map_or(0, |proof| proof.target))?;
            let is_possible = claim.lower_bound <= discrepancy;
            is_possible.then_some(()).ok_or_else(|| "its lower bound is above its own witness".into())
        });
        match checked {
            Err(reason) if !stop.is_raised() => {
                Err(self.refusal(format!("{CLAIM} is damaged: {reason}: start again in a new folder")))
            }
            _ => Ok(()),
        }
    }

    /// Notes a part that this process has written.
    pub(super) fn trust(&self, proof: Proof, part: usize, target: Target) {
        lock(&self.sound).insert((proof, part), target.units());
    }

    /// The parts that are not finished, and the lowest target of those that are, each of which has been checked.
    /// A part that a stopped run has not checked counts as unfinished.
    pub(super) fn survey(&self, proof: &Proof, stop: &Stop) -> Result<(Vec<usize>, Target)> {
        let mut absent = proof.missing_parts(&self.folder);
        let is_new =
            |part: &usize| absent.binary_search(part).is_err() && !lock(&self.sound).contains_key(&(*proof, *part));
        let unchecked: Vec<usize> = (0..proof.parts).filter(is_new).collect();
        let check = |&part: &usize| (part, check_part(&self.folder, proof, part, stop));
        // The threads of a run may all be waiting for this one, so these are rayon's own.
        let checked: Vec<_> =
            std::thread::scope(|scope| scope.spawn(|| unchecked.par_iter().map(check).collect()).join())
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        for (part, result) in checked {
            match result {
                Ok(target) => self.trust(*proof, part, Target::from_units(target)),
                Err(_) if stop.is_raised() => absent.push(part),
                Err(reason) => {
                    let folder = proof.part_folder(&self.folder, part);
                    let advice = format!("remove {} to prove it again", folder.display());
                    return Err(self.refusal(format!("part {} is damaged: {reason}: {advice}", part + 1)));
                }
            }
        }
        let sound = lock(&self.sound);
        let targets = (0..proof.parts).filter_map(|part| sound.get(&(*proof, part)).copied());
        Ok((absent, Target::from_units(targets.fold(proof.target, i64::min))))
    }

    /// Brings the witness up to `best` if nobody has the lock, and says whether it did.
    pub(crate) fn try_save(&self, best: &Scored) -> Result<bool> {
        self.try_locked()?.map_or(Ok(false), |lock| self.rewrite(lock, best, |_| {}).map(|()| true))
    }

    /// Changes the claim, after bringing its witness up to `best`. Proofs that it no longer names are removed.
    pub(crate) fn update(&self, best: &Scored, stop: &Stop, change: impl FnOnce(&mut Claim)) -> Result<()> {
        self.rewrite(self.locked(stop)?, best, change)
    }

    fn rewrite(&self, _lock: File, best: &Scored, change: impl FnOnce(&mut Claim)) -> Result<()> {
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
