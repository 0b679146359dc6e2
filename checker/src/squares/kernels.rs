//! The verifier's own account of each mean square on one axis. `docs/squares.md` derives it.

use crate::interval::{Interval, exact, ratio};

/// The weights of `torus`.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

/// A kernel on one axis is `constant` + `weight`·B(t), with B(t) = t² − t + 1/6, plus any [`Rest`].
#[derive(Clone, Copy)]
pub(super) struct Periodic {
    pub(super) constant: Interval,
    pub(super) weight: Interval,
}

/// The part that is not periodic. It is `mass` times the chance that two points both lie in a random interval, whose
/// length is uniform from `lengths[0]` to `lengths[1]`. The periodic part is then the constant `whole` plus `wrapped`
/// times such a chance.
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
    /// `None` unless that is a mean square on the cube, which takes any `weight` that is given.
    pub(super) fn named(name: &str, weight: Option<f64>) -> Option<Self> {
        let torus = |constant, weight| Self::Torus(Periodic { constant, weight: exact(weight) });
        Some(match (name, weight) {
            ("wraparound", None) => torus(ratio(4, 3), 1.0),
            ("centered", None) => Self::Centered,
            ("mixture", None) => Self::Mixture,
            ("l2star", None) => Self::L2Star,
            ("smooth", None) => Self::Smooth,
            ("torus", None) => torus(exact(1.0), 3.0),
            ("torus", Some(weight)) if WEIGHTS.contains(&weight) => torus(exact(1.0), weight),
            _ => return None,
        })
    }

    /// Each axis of a `measure` such as `mixture` or `torus(6,2)`, which has one weight for all axes or one for each.
    pub(super) fn all(measure: &str, dim: usize) -> Option<Vec<Self>> {
        let Some((name, list)) = measure.strip_suffix(')').and_then(|text| text.split_once('(')) else {
            return Some(vec![Self::named(measure, None)?; dim]);
        };
        let axes = list.split(',').map(|weight| Self::named(name, Some(weight.trim().parse().ok()?)));
        let axes: Vec<_> = axes.collect::<Option<_>>()?;
        if let [only] = axes[..] { Some(vec![only; dim]) } else { (axes.len() == dim).then_some(axes) }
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
