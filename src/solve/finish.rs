//! What is done to the best set once the search is over.

use super::outcome::Outcome;
use super::run::{Observer, Run};
use super::settings::Limit;
use crate::base::meter::{Meter, NEVER, Stop};
use crate::base::status::Status;
use crate::base::threads::{POLL, ThreadPool, watch};
use crate::incumbent::Solution;
use crate::measure::evaluate::{Prefixes, Scored, score, settle};
use crate::measure::value::Value;
use crate::problem::Cube;
use crate::search::spread;
use crate::space::Table;
use crate::space::points::PointSet;

/// A run may pass its limit by this much work, to finish its last steps.
const GRACE_WORK: f64 = 2e8;
/// A long run may pass it by this fraction.
const GRACE_FRACTION: f64 = 0.025;
/// The most work spent on spreading points.
const SPREADING: f64 = 2e9;
/// Rounding a set changes it no more after this many times, with rare exceptions.
const ROUNDINGS: usize = 8;

impl Run<'_> {
    /// `forced` is the value that the kept points or the levels force, and `first` the set that the run began with.
    pub(super) fn finished(
        &self,
        cube: &Cube,
        outcome: Outcome,
        first: &Solution,
        forced: f64,
        pool: &ThreadPool,
        observer: Observer<'_>,
    ) -> Outcome {
        let mut outcome = match outcome.exact() {
            _ if cube.is_sequence() => self.with_all_prefixes(outcome, pool, observer),
            None => self.settled(outcome, first, pool, observer),
            Some(_) if cube.pool().is_some() => outcome,
            Some(value) if self.is_within_tolerance(value, forced) => self.spread_out(cube, outcome, forced, observer),
            Some(_) => self.safe_in_single_precision(cube, outcome),
        };
        outcome.elapsed = self.began.elapsed();
        outcome
    }

    fn solution(&self, scored: Scored) -> Solution {
        Solution::new(Table::at(self.problem.space(), scored.points), Value::Exact(scored.discrepancy))
    }

    /// Runs `job` with the work that one thread has left, and stops it when the time is up or `observer` breaks.
    fn within_limit<T: Send>(
        &self,
        outcome: &mut Outcome,
        observer: Observer<'_>,
        job: impl FnOnce(f64, &Stop) -> T + Send,
    ) -> T {
        let (stop, end) = (Stop::default(), self.budget.whole + GRACE_WORK.max(GRACE_FRACTION * self.budget.whole));
        let left = (end - self.used()).max(GRACE_WORK);
        let poll = || {
            let shown = Outcome { status: Status::Running, elapsed: self.began.elapsed(), ..outcome.clone() };
            if !stop.is_raised() && observer(&shown).is_break() {
                outcome.status = if outcome.status == Status::Optimal { Status::Optimal } else { Status::Interrupted };
                stop.raise();
            }
            if matches!(self.settings.limit, Limit::Time(_)) && self.used() >= end {
                stop.raise();
            }
        };
        watch(POLL, || job(left, &stop), poll)
    }

    /// The coordinates that `points` have once they are written in the units of the space.
    fn rounded(&self, mut points: PointSet) -> PointSet {
        for _ in 0..ROUNDINGS {
            match self.problem.written(&Table::at(self.problem.space(), points.clone())) {
                Ok(table) if *table.points() != points => points = table.points().clone(),
                _ => break,
            }
        }
        points
    }

    /// Evaluates the prefixes that the search has left open, on all threads.
    fn with_all_prefixes(&self, mut outcome: Outcome, pool: &ThreadPool, observer: Observer<'_>) -> Outcome {
        let (best, points) = (outcome.best.clone(), self.rounded(outcome.points().clone()));
        let known = best.prefixes.as_ref().filter(|_| points == *best.points());
        if known.is_some_and(|known| known.values.iter().all(|value| value.exact().is_some())) {
            return outcome;
        }
        let prefixes = self.within_limit(&mut outcome, observer, |left, stop| {
            let work = left * self.settings.threads as f64;
            pool.install(|| Prefixes::new(&points, self.problem.measure(), 1, (work, true), &mut Meter::new(stop, 0)))
        });
        let prefixes = known.into_iter().fold(prefixes, Prefixes::merged);
        Outcome {
            best: Solution::of_sequence(self.problem, Table::at(self.problem.space(), points), prefixes).into(),
            ..outcome
        }
    }

    /// Evaluates a set that has only an estimate, on all threads.
    fn settle(&self, points: &PointSet, outcome: &mut Outcome, pool: &ThreadPool, observer: Observer<'_>) -> Solution {
        let points = self.rounded(points.clone());
        let value = self.within_limit(outcome, observer, |left, stop| {
            let work = left * self.settings.threads as f64;
            let allowance = if matches!(self.settings.limit, Limit::Work(_)) { work } else { f64::INFINITY };
            pool.install(|| settle(&points, self.problem.measure(), (work, allowance), stop))
        });
        Solution::new(Table::at(self.problem.space(), points), value)
    }

    fn settled(&self, mut outcome: Outcome, first: &Solution, pool: &ThreadPool, observer: Observer<'_>) -> Outcome {
        let found = outcome.points().clone();
        let mut last = self.settle(&found, &mut outcome, pool, observer);
        // The search went by estimates, so the start may be the better set after all.
        if found != *first.points() && last.value.exact().is_some_and(|value| value > first.value.at_least()) {
            let start = self.settle(first.points(), &mut outcome, pool, observer);
            last = if start.value.at_most() < last.value.at_most() { start } else { last };
        }
        let value = last.value;
        if !self.problem.has_choice() {
            outcome.lower_bound = value.at_least();
            outcome.status = if value.exact().is_some() { Status::Optimal } else { outcome.status };
        }
        // An estimate may have put a worse set in the place of one that was evaluated.
        let earlier = self.incumbent.best_exact().filter(|earlier| earlier.value.at_most() <= value.at_least());
        Outcome { best: earlier.unwrap_or_else(|| last.into()), ..outcome }
    }

    fn spread_out(&self, cube: &Cube, mut outcome: Outcome, forced: f64, observer: Observer<'_>) -> Outcome {
        let (points, allowed) =
            (outcome.points().clone(), outcome.at_most().max(forced + self.settings.tolerance / 2.0));
        let spread = self.within_limit(&mut outcome, observer, |left, stop| {
            spread(cube, &points, allowed, &mut Meter::new(stop, left.min(SPREADING) as u64))
        });
        Outcome { best: spread.map_or(outcome.best, |spread| self.solution(spread).into()), is_forced: true, ..outcome }
    }

    /// A tolerance too small for the usual margin at the edge gets it here, unless that would cost the proof.
    fn safe_in_single_precision(&self, cube: &Cube, outcome: Outcome) -> Outcome {
        let points = cube.clone().within(1.0).admitted(outcome.points());
        let meter = &mut Meter::new(&NEVER, 0);
        let safe = (points != *outcome.points()).then(|| score(points, self.problem.measure(), meter)).flatten();
        match safe.filter(|safe| {
            outcome.status != Status::Optimal || self.is_within_tolerance(safe.discrepancy, outcome.lower_bound)
        }) {
            Some(safe) => Outcome { best: self.solution(safe).into(), ..outcome },
            None => outcome,
        }
    }
}
