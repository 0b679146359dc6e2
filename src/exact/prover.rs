//! One thread's share of the ladder.

use super::column::ColumnSearch;
use super::ladder::{Ladder, Task};
use super::learning::Learning;
use super::plan::Method;
use super::{Refuter, Verdict};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::place::Bounder;
use crate::target::Target;

pub(crate) struct Prover<'a> {
    ladder: &'a Ladder,
    incumbent: &'a Incumbent,
    bounder: Bounder,
    task: Option<Task>,
    /// Kept from part to part, so that what it has learned carries over.
    engine: Option<(Method, Target, Box<dyn Refuter + 'a>)>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(ladder: &'a Ladder, incumbent: &'a Incumbent, bounder: Bounder) -> Self {
        Self { ladder, incumbent, bounder, task: None, engine: None }
    }

    /// Works until the turn ends or no part is free.
    pub(crate) fn advance(&mut self, meter: &mut Meter<'a>) {
        while meter.running()
            && let Some(task) = self.ladder.claim(self.task.take(), self.incumbent, meter.horizon())
        {
            let before = meter.spent();
            let Task { method, target, part, .. } = task;
            self.engine.take_if(|engine| (engine.0, engine.1) != (method, target));
            let (.., engine) = self.engine.get_or_insert_with(|| {
                let engine: Box<dyn Refuter> = match method {
                    Method::Column => Box::new(ColumnSearch::new(self.ladder.problem().n(), target, self.bounder)),
                    Method::Model(model) => Box::new(model.search(self.ladder.problem(), target)),
                    Method::Learning(scope) => {
                        Box::new(Learning::new(scope, target, self.bounder, self.incumbent, meter.stop()))
                    }
                };
                (method, target, engine)
            });
            let verdict = engine.refute(part, self.incumbent, meter);
            self.ladder.report(task, verdict, meter.spent() - before, self.incumbent);
            self.task = (verdict == Verdict::Paused).then_some(task);
        }
    }
}
