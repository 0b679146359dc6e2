//! The search under `moments`, in any space: annealing finds which values belong together, and L-BFGS then moves them.
//!
//! Each thread makes designs of its own, unless one design is so large that all threads must share its sums. Threads never
//! look at each other's designs, so with a work budget the result depends only on the seed and on their number.

mod independent;
mod pace;
mod pool;
mod region;

use rand::SeedableRng;
use rayon::prelude::*;

pub(crate) use self::pace::Pace;
use super::Random;
use crate::moments::{Form, Moments};
use crate::problem::Problem;

/// Threads share a step of more work than this if there is time for fewer steps than that, since twice as many steps
/// then gain more than a second design would.
const SHARED_STEP: f64 = 1.5e5;
const ENOUGH_STEPS: f64 = 20_000.0;
/// Past this many steps' work a design gains little, and another start gains more.
const MOST_STEPS: f64 = 100_000.0;

/// Rows end to end, as they will be written, and their value.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub(crate) rows: Vec<f64>,
    pub(crate) value: f64,
}

/// What is to be found.
pub(crate) struct Task<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) moments: &'a Moments,
    /// The rows that come first, and those of a design to start from.
    pub(crate) kept: &'a [f64],
    pub(crate) start: Option<Vec<f64>>,
}

impl Task<'_> {
    /// About the work of the mean square and its slopes.
    fn step_work(&self) -> f64 {
        match &self.moments.form {
            Form::Product(product) => product.work(self.problem.n()),
            Form::Radial(radial) => radial.work(self.problem.n()),
        }
    }

    /// Rounds the new rows to the digits that matter, and measures them.
    fn finished(&self, mut rows: Vec<f64>) -> Design {
        let (space, widths): (_, Vec<f64>) =
            (&self.moments.space, self.moments.scales.iter().map(|scale| scale.extent()).collect());
        let slices = self.problem.restriction().is_latin.then_some(self.problem.n());
        if space.candidates().is_none() {
            rows[self.kept.len()..].chunks_exact_mut(space.dim()).for_each(|row| space.round(row, &widths, slices));
        }
        Design { value: self.moments.value(&rows), rows }
    }

    /// One design, made within `pace` with this many threads.
    fn episode(&self, start: Option<&[f64]>, threads: usize, pace: &mut Pace<'_>, rng: &mut Random) -> Design {
        let rows = match &self.moments.form {
            Form::Product(product) => independent::design(self, product, start, threads, pace, rng),
            Form::Radial(radial) => region::design(self, radial, start, threads > 1, pace, rng),
        };
        pace.spend(self.step_work() + 300.0 * rows.len() as f64 + 20_000.0);
        self.finished(rows)
    }

    /// A design that takes no search: the start if there is one.
    pub(crate) fn first(&self, pace: &Pace<'_>, seed: u64) -> Design {
        self.episode(self.start.as_deref(), 1, &mut pace.within(0.0), &mut Random::seed_from_u64(seed))
    }

    /// Searches on rayon's threads until `pace` runs out, and shows `offer` each design.
    pub(crate) fn search(&self, pace: &Pace<'_>, seed: u64, offer: &(dyn Fn(Design) + Sync)) {
        let threads = rayon::current_num_threads();

        let is_shared = self.step_work() > SHARED_STEP && pace.left() < ENOUGH_STEPS * self.step_work();

        let longest = MOST_STEPS * self.step_work();
        (0..if is_shared { 1 } else { threads }).into_par_iter().for_each(|chain| {
            let (mut pace, mut rng, mut start) =
                (pace.clone(), Random::seed_from_u64(seed), self.start.as_deref().filter(|_| chain == 0));
            (0..=chain).for_each(|_| rng.long_jump());
            let whole = pace.left();
            // A search that has converged leaves time over, but too little for as good a design.
            while pace.left() > (0.2 * whole).min(0.5 * longest) {
                let mut own = pace.within(pace.left() / (pace.left() / longest).round().max(1.0));
                offer(self.episode(start.take(), if is_shared { threads } else { 1 }, &mut own, &mut rng));
                pace.resume(&own);
            }
        });
    }
}
