//! What is known of a set's value under its measure.

use serde::ser::{Serialize, SerializeMap, Serializer};

/// What is known of a set's discrepancy.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The exact evaluator's value.
    Exact(f64),
    /// A proven interval, with its lower end first. That end belongs to a real box, and is usually the value or close
    /// to it.
    Between(f64, f64),
    /// It rests on a sample of the space, so nothing is proven of it.
    Estimate(f64),
}

impl Value {
    /// Exact if the two ends are equal.
    pub(crate) fn between(at_least: f64, at_most: f64) -> Self {
        if at_least == at_most { Self::Exact(at_least) } else { Self::Between(at_least, at_most) }
    }

    /// The value, if it is exact.
    pub fn exact(self) -> Option<f64> {
        if let Self::Exact(value) = self { Some(value) } else { None }
    }

    /// The value, if it is an estimate.
    pub fn estimate(self) -> Option<f64> {
        if let Self::Estimate(value) = self { Some(value) } else { None }
    }

    /// The one number by which sets are compared: the value, the estimate, or the lower end of the interval.
    pub fn figure(self) -> f64 {
        match self {
            Self::Exact(value) | Self::Between(value, _) | Self::Estimate(value) => value,
        }
    }

    /// The lower end of what is proven, which for an estimate is zero.
    pub fn at_least(self) -> f64 {
        match self {
            Self::Exact(value) | Self::Between(value, _) => value,
            Self::Estimate(_) => 0.0,
        }
    }

    /// The upper end of what is proven, which for an estimate is infinite.
    pub fn at_most(self) -> f64 {
        match self {
            Self::Exact(value) | Self::Between(_, value) => value,
            Self::Estimate(_) => f64::INFINITY,
        }
    }
}

/// As the fields `at_least` and `at_most`, and any `estimate`.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("at_least", &self.at_least())?;
        fields.serialize_entry("at_most", &self.at_most())?;
        self.estimate().iter().try_for_each(|estimate| fields.serialize_entry("estimate", estimate))?;
        fields.end()
    }
}

/// An interval is rounded outward. An exact value has seven decimals, unless a precision is given.
impl std::fmt::Display for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Estimate(value) => write!(formatter, "an estimated {value:.4e}"),
            Self::Exact(value) if value < 1e-4 => write!(formatter, "{value:.4e}"),
            Self::Exact(value) => write!(formatter, "{value:.*}", formatter.precision().unwrap_or(7)),
            Self::Between(low, high) => {
                write!(formatter, "between {:.7} and {:.7}", (low * 1e7).floor() / 1e7, (high * 1e7).ceil() / 1e7)
            }
        }
    }
}
