//! The facts that a measure with more boxes adds to those of star discrepancy, in the plane.

use super::{has_side, ranks};
use crate::facts::{Fact, Facts, Id};
use crate::format::Quantity;
use crate::format::exclusion::{Family, Side};

/// The ranks `start..end` of an axis, or if the flag is set all the others.
type Ranks = ((usize, usize), bool);

impl Facts {
    pub(crate) fn add_family(&mut self) {
        let (family, n) = (self.proof.family, self.proof.n);
        match family {
            Family::Star => return,
            Family::Corner | Family::Extreme => self.add_mirrors(),
            Family::Periodic => self.add_shifts(),
        }
        for closed in [true, false] {
            let ends = (0..n + 2).flat_map(|low| (0..n + 2).map(move |high| (low, high)));
            let sides = ends.flat_map(|(low, high)| [false, true].map(|wraps| (low, high, wraps)));
            let sides = Vec::from_iter(sides.filter(|&side| has_side(family, n, closed, side)));
            let lengths = [0, 1].map(|axis| Vec::from_iter(sides.iter().map(|&side| self.length(axis, side))));
            // A side from the upper corner holds all but some lowest ranks.
            let held = |side: Side| match ranks(n, closed, side) {
                (start, _) if family == Family::Corner && side.0 > 0 => ((0, start), true),
                range => (range, side.2),
            };
            for (&across, width) in sides.iter().zip(&lengths[0]) {
                for (&up, height) in sides.iter().zip(&lengths[1]) {
                    let count = self.count([held(across), held(up)]).1;
                    self.add(Fact::Within(closed, [count, width.1, height.1]));
                }
            }
        }
    }

    /// Of the square's eight symmetries, one puts the last column's point highest.
    fn add_mirrors(&mut self) {
        let n = self.proof.n;
        for end in 1..n {
            let is_low = self.pair(0, n - 1, 1, end);
            for (axis, rank) in [(0, 0), (0, n - 1), (1, 0), (1, n - 1)] {
                let [below, below_image] = [end, n - end].map(|end| self.pair(axis, rank, 1 - axis, end));
                self.add(Fact::Linear(vec![(1, is_low), (-1, below)], 0));
                self.add(Fact::Linear(vec![(1, is_low), (1, below_image)], 1));
            }
        }
    }

    /// Some point is at the origin, and has the lowest rank on both axes.
    fn add_shifts(&mut self) {
        let is_lowest = self.pair(0, 0, 1, 1);
        self.add(Fact::Linear(vec![(-1, is_lowest)], -1));
        for axis in 0..2 {
            let cell = self.id(Quantity::Cell(vec![(axis, 0)]));
            self.add(Fact::Linear(vec![(1, cell)], 0));
        }
    }

    fn named(&mut self, quantity: Quantity) -> (Quantity, Id) {
        (quantity.clone(), self.id(quantity))
    }

    fn count(&mut self, sides: [Ranks; 2]) -> (Quantity, Id) {
        let Some(axis) = sides.iter().position(|side| side.1) else { return self.block(sides.map(|side| side.0)) };
        let (((start, end), is_inverted), mut plain) = (sides[1 - axis], sides);
        plain[axis].1 = false;
        let part = self.count(plain);
        self.rest(if is_inverted { self.proof.n - (end - start) } else { end - start } as i64, part)
    }

    fn block(&mut self, ranges: [(usize, usize); 2]) -> (Quantity, Id) {
        let Some(axis) = ranges.iter().position(|range| range.0 > 0) else {
            return self.named(Quantity::Count(ranges.map(|range| range.1).into()));
        };
        let [whole, before] = [ranges[axis].1, ranges[axis].0].map(|end| {
            let mut prefix = ranges;
            prefix[axis] = (0, end);
            self.block(prefix).1
        });
        let most = ranges.map(|(start, end)| (end - start) as i64);
        self.difference(Quantity::Block(ranges), [whole, before], 0, most[0].min(most[1]))
    }

    /// A number c with c ≤ grid · length ≤ c + 1.
    fn length(&mut self, axis: usize, (low, high, wraps): Side) -> (Quantity, Id) {
        let (n, cell) = (self.proof.n, |position: usize| Quantity::Cell(vec![(axis, position - 1)]));
        if (wraps && low == high) || (low, high) == (0, n + 1) {
            self.named(Quantity::Cell(Vec::new()))
        } else if low == high {
            let zero = Quantity::Span(axis, 0, 0);
            (zero.clone(), self.ids.get(&zero).copied().unwrap_or_else(|| self.define(zero, (0, 0))))
        } else if wraps || high == n + 1 {
            let part = self.length(axis, (if wraps { high } else { 0 }, low, false));
            self.rest(self.grid - 1, part)
        } else if low == 0 {
            self.named(cell(high))
        } else {
            // The fractions that the two cells drop can borrow one cell.
            let ends = [high, low].map(|position| self.id(cell(position)));
            self.difference(Quantity::Span(axis, low - 1, high - 1), ends, 1, self.grid)
        }
    }

    /// A `quantity` from 0 to `most` that is `whole` less `part`, or up to `slack` less.
    fn difference(&mut self, quantity: Quantity, [whole, part]: [Id; 2], slack: i64, most: i64) -> (Quantity, Id) {
        let id = self.ids.get(&quantity).copied().unwrap_or_else(|| {
            let (above, below) = (self.ranges[whole], self.ranges[part]);
            let id = self.define(quantity.clone(), ((above.0 - below.1 - slack).max(0), (above.1 - below.0).min(most)));
            self.add(Fact::Linear(vec![(1, id), (-1, whole), (1, part)], 0));
            self.add(Fact::Linear(vec![(-1, id), (1, whole), (-1, part)], slack));
            id
        });
        (quantity, id)
    }

    fn rest(&mut self, total: i64, (quantity, part): (Quantity, Id)) -> (Quantity, Id) {
        let quantity = Quantity::Rest(total, quantity.into());
        let id = self.ids.get(&quantity).copied().unwrap_or_else(|| {
            let id = self.define(quantity.clone(), (total - self.ranges[part].1, total - self.ranges[part].0));
            self.add(Fact::Linear(vec![(1, id), (1, part)], total));
            self.add(Fact::Linear(vec![(-1, id), (-1, part)], -total));
            id
        });
        (quantity, id)
    }
}
