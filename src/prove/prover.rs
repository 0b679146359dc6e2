//! One thread's share of the ladder.

use super::column::ColumnSearch;
use super::ladder::Ladder;
use super::learning::{Certified, Learning};
use super::plan::Method;
use super::track::Task;
use super::{Refuter, Verdict};
use crate::incumbent::Incumbent;
use crate::meter::{Meter, Stop};
use crate::place::Bounder;

/// The least that making an engine costs.
const SETUP_WORK: usize = 100_000;

pub(crate) struct Prover<'a> {
    ladder: &'a Ladder<'a>,
    incumbent: &'a Incumbent,
    bounder: Bounder,
    /// For each track: the task that was paused.
    tasks: [Option<Task>; 2],
    /// For each track, with the task it was made for. It is kept from part to part, so that what it has learned carries over.
    engines: [Option<(Task, Box<dyn Refuter + 'a>)>; 2],
}

impl<'a> Prover<'a> {
    pub(crate) fn new(ladder: &'a Ladder<'a>, incumbent: &'a Incumbent, bounder: Bounder) -> Self {
        Self { ladder, incumbent, bounder, tasks: [None; 2], engines: [None, None] }
    }

    /// Works until the turn ends or no part is free.
    pub(crate) fn advance(&mut self, meter: &mut Meter<'a>) {
        while meter.running()
            && let Some(task) = self.ladder.claim(self.tasks, meter.horizon())
        {
            let (before, track) = (meter.spent(), task.track as usize);
            // A recorded part must stand alone.
            let key = |task: &Task| (task.method, task.target, task.proof.map(|proof| (proof, task.part)));
            let kept = self.engines[track].take().filter(|(made_for, _)| key(made_for) == key(&task));
            if kept.is_none() {
                meter.spend(SETUP_WORK);
            }
            let made = kept.unwrap_or_else(|| (task, self.new_engine(task, meter.stop())));
            let (_, engine) = self.engines[track].insert(made);
            let verdict = engine.refute(task.part, self.incumbent, meter);
            self.ladder.report(task, verdict, meter.spent() - before);
            self.tasks[track] = (verdict == Verdict::Paused).then_some(task);
            if verdict == Verdict::Failed {
                return;
            }
        }
    }

    fn new_engine(&self, task: Task, stop: &'a Stop) -> Box<dyn Refuter + 'a> {
        let (Task { target, part, .. }, Self { incumbent, bounder, .. }) = (task, self);
        match (task.method, self.ladder.recorder().zip(task.proof)) {
            (_, Some((recorder, proof))) => {
                Box::new(Certified::new(&recorder.audit, (proof, part), target, *bounder, incumbent, stop))
            }
            (Method::Learning(scope), None) => Box::new(
                Learning::new(scope, target, *bounder, incumbent, stop)
                    .sharing(&self.ladder.exchanges[task.track as usize]),
            ),
            (Method::Column, None) => Box::new(ColumnSearch::new(incumbent.problem().n(), target, *bounder)),
            (Method::Model(model, family), None) => Box::new(model.search(incumbent.problem(), family, target)),
        }
    }
}
