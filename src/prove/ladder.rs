//! The rising targets that all provers work on together.
//!
//! A rung becomes a lower bound only when every one of its parts has been reported
//! refuted, so parts still in a thread's hands are never taken for a proof. A part
//! refuted at one target stays refuted when a better incumbent lowers that target.

use std::sync::Mutex;

use super::Verdict;
use super::column::ColumnSearch;
use super::learning::{Exchange, Learning, Scope};
use super::model::ModelSearch;
use super::plan::{Method, Plan};
use super::recorder::{Recorder, Unfinished};
use crate::certificate::Proof;
use crate::error::Result;
use crate::incumbent::Incumbent;
use crate::meter::Stop;
use crate::problem::target::Target;
use crate::threads::lock;

/// One part of one rung.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    rung: usize,
    pub(super) method: Method,
    pub(super) target: Target,
    pub(super) part: usize,
    /// The proof that the part is recorded in, if there is a certificate.
    pub(super) proof: Option<Proof>,
}

struct Rung {
    method: Method,
    target: Target,
    proof: Option<Proof>,
    /// The parts that no thread has taken, last first.
    free: Vec<usize>,
    /// The parts that are not refuted yet, taken or not.
    open: usize,
    work: u64,
}

impl Rung {
    fn new(method: Method, target: Target, proof: Option<Proof>, mut parts: Vec<usize>) -> Self {
        parts.reverse();
        Self { method, target, proof, open: parts.len(), free: parts, work: 0 }
    }
}

struct State {
    /// Counts rungs, so that a late report on an abandoned one is ignored.
    number: usize,
    rung: Option<Rung>,
    /// Whether the certificate fails to verify until this rung is done.
    is_owed: bool,
    /// `None` if no engine bounds the measure.
    plan: Option<Plan>,
}

pub(crate) struct Ladder<'a> {
    incumbent: &'a Incumbent,
    tolerance: f64,
    /// The number of threads that climb it.
    threads: usize,
    recorder: Option<&'a Recorder>,
    stop: &'a Stop,
    state: Mutex<State>,
    pub(super) exchange: Exchange,
}

impl<'a> Ladder<'a> {
    pub(crate) fn new(
        incumbent: &'a Incumbent,
        plan: Option<Plan>,
        tolerance: f64,
        threads: usize,
        recorder: Option<&'a Recorder>,
        stop: &'a Stop,
    ) -> Self {
        let state = Mutex::new(State { number: 0, rung: None, is_owed: false, plan });
        Self { incumbent, tolerance, threads, recorder, stop, state, exchange: Exchange::default() }
    }

    /// Checks what the certificate holds, if there is one, and carries on from it.
    pub(crate) fn resume(&self) -> Result<()> {
        let Some(recorder) = self.recorder else { return Ok(()) };
        let state = &mut *lock(&self.state);
        let Some(plan) = &state.plan else { return Ok(()) };
        if let Some(Unfinished { proof, target, parts, is_owed }) =
            recorder.resume(self.incumbent, plan, self.top(), self.stop)?
        {
            state.rung = Some(Rung::new(Method::Learning(Scope::of(&proof)), target, Some(proof), parts));
            state.is_owed = is_owed;
        }
        Ok(())
    }

    /// Whether the certificate needs parts from this run, however close the bound is.
    pub(crate) fn owes_parts(&self) -> bool {
        lock(&self.state).is_owed
    }

    pub(super) fn recorder(&self) -> Option<&'a Recorder> {
        self.recorder
    }

    /// Whether the current rung would prove the incumbent optimal.
    pub(crate) fn is_at_top(&self) -> bool {
        lock(&self.state).rung.as_ref().is_some_and(|rung| rung.target >= self.top())
    }

    /// Whether this is a shard with none of its parts left to do.
    pub(crate) fn is_shard_done(&self) -> bool {
        self.recorder.is_some_and(Recorder::is_shard) && lock(&self.state).rung.is_none()
    }

    /// The target whose refutation proves the incumbent optimal.
    fn top(&self) -> Target {
        let n = self.incumbent.problem().n() as f64;
        Target::from_scaled((self.incumbent.discrepancy() - self.tolerance / 2.0) * n).max(Target::TRIVIAL)
    }

    /// The task to work on next: `held` if its rung still stands, with the target brought up to date.
    /// `None` while other threads finish the rung. `horizon` is the work that the caller can still expect to do.
    pub(super) fn claim(&self, held: Option<Task>, horizon: f64) -> Option<Task> {
        let state = &mut *lock(&self.state);
        if state.rung.is_none() && !self.recorder.is_some_and(Recorder::is_shard) {
            state.rung = self.next_rung(state.plan.as_ref()?, horizon * self.threads as f64);
            state.number += 1;
        }
        let rung = state.rung.as_mut()?;
        rung.target = rung.target.min(self.top());
        let part = held.filter(|task| task.rung == state.number).map(|task| task.part).or_else(|| rung.free.pop())?;
        Some(Task { rung: state.number, method: rung.method, target: rung.target, part, proof: rung.proof })
    }

    pub(super) fn report(&self, task: Task, verdict: Verdict, work: u64) {
        let state = &mut *lock(&self.state);
        let Some((rung, plan)) = state.rung.as_mut().filter(|_| task.rung == state.number).zip(state.plan.as_mut())
        else {
            return;
        };
        rung.work += work;
        let (scaled, is_top) = (rung.target.scaled(), rung.target >= self.top());
        match verdict {
            Verdict::Paused if is_top || state.is_owed || !plan.is_overdue(scaled, rung.work as f64) => return,
            Verdict::Paused => plan.overdue(),
            // These two say nothing about a target that has been lowered since, so the part is tried again.
            Verdict::TooLoose | Verdict::Failed if task.target != rung.target => return rung.free.push(task.part),
            Verdict::TooLoose => plan.too_loose(scaled, rung.method, is_top),
            Verdict::Failed => plan.failed(scaled),
            Verdict::Refuted => {
                rung.open -= 1;
                if rung.open > 0 {
                    return;
                }
                match self.recorder.zip(rung.proof) {
                    Some((recorder, proof)) => recorder.finish(self.incumbent, proof, self.stop),
                    None => self.incumbent.raise_lower_bound(rung.target.discrepancy(self.incumbent.problem().n())),
                }
                plan.refuted(scaled, rung.work as f64);
            }
        }
        (state.rung, state.is_owed) = (None, false);
    }

    fn next_rung(&self, plan: &Plan, work_left: f64) -> Option<Rung> {
        let (n, top) = (self.incumbent.problem().n(), self.top());
        let target =
            Target::from_scaled(plan.target(self.incumbent.lower_bound() * n as f64, top.scaled(), work_left)?);
        let method = plan.method(target.scaled(), target >= top);
        let (proof, parts) = match (method, self.recorder) {
            (Method::Learning(scope), Some(recorder)) => {
                let proof = recorder.begin(
                    self.incumbent,
                    scope,
                    target,
                    plan.parts(target.scaled(), self.threads),
                    self.stop,
                )?;
                (Some(proof), proof.parts)
            }
            (Method::Learning(scope), None) => (None, Learning::parts(scope)),
            (Method::Column, _) => (None, ColumnSearch::parts(n)),
            (Method::Model(..), _) => (None, ModelSearch::PARTS),
        };
        Some(Rung::new(method, target, proof, (0..parts).collect()))
    }
}
