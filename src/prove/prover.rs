//! One thread's share of the ladder.

use super::column::ColumnSearch;
use super::ladder::{Ladder, Task};
use super::learning::{Certified, Learning};
use super::plan::Method;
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
    task: Option<Task>,
    /// With the task it was made for. It is kept from part to part, so that what it has learned carries over.
    engine: Option<(Task, Box<dyn Refuter + 'a>)>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(ladder: &'a Ladder<'a>, incumbent: &'a Incumbent, bounder: Bounder) -> Self {
        Self { ladder, incumbent, bounder, task: None, engine: None }
    }

    /// Works until the turn ends or no part is free.
    pub(crate) fn advance(&mut self, meter: &mut Meter<'a>) {
        while meter.running()
            && let Some(task) = self.ladder.claim(self.task.take(), meter.horizon())
        {
            let before = meter.spent();
            // A recorded part must stand alone.
            let key = |task: &Task| (task.method, task.target, task.proof.map(|proof| (proof, task.part)));
            let kept = self.engine.take().filter(|(made_for, _)| key(made_for) == key(&task));
            if kept.is_none() {
                meter.spend(SETUP_WORK);
            }
            let (_, engine) = self.engine.insert(kept.unwrap_or_else(|| (task, self.new_engine(task, meter.stop()))));
            let verdict = engine.refute(task.part, self.incumbent, meter);
            self.ladder.report(task, verdict, meter.spent() - before);
            self.task = (verdict == Verdict::Paused).then_some(task);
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
            (Method::Learning(scope), None) => {
                Box::new(Learning::new(scope, target, *bounder, incumbent, stop).sharing(&self.ladder.exchange))
            }
            (Method::Column, None) => Box::new(ColumnSearch::new(incumbent.problem().n(), target, *bounder)),
            (Method::Model(model, family), None) => Box::new(model.search(incumbent.problem(), family, target)),
        }
    }
}
