//! One thread's share of the ladder.

use super::plan::Method;
use super::rungs::Ladder;
use super::track::{Assignment, Goal};
use crate::base::meter::Meter;
use crate::incumbent::CubeIncumbent;
use crate::place::Bounder;
use crate::prove::column::ColumnSearch;
use crate::prove::learning::{Certified, Learning, Recording};
use crate::prove::{Refuter, Verdict};
use stardisc_checker::format::tree::MAX_DEPTH;

/// The least that making an engine costs.
const SETUP_WORK: usize = 100_000;
/// An engine looks up from its part after this much work, to see whether the target has fallen or it should split.
const SLICE: u64 = 2_000_000;
/// A part is split for a worker that needs one once it has had this much work.
const LEAST_PART: u64 = 4_000_000;
/// It must also have had this fraction of its engine's work.
const LEAST_PART_FRACTION: f64 = 0.02;
/// After this much it is split in any case. That bounds the work that is lost with a run, and the memory to check a
/// part.
const MOST_PART: u64 = 2_000_000_000;

/// An engine is kept from part to part, so that what it has learned carries over.
struct Underway<'a> {
    goal: Goal,
    /// `None` if it could not be made.
    refuter: Option<Box<dyn Refuter + 'a>>,
    /// Its work in all, before the part in hand, and when it last asked whether to split.
    work: u64,
    before_part: u64,
    asked: u64,
}

pub(crate) struct Prover<'a, 'run> {
    ladder: &'a Ladder<'run>,
    incumbent: &'a CubeIncumbent,
    bounder: Bounder,
    /// For each track.
    assignments: [Assignment; 2],
    engines: [Option<Underway<'a>>; 2],
}

impl<'a, 'run> Prover<'a, 'run> {
    pub(crate) fn new(ladder: &'a Ladder<'run>, incumbent: &'a CubeIncumbent, bounder: Bounder) -> Self {
        Self { ladder, incumbent, bounder, assignments: Default::default(), engines: [None, None] }
    }

    /// Works until the turn ends or no part is free.
    pub(crate) fn advance(&mut self, meter: &mut Meter<'_>) {
        while meter.running()
            && let Some(track) = self.ladder.claim(&mut self.assignments, meter.horizon())
            && let Some(task) = &self.assignments[track as usize].task
        {
            let (goal, before) = (task.goal, meter.spent());
            let kept = self.engines[track as usize].take().filter(|engine| engine.goal == goal);
            let mut engine = kept.unwrap_or_else(|| Underway {
                goal,
                refuter: self.refuter(goal, meter),
                work: 0,
                before_part: 0,
                asked: 0,
            });
            let mut slice = Meter::new(meter.stop(), meter.remaining().clamp(1, SLICE));
            let mut verdict = engine
                .refuter
                .as_mut()
                .map_or(Verdict::Failed, |refuter| refuter.refute(&task.part, self.incumbent, &mut slice));
            engine.work += slice.spent();
            if verdict == Verdict::Paused
                && task.part.node.path.len() < MAX_DEPTH
                && engine.is_split_due(|| self.ladder.is_short_of_parts(track))
                && let Some(refuter) = &mut engine.refuter
            {
                verdict = refuter.split(&task.part, &mut slice);
            }
            meter.spend(slice.spent() as usize);
            if verdict != Verdict::Paused {
                (engine.before_part, engine.asked) = (engine.work, engine.work);
            }
            let has_failed = verdict == Verdict::Failed;
            // Later parts could not cite what an unfinished one has learned.
            self.engines[track as usize] =
                (!matches!(verdict, Verdict::Overtaken | Verdict::Failed | Verdict::TooLoose)).then_some(engine);
            self.ladder.report(track, &mut self.assignments[track as usize], verdict, meter.spent() - before);
            if has_failed {
                return;
            }
        }
    }

    fn refuter(
        &self,
        Goal { method, target, proof, .. }: Goal,
        meter: &mut Meter<'_>,
    ) -> Option<Box<dyn Refuter + 'a>> {
        let (problem, recorded) = (self.incumbent.problem(), self.ladder.recorder().zip(proof));
        meter.spend(SETUP_WORK);
        Some(match method {
            Method::Learning(scope) => match recorded {
                Some((recorder, proof)) => Box::new(Certified {
                    audit: &recorder.audit,
                    recording: Recording::new(proof, target, self.bounder, meter)?,
                }),
                None => Box::new(Learning::new(scope, target, self.bounder, false, meter)?),
            },
            Method::Column => Box::new(ColumnSearch::new(problem.n(), target, self.bounder)),
            Method::Model(model, family) => Box::new(model.search(problem, family, target)),
        })
    }
}

impl Underway<'_> {
    fn is_split_due(&mut self, is_wanted: impl FnOnce() -> bool) -> bool {
        let least = ((self.work as f64 * LEAST_PART_FRACTION) as u64).clamp(LEAST_PART, MOST_PART / 8);
        if self.work - self.asked < least {
            return false;
        }
        self.asked = self.work;
        self.work - self.before_part >= MOST_PART || is_wanted()
    }
}
