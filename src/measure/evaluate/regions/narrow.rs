//! What follows from a bound that does not prune: narrower intervals, better weights, and where to split.

use fearless_simd::prelude::*;

use super::batch::Batch;
use crate::base::lanes::{Vector, mask};

// Chosen by counting rounds on good sets from (500, 5) to (50, 30). Doubling any one adds under 10%.

/// An open split balances the points' weights, each with this much added.
const LEAST_PART: f32 = 0.03;
/// A subgradient step aims this many times the slack lower, and is no longer than this.
const OVERSHOOT: f32 = 1.4;
const LONGEST_STEP: f32 = 0.35;

impl Batch {
    /// Drops the ranks that lose more than `slack`, picks the best faces, and chooses a split. Gives the z of the
    /// picks.
    #[inline(always)]
    pub(super) fn narrow<S: Simd, const CLOSED: bool>(&mut self, simd: S, slack: Vector<S>) -> Vector<S> {
        let zero = Vector::splat(simd, 0.0);
        let (mut z, mut start) = (zero, 0);
        let (mut best_score, mut best_axis, mut best_cut) = (zero - 1.0, zero - 1.0, zero);
        for (axis, span) in self.spans.iter_mut().enumerate() {
            let top = span.top.get(simd);
            let enough = top - slack;
            let (mut low, mut high, mut low_log, mut high_log) = (zero + 1e9, zero, zero, zero);
            let (mut pick, mut pick_log, mut is_past) = (zero, zero, mask(simd, 0));
            let (mut count, mut ranks) = (zero, zero);
            for (event, value) in self.events[start..span.end].iter().zip(&self.values[start..span.end]) {
                let (value, rank, log) =
                    (value.get(simd), Vector::splat(simd, event.rank), Vector::splat(simd, event.log));
                let stays = value.simd_ge(enough);
                (low, low_log) = (stays.select(low.min(rank), low), stays.select(low_log.min(log), low_log));
                (high, high_log) = (stays.select(rank, high), stays.select(log, high_log));
                let part =
                    if CLOSED { zero + 1.0 } else { self.totals[usize::from(event.point)].get(simd) + LEAST_PART };
                (count, ranks) = (stays.select(count + part, count), stays.select(rank.mul_add(part, ranks), ranks));
                let is_pick = value.simd_eq(top) & !is_past;
                (pick, pick_log) = (is_pick.select(rank, pick), is_pick.select(log, pick_log));
                let is_left_out = if CLOSED { is_past } else { is_past | is_pick };
                is_past |= is_pick;
                let exclusions = &mut self.exclusions[usize::from(event.point)];
                exclusions.set(exclusions.get(simd) + is_left_out.select(zero + 1.0, zero));
            }
            start = span.end;
            z += pick_log;
            span.pick.set(pick);
            span.low.set(low);
            span.high.set(high);
            span.low_log.set(low_log);
            span.high_log.set(high_log);
            let score = count * (high_log - low_log + 1e-6);
            let is_better = score.simd_gt(best_score) & low.simd_lt(high);
            best_score = is_better.select(score, best_score);
            best_axis = is_better.select(Vector::splat(simd, axis as f32), best_axis);
            let mean = ranks / count.max(1e-9);
            best_cut = is_better.select(mean.floor().min(high - 1.0).max(low), best_cut);
        }
        self.axis.set(best_axis);
        self.cut.set(best_cut);
        z
    }

    /// The number of undecided points in the picked box. Open weights take a subgradient step.
    #[inline(always)]
    pub(super) fn reweigh<S: Simd, const CLOSED: bool>(
        &mut self,
        simd: S,
        undecided: usize,
        slack: Vector<S>,
    ) -> Vector<S> {
        let zero = Vector::splat(simd, 0.0);
        let (mut count, mut norm) = (zero, zero + 1e-9);
        for &point in &self.undecided[..undecided] {
            let (point, standing) = (usize::from(point), self.standings[usize::from(point)]);
            let is_undecided = mask(simd, standing.is_contested & !standing.is_outside);
            let exclusions = self.exclusions[point].get(simd);
            let is_inside = exclusions.simd_eq(0.0);
            count = (is_undecided & is_inside).select(count + 1.0, count);
            if !CLOSED {
                let weight = self.weights[point].get(simd);
                let can_move = is_undecided & ((is_inside & weight.simd_lt(1.0)) | (!is_inside & weight.simd_gt(0.0)));
                let gradient = can_move.select(exclusions - 1.0, zero);
                self.exclusions[point].set(gradient);
                norm = gradient.mul_add(gradient, norm);
            }
        }
        if !CLOSED {
            let step = (slack * OVERSHOOT / norm).min(LONGEST_STEP);
            for &point in &self.undecided[..undecided] {
                let weight = &mut self.weights[usize::from(point)];
                let moved = (weight.get(simd) - step * self.exclusions[usize::from(point)].get(simd)).max(0.0).min(1.0);
                weight.set((moved + self.rounder) - self.rounder);
            }
        }
        count
    }
}
