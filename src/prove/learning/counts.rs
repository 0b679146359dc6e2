//! The part of the relaxation that says "these counts come from an ordering".
//!
//! The *step* of a cut along an axis is what its count gains when it moves up by one there.
//! That is 1 exactly when the point with that rank is inside the cut on all other axes.

use super::relaxation::Relaxation;
use super::scope::Scope;
use crate::clauses::{Literal, Number};
use crate::problem::Family;
use crate::problem::ordering::Ordering;
use stardisc_checker::format::{Quantity, Term};

/// The literals for counts and steps, in tables indexed by the scope.
pub(super) struct Counts {
    scope: Scope,
    counts: Vec<Number>,
    /// For each axis.
    steps: Vec<Vec<Literal>>,
}

impl Counts {
    /// `range(cut)` gives the counts that the coordinates' windows allow.
    pub(super) fn new(scope: Scope, formula: &mut Relaxation, range: impl Fn(&[usize]) -> (i64, i64)) -> Self {
        let Scope { n, dim, .. } = scope;
        let mut this = Self {
            scope,
            counts: vec![Number::default(); scope.len()],
            steps: vec![vec![Literal::FALSE; scope.len()]; dim],
        };
        for cut in scope.cuts() {
            let at = scope.index(&cut);
            let (low, high) = range(&cut);
            let left_out: usize = cut.iter().map(|end| n - end).sum();
            let (fewest, most) = (n.saturating_sub(left_out), cut.iter().copied().min().unwrap_or(n));
            this.counts[at] =
                formula.quantity(Quantity::Count(cut.clone()), low.max(fewest as i64), high.min(most as i64));
            for axis in (0..dim).filter(|&axis| cut[axis] < n) {
                let others = || (0..dim).filter(move |&other| other != axis).map(|other| cut[other]);
                let (certain, possible) = (others().all(|end| end == n), others().all(|end| end > 0));
                this.steps[axis][at] =
                    formula.quantity(Quantity::Step(axis, cut.clone()), certain.into(), possible.into()).at_least(1);
            }
        }
        for cut in scope.cuts() {
            for axis in (0..dim).filter(|&axis| cut[axis] < n) {
                this.add_step(formula, &cut, axis);
            }
        }
        this.break_symmetry(formula);
        this
    }

    pub(super) fn count(&self, cut: &[usize]) -> Number {
        self.counts[self.scope.index(cut)]
    }

    fn step(&self, axis: usize, cut: &[usize]) -> Literal {
        self.steps[axis][self.scope.index(cut)]
    }

    /// "The point of `rank` on `axis` has a rank below `end` on `other`."
    pub(super) fn pair(&self, axis: usize, rank: usize, other: usize, end: usize) -> Literal {
        let mut cut = vec![self.scope.n; self.scope.dim];
        (cut[axis], cut[other]) = (rank, end);
        self.step(axis, &cut)
    }

    fn add_step(&self, formula: &mut Relaxation, cut: &[usize], axis: usize) {
        let Scope { n, dim, .. } = self.scope;
        let up = |axis: usize| {
            let mut next = cut.to_vec();
            next[axis] += 1;
            next
        };
        let (step, before, after) = (self.step(axis, cut), self.count(cut), self.count(&up(axis)));
        for value in before.low..=before.high {
            formula.add(&[!before.at_least(value), after.at_least(value)]);
            formula.add(&[!before.at_least(value), !step, after.at_least(value + 1)]);
            formula.add(&[!before.at_most(value), after.at_most(value + 1)]);
            formula.add(&[!before.at_most(value), step, after.at_most(value)]);
        }
        let others: Vec<usize> = (0..dim).filter(|&other| other != axis && cut[other] < n).collect();
        for &other in &others {
            let wider = self.step(axis, &up(other));
            formula.add(&[!step, wider]);
            // A point that sits at this very cut on both axes is seen from either. The counts imply that, and under
            // star discrepancy in the plane saying so costs more than it saves.
            if others.len() == 1 && (dim, self.scope.family) != (2, Family::Star) {
                formula.add(&[!wider, step, self.step(other, &up(axis))]);
                formula.add(&[!wider, step, !self.step(other, cut)]);
            }
        }
        if others.len() > 1 {
            let pairs = others.iter().map(|&other| !self.pair(axis, cut[axis], other, cut[other]));
            formula.add(&pairs.chain([step]).collect::<Vec<_>>());
        }
    }

    /// "The top point of `axis` has ranks below `end` on all other axes".
    pub(super) fn top_below(&self, axis: usize, end: usize) -> Literal {
        let mut cut = vec![end; self.scope.dim];
        cut[axis] = self.scope.n - 1;
        self.step(axis, &cut)
    }

    /// Permuting the axes keeps the discrepancy, so they may be sorted by their top point's highest other rank.
    fn break_symmetry(&self, formula: &mut Relaxation) {
        for axis in 1..self.scope.dim {
            for end in self.scope.first..self.scope.n {
                formula.add(&[!self.top_below(axis - 1, end), self.top_below(axis, end)]);
            }
        }
    }

    /// The clause that frees an ordering from some `boxes`: fewer points in a closed one, or more in an open one.
    pub(super) fn escape(&self, boxes: &[Term]) -> Vec<Literal> {
        let escape = |term: &Term| {
            let (number, count) = (self.count(&term.cut), term.count as i64);
            if term.closed { !number.at_least(count) } else { !number.at_most(count) }
        };
        boxes.iter().map(escape).collect()
    }

    /// The clause that excludes one two-dimensional ordering.
    pub(super) fn other_than(&self, ordering: &Ordering) -> Vec<Literal> {
        let elsewhere =
            |(column, &row): (usize, &usize)| [self.pair(0, column, 1, row), !self.pair(0, column, 1, row + 1)];
        ordering.ranks(1).iter().enumerate().flat_map(elsewhere).collect()
    }

    /// Reads the ordering from a solution over the whole cube.
    pub(super) fn ordering(&self, is_true: impl Fn(Literal) -> bool) -> Ordering {
        let Scope { n, dim, .. } = self.scope;
        let rank = |axis, point| (1..n).filter(|&end| !is_true(self.pair(0, point, axis, end))).count();
        Ordering::new(n, (1..dim).map(|axis| (0..n).map(|point| rank(axis, point)).collect()))
    }
}
