//! The families of boxes, and what sets them apart.

use stardisc_checker::format::exclusion::Family as Stored;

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

impl From<Family> for Stored {
    fn from(family: Family) -> Self {
        match family {
            Family::Star => Self::Star,
            Family::Corner => Self::Corner,
            Family::Extreme => Self::Extreme,
            Family::Periodic => Self::Periodic,
        }
    }
}

impl From<Stored> for Family {
    fn from(family: Stored) -> Self {
        match family {
            Stored::Star => Self::Star,
            Stored::Corner => Self::Corner,
            Stored::Extreme => Self::Extreme,
            Stored::Periodic => Self::Periodic,
        }
    }
}

impl Family {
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
