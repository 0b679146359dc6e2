//! The exact value of an ordering under star discrepancy, with coordinates that reach it.
//!
//! The value is the root of a conflict, and the coordinates are products of the limits of some boxes. Floating point
//! only chooses those boxes. The checker then decides whether the choice was right.

mod simplex;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Signed;
use stardisc_checker::format::Term;
use stardisc_checker::format::exact::{Exact, Optimum, Power, Tie};
use stardisc_checker::irreducible_factors;

use self::simplex::Vertex;
use crate::base::meter::Meter;
use crate::problem::ordering::Ordering;

/// The ends of an isolating interval are multiples of one over this.
const INTERVAL_SCALE: i64 = 1_000_000_000_000;

/// An ordering at its value.
pub(crate) struct ExactPlacement {
    /// That value, to about fifteen digits.
    pub(crate) scaled: f64,
    /// It rules out every lower one.
    pub(crate) tie: Tie,
    root: u32,
    coordinates: Vec<Vec<Vec<Power>>>,
}

impl ExactPlacement {
    /// `None` if the ordering is too large, or the run is stopped.
    pub(crate) fn new(ordering: &Ordering, meter: &mut Meter<'_>) -> Option<Self> {
        let (n, ranks) = (ordering.n(), Vec::from_iter((0..ordering.dim()).map(|axis| ordering.ranks(axis).to_vec())));
        if ordering.dim() == 1 {
            // The middles of n equal intervals.
            let coordinates = vec![(0..n).map(|rank| vec![(rank, 1, 1)]).collect()];
            return Some(Self { scaled: 0.5, tie: Tie { boxes: lowest_window(n, 1), ranks }, root: 1, coordinates });
        }
        let Vertex { scaled, conflict, basis, inverse, determinant } = simplex::solve(ordering, meter)?;
        let divisor = inverse.iter().flatten().fold(determinant, |divisor, entry| divisor.gcd(entry));
        let powers = |at: usize| {
            let mut exponents = BTreeMap::<(usize, i8), i64>::new();
            for (&(closed, count), column) in
                basis.iter().zip(&inverse).filter_map(|(row, column)| Some((row.as_ref()?, column)))
            {
                let sign = if closed { -1 } else { 1 };
                *exponents.entry((count, sign)).or_default() += i64::from(sign) * column[at] / divisor;
            }
            let used = exponents.into_iter().filter(|&(_, exponent)| exponent != 0);
            used.map(|((count, sign), exponent)| Some((count, sign, exponent.try_into().ok()?))).collect()
        };
        let coordinates =
            (0..ordering.dim()).map(|axis| (axis * n..(axis + 1) * n).map(powers).collect()).collect::<Option<_>>()?;
        let tie = Tie { boxes: conflict.unwrap_or_else(|| lowest_window(n, ordering.dim())), ranks };
        Some(Self { scaled, tie, root: (determinant / divisor).try_into().ok()?, coordinates })
    }

    /// The claim that its value is the optimum. `None` if the least polynomial is not found.
    pub(crate) fn optimum(self) -> Option<Optimum> {
        let nearest = (self.scaled * INTERVAL_SCALE as f64).round() as i64;
        let ends = [nearest - 1, nearest + 1].map(|end| BigRational::new(end.into(), INTERVAL_SCALE.into()));
        let is_positive_at = |factor: &[BigInt], at: &BigRational| {
            factor.iter().rev().fold(BigRational::default(), |sum, coefficient| sum * at + coefficient).is_positive()
        };
        let factors = irreducible_factors(&polynomial(&self.tie.boxes, self.tie.ranks[0].len())?)?;
        let least =
            factors.iter().find(|factor| is_positive_at(factor, &ends[0]) != is_positive_at(factor, &ends[1]))?;
        let value = Exact {
            polynomial: least.iter().rev().map(BigInt::to_string).collect(),
            between: ends.map(|end| end.to_string()),
        };
        Some(Optimum { value, ranks: self.tie.ranks, root: self.root, coordinates: self.coordinates })
    }
}

/// The two boxes that end at the lowest coordinate of the first axis, which rule out every F below 1/2.
fn lowest_window(n: usize, dim: usize) -> Vec<Term> {
    let term =
        |count: usize| Term { closed: count == 1, cut: [vec![count], vec![n; dim - 1]].concat(), count, weight: 1 };
    vec![term(1), term(0)]
}

/// The product of the closed boxes' limits less that of the open ones', without denominators and with the lowest power
/// of F first. `None` if its degree is too high to be checked.
fn polynomial(boxes: &[Term], n: usize) -> Option<Vec<BigInt>> {
    const MAX_DEGREE: u64 = 500;
    let weight = |closed: bool| {
        boxes.iter().filter(|term| term.closed == closed).map(|term| u64::from(term.weight)).sum::<u64>()
    };
    let degree = Some(weight(true).max(weight(false))).filter(|&degree| degree <= MAX_DEGREE)? as usize;
    let [closed, open] = [true, false].map(|closed| {
        let mut product = vec![BigInt::ZERO; degree + 1];
        product[0] = BigInt::from(n).pow(weight(!closed) as u32);
        for term in
            boxes.iter().filter(|term| term.closed == closed).flat_map(|term| (0..term.weight).map(move |_| term))
        {
            for power in (0..=degree).rev() {
                let lower = power.checked_sub(1).map_or(BigInt::ZERO, |lower| product[lower].clone());
                product[power] = &product[power] * term.count + if closed { -lower } else { lower };
            }
        }
        product
    });
    Some(closed.into_iter().zip(open).map(|(closed, open)| closed - open).collect())
}
