//! A box holds a whole number of points, so its error is at least the distance from n times its volume to the nearest
//! whole number. This is the mean square of that distance, over the boxes that have a side from a kernel's [`Rest`].

use super::kernels::Rest;
use crate::interval::{Interval, exact, ratio};

/// Volumes are rounded down to a grid with this many steps to each doubling, over so many doublings below 1.
const STEPS: usize = 64;
const DOUBLINGS: usize = 64;

/// A lower bound on that part of the mean square of `n` points in dimension `dim`.
pub(super) fn bound(rest: Rest, n: usize, dim: usize) -> f64 {
    let volume = |at: usize| (STEPS + at % STEPS) as f64 / STEPS as f64 * 0.5_f64.powi((DOUBLINGS - at / STEPS) as i32);
    let volumes: Vec<f64> = (0..=STEPS * DOUBLINGS).map(volume).collect();
    // For each volume of the axes still to come, the sum over the axes so far: of the boxes with no side from the rest,
    // ready for their first, and of those that have one. Both rise with the volume, so a lower bound on the grid holds
    // up to its next step.
    let mut without: Vec<f64> =
        volumes.iter().map(|&volume| over_one_side(rest, exact(n as f64) * exact(volume))).collect();
    let mut with = vec![0.0; volumes.len()];
    for _ in 0..dim {
        let (with_side, without_side) = (shortened(&with, &volumes, rest), shortened(&without, &volumes, rest));
        for at in 0..volumes.len() {
            let longer = rest.whole * exact(with[at]) + (rest.wrapped + rest.mass) * exact(with_side[at]);
            with[at] = (longer + rest.mass * exact(without[at])).low.max(0.0);
            without[at] = (rest.whole * exact(without[at]) + rest.wrapped * exact(without_side[at])).low.max(0.0);
        }
    }
    (exact(with[STEPS * DOUBLINGS]) * ratio(1, n * n)).low
}

/// A rising lower bound on the mean over a side's length of the squared distance from `scale` times that to a whole
/// number.
fn over_one_side(Rest { lengths: [shortest, longest], .. }: Rest, scale: Interval) -> f64 {
    let span = scale * exact(longest - shortest);
    let (square, whole) = (span * span, exact(span.low.max(1.0)));
    // The integral of the squared distance from 0 to v is v/12, less at most 1/(18·√12) < 0.0161. Elsewhere both ends
    // may lose that.
    match shortest == 0.0 {
        true => (square * ratio(1, 3)).low.min((ratio(1, 12) - exact(0.0161) / whole).low),
        false => (square * ratio(1, 12)).low.min((ratio(1, 12) - exact(0.0322) / whole).low),
    }
}

/// The mean of `values` at each volume times a side's length, rounded down.
fn shortened(values: &[f64], volumes: &[f64], Rest { lengths: [shortest, longest], .. }: Rest) -> Vec<f64> {
    let mut integrals = vec![exact(0.0)];
    for (at, ends) in volumes.windows(2).enumerate() {
        integrals.push(integrals[at] + exact(values[at]) * exact(ends[1] - ends[0]));
    }
    // Each length is 0, ½ or 1.
    let up_to = |at: usize, length: f64| match length {
        1.0 => integrals[at],
        0.5 => integrals[at.saturating_sub(STEPS)],
        _ => exact(0.0),
    };
    let mean = |at: usize| (up_to(at, longest) - up_to(at, shortest)) / exact(volumes[at] * (longest - shortest));
    (0..volumes.len()).map(|at| mean(at).low.max(0.0)).collect()
}
