//! Keeps a certificate in step with the ladder.
//!
//! A lone run claims only what it has finished, and notes the rung it is on as pending. Shards
//! share one rung, the proof of optimality, and name it from the start without its bound: the claim
//! then fails to verify, with the missing parts named, until every shard is done.

use std::path::Path;
use std::time::Duration;

use super::audit::Audit;
use super::learning::Scope;
use super::plan::{Method, Plan};
use crate::certificate::folder::Store;
use crate::certificate::{Claim, Proof};
use crate::error::{Error, Result};
use crate::incumbent::Incumbent;
use crate::meter::{Meter, Stop};
use crate::problem::Problem;
use crate::problem::target::Target;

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
}

impl Recorder {
    pub(crate) fn open(
        folder: &Path,
        problem: &Problem,
        parts: Option<usize>,
        shard: Option<(usize, usize)>,
        patience: Duration,
    ) -> Result<Self> {
        Ok(Self { audit: Audit::new(Store::open(folder, problem, patience)?), parts, shard })
    }

    pub(crate) fn store(&self) -> &Store {
        &self.audit.store
    }

    pub(super) fn is_shard(&self) -> bool {
        self.shard.is_some()
    }

    /// Writes the incumbent into the claim, if it is better than the witness there.
    pub(crate) fn save(&self, incumbent: &Incumbent, stop: &Stop) {
        self.store().keep_failure(self.store().update(incumbent.best().witness(), stop, |_| {}));
    }

    /// Takes over the bound that the certificate has finished. Gives its unfinished proof, with
    /// the target and the parts that this run is to do. The first shard starts that proof at `top`.
    pub(super) fn resume(
        &self,
        incumbent: &Incumbent,
        plan: &Plan,
        top: Target,
        stop: &Stop,
    ) -> Result<Option<Unfinished>> {
        self.audit.check_claim(stop)?;
        let n = incumbent.problem().n();
        let mut goal = None;
        if let (Some((_, shards)), Method::Learning(scope)) = (self.shard, plan.method(top.scaled(), true)) {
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
                (claim.proof, claim.pending, claim.lower_bound) = (goal, None, Target::TRIVIAL.discrepancy(n));
            }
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

    /// Notes a new rung as pending. `None` if that cannot be written.
    pub(super) fn begin(
        &self,
        incumbent: &Incumbent,
        scope: Scope,
        target: Target,
        usual_parts: usize,
        stop: &Stop,
    ) -> Option<Proof> {
        let proof = scope.proof(target, self.parts.unwrap_or(usual_parts));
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
            let bound = lowest.discrepancy(proof.n);
            self.store().update(incumbent.best().witness(), stop, |claim| {
                if missing.is_empty() && (claim.proof == Some(proof) || claim.pending == Some(proof)) {
                    (claim.proof, claim.lower_bound) = (Some(proof), bound);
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
