//! Which open part becomes a task next, and how much that is to do. Nothing here affects soundness.

use std::collections::HashMap;
use std::ops::RangeFrom;
use std::time::{Duration, Instant};

use super::intake::Intake;
use super::message::{Task, encoded};
use crate::base::error::Result;
use crate::base::threads::lock;
use stardisc_checker::format::Name;
use stardisc_checker::format::tree::Node;

/// A task gets this fraction of each worker's work so far. Every task starts its engine anew, so long ones waste least,
/// but they leave the others idle at the end.
const TASK_FRACTION: f64 = 0.2;
/// Likewise while workers lack parts.
const HURRIED_TASK_FRACTION: f64 = 0.02;
/// Workers lack parts if fewer than so many are open for each.
const OPEN_PARTS: f64 = 2.5;
/// The least and the most work of a task, and the most of one part, which bounds the memory that checking it takes.
const TASK_WORK: (f64, f64) = (6e7, 1e10);
const MOST_PART: f64 = 2e9;
/// A task that is to spread its part makes about this many.
const SPREAD: f64 = 3.0;
/// The bytes of lemmas that a task gets from the part that it lies in.
const MOST_LEMMA_BYTES: usize = 1 << 20;
/// Each part further up gives half as many, down to this.
const FEWEST_LEMMA_BYTES: usize = 1 << 16;
/// A part is given out again if its task has been out for this long, and a worker is idle.
const OVERDUE: Duration = Duration::from_secs(120);
/// One whose task has failed waits this long, so that a faulty worker does not take it again at once.
const PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Dispatch<'a> {
    pub(crate) intake: &'a Intake<'a>,
    /// The part and the target of every task so far, by its number.
    given: HashMap<usize, (Name, i64)>,
    /// The numbers that no task of the run has had.
    numbers: &'a mut RangeFrom<usize>,
    /// The last task of each part that is out or being checked, and when it was given.
    out: HashMap<Name, (usize, Instant)>,
    paused: HashMap<Name, Instant>,
}

impl<'a> Dispatch<'a> {
    pub(crate) fn new(intake: &'a Intake<'a>, numbers: &'a mut RangeFrom<usize>) -> Self {
        Self { intake, given: HashMap::new(), numbers, out: HashMap::new(), paused: HashMap::new() }
    }

    pub(crate) fn out(&self) -> usize {
        self.out.len()
    }

    /// That of the task with this number, if there is one.
    pub(crate) fn target(&self, task: usize) -> Option<i64> {
        self.given.get(&task).map(|given| given.1)
    }

    /// Notes that a task is over, and whether it `has_failed`.
    pub(crate) fn ended(&mut self, task: usize, has_failed: bool) {
        if let Some((name, _)) =
            self.given.get(&task).filter(|given| self.out.get(&given.0).is_some_and(|out| out.0 == task))
        {
            self.out.remove(name);
            self.paused.extend(has_failed.then(|| (name.clone(), Instant::now())));
        }
    }

    /// The next task and its number, for one of so many `workers`, which can do `work_left` each. `None` if no part is
    /// free.
    pub(crate) fn next(&mut self, workers: usize, work_left: f64) -> Result<Option<(usize, Vec<u8>)>> {
        self.paused.retain(|_, since| since.elapsed() < PAUSE);
        let (target, tree) = (self.intake.target(), lock(&self.intake.tree));
        // A reply that is being checked opens parts that it goes on to finish.
        let is_free = |node: &&Node| {
            let is_taken = |name: &Name| self.out.get(name).is_some_and(|out| out.1.elapsed() < OVERDUE);
            !self.paused.contains_key(&node.name)
                && !is_taken(&node.name)
                && !node.name.above().any(|above| is_taken(&above))
        };
        let Some(node) = tree.open.iter().filter(is_free).min_by_key(|node| node.path.len()).cloned() else {
            return Ok(None);
        };
        let (spreads, done) = (
            (tree.open.len() as f64) < OPEN_PARTS * workers as f64,
            tree.stored.values().map(|part| part.work as f64).sum::<f64>(),
        );
        let above: Vec<_> =
            node.name.above().filter_map(|name| Some((tree.stored.get(&name)?.clone(), name))).collect();
        drop(tree);
        let key = self.intake.basis(target)?.key;
        let (mut sources, mut blocks) = (Vec::new(), Vec::new());
        for (height, (part, name)) in (0..above.len() as u32).rev().zip(above) {
            if let Some(lemmas) =
                ((part.target, part.variables_key) == (target, Some(key))).then(|| self.intake.lemmas(&name)).flatten()
            {
                let most = MOST_LEMMA_BYTES.checked_shr(height).unwrap_or(0).max(FEWEST_LEMMA_BYTES).min(lemmas.len());
                blocks.push(
                    lemmas[..lemmas[..most].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)].to_vec(),
                );
                sources.push((name, part.generation));
            }
        }
        let fraction = if spreads { HURRIED_TASK_FRACTION } else { TASK_FRACTION };
        let work = (fraction * done / workers as f64).min(work_left / 2.0).clamp(TASK_WORK.0, TASK_WORK.1);
        let task = Task {
            proof: self.intake.proof,
            target,
            aim: self.intake.incumbent.aim,
            points: self.intake.incumbent.best().points().coordinates().into(),
            part: node.name.clone(),
            path: node.path,
            sources,
            work: work as u64,
            part_work: (if spreads { work / SPREAD } else { work }).min(MOST_PART) as u64,
            spreads,
        };
        let number = self.numbers.next().expect("they never end");
        self.out.insert(node.name.clone(), (number, Instant::now()));
        self.given.insert(number, (node.name, target));
        Ok(Some((number, encoded(task, &blocks))))
    }
}
