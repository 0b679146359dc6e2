//! What a run may believe of a certificate's folder: only what the verifier has checked, or the run wrote itself.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::certificate::folder::Store;
use crate::certificate::tree::{Summary, Tree};
use crate::certificate::{CLAIM, Name, Proof};
use crate::error::Result;
use crate::meter::Stop;
use crate::threads::lock;
use crate::verify::{check_bound, check_carry, check_parts, check_witness};

pub(crate) struct Audit {
    pub(crate) store: Store,
    /// Each part that has been checked, or was written here.
    sound: Mutex<HashMap<(Proof, Name), Summary>>,
}

impl Audit {
    pub(in crate::prove) fn new(store: Store) -> Self {
        Self { store, sound: Mutex::default() }
    }

    /// Checks what the claim says about its witness, and that its bound is no more than its proof aims at.
    pub(in crate::prove) fn check_claim(&self, stop: &Stop) -> Result<()> {
        let Some(claim) = self.store.claim()? else { return Ok(()) };
        let checked = check_witness(&claim, stop).and_then(|discrepancy| {
            check_bound(&claim, claim.proof.map_or(0, |proof| proof.target))?;
            claim.proofs().try_for_each(|proof| check_carry(&proof, claim.n))?;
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

    /// Notes a part that this process has written.
    pub(in crate::prove) fn trust(&self, proof: Proof, name: Name, summary: Summary) {
        lock(&self.sound).insert((proof, name), summary);
    }

    pub(in crate::prove) fn unchecked<'a>(&self, tree: &'a Tree) -> Vec<&'a Name> {
        let sound = lock(&self.sound);
        let is_new = |&(name, summary): &(&Name, &Summary)| sound.get(&(tree.proof, name.clone())) != Some(summary);
        tree.stored.iter().filter(is_new).map(|part| part.0).collect()
    }

    /// Checks every stored part of `tree`. False if the run was stopped first.
    pub(in crate::prove) fn check(&self, tree: &Tree, stop: &Stop) -> Result<bool> {
        let unchecked = self.unchecked(tree);
        if unchecked.is_empty() {
            return Ok(true);
        }
        // The threads of a run may all be waiting for this one, so these are rayon's own.
        let check = || check_parts(self.store.folder(), tree, &unchecked, stop);
        match std::thread::scope(|scope| scope.spawn(check).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        {
            Ok(()) => {
                unchecked.into_iter().for_each(|name| self.trust(tree.proof, name.clone(), tree.stored[name].clone()))
            }
            Err(_) if stop.is_raised() => return Ok(false),
            Err(damage) => return Err(self.store.damage(&tree.proof, damage)),
        }
        Ok(true)
    }
}
