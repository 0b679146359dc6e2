//! The best face on each axis, given the weights and the line that stands for the volume.

use fearless_simd::prelude::*;

use super::batch::{Batch, Event};
use super::view::View;
use crate::base::lanes::{Vector, bits, mask, rough_exp2};

/// The value of a rank that no worst box has as its face.
const NEVER: f32 = -1e30;

/// In a round a closed weight changes by at least this power of two. Against a fixed factor, that takes a third off the
/// rounds.
const LEAST_GAIN: f32 = -4.0;
/// It changes by at most this one.
const MOST_GAIN: f32 = 2.0;
const GIFT: f32 = 0.1;

impl Batch {
    /// The sum over the axes of the best value of a face, and of all weights that went into it.
    ///
    /// Some worst box has a point on each face that is inside on all other axes, so other ranks are no faces.
    #[inline(always)]
    pub(super) fn maximise<S: Simd, const CLOSED: bool>(
        &mut self,
        simd: S,
        view: &View,
        active: u16,
        slope: Vector<S>,
    ) -> (Vector<S>, Vector<S>) {
        let (n, zero) = (view.n, Vector::splat(simd, 0.0));
        let (mut tops, mut sums, mut end) = (zero, zero, 0);
        // Rounding up by a whole step more than makes up for the division.
        let (rounder, step) = (self.rounder, self.rounder * f32::EPSILON);
        for (axis, span) in self.spans.iter_mut().enumerate() {
            let (low, high, start) = (span.low.get(simd), span.high.get(simd), end);
            let first = Self::lowest_rank(simd, span, active);
            let last = mask(simd, active).select(high, zero).reduce_max() as usize;
            let mut rank = Vector::splat(simd, first as f32);
            let ranks = view.points(axis)[first..=last].iter().zip(&view.logs(axis)[first..]);
            for (number, (&point, &log)) in (first..).zip(ranks) {
                let standing = self.standings[usize::from(point)];
                // The point on the highest open face is outside by that face itself.
                let blocked = if CLOSED {
                    standing.is_outside
                } else {
                    standing.is_outside_twice | (standing.is_outside & bits(rank.simd_lt(high)))
                };
                let faces = bits(rank.simd_ge(low) & rank.simd_le(high)) & active & !blocked;
                self.events[end] =
                    Event { rank: number as i32 as f32, log, point, faces, at: (axis * (n + 1) + number) as u32 };
                end += usize::from(faces != 0);
                rank += 1.0;
            }
            let (mut sum, mut top) = (zero, Vector::splat(simd, NEVER));
            let (events, values) = (&self.events[start..end], &mut self.values[start..end]);
            for index in 0..events.len() {
                // A rising closed face takes points in, and a falling open one leaves them out.
                let index = if CLOSED { index } else { events.len() - 1 - index };
                let event = events[index];
                let (total, is_face) = (self.totals[usize::from(event.point)].get(simd), mask(simd, event.faces));
                if CLOSED {
                    let weight = &mut self.weights[event.at as usize];
                    let fraction = weight.get(simd) * total;
                    weight.set(fraction);
                    sum = (is_face & fraction.simd_gt(0.0)).select(sum + ((fraction + step + rounder) - rounder), sum);
                } else {
                    let standing = self.standings[usize::from(event.point)];
                    sum =
                        mask(simd, event.faces & standing.is_contested & !standing.is_outside).select(sum + total, sum);
                }
                let value = is_face.select(slope.mul_add(event.log, sum), Vector::splat(simd, NEVER));
                values[index].set(value);
                if CLOSED {
                    self.lower_tops[index].set(top);
                }
                top = top.max(value);
            }
            if CLOSED {
                // Weight moves to the axes that would gain most by leaving its point out.
                let mut upper_top = Vector::splat(simd, NEVER);
                for ((event, value), lower_top) in events.iter().zip(&*values).zip(&self.lower_tops).rev() {
                    upper_top = upper_top.max(value.get(simd));
                    let gain = (lower_top.get(simd) - upper_top).max(LEAST_GAIN).min(MOST_GAIN);
                    let weight = &mut self.weights[event.at as usize];
                    let moved = weight.get(simd) * rough_exp2(gain);
                    weight.set(gain.simd_gt(0.0).select(moved + GIFT, moved));
                }
            }
            span.top.set(top);
            span.end = end;
            (tops, sums) = (tops + top, sums + sum);
            self.work += 20 + 2 * (last + 1 - first) + 6 * (end - start);
        }
        (tops, sums)
    }
}
