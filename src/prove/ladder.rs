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
use super::track::{Progress, Rung, Task, Track};
use crate::error::Result;
use crate::incumbent::Incumbent;
use crate::meter::Stop;
use crate::problem::target::Target;
use crate::threads::lock;

/// While a proof of optimality is under way, the lower rungs get this share of its work.
const CLIMB_SHARE: f64 = 0.15;
/// Less this much, so that a short proof has the threads to itself.
const HEAD_START: f64 = 1e9;

struct State {
    /// Indexed by [`Track`].
    tracks: [Progress; 2],
    /// The work that the proof should take, once it has been begun.
    expected: f64,
    /// Whether the certificate fails to verify until the proof is done.
    is_owed: bool,
    /// `None` if no engine bounds the measure.
    plan: Option<Plan>,
}

impl State {
    fn is_proving(&self) -> bool {
        self.tracks[Track::Proof as usize].rung.is_some()
    }

    /// The climb has its share of the proof's work up front, so a run that is cut short has still gained.
    fn is_climb_due(&self) -> bool {
        let [climb, proof] = &self.tracks;
        !self.is_proving() || (!self.is_owed && climb.work + HEAD_START < CLIMB_SHARE * self.expected.max(proof.work))
    }
}

pub(crate) struct Ladder<'a> {
    incumbent: &'a Incumbent,
    tolerance: f64,
    /// The number of threads that climb it.
    threads: usize,
    recorder: Option<&'a Recorder>,
    stop: &'a Stop,
    state: Mutex<State>,
    /// For each track.
    pub(super) exchanges: [Exchange; 2],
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
        let state = Mutex::new(State { tracks: Default::default(), expected: 0.0, is_owed: false, plan });
        Self { incumbent, tolerance, threads, recorder, stop, state, exchanges: Default::default() }
    }

    /// Checks what the certificate holds, if there is one, and carries on from it.
    pub(crate) fn resume(&self) -> Result<()> {
        let Some(recorder) = self.recorder else { return Ok(()) };
        let state = &mut *lock(&self.state);
        if let Some(Unfinished { proof, target, parts, is_owed }) =
            recorder.resume(self.incumbent, state.plan.as_ref(), self.top(), self.stop)?
        {
            let track = if is_owed || target >= self.top() { Track::Proof } else { Track::Climb };
            state.tracks[track as usize].begin(Some(Rung::new(
                Method::Learning(Scope::of(&proof)),
                target,
                Some(proof),
                parts,
            )));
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

    /// Whether a proof of optimality is under way.
    pub(crate) fn is_at_top(&self) -> bool {
        lock(&self.state).is_proving()
    }

    /// Whether this is a shard with none of its parts left to do.
    pub(crate) fn is_shard_done(&self) -> bool {
        self.recorder.is_some_and(Recorder::is_shard) && !self.is_at_top()
    }

    /// The target whose refutation proves the incumbent optimal.
    fn top(&self) -> Target {
        let n = self.incumbent.problem().n() as f64;
        Target::from_scaled((self.incumbent.discrepancy() - self.tolerance / 2.0) * n).max(Target::TRIVIAL)
    }

    /// The task to work on next: the one `held` on the track that is due if its rung still stands, or else a new one.
    /// `None` while other threads finish the rungs. `horizon` is the work that the caller can still expect to do.
    pub(super) fn claim(&self, held: [Option<Task>; 2], horizon: f64) -> Option<Task> {
        let (state, top) = (&mut *lock(&self.state), self.top());
        if state.tracks[Track::Climb as usize].rung.is_none() && !self.recorder.is_some_and(Recorder::is_shard) {
            self.begin_rungs(state, horizon * self.threads as f64);
        }
        let order = if state.is_climb_due() { [Track::Climb, Track::Proof] } else { [Track::Proof, Track::Climb] };
        order.into_iter().find_map(|track| state.tracks[track as usize].task(track, held[track as usize], top))
    }

    fn begin_rungs(&self, state: &mut State, work_left: f64) {
        let Some(plan) = &state.plan else { return };
        let (scaled_proven, top) = (self.incumbent.lower_bound() * self.incumbent.problem().n() as f64, self.top());
        if !state.is_proving()
            && let Some(expected) = plan.proof_work(scaled_proven, top.scaled(), work_left)
        {
            state.tracks[Track::Proof as usize].begin(self.rung(plan, top, Track::Proof, false));
            state.expected = expected;
        }
        if state.is_climb_due() {
            let target = plan.target(scaled_proven, top.scaled(), work_left, state.is_proving());
            let rung = target
                .and_then(|scaled| self.rung(plan, Target::from_scaled(scaled), Track::Climb, state.is_proving()));
            state.tracks[Track::Climb as usize].begin(rung);
        }
    }

    fn rung(&self, plan: &Plan, target: Target, track: Track, beside: bool) -> Option<Rung> {
        let method = plan.method(target.scaled(), track == Track::Proof);
        let (proof, parts) = match (method, self.recorder) {
            (Method::Learning(scope), Some(recorder)) => {
                let parts = plan.parts(target.scaled(), self.threads);
                let proof = recorder.begin(self.incumbent, scope, target, (parts, beside), self.stop)?;
                (Some(proof), proof.parts)
            }
            (Method::Learning(scope), None) => (None, Learning::parts(scope)),
            (Method::Column, _) => (None, ColumnSearch::parts(self.incumbent.problem().n())),
            (Method::Model(..), _) => (None, ModelSearch::PARTS),
        };
        Some(Rung::new(method, target, proof, (0..parts).collect()))
    }

    pub(super) fn report(&self, task: Task, verdict: Verdict, work: u64) {
        let State { tracks, plan, is_owed, .. } = &mut *lock(&self.state);
        let Some((rung, plan)) = tracks[task.track as usize].charge(task, work as f64).zip(plan.as_mut()) else {
            return;
        };
        let (scaled, is_proof) = (rung.target.scaled(), task.track == Track::Proof);
        match verdict {
            Verdict::Paused if is_proof || !plan.is_overdue(scaled, rung.work) => return,
            Verdict::Paused => plan.overdue(),
            // These two say nothing about a target that has been lowered since, so the part is tried again.
            Verdict::TooLoose | Verdict::Failed if task.target != rung.target => return rung.free.push(task.part),
            Verdict::TooLoose => plan.too_loose(scaled, rung.method, is_proof),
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
                plan.refuted(scaled, rung.work);
            }
        }
        tracks[task.track as usize].rung = None;
        *is_owed &= !is_proof;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Measure;
    use crate::prove::{Engine, Model};
    use crate::testing::problem;

    /// The verdicts are made up: only the order of the tasks is tested.
    #[test]
    fn the_bound_keeps_rising_beside_a_proof_that_never_ends() {
        let (problem, stop) = (problem(40, 2, Measure::Star), Stop::default());
        let incumbent = crate::testing::incumbent_at(crate::best(&problem).unwrap().points(), Measure::Star);
        let plan = Plan::new(&problem, Engine::Auto, Model::default());
        let ladder = Ladder::new(&incumbent, plan, 1e-6, 1, None, &stop);
        let (mut held, mut turns, mut bounds) = ([None; 2], [0; 2], Vec::new());
        for turn in 0..20_000 {
            let task = ladder.claim(held, 1e13).unwrap();
            turns[task.track as usize] += 1;
            // A rung takes three times the work of one that is 0.016 lower.
            let part_turns = 3_f64.powf((task.target.scaled() - 1.24) / 0.016).ceil() as usize;
            let is_done = task.track == Track::Climb && turns[0] % part_turns == 0;
            held[task.track as usize] = (!is_done).then_some(task);
            ladder.report(task, if is_done { Verdict::Refuted } else { Verdict::Paused }, 100_000_000);
            bounds.extend([2_000, 19_999].contains(&turn).then(|| 40.0 * incumbent.lower_bound()));
        }
        assert!(ladder.is_at_top() && turns[1] > 5 * turns[0], "{turns:?}");
        assert!(1.24 < bounds[0] && bounds[0] < bounds[1] && bounds[1] < 1.3043, "{bounds:?}");
    }
}
