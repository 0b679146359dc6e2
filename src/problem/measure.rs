//! The measures of uniformity, each with one description that all other code asks.

use serde::{Deserialize, Serialize};

use crate::names::named;

/// What is minimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// The worst box with one corner at the origin.
    #[default]
    Star,
    /// The worst box with one corner at any corner of the cube.
    Corner,
    /// The worst of all boxes with sides parallel to the axes.
    Extreme,
    /// The worst of those, and of boxes that wrap around the edges.
    Periodic,
}

named!(Measure, "measure", Star, Corner, Extreme, Periodic);

/// All that the rest of the crate knows about a measure.
pub(crate) struct Description {
    pub(crate) objective: Objective,
    pub(crate) symmetry: Symmetry,
    /// The largest n that can be solved, for each dimension from 1.
    pub(crate) max_points: &'static [usize],
    /// A scaled lower bound of its own for (n, dim), which holds without any search.
    pub(crate) scaled_floor: Option<fn(usize, usize) -> f64>,
    pub(crate) proofs: Proofs,
}

/// How a set's value is defined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Objective {
    /// The largest local discrepancy over these boxes.
    WorstBox(Family),
}

/// A family of boxes, by the intervals that their sides can be. Each contains the star boxes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    /// [0, b].
    Star,
    /// [0, b] or [a, 1].
    Corner,
    /// [a, b].
    Extreme,
    /// [a, b] or its complement.
    Periodic,
}

/// The maps of the cube that keep every set's value, beyond exchanging axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symmetry {
    None,
    /// Mirroring any axis.
    Mirrors,
    /// Mirroring, and shifting modulo 1.
    Shifts,
}

/// Which bounds and engines apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proofs {
    /// Every bound on star discrepancy, and the learning and model engines.
    StarBoxes,
    /// Those, the column engine, and certificates.
    Certified,
}

impl Measure {
    pub(crate) fn description(self) -> Description {
        match self {
            Self::Star => Description {
                objective: Objective::WorstBox(Family::Star),
                symmetry: Symmetry::None,
                max_points: &[100_000, 8192, 1024, 256, 128, 64, 40, 32, 24, 20],
                scaled_floor: None,
                proofs: Proofs::Certified,
            },
            Self::Corner => Description {
                objective: Objective::WorstBox(Family::Corner),
                symmetry: Symmetry::Mirrors,
                max_points: &[100_000, 2048, 256],
                scaled_floor: None,
                proofs: Proofs::StarBoxes,
            },
            Self::Extreme => Description {
                objective: Objective::WorstBox(Family::Extreme),
                symmetry: Symmetry::Mirrors,
                max_points: &[100_000, 200],
                // A box of no width can hold a point.
                scaled_floor: Some(|_, _| 1.0),
                proofs: Proofs::StarBoxes,
            },
            Self::Periodic => Description {
                objective: Objective::WorstBox(Family::Periodic),
                symmetry: Symmetry::Shifts,
                max_points: &[100_000, 200],
                // The open box that wraps all the way from one point's x and another's y misses both.
                scaled_floor: Some(|n, dim| if n >= 2 && dim >= 2 { 2.0 } else { 1.0 }),
                proofs: Proofs::StarBoxes,
            },
        }
    }

    /// Its boxes, if it is the worst of some.
    pub(crate) fn family(self) -> Option<Family> {
        match self.description().objective {
            Objective::WorstBox(family) => Some(family),
        }
    }
}

impl std::fmt::Display for Measure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl Proofs {
    pub(crate) fn has_star_bounds(self) -> bool {
        match self {
            Self::StarBoxes | Self::Certified => true,
        }
    }

    pub(crate) fn is_certified(self) -> bool {
        match self {
            Self::StarBoxes => false,
            Self::Certified => true,
        }
    }
}

impl Family {
    /// The measure that is the worst of these boxes.
    pub(crate) fn measure(self) -> Measure {
        match self {
            Self::Star => Measure::Star,
            Self::Corner => Measure::Corner,
            Self::Extreme => Measure::Extreme,
            Self::Periodic => Measure::Periodic,
        }
    }

    /// Whether every side starts at 0. Placement is then convex, and low coordinates may be raised.
    pub(crate) fn is_from_origin(self) -> bool {
        match self {
            Self::Star => true,
            Self::Corner | Self::Extreme | Self::Periodic => false,
        }
    }

    /// Whether every side reaches 0 or 1, so that a box has one free face on each axis.
    pub(crate) fn is_anchored(self) -> bool {
        match self {
            Self::Star | Self::Corner => true,
            Self::Extreme | Self::Periodic => false,
        }
    }

    /// Whether its boxes are the star boxes of the set's mirror images.
    pub(crate) fn is_mirrored(self) -> bool {
        self.is_anchored() && !self.is_from_origin()
    }

    /// Whether a side may pass 1 and go on from 0.
    pub(crate) fn wraps(self) -> bool {
        match self {
            Self::Periodic => true,
            Self::Star | Self::Corner | Self::Extreme => false,
        }
    }
}
