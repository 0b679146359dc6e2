//! The verifier's own account of each mean square on one axis. `docs/squares.md` derives it.

use super::interval::{Interval, exact, ratio};
use crate::problem::{Measure, Weighted};

/// A kernel on one axis is `constant` + `weight`·B(t), with B(t) = t² − t + 1/6, plus any [`Rest`].
#[derive(Clone, Copy)]
pub(super) struct Periodic {
    pub(super) constant: Interval,
    pub(super) weight: Interval,
}

/// The part that is not periodic. It is `mass` times the chance that two points both lie in a random interval, whose length is
/// uniform from `lengths[0]` to `lengths[1]`. The periodic part is then the constant `whole` plus `wrapped` times such a chance.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub(super) mass: Interval,
    pub(super) lengths: [f64; 2],
    pub(super) whole: Interval,
    pub(super) wrapped: Interval,
}

#[derive(Clone, Copy)]
pub(super) enum Axis {
    Torus(Periodic),
    Centered,
    Mixture,
    L2Star,
    Smooth,
}

impl Axis {
    /// `None` unless the measure is a mean square on the cube.
    pub(super) fn of(weighted: Weighted, axis: usize) -> Option<Self> {
        let torus = |constant, weight| Self::Torus(Periodic { constant, weight: exact(weight) });
        match weighted.measure() {
            Measure::Wraparound => Some(torus(ratio(4, 3), 1.0)),
            Measure::Centered => Some(Self::Centered),
            Measure::Mixture => Some(Self::Mixture),
            Measure::L2Star => Some(Self::L2Star),
            Measure::Smooth => Some(Self::Smooth),
            _ => weighted.weights().map(|weights| torus(exact(1.0), weights[axis.min(weights.len() - 1)])),
        }
    }

    pub(super) fn parts(self) -> (Periodic, Option<Rest>) {
        let (zero, half, one) = (exact(0.0), exact(0.5), exact(1.0));
        let flat = |whole, mass, longest| {
            (
                Periodic { constant: whole, weight: zero },
                Some(Rest { mass, lengths: [0.0, longest], whole, wrapped: zero }),
            )
        };
        match self {
            Self::Torus(periodic) => (periodic, None),
            Self::Centered => flat(one, one, 0.5),
            Self::L2Star => flat(zero, one, 1.0),
            Self::Smooth => flat(ratio(9, 11), ratio(6, 11), 1.0),
            Self::Mixture => (
                Periodic { constant: ratio(31, 24), weight: half },
                Some(Rest { mass: half, lengths: [0.5, 1.0], whole: one, wrapped: half }),
            ),
        }
    }

    /// What the whole kernel falls by, for each unit of distance, as two points part.
    pub(super) fn kink(self) -> Interval {
        match self {
            Self::Torus(periodic) => periodic.weight,
            Self::Centered | Self::L2Star => exact(0.5),
            Self::Mixture => exact(0.75),
            Self::Smooth => ratio(3, 11),
        }
    }

    pub(super) fn pair(self, x: f64, y: f64) -> Interval {
        let (one, apart) = (exact(1.0), (exact(x) - exact(y)).abs());
        let off = || (exact(x) - exact(0.5)).abs() + (exact(y) - exact(0.5)).abs();
        match self {
            Self::Torus(Periodic { constant, weight }) => constant + weight * (apart * (apart - one) + ratio(1, 6)),
            Self::Centered => one + (off() - apart) * exact(0.5),
            Self::Mixture => exact(1.875) - off() * exact(0.25) + apart * (apart * exact(0.5) - exact(0.75)),
            Self::L2Star => one - exact(x.max(y)),
            Self::Smooth => (exact(4.0) - apart) * ratio(3, 11),
        }
    }

    /// The mean of [`Self::pair`] over one point.
    pub(super) fn mean(self, x: f64) -> Interval {
        let (one, off) = (exact(1.0), (exact(x) - exact(0.5)).abs());
        match self {
            Self::Torus(periodic) => periodic.constant,
            Self::Centered => one + off * (one - off) * exact(0.5),
            Self::Mixture => ratio(5, 3) - off * (one + off) * exact(0.25),
            Self::L2Star => (one - exact(x) * exact(x)) * exact(0.5),
            Self::Smooth => (exact(3.75) - off * off) * ratio(3, 11),
        }
    }

    /// Its mean over both.
    pub(super) fn total(self) -> Interval {
        match self {
            Self::Torus(periodic) => periodic.constant,
            Self::Centered => ratio(13, 12),
            Self::Mixture => ratio(19, 12),
            Self::L2Star => ratio(1, 3),
            Self::Smooth => exact(1.0),
        }
    }
}
