//! A worker's side: it refutes or splits one part, and then parts of that, until the task's work is done.

use std::collections::VecDeque;

use super::message::{Reply, Task, decoded, encoded};
use crate::base::error::{Error, Result};
use crate::base::meter::{Meter, NEVER};
use crate::incumbent::{CubeIncumbent, Evaluator};
use crate::place::Bounder;
use crate::place::linear::check_highs;
use crate::problem::target::Target;
use crate::problem::{Family, Problem};
use crate::prove::Verdict;
use crate::prove::learning::Recording;
use crate::space::points::PointSet;
use stardisc_checker::format::tree::{MAX_DEPTH, Node};

/// The engine looks up from its part after this much work, to see whether it has found a better set.
const SLICE: u64 = 2_000_000;

/// Does one task that an [`Executor`](crate::Executor) was given, and gives the reply. It keeps to this thread, touches
/// no file, and gives the same reply for the same task. It takes up to about ten seconds and 500 MB.
///
/// # Errors
/// If the task is damaged or comes from another release, or a solver fails.
pub fn run_task(task: &[u8]) -> Result<Vec<u8>> {
    check_highs()?;
    let (task, blocks): (Task, _) = decoded(task).map_err(Error::Invalid)?;
    let (proof, damaged) = (task.proof, || Error::Invalid("the task is damaged".into()));
    let (measure, points) = (Family::from(proof.family).measure(), PointSet::new(proof.dim, task.points)?);
    let problem = Problem::new(proof.n, proof.dim)?.with_measure(measure)?.cube()?.within(task.aim.tolerance);
    problem.check_start(&points)?;
    if !proof.fits(proof.n, proof.dim, &measure.name())
        || !(1..=proof.target).contains(&task.target)
        || !(1..=proof.parts).contains(&task.part.root)
    {
        return Err(damaged());
    }
    let setup = &mut Meter::new(&NEVER, 0);
    let first = Evaluator::Exact.judge(points, &problem, f64::INFINITY, setup).expect("nothing stops it");
    let (given, incumbent) = (first.score, CubeIncumbent::new(problem, Evaluator::Exact, first, 0.0, task.aim));
    let is_overtaken = || incumbent.to_beat() < given && incumbent.top().ticks() < task.target;
    let mut recording =
        Recording::new(proof, Target::from_ticks(task.target), Bounder::Auto, setup).ok_or_else(damaged)?;
    for (source, block) in task.sources.into_iter().zip(blocks) {
        let text = String::from_utf8_lossy(block);
        let lines = text
            .split_inclusive('\n')
            .map(|line| line.split_once(' ').and_then(|(offset, rest)| Some((offset.parse().ok()?, rest))));
        recording
            .import(source, lines.collect::<Option<Vec<_>>>().ok_or_else(damaged)?.into_iter())
            .ok_or_else(damaged)?;
    }
    let (mut open, mut spent) = (VecDeque::from([Node { name: task.part, path: task.path }]), 0);
    let (mut parts, mut archives) = (Vec::new(), Vec::new());
    while spent < task.work && !is_overtaken() {
        let Some(node) = (if task.spreads { open.pop_front() } else { open.pop_back() }) else { break };
        recording.enter(&node).ok_or_else(damaged)?;
        let end = task.work.min(spent + task.part_work).max(spent + task.part_work / 2);
        let ending = loop {
            let mut slice = Meter::new(&NEVER, SLICE);
            let verdict = recording.search(&incumbent, &mut slice);
            spent += slice.spent();
            match verdict {
                Verdict::Refuted => break Some(None),
                Verdict::Paused if is_overtaken() => break None,
                Verdict::Paused if spent < end || node.path.len() >= MAX_DEPTH => {}
                Verdict::Paused => {
                    if let Some(question) = recording.question() {
                        break Some(Some(question));
                    }
                }
                _ => return Err(Error::Failed(format!("a solver failed on part {}", node.name))),
            }
        };
        let Some(question) = ending else { break };
        open.extend(question.iter().flat_map(|question| [false, true].map(|answer| node.half(question, answer))));
        archives.push(recording.finish(&node, question, setup).map_err(|cause| Error::Failed(cause.to_string()))?.1);
        parts.push(node.name);
    }
    let points = (incumbent.to_beat() < given).then(|| incumbent.best().points().coordinates().into());
    Ok(encoded(Reply { parts, points }, &archives))
}
