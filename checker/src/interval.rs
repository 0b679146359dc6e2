//! Arithmetic that is rounded outward, so that the true result always lies within the one that is computed.

use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

/// A number that is exact as it stands.
pub(crate) fn exact(value: f64) -> Interval {
    Interval { low: value, high: value }
}

pub(crate) fn ratio(above: usize, below: usize) -> Interval {
    exact(above as f64) / exact(below as f64)
}

fn around(ends: [f64; 4]) -> Interval {
    let [low, high] = [f64::min, f64::max].map(|pick| pick(pick(ends[0], ends[1]), pick(ends[2], ends[3])));
    Interval { low: low.next_down(), high: high.next_up() }
}

pub(crate) fn pi() -> Interval {
    around([std::f64::consts::PI; 4])
}

/// cos(2π·`above`/`below`), by Taylor's series within the first quarter of the circle.
pub(crate) fn cosine(above: usize, below: usize) -> Interval {
    let turned = (above % below).min(below - above % below);
    if 4 * turned > below {
        return exact(0.0) - cosine(below - 2 * turned, 2 * below);
    }
    let angle = pi() * ratio(2 * turned, below);
    // The terms alternate and fall, so what follows any of them is a share of it from 0 to 1.
    let rest = Interval { low: 0.0, high: 1.0 };
    (1..=14).rev().fold(rest, |rest, at| exact(1.0) - angle * angle * rest * ratio(1, 2 * at * (2 * at - 1)))
}

impl Interval {
    pub(crate) fn abs(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low) }
    }

    /// The lower end of its root, or zero.
    pub(crate) fn root_below(self) -> f64 {
        self.low.max(0.0).sqrt().next_down().max(0.0)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: (self.low + other.low).next_down(), high: (self.high + other.high).next_up() }
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { low: (self.low - other.high).next_down(), high: (self.high - other.low).next_up() }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        around([self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high])
    }
}

impl Div for Interval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        assert!(other.low > 0.0, "only positive numbers are divided by");
        around([self.low / other.low, self.low / other.high, self.high / other.low, self.high / other.high])
    }
}

impl std::iter::Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(exact(0.0), Add::add)
    }
}

impl std::iter::Product for Interval {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(exact(1.0), Mul::mul)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cosines_are_enclosed_closely() {
        for (above, below) in (1..40).flat_map(|below| (0..below).map(move |above| (above, below))) {
            let (found, plain) = (cosine(above, below), (std::f64::consts::TAU * above as f64 / below as f64).cos());
            assert!(found.high - found.low < 2e-14 && (found.low - 2e-15..found.high + 2e-15).contains(&plain));
        }
        for (above, below, value) in [(1, 6, 0.5), (1, 4, 0.0), (1, 3, -0.5), (1, 2, -1.0), (7, 7, 1.0)] {
            assert!((cosine(above, below).low..=cosine(above, below).high).contains(&value));
        }
    }
}
