//! A run: the portfolio and an engine on every thread, around one incumbent.

mod outcome;
mod settings;
mod shares;
mod worker;

use std::ops::ControlFlow;
use std::sync::atomic::AtomicU64;
use std::time::Instant;

pub use self::outcome::Outcome;
use self::settings::Limit;
pub use self::settings::Settings;
use crate::error::Result;
use crate::evaluate::Scored;
use crate::evaluate::{evaluate, score};
use crate::incumbent::Incumbent;
use crate::meter::{Meter, NEVER, Stop};
use crate::place::linear::check_highs;
use crate::problem::baseline::Baseline;
use crate::problem::points::PointSet;
use crate::problem::target::Target;
use crate::problem::{Family, Problem};
use crate::prove::{Engine, Ladder, Plan, Recorder, bound_from_kept, known_lower_bound};
use crate::search::Shared;
use crate::status::Status;
use crate::threads::{thread_pool, watch};

/// Finds the best set it can within the limit, and proves how close to optimal it is.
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
    let problem = &problem.clone().within(settings.tolerance);
    let open = |folder| Recorder::open(folder, problem, settings.parts, settings.shard, settings.limit.duration());
    let recorder = settings.certificate.as_deref().map(open).transpose()?;
    let mut starts = Vec::from_iter(settings.start.clone());
    starts.extend(recorder.as_ref().map_or(Ok(None), |recorder| recorder.store().witness())?);
    if settings.shard.is_some() && starts.is_empty() {
        let found = Run::execute(problem, &settings.for_first_shard(), Vec::new(), None, began, &mut observer)?;
        if found.status == Status::Interrupted {
            return Ok(Outcome { lower_bound: Target::TRIVIAL.discrepancy(problem.n()), ..found });
        }
        // Another shard may have started the proof meanwhile, and then its set stands.
        let rival = recorder.as_ref().map_or(Ok(None), |recorder| recorder.store().witness())?;
        starts.extend([found.points().clone()].into_iter().chain(rival));
    }
    Run::execute(problem, settings, starts, recorder.as_ref(), began, &mut observer)
}

/// What the threads of one run share.
struct Run<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    began: Instant,
    incumbent: &'a Incumbent,
    shared: Shared<'a>,
    ladder: Ladder<'a>,
    stop: &'a Stop,
    /// The work of all finished turns.
    work: AtomicU64,
}

impl Run<'_> {
    fn execute(
        problem: &Problem,
        settings: &Settings,
        starts: Vec<PointSet>,
        recorder: Option<&Recorder>,
        began: Instant,
        observer: &mut dyn FnMut(&Outcome) -> ControlFlow<()>,
    ) -> Result<Outcome> {
        let pool = thread_pool(settings.threads)?;
        // A certificate takes nothing on trust but the trivial bound.
        let (engine, bound) = match recorder {
            Some(_) => (Engine::Learning, Target::TRIVIAL.discrepancy(problem.n())),
            None => (settings.engine, known_lower_bound(problem.n(), problem.dim(), problem.measure())),
        };
        let incumbent = &Incumbent::new(problem.clone(), pool.install(|| first_set(problem, starts))?, bound);
        let plan = Plan::new(problem, engine, settings.model);
        let stop = &Stop::default();
        let ladder = Ladder::new(incumbent, plan, settings.tolerance, settings.threads, recorder, stop);
        let shared = Shared::new(incumbent);
        let run = Run { problem, settings, began, incumbent, shared, ladder, stop, work: AtomicU64::new(0) };

        let (mut interrupted, mut saved) = (false, incumbent.discrepancy());
        let mut poll = || {
            let best = incumbent.best();
            if let Some(store) = recorder.map(Recorder::store).filter(|_| best.discrepancy < saved)
                && store.keep_failure(store.try_save(best.witness())) != Some(false)
            {
                saved = best.discrepancy;
            }
            interrupted |= !run.stop.is_raised() && observer(&run.outcome(Status::Running)).is_break();
            if interrupted || run.is_out_of_time() || recorder.is_some_and(|recorder| recorder.store().has_failed()) {
                run.stop.raise();
            }
        };
        poll();
        if recorder.is_some() {
            watch(|| run.ladder.resume(), &mut poll)?;
        }
        let job = || {
            bound_from_kept(incumbent, stop);
            pool.broadcast(|thread| worker::work(&run, thread.index()))
        };
        watch(job, poll);
        let outcome = run.outcome(match settings.limit {
            _ if run.is_optimal() => Status::Optimal,
            _ if run.ladder.is_shard_done() => Status::ShardDone,
            _ if interrupted => Status::Interrupted,
            Limit::Time(_) => Status::TimeLimit,
            Limit::Work(_) => Status::WorkLimit,
        });
        if let Some(recorder) = recorder {
            recorder.save(incumbent, stop);
            // The observer sees the final set, which an error cannot carry.
            recorder.store().take_failure().inspect_err(|_| _ = observer(&outcome))?;
        }
        Ok(run.safe_in_single_precision(outcome))
    }

    /// A tolerance too small for the usual margin at the edge gets it here, unless that would cost the proof.
    fn safe_in_single_precision(&self, outcome: Outcome) -> Outcome {
        let points = self.problem.clone().within(1.0).off_the_edges(outcome.points());
        let meter = &mut Meter::new(&NEVER, 0);
        let safe = (points != *outcome.points()).then(|| score(points, self.problem.measure(), meter)).flatten();
        let is_close = |safe: &Scored| safe.discrepancy - outcome.lower_bound <= self.settings.tolerance;
        match safe.filter(|safe| outcome.status != Status::Optimal || is_close(safe)) {
            Some(safe) => Outcome { best: safe.into(), ..outcome },
            None => outcome,
        }
    }

    fn is_optimal(&self) -> bool {
        self.incumbent.discrepancy() - self.incumbent.lower_bound() <= self.settings.tolerance
            && !self.ladder.owes_parts()
    }

    fn is_out_of_time(&self) -> bool {
        matches!(self.settings.limit, Limit::Time(time) if self.began.elapsed() >= time)
    }

    fn outcome(&self, status: Status) -> Outcome {
        let best = self.incumbent.best();
        // A tight bound can pass the evaluator's value by a rounding error, and by no more.
        let lower_bound = self.incumbent.lower_bound();
        assert!(lower_bound <= best.discrepancy + 1e-12, "the lower bound {lower_bound} is above a known set");
        let is_rigorous = self.settings.engine != Engine::Model;
        Outcome {
            lower_bound: lower_bound.min(best.discrepancy),
            is_rigorous,
            best,
            status,
            elapsed: self.began.elapsed(),
        }
    }
}

/// The best of the caller's start and the baselines, so that even the shortest run returns none worse.
fn first_set(problem: &Problem, mut sets: Vec<PointSet>) -> Result<Scored> {
    let (n, dim) = (problem.n(), problem.dim());
    if dim == 1 {
        // The midpoints reach the lower bound.
        sets.push(PointSet::from_fn(n, 1, |point, _| (point as f64 + 0.5) / n as f64));
    }
    for baseline in [Baseline::Fibonacci, Baseline::Hammersley, Baseline::Sobol, Baseline::Halton] {
        let points = baseline.generate(n, dim, 0)?;
        sets.push(if problem.family().is_some_and(Family::is_from_origin) { points.raised() } else { points });
    }
    let mut best: Option<Scored> = None;
    for points in sets.iter().map(|points| problem.conformed(points)) {
        let discrepancy = evaluate(&points, problem.measure())?.discrepancy;
        if best.as_ref().is_none_or(|best| discrepancy < best.discrepancy) {
            best = Some(Scored { points, discrepancy });
        }
    }
    Ok(best.expect("there are four baselines"))
}
