//! A measure together with its weights, and how that is written, such as `star` or `torus(6,2)`.

use super::measure::{Description, Measure};
use super::weights::Weights;
use crate::base::error::{Error, Result};

/// A measure with its weights, if it has any. [`Measure::with_weights`] makes one, and a [`Measure`] converts into one with its usual weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Weighted {
    measure: Measure,
    /// The usual ones for a measure that has none.
    weights: Weights,
}

impl Measure {
    /// The same with one weight for all axes, or one for each.
    ///
    /// ```
    /// let weighted = stardisc::Measure::Torus.with_weights(&[6.0, 2.0])?;
    /// assert_eq!(weighted, "torus(6,2)".parse()?);
    /// let problem = stardisc::Problem::new(13, 2)?.with_weighted(weighted)?;
    /// # Ok::<(), stardisc::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless it is `torus`, and each weight is from 0.001 to 1,000.
    pub fn with_weights(self, weights: &[f64]) -> Result<Weighted> {
        match Weighted::from(self).weights() {
            Some(_) => Ok(Weighted { measure: self, weights: Weights::new(weights)? }),
            None => Err(Error::Invalid(format!("only the measure torus has weights, and {self} has none"))),
        }
    }
}

impl Weighted {
    /// The measure, without the weights.
    pub fn measure(self) -> Measure {
        self.measure
    }

    /// Its weights, if it has any.
    pub fn weights(self) -> Option<Vec<f64>> {
        (self.measure == Measure::Torus).then(|| self.weights.list())
    }

    pub(crate) fn description(self) -> Description {
        self.measure.description(self.weights)
    }

    /// Its one spelling in dimension `dim`, if its weights fit that.
    pub(crate) fn in_dimension(self, dim: usize) -> Result<Self> {
        Ok(Self { weights: self.weights.shortest(dim)?, ..self })
    }
}

impl Default for Weighted {
    fn default() -> Self {
        Measure::default().into()
    }
}

impl From<Measure> for Weighted {
    fn from(measure: Measure) -> Self {
        Self { measure, weights: Weights::USUAL }
    }
}

impl std::fmt::Display for Weighted {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.weights == Weights::USUAL {
            return self.measure.fmt(formatter);
        }
        let weights: Vec<String> = self.weights.list().iter().map(f64::to_string).collect();
        formatter.pad(&format!("{}({})", self.measure, weights.join(",")))
    }
}

impl std::str::FromStr for Weighted {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, list)) = text.strip_suffix(')').and_then(|text| text.split_once('(')) else {
            return text.parse::<Measure>().map(Self::from);
        };
        let refusal = |_| Error::Invalid(format!("the weights must be numbers, not {list:?}"));
        let weights = list.split(',').map(|weight| weight.trim().parse().map_err(refusal));
        name.parse::<Measure>()?.with_weights(&weights.collect::<Result<Vec<f64>>>()?)
    }
}

impl serde::Serialize for Weighted {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Weighted {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(source)?.parse().map_err(serde::de::Error::custom)
    }
}
