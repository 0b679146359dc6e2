//! The incumbent of a run on the cube, which evaluates the sets that it is offered.

use std::sync::{Mutex, OnceLock};

use stardisc_checker::format::exact::{Optimum, Tie};

use super::{Incumbent, Solution};
use crate::base::meter::Meter;
use crate::base::threads::lock;
use crate::measure::evaluate::{estimate, evaluation_work, score};
use crate::measure::value::Value;
use crate::problem::Cube;
use crate::problem::target::Target;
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
    /// By its prefixes, with this much work for them all.
    Prefixes { work: f64 },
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
            Self::Prefixes { work } => {
                let solution = Solution::by_prefixes(problem, points, (work, false), meter);
                return (!meter.stop().is_raised()).then_some(solution);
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
            Self::Prefixes { work } => work,
        }
    }
}

/// How close to the optimum a proof is to come.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Aim {
    pub(crate) tolerance: f64,
    /// Whether it goes on from there to the optimum itself.
    pub(crate) is_exact: bool,
}

/// An optimum that has been checked, and its discrepancy rounded down.
pub(crate) struct Proven {
    pub(crate) optimum: Optimum,
    pub(crate) lower_bound: f64,
}

pub(crate) struct CubeIncumbent {
    problem: Cube,
    pub(crate) evaluator: Evaluator,
    incumbent: Incumbent,
    pub(crate) aim: Aim,
    /// All that the engines have used.
    ties: Mutex<Vec<Tie>>,
    optimum: OnceLock<Optimum>,
}

impl std::ops::Deref for CubeIncumbent {
    type Target = Incumbent;

    fn deref(&self) -> &Incumbent {
        &self.incumbent
    }
}

impl CubeIncumbent {
    pub(crate) fn new(problem: Cube, evaluator: Evaluator, first: Solution, lower_bound: f64, aim: Aim) -> Self {
        let (ties, optimum) = Default::default();
        Self { incumbent: Incumbent::new(&problem, first, lower_bound), problem, evaluator, aim, ties, optimum }
    }

    /// The target whose refutation proves the best set optimal to within the tolerance.
    pub(crate) fn near_top(&self) -> Target {
        Target::proving(self.discrepancy(), self.aim.tolerance, self.problem.n())
    }

    /// The target of the proof of optimality. That of an exact one is just above the best set.
    pub(crate) fn top(&self) -> Target {
        if self.aim.is_exact { Target::reached_by(self.discrepancy(), self.problem.n()) } else { self.near_top() }
    }

    pub(crate) fn note_tie(&self, tie: Tie) {
        lock(&self.ties).push(tie);
    }

    pub(crate) fn ties(&self) -> Vec<Tie> {
        lock(&self.ties).clone()
    }

    pub(crate) fn proven(&self) -> Option<&Optimum> {
        self.optimum.get()
    }

    /// Records a theorem: some set reaches this value, and none is below it.
    pub(crate) fn accept(&self, Proven { optimum, lower_bound }: Proven) {
        self.raise_lower_bound(lower_bound);
        _ = self.optimum.set(optimum);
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
