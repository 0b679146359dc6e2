//! The best set and the best lower bound so far, shared by every thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::evaluate::{Scored, Value, estimate, evaluation_work, score};
use crate::meter::Meter;
use crate::points::PointSet;
use crate::problem::Cube;
use crate::threads::lock;

/// An exact evaluation is given up after this many times the work that it should take.
const OVERRUN: f64 = 4.0;

/// A set, and what is known of its value.
#[derive(Debug)]
pub(crate) struct Candidate {
    pub(crate) points: PointSet,
    pub(crate) value: Value,
}

impl From<Scored> for Candidate {
    fn from(scored: Scored) -> Self {
        Self { points: scored.points, value: Value::Exact(scored.discrepancy) }
    }
}

/// How the sets of a run are evaluated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scrutiny {
    /// Exactly, whatever that takes.
    Exact,
    /// By a search for a bad box with this much work, and then exactly if that `is_affordable`.
    Estimate { hunt_work: f64, is_affordable: bool },
}

impl Scrutiny {
    /// The value of `points`, which may be left open if it is at least `enough`. `None` if the run was stopped first.
    pub(crate) fn judge(
        self,
        points: PointSet,
        problem: &Cube,
        enough: f64,
        meter: &mut Meter<'_>,
    ) -> Option<Candidate> {
        match self {
            Self::Exact => score(points, problem.measure(), meter).map(Candidate::from),
            Self::Estimate { hunt_work, is_affordable } => {
                let exact_work = if is_affordable { OVERRUN * Self::Exact.work(problem) + hunt_work } else { 0.0 };
                let value = estimate(&points, problem.measure(), enough, (hunt_work, exact_work), meter);
                Some(Candidate { points, value })
            }
        }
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

/// No value is negative, so their bit patterns order as they do.
pub(crate) struct Incumbent {
    problem: Cube,
    pub(crate) scrutiny: Scrutiny,
    /// The set with the lowest value or estimate, and that with the lowest exact value.
    best: Mutex<(Arc<Candidate>, Option<Arc<Candidate>>)>,
    at_least: AtomicU64,
    at_most: AtomicU64,
    lower_bound: AtomicU64,
}

impl Incumbent {
    pub(crate) fn new(problem: Cube, scrutiny: Scrutiny, first: Candidate, lower_bound: f64) -> Self {
        let first = Arc::new(first);
        Self {
            problem,
            scrutiny,
            at_least: first.value.at_least().to_bits().into(),
            at_most: first.value.at_most().to_bits().into(),
            best: Mutex::new((Arc::clone(&first), first.value.exact().map(|_| first))),
            lower_bound: lower_bound.to_bits().into(),
        }
    }

    pub(crate) fn problem(&self) -> &Cube {
        &self.problem
    }

    pub(crate) fn best(&self) -> Arc<Candidate> {
        Arc::clone(&lock(&self.best).0)
    }

    pub(crate) fn best_exact(&self) -> Option<Arc<Candidate>> {
        lock(&self.best).1.clone()
    }

    /// The best set's discrepancy is no more than this, and exactly this if the problem is small.
    pub(crate) fn discrepancy(&self) -> f64 {
        f64::from_bits(self.at_most.load(Relaxed))
    }

    /// What a set must be below to replace the best one.
    pub(crate) fn to_beat(&self) -> f64 {
        f64::from_bits(self.at_least.load(Relaxed))
    }

    pub(crate) fn lower_bound(&self) -> f64 {
        f64::from_bits(self.lower_bound.load(Relaxed))
    }

    /// Keeps `candidate` if it is better, and says whether it was.
    pub(crate) fn improve(&self, candidate: Candidate, meter: &mut Meter<'_>) -> bool {
        let kept = self.problem.kept().map_or(&[][..], PointSet::coordinates);
        assert!(candidate.points.coordinates().starts_with(kept), "a kept point has moved");
        let (best, value) = (&mut *lock(&self.best), candidate.value);
        let is_better = value.at_least() < best.0.value.at_least();
        if is_better {
            meter.credit();
            self.at_least.store(value.at_least().to_bits(), Relaxed);
            self.at_most.store(value.at_most().to_bits(), Relaxed);
            best.0 = Arc::new(candidate);
            best.1 = value.exact().map(|_| Arc::clone(&best.0)).or(best.1.take());
        }
        is_better
    }

    /// Evaluates the nearest valid answer to `points`, which start with any kept ones.
    pub(crate) fn judge(&self, points: &PointSet, meter: &mut Meter<'_>) -> Option<Candidate> {
        self.scrutiny.judge(self.problem.admitted(points), &self.problem, self.to_beat(), meter)
    }

    /// Evaluates `points`, keeps them if they are the best so far, and says whether they were.
    pub(crate) fn offer(&self, points: PointSet, meter: &mut Meter<'_>) -> bool {
        self.judge(&points, meter).is_some_and(|candidate| self.improve(candidate, meter))
    }

    /// Records a theorem: no set is below `bound`.
    pub(crate) fn raise_lower_bound(&self, bound: f64) {
        self.lower_bound.fetch_max(bound.to_bits(), Relaxed);
    }
}

impl Candidate {
    /// As a certificate records it.
    pub(crate) fn witness(&self) -> (&PointSet, Option<f64>) {
        (&self.points, self.value.exact())
    }
}
