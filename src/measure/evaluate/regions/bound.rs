//! One round of bounding, for sixteen regions at once.
//!
//! Each point is inside all of a region's boxes, outside all of them, or undecided. Two relaxations let the region's
//! worst box be bounded one axis at a time:
//!
//! - The volume is an exponential of the sum of the logarithms of the sides. A tangent lies below this curve, which
//!   serves for closed boxes. A chord lies above it, which serves for open ones.
//! - A point is inside a box only if it is inside on every axis. That is a product of zeros and ones, and is at most
//!   any weighted mean of them. It is also at least 1 less the number of axes that leave the point out, times any
//!   weight up to 1.
//!
//! Any weights give a valid bound, and each round improves them. A rank that alone would take the bound below the worst
//! known box is dropped. All this is in single precision, with a margin that covers every rounding.

use std::f32::consts::LN_2;

use fearless_simd::prelude::*;

use super::batch::Batch;
use super::view::View;
use crate::base::lanes::{Vector, bits, exp2};

/// The share of the way to the picked box that the tangent moves in a round.
const TANGENT_STEP: f32 = 0.15;

/// What a round found, as bits of lanes.
pub(super) struct Round {
    /// No box there is above the floor.
    pub(super) pruned: u16,
    /// The picked faces may make a box that is not below the floor.
    pub(super) promising: u16,
}

impl Batch {
    /// Bounds the `active` lanes against `floor`, narrows their intervals, and improves their weights.
    /// `least_logs[c]` is at most the z that an open box with c points needs to reach the floor.
    #[inline(always)]
    pub(super) fn round<S: Simd, const CLOSED: bool>(
        &mut self,
        simd: S,
        view: &View,
        active: u16,
        floor: f32,
        least_logs: &[f32],
    ) -> Round {
        let (n, zero) = (view.n as f32, Vector::splat(simd, 0.0));
        self.classify::<S, CLOSED>(simd, view, active);
        let (inside, weight, undecided) = self.settle_points::<S, CLOSED>(simd, active);
        let (mut lowest, mut highest) = (zero, zero);
        for span in &self.spans {
            lowest += span.low_log.get(simd);
            highest += span.high_log.get(simd);
        }
        // The line `slope · z + intercept` is below n·volume for closed boxes, and above it for open ones.
        let (slope, mut bound, plain_bound);
        if CLOSED {
            let tangent = self.tangent.get(simd).max(lowest).min(highest).max(-30.0);
            self.tangent.set(tangent);
            let volume = exp2(tangent) * n;
            slope = volume * -LN_2;
            bound = inside - volume - slope * tangent;
            plain_bound = inside + weight - exp2(lowest) * n;
        } else {
            let counts = inside.to_array();
            let needed = Vector::from_fn(simd, |lane| least_logs[counts[lane] as usize]);
            let highest = highest.min(self.z_high.get(simd));
            let from = lowest.max(needed).max(self.z_low.get(simd)).min(highest);
            let (small, large) = (exp2(from) * n, exp2(highest) * n);
            let width = highest - from;
            slope = width.simd_gt(1e-3).select((large - small) / width, large * LN_2);
            bound = (small - slope * from).max(large - slope * highest) - inside - weight;
            plain_bound = large - inside;
            self.chord_gap.set(slope * width * width * (LN_2 / 8.0));
            self.z_middle.set((from + highest) * 0.5);
        }
        let (tops, sums) = self.maximise::<S, CLOSED>(simd, view, active, slope);
        bound += tops;
        // Weights add exactly. Under 2d + 32 other roundings are each below 2⁻²⁴ of this magnitude.
        let margin = (sums + slope.abs() * lowest.abs() + 2.0 * n) * ((2 * view.dim + 32) as f32 * f32::EPSILON / 2.0);
        let slack = bound + margin - floor;
        let pruned = bits(slack.simd_lt(0.0) | (plain_bound + margin).simd_lt(floor)) & active;
        self.slack.set(slack);
        if pruned == active {
            return Round { pruned, promising: 0 };
        }

        let z = self.narrow::<S, CLOSED>(simd, slack);
        let count = inside + self.reweigh::<S, CLOSED>(simd, undecided, slack);
        let scaled = if CLOSED { count - exp2(z) * n } else { exp2(z) * n - count };
        if CLOSED {
            let tangent = self.tangent.get(simd);
            self.tangent.set(tangent + (z - tangent).max(-1.0).min(1.0) * TANGENT_STEP);
        }
        Round { pruned, promising: bits((scaled + margin).simd_ge(floor)) & active & !pruned }
    }
}
