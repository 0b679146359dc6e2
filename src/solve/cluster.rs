//! A proof of optimality whose parts an executor does, on any number of machines.

use std::ops::ControlFlow;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use super::first_set::first_set;
use super::outcome::Outcome;
use super::settings::{Limit, Settings};
use super::solve_with;
use crate::base::error::{Error, Result};
use crate::base::meter::Stop;
use crate::base::status::Status;
use crate::base::threads::{POLL, ThreadPool};
use crate::incumbent::{CubeIncumbent, Evaluator};
use crate::place::linear::check_highs;
use crate::problem::Problem;
use crate::prove::{Dispatch, Engine, Intake, Plan, Recorder, Taken, certified_bound};

/// The run ends once this many tasks in a row have failed, and no other is out.
const MOST_FAILURES: usize = 20;
/// Beside one task for each worker, one more waits in the queue for every so many.
const SPARE: usize = 8;
/// While replies are being checked, the caller looks for their results this often.
const SHORT_POLL: Duration = Duration::from_millis(2);
/// The search for the first set takes at most this share of the work that its proof should take.
const FIRST_SEARCH_TIME_SHARE: f64 = 0.5;
/// It may always take this long.
const SHORTEST_FIRST_SEARCH: Duration = Duration::from_millis(200);

/// Whatever does the tasks of [`solve_on`], by calling [`run_task`](crate::run_task) somewhere. Nothing that it gives
/// is trusted, so it may lose a task, or give a reply late or twice.
pub trait Executor {
    /// How many tasks it can do at once now.
    fn workers(&mut self) -> usize;

    /// Starts a task, or queues it.
    fn submit(&mut self, number: usize, task: Vec<u8>);

    /// The tasks that have ended since the last call, each with its reply or the reason why it has none.
    /// If there is none yet, it waits for up to `patience`.
    fn ended(&mut self, patience: Duration) -> Vec<(usize, std::result::Result<Vec<u8>, String>)>;
}

/// Like [`solve_with`], but `executor` does the proof of optimality. The run's own threads find the first set, and then
/// check each part as [`verify`](crate::verify) would before they write it. [`Outcome::proof`] shows how far that has
/// come.
///
/// # Errors
/// As [`solve_with`]. Also unless the measure has a worst box and the settings have a certificate, a time limit
/// and no shard, if n is past what a proof can cover, or if one task after another fails. Every part that was finished
/// is then in the certificate.
pub fn solve_on(
    problem: &Problem,
    settings: &Settings,
    executor: &mut impl Executor,
    mut observer: impl FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<Outcome> {
    let began = settings.start_time();
    settings.check(problem)?;
    check_highs()?;
    let (Some(folder), Limit::Time(limit), None, false) =
        (&settings.certificate, settings.limit, settings.shard, problem.measure().is_mean_square())
    else {
        return Err(Error::Unsupported(
            "an executor proves a measure with a worst box: it needs a certificate, and takes no work budget or shard"
                .into(),
        ));
    };
    let cube = problem.cube()?.within(settings.tolerance);
    let recorder = Recorder::open(folder, &cube, settings.parts, None, settings.threads, limit)?.aiming_at_optimality();
    let plan = Plan::new(&cube, Engine::Learning, settings.model);
    let (mut starts, mut is_interrupted) =
        (Vec::from_iter(settings.start.clone().into_iter().chain(recorder.store().witness()?)), false);
    if starts.is_empty() {
        let most =
            Duration::try_from_secs_f64(FIRST_SEARCH_TIME_SHARE * plan.as_ref().map_or(0.0, Plan::whole_work) / 1e9)
                .unwrap_or(limit);
        let search = Settings { certificate: None, parts: None, ..settings.for_first_shard() };
        let found = solve_with(
            problem,
            &search.clone().time_limit(search.limit.duration().min(most.max(SHORTEST_FIRST_SEARCH))),
            &mut observer,
        )?;
        is_interrupted = found.status == Status::Interrupted;
        starts.push(found.points().clone());
    }
    let incumbent = CubeIncumbent::new(
        cube.clone(),
        Evaluator::Exact,
        first_set(&cube, starts, Evaluator::Exact)?,
        certified_bound(&cube),
        settings.aim(&cube),
    );
    let outcome = |status, proof| Outcome {
        lower_bound: incumbent.lower_bound().min(incumbent.discrepancy()),
        tolerance: settings.tolerance,
        optimum: incumbent.proven().map(|optimum| optimum.value.clone()),
        proof,
        ..Outcome::new(problem, incumbent.best(), status, began.elapsed())
    };
    let (stop, mut progress, mut numbers) = (Stop::default(), None, 0..);
    // A proof that the folder had begun with a wider tolerance is followed by another.
    while let Some(intake) = Intake::resume(&incumbent, &recorder, plan.as_ref())?.filter(|_| !is_interrupted) {
        let mut show = |running, workers| {
            is_interrupted |= observer(&outcome(Status::Running, Some(intake.progress(running, workers)))).is_break();
            Some(limit.saturating_sub(began.elapsed())).filter(|left| !is_interrupted && !left.is_zero())
        };
        hand_out(Dispatch::new(&intake, &mut numbers), executor, settings.threads, &mut show)?;
        intake.finish(&stop);
        progress = Some(intake.progress(0, 0));
        if !intake.is_complete() || recorder.store().has_failed() {
            break;
        }
    }
    recorder.close(&incumbent.best(), &incumbent, &stop);
    recorder.store().take_failure()?;
    let is_optimal = incumbent.discrepancy() - incumbent.lower_bound() <= settings.tolerance;
    Ok(outcome(
        if is_optimal {
            Status::Optimal
        } else if is_interrupted {
            Status::Interrupted
        } else {
            Status::TimeLimit
        },
        progress,
    ))
}

/// Keeps the executor busy until the proof is complete or the run is over. `show` is given the tasks that are out and
/// the workers, and gives the time that is left, if any is. Replies that have come by then are still checked and
/// stored.
fn hand_out(
    mut dispatch: Dispatch<'_>,
    executor: &mut impl Executor,
    threads: usize,
    show: &mut dyn FnMut(usize, usize) -> Option<Duration>,
) -> Result<()> {
    let (intake, (sender, checked), stop) = (dispatch.intake, channel(), &Stop::default());
    let (mut in_check, mut failures, mut workers) = (0, 0, executor.workers());
    let (mut left, mut shown) = (show(0, workers), Instant::now());
    ThreadPool::new(threads)?.0.in_place_scope(|scope| {
        loop {
            if shown.elapsed() >= POLL && left.is_some() {
                (workers, shown) = (executor.workers(), Instant::now());
                left = show(dispatch.out(), workers);
            }
            // Checks that lag behind hold the workers back, so that replies do not pile up.
            while let Some(left) = left
                && dispatch.out() <= workers + workers / SPARE + in_check.min(workers)
                && let Some((number, task)) = dispatch.next(workers.max(1), left.as_nanos() as f64)?
            {
                executor.submit(number, task);
            }
            let is_over = left.is_none() || intake.is_complete();
            for (number, reply) in executor.ended(if is_over {
                Duration::ZERO
            } else if in_check > 0 {
                SHORT_POLL
            } else {
                POLL
            }) {
                let (Some(target), sender) = (dispatch.target(number), sender.clone()) else { continue };
                in_check += 1;
                scope.spawn(move |_| {
                    let taken = reply
                        .map_or_else(|reason| Ok(Taken::Refused(reason)), |reply| intake.take(&reply, target, stop));
                    _ = sender.send((number, taken));
                });
            }
            for (number, taken) in checked.try_iter() {
                let taken = taken?;
                in_check -= 1;
                dispatch.ended(number, matches!(taken, Taken::Refused(_)));
                match taken {
                    Taken::Counted => failures = 0,
                    Taken::Spare => {}
                    Taken::Refused(reason) if failures >= MOST_FAILURES && dispatch.out() == 0 && !is_over => {
                        return Err(Error::Failed(format!(
                            "one task after another has failed, the last because {reason}"
                        )));
                    }
                    Taken::Refused(_) => failures += 1,
                }
            }
            if is_over {
                // The scope waits for the checks, and each stores its own parts.
                return Ok(());
            }
        }
    })
}
