//! A few boxes that no coordinates can satisfy together, and the check of that claim.
//!
//! A closed box needs volume ≥ (count − F)/n and an open one volume ≤ (count + F)/n.
//! Raise each inequality to its weight and multiply them all: the coordinates cancel,
//! except for a remainder that lies between f and 1. Nothing here trusts a solver.

use std::collections::BTreeMap;

use stardisc_checker::format::Term;

use crate::measure::boxes::Side;
use crate::measure::boxes::critical::face;
use crate::problem::target::Target;

/// A box of an ordering, with the number of points it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CountedBox {
    pub(crate) side: Side,
    pub(crate) cut: Vec<usize>,
    pub(crate) count: usize,
}

impl CountedBox {
    /// The limit on n·volume: from below if closed, from above if open.
    pub(crate) fn limit(&self, scaled_target: f64) -> f64 {
        self.count as f64 - self.side.sign() * scaled_target
    }

    /// As a certificate records it.
    pub(crate) fn term(&self, weight: u32) -> Term {
        Term { closed: self.side == Side::Closed, cut: self.cut.clone(), count: self.count, weight }
    }

    /// The axis and rank of each coordinate in the volume.
    pub(crate) fn faces(&self, n: usize) -> impl Iterator<Item = (usize, usize)> {
        self.cut.iter().enumerate().filter_map(move |(axis, &cut)| Some((axis, face(self.side, cut, n)?)))
    }
}

/// Weighted boxes that have been checked to rule out a target, and so every lower one.
///
/// They do so for any ordering with at least as many points in each closed box and at most as many in each open one.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    terms: Vec<(CountedBox, u32)>,
}

impl Conflict {
    /// Accepts `terms` only if they rule out `target` in outward-rounded arithmetic.
    pub(crate) fn checked(terms: Vec<(CountedBox, u32)>, n: usize, target: Target) -> Option<Self> {
        // The claim is `needed > allowed`, so the first is rounded down and the second up.
        let (mut needed, mut allowed) = (Product::one(f64::next_down), Product::one(f64::next_up));
        let mut exponents = BTreeMap::<(usize, usize), i64>::new();
        for (counted, weight) in &terms {
            let limit = counted.limit(target.scaled());
            if limit <= 0.0 {
                return None;
            }
            let product = if counted.side == Side::Closed { &mut needed } else { &mut allowed };
            product.multiply((product.round)(limit / n as f64), u64::from(*weight));
            for coordinate in counted.faces(n) {
                *exponents.entry(coordinate).or_default() += counted.side.sign() as i64 * i64::from(*weight);
            }
        }
        // Each axis is sorted and may be raised to f, so the remainder is largest with some lowest ranks at f and the
        // rest at 1.
        let exponents: Vec<_> = exponents.into_iter().collect();
        let deepest = |axis: &[((usize, usize), i64)]| {
            axis.iter().fold((0, 0), |(sum, deepest), &(_, exponent)| (sum - exponent, (sum - exponent).max(deepest))).1
        };
        let divisors: i64 = exponents.chunk_by(|a, b| a.0.0 == b.0.0).map(deepest).sum();
        needed.multiply(target.discrepancy(n), divisors as u64);
        ((needed.exponent, needed.mantissa) > (allowed.exponent, allowed.mantissa)).then_some(Self { terms })
    }

    /// The boxes with their weights.
    pub(crate) fn terms(&self) -> Vec<Term> {
        self.terms.iter().map(|(counted, weight)| counted.term(*weight)).collect()
    }
}

/// `mantissa · 2^exponent` with the mantissa in `[1, 2)`, rounded one way at every step.
#[derive(Clone, Copy)]
struct Product {
    mantissa: f64,
    exponent: i64,
    round: fn(f64) -> f64,
}

impl Product {
    fn one(round: fn(f64) -> f64) -> Self {
        Self { mantissa: 1.0, exponent: 0, round }
    }

    /// Multiplies by a positive `base` to the `power`.
    fn multiply(&mut self, base: f64, mut power: u64) {
        let mut square = self.normalised(base, 0);
        while power > 0 {
            if power % 2 == 1 {
                *self = self.times(square);
            }
            square = square.times(square);
            power /= 2;
        }
    }

    fn times(self, other: Self) -> Self {
        self.normalised((self.round)(self.mantissa * other.mantissa), self.exponent + other.exponent)
    }

    fn normalised(self, mut mantissa: f64, mut exponent: i64) -> Self {
        assert!(mantissa > 0.0 && mantissa.is_finite(), "only positive numbers have this form");
        while mantissa >= 2.0 {
            (mantissa, exponent) = (mantissa / 2.0, exponent + 1);
        }
        while mantissa < 1.0 {
            (mantissa, exponent) = (mantissa * 2.0, exponent - 1);
        }
        Self { mantissa, exponent, round: self.round }
    }
}
