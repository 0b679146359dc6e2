//! The rising targets that all provers work on together.
//!
//! A rung becomes a lower bound only when every one of its parts has been reported
//! refuted, so parts still in a thread's hands are never taken for a proof. A part
//! refuted at one target stays refuted when a better incumbent lowers that target.

use std::sync::Mutex;

use super::plan::{Method, Plan};
use super::track::{Assignment, Progress, Rung, Track};
use crate::base::error::Result;
use crate::base::meter::Stop;
use crate::base::threads::lock;
use crate::incumbent::CubeIncumbent;
use crate::problem::target::Target;
use crate::prove::column::ColumnSearch;
use crate::prove::learning::Scope;
use crate::prove::model::ModelSearch;
use crate::prove::parts::board::Board;
use crate::prove::parts::recorder::{Recorder, Unfinished};
use crate::prove::{Verdict, exact};
use stardisc_checker::Refuted;

/// While a proof of optimality is under way, the lower rungs get this share of its work.
const CLIMB_SHARE: f64 = 0.08;
/// Less this much, so that a short proof has the threads to itself.
const HEAD_START: f64 = 1e9;
/// The parts that are kept ready for whoever finishes next.
const SPARE_PARTS: usize = 2;

struct State<'a> {
    /// Indexed by [`Track`].
    tracks: [Progress<'a>; 2],
    /// The work that the proof should take, once it has been begun.
    expected: f64,
    /// Whether the certificate fails to verify until the proof is done.
    is_owed: bool,
    /// `None` if no engine bounds the measure.
    plan: Option<Plan>,
}

impl State<'_> {
    fn is_proving(&self) -> bool {
        self.tracks[Track::Proof as usize].rung.is_some()
    }

    fn end(&mut self, track: Track) {
        self.tracks[track as usize].rung = None;
        self.is_owed &= track != Track::Proof;
    }

    /// The climb has its share of the proof's work up front, so a run that is cut short has still gained.
    fn is_climb_due(&self) -> bool {
        let [climb, proof] = &self.tracks;
        !self.is_proving() || (!self.is_owed && climb.work + HEAD_START < CLIMB_SHARE * self.expected.max(proof.work))
    }
}

pub(crate) struct Ladder<'a> {
    incumbent: &'a CubeIncumbent,
    /// The number of threads that climb it.
    threads: usize,
    recorder: Option<&'a Recorder>,
    stop: &'a Stop,
    state: Mutex<State<'a>>,
}

impl<'a> Ladder<'a> {
    pub(crate) fn new(
        incumbent: &'a CubeIncumbent,
        plan: Option<Plan>,
        threads: usize,
        recorder: Option<&'a Recorder>,
        stop: &'a Stop,
    ) -> Self {
        let state = Mutex::new(State { tracks: Default::default(), expected: 0.0, is_owed: false, plan });
        Self { incumbent, threads, recorder, stop, state }
    }

    /// Checks what the certificate holds, if there is one, and carries on from it.
    pub(crate) fn resume(&self) -> Result<()> {
        let Some(recorder) = self.recorder else { return Ok(()) };
        let state = &mut *lock(&self.state);
        let unfinished = recorder.resume(self.incumbent, state.plan.as_ref(), self.stop)?;
        self.take_up(state, recorder, unfinished);
        Ok(())
    }

    fn take_up(&self, state: &mut State<'a>, recorder: &'a Recorder, unfinished: Option<Unfinished>) {
        let Some(Unfinished { tree, is_owed }) = unfinished else { return };
        let (method, target) = (Method::Learning(Scope::of(&tree.proof)), Target::from_ticks(tree.target));
        let track = if is_owed || target >= self.incumbent.near_top() { Track::Proof } else { Track::Climb };
        state.tracks[track as usize].begin(Some(Rung { method, target, board: recorder.board(tree), work: 0.0 }));
        state.is_owed = is_owed;
    }

    /// Whether the run wants an exact optimum, and may yet prove one.
    pub(crate) fn seeks_optimum(&self) -> bool {
        let top = self.incumbent.top().scaled();
        exact::lacks_optimum(self.incumbent) && lock(&self.state).plan.as_ref().is_some_and(|plan| plan.can_prove(top))
    }

    /// Whether the certificate needs parts from this run, however close the bound is.
    pub(crate) fn owes_parts(&self) -> bool {
        lock(&self.state).is_owed
    }

    pub(in crate::prove) fn recorder(&self) -> Option<&'a Recorder> {
        self.recorder
    }

    /// Whether a proof of optimality is under way.
    pub(crate) fn is_at_top(&self) -> bool {
        lock(&self.state).is_proving()
    }

    /// Whether this is a shard whose proof has no part left.
    pub(crate) fn is_shard_done(&self) -> bool {
        self.recorder.is_some_and(Recorder::is_shard) && !self.is_at_top()
    }

    /// The highest target that a rung on `track` should have.
    fn top(&self, track: Track) -> Target {
        match track {
            Track::Climb => self.incumbent.near_top(),
            Track::Proof => self.incumbent.top(),
        }
    }

    /// The track to work on next, whose hand then has a task: the one it held if that rung still stands, or else a new
    /// one. `None` while others finish the rungs. `horizon` is the work that the caller can still expect to do.
    pub(in crate::prove) fn claim(&self, assignments: &mut [Assignment; 2], horizon: f64) -> Option<Track> {
        let state = &mut *lock(&self.state);
        if state.tracks[Track::Climb as usize].rung.is_none() && !self.recorder.is_some_and(Recorder::is_shard) {
            self.begin_rungs(state, horizon * self.threads as f64);
        }
        let order = if state.is_climb_due() { [Track::Climb, Track::Proof] } else { [Track::Proof, Track::Climb] };
        order.into_iter().find(|&track| {
            let assignment = &mut assignments[track as usize];
            self.keep_failure(state.tracks[track as usize].deal(assignment, self.top(track)));
            self.conclude(state, track);
            assignment.task.is_some() && state.tracks[track as usize].rung.is_some()
        })
    }

    /// Only a certificate's folder can fail, which ends the run.
    fn keep_failure(&self, result: Result<()>) {
        self.recorder.map(|recorder| recorder.store().keep_failure(result));
    }

    /// Whether a worker has no part of the rung on `track`, or would find none when it is done.
    pub(in crate::prove) fn is_short_of_parts(&self, track: Track) -> bool {
        let workers = self.threads * self.recorder.map_or(1, Recorder::shards);
        lock(&self.state).tracks[track as usize].rung.as_mut().is_some_and(|rung| {
            self.keep_failure(rung.board.refresh());
            rung.board.unfinished() < workers + SPARE_PARTS
        })
    }

    fn begin_rungs(&self, state: &mut State<'a>, work_left: f64) {
        let Some(plan) = &state.plan else { return };
        let (scaled_proven, top) =
            (self.incumbent.lower_bound() * self.incumbent.problem().n() as f64, self.top(Track::Proof));
        if !state.is_proving()
            && let Some(expected) = plan.proof_work(scaled_proven, top.scaled(), work_left)
        {
            state.tracks[Track::Proof as usize].begin(self.rung(plan, top, Track::Proof, false));
            state.expected = expected;
        }
        if state.is_climb_due() {
            let target = plan.target(scaled_proven, self.top(Track::Climb).scaled(), work_left, state.is_proving());
            let rung = target
                .and_then(|scaled| self.rung(plan, Target::from_scaled(scaled), Track::Climb, state.is_proving()));
            state.tracks[Track::Climb as usize].begin(rung);
        }
    }

    fn rung(&self, plan: &Plan, target: Target, track: Track, beside: bool) -> Option<Rung<'a>> {
        let method = plan.method(target.scaled(), track == Track::Proof);
        let board = match (method, self.recorder) {
            (Method::Learning(scope), Some(recorder)) => {
                recorder.board(recorder.begin(self.incumbent, scope, target, beside, self.stop)?)
            }
            (Method::Learning(_), None) => Board::of_roots(1),
            (Method::Column, _) => Board::of_roots(ColumnSearch::parts(self.incumbent.problem().n())),
            (Method::Model(..), _) => Board::of_roots(ModelSearch::PARTS),
        };
        Some(Rung { method, target, board, work: 0.0 })
    }

    /// Takes the `verdict` on the task in `hand`, which keeps it only if it is paused.
    pub(in crate::prove) fn report(&self, track: Track, assignment: &mut Assignment, verdict: Verdict, work: u64) {
        let state = &mut *lock(&self.state);
        let Some(goal) = assignment.task.as_ref().map(|task| task.goal) else { return };
        let task = assignment.task.take_if(|_| verdict != Verdict::Paused);
        let Some((rung, plan)) = state.tracks[track as usize].charge(goal, work as f64).zip(state.plan.as_mut()) else {
            return;
        };
        let (scaled, is_proof) = (rung.target.scaled(), track == Track::Proof);
        match (verdict, task) {
            (_, None) if is_proof || !plan.is_overdue(scaled, rung.work) => return,
            (_, None) => plan.overdue(),
            // These two say nothing about a target that has been lowered since, and then the part is tried again.
            (Verdict::TooLoose, _) if goal.target == rung.target => plan.too_loose(scaled, rung.method, is_proof),
            (Verdict::Failed, _) if goal.target == rung.target => plan.failed(scaled),
            (verdict, Some(task)) => {
                self.keep_failure(rung.board.give_back(task.part, verdict));
                return self.conclude(state, track);
            }
        }
        state.end(track);
    }

    /// Makes a bound of the rung on `track`, if it has no part left.
    fn conclude(&self, state: &mut State<'a>, track: Track) {
        let Some(rung) = state.tracks[track as usize].rung.as_ref().filter(|rung| rung.board.unfinished() == 0) else {
            return;
        };
        match self.recorder.zip(rung.board.tree()) {
            Some((recorder, tree)) => recorder.finish(self.incumbent, tree, rung.work, self.stop),
            None => {
                let n = self.incumbent.problem().n();
                let refuted = Refuted { n, target: rung.target.ticks(), ties: self.incumbent.ties() };
                exact::optimum(&refuted, self.incumbent).into_iter().for_each(|proven| self.incumbent.accept(proven));
                self.incumbent.raise_lower_bound(Target::from_ticks(refuted.ticks()).discrepancy(n));
            }
        }
        let (target, work) = (rung.target, rung.work);
        state.end(track);
        let Some(plan) = &mut state.plan else { return };
        plan.refuted(target.scaled(), work);
        if self.incumbent.aim.is_exact && target >= self.incumbent.top() {
            // If that has given no optimum, nor would doing it again.
            plan.failed(self.incumbent.top().scaled());
        } else if let Some(recorder) = self.recorder {
            let unfinished = recorder.store().keep_failure(recorder.further_proof(self.incumbent, plan, self.stop));
            self.take_up(state, recorder, unfinished.flatten());
        }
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
        let (problem, stop) = (problem(50, 2, Measure::Star), Stop::default());
        let incumbent = crate::testing::incumbent_at(crate::best(&problem).unwrap().points(), Measure::Star);
        let plan = Plan::new(&problem, Engine::Auto, Model::default());
        let ladder = Ladder::new(&incumbent, plan, 1, None, &stop);
        let (mut assignments, mut turns, mut bounds) = (<[Assignment; 2]>::default(), [0; 2], Vec::new());
        for turn in 0..20_000 {
            let track = ladder.claim(&mut assignments, 1e13).unwrap();
            let assignment = &mut assignments[track as usize];
            turns[track as usize] += 1;
            // A rung takes three times the work of one that is 0.016 lower.
            let rung_turns =
                3_f64.powf((assignment.task.as_ref().unwrap().goal.target.scaled() - 1.22) / 0.016).ceil() as usize;
            let is_done = track == Track::Climb && turns[0] % rung_turns == 0;
            ladder.report(track, assignment, if is_done { Verdict::Refuted } else { Verdict::Paused }, 100_000_000);
            bounds.extend([2_000, 19_999].contains(&turn).then(|| 50.0 * incumbent.lower_bound()));
        }
        assert!(ladder.is_at_top() && turns[1] > 5 * turns[0], "{turns:?}");
        assert!(1.24 < bounds[0] && bounds[0] < bounds[1] && bounds[1] < 1.3333, "{bounds:?}");
    }
}
