//! Bounds on every difference of two coordinates, tightened by the boxes.
//!
//! Bounds are whole multiples of 2⁻⁴⁰ and every step rounds outward, so no set is ever lost.

use stardisc_checker::format::exclusion::{Step, UNITS};

use crate::measure::boxes::Side;
use crate::measure::boxes::family::{FamilyBox, Length};
use crate::problem::target::Target;

const ONE: i64 = UNITS;
/// Tightening goes on while some bound moves by this share of its interval.
const PROGRESS: i64 = 50;

#[derive(Clone)]
pub(super) struct Ranges {
    /// Positions on one axis.
    size: usize,
    /// `most[axis][a * size + b]` bounds position a − position b from above.
    most: [Vec<i64>; 2],
}

impl Ranges {
    /// All sorted coordinates.
    pub(super) fn new(n: usize) -> Self {
        let size = n + 2;
        let mut most: Vec<i64> = (0..size * size).map(|at| if at / size > at % size { ONE } else { 0 }).collect();
        most[size - 1] = -ONE;
        Self { size, most: [most.clone(), most] }
    }

    fn whole_range(&self, axis: usize, length: Length) -> (i64, i64) {
        let (most, turn) = (&self.most[axis], if length.wraps { ONE } else { 0 });
        (turn - most[length.low * self.size + length.high], turn + most[length.high * self.size + length.low])
    }

    /// The least and the most that a length can be. Both are exact.
    pub(super) fn range(&self, axis: usize, length: Length) -> (f64, f64) {
        let (low, high) = self.whole_range(axis, length);
        (low as f64 / ONE as f64, high as f64 / ONE as f64)
    }

    /// Two regions that together cover this one, with the length below and above about `value`.
    pub(super) fn split(&self, axis: usize, length: Length, value: f64, steps: &mut Vec<Step>) -> [Self; 2] {
        let (value, mut halves) = ((value * ONE as f64) as i64, [self.clone(), self.clone()]);
        steps.push(Step::Split(axis, length.side(), value));
        halves[0].cap(axis, length, value);
        halves[1].floor(axis, length, value);
        halves
    }

    /// Keeps only the coordinates where the lowest rank of each axis is at 0.
    pub(super) fn pin_to_origin(&mut self) {
        (0..2).for_each(|axis| self.bound(axis, 1, 0, 0));
    }

    fn cap(&mut self, axis: usize, length: Length, most: i64) {
        self.bound(axis, length.high, length.low, most - if length.wraps { ONE } else { 0 });
    }

    fn floor(&mut self, axis: usize, length: Length, least: i64) {
        self.bound(axis, length.low, length.high, if length.wraps { ONE } else { 0 } - least);
    }

    /// Records position `high` − position `low` ≤ `value`, with all that follows from it.
    fn bound(&mut self, axis: usize, high: usize, low: usize, value: i64) {
        let (size, most) = (self.size, &mut self.most[axis]);
        for a in 0..size {
            let through = most[a * size + high] + value;
            if through < most[a * size + low] {
                (0..size).for_each(|b| most[a * size + b] = most[a * size + b].min(through + most[low * size + b]));
            }
        }
    }

    /// Tightens until little moves, and adds that to `steps`. False if no coordinates are left.
    pub(super) fn tighten(
        &mut self,
        boxes: &[FamilyBox],
        target: Target,
        steps: &mut Vec<Step>,
        work: &mut usize,
    ) -> bool {
        let mut narrowed = Vec::new();
        let culprit = self.narrow(boxes, target, &mut narrowed, work);
        steps.push(Step::Narrow(narrowed));
        steps.extend(culprit.map(Step::Empty));
        culprit.is_none()
    }

    /// Notes each box and axis that it has `narrowed`, and gives any box that no coordinates satisfy.
    fn narrow(
        &mut self,
        boxes: &[FamilyBox],
        target: Target,
        narrowed: &mut Vec<(usize, usize)>,
        work: &mut usize,
    ) -> Option<usize> {
        let n = (self.size - 2) as i128;
        loop {
            let mut moved = false;
            *work += 40 * boxes.len();
            for (index, counted) in boxes.iter().enumerate() {
                let units = counted.count as i64 * Target::ONE - counted.side.sign() as i64 * target.ticks();
                // n times the limit on the product of two lengths.
                let limit = i128::from(units) * i128::from(ONE / Target::ONE) * i128::from(ONE);
                for (axis, &length) in counted.lengths.iter().enumerate() {
                    let (low, high) = self.whole_range(axis, length);
                    let (other_low, other_high) = self.whole_range(1 - axis, counted.lengths[1 - axis]);
                    let times = |a: i64, b: i64| n * i128::from(a) * i128::from(b);
                    let gain = match counted.side {
                        Side::Closed if times(high, other_high) < limit => return Some(index),
                        Side::Open if times(low, other_low) > limit => return Some(index),
                        Side::Closed if times(low, other_high) < limit => {
                            let least = (limit / times(1, other_high)) as i64;
                            self.floor(axis, length, least);
                            least - low
                        }
                        Side::Open if times(high, other_low) > limit => {
                            let most = (limit / times(1, other_low)) as i64 + 1;
                            self.cap(axis, length, most);
                            high - most
                        }
                        _ => continue,
                    };
                    narrowed.push((index, axis));
                    *work += self.size * self.size;
                    moved |= gain * PROGRESS > high - low;
                }
            }
            if !moved {
                return None;
            }
        }
    }
}
