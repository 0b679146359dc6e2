//! Keeps a certificate in step with the ladder.
//!
//! A lone run claims only what it has finished, and notes the rung it is on as pending. Shards
//! share one rung, the proof of optimality, and claim it from the start: the claim then fails
//! to verify, with the missing parts named, until every shard is done.

use std::path::Path;

use super::learning::Scope;
use super::plan::{Method, Plan};
use super::store::Store;
use crate::certificate::{Claim, Proof};
use crate::error::{Error, Result};
use crate::incumbent::Incumbent;
use crate::problem::Problem;
use crate::target::Target;

pub(crate) struct Recorder {
    pub(crate) store: Store,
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
    ) -> Result<Self> {
        Ok(Self { store: Store::open(folder, problem)?, parts, shard })
    }

    pub(super) fn is_shard(&self) -> bool {
        self.shard.is_some()
    }

    /// Writes the incumbent into the claim, if it is better than the witness there.
    pub(crate) fn save(&self, incumbent: &Incumbent) {
        self.store.keep_failure(self.store.update(&incumbent.best(), |_| {}));
    }

    /// Takes over the bound that the certificate has finished. Gives its unfinished proof, with
    /// the target and the parts that this run is to do. The first shard starts that proof at `top`.
    pub(super) fn resume(
        &self,
        incumbent: &Incumbent,
        plan: &Plan,
        top: Target,
    ) -> Result<Option<(Proof, Target, Vec<usize>)>> {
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
        self.store.update(&incumbent.best(), |claim| {
            let has_goal = |claim: &Claim| {
                [claim.proof, claim.pending].into_iter().flatten().any(|proof| proof.target >= top.units())
            };
            if goal.is_some() && !has_goal(claim) {
                (claim.proof, claim.pending, claim.lower_bound) = (goal, None, top.discrepancy(n));
            }
            proofs = [claim.proof, claim.pending];
        })?;
        for proof in proofs.into_iter().flatten() {
            let (mut missing, lowest) = self.store.survey(&proof)?;
            if missing.is_empty() {
                self.finish(incumbent, proof);
                continue;
            }
            missing.retain(|part| self.shard.is_none_or(|(index, shards)| part % shards == index));
            return Ok((!missing.is_empty()).then_some((proof, lowest, missing)));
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
    ) -> Option<Proof> {
        let proof = scope.proof(target, self.parts.unwrap_or(usual_parts));
        self.store
            .keep_failure(self.store.update(&incumbent.best(), |claim| claim.pending = Some(proof)))
            .map(|()| proof)
    }

    /// Claims the bound of `proof` and raises the incumbent's, if the folder holds all its parts.
    pub(super) fn finish(&self, incumbent: &Incumbent, proof: Proof) {
        let finish = || {
            let (missing, lowest) = self.store.survey(&proof)?;
            let bound = lowest.discrepancy(proof.n);
            self.store.update(&incumbent.best(), |claim| {
                if missing.is_empty() && (claim.proof == Some(proof) || claim.pending == Some(proof)) {
                    (claim.proof, claim.lower_bound) = (Some(proof), bound);
                    claim.pending.take_if(|pending| *pending == proof);
                }
            })?;
            if missing.is_empty() {
                // Another shard may have lowered the target by finding a better set.
                if let Some(points) = self.store.witness()? {
                    incumbent.offer(points, &mut crate::meter::Meter::new(&crate::meter::Stop::default(), 0));
                }
                incumbent.raise_lower_bound(bound);
            }
            Ok(())
        };
        self.store.keep_failure(finish());
    }
}
