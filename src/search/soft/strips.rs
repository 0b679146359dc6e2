//! The energy of one coordinate under the extreme and periodic measures, in two dimensions.
//!
//! A box with a face at the coordinate spans a strip from there to another point or to the edge.
//! It is critical only if its other two faces take in the points at both ends of the strip.

use super::energy::Energy;
use super::layout::Layout;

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
    n: f32,
    width: f32,
    /// How the width changes as the coordinate rises: 1 or −1.
    growth: f32,
    sum: &'a mut Energy,
}

impl Strips {
    pub(super) fn energy(
        &mut self,
        layout: &Layout,
        axis: usize,
        rank: usize,
        scaled_target: f32,
        periodic: bool,
    ) -> Energy {
        let (n, other) = (layout.n(), 1 - axis);
        let entry = |rank: usize| {
            let point = layout.point(axis, rank);
            (layout.ranks[other][point], layout.coordinates[other][point])
        };
        let mut sum = Energy::default();
        for growth in [1.0, -1.0] {
            let to_edge = if growth > 0.0 { rank } else { n - 1 - rank };
            self.inside.clear();
            self.inside.push(entry(rank));
            let mut own = 0;
            for steps in 1..=if periodic { n - 1 } else { to_edge + 1 } {
                let far = (if growth > 0.0 { rank + n - steps } else { rank + steps }) % n;
                let at_edge = !periodic && steps > to_edge;
                let (mut width, mut partner) = (growth * (layout.line(axis, rank) - layout.line(axis, far)), own);
                if at_edge {
                    width = if growth > 0.0 { layout.line(axis, rank) } else { 1.0 - layout.line(axis, rank) };
                } else {
                    width += f32::from(steps > to_edge);
                    partner = self.inside.partition_point(|inside| inside.0 < entry(far).0);
                    self.inside.insert(partner, entry(far));
                    own += usize::from(partner <= own);
                }
                let (held, first, last) = (self.inside.len(), own.min(partner), own.max(partner));
                self.fill_heights(periodic);
                self.work += 40 + held * if periodic { 12 } else { 4 };
                let mut strip = Strip { heights: &self.heights, n: n as f32, width, growth, sum: &mut sum };
                // An open box leaves out the points on its four faces, which its span of indices includes.
                let open_target = scaled_target - if at_edge { 2.0 } else { 3.0 };
                if periodic {
                    for (from, to) in [(first + held, last + held), (last, first + held)] {
                        strip.add(1.0, scaled_target - 1.0, (to + 1 - held, from), (to, from + held - 1), held - 1);
                        strip.add(-1.0, open_target, (to + 1 - held, from - 1), (to + 1, from + held - 1), held);
                    }
                    if held == 2 {
                        strip.count(-1.0, n as f32 * width - scaled_target, 1.0);
                    }
                } else {
                    if !at_edge {
                        strip.add(1.0, scaled_target - 1.0, (1, first + 1), (last + 1, held), usize::MAX / 2);
                    }
                    strip.add(-1.0, open_target, (0, first), (last + 2, held + 1), usize::MAX / 2);
                }
            }
        }
        sum
    }

    fn fill_heights(&mut self, periodic: bool) {
        let shifted = |shift: f32| self.inside.iter().map(move |inside| inside.1 + shift);
        self.heights.clear();
        if periodic {
            [-1.0, 0.0, 1.0].into_iter().for_each(|shift| self.heights.extend(shifted(shift)));
        } else {
            self.heights.push(0.0);
            self.heights.extend(shifted(0.0));
            self.heights.push(1.0);
        }
    }
}

impl Strip<'_> {
    /// Adds the boxes from any height in `lows` to any in `highs`, ends included, at most `span` indices apart.
    /// `sign` is 1 for closed boxes and −1 for open ones.
    #[inline]
    fn add(&mut self, sign: f32, allowed: f32, lows: (usize, usize), highs: (usize, usize), span: usize) {
        let (heights, rate) = (self.heights, self.n * self.width);
        let level = |at: usize| sign * (at as i32 as f32 - rate * heights[at]);
        let peak = (highs.0..highs.1 + 1).map(level).fold(f32::NEG_INFINITY, crate::simd::larger);
        for low in lows.0..lows.1 + 1 {
            let floor = level(low) + allowed;
            if peak > floor {
                for high in highs.0..highs.1.min(low + span) + 1 {
                    self.count(sign, level(high) - floor, heights[high] - heights[low]);
                }
            }
        }
    }

    #[inline]
    fn count(&mut self, sign: f32, violation: f32, height: f32) {
        if violation > 0.0 {
            let rate = self.n * height;
            self.sum.add(Energy {
                value: violation * violation,
                pull: sign * self.growth * violation * rate,
                stiffness: rate * rate,
                worst: violation,
            });
        }
    }
}
