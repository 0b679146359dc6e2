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
use crate::baseline::Baseline;
use crate::error::{Error, Result};
use crate::exact::{Engine, Ladder, known_lower_bound};
use crate::incumbent::{Incumbent, Scored};
use crate::measure::evaluate;
use crate::meter::Stop;
use crate::points::PointSet;
use crate::problem::{Measure, Problem};
use crate::search::Shared;
use crate::status::Status;
use crate::watch::watch_thread;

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
    let pool = (rayon::ThreadPoolBuilder::new().num_threads(settings.threads).build())
        .map_err(|cause| Error::Failed(format!("cannot start {} threads: {cause}", settings.threads)))?;
    let (n, dim, measure) = (problem.n(), problem.dim(), problem.measure());
    let incumbent = Incumbent::new(measure, pool.install(|| first_set(problem, settings))?, known_lower_bound(n, dim, measure));
    let run = Run {
        problem,
        settings,
        began,
        incumbent: &incumbent,
        shared: Shared::new(problem, &incumbent),
        ladder: Ladder::new(problem, settings.engine, settings.model, settings.tolerance, settings.threads),
        stop: Stop::default(),
        work: AtomicU64::new(0),
    };
    let mut ending = match settings.limit {
        Limit::Time(_) => Status::TimeLimit,
        Limit::Work(_) => Status::WorkLimit,
    };
    let mut poll = || {
        if run.is_out_of_time() {
            run.stop.raise();
        } else if !run.stop.is_raised() && observer(&run.outcome(Status::Running)).is_break() {
            ending = Status::Interrupted;
            run.stop.raise();
        }
    };
    poll();
    watch_thread(|| pool.broadcast(|thread| worker::work(&run, thread.index())), poll);
    Ok(run.outcome(if run.is_optimal() { Status::Optimal } else { ending }))
}

/// What the threads of one run share.
struct Run<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    began: Instant,
    incumbent: &'a Incumbent,
    shared: Shared<'a>,
    ladder: Ladder,
    stop: Stop,
    /// The work of all finished turns.
    work: AtomicU64,
}

impl Run<'_> {
    fn is_optimal(&self) -> bool {
        self.incumbent.discrepancy() - self.incumbent.lower_bound() <= self.settings.tolerance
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
        Outcome { lower_bound: lower_bound.min(best.discrepancy), is_rigorous, best, status, elapsed: self.began.elapsed() }
    }
}

/// The best of the caller's start and the baselines, so that even the shortest run returns none worse.
fn first_set(problem: &Problem, settings: &Settings) -> Result<Scored> {
    let (n, dim) = (problem.n(), problem.dim());
    let mut sets = Vec::from_iter(settings.start.clone());
    if dim == 1 {
        // The midpoints reach the lower bound.
        sets.push(PointSet::from_fn(n, 1, |point, _| (point as f64 + 0.5) / n as f64));
    }
    for baseline in [Baseline::Fibonacci, Baseline::Hammersley, Baseline::Sobol, Baseline::Halton] {
        let points = baseline.generate(n, dim, 0)?;
        sets.push(if problem.measure() == Measure::Star { points.raised() } else { points });
    }
    let mut best: Option<Scored> = None;
    for points in sets.iter().map(PointSet::off_the_edges) {
        let discrepancy = evaluate(&points, problem.measure())?.discrepancy;
        if best.as_ref().is_none_or(|best| discrepancy < best.discrepancy) {
            best = Some(Scored { points, discrepancy });
        }
    }
    Ok(best.expect("there are four baselines"))
}
