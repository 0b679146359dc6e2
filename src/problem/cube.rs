//! A problem whose space is the unit cube, in whatever units. Only that has boxes, orderings, proofs and a catalogue.

use super::{Family, Problem};
use crate::base::error::Result;
use crate::space::Support;
use crate::space::points::{EDGE_MARGIN, PointSet};
use crate::space::text::spec::Kind;

/// From 1 − 2⁻²⁵ up a coordinate rounds to 1 in single precision, where an inverse normal is infinite.
pub(crate) const HIGHEST_SINGLE: f64 = 1.0 - 3e-8;

/// What code that needs the cube takes. Only [`Problem::cube`] makes one.
#[derive(Clone, Debug)]
pub(crate) struct Cube {
    problem: Problem,
    /// No new coordinate is above this.
    highest: f64,
}

impl std::ops::Deref for Cube {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.problem
    }
}

impl Problem {
    /// Independent factors are the cube, through their distribution functions. Any other space is an error.
    pub(crate) fn cube(&self) -> Result<Cube> {
        match self.space.support() {
            Support::Independent => Ok(Cube { problem: self.clone(), highest: HIGHEST_SINGLE }),
            Support::Region(_) | Support::Candidates(_) => Err(self.measure().needs_independence()),
        }
    }
}

impl Cube {
    /// Whether a set has the same value under `measure` as its coordinates have.
    pub(crate) fn is_plain(&self, measure: super::Measure) -> bool {
        let is_range =
            |factor: &crate::space::factor::Factor| matches!(*factor.kind, Kind::Range(_) | Kind::Logarithmic(..));
        measure != super::Measure::Moments || self.space.axes().all(is_range)
    }

    /// Whether it asks for a set whose every point may go anywhere.
    pub(crate) fn is_free(&self) -> bool {
        self.is_set() && self.kept.is_none() && !self.is_restricted()
    }

    /// For each axis, the number of equal shares whose middles are the only coordinates that any point has, if there is
    /// one.
    pub(crate) fn even_levels(&self) -> Vec<Option<usize>> {
        (0..self.dim()).map(|axis| self.restriction().even_levels(axis, self.kept())).collect()
    }

    /// Whether all its boxes can be listed. Such a set is always evaluated exactly.
    pub(crate) fn is_small(&self) -> bool {
        self.n <= self.description().small_points(self.dim())
    }

    /// The boxes whose worst is to be minimised, if the measure has boxes.
    pub(crate) fn family(&self) -> Option<Family> {
        self.measure().family()
    }

    /// Whether it is star discrepancy in two dimensions with every point free, which cycles place exactly.
    pub(crate) fn is_planar(&self) -> bool {
        self.dim() == 2 && self.family().is_some_and(Family::is_from_origin) && self.is_free()
    }

    /// The same problem with a margin at the edge that leaves room for a proof within `tolerance`.
    pub(crate) fn within(self, tolerance: f64) -> Self {
        // A box has two faces on an axis at most, and past eight dimensions nothing that close is proven.
        let has_room = 2.0 * self.dim().min(8) as f64 * (1.0 - HIGHEST_SINGLE) < tolerance / 2.0;
        Self { highest: if has_room { HIGHEST_SINGLE } else { 1.0 - EDGE_MARGIN }, ..self }
    }

    /// `points`, which start with the kept ones, with the others on rows of any pool, or else off the edges and within
    /// any restriction.
    pub(crate) fn admitted(&self, points: &PointSet) -> PointSet {
        if let Some(pool) = self.pool() {
            let rows = pool.new_rows(points, self.kept_count());
            return pool.after(self.kept().map_or(&[], PointSet::coordinates), rows);
        }
        let points = self.restriction().apply(points, self.kept_count());
        PointSet::from_fn(points.n(), self.dim(), |point, axis| {
            let value = points.get(point, axis);
            if point < self.kept_count() { value } else { value.clamp(EDGE_MARGIN, self.highest) }
        })
    }

    /// A valid answer made from any set with enough points.
    pub(crate) fn conformed(&self, points: &PointSet) -> PointSet {
        self.admitted(&self.led_by_kept(points))
    }
}

impl Problem {
    /// `points` with the kept ones first, each in place of the nearest.
    pub(crate) fn led_by_kept(&self, points: &PointSet) -> PointSet {
        let Some(kept) = self.kept() else { return points.clone() };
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
        PointSet::from_fn(all.len(), self.dim(), |point, axis| all[point][axis])
    }
}
