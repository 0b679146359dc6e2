//! The ways to ask for a set's value: for users, and for the solver.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::job::Job;
use super::method::Method;
use super::results::{Bracket, Evaluation, Scored};
use crate::base::error::{Error, Result};
use crate::base::meter::{Meter, Stop};
use crate::base::threads::{POLL, ThreadPool, watch};
use crate::measure::value::Value;
use crate::problem::Measure;
use crate::problem::kernel::Kernel;
use crate::space::points::PointSet;

/// An evaluation that is expected to outlast its limit first spends this share of it on finding a bad box.
const HUNT_SHARE: f64 = 0.25;
/// It spends no more work than this on that before the upper end starts to fall.
const LONGEST_HUNT: f64 = 1e9;

/// The exact discrepancy of `points`, up to floating-point rounding. Large sets use rayon's threads.
///
/// ```
/// use stardisc::{Measure, PointSet, evaluate};
///
/// let centre = PointSet::new(2, vec![0.5, 0.5])?;
/// assert_eq!(evaluate(&centre, Measure::Star)?.discrepancy, 0.75);
/// # Ok::<(), stardisc::Error>(())
/// ```
///
/// # Errors
/// If the evaluation is estimated to take over a day on one thread,
/// or is extreme or periodic with over 3,000 points in two or more dimensions, or the weights do not fit.
pub fn evaluate(points: &PointSet, measure: Measure) -> Result<Evaluation> {
    let stop = Stop::default();
    let job = checked(points, measure, Duration::MAX, &stop)?;
    job.run();
    let found = job.bracket();
    let discrepancy = found.exact().ok_or(Error::Interrupted)?;
    Ok(Evaluation { discrepancy, worst_box: found.worst_box.unwrap_or_default() })
}

/// A proven interval for the discrepancy, which narrows until it closes, `time_limit` is up, or `observer` breaks.
/// It runs on `threads` threads, or for 0 on one for each core. `observer` sees the interval so far many times a
/// second.
///
/// ```
/// use std::{ops::ControlFlow, time::Duration};
/// use stardisc::{Baseline, Measure, bracket};
///
/// let points = Baseline::Sobol.generate(200, 30, 0)?;
/// let found = bracket(&points, Measure::Star, 0, Duration::from_millis(100), |_| ControlFlow::Continue(()))?;
/// println!("between {} and {}", found.at_least, found.at_most);
/// # Ok::<(), stardisc::Error>(())
/// ```
///
/// # Errors
/// As [`evaluate`], except that nothing is refused for its time unless `time_limit` is [`Duration::MAX`].
pub fn bracket(
    points: &PointSet,
    measure: Measure,
    threads: usize,
    time_limit: Duration,
    mut observer: impl FnMut(&Bracket) -> ControlFlow<()>,
) -> Result<Bracket> {
    let (stop, began) = (Stop::default(), Instant::now());
    let job = checked(points, measure, time_limit, &stop)?;
    if job.is_threaded {
        let pool = ThreadPool::new(threads)?;
        let poll = || {
            if observer(&job.bracket()).is_break() || began.elapsed() >= time_limit {
                stop.raise();
            }
        };
        watch(
            POLL,
            || pool.install(|| run_within(&job, time_limit.as_nanos() as f64 * pool.0.current_num_threads() as f64)),
            poll,
        );
    } else {
        job.run();
    }
    let found = job.bracket();
    if found.at_least.is_finite() {
        Ok(found)
    } else {
        Err(Error::TooLarge(format!("the {measure} discrepancy overflows")))
    }
}

fn checked<'a>(points: &'a PointSet, measure: Measure, time_limit: Duration, stop: &'a Stop) -> Result<Job<'a>> {
    let job = Job::new(points, measure.in_dimension(points.dim())?, stop).threaded();
    job.method.check_size(points)?;
    if time_limit == Duration::MAX {
        job.method.check_time(points, measure)?;
    }
    Ok(job)
}

fn run_within(job: &Job<'_>, work: f64) {
    if job.expected_work() > work / 100.0 {
        job.bound_by_margins();
    }
    if job.expected_work() > work {
        job.hunt((HUNT_SHARE * work).min(LONGEST_HUNT));
    }
    job.run();
}

/// Evaluates exactly on this thread. `None` if the run was stopped first.
pub(crate) fn score(points: PointSet, measure: Measure, meter: &mut Meter<'_>) -> Option<Scored> {
    let discrepancy = metered(&Job::new(&points, measure, meter.stop()), meter)?;
    Some(Scored { points, discrepancy })
}

/// Likewise under any `kernel`.
pub(crate) fn mean_square_root(points: &PointSet, kernel: Kernel, meter: &mut Meter<'_>) -> Option<f64> {
    metered(&Job::by(points, Method::MeanSquare(kernel), meter.stop()), meter)
}

fn metered(job: &Job<'_>, meter: &mut Meter<'_>) -> Option<f64> {
    job.run();
    meter.spend(job.progress.work() as usize);
    job.value().exact()
}

/// Looks for a bad box on this thread with `hunt_work`. Then, unless that is already `enough`, tries for the exact
/// value within `exact_work`.
pub(crate) fn estimate(
    points: &PointSet,
    measure: Measure,
    enough: f64,
    (hunt_work, exact_work): (f64, f64),
    meter: &mut Meter<'_>,
) -> Value {
    let mut job = Job::new(points, measure, meter.stop());
    (job.progress.scaled_enough, job.progress.allowance) = (enough * points.n() as f64, hunt_work + exact_work);
    job.hunt(hunt_work);
    if exact_work > 0.0 && !job.progress.is_over() {
        job.run();
    }
    meter.spend(job.progress.work() as usize);
    job.value()
}

/// Narrows the value on rayon's threads, until `stop` or for `allowance`. About `expected` work will fit before the
/// stop.
pub(crate) fn settle(points: &PointSet, measure: Measure, (expected, allowance): (f64, f64), stop: &Stop) -> Value {
    let mut job = Job::new(points, measure, stop).threaded();
    job.progress.allowance = allowance;
    run_within(&job, expected);
    job.value()
}
