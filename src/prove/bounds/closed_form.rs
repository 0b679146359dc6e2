//! The bounds that hold without any search.

use super::peeling::peeled;

use crate::problem::{Cube, Measure};

/// The best of those that the measure's description names, rounded down, or else zero.
pub(crate) fn known_lower_bound(n: usize, dim: usize, measure: Measure) -> f64 {
    let description = measure.description();
    let floor = description.scaled_floor.map_or(0.0, |floor| floor(n, dim));
    let star = if measure.family().is_some() { scaled_star_bound(n, dim) } else { 0.0 };
    (floor.max(star) / n as f64).next_down().max(0.0)
}

fn scaled_star_bound(n: usize, dim: usize) -> f64 {
    let known = if (dim == 2 && n >= 4) || (dim >= 3 && n >= 3) { 1.0 } else { 0.5 };
    peeled(n, dim).scaled().max(known)
}

/// The best bound for `problem`, whose levels may leave a margin that no point can fill.
pub(crate) fn bound_without_search(problem: &Cube) -> f64 {
    known_lower_bound(problem.n(), problem.dim(), problem.measure()).max(bound_from_levels(problem))
}

/// The closed box up to the top level of every axis holds all the points, unless kept ones lie higher.
pub(crate) fn bound_from_levels(problem: &Cube) -> f64 {
    let top = |axis: usize| {
        problem
            .kept()
            .iter()
            .flat_map(|kept| kept.iter())
            .fold(problem.restriction().top(axis), |top, point| top.max(point[axis]))
    };
    let has_boxes = problem.family().is_some();
    if has_boxes { (1.0 - (0..problem.dim()).map(top).product::<f64>() - 1e-13).max(0.0) } else { 0.0 }
}

/// The bound that a certificate may claim with no proof in it, since the verifier knows the lemma.
pub(crate) fn certified_bound(problem: &Cube) -> f64 {
    peeled(problem.n(), problem.dim()).discrepancy(problem.n())
}

/// Whether refuting `target` for `fewer` points in dimension `dim` refutes it for every larger number: the shrinking
/// lemma.
pub(in crate::prove) fn carries_up(fewer: usize, dim: usize, scaled_target: f64) -> bool {
    let next = fewer as f64 + 1.0;
    scaled_target < next * (1.0 - (1.0 - 1.0 / next).powi(dim as i32)) - 1e-9
}
