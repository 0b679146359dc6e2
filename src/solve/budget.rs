//! How a run's limit is divided between searching and evaluating.

use super::settings::{Limit, Settings};
use crate::incumbent::Evaluator;
use crate::problem::Problem;

/// Sets are evaluated exactly as they come if one evaluation takes at most this share of a thread's limit.
const AFFORDABLE: f64 = 0.02;
/// Otherwise a search for a bad box gets this share.
const HUNT_TIME_SHARE: f64 = 0.004;
/// It gets no more than this.
const MOST_HUNT_WORK: f64 = 2e9;
/// The last evaluation is left this many times its expected work, if that is at most this share of the limit.
const CAUTION: f64 = 2.5;
const MOST_RESERVED: f64 = 0.45;
/// If it is not, an interval gets this share.
const INTERVAL_SHARE: f64 = 0.1;

/// In nanoseconds of work, for one thread.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) evaluator: Evaluator,
    pub(super) search: f64,
    pub(super) whole: f64,
}

impl Budget {
    pub(super) fn new(problem: &Problem, settings: &Settings) -> Self {
        let threads = settings.threads as f64;
        let whole = match settings.limit {
            Limit::Time(time) => time.as_nanos() as f64,
            Limit::Work(work) => work as f64 / threads,
        };
        let Some(problem) = problem.cube().ok().filter(|cube| cube.family().is_some() && !cube.is_small()) else {
            return Self { evaluator: Evaluator::Exact, search: whole, whole };
        };
        let exact = Evaluator::Exact.work(&problem);
        // A run with no end in sight still wants its first sets soon.
        let is_affordable = exact <= (AFFORDABLE * whole).min(5.0 * MOST_HUNT_WORK);
        let hunt_work = (HUNT_TIME_SHARE * whole).min(MOST_HUNT_WORK).min(exact / 10.0);
        let reserve = match CAUTION * exact / threads {
            _ if is_affordable => 0.0,
            needed if needed <= MOST_RESERVED * whole => needed,
            _ => INTERVAL_SHARE * whole,
        };
        Self { evaluator: Evaluator::Estimate { hunt_work, is_affordable }, search: whole - reserve, whole }
    }
}
