//! The bounds that hold without any search.

use crate::problem::Measure;

/// The best of those that the measure's description names, rounded down, or else zero.
pub(crate) fn known_lower_bound(n: usize, dim: usize, measure: Measure) -> f64 {
    let description = measure.description();
    let own = description.scaled_floor.map_or(0.0, |floor| floor(n, dim));
    let star = if description.proofs.has_star_bounds() { scaled_star_bound(n, dim) } else { 0.0 };
    (own.max(star) / n as f64).next_down().max(0.0)
}

fn scaled_star_bound(n: usize, dim: usize) -> f64 {
    if (dim == 2 && n >= 4) || (dim >= 3 && n >= 3) { 1.0 } else { 0.5 }
}
