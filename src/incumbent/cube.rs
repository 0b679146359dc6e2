//! The incumbent of a run on the cube, which evaluates the sets that it is offered.

use super::{Incumbent, Solution};
use crate::base::meter::Meter;
use crate::measure::evaluate::{estimate, evaluation_work, score};
use crate::measure::value::Value;
use crate::problem::Cube;
use crate::space::Table;
use crate::space::points::PointSet;

/// An exact evaluation is given up after this many times the work that it should take.
const OVERRUN: f64 = 4.0;

/// How the sets of a run are evaluated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Evaluator {
    /// Exactly, whatever that takes.
    Exact,
    /// By a search for a bad box with this much work, and then exactly if that `is_affordable`.
    Estimate { hunt_work: f64, is_affordable: bool },
}

impl Evaluator {
    /// The value of `points`, which may be left open if it is at least `enough`. `None` if the run was stopped first.
    pub(crate) fn judge(
        self,
        points: PointSet,
        problem: &Cube,
        enough: f64,
        meter: &mut Meter<'_>,
    ) -> Option<Solution> {
        let (points, value) = match self {
            Self::Exact => {
                let scored = score(points, problem.measure(), meter)?;
                (scored.points, Value::Exact(scored.discrepancy))
            }
            Self::Estimate { hunt_work, is_affordable } => {
                let exact_work = if is_affordable { OVERRUN * Self::Exact.work(problem) + hunt_work } else { 0.0 };
                let value = estimate(&points, problem.measure(), enough, (hunt_work, exact_work), meter);
                (points, value)
            }
        };
        Some(Solution::new(Table::at(problem.space(), points), value))
    }

    /// About the work of judging one good set.
    pub(crate) fn work(self, problem: &Cube) -> f64 {
        match self {
            Self::Exact => evaluation_work(problem.n(), problem.dim(), problem.measure()),
            Self::Estimate { hunt_work, is_affordable: true } => hunt_work + Self::Exact.work(problem),
            Self::Estimate { hunt_work, is_affordable: false } => hunt_work,
        }
    }
}

pub(crate) struct CubeIncumbent {
    problem: Cube,
    pub(crate) evaluator: Evaluator,
    incumbent: Incumbent,
}

impl std::ops::Deref for CubeIncumbent {
    type Target = Incumbent;

    fn deref(&self) -> &Incumbent {
        &self.incumbent
    }
}

impl CubeIncumbent {
    pub(crate) fn new(problem: Cube, evaluator: Evaluator, first: Solution, lower_bound: f64) -> Self {
        Self { incumbent: Incumbent::new(&problem, first, lower_bound), problem, evaluator }
    }

    pub(crate) fn problem(&self) -> &Cube {
        &self.problem
    }

    /// Evaluates the nearest valid answer to `points`, which start with any kept ones.
    pub(crate) fn judge(&self, points: &PointSet, meter: &mut Meter<'_>) -> Option<Solution> {
        self.evaluator.judge(self.problem.admitted(points), &self.problem, self.to_beat(), meter)
    }

    /// Evaluates `points`, keeps them if they are the best so far, and says whether they were.
    pub(crate) fn offer(&self, points: PointSet, meter: &mut Meter<'_>) -> bool {
        self.judge(&points, meter).is_some_and(|solution| self.improve(solution, meter))
    }
}
