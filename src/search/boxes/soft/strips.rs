//! The energy of one coordinate under the extreme and periodic measures, in two dimensions.
//!
//! A box with a face at the coordinate spans a *strip* from there to another point or to the edge. Its other two
//! faces are at *heights* of the strip's points, and it is critical only if they take in both ends of the strip.

use std::ops::RangeInclusive;

use super::energy::Energy;
use super::ranked::Ranked;
use crate::base::simd::larger;
use crate::measure::boxes::Side;

/// Scratch space for computing energies.
#[derive(Default)]
pub(super) struct Strips {
    /// The points of the closed strip, by their rank and coordinate on the other axis.
    inside: Vec<(u16, f32)>,
    /// Those coordinates, with the edges around them or with a copy a period away on either side.
    heights: Vec<f32>,
    pub(super) work: usize,
}

/// One strip and its part of the energy.
struct Strip<'a> {
    heights: &'a [f32],
    /// The number of its points, and the places among them of the lower and the higher of its two ends.
    held: usize,
    ends: (usize, usize),
    /// Whether it ends at the edge, so that only one end is a point.
    is_at_edge: bool,
    n: f32,
    width: f32,
    /// How the width changes as the coordinate rises: 1 or −1.
    growth: f32,
    scaled_target: f32,
    sum: &'a mut Energy,
}

impl Strips {
    pub(super) fn energy(&mut self, set: &Ranked, axis: usize, rank: usize, scaled_target: f32, wraps: bool) -> Energy {
        let (n, own_line) = (set.n(), set.line(axis, rank));
        let entry = |rank: usize| {
            let point = set.point(axis, rank);
            (set.ranks[1 - axis][point], set.coordinates[1 - axis][point])
        };
        let mut sum = Energy::default();
        // The strip lies below the coordinate, and then above it. It widens by one point at a time.
        for (growth, points_to_edge, edge) in [(1.0, rank, 0.0), (-1.0, n - 1 - rank, 1.0)] {
            self.inside.clear();
            self.inside.push(entry(rank));
            let mut taken = 0;
            for steps in 1..=if wraps { n - 1 } else { points_to_edge + 1 } {
                let is_past_edge = steps > points_to_edge;
                let is_at_edge = is_past_edge && !wraps;
                let (width, partner) = if is_at_edge {
                    (growth * (own_line - edge), taken)
                } else {
                    let far = (if growth > 0.0 { rank + n - steps } else { rank + steps }) % n;
                    let place = self.inside.partition_point(|inside| inside.0 < entry(far).0);
                    self.inside.insert(place, entry(far));
                    taken += usize::from(place <= taken);
                    (growth * (own_line - set.line(axis, far)) + f32::from(is_past_edge), place)
                };
                let (held, ends) = (self.inside.len(), (taken.min(partner), taken.max(partner)));
                self.fill_heights(wraps);
                self.work += 40 + held * if wraps { 12 } else { 4 };
                let (heights, n, sum) = (&self.heights, n as f32, &mut sum);
                let mut strip = Strip { heights, held, ends, is_at_edge, n, width, growth, scaled_target, sum };
                if wraps { strip.add_wrapping_boxes() } else { strip.add_plain_boxes() }
            }
        }
        sum
    }

    fn fill_heights(&mut self, wraps: bool) {
        let shifted = |shift: f32| self.inside.iter().map(move |inside| inside.1 + shift);
        self.heights.clear();
        if wraps {
            [-1.0, 0.0, 1.0].into_iter().for_each(|shift| self.heights.extend(shifted(shift)));
        } else {
            self.heights.push(0.0);
            self.heights.extend(shifted(0.0));
            self.heights.push(1.0);
        }
    }
}

impl Strip<'_> {
    /// Height 0 is the bottom edge, heights `1..=held` are the points, and the next is the top edge.
    #[inline]
    fn add_plain_boxes(&mut self) {
        let (lower, higher, top) = (self.ends.0 + 1, self.ends.1 + 1, self.held + 1);
        if !self.is_at_edge {
            self.add_boxes(Side::Closed, 1..=lower, higher..=top - 1, top);
        }
        self.add_boxes(Side::Open, 0..=lower - 1, higher + 1..=top, top);
    }

    /// The points are the middle third of the heights. A box goes from one end to the other either way round.
    #[inline]
    fn add_wrapping_boxes(&mut self) {
        let (held, (lower, higher)) = (self.held, self.ends);
        for (from, to) in [(lower + held, higher + held), (higher, lower + held)] {
            let (lowest, highest) = (to + 1 - held, from + held - 1);
            self.add_boxes(Side::Closed, lowest..=from, to..=highest, held - 1);
            self.add_boxes(Side::Open, lowest..=from - 1, to + 1..=highest, held);
        }
        if held == 2 {
            // Between two neighbours the whole open strip is empty.
            self.add_box(Side::Open, self.n * self.width - self.scaled_target, 1.0);
        }
    }

    /// Adds the boxes from any height in `lows` to any in `highs`, at most `span` places apart.
    #[inline]
    fn add_boxes(&mut self, side: Side, lows: RangeInclusive<usize>, highs: RangeInclusive<usize>, span: usize) {
        // A closed box holds one point more than its heights are apart. An open one holds one less, and
        // not the strip's ends either.
        let miscount = match side {
            Side::Closed => 1.0,
            Side::Open if self.is_at_edge => 2.0,
            Side::Open => 3.0,
        };
        let (heights, rate, sign) = (self.heights, self.n * self.width, side.sign() as f32);
        // A box's scaled local discrepancy is the difference of its two levels, and the miscount.
        let level = |at: usize| sign * (at as i32 as f32 - rate * heights[at]);
        let ((first_low, last_low), (first_high, last_high)) = (lows.into_inner(), highs.into_inner());
        let peak = (first_high..last_high + 1).map(level).fold(f32::NEG_INFINITY, larger);
        for low in first_low..last_low + 1 {
            let allowed = level(low) + (self.scaled_target - miscount);
            if peak > allowed {
                for high in first_high..last_high.min(low + span) + 1 {
                    self.add_box(side, level(high) - allowed, heights[high] - heights[low]);
                }
            }
        }
    }

    #[inline]
    fn add_box(&mut self, side: Side, violation: f32, height: f32) {
        if violation > 0.0 {
            let rate = self.n * height;
            let pull = side.sign() as f32 * self.growth * violation * rate;
            self.sum.add(Energy { value: violation * violation, pull, stiffness: rate * rate, worst: violation });
        }
    }
}
