//! What a run may believe of a certificate's folder: only what the verifier has checked, or the run wrote itself.

use std::collections::HashMap;
use std::sync::Mutex;

use rayon::prelude::*;

use crate::certificate::folder::Store;
use crate::certificate::{CLAIM, Proof};
use crate::error::Result;
use crate::meter::Stop;
use crate::problem::target::Target;
use crate::threads::lock;
use crate::verify::{check_bound, check_carry, check_part, check_witness};

pub(crate) struct Audit {
    pub(crate) store: Store,
    /// The target of each part that has been checked, or was written here.
    sound: Mutex<HashMap<(Proof, usize), i64>>,
}

impl Audit {
    pub(super) fn new(store: Store) -> Self {
        Self { store, sound: Mutex::default() }
    }

    /// Checks what the claim says about its witness, and that its bound is no more than its proof aims at.
    pub(super) fn check_claim(&self, stop: &Stop) -> Result<()> {
        let Some(claim) = self.store.claim()? else { return Ok(()) };
        let checked = check_witness(&claim, stop).and_then(|discrepancy| {
            check_bound(&claim, claim.proof.map_or(0, |proof| proof.target))?;
            claim.proof.iter().chain(&claim.pending).try_for_each(|proof| check_carry(proof, claim.n))?;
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
    pub(super) fn trust(&self, proof: Proof, part: usize, target: Target) {
        lock(&self.sound).insert((proof, part), target.ticks());
    }

    /// The parts that are not finished, and the lowest target of those that are, each of which has been checked.
    /// A part that a stopped run has not checked counts as unfinished.
    pub(super) fn survey(&self, proof: &Proof, stop: &Stop) -> Result<(Vec<usize>, Target)> {
        let mut absent = proof.missing_parts(self.store.folder());
        let is_new =
            |part: &usize| absent.binary_search(part).is_err() && !lock(&self.sound).contains_key(&(*proof, *part));
        let unchecked: Vec<usize> = (0..proof.parts).filter(is_new).collect();
        let check = |&part: &usize| (part, check_part(self.store.folder(), proof, part, stop));
        // The threads of a run may all be waiting for this one, so these are rayon's own.
        let checked: Vec<_> =
            std::thread::scope(|scope| scope.spawn(|| unchecked.par_iter().map(check).collect()).join())
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        for (part, result) in checked {
            match result {
                Ok(target) => self.trust(*proof, part, Target::from_ticks(target)),
                Err(_) if stop.is_raised() => absent.push(part),
                Err(reason) => {
                    let folder = proof.part_folder(self.store.folder(), part);
                    let advice = format!("remove {} to prove it again", folder.display());
                    return Err(self.store.refusal(format!("part {} is damaged: {reason}: {advice}", part + 1)));
                }
            }
        }
        let sound = lock(&self.sound);
        let targets = (0..proof.parts).filter_map(|part| sound.get(&(*proof, part)).copied());
        Ok((absent, Target::from_ticks(targets.fold(proof.target, i64::min))))
    }
}
