//! The best table and the best lower bound so far, shared by every thread.

mod cube;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub(crate) use self::cube::{Aim, CubeIncumbent, Evaluator, Proven};
use crate::base::meter::Meter;
use crate::base::threads::lock;
use crate::measure::evaluate::Prefixes;
use crate::measure::value::Value;
use crate::problem::{Measure, Problem};
use crate::space::Table;
use crate::space::points::PointSet;

/// A table, and what is known of its value.
#[derive(Debug)]
pub(crate) struct Solution {
    pub(crate) table: Table,
    pub(crate) value: Value,
    /// What it is compared by. That is its value's figure, unless it is a sequence, or some kept rows do not count in
    /// the search.
    pub(crate) score: f64,
    pub(crate) prefixes: Option<Prefixes>,
}

impl Solution {
    pub(crate) fn new(table: Table, value: Value) -> Self {
        Self { table, value, score: value.figure(), prefixes: None }
    }

    pub(crate) fn of_sequence(problem: &Problem, table: Table, prefixes: Prefixes) -> Self {
        let (value, score) = (prefixes.values[problem.n() - 1], prefixes.score(*problem.open_prefixes().start()));
        Self { table, value, score, prefixes: Some(prefixes) }
    }

    /// A sequence, whose prefixes are evaluated with this `effort`, as in [`Prefixes::new`].
    pub(crate) fn by_prefixes(problem: &Problem, points: PointSet, effort: (f64, bool), meter: &mut Meter<'_>) -> Self {
        let prefixes = Prefixes::new(&points, problem.measure(), *problem.open_prefixes().start(), effort, meter);
        Self::of_sequence(problem, Table::at(problem.space(), points), prefixes)
    }

    pub(crate) fn points(&self) -> &PointSet {
        self.table.points()
    }

    /// As a certificate records it.
    pub(crate) fn witness(&self) -> (&PointSet, Option<f64>) {
        (self.points(), self.value.exact())
    }
}

/// No value is negative, so their bit patterns order as they do.
pub(crate) struct Incumbent {
    problem: Problem,
    /// The solution with the lowest score, and that with the lowest exact value.
    best: Mutex<(Arc<Solution>, Option<Arc<Solution>>)>,
    score: AtomicU64,
    at_most: AtomicU64,
    lower_bound: AtomicU64,
}

impl Incumbent {
    pub(crate) fn new(problem: &Problem, first: Solution, lower_bound: f64) -> Self {
        let first = Arc::new(first);
        Self {
            problem: problem.clone(),
            score: first.score.to_bits().into(),
            at_most: first.value.at_most().to_bits().into(),
            best: Mutex::new((Arc::clone(&first), first.value.exact().map(|_| first))),
            lower_bound: lower_bound.to_bits().into(),
        }
    }

    pub(crate) fn best(&self) -> Arc<Solution> {
        Arc::clone(&lock(&self.best).0)
    }

    pub(crate) fn best_exact(&self) -> Option<Arc<Solution>> {
        lock(&self.best).1.clone()
    }

    /// The best set's discrepancy is no more than this, and exactly this if the problem is small.
    pub(crate) fn discrepancy(&self) -> f64 {
        f64::from_bits(self.at_most.load(Relaxed))
    }

    /// What a set must be below to replace the best one.
    pub(crate) fn to_beat(&self) -> f64 {
        f64::from_bits(self.score.load(Relaxed))
    }

    pub(crate) fn lower_bound(&self) -> f64 {
        f64::from_bits(self.lower_bound.load(Relaxed))
    }

    /// Keeps `solution` if it is better, and says whether it was.
    pub(crate) fn improve(&self, solution: Solution, meter: &mut Meter<'_>) -> bool {
        let (best, value) = (&mut *lock(&self.best), solution.value);
        let is_better = if self.problem.measure() == Measure::Moments {
            assert!(solution.table.values().starts_with(self.problem.kept_values()), "a kept row has moved");
            // Equal scores go by their rows, so that the threads' timing has no say in a design.
            (solution.score, solution.table.values()) < (best.0.score, best.0.table.values())
        } else {
            let kept = self.problem.kept().map_or(&[][..], PointSet::coordinates);
            assert!(solution.points().coordinates().starts_with(kept), "a kept point has moved");
            solution.score < best.0.score
        };
        if is_better {
            meter.credit();
            self.score.store(solution.score.to_bits(), Relaxed);
            self.at_most.store(value.at_most().to_bits(), Relaxed);
            best.0 = Arc::new(solution);
            best.1 = value.exact().map(|_| Arc::clone(&best.0)).or(best.1.take());
        }
        is_better
    }

    /// Records a theorem: no set is below `bound`.
    pub(crate) fn raise_lower_bound(&self, bound: f64) {
        self.lower_bound.fetch_max(bound.to_bits(), Relaxed);
    }
}
