//! The boxes of the other measures, in two dimensions, on top of the star relaxation.
//!
//! Each family contains the star boxes. Its further counts are differences of counts of
//! cuts, and its further lengths are differences of coordinates.

use std::collections::HashMap;

use super::counts::Counts;
use super::relaxation::Relaxation;
use super::scope::Scope;
use super::volumes::{Described, Volumes};
use crate::clauses::{Literal, Number};
use crate::measure::boxes::Side;
use crate::measure::boxes::family::{Interval, Length};
use crate::problem::Symmetry;
use stardisc_checker::format::Quantity;

/// A number and what it means.
type Named = (Quantity, Number);

struct Builder<'a> {
    n: usize,
    formula: &'a mut Relaxation,
    counts: &'a Counts,
    volumes: &'a Volumes,
    known: HashMap<Quantity, Number>,
}

/// Adds the symmetries of the scope's measure, and describes its boxes.
pub(super) fn describe(scope: Scope, formula: &mut Relaxation, counts: &Counts, volumes: &Volumes) -> Vec<Described> {
    let n = scope.n;
    match scope.family.measure().description().symmetry {
        Symmetry::None => {}
        Symmetry::Shifts => {
            // Any point may be shifted to the origin.
            formula.add(&[counts.pair(0, 0, 1, 1)]);
            (0..2).for_each(|axis| formula.add(&[volumes.position(axis, 1).at_most(0)]));
        }
        Symmetry::Mirrors => {
            // Of the square's eight symmetries, take one that puts the last column's point highest.
            for (end, axis, rank) in
                (1..n).flat_map(|end| [0, 1].into_iter().flat_map(move |axis| [0, n - 1].map(|rank| (end, axis, rank))))
            {
                let is_low: Literal = counts.top_below(0, end);
                formula.add(&[!is_low, counts.pair(axis, rank, 1 - axis, end)]);
                formula.add(&[!is_low, !counts.pair(axis, rank, 1 - axis, n - end)]);
            }
        }
    }
    let mut builder = Builder { n, formula, counts, volumes, known: HashMap::new() };
    let mut boxes = Vec::new();
    for side in [Side::Closed, Side::Open] {
        let intervals = scope.family.intervals(n, side);
        for &(across, width) in &intervals {
            for &(up, height) in intervals.iter().filter(|(_, height)| width.low + height.low > 0) {
                let lengths = [builder.length(0, width).1, builder.length(1, height).1];
                lengths.into_iter().for_each(|length| builder.formula.mark_minor(length));
                boxes.push(Described { side, count: builder.count(across, up).1, lengths });
            }
        }
    }
    boxes
}

impl Builder<'_> {
    /// The number of `quantity`, which is made when it is first named.
    fn number(&mut self, quantity: Quantity, make: impl FnOnce(&mut Relaxation) -> Number) -> Named {
        let number = *self.known.entry(quantity.clone()).or_insert_with(|| {
            let number = make(self.formula);
            self.formula.named(quantity.clone(), number)
        });
        (quantity, number)
    }

    fn count(&mut self, across: Interval, up: Interval) -> Named {
        if across.inverted {
            let rest = self.count(Interval { inverted: false, ..across }, up);
            self.remainder(up.size(self.n) as i64, rest)
        } else if up.inverted {
            let rest = self.count(across, Interval { inverted: false, ..up });
            self.remainder(across.size(self.n) as i64, rest)
        } else {
            self.plain_count([(across.start, across.end), (up.start, up.end)])
        }
    }

    fn remainder(&mut self, total: i64, (quantity, part): Named) -> Named {
        self.number(Quantity::Rest(total, quantity.into()), |formula| formula.remainder(total, part))
    }

    fn plain_count(&mut self, ranges: [(usize, usize); 2]) -> Named {
        let Some(axis) = ranges.iter().position(|range| range.0 > 0) else {
            let cut = ranges.map(|range| range.1);
            return (Quantity::Count(cut.into()), self.counts.count(&cut));
        };
        let [whole, before] = [ranges[axis].1, ranges[axis].0].map(|end| {
            let mut prefix = ranges;
            prefix[axis] = (0, end);
            self.plain_count(prefix).1
        });
        let most = (ranges[0].1 - ranges[0].0).min(ranges[1].1 - ranges[1].0);
        self.number(Quantity::Block(ranges), |formula| formula.difference(whole, before, 0, most as i64))
    }

    /// The grid cell of a length.
    fn length(&mut self, axis: usize, Length { low, high, wraps }: Length) -> Named {
        let (grid, volumes) = (self.volumes.grid(), self.volumes);
        if (wraps && low == high) || (low, high) == (0, self.n + 1) {
            (Quantity::Cell(Vec::new()), volumes.position(axis, self.n + 1))
        } else if low == high {
            self.number(Quantity::Span(axis, 0, 0), |formula| formula.number(0, 0))
        } else if wraps || high == self.n + 1 {
            let rest = self.length(axis, Length { low: if wraps { high } else { 0 }, high: low, wraps: false });
            self.remainder(grid - 1, rest)
        } else if low == 0 {
            (Quantity::Cell(vec![(axis, high - 1)]), volumes.position(axis, high))
        } else {
            let (from, to) = (volumes.position(axis, low), volumes.position(axis, high));
            // The fractions that the two cells drop can borrow one cell.
            self.number(Quantity::Span(axis, low - 1, high - 1), |formula| formula.difference(to, from, 1, grid))
        }
    }
}
