//! A certificate's folder during a run: its claim, and the first failure to write there.
//!
//! Several processes may share it. A part appears in one step, and the claim is replaced in one step under a
//! file lock, so a killed run leaves nothing half done.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::locks::{freshen, open_to_lock};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::meter::Stop;
use crate::base::threads::lock;
use crate::problem::Cube;
use crate::problem::target::Target;
use crate::space::points::PointSet;
use stardisc_checker::format::spectrum::{SPECTRUM, Spectrum};
use stardisc_checker::format::stored::StoredPart;
use stardisc_checker::format::tree::{Damage, Tree};
use stardisc_checker::format::{CLAIM, Claim, DRAFT, Name, Proof, VERSION};

const LOCK: &str = ".lock";
/// How long a run that has ended still waits for the lock, and how often it tries.
const GRACE: Duration = Duration::from_millis(200);
const RETRY: Duration = Duration::from_millis(2);

/// A set and its exact discrepancy, if that is known.
pub(crate) type Witness<'a> = (&'a PointSet, Option<f64>);

pub(crate) struct Store {
    folder: PathBuf,
    problem: Cube,
    /// The first failure on any thread, which ends the run.
    failure: Mutex<Option<Error>>,
    /// The longest wait for the lock.
    patience: Duration,
}

impl Store {
    /// Opens or creates the folder, which must be empty or hold a certificate for `problem`.
    pub(crate) fn open(folder: &Path, problem: &Cube, patience: Duration) -> Result<Self> {
        let store = Self { folder: folder.into(), problem: problem.clone(), failure: Mutex::default(), patience };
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

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn io(&self, cause: io::Error) -> Error {
        Error::Io { action: "write", path: self.folder.clone(), cause }
    }

    pub(crate) fn refusal(&self, reason: String) -> Error {
        Error::Format {
            name: format!("cannot use {} as a certificate", self.folder.display()),
            reason,
            ways_out: Vec::new(),
        }
    }

    /// The refusal of a damaged `proof`, with the way out.
    pub(crate) fn damage(&self, proof: &Proof, damage: Damage) -> Error {
        self.refusal(match damage {
            Damage::Part(name, reason) => {
                let part = StoredPart::new(&self.folder, proof, &name);
                format!("part {name} is damaged: {reason}: remove {} to prove it again", part.path().display())
            }
            Damage::Variables(..) => format!(
                "{damage}: put back a copy of that file, or remove {} to start the proof again",
                proof.folder(&self.folder).display()
            ),
        })
    }

    /// As [`Tree::refresh`], with the way out of any damage.
    pub(crate) fn refresh(&self, tree: &mut Tree, wanted: impl Fn(&Name) -> bool) -> Result<()> {
        tree.refresh(&self.folder, wanted).map_err(|damage| self.damage(&tree.proof, damage))
    }

    /// Writes a part's `archive` under another name, and then gives it its own in one step. False if it is there
    /// already.
    pub(crate) fn write_part(&self, proof: &Proof, name: &Name, archive: &[u8]) -> io::Result<bool> {
        let draft = atomic::draft(&proof.folder(&self.folder), DRAFT, |sink| sink.write_all(archive))?;
        atomic::publish(draft, StoredPart::new(&self.folder, proof, name).archive())
    }

    /// Keeps a failure for [`Self::take_failure`].
    pub(crate) fn attempt<T>(&self, result: io::Result<T>) -> Option<T> {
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
        open_to_lock(&self.folder.join(LOCK)).map_err(|cause| self.io(cause))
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
        freshen(&self.folder).map_err(|cause| self.io(cause))?;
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
        let claim = Claim::read(&self.folder).map_err(|reason| self.refusal(reason))?;
        let Claim { n, dim, ref measure, .. } = claim;
        if (n, dim, measure) != (self.problem.n(), self.problem.dim(), &self.problem.measure().to_string()) {
            return Err(self
                .refusal(format!("it is for another problem: {measure} discrepancy with n = {n} in dimension {dim}")));
        }
        if claim.levels != self.levels() {
            return Err(self.refusal("it is for other levels".into()));
        }
        if claim.proofs().any(|proof| !proof.fits(n, dim, measure)) {
            return Err(self.refusal("its proof is for another problem, or past the limits".into()));
        }
        Ok(Some(claim))
    }

    fn levels(&self) -> Vec<Option<usize>> {
        Some(self.problem.even_levels()).filter(|levels| levels.iter().any(Option::is_some)).unwrap_or_default()
    }

    /// Claims a `bound` on a mean square, with any `spectrum` that it rests on, unless the claim is as high already.
    pub(crate) fn raise_bound(
        &self,
        best: Witness<'_>,
        bound: f64,
        spectrum: Option<&Spectrum>,
        stop: &Stop,
    ) -> Result<()> {
        let lock = self.locked(stop)?;
        // A better spectrum backs the old claim too, so it goes first.
        if self.claim()?.is_none_or(|claim| claim.lower_bound < bound) {
            let write = |spectrum| {
                atomic::replace(&self.folder.join(SPECTRUM), |sink| sink.write_all(&serde_json::to_vec(spectrum)?))
            };
            spectrum.map_or(Ok(()), write)?;
        }
        self.rewrite(lock, best, |claim| claim.lower_bound = claim.lower_bound.max(bound))
    }

    pub(crate) fn witness(&self) -> Result<Option<PointSet>> {
        let Some(claim) = self.claim()? else { return Ok(None) };
        let points = PointSet::new(claim.dim, claim.points.concat())
            .and_then(|points| self.problem.check_start(&points).map(|()| points));
        points.map(Some).map_err(|error| self.refusal(error.to_string()))
    }

    /// Brings the witness up to `best` if nobody has the lock, and says whether it did.
    pub(crate) fn try_save(&self, best: Witness<'_>) -> Result<bool> {
        self.try_locked()?.map_or(Ok(false), |lock| self.rewrite(lock, best, |_| {}).map(|()| true))
    }

    /// Changes the claim, after bringing its witness up to `best`. Proofs that it no longer names are removed.
    pub(crate) fn update(&self, best: Witness<'_>, stop: &Stop, change: impl FnOnce(&mut Claim)) -> Result<()> {
        self.rewrite(self.locked(stop)?, best, change)
    }

    /// Removes the folders of those `proofs` that `claim` does not name.
    pub(crate) fn discard(&self, proofs: impl Iterator<Item = Proof>, claim: &Claim) {
        let folders = proofs.map(|proof| proof.folder(&self.folder));
        for folder in folders.filter(|folder| claim.proofs().all(|named| named.folder(&self.folder) != *folder)) {
            super::upkeep::remove_proof(&folder);
        }
    }

    fn rewrite(&self, _lock: File, (points, discrepancy): Witness<'_>, change: impl FnOnce(&mut Claim)) -> Result<()> {
        let before = self.claim()?;
        let n = self.problem.n();
        let mut claim = before.clone().unwrap_or_else(|| Claim {
            format_version: VERSION,
            n,
            dim: self.problem.dim(),
            measure: self.problem.measure().to_string(),
            levels: self.levels(),
            discrepancy: None,
            lower_bound: if self.problem.measure().is_mean_square() { 0.0 } else { Target::TRIVIAL.discrepancy(n) },
            proof: None,
            pending: None,
            exact: None,
            points: Vec::new(),
        });
        if claim.discrepancy.is_none_or(|stated| discrepancy.is_some_and(|value| value < stated)) {
            (claim.discrepancy, claim.points) = (discrepancy, points.iter().map(<[f64]>::to_vec).collect());
        }
        claim.format_version = VERSION;
        change(&mut claim);
        if before.as_ref() != Some(&claim) {
            atomic::replace(&self.folder.join(CLAIM), |sink| Ok(serde_json::to_writer_pretty(sink, &claim)?))?;
        }
        self.discard(before.iter().flat_map(Claim::proofs), &claim);
        Ok(())
    }
}
