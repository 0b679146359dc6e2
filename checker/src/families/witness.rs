//! The corner, extreme or periodic discrepancy of the witness, in exact rationals.
//!
//! Every box with its faces at coordinates or walls is visited. Floating point only skips those that fall short of the
//! worst by far more than its own error.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_rational::BigRational;

use crate::format::exclusion::Family;
use crate::witness::{MARGIN, MAX_BOXES};

/// A side's ends, whether it is the rest of the circle instead, and as bits the points that it holds when it is closed
/// and when it is open.
type Side = ((f64, f64), bool, [u128; 2]);

struct Search<'a> {
    stop: &'a AtomicBool,
    n: usize,
    /// By axis.
    sides: &'a [Vec<Side>],
    chosen: Vec<&'a Side>,
    worst: BigRational,
    /// The largest value in floating point so far.
    estimate: f64,
}

fn sides(family: Family, line: &[f64]) -> Vec<Side> {
    let is_periodic = family == Family::Periodic;
    let line = Vec::from_iter(line.iter().map(|value| if is_periodic { value % 1.0 } else { *value }));
    let held =
        |is_inside: &dyn Fn(f64) -> bool| line.iter().fold(0, |bits, &value| bits << 1 | u128::from(is_inside(value)));
    let (ends, all) = ([&line[..], &[0.0, 1.0]].concat(), held(&|_| true));
    let mut sides = Vec::new();
    for &high in &ends {
        if family == Family::Corner {
            sides.push(((0.0, high), false, [held(&|x| x <= high), held(&|x| x < high)]));
            continue;
        }
        for &low in ends.iter().filter(|&&low| low <= high) {
            sides.push(((low, high), false, [held(&|x| low <= x && x <= high), held(&|x| low < x && x < high)]));
        }
    }
    if family != Family::Extreme {
        let rests =
            Vec::from_iter(sides.iter().map(|&(ends, _, [closed, open])| (ends, true, [all & !open, all & !closed])));
        sides.extend(rests);
    }
    sides
}

/// `points` is not empty, and its points have the same number of coordinates in [0, 1]. `None` if it would take too
/// long, or the check is stopped.
pub(crate) fn discrepancy(family: Family, points: &[Vec<f64>], stop: &AtomicBool) -> Option<BigRational> {
    let n = Some(points.len()).filter(|&n| n <= u128::BITS as usize)?;
    let line = |axis: usize| Vec::from_iter(points.iter().map(|point| point[axis]));
    let sides = &Vec::from_iter((0..points[0].len()).map(|axis| sides(family, &line(axis))));
    (sides.iter().map(|sides| sides.len() as f64).product::<f64>() <= MAX_BOXES).then_some(())?;
    let mut search = Search { stop, n, sides, chosen: Vec::new(), worst: BigRational::default(), estimate: 0.0 };
    search.choose(1.0, [u128::MAX; 2]);
    (!stop.load(Relaxed)).then_some(search.worst)
}

impl Search<'_> {
    fn choose(&mut self, volume: f64, held: [u128; 2]) {
        let Some(sides) = self.sides.get(self.chosen.len()) else { return self.consider(volume, held) };
        for side @ &((low, high), is_rest, bits) in sides.iter().take_while(|_| !self.stop.load(Relaxed)) {
            self.chosen.push(side);
            self.choose(
                volume * if is_rest { 1.0 - (high - low) } else { high - low },
                [0, 1].map(|at| held[at] & bits[at]),
            );
            self.chosen.pop();
        }
    }

    fn consider(&mut self, volume: f64, held: [u128; 2]) {
        let [closed, open] = held.map(u128::count_ones);
        let estimate = (f64::from(closed) / self.n as f64 - volume).max(volume - f64::from(open) / self.n as f64);
        if estimate > self.estimate - MARGIN {
            self.estimate = self.estimate.max(estimate);
            let exact = |value: f64| BigRational::from_float(value).unwrap_or_default();
            let length = |&&((low, high), is_rest, _): &&Side| match exact(high) - exact(low) {
                length if is_rest => exact(1.0) - length,
                length => length,
            };
            let volume: BigRational = self.chosen.iter().map(length).product();
            let [closed, open] = [closed, open].map(|count| BigRational::new(count.into(), self.n.into()));
            self.worst = (closed - &volume).max(volume - open).max(self.worst.clone());
        }
    }
}
