//! The best set and the best lower bound so far, shared by every thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::evaluate::{Scored, score};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::problem::points::PointSet;
use crate::threads::lock;

/// Both values are non-negative, so their bit patterns order as they do.
pub(crate) struct Incumbent {
    problem: Problem,
    best: Mutex<Arc<Scored>>,
    discrepancy: AtomicU64,
    lower_bound: AtomicU64,
}

impl Incumbent {
    pub(crate) fn new(problem: Problem, first: Scored, lower_bound: f64) -> Self {
        Self {
            problem,
            discrepancy: first.discrepancy.to_bits().into(),
            best: Mutex::new(Arc::new(first)),
            lower_bound: lower_bound.to_bits().into(),
        }
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn best(&self) -> Arc<Scored> {
        Arc::clone(&lock(&self.best))
    }

    pub(crate) fn discrepancy(&self) -> f64 {
        f64::from_bits(self.discrepancy.load(Relaxed))
    }

    pub(crate) fn lower_bound(&self) -> f64 {
        f64::from_bits(self.lower_bound.load(Relaxed))
    }

    /// Keeps `candidate` if it is better, and says whether it was.
    pub(crate) fn improve(&self, candidate: Scored) -> bool {
        let kept = self.problem.kept().map_or(&[][..], PointSet::coordinates);
        assert!(candidate.points.coordinates().starts_with(kept), "a kept point has moved");
        let mut best = lock(&self.best);
        let better = candidate.discrepancy < best.discrepancy;
        if better {
            self.discrepancy.store(candidate.discrepancy.to_bits(), Relaxed);
            *best = Arc::new(candidate);
        }
        better
    }

    /// Evaluates `points` exactly, keeps them if they are the best so far, and says whether they were.
    pub(crate) fn offer(&self, points: PointSet, meter: &mut Meter<'_>) -> bool {
        score(self.problem().off_the_edges(&points), self.problem().measure(), meter)
            .is_some_and(|scored| self.improve(scored))
    }

    /// Records a theorem: no set is below `bound`.
    pub(crate) fn raise_lower_bound(&self, bound: f64) {
        self.lower_bound.fetch_max(bound.to_bits(), Relaxed);
    }
}
