//! A run under `moments`, in any space. It has one search and no proof.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Instant;

use super::outcome::Outcome;
use super::settings::{Limit, Settings};
use crate::error::{Error, Result};
use crate::evaluate::Value;
use crate::incumbent::Candidate;
use crate::meter::Stop;
use crate::moments::Moments;
use crate::problem::Problem;
use crate::search::moments::{Design, Pace, Task};
use crate::status::Status;
use crate::threads::{POLL, lock, thread_pool, watch};

pub(super) fn execute(
    problem: &Problem,
    settings: &Settings,
    began: Instant,
    observer: &mut dyn FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<Outcome> {
    let (pool, stop, space) = (thread_pool(settings.threads)?, Stop::default(), problem.space()?);
    let (moments, kept) = (pool.install(|| Moments::new(&space, problem.n()))?, problem.kept_rows(&space)?);
    let start = settings.start.as_ref().map(|start| space.rows(&problem.led_by_kept(start))).transpose()?;
    let start = start.map(|rows| [&kept[..], &rows[kept.len()..]].concat());
    if !space.is_independent() && start.is_some() {
        return Err(Error::Unsupported("a space with rules or candidates takes no start: keep rows instead".into()));
    }
    let task = Task { problem, moments: &moments, kept: &kept, start };
    let pace = match settings.limit {
        Limit::Time(time) => Pace::new(&stop, Some(began), time.as_nanos() as f64),
        Limit::Work(work) => Pace::new(&stop, None, work as f64 / settings.threads as f64),
    };
    let best = Mutex::new(pool.install(|| task.first(&pace, settings.seed)));
    let outcome = |status| {
        let Design { rows, value } = lock(&best).clone();
        let value = if moments.is_exact() { Value::Exact(value) } else { Value::Estimated(value) };
        let best = Candidate { points: space.points(&rows).expect("a design has a row"), value }.into();
        Outcome {
            best,
            rows: Some(rows.into()),
            lower_bound: 0.0,
            is_rigorous: true,
            is_forced: false,
            status,
            elapsed: began.elapsed(),
        }
    };
    let offer = |design: Design| {
        let mut best = lock(&best);
        // Equal values go by their rows, so that the threads' timing has no say.
        if (design.value, &design.rows) < (best.value, &best.rows) {
            *best = design;
        }
    };
    let mut poll = || {
        if !stop.is_raised() && observer(&outcome(Status::Running)).is_break() {
            stop.raise();
        }
    };
    poll();
    if problem.kept_count() < problem.n() {
        watch(POLL, || pool.install(|| task.search(&pace, settings.seed, &offer)), poll);
    }
    Ok(outcome(match settings.limit {
        _ if stop.is_raised() => Status::Interrupted,
        Limit::Time(_) => Status::TimeLimit,
        Limit::Work(_) => Status::WorkLimit,
    }))
}
