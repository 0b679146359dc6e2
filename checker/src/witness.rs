//! The star discrepancy of the witness in exact rationals.
//!
//! Every box with its corner on the grid of coordinates is visited, or for a large set bounded. Floating point
//! only skips those that fall short of the worst by far more than its own error.

use num_rational::BigRational;

use super::worst_boxes;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Over a hundred times the rounding error of a local discrepancy in fifty dimensions.
pub(crate) const MARGIN: f64 = 1e-12;
/// The largest grid of boxes that is visited whole.
pub(crate) const MAX_BOXES: f64 = 1e8;

struct Search<'a> {
    stop: &'a AtomicBool,
    n: usize,
    worst: BigRational,
    /// The largest value in floating point so far.
    estimate: f64,
    corner: Vec<f64>,
}

/// `points` is not empty, and its points have the same number of finite coordinates.
/// The value is right if it is within rounding of `stated`, and otherwise only shows `stated` to be wrong.
/// `None` if that would take too long, or the check is stopped.
pub(super) fn discrepancy(points: &[Vec<f64>], stated: f64, stop: &AtomicBool) -> Option<BigRational> {
    let dim = points[0].len();
    let mut sorted: Vec<&[f64]> = points.iter().map(Vec::as_slice).collect();
    sorted.sort_by(|a, b| a[dim - 1].total_cmp(&b[dim - 1]));
    let mut search =
        Search { stop, n: points.len(), worst: BigRational::default(), estimate: 0.0, corner: vec![0.0; dim] };
    if (points.len() as f64 + 1.0).powi(dim as i32) > MAX_BOXES {
        let visit = |corner: &[f64], count, closed| {
            search.corner.copy_from_slice(corner);
            search.consider(count, closed);
            search.estimate < stated + MARGIN
        };
        return worst_boxes::for_worst(points, stated, stop, visit).then_some(search.worst);
    }
    for closed in [true, false] {
        search.choose(0, &sorted, closed);
    }
    (!stop.load(Relaxed)).then_some(search.worst)
}

impl Search<'_> {
    /// `inside` holds the points within the box on the axes before `axis`, sorted along the last.
    fn choose(&mut self, axis: usize, inside: &[&[f64]], closed: bool) {
        let is_last = axis + 1 == self.corner.len();
        for (before, end) in inside.iter().map(|point| point[axis]).chain([1.0]).enumerate() {
            self.corner[axis] = end;
            if is_last {
                // Among tied points the last closed and the first open count are the true ones, and the most extreme.
                self.consider(if closed { inside.len().min(before + 1) } else { before }, closed);
            } else if !self.stop.load(Relaxed) {
                let within = inside.iter().copied().filter(|point| point[axis] < end || (closed && point[axis] == end));
                self.choose(axis + 1, &within.collect::<Vec<_>>(), closed);
            }
        }
    }

    fn consider(&mut self, count: usize, closed: bool) {
        let surplus = count as f64 / self.n as f64 - self.corner.iter().product::<f64>();
        let estimate = if closed { surplus } else { -surplus };
        if estimate > self.estimate - MARGIN {
            self.estimate = self.estimate.max(estimate);
            let volume: BigRational = self.corner.iter().filter_map(|&end| BigRational::from_float(end)).product();
            let surplus = BigRational::new(count.into(), self.n.into()) - volume;
            self.worst = (if closed { surplus } else { -surplus }).max(self.worst.clone());
        }
    }
}
