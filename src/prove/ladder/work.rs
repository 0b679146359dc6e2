//! What proofs and rungs cost, and which relaxation is cheapest. Nothing here affects soundness.
//!
//! Every fitted constant of the plan is here. They are those that refuted single targets with the least work.
//! `make experiments ARGS=work` fits the growth of whole runs, which also search and climb, and so take a little
//! longer.

use crate::problem::Family;

/// Each rung should cost about this many times the last: then the bound rises steadily, for a third of the time.
pub(in crate::prove) const COST_RATIO: f64 = 3.0;
/// The work of the proof at which the learning engine overtakes the column engine.
pub(in crate::prove) const COLUMN_WORK: f64 = 2e7;
/// Past this much work for the whole proof, fewer axes or only the star boxes give more, sooner.
pub(in crate::prove) const WORTH_TRYING: f64 = 3.1e11;
/// The most cut positions on an axis, and cuts in all, which keep a solver under about 300 MB.
const MAX_SIDE: usize = 100;
const MAX_CUTS: f64 = 14_000.0;

/// The work of proving the optimum of `n` points.
pub(in crate::prove) fn proof_work(family: Family, dim: usize, n: usize) -> f64 {
    // The n whose proof takes one second of one core, and the factor for each further point.
    let (one_second, growth): (f64, f64) = match (family, dim) {
        (Family::Star, ..=2) => (36.8, 1.22),
        (Family::Star, 3) => (8.5, 3.18),
        (Family::Star, 4) => (5.1, 9.1),
        // These two are not fitted: they reach four and three points.
        (Family::Star, 5..=6) => (7.0 - dim as f64, 9.1),
        (Family::Corner, 2) => (16.8, 1.34),
        (Family::Extreme, 2) => (7.7, 2.95),
        (Family::Periodic, 2) => (7.4, 4.32),
        (Family::Star | Family::Corner | Family::Extreme | Family::Periodic, _) => return f64::INFINITY,
    };
    1e9 * growth.powf(n as f64 - one_second)
}

/// The proof itself is tried once it should cost no more than this many times the last rung.
/// Off the plane the whole relaxation is much dearer than a lower rung's.
pub(in crate::prove) fn leap_ratio(is_planar: bool) -> f64 {
    if is_planar { 40.0 } else { 5.0 }
}

/// The rise in the scaled target that multiplies a rung's work by [`COST_RATIO`], at most.
pub(in crate::prove) fn usual_step(family: Family, dim: usize, scaled_target: f64) -> f64 {
    match (family, dim) {
        (Family::Star, 2) => (0.2 * (1.4 - scaled_target)).max(0.014),
        (Family::Star, 3) => (0.4 * (1.72 - scaled_target)).clamp(0.035, 0.16),
        (Family::Corner, _) => 0.08,
        (Family::Star | Family::Extreme | Family::Periodic, _) => 0.16,
    }
}

/// The cut positions on each axis and the grid cells with which a target is refuted fastest.
/// The side grows with the target, and with each `widening` of a corner that was too small.
pub(in crate::prove) fn relaxation(
    family: Family,
    (n, dim): (usize, usize),
    scaled_target: f64,
    widening: i32,
    is_top: bool,
) -> (usize, usize) {
    let (side, cells) = match (family, dim) {
        (Family::Corner | Family::Extreme, _) => return (n + 1, 4),
        (Family::Periodic, _) => return (n + 1, 8),
        (Family::Star, 2) => {
            let side = 21.0 * (10.0 * (scaled_target - 1.27)).exp() * (n as f64 / 100.0).powf(0.15);
            (side.max(12.0) * 1.15_f64.powi(widening), 16)
        }
        (Family::Star, _) => {
            let side = 8.0 * (4.0 * (scaled_target - 1.6)).exp() * (n as f64 / 40.0).powf(0.1);
            (side.max(4.0) + f64::from(widening), if dim == 3 { 128 } else { 64 })
        }
    };
    let side = side.min(n as f64) as usize + 1;
    let side = if is_top || 5 * side > 4 * n { n + 1 } else { side };
    (side.min(MAX_SIDE).min((MAX_CUTS.powf(1.0 / dim as f64) as usize).max(2)), cells)
}

/// No run has refuted a higher scaled target from these boxes.
pub(in crate::prove) fn reach(family: Family, dim: usize) -> f64 {
    match (family, dim) {
        (Family::Star, 2) => 1.42,
        (Family::Star, 3) => 1.85,
        (Family::Star | Family::Corner | Family::Extreme | Family::Periodic, _) => f64::INFINITY,
    }
}

/// The number of points for which a star target is refuted fastest, if that is known.
///
/// It is well above the fewest that could do: those leave so little room that the search has to go deep.
pub(in crate::prove) fn cheapest_size(dim: usize, scaled_target: f64, widening: i32) -> Option<usize> {
    let size = match dim {
        2 => 80.0 * (14.0 * (scaled_target - 1.27)).exp().max(0.4),
        3 => 50.0 * (4.0 * (scaled_target - 1.6)).exp().max(0.4),
        _ => return None,
    };
    Some((size * 1.1_f64.powi(widening)) as usize)
}
