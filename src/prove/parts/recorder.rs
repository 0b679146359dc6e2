//! Keeps a certificate in step with the ladder.
//!
//! A lone run claims only what it has finished, and notes the rung it is on as pending. Shards
//! share one rung, the proof of optimality, and name it from the start without its bound: the claim
//! then fails to verify, with the missing parts named, until its tree is complete. If the folder has a finished proof,
//! theirs is pending instead, and takes that one's place only once it is whole and checked.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::audit::Audit;
use super::board::Board;
use crate::base::error::{Error, Result};
use crate::base::meter::{Meter, Stop};
use crate::base::threads::lock;
use crate::incumbent::{CubeIncumbent, Solution};
use crate::problem::Cube;
use crate::problem::target::Target;
use crate::prove::bounds::closed_form::certified_bound;
use crate::prove::exact;
use crate::prove::folder::locks::{Lock, forget_dead_workers};
use crate::prove::folder::store::Store;
use crate::prove::folder::upkeep::{pruned_tree, sweep};
use crate::prove::ladder::plan::{Method, Plan};
use crate::prove::learning::Scope;
use stardisc_checker::format::tree::Tree;
use stardisc_checker::format::{Claim, Name, Proof};

/// A shard checks a tree if the others' parts take no more than this. If every shard checked a long proof, that would
/// cost more than the proof.
const BYTES_WORTH_CHECKING: f64 = 4e5;
/// It checks this much more for each unit of its own work. What parts say of their work is not believed.
const BYTES_PER_WORK: f64 = 5e-4;

/// The name of no part, whose lock stands for checking a whole tree.
static CHECK: Name = Name { root: 0, answers: String::new() };

/// A stored proof that has open parts.
pub(in crate::prove) struct Unfinished {
    pub(in crate::prove) tree: Tree,
    /// Whether the claim fails to verify until they are done.
    pub(in crate::prove) is_owed: bool,
}

pub(crate) struct Recorder {
    pub(in crate::prove) audit: Audit,
    /// The roots of each new proof.
    roots: usize,
    /// The number of shards, if this is one.
    shards: Option<usize>,
    /// Whether it is there for the proof of optimality alone, as a shard and an executor's caller are.
    aims_at_top: bool,
    /// Every rung that this run has begun, and whether that was beside a pending one, so that the claim does not name
    /// it.
    begun: Mutex<Vec<(Proof, bool)>>,
    _alive: Option<Lock>,
}

impl Recorder {
    pub(crate) fn open(
        folder: &Path,
        problem: &Cube,
        roots: Option<usize>,
        shards: Option<usize>,
        threads: usize,
        patience: Duration,
    ) -> Result<Self> {
        let store = Store::open(folder, problem, patience)?;
        // Where locks fail, the first change of the claim says so.
        let alive = Lock::worker(folder).ok().flatten();
        Ok(Self {
            audit: Audit::new(store, threads),
            roots: roots.unwrap_or(1),
            shards,
            aims_at_top: shards.is_some(),
            begun: Mutex::default(),
            _alive: alive,
        })
    }

    pub(crate) fn aiming_at_optimality(self) -> Self {
        Self { aims_at_top: true, ..self }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.audit.store
    }

    pub(in crate::prove) fn is_shard(&self) -> bool {
        self.shards.is_some()
    }

    pub(in crate::prove) fn shards(&self) -> usize {
        self.shards.unwrap_or(1)
    }

    pub(in crate::prove) fn board(&self, tree: Tree) -> Board<'_> {
        Board::Folder { store: self.store(), tree, taken: Vec::new(), freshened: self.is_shard().then(Instant::now) }
    }

    /// Writes the run's last set into the claim if it is better than the witness there, and removes what was left
    /// unfinished.
    pub(crate) fn close(&self, best: &Solution, incumbent: &CubeIncumbent, stop: &Stop) {
        let store = self.store();
        let peeled = incumbent.proven().filter(|optimum| incumbent.problem().dim() == 1 || exact::is_peeled(optimum));
        store.keep_failure(store.update(best.witness(), stop, |claim| {
            claim.exact = claim.exact.take().or_else(|| peeled.cloned());
            store.discard(lock(&self.begun).iter().map(|rung| rung.0), claim)
        }));
    }

    /// The tree of `proof`, whose folder is made if it is new.
    fn tree(&self, proof: Proof) -> Result<Tree> {
        let store = self.store();
        std::fs::create_dir_all(proof.folder(store.folder())).map_err(|cause| store.io(cause))?;
        pruned_tree(store.folder(), proof).map_err(|damage| store.damage(&proof, damage))
    }

    /// Takes over the bound that the certificate has finished, and gives its unfinished proof.
    /// The first shard starts that proof.
    pub(in crate::prove) fn resume(
        &self,
        incumbent: &CubeIncumbent,
        plan: Option<&Plan>,
        stop: &Stop,
    ) -> Result<Option<Unfinished>> {
        self.audit.check_claim(stop)?;
        let goal = plan.map_or(Ok(None), |plan| self.goal(incumbent, plan))?;
        let peeled = certified_bound(incumbent.problem());
        let (store, near_top) = (self.store(), incumbent.near_top());
        let is_short = |proof: Proof| goal.is_some() && proof.target < near_top.ticks();
        let whole = |proof: Proof| Tree::read(store.folder(), proof).ok().filter(|tree| tree.open.is_empty());
        // A run may have been killed between the last part of a proof and its claim.
        if let Some(tree) =
            store.claim()?.and_then(|claim| claim.pending).filter(|&proof| is_short(proof)).and_then(whole)
        {
            self.finish(incumbent, &tree, f64::INFINITY, stop);
        }
        let (mut proofs, mut claimed) = (Vec::new(), None);
        store.update(incumbent.best().witness(), stop, |claim| {
            if goal.is_some() && claim.proofs().all(is_short) {
                match !self.is_shard() || (claim.proof.is_some() && claim.lower_bound > peeled) {
                    true => claim.pending = goal,
                    false => (claim.proof, claim.pending) = (goal, None),
                }
            }
            claim.lower_bound = claim.lower_bound.max(peeled);
            (proofs, claimed) = (claim.proofs().filter(|&proof| !is_short(proof)).collect(), claim.proof);
        })?;
        for proof in proofs {
            let tree = self.tree(proof)?;
            // Damage is better found before more is built on it, but a shard leaves that to `verify`.
            if tree.open.is_empty() || !self.is_shard() {
                self.audit.check(&tree, stop)?;
            }
            if !tree.open.is_empty() {
                return Ok(Some(Unfinished { tree, is_owed: self.is_shard() || claimed == Some(proof) }));
            }
            self.finish(incumbent, &tree, f64::INFINITY, stop);
        }
        plan.map_or(Ok(None), |plan| self.further_proof(incumbent, plan, stop))
    }

    /// The proof of optimality, if this run is there for that alone.
    fn goal(&self, incumbent: &CubeIncumbent, plan: &Plan) -> Result<Option<Proof>> {
        let (top, n) = (incumbent.top(), incumbent.problem().n());
        match plan.method(top.scaled(), true) {
            Method::Learning(scope) if self.aims_at_top && scope.is_whole(incumbent.problem()) => {
                Ok(Some(scope.proof(top, self.roots)))
            }
            _ if self.aims_at_top => Err(Error::TooLarge(format!(
                "shards and executors prove optimality, and n = {n} is past the limit for that"
            ))),
            _ => Ok(None),
        }
    }

    /// Gives such a run a further proof, if the claim's finished one has a wider tolerance than it wants.
    pub(in crate::prove) fn further_proof(
        &self,
        incumbent: &CubeIncumbent,
        plan: &Plan,
        stop: &Stop,
    ) -> Result<Option<Unfinished>> {
        let Some(goal) = self.goal(incumbent, plan)? else { return Ok(None) };
        let (store, mut pending) = (self.store(), None);
        let least = match exact::lacks_optimum(incumbent) {
            true => goal.target,
            false => Target::from_scaled((incumbent.discrepancy() - incumbent.aim.tolerance) * goal.n as f64).ticks(),
        };
        let is_short = |proof: Proof| {
            Tree::read(store.folder(), proof).is_ok_and(|tree| tree.open.is_empty() && tree.target < least)
        };
        store.update(incumbent.best().witness(), stop, |claim| {
            if claim.exact.is_none() && claim.proof.is_some_and(is_short) {
                pending = Some(*claim.pending.insert(claim.pending.unwrap_or_else(|| beside_finished(goal, claim))));
            }
        })?;
        let tree = pending.map(|proof| self.tree(proof)).transpose()?.filter(|tree| !tree.open.is_empty());
        Ok(tree.map(|tree| Unfinished { tree, is_owed: self.is_shard() }))
    }

    /// Notes a new rung as pending, unless it is `beside` one. `None` if that cannot be written.
    pub(in crate::prove) fn begin(
        &self,
        incumbent: &CubeIncumbent,
        scope: Scope,
        target: Target,
        beside: bool,
        stop: &Stop,
    ) -> Option<Tree> {
        let (store, mut proof) = (self.store(), scope.proof(target, self.roots));
        // A rung that failed has ended with its parts still stored, and a new one would displace them.
        if store.has_failed() {
            return None;
        }
        let noted = store.update(incumbent.best().witness(), stop, |claim| {
            proof = beside_finished(proof, claim);
            lock(&self.begun).push((proof, beside));
            // A killed run may have left parts of another relaxation there.
            store.discard([proof].into_iter(), claim);
            claim.pending = if beside { claim.pending } else { Some(proof) };
        });
        store.keep_failure(noted.and_then(|()| self.tree(proof)))
    }

    /// Makes the complete `tree` the claim's proof. If its parts are checked too, that raises the bounds of the claim
    /// and of the incumbent. `work` is what this run has done of it.
    pub(in crate::prove) fn finish(&self, incumbent: &CubeIncumbent, tree: &Tree, work: f64, stop: &Stop) {
        let (store, proof) = (self.store(), tree.proof);
        let finish = || {
            let is_costly =
                self.is_shard() && self.audit.foreign_bytes(tree) as f64 > BYTES_WORTH_CHECKING + BYTES_PER_WORK * work;
            // A finished proof gives way only to one that is checked. The first shard to take the lock does that for
            // all.
            let displaces = store.claim()?.and_then(|claim| claim.proof).is_some_and(|claimed| claimed != proof);
            let checking = (is_costly && displaces).then(|| Lock::part(&proof.folder(store.folder()), &CHECK));
            let checking = checking.transpose().map_err(|cause| store.io(cause))?;
            if matches!(checking, Some(None)) {
                return Ok(());
            }
            let is_skipped = is_costly && !displaces;
            let is_checked = !is_skipped && self.audit.check(tree, stop)?;
            let refuted = tree.refuted();
            let proven = exact::optimum(&refuted, incumbent);
            let to_the_tick = Target::from_ticks(refuted.ticks()).discrepancy(incumbent.problem().n());
            let bound = proven.as_ref().map_or(to_the_tick, |proven| proven.lower_bound);
            let is_beside = lock(&self.begun).contains(&(proof, true));
            store.update(incumbent.best().witness(), stop, |claim| {
                let is_ours = is_beside || claim.proofs().any(|named| named == proof);
                let is_higher = (proven.is_some(), bound) > (claim.exact.is_some(), claim.lower_bound)
                    || (!is_beside && !displaces);
                if (is_checked || is_skipped) && is_ours {
                    if is_higher {
                        let claimed = if is_checked { bound } else { bound.min(claim.lower_bound) };
                        (claim.proof, claim.lower_bound) =
                            (Some(proof), claimed.max(certified_bound(incumbent.problem())));
                        let optimum = proven.as_ref().map(|proven| proven.optimum.clone());
                        claim.exact = optimum.or_else(|| claim.exact.take().filter(exact::is_peeled));
                    }
                    claim.pending.take_if(|pending| *pending == proof);
                }
            })?;
            sweep(store.folder(), tree);
            forget_dead_workers(store.folder());
            // Another shard may have lowered the target by finding a better set.
            if let Some(points) = store.witness()? {
                incumbent.offer(points, &mut Meter::new(&Stop::default(), 0));
            }
            if is_checked {
                incumbent.raise_lower_bound(bound);
                proven.into_iter().for_each(|proven| incumbent.accept(proven));
            }
            Ok(())
        };
        store.keep_failure(finish());
    }
}

/// `proof`, or the same with a target that is a tick higher if its folder would be that of the claim's.
fn beside_finished(proof: Proof, claim: &Claim) -> Proof {
    let is_taken = claim.proof.is_some_and(|claimed| (claimed.target, claimed.first) == (proof.target, proof.first));
    Proof { target: proof.target + i64::from(is_taken), ..proof }
}
