//! Rounds a row to the digits that matter, and to more where fewer would break a promise.

use super::definition::{Space, Support};
use super::rules::Rules;
use super::text::spec::Kind;
use super::text::words::{magnitude, to_decimals};
use crate::space::points::slice_index;

const DIGITS: i32 = 6;

impl Space {
    /// Rounds `row`, which is in the space. `widths` are how far its values vary. If the design is Latin, it stays in
    /// its slices, of which each axis has `slices`.
    pub(crate) fn round(&self, row: &mut [f64], widths: &[f64], slices: Option<usize>) {
        let (axes, rules) = match self.support() {
            Support::Independent => (self.varying(), &Rules::default()),
            Support::Region(region) => (self.varying(), &*region.rules),
            Support::Candidates(_) => return,
        };
        let rounded = |axis: usize, value: f64, digits: i32| match *axes[axis].kind {
            Kind::Range(_) => to_decimals(value, digits - magnitude(widths[axis])),
            Kind::Logarithmic(..) | Kind::Distribution(_) => {
                to_decimals(value, digits - magnitude(value).min(magnitude(widths[axis])))
            }
            Kind::Steps { .. } | Kind::Levels(_) => value,
        };
        let stays = |axis: usize, from: f64, to: f64| {
            let ((low, high), slice) =
                (axes[axis].limits(), |value| slices.map(|count| slice_index(axes[axis].coordinate(value), count)));
            from == to || (low < to && to < high && slice(from) == slice(to))
        };
        for least in DIGITS..16 {
            let shortest = |axis: usize, value: f64, is_close: &mut dyn FnMut(f64) -> bool| {
                (least..17)
                    .map(|digits| rounded(axis, value, digits))
                    .find(|&to| stays(axis, value, to) && is_close(to))
                    .unwrap_or(value)
            };
            let mut trial: Vec<f64> = (0..row.len()).map(|axis| shortest(axis, row[axis], &mut |_| true)).collect();
            rules.complete(axes, &mut trial);
            for pivot in &rules.pivots {
                trial[pivot.axis] = shortest(pivot.axis, trial[pivot.axis], &mut |value| {
                    trial[pivot.axis] = value;
                    pivot.excess(axes, &trial) == 0.0
                });
            }
            if rules.admit(axes, &trial) {
                return row.copy_from_slice(&trial);
            }
        }
    }
}
