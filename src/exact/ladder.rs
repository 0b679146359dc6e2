//! The rising targets that all provers work on together.
//!
//! A rung becomes a lower bound only when every one of its parts has been reported
//! refuted, so parts still in a thread's hands are never taken for a proof. A part
//! refuted at one target stays refuted when a better incumbent lowers that target.

use std::sync::Mutex;

use super::column::ColumnSearch;
use super::learning::{Learning, Scope};
use super::{Engine, Verdict};
use crate::incumbent::{Incumbent, lock};
use crate::target::Target;

/// An engine and its relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Column,
    Learning(Scope),
}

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

#[derive(Default)]
struct State {
    /// Counts rungs, so that a late report on an abandoned one is ignored.
    number: usize,
    rung: Option<Rung>,
    /// The scaled target and the work of each finished rung.
    climbed: Vec<(f64, f64)>,
    widening: usize,
    /// A scaled target at which a solver failed.
    failed_at: Option<f64>,
}

pub(crate) struct Ladder {
    n: usize,
    dim: usize,
    engine: Engine,
    tolerance: f64,
    state: Mutex<State>,
}

impl Ladder {
    pub(crate) fn new(n: usize, dim: usize, engine: Engine, tolerance: f64) -> Self {
        Self { n, dim, engine, tolerance, state: Mutex::default() }
    }

    pub(super) fn n(&self) -> usize {
        self.n
    }

    /// The target whose refutation proves the incumbent optimal.
    fn top(&self, incumbent: &Incumbent) -> Target {
        Target::from_scaled((incumbent.discrepancy() - self.tolerance / 2.0) * self.n as f64)
    }

    /// The task to work on next: `held` if its rung still stands, with the target brought up to date.
    /// `None` while other threads finish the rung. `work_left` is what provers can still expect to do.
    pub(super) fn claim(&self, held: Option<Task>, incumbent: &Incumbent, work_left: f64) -> Option<Task> {
        let state = &mut *lock(&self.state);
        if state.rung.is_none() {
            state.rung = self.next_rung(state, incumbent, work_left);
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
        if verdict != Verdict::Paused && (verdict != Verdict::Refuted || rung.refuted + 1 == rung.parts) { trace!("{verdict:?} F={:.5} work {:.2} {:?} learned {}", rung.target.scaled(), rung.work as f64 / 1e9, rung.method, super::learning::LEARNED.load(std::sync::atomic::Ordering::Relaxed)); }
        match verdict {
            Verdict::Paused => return,
            Verdict::TooLoose => state.widening += 1,
            Verdict::Failed => state.failed_at = Some(task.target.scaled()),
            Verdict::Refuted => {
                rung.refuted += 1;
                if rung.refuted < rung.parts {
                    return;
                }
                incumbent.raise_lower_bound(rung.target.discrepancy(self.n));
                state.climbed.push((rung.target.scaled(), rung.work as f64));
                if tune!("RUNG", 0) > 0.0 { std::process::exit(0) }
            }
        }
        state.rung = None;
    }

    fn next_rung(&self, state: &State, incumbent: &Incumbent, _work_left: f64) -> Option<Rung> {
        let proven = incumbent.lower_bound() * self.n as f64;
        let top = self.top(incumbent);
        let mut target = top;
        if tune!("RUNG", 0) > 0.0 { target = Target::from_scaled(tune!("RUNG", 0)); }
        let _ = proven;
        let method = match self.engine {
            Engine::Column => Method::Column,
            _ if tune!("CORNER", 0) > 0.0 => Method::Learning(Scope::corner(self.n, self.dim, state.widening)),
            _ => Method::Learning(Scope::whole(self.n, self.dim)),
        };
        let parts = match method {
            Method::Column => ColumnSearch::parts(self.n),
            Method::Learning(scope) => Learning::parts(scope),
        };
        trace!("rung {:.5}", target.scaled());
        Some(Rung { method, target, parts, claimed: 0, refuted: 0, work: 0 })
    }
}
