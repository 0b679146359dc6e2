//! The boxes of the other measures, in two dimensions, on top of the star relaxation.
//!
//! Each family contains the star boxes. Its further counts are differences of counts of
//! cuts, and its further lengths are differences of coordinates.

use std::collections::HashMap;

use super::counts::Counts;
use super::scope::Scope;
use super::volumes::{Described, Volumes};
use crate::clauses::{Formula, Literal, Number};
use crate::measure::boxes::Side;
use crate::measure::boxes::family::{Interval, Length};
use crate::problem::Symmetry;

struct Builder<'a> {
    n: usize,
    formula: &'a mut Formula,
    counts: &'a Counts,
    volumes: &'a Volumes,
    known_counts: HashMap<[(usize, usize); 2], Number>,
    known_lengths: HashMap<(usize, usize, usize), Number>,
    /// By the total and the number that is taken from it.
    known_remainders: HashMap<(i64, Number), Number>,
}

/// Adds the symmetries of the scope's measure, and describes its boxes.
pub(super) fn describe(scope: Scope, formula: &mut Formula, counts: &Counts, volumes: &Volumes) -> Vec<Described> {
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
    let mut builder = Builder {
        n,
        formula,
        counts,
        volumes,
        known_counts: HashMap::new(),
        known_lengths: HashMap::new(),
        known_remainders: HashMap::new(),
    };
    let mut boxes = Vec::new();
    for side in [Side::Closed, Side::Open] {
        let intervals = scope.family.intervals(n, side);
        for &(across, width) in &intervals {
            for &(up, height) in intervals.iter().filter(|(_, height)| width.low + height.low > 0) {
                let lengths = [builder.length(0, width), builder.length(1, height)];
                lengths.into_iter().for_each(|length| builder.formula.mark_minor(length));
                boxes.push(Described { side, count: builder.count(across, up), lengths });
            }
        }
    }
    boxes
}

impl Builder<'_> {
    fn count(&mut self, across: Interval, up: Interval) -> Number {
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

    fn remainder(&mut self, total: i64, part: Number) -> Number {
        *self.known_remainders.entry((total, part)).or_insert_with(|| self.formula.remainder(total, part))
    }

    fn plain_count(&mut self, ranges: [(usize, usize); 2]) -> Number {
        let Some(axis) = ranges.iter().position(|range| range.0 > 0) else {
            return self.counts.count(&ranges.map(|range| range.1));
        };
        if let Some(&known) = self.known_counts.get(&ranges) {
            return known;
        }
        let [whole, before] = [ranges[axis].1, ranges[axis].0].map(|end| {
            let mut prefix = ranges;
            prefix[axis] = (0, end);
            self.plain_count(prefix)
        });
        let most = (ranges[0].1 - ranges[0].0).min(ranges[1].1 - ranges[1].0);
        let count = self.formula.difference(whole, before, 0, most as i64);
        self.known_counts.insert(ranges, count);
        count
    }

    /// The grid cell of a length.
    fn length(&mut self, axis: usize, Length { low, high, wraps }: Length) -> Number {
        let grid = self.volumes.grid();
        if low == high {
            let cell = if wraps { grid } else { 0 };
            self.formula.number(cell, cell)
        } else if wraps {
            let rest = self.length(axis, Length { low: high, high: low, wraps: false });
            self.remainder(grid - 1, rest)
        } else if low == 0 {
            self.volumes.position(axis, high)
        } else if high == self.n + 1 {
            self.remainder(grid - 1, self.volumes.position(axis, low))
        } else {
            let (from, to) = (self.volumes.position(axis, low), self.volumes.position(axis, high));
            // The fractions that the two cells drop can borrow one cell.
            *self.known_lengths.entry((axis, low, high)).or_insert_with(|| self.formula.difference(to, from, 1, grid))
        }
    }
}
