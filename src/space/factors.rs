//! The factors of a design. Each is a column, and each but a constant is an axis.

use super::factor::{Factor, plain};
use crate::error::{Error, Result};

/// The name of the column that numbers the copies of a design.
pub(crate) const REPLICATE: &str = "replicate";

/// Named factors, in the order of their columns.
#[derive(Clone, Debug, PartialEq)]
pub struct Factors(Vec<Factor>);

impl Factors {
    /// # Errors
    /// If a name is repeated or is `replicate`, or every factor is a constant.
    pub fn new(factors: Vec<Factor>) -> Result<Self> {
        for (at, factor) in factors.iter().enumerate() {
            let name = plain(factor.name());
            if name == REPLICATE || factors[..at].iter().any(|other| plain(other.name()) == name) {
                let fault = if name == REPLICATE { "is kept for numbering replicates" } else { "is repeated" };
                return Err(Error::Invalid(format!("cannot use the factor {:?}: its name {fault}", factor.name())));
            }
        }
        if factors.iter().all(Factor::is_constant) {
            return Err(Error::Invalid("a design needs a factor that is no constant".into()));
        }
        Ok(Self(factors))
    }

    /// All of them, constants included.
    pub fn columns(&self) -> &[Factor] {
        &self.0
    }

    /// Those that vary.
    pub fn axes(&self) -> impl Iterator<Item = &Factor> {
        self.0.iter().filter(|factor| !factor.is_constant())
    }

    /// The number of axes.
    pub fn dim(&self) -> usize {
        self.axes().count()
    }

    /// For each axis, as [`Problem::with_levels`](crate::Problem::with_levels) takes them.
    pub fn levels(&self) -> Vec<Option<usize>> {
        self.axes().map(Factor::levels).collect()
    }
}
