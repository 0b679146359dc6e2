//! Turns any set into a valid answer: the kept points first, and the others where the problem allows them.

use super::Problem;
use crate::points::{EDGE_MARGIN, PointSet};

/// From 1 − 2⁻²⁵ up a coordinate rounds to 1 in single precision, where an inverse normal is infinite.
pub(super) const HIGHEST_SINGLE: f64 = 1.0 - 3e-8;

impl Problem {
    /// The same problem with a margin at the edge that leaves room for a proof within `tolerance`.
    pub(crate) fn within(self, tolerance: f64) -> Self {
        // A box has two faces on an axis at most, and past eight dimensions nothing that close is proven.
        let has_room = 2.0 * self.dim.min(8) as f64 * (1.0 - HIGHEST_SINGLE) < tolerance / 2.0;
        Self { highest: if has_room { HIGHEST_SINGLE } else { 1.0 - EDGE_MARGIN }, ..self }
    }

    /// `points`, which start with the kept ones, with the others off the edges and within any restriction.
    pub(crate) fn admitted(&self, points: &PointSet) -> PointSet {
        let points = self.restriction.apply(points, self.kept_count());
        PointSet::from_fn(points.n(), self.dim, |point, axis| {
            let value = points.get(point, axis);
            if point < self.kept_count() { value } else { value.clamp(EDGE_MARGIN, self.highest) }
        })
    }

    /// A valid answer made from any set with enough points: the kept points come first, each in
    /// place of the nearest point, and the others follow, off the edges.
    pub(crate) fn conformed(&self, points: &PointSet) -> PointSet {
        let Some(kept) = &self.kept else { return self.admitted(points) };
        let mut others: Vec<&[f64]> = points.iter().rev().collect();
        for point in kept.iter() {
            let distance = |other: &[f64]| point.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
            // Usually the set already starts with the kept points, and no search is needed.
            let in_place = others.last().filter(|other| distance(other) < 1e-12).map(|_| others.len() - 1);
            let nearest =
                || others.iter().map(|other| distance(other).to_bits()).zip(0..).min().map_or(0, |nearest| nearest.1);
            others.remove(in_place.unwrap_or_else(nearest));
        }
        let all: Vec<&[f64]> = kept.iter().chain(others.into_iter().rev()).collect();
        self.admitted(&PointSet::from_fn(all.len(), self.dim, |point, axis| all[point][axis]))
    }
}
