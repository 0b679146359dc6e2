//! Keeps a certificate in step with the ladder.
//!
//! A lone run claims only what it has finished, and notes the rung it is on as pending. Shards
//! share one rung, the proof of optimality, and name it from the start without its bound: the claim
//! then fails to verify, with the missing parts named, until every shard is done.

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use super::audit::Audit;
use super::closed_form::certified_bound;
use super::learning::Scope;
use super::plan::{Method, Plan};
use crate::certificate::folder::Store;
use crate::certificate::{Claim, Proof};
use crate::error::{Error, Result};
use crate::incumbent::{Candidate, Incumbent};
use crate::meter::{Meter, Stop};
use crate::problem::Problem;
use crate::problem::target::Target;
use crate::threads::lock;

/// What is left to do of a stored proof.
pub(super) struct Unfinished {
    pub(super) proof: Proof,
    pub(super) target: Target,
    pub(super) parts: Vec<usize>,
    /// Whether the claim fails to verify until they are done.
    pub(super) is_owed: bool,
}

pub(crate) struct Recorder {
    pub(super) audit: Audit,
    /// The parts of each new proof, if the caller chose.
    parts: Option<usize>,
    /// This shard's index from 0, and the number of shards.
    shard: Option<(usize, usize)>,
    /// The rungs that were begun beside a pending proof, and that the claim does not name yet.
    unnamed: Mutex<Vec<Proof>>,
    /// Every rung that this run has begun.
    begun: Mutex<Vec<Proof>>,
}

impl Recorder {
    pub(crate) fn open(
        folder: &Path,
        problem: &Problem,
        parts: Option<usize>,
        shard: Option<(usize, usize)>,
        patience: Duration,
    ) -> Result<Self> {
        Ok(Self {
            audit: Audit::new(Store::open(folder, problem, patience)?),
            parts,
            shard,
            unnamed: Mutex::default(),
            begun: Mutex::default(),
        })
    }

    pub(crate) fn store(&self) -> &Store {
        &self.audit.store
    }

    pub(super) fn is_shard(&self) -> bool {
        self.shard.is_some()
    }

    /// Writes the run's last set into the claim if it is better than the witness there, and removes what was left unfinished.
    pub(crate) fn close(&self, best: &Candidate, stop: &Stop) {
        let folder = |proof: &Proof| proof.folder(self.store().folder());
        self.store().keep_failure(self.store().update(best.witness(), stop, |claim| {
            let named: Vec<_> = claim.proof.iter().chain(&claim.pending).map(folder).collect();
            for left in lock(&self.begun).iter().map(folder).filter(|left| !named.contains(left)) {
                // What cannot be removed only takes up room.
                let _ = std::fs::remove_dir_all(left);
            }
        }));
    }

    /// Takes over the bound that the certificate has finished. Gives its unfinished proof, with
    /// the target and the parts that this run is to do. The first shard starts that proof at `top`.
    pub(super) fn resume(
        &self,
        incumbent: &Incumbent,
        plan: Option<&Plan>,
        top: Target,
        stop: &Stop,
    ) -> Result<Option<Unfinished>> {
        self.audit.check_claim(stop)?;
        let n = incumbent.problem().n();
        let (mut goal, peeled) = (None, certified_bound(incumbent.problem()));
        if let (Some((_, shards)), Some(Method::Learning(scope))) =
            (self.shard, plan.map(|plan| plan.method(top.scaled(), true)))
        {
            if scope.side() <= n || scope.dim() < incumbent.problem().dim() {
                return Err(Error::TooLarge(format!(
                    "shards prove optimality, and n = {n} is past the limit for that"
                )));
            }
            goal = Some(scope.proof(top, self.parts.unwrap_or(shards)));
        }
        let mut proofs = [None; 2];
        self.store().update(incumbent.best().witness(), stop, |claim| {
            let has_goal = |claim: &Claim| {
                [claim.proof, claim.pending].into_iter().flatten().any(|proof| proof.target >= top.ticks())
            };
            if goal.is_some() && !has_goal(claim) {
                (claim.proof, claim.pending, claim.lower_bound) = (goal, None, peeled);
            }
            claim.lower_bound = claim.lower_bound.max(peeled);
            proofs = [claim.proof, claim.pending];
        })?;
        for proof in proofs.into_iter().flatten() {
            let (mut missing, lowest) = self.audit.survey(&proof, stop)?;
            if missing.is_empty() {
                self.finish(incumbent, proof, stop);
                continue;
            }
            missing.retain(|part| self.shard.is_none_or(|(index, shards)| part % shards == index));
            let is_owed = self.is_shard() || proofs[0] == Some(proof);
            return Ok((!missing.is_empty()).then_some(Unfinished { proof, target: lowest, parts: missing, is_owed }));
        }
        Ok(None)
    }

    /// Notes a new rung as pending, unless it is `beside` one. `None` if that cannot be written.
    pub(super) fn begin(
        &self,
        incumbent: &Incumbent,
        scope: Scope,
        target: Target,
        (usual_parts, beside): (usize, bool),
        stop: &Stop,
    ) -> Option<Proof> {
        let proof = scope.proof(target, self.parts.unwrap_or(usual_parts));
        lock(&self.begun).push(proof);
        if beside {
            // A killed run may have left parts of another split here.
            let _ = std::fs::remove_dir_all(proof.folder(self.store().folder()));
            lock(&self.unnamed).push(proof);
            return Some(proof);
        }
        self.store()
            .keep_failure(self.store().update(incumbent.best().witness(), stop, |claim| claim.pending = Some(proof)))
            .map(|()| proof)
    }

    /// Claims the bound of `proof` and raises the incumbent's, if the folder holds all its parts.
    pub(super) fn finish(&self, incumbent: &Incumbent, proof: Proof, stop: &Stop) {
        let finish = || {
            // Taking the lock first shows the parts of every shard that has finished before this one.
            self.store().update(incumbent.best().witness(), stop, |_| {})?;
            let (missing, lowest) = self.audit.survey(&proof, stop)?;
            let bound = lowest.discrepancy(incumbent.problem().n());
            let is_unnamed = lock(&self.unnamed).contains(&proof);
            self.store().update(incumbent.best().witness(), stop, |claim| {
                let is_named = claim.proof == Some(proof) || claim.pending == Some(proof);
                if missing.is_empty() && (is_named || (is_unnamed && bound > claim.lower_bound)) {
                    (claim.proof, claim.lower_bound) = (Some(proof), bound.max(certified_bound(incumbent.problem())));
                    lock(&self.unnamed).retain(|other| *other != proof);
                    claim.pending.take_if(|pending| *pending == proof);
                }
            })?;
            if missing.is_empty() {
                // Another shard may have lowered the target by finding a better set.
                if let Some(points) = self.store().witness()? {
                    incumbent.offer(points, &mut Meter::new(&Stop::default(), 0));
                }
                incumbent.raise_lower_bound(bound);
            }
            Ok(())
        };
        self.store().keep_failure(finish());
    }
}
