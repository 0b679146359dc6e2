//! A run: the portfolio and an engine on every thread, around one incumbent.

mod budget;
mod finish;
mod first_set;
mod moments;
mod outcome;
mod role;
mod run;
mod settings;
mod worker;

use std::ops::ControlFlow;
use std::time::Instant;

use self::budget::Budget;
use self::first_set::first_set;
pub use self::outcome::Outcome;
use self::run::Run;
use self::settings::Limit;
pub use self::settings::Settings;
use crate::error::Result;
use crate::incumbent::Incumbent;
use crate::meter::Stop;
use crate::place::linear::check_highs;
use crate::points::PointSet;
use crate::problem::{Cube, Objective, Problem};
use crate::prove::{
    Engine, Ladder, Plan, Recorder, bound_from_kept, bound_from_levels, bound_without_search, certified_bound,
};
use crate::search::Shared;
use crate::status::Status;
use crate::threads::{thread_pool, watch};

/// Finds the best set it can within the limit, and proves how close to optimal it is.
///
/// ```
/// use stardisc::{Measure, Problem, Settings, solve};
///
/// let problem = Problem::new(30, 5)?.with_measure(Measure::Centered)?.latin();
/// let outcome = solve(&problem, &Settings::default().work_budget(50))?;
/// assert_eq!(outcome.points().n(), 30);
/// # Ok::<(), stardisc::Error>(())
/// ```
///
/// # Errors
/// If the settings are invalid or do not fit the problem. Running out of time is a [`Status`], not an error.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Outcome> {
    solve_with(problem, settings, |_| ControlFlow::Continue(()))
}

/// Like [`solve`], but shows `observer` the state of the run many times a second, on this thread.
/// If it breaks, the run ends at once with the best set and bound so far.
///
/// # Errors
/// As [`solve`].
pub fn solve_with(
    problem: &Problem,
    settings: &Settings,
    mut observer: impl FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<Outcome> {
    let began = Instant::now();
    settings.check(problem)?;
    check_highs()?;
    match problem.measure().description().objective {
        Objective::Moments => moments::execute(problem, settings, began, &mut observer),
        Objective::WorstBox(_) | Objective::MeanSquare(_) => {
            on_cube(&problem.cube()?.within(settings.tolerance), settings, began, &mut observer)
        }
    }
}

fn on_cube(
    problem: &Cube,
    settings: &Settings,
    began: Instant,
    mut observer: &mut dyn FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<Outcome> {
    let open = |folder| {
        Recorder::open(folder, problem, settings.parts, settings.shard.map(|shard| shard.1), settings.limit.duration())
    };
    let recorder = settings.certificate.as_deref().map(open).transpose()?;
    let mut starts = Vec::from_iter(settings.start.clone());
    starts.extend(recorder.as_ref().map_or(Ok(None), |recorder| recorder.store().witness())?);
    if settings.shard.is_some() && starts.is_empty() {
        let found = execute(problem, &settings.for_first_shard(), Vec::new(), None, began, &mut observer)?;
        if found.status == Status::Interrupted {
            return Ok(Outcome { lower_bound: certified_bound(problem), ..found });
        }
        // Another shard may have started the proof meanwhile, and then its set stands.
        let rival = recorder.as_ref().map_or(Ok(None), |recorder| recorder.store().witness())?;
        starts.extend([found.points().clone()].into_iter().chain(rival));
    }
    execute(problem, settings, starts, recorder.as_ref(), began, &mut observer)
}

fn execute(
    problem: &Cube,
    settings: &Settings,
    starts: Vec<PointSet>,
    recorder: Option<&Recorder>,
    began: Instant,
    observer: &mut dyn FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<Outcome> {
    let (pool, budget) = (thread_pool(settings.threads)?, Budget::new(problem, settings));
    // A certificate takes nothing on trust that the verifier does not know.
    let (engine, bound) = match recorder {
        Some(_) => (Engine::Learning, certified_bound(problem)),
        None => (settings.engine, bound_without_search(problem)),
    };
    let first = pool.install(|| first_set(problem, starts, budget.scrutiny))?;
    let (incumbent, stop) = (&Incumbent::new(problem.clone(), budget.scrutiny, first, bound), &Stop::default());
    let (first, plan) = (incumbent.best(), Plan::new(problem, engine, settings.model));
    let ladder = Ladder::new(incumbent, plan, settings.tolerance, settings.threads, recorder, stop);
    let run = Run {
        problem,
        settings,
        budget,
        began,
        incumbent,
        first_value: incumbent.to_beat(),
        shared: Shared::new(incumbent),
        ladder,
        stop,
        work: 0.into(),
        leader: Default::default(),
    };

    let (mut interrupted, mut saved) = (false, incumbent.discrepancy());
    let mut poll = || {
        let best = incumbent.best();
        if let Some(store) = recorder.map(Recorder::store).filter(|_| best.value.at_most() < saved)
            && store.keep_failure(store.try_save(best.witness())) != Some(false)
        {
            saved = best.value.at_most();
        }
        interrupted |= !stop.is_raised() && observer(&run.outcome(Status::Running)).is_break();
        if interrupted || run.is_out_of_time() || recorder.is_some_and(|recorder| recorder.store().has_failed()) {
            stop.raise();
        }
    };
    poll();
    let interval = settings.role().poll();
    if recorder.is_some() {
        watch(interval, || run.ladder.resume(), &mut poll)?;
    }
    // On a line, the first set is the one that has its levels most evenly.
    let is_line = problem.dim() == 1 && problem.family().is_some();
    let has_choice = problem.kept_count() < problem.n() && !is_line;
    let job = || {
        let forced = bound_from_kept(incumbent, stop).max(bound_from_levels(problem));
        if has_choice {
            pool.broadcast(|thread| worker::work(&run, thread.index()));
        }
        forced
    };
    let forced = watch(interval, job, poll);
    let mut outcome = run.outcome(match settings.limit {
        _ if run.is_optimal() => Status::Optimal,
        _ if run.ladder.is_shard_done() => Status::ShardDone,
        _ if interrupted => Status::Interrupted,
        _ if is_line => Status::BestKnown,
        Limit::Time(_) => Status::TimeLimit,
        Limit::Work(_) => Status::WorkLimit,
    });
    if !interrupted {
        outcome = run.finished(outcome, &first, forced, &pool, observer);
    }
    if let Some(recorder) = recorder {
        recorder.close(&outcome.best, stop);
        // The observer sees the final set, which an error cannot carry.
        recorder.store().take_failure().inspect_err(|_| _ = observer(&outcome))?;
    }
    Ok(outcome)
}
