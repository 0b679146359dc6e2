//! The rising targets that all provers work on together.
//!
//! A rung becomes a lower bound only when every one of its parts has been reported
//! refuted, so parts still in a thread's hands are never taken for a proof. A part
//! refuted at one target stays refuted when a better incumbent lowers that target.

use std::sync::Mutex;

use super::column::ColumnSearch;
use super::learning::Learning;
use super::model::ModelSearch;
use super::plan::{Method, Plan};
use super::{Engine, Model, Verdict};
use crate::incumbent::{Incumbent, lock};
use crate::problem::Problem;
use crate::target::Target;

/// One part of one rung.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    rung: usize,
    pub(super) method: Method,
    pub(super) target: Target,
    pub(super) part: usize,
}

struct Rung {
    method: Method,
    target: Target,
    parts: usize,
    claimed: usize,
    refuted: usize,
    work: u64,
}

struct State {
    /// Counts rungs, so that a late report on an abandoned one is ignored.
    number: usize,
    rung: Option<Rung>,
    plan: Plan,
}

pub(crate) struct Ladder {
    problem: Problem,
    tolerance: f64,
    /// The number of threads that climb it.
    threads: usize,
    state: Mutex<State>,
}

impl Ladder {
    pub(crate) fn new(problem: &Problem, engine: Engine, model: Model, tolerance: f64, threads: usize) -> Self {
        let state = State { number: 0, rung: None, plan: Plan::new(problem, engine, model) };
        Self { problem: problem.clone(), tolerance, threads, state: Mutex::new(state) }
    }

    /// Whether the current rung would prove the incumbent optimal.
    pub(crate) fn is_at_top(&self, incumbent: &Incumbent) -> bool {
        lock(&self.state).rung.as_ref().is_some_and(|rung| rung.target >= self.top(incumbent))
    }

    pub(super) fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The target whose refutation proves the incumbent optimal.
    fn top(&self, incumbent: &Incumbent) -> Target {
        Target::from_scaled((incumbent.discrepancy() - self.tolerance / 2.0) * self.problem.n() as f64)
    }

    /// The task to work on next: `held` if its rung still stands, with the target brought up to date.
    /// `None` while other threads finish the rung. `horizon` is the work that the caller can still expect to do.
    pub(super) fn claim(&self, held: Option<Task>, incumbent: &Incumbent, horizon: f64) -> Option<Task> {
        let state = &mut *lock(&self.state);
        if state.rung.is_none() {
            state.rung = self.next_rung(&state.plan, incumbent, horizon * self.threads as f64);
            state.number += 1;
        }
        let rung = state.rung.as_mut()?;
        rung.target = rung.target.min(self.top(incumbent));
        let part = match held {
            Some(task) if task.rung == state.number => task.part,
            _ if rung.claimed == rung.parts => return None,
            _ => {
                rung.claimed += 1;
                rung.claimed - 1
            }
        };
        Some(Task { rung: state.number, method: rung.method, target: rung.target, part })
    }

    pub(super) fn report(&self, task: Task, verdict: Verdict, work: u64, incumbent: &Incumbent) {
        let state = &mut *lock(&self.state);
        let Some(rung) = state.rung.as_mut().filter(|_| task.rung == state.number) else { return };
        rung.work += work;
        if verdict != Verdict::Paused && (verdict != Verdict::Refuted || rung.refuted + 1 == rung.parts) { trace!("{verdict:?} F={:.5} work {:.2} {:?}", rung.target.scaled(), rung.work as f64 / 1e9, rung.method); }
        let (scaled, is_top) = (rung.target.scaled(), rung.target >= self.top(incumbent));
        match verdict {
            Verdict::Paused if is_top || !state.plan.is_overdue(scaled, rung.work as f64) => return,
            Verdict::Paused => { trace!("overdue"); state.plan.overdue() },
            // These two say nothing about a target that has been lowered since.
            Verdict::TooLoose | Verdict::Failed if task.target != rung.target => {}
            Verdict::TooLoose => state.plan.too_loose(scaled, rung.method, is_top),
            Verdict::Failed => state.plan.failed(scaled),
            Verdict::Refuted => {
                rung.refuted += 1;
                if rung.refuted < rung.parts {
                    return;
                }
                incumbent.raise_lower_bound(rung.target.discrepancy(self.problem.n()));
                state.plan.refuted(scaled, rung.work as f64);
            }
        }
        state.rung = None;
    }

    fn next_rung(&self, plan: &Plan, incumbent: &Incumbent, work_left: f64) -> Option<Rung> {
        let top = self.top(incumbent);
        let target = Target::from_scaled(plan.target(incumbent.lower_bound() * self.problem.n() as f64, top.scaled(), work_left)?);
        let method = plan.method(target.scaled(), target >= top);
        let parts = match method {
            Method::Column => ColumnSearch::parts(self.problem.n()),
            Method::Model(_) => ModelSearch::PARTS,
            Method::Learning(scope) => Learning::parts(scope),
        };
        trace!("rung {:.5}", target.scaled());
        Some(Rung { method, target, parts, claimed: 0, refuted: 0, work: 0 })
    }
}
