//! Checks that weighted boxes cannot all be within the target.
//!
//! Multiplying volume ≥ (count − F)/n for the closed boxes and volume ≤ (count + F)/n for the open
//! ones, each to its weight, bounds a product of powers of coordinates from below. With each axis
//! sorted between f and 1, that product is largest when some lowest ranks are f and the rest are 1.

use crate::format::{TICKS, Term};

/// `mantissa · 2^exponent`, with the top bit of the mantissa set, so that the derived order is that of the values.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Wide {
    exponent: i128,
    mantissa: u64,
}

impl Wide {
    /// A positive whole number, rounded up or down.
    fn new(value: u128, exponent: i128, up: bool) -> Self {
        let shifted = value << value.leading_zeros();
        let exponent = exponent + 64 - i128::from(value.leading_zeros());
        match ((shifted >> 64) as u64).checked_add((up && shifted as u64 > 0).into()) {
            Some(mantissa) => Self { exponent, mantissa },
            None => Self { exponent: exponent + 1, mantissa: 1 << 63 },
        }
    }

    /// `self · base^power`, rounded one way throughout.
    fn times_power(mut self, base: i64, mut power: u64, up: bool) -> Self {
        let times =
            |a: Self, b: Self| Self::new(u128::from(a.mantissa) * u128::from(b.mantissa), a.exponent + b.exponent, up);
        let mut square = Self::new(base as u128, 0, up);
        while power > 0 {
            self = if power % 2 == 1 { times(self, square) } else { self };
            (square, power) = (times(square, square), power / 2);
        }
        self
    }
}

/// Whether a box is closed, and its cut, count and weight.
type Weighted<'a> = (bool, &'a [usize], usize, u32);

pub(crate) fn of(terms: &[Term]) -> impl Iterator<Item = Weighted<'_>> + Clone {
    terms.iter().map(|term| (term.closed, term.cut.as_slice(), term.count, term.weight))
}

/// The largest that the product of the coordinates' powers can be is 1/f to this power. `None` if a closed box has no
/// corner.
pub(crate) fn divisors<'a>(terms: impl Iterator<Item = Weighted<'a>>, n: usize) -> Option<u64> {
    let mut exponents = Vec::with_capacity(32);
    for (closed, cut, _, weight) in terms {
        for (axis, &end) in cut.iter().enumerate().filter(|&(_, &end)| closed || end < n) {
            let (rank, power) =
                if closed { (end.checked_sub(1)?, i64::from(weight)) } else { (end, -i64::from(weight)) };
            exponents.push((axis, rank, power));
        }
    }
    exponents.sort_unstable();
    let mut divisors = 0;
    for axis in exponents.chunk_by(|a, b| a.0 == b.0) {
        let (mut sum, mut least) = (0, 0);
        for rank in axis.chunk_by(|a, b| a.1 == b.1) {
            sum += rank.iter().map(|exponent| exponent.2).sum::<i64>();
            least = sum.min(least);
        }
        divisors += least.unsigned_abs();
    }
    Some(divisors)
}

/// Every cut must lie in `0..=n`, every count in `0..=n`, and `target` must be positive.
pub(crate) fn holds<'a>(terms: impl Iterator<Item = Weighted<'a>> + Clone, n: usize, target: i64) -> bool {
    let (whole, Some(divisors)) = (n as i64 * TICKS, divisors(terms.clone(), n)) else { return false };
    // The claim is `needed > allowed`, with all denominators moved across.
    let mut needed = Wide::new(1, 0, false).times_power(target, divisors, false);
    let mut allowed = Wide::new(1, 0, true).times_power(whole, divisors, true);
    for (closed, _, count, weight) in terms {
        let limit = count as i64 * TICKS + if closed { -target } else { target };
        if limit <= 0 {
            return false;
        }
        let (below, above) = if closed { (limit, whole) } else { (whole, limit) };
        needed = needed.times_power(below, weight.into(), false);
        allowed = allowed.times_power(above, weight.into(), true);
    }
    needed > allowed
}
