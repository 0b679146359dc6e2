//! What the searches for a mean square on the cube may do with a set, beyond lowering its value.

use super::mirrors::best_image;
use crate::base::meter::Meter;
use crate::problem::Cube;
use crate::search::Random;
use crate::space::points::{EDGE_MARGIN, PointSet};

/// The range of a coordinate that may go anywhere.
pub(super) const WHOLE: (f64, f64) = (EDGE_MARGIN, 1.0 - EDGE_MARGIN);

/// For each axis, the range that each rank of the new points may slide in.
pub(super) fn ranges(problem: &Cube, points: &PointSet) -> Vec<Vec<(f64, f64)>> {
    let (restriction, kept, dim) = (problem.restriction(), problem.kept_count(), problem.dim());
    let free_dim = problem.description().averaging.free_dim.unwrap_or(dim);
    let narrowed = |(low, high): (f64, f64)| {
        let inset = (high - low) * (1.0 - (free_dim as f64 / dim as f64).powf(1.5)) / 2.0;
        (low + inset, high - inset)
    };
    let ranges = |axis| match restriction.applies_to(axis) {
        _ if dim > free_dim => restriction.ranges(axis, points, kept).into_iter().map(narrowed).collect(),
        true => restriction.ranges(axis, points, kept),
        false => vec![WHOLE; points.n() - kept],
    };
    (0..dim).map(ranges).collect()
}

/// The mirror image of `points` that averages best, if the measure asks for that and the problem allows it.
pub(super) fn oriented(problem: &Cube, points: PointSet, rng: &mut Random, meter: &mut Meter<'_>) -> PointSet {
    let is_wanted = problem.description().averaging.picks_mirror;
    if !is_wanted || problem.kept().is_some() || !problem.restriction().is_symmetric() {
        return points;
    }
    let (image, work) = best_image(&points, rng);
    meter.spend(work);
    image
}
