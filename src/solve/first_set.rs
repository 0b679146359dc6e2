//! The set that a run starts from, which must be there at once.

use crate::base::error::Result;
use crate::base::meter::{Meter, NEVER};
use crate::incumbent::{Evaluator, Solution};
use crate::measure::evaluate::evaluate;
use crate::measure::squares::cube::CubeSquare;
use crate::problem::{Cube, Family};
use crate::prove::peeled;
use crate::space::Table;
use crate::space::baseline::{Baseline, fibonacci_lattice};
use crate::space::points::PointSet;

/// The work that a large set's first search for a bad box may take.
const FIRST_HUNT: f64 = 2e7;
/// Where a sum over its pairs takes more work than this, Sobol's are the only classical points that are tried.
const MOST_FOR_OTHERS: f64 = 5e7;

/// The best of the caller's sets and the classical ones, so that even the shortest run returns none worse.
/// Large sets are compared by a short search for a bad box.
pub(super) fn first_set(problem: &Cube, mut sets: Vec<PointSet>, evaluator: Evaluator) -> Result<Solution> {
    sets.extend(classical_sets(problem)?);
    let mut best: Option<Solution> = None;
    for points in sets.iter().map(|points| problem.conformed(points)) {
        let solution = match if is_tiny(problem) { Evaluator::Exact } else { evaluator } {
            Evaluator::Exact => {
                let value = (&evaluate(&points, problem.measure())?).into();
                Solution::new(Table::at(problem.space(), points), value)
            }
            Evaluator::Prefixes { work } => {
                Solution::by_prefixes(problem, points, (work, true), &mut Meter::new(&NEVER, 0))
            }
            Evaluator::Estimate { hunt_work, .. } => {
                let brief = Evaluator::Estimate { hunt_work: hunt_work.min(FIRST_HUNT), is_affordable: false };
                brief.judge(points, problem, f64::INFINITY, &mut Meter::new(&NEVER, 0)).expect("nothing stops it")
            }
        };
        best = best.filter(|best| best.score <= solution.score).or(Some(solution));
    }
    Ok(best.expect("there is a baseline"))
}

/// Whether the diagonal is optimal.
fn is_tiny(problem: &Cube) -> bool {
    problem.n() <= 2 && problem.is_set() && problem.family().is_some_and(Family::is_from_origin)
}

fn classical_sets(problem: &Cube) -> Result<Vec<PointSet>> {
    let (n, dim, kernel) = (problem.n(), problem.dim(), problem.measure().kernel());
    let mut sets = Vec::new();
    if (dim == 1 && !problem.is_sequence()) || is_tiny(problem) {
        // The diagonal through the ends of the windows reaches the bound of peeling. On a line those are the midpoints.
        let scaled = peeled(n, dim).scaled();
        sets.push(PointSet::from_fn(n, dim, |point, _| (point as f64 + scaled) / n as f64));
    }
    if problem.is_set() && kernel.is_some_and(|kernel| kernel.vanishes_at_walls()) {
        // The corners have the value of no points at all, which in many dimensions few sets are below.
        sets.push(PointSet::from_fn(n, dim, |point, axis| (point.checked_shr(axis as u32).unwrap_or(0) % 2) as f64));
    }
    let baselines: &[Baseline] = match () {
        () if problem.is_set() && (problem.is_small() || CubeSquare::work(n, dim) <= MOST_FOR_OTHERS) => {
            &[Baseline::Sobol, Baseline::Fibonacci, Baseline::Hammersley, Baseline::Halton]
        }
        // With no constant term in the kernel, the origin can outweigh all other points.
        () if kernel.is_some_and(|kernel| kernel.is_bare()) => &[Baseline::Sobol, Baseline::ScrambledSobol],
        () => &[Baseline::Sobol],
    };
    let lattice = fibonacci_lattice(n, dim).filter(|_| problem.is_set());
    for points in baselines.iter().map(|baseline| baseline.generate(n, dim, 0)).chain(lattice.map(Ok)) {
        sets.push(if problem.family().is_some_and(Family::is_from_origin) { points?.raised() } else { points? });
    }
    Ok(sets)
}
