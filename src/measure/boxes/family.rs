//! The boxes of any measure, in terms of ranks.
//!
//! On one axis a box holds a range of ranks, or all but such a range. Closed, it ends at the
//! outermost points it holds; open, at the nearest points it does not. Either way its length
//! is a difference of two coordinates, and its count depends on the ordering alone.

use super::Side;
use crate::problem::Family;
use crate::problem::ordering::Ordering;

/// The ranks `start..end` of one axis, or if `inverted` all the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) inverted: bool,
}

/// `position[high] − position[low] + wraps`, where position 0 is the coordinate 0,
/// position r + 1 is the coordinate of rank r, and position n + 1 is the coordinate 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Length {
    pub(crate) low: usize,
    pub(crate) high: usize,
    pub(crate) wraps: bool,
}

impl Length {
    /// As a certificate records it.
    pub(crate) fn side(self) -> (usize, usize, bool) {
        (self.low, self.high, self.wraps)
    }

    /// Given the n + 2 positions of its axis.
    pub(crate) fn at(self, positions: &[f64]) -> f64 {
        positions[self.high] - positions[self.low] + f64::from(self.wraps)
    }
}

impl Interval {
    pub(crate) fn holds(self, rank: usize) -> bool {
        (self.start..self.end).contains(&rank) != self.inverted
    }

    /// The number of ranks it holds.
    pub(crate) fn size(self, n: usize) -> usize {
        if self.inverted { n - (self.end - self.start) } else { self.end - self.start }
    }
}

/// The positions of one axis, from its sorted coordinates.
pub(crate) fn positions(line: &[f64]) -> Vec<f64> {
    [&[0.0], line, &[1.0]].concat()
}

impl Family {
    /// The shortest closed or the longest open interval for each set of ranks that the measure can tell apart.
    pub(crate) fn intervals(self, n: usize, side: Side) -> Vec<(Interval, Length)> {
        let closed = usize::from(side == Side::Closed);
        let inner =
            |start, end, low, high| (Interval { start, end, inverted: false }, Length { low, high, wraps: false });
        let prefixes = (closed..=n).map(|end| inner(0, end, 0, end + 1 - closed));
        let suffixes = (0..=n - closed).map(|end| {
            (Interval { start: 0, end, inverted: true }, Length { low: end + closed, high: n + 1, wraps: false })
        });
        let ranges = |least: usize| (0..=n).flat_map(move |start| (start + least..=n).map(move |end| (start, end)));
        let between = ranges(closed).map(|(start, end)| inner(start, end, start + closed, end + 1 - closed));
        match self {
            Self::Star => prefixes.collect(),
            Self::Corner => prefixes.chain(suffixes).collect(),
            Self::Extreme => between.collect(),
            Self::Periodic => {
                // On a circle an interval ends at points, never at 0 or 1.
                let at_points =
                    |(_, length): &(Interval, Length)| [length.low, length.high].iter().all(|at| (1..=n).contains(at));
                let outside = ranges(1 - closed).map(|(start, end)| {
                    (
                        Interval { start, end, inverted: true },
                        Length { low: end + closed, high: start + 1 - closed, wraps: true },
                    )
                });
                between.chain(outside).filter(at_points).collect()
            }
        }
    }
}

/// A box of an ordering, as the lengths whose product is its volume.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FamilyBox {
    pub(crate) side: Side,
    pub(crate) lengths: Vec<Length>,
    pub(crate) count: usize,
}

impl FamilyBox {
    pub(crate) fn volume(&self, positions: &[Vec<f64>]) -> f64 {
        self.lengths.iter().zip(positions).map(|(length, positions)| length.at(positions)).product()
    }
}

/// The critical boxes of an ordering: those where every face at a coordinate has that coordinate's point on it.
pub(crate) fn critical_boxes(ordering: &Ordering, family: Family) -> Vec<FamilyBox> {
    let (n, dim) = (ordering.n(), ordering.dim());
    let points_by_rank: Vec<_> = (0..dim).map(|axis| crate::problem::ordering::inverse(ordering.ranks(axis))).collect();
    let mut boxes = Vec::new();
    for side in [Side::Closed, Side::Open] {
        let intervals = family.intervals(n, side);
        // Each partial box comes with the points it holds and the points on its faces.
        let mut partial = vec![(Vec::new(), (0..n).collect::<Vec<_>>(), Vec::new())];
        for (axis, points) in points_by_rank.iter().enumerate() {
            let ranks = ordering.ranks(axis);
            let mut longer = Vec::new();
            for (lengths, inside, faces) in &partial {
                for &(interval, length) in &intervals {
                    let holds = |point: &usize| interval.holds(ranks[*point]);
                    let ends = [length.low, length.high]
                        .into_iter()
                        .filter(|at| (1..=n).contains(at))
                        .map(|at| points[at - 1]);
                    // A periodic interval of full width ends at some point, and need not be stopped by it.
                    let is_full = length.wraps && length.low == length.high;
                    if is_full || (faces.iter().all(holds) && ends.clone().all(|point| inside.contains(&point))) {
                        let faces = faces.iter().copied().chain(ends.filter(|_| !is_full)).collect();
                        longer.push((
                            [lengths.as_slice(), &[length]].concat(),
                            inside.iter().copied().filter(holds).collect(),
                            faces,
                        ));
                    }
                }
            }
            partial = longer;
        }
        boxes.extend(partial.into_iter().map(|(lengths, inside, _)| FamilyBox { side, lengths, count: inside.len() }));
    }
    boxes
}
