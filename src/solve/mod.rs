//! A run: the portfolio and an engine on every thread, around one incumbent.

mod budget;
mod cluster;
mod coordinates;
mod execute;
mod finish;
mod first_set;
mod outcome;
mod proving;
mod rank_one;
mod role;
mod run;
mod settings;
mod worker;

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use self::budget::Budget;
pub use self::cluster::{Executor, solve_on};
use self::first_set::first_set;
pub use self::outcome::Outcome;
use self::proving::{Method, Proving};
pub use self::rank_one::best_rank_one;
use self::run::{Observer, Run};
pub use self::settings::Settings;
use crate::base::error::Result;
use crate::base::meter::{Meter, Stop};
use crate::base::status::Status;
use crate::base::threads::ThreadPool;
use crate::incumbent::{CubeIncumbent, Evaluator, Incumbent};
use crate::place::linear::check_highs;
use crate::problem::kernel::Kernel;
use crate::problem::{Cube, Objective, Problem};
use crate::prove::folder::store::Store;
use crate::prove::{Engine, Ladder, Plan, Recorder, Squares, Subsets, bound_without_search, certified_bound};
use crate::search::{Context, Shared, Task};
use crate::space::points::PointSet;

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
    let began = settings.start_time();
    settings.check(problem)?;
    check_highs()?;
    match problem.description().objective {
        Objective::Moments => under_moments(problem, settings, began, &mut observer),
        _ if !problem.is_set() => beside_free_sets(&problem.cube()?, settings, began, &mut observer),
        Objective::MeanSquare(kernel) => under_kernel(&problem.cube()?, kernel, settings, began, &mut observer),
        Objective::WorstBox(_) => {
            with_certificate(&problem.cube()?.within(settings.tolerance), settings, began, &mut observer)
        }
    }
}

fn under_moments(problem: &Problem, settings: &Settings, began: Instant, observer: Observer<'_>) -> Result<Outcome> {
    let (problem, pool, stop) =
        (&settings.prepared(problem, began)?, ThreadPool::new(settings.threads)?, Stop::default());
    let task = pool.install(|| Task::new(problem, settings.start.as_ref()))?;
    let incumbent = Incumbent::new(problem, pool.install(|| task.first(settings.seed)), 0.0);
    Run::new(problem, settings, began, &incumbent, Context::Moments(&task, &incumbent), &stop).execute(&pool, observer)
}

fn under_kernel(
    problem: &Cube,
    kernel: Kernel,
    settings: &Settings,
    began: Instant,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let store = settings
        .certificate
        .as_deref()
        .map(|folder| Store::open(folder, problem, settings.limit.duration()))
        .transpose()?;
    let starts = settings.start.clone().into_iter().chain(store.as_ref().map_or(Ok(None), Store::witness)?).collect();
    let (pool, stop) = (ThreadPool::new(settings.threads)?, Stop::default());
    let first = pool.install(|| first_set(problem, starts, Evaluator::Exact))?;
    let incumbent = &CubeIncumbent::new(problem.clone(), Evaluator::Exact, first, 0.0, settings.aim(problem));
    let squares = Squares::new(incumbent, kernel, (settings.tolerance, settings.threads), store.as_ref());
    let run = Run::new(problem, settings, began, incumbent, Context::Cube(Shared::new(incumbent)), &stop);
    run.proving(Proving { incumbent, method: Method::Squares(&squares, store.as_ref()) }).execute(&pool, observer)
}

/// A subset or a sequence. A short run on free sets comes first: its bound holds here, and the rows near its set are a
/// start.
fn beside_free_sets(problem: &Cube, settings: &Settings, began: Instant, observer: Observer<'_>) -> Result<Outcome> {
    let (pool, budget, stop) = (ThreadPool::new(settings.threads)?, Budget::new(problem, settings), Stop::default());
    let first = pool.install(|| first_set(problem, Vec::from_iter(settings.start.clone()), budget.evaluator))?;
    let bound = if problem.has_choice() { 0.0 } else { first.value.at_least() };
    let incumbent = &CubeIncumbent::new(problem.clone(), budget.evaluator, first, bound, settings.aim(problem));
    let run = Run::new(problem, settings, began, incumbent, Context::Cube(Shared::new(incumbent)), &stop);
    if problem.has_choice() {
        let (brief, work) = settings.for_free_sets(problem);
        let free = solve_with(&problem.relaxed()?, &brief, |_| observer(&run.outcome(Status::Running)))?;
        incumbent.raise_lower_bound(free.lower_bound);
        run.work.fetch_add(work, Relaxed);
        if free.status == Status::Interrupted {
            return Ok(run.outcome(Status::Interrupted));
        } else if problem.pool().is_some() {
            incumbent.offer(free.points().clone(), &mut Meter::new(&stop, 0));
        }
    }
    let subsets = Subsets::new(incumbent, budget.search * settings.threads as f64 / 2.0);
    run.proving(Proving { incumbent, method: Method::Relaxed(subsets.as_ref()) }).execute(&pool, observer)
}

/// Opens any certificate. The first shard to come there finds the set that is to be proven.
fn with_certificate(problem: &Cube, settings: &Settings, began: Instant, observer: Observer<'_>) -> Result<Outcome> {
    let open = |folder| {
        Recorder::open(
            folder,
            problem,
            settings.parts,
            settings.shard.map(|shard| shard.1),
            settings.threads,
            settings.limit.duration(),
        )
    };
    let recorder = settings.certificate.as_deref().map(open).transpose()?;
    let mut starts = Vec::from_iter(settings.start.clone());
    starts.extend(recorder.as_ref().map_or(Ok(None), |recorder| recorder.store().witness())?);
    if settings.shard.is_some() && starts.is_empty() {
        let found = on_cube(problem, &settings.for_first_shard(), Vec::new(), None, began, observer)?;
        if found.status == Status::Interrupted {
            return Ok(Outcome { lower_bound: certified_bound(problem), ..found });
        }
        // Another shard may have started the proof meanwhile, and then its set stands.
        let rival = recorder.as_ref().map_or(Ok(None), |recorder| recorder.store().witness())?;
        starts.extend([found.points().clone()].into_iter().chain(rival));
    }
    on_cube(problem, settings, starts, recorder.as_ref(), began, observer)
}

fn on_cube(
    problem: &Cube,
    settings: &Settings,
    starts: Vec<PointSet>,
    recorder: Option<&Recorder>,
    began: Instant,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let (pool, budget) = (ThreadPool::new(settings.threads)?, Budget::new(problem, settings));
    // A certificate takes nothing on trust that the verifier does not know.
    let (engine, bound) = match recorder {
        Some(_) => (Engine::Learning, certified_bound(problem)),
        None => (settings.engine, bound_without_search(problem)),
    };
    let first = pool.install(|| first_set(problem, starts, budget.evaluator))?;
    let (incumbent, stop) =
        (&CubeIncumbent::new(problem.clone(), budget.evaluator, first, bound, settings.aim(problem)), &Stop::default());
    let plan = Plan::new(problem, engine, settings.model);
    let ladder = Ladder::new(incumbent, plan, settings.threads, recorder, stop);
    let run = Run::new(problem, settings, began, incumbent, Context::Cube(Shared::new(incumbent)), stop);
    run.proving(Proving { incumbent, method: Method::Boxes(&ladder, recorder) }).execute(&pool, observer)
}
