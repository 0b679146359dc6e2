//! What a run may believe of a certificate's folder: only what the verifier has checked, or a tree that the run wrote
//! alone.
//!
//! A part of its own that lies beside another's may rest on that one's question, lemmas or variables. So such a tree is
//! checked whole, as `verify` would check it, before it gives a bound.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use crate::base::error::Result;
use crate::base::meter::Stop;
use crate::base::threads::{ThreadPool, lock};
use crate::prove::folder::store::Store;
use stardisc_checker::format::stored::StoredPart;
use stardisc_checker::format::tree::{Summary, Tree};
use stardisc_checker::format::{CLAIM, Name, Proof};
use stardisc_checker::{check_bound, check_carry, check_exact, check_parts, check_witness};

pub(crate) struct Audit {
    pub(crate) store: Store,
    /// How many threads check.
    threads: usize,
    /// The parts that this process has written, and the trees that it has checked.
    written: Mutex<HashMap<(Proof, Name), Summary>>,
    checked: Mutex<HashMap<Proof, BTreeMap<Name, Summary>>>,
}

impl Audit {
    pub(in crate::prove) fn new(store: Store, threads: usize) -> Self {
        Self { store, threads, written: Mutex::default(), checked: Mutex::default() }
    }

    /// The threads of a run may all be waiting for this one, so a check has a pool of its own, which a new thread waits
    /// for.
    fn on_threads<T: Send>(&self, check: impl FnOnce() -> T + Send) -> Result<T> {
        let pool = ThreadPool::new(self.threads)?;
        Ok(std::thread::scope(|scope| scope.spawn(|| pool.install(check)).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    /// Checks what the claim says about its witness, and that its bound is no more than its proof aims at.
    pub(in crate::prove) fn check_claim(&self, stop: &Stop) -> Result<()> {
        let Some(claim) = self.store.claim()? else { return Ok(()) };
        let checked = self.on_threads(|| check_witness(&claim, stop))?.and_then(|discrepancy| {
            check_bound(&claim, claim.proof.map_or(0, |proof| proof.target))?;
            claim.proofs().try_for_each(|proof| check_carry(&proof, claim.n))?;
            // A tree that cannot be read is named when it is resumed.
            let refuted = claim.proof.map(|proof| Tree::read(self.store.folder(), proof).map(|tree| tree.refuted()));
            if let Ok(refuted) = refuted.transpose() {
                check_exact(&claim, &refuted.unwrap_or_default(), stop)?;
            }
            let is_possible = discrepancy.is_none_or(|value| claim.lower_bound <= value);
            is_possible.then_some(()).ok_or_else(|| "its lower bound is above its own witness".into())
        });
        match checked {
            Err(reason) if !stop.is_raised() => {
                Err(self.store.refusal(format!("{CLAIM} is damaged: {reason}: start again in a new folder")))
            }
            _ => Ok(()),
        }
    }

    pub(in crate::prove) fn note_written(&self, proof: Proof, name: Name, summary: Summary) {
        lock(&self.written).insert((proof, name), summary);
    }

    /// The parts of `tree` that this process has not written.
    fn foreign<'a>(&self, tree: &'a Tree) -> Vec<&'a Name> {
        let written = lock(&self.written);
        let is_foreign =
            |&(name, summary): &(&Name, &Summary)| written.get(&(tree.proof, name.clone())) != Some(summary);
        tree.stored.iter().filter(is_foreign).map(|part| part.0).collect()
    }

    /// What those take on disk.
    pub(super) fn foreign_bytes(&self, tree: &Tree) -> u64 {
        self.foreign(tree).into_iter().map(|name| StoredPart::new(self.store.folder(), &tree.proof, name).bytes()).sum()
    }

    /// Checks every stored part of `tree`. False if the run was stopped first.
    pub(super) fn check(&self, tree: &Tree, stop: &Stop) -> Result<bool> {
        if self.foreign(tree).is_empty() || lock(&self.checked).get(&tree.proof) == Some(&tree.stored) {
            return Ok(true);
        }
        match self.on_threads(|| check_parts(self.store.folder(), tree, stop))? {
            Ok(()) => _ = lock(&self.checked).insert(tree.proof, tree.stored.clone()),
            Err(_) if stop.is_raised() => return Ok(false),
            Err(damage) => return Err(self.store.damage(&tree.proof, damage)),
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Measure;

    #[test]
    fn checks_run_on_as_many_threads_as_were_asked_for() {
        let (folder, problem) = (tempfile::tempdir().unwrap(), crate::testing::problem(5, 2, Measure::Star));
        for threads in [1, 3] {
            let audit = Audit::new(Store::open(folder.path(), &problem, std::time::Duration::ZERO).unwrap(), threads);
            assert_eq!(audit.on_threads(rayon::current_num_threads).unwrap(), threads);
        }
    }
}
