//! The weights of the measure `torus`.

use std::collections::BTreeSet;
use std::sync::Mutex;

use crate::base::error::{Error, Result};
use crate::base::threads::lock;

/// Past these, products over fifty axes leave double precision, or the value drowns in rounding.
const RANGE: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

/// One weight for all axes, or one for each.
///
/// A weighted measure is `Copy`, so each distinct list is stored once, for as long as the program runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Weights(&'static [u64]);

impl Weights {
    /// Those of the periodic L2 discrepancy.
    pub(crate) const USUAL: Self = Self(&[3_f64.to_bits()]);

    pub(crate) fn new(weights: &[f64]) -> Result<Self> {
        static STORED: Mutex<BTreeSet<&'static [u64]>> = Mutex::new(BTreeSet::new());
        if weights.is_empty() || !weights.iter().all(|weight| RANGE.contains(weight)) {
            return Err(Error::Invalid(format!(
                "give one weight or one for each axis, each from {} to {}, not {weights:?}",
                RANGE.start(),
                RANGE.end()
            )));
        }
        let (bits, mut stored): (Vec<u64>, _) =
            (weights.iter().map(|weight| weight.to_bits()).collect(), lock(&STORED));
        let list = stored.get(&bits[..]).copied().unwrap_or_else(|| bits.leak());
        stored.insert(list);
        Ok(Self(list))
    }

    pub(crate) fn list(self) -> Vec<f64> {
        self.0.iter().copied().map(f64::from_bits).collect()
    }

    pub(crate) fn on(self, axis: usize) -> f64 {
        f64::from_bits(self.0[axis.min(self.0.len() - 1)])
    }

    /// Each no higher than `most`.
    pub(crate) fn capped(self, most: f64) -> Self {
        Self::new(&self.list().into_iter().map(|weight| weight.min(most)).collect::<Vec<_>>()).unwrap_or(self)
    }

    /// The shortest list that says the same in dimension `dim`.
    pub(super) fn shortest(self, dim: usize) -> Result<Self> {
        match self.0.len() {
            count if count != 1 && count != dim => {
                Err(Error::Invalid(format!("there are {count} weights for {dim} axes: give one, or one for each")))
            }
            _ if self.0.iter().all(|&weight| weight == self.0[0]) => Ok(Self(&self.0[..1])),
            _ => Ok(self),
        }
    }
}

impl std::fmt::Debug for Weights {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.list().fmt(formatter)
    }
}
