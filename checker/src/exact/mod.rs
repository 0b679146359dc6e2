//! Checks an optimum with no tolerance: a set reaches F, and no set is below it by any amount.
//!
//! A set below F would reach the target of a proof whose target is at least F. It would also escape every tie whose
//! root is at least F, so it would satisfy every clause that the proof refutes.

mod factors;
mod polynomial;
mod root;
mod witness;

use std::cmp::Ordering;
use std::sync::atomic::AtomicBool;

use num_rational::BigRational;
use num_traits::ToPrimitive;

pub use self::factors::irreducible_factors;
pub(crate) use self::root::{Product, Root};
use crate::format::TICKS;
use crate::format::exact::{Optimum, Tie};
use crate::{lemmas, weights};

/// What a complete proof has shown: every set that reaches its target has the counts of one of its ties.
#[derive(Default)]
pub struct Refuted {
    /// The number of points in the proof.
    pub n: usize,
    /// In ticks. It is 0 if there is no proof.
    pub target: i64,
    /// Each has passed the checks on a part's description.
    pub ties: Vec<Tie>,
}

impl Refuted {
    /// The highest target that no set reaches, in ticks.
    pub fn ticks(&self) -> i64 {
        self.ties.iter().fold(self.target, |most, tie| {
            let (mut low, mut high) = (0, most + 1);
            while high - low > 1 {
                let tried = if high > most { most } else { low.midpoint(high) };
                if weights::holds(weights::of(&tie.boxes), self.n, tried) { low = tried } else { high = tried }
            }
            low
        })
    }

    fn check_below(&self, value: &Root) -> Result<(), String> {
        if self.target <= 0 || value.compared_with(self.target, TICKS).is_none_or(Ordering::is_gt) {
            return Err("it is above the target of the proof, and peeling does not give it".into());
        }
        let holds_below = |tie: &Tie| {
            let product = tie.boxes.iter().fold(Product::default(), |product, term| {
                let sign = if term.closed { 1 } else { -1 };
                product.times_limit(term.count, -sign, self.n, sign * i64::from(term.weight))
            });
            // The product falls as F rises, so it is above 1 at every lower F. The coordinates leave at most 1.
            tie.boxes.iter().any(|term| term.weight > 0)
                && weights::divisors(weights::of(&tie.boxes), self.n) == Some(0)
                && value.compare(&product).is_some_and(Ordering::is_ge)
        };
        self.ties.iter().all(holds_below).then_some(()).ok_or_else(|| "a tie of the proof has a lower root".into())
    }
}

/// Checks that `optimum` is that of star discrepancy for `n` points in dimension `dim`, given what is `refuted`.
/// Gives the discrepancy, rounded down.
pub fn check_optimum(
    optimum: &Optimum,
    (n, dim): (usize, usize),
    refuted: &Refuted,
    stop: &AtomicBool,
) -> Result<f64, String> {
    let check = || {
        let value = Root::new(&optimum.value)?;
        if !lemmas::is_peeled(n, dim, &value) {
            refuted.check_below(&value)?;
        }
        witness::check(optimum, &value, n, dim, stop)?;
        let least = value.at_least() / BigRational::from_integer(n.into());
        let nearest = least.to_f64().unwrap_or(0.0);
        Ok(if BigRational::from_float(nearest) > Some(least) { nearest.next_down() } else { nearest })
    };
    check().map_err(|reason: String| format!("the exact optimum does not hold: {reason}"))
}
