//! Which points lie in all boxes of a region, in none, or in some.

use fearless_simd::prelude::*;

use super::batch::{Batch, Span, Standing};
use super::view::View;
use crate::base::lanes::{Lanes, Vector, bits, mask};

/// Added to each closed weight in a round, so that none dies out.
const LEAST_WEIGHT: f32 = 0.03;

impl Batch {
    /// The lowest rank of an interval in any active lane.
    #[inline(always)]
    pub(super) fn lowest_rank<S: Simd>(simd: S, span: &Span, active: u16) -> usize {
        mask(simd, active).select(span.low.get(simd), Vector::splat(simd, 1e9)).reduce_min() as usize
    }

    /// Finds where each point stands.
    #[inline(always)]
    pub(super) fn classify<S: Simd, const CLOSED: bool>(&mut self, simd: S, view: &View, active: u16) {
        let (n, zero) = (view.n, Vector::splat(simd, 0.0));
        let standings = &mut self.standings[..];
        standings.fill(Standing::default());
        if CLOSED {
            self.totals.fill(Lanes::default());
        }
        for (axis, span) in self.spans.iter().enumerate() {
            let first = Self::lowest_rank(simd, span, active);
            // A closed box holds the point on its face.
            let (low, high) = (span.low.get(simd), span.high.get(simd));
            let mut rank = Vector::splat(simd, first as f32 - f32::from(CLOSED));
            for (at, &point) in (axis * (n + 1) + first..).zip(&view.points(axis)[first..n]) {
                let (is_contested, is_outside) = (rank.simd_ge(low), bits(rank.simd_ge(high)));
                let standing = &mut standings[usize::from(point)];
                standing.is_contested |= bits(is_contested);
                if CLOSED {
                    let weight = is_contested.select(self.weights[at].get(simd) + LEAST_WEIGHT, zero);
                    self.weights[at].set(weight);
                    let total = &mut self.totals[usize::from(point)];
                    total.set(total.get(simd) + weight);
                } else {
                    standing.is_outside_twice |= standing.is_outside & is_outside;
                }
                standing.is_outside |= is_outside;
                rank += 1.0;
            }
            self.work += 10 + 2 * (n - first);
        }
    }

    /// The number of points inside, the weight of the undecided ones, and how many of those any lane has.
    #[inline(always)]
    pub(super) fn settle_points<S: Simd, const CLOSED: bool>(
        &mut self,
        simd: S,
        active: u16,
    ) -> (Vector<S>, Vector<S>, usize) {
        let (n, zero) = (self.standings.len() - 1, Vector::splat(simd, 0.0));
        let (mut inside, mut weight, mut count, mut inside_all) = (zero, zero, 0, 0);
        for (point, standing) in self.standings[..n].iter().enumerate() {
            self.undecided[count] = point as u16;
            inside_all += usize::from(standing.is_contested & active == 0);
            count += usize::from(standing.is_contested & active != 0 && !standing.is_outside & active != 0);
        }
        for &point in &self.undecided[..count] {
            let (point, standing) = (usize::from(point), self.standings[usize::from(point)]);
            let is_undecided = mask(simd, standing.is_contested & !standing.is_outside);
            inside = mask(simd, standing.is_contested).select(inside, inside + 1.0);
            self.exclusions[point].set(zero);
            if CLOSED {
                let inverse = Vector::splat(simd, 1.0) / self.totals[point].get(simd).max(1e-9);
                self.totals[point].set(is_undecided.select(inverse, zero));
                weight = is_undecided.select(weight + 1.0, weight);
            } else {
                let added = is_undecided.select(self.weights[point].get(simd), zero);
                self.totals[point].set(added);
                weight += added;
            }
        }
        self.work += 2 * n + 6 * count;
        (inside + inside_all as f32, weight, count)
    }
}
