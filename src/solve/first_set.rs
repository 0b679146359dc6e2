//! The set that a run starts from, which must be there at once.

use crate::base::error::Result;
use crate::base::meter::{Meter, NEVER};
use crate::incumbent::{Evaluator, Solution};
use crate::measure::evaluate::evaluate;
use crate::problem::{Cube, Family};
use crate::prove::peeled;
use crate::space::Table;
use crate::space::baseline::{Baseline, fibonacci_lattice};
use crate::space::points::PointSet;

/// The work that a large set's first search for a bad box may take.
const FIRST_HUNT: f64 = 2e7;

/// The best of the caller's sets and the classical ones, so that even the shortest run returns none worse.
/// Large sets are compared by a short search for a bad box.
pub(super) fn first_set(problem: &Cube, mut sets: Vec<PointSet>, evaluator: Evaluator) -> Result<Solution> {
    let (n, dim) = (problem.n(), problem.dim());
    let is_tiny = n <= 2 && problem.family().is_some_and(Family::is_from_origin);
    if dim == 1 || is_tiny {
        // The diagonal through the ends of the windows reaches the bound of peeling. On a line those are the midpoints.
        let scaled = peeled(n, dim).scaled();
        sets.push(PointSet::from_fn(n, dim, |point, _| (point as f64 + scaled) / n as f64));
    }
    let baselines = [Baseline::Fibonacci, Baseline::Hammersley, Baseline::Sobol, Baseline::Halton];
    for points in
        baselines.into_iter().map(|baseline| baseline.generate(n, dim, 0)).chain(fibonacci_lattice(n, dim).map(Ok))
    {
        let points = points?;
        sets.push(if problem.family().is_some_and(Family::is_from_origin) { points.raised() } else { points });
    }
    let mut best: Option<Solution> = None;
    for points in sets.iter().map(|points| problem.conformed(points)) {
        let solution = match if is_tiny { Evaluator::Exact } else { evaluator } {
            Evaluator::Exact => {
                let value = (&evaluate(&points, problem.measure())?).into();
                Solution::new(Table::at(problem.space(), points), value)
            }
            Evaluator::Estimate { hunt_work, .. } => {
                let brief = Evaluator::Estimate { hunt_work: hunt_work.min(FIRST_HUNT), is_affordable: false };
                brief.judge(points, problem, f64::INFINITY, &mut Meter::new(&NEVER, 0)).expect("nothing stops it")
            }
        };
        best = best.filter(|best| best.value.at_least() <= solution.value.at_least()).or(Some(solution));
    }
    Ok(best.expect("there are four baselines"))
}
