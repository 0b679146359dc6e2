//! The learning engine as a search: it looks for a set at a target near a given ordering. Its failures prove nothing.

use super::{Learning, Scope};
use crate::base::meter::Meter;
use crate::clauses::Literal;
use crate::incumbent::CubeIncumbent;
use crate::place::Bounder;
use crate::problem::ordering::{Ordering, inverse};
use crate::problem::target::Target;
use crate::prove::Verdict;

/// How a look at one neighbourhood has ended.
pub(crate) enum Look {
    /// Its work has run out, or it has found a set.
    Open,
    /// No set reaches the target while these cuts have the guide's counts.
    Empty(Vec<[usize; 2]>),
    Failed,
}

/// For star discrepancy in the plane. What it learns in one neighbourhood holds in all.
pub(crate) struct Probe {
    learning: Learning,
    /// The guide's count of each cut, by the scope's index.
    counts: Vec<i64>,
    /// The cut of each count, by the index of its number.
    cuts: std::collections::HashMap<usize, [usize; 2]>,
}

impl Probe {
    pub(crate) fn new(n: usize, target: Target, meter: &mut Meter<'_>) -> Option<Self> {
        let learning = Learning::new(Scope::new(n, 2, n + 1, 16), target, Bounder::Auto, false, meter)?;
        let cuts = learning.scope.cuts().map(|cut| (learning.counts.count(&cut).index(), [cut[0], cut[1]])).collect();
        Some(Self { learning, counts: Vec::new(), cuts })
    }

    pub(crate) fn target(&self) -> Target {
        self.learning.target
    }

    /// From now on it decides as `guide` does, wherever it has the choice.
    pub(crate) fn follow(&mut self, guide: &Ordering, meter: &mut Meter<'_>) {
        let (Learning { scope, counts, solver, .. }, n) = (&mut self.learning, guide.n());
        // Of an ordering and its transpose, the relaxation admits the one whose last column has the higher point.
        let (rows, columns) = (guide.ranks(1).to_vec(), inverse(guide.ranks(1)));
        let rows = if rows[n - 1] >= columns[n - 1] { rows } else { columns };
        self.counts = vec![0; scope.len()];
        for (column, end) in (0..n).flat_map(|column| (0..=n).map(move |end| (column, end))) {
            self.counts[(column + 1) * (n + 1) + end] =
                self.counts[column * (n + 1) + end] + i64::from(rows[column] < end);
        }
        for (cut, &count) in scope.cuts().zip(&self.counts) {
            let number = counts.count(&cut);
            (number.low + 1..=number.high).for_each(|value| {
                solver.prefer(if count >= value { number.at_least(value) } else { !number.at_least(value) })
            });
            for axis in (0..2).filter(|&axis| cut[axis] < n) {
                let (step, next) =
                    (counts.pair(axis, cut[axis], 1 - axis, cut[1 - axis]), scope.index(&cut) + [n + 1, 1][axis]);
                solver.prefer(if self.counts[next] > count { step } else { !step });
            }
        }
        meter.spend(200 * scope.len());
    }

    /// Turns to the orderings that have the guide's count at every cut that `is_held`.
    pub(crate) fn hold(&mut self, is_held: impl Fn([usize; 2]) -> bool, meter: &mut Meter<'_>) {
        let Learning { scope, counts, solver, reasons, .. } = &mut self.learning;
        let cuts = (0..=scope.n)
            .rev()
            .flat_map(|across| (0..=scope.n).rev().map(move |up| [across, up]))
            .filter(|&cut| is_held(cut));
        let bounds = |cut: [usize; 2]| {
            let (number, count) = (counts.count(&cut), self.counts[scope.index(&cut)]);
            [number.at_least(count), number.at_most(count)]
        };
        solver.assume(
            cuts.flat_map(bounds).filter(|&literal| literal != Literal::TRUE && literal != Literal::FALSE).collect(),
        );
        *reasons = Default::default();
        meter.spend(60 * scope.len());
    }

    /// Searches for the rest of the turn. A set that it finds goes to `incumbent`.
    pub(crate) fn look(&mut self, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Look {
        match self.learning.search(incumbent, meter) {
            Verdict::Refuted => Look::Empty(
                self.learning
                    .solver
                    .core()
                    .iter()
                    .filter_map(|literal| self.cuts.get(&literal.threshold().0).copied())
                    .collect(),
            ),
            Verdict::Paused => Look::Open,
            _ => Look::Failed,
        }
    }
}
