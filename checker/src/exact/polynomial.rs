//! Polynomials with whole coefficients, lowest power first. Zero has none.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

pub(super) type Polynomial = Vec<BigInt>;

pub(super) fn trimmed(mut polynomial: Polynomial) -> Polynomial {
    while polynomial.pop_if(|last| last.is_zero()).is_some() {}
    polynomial
}

pub(super) fn times(left: &[BigInt], right: &[BigInt]) -> Polynomial {
    let mut product = vec![BigInt::ZERO; (left.len() + right.len()).saturating_sub(1)];
    for (power, factor) in left.iter().enumerate() {
        product[power..].iter_mut().zip(right).for_each(|(sum, other)| *sum += factor * other);
    }
    trimmed(product)
}

/// The multiple that has no common factor, and a positive leading coefficient.
pub(super) fn primitive(polynomial: Polynomial) -> Polynomial {
    let polynomial = trimmed(polynomial);
    let content = polynomial.iter().fold(BigInt::ZERO, |content, coefficient| content.gcd(coefficient));
    let content = content * polynomial.last().map_or(BigInt::ZERO, BigInt::signum);
    polynomial.into_iter().map(|coefficient| coefficient / &content).collect()
}

/// A multiple of the remainder, for a `divisor` that is not zero.
pub(super) fn remainder(mut rest: Polynomial, divisor: &[BigInt]) -> Polynomial {
    let (leading, lower) = divisor.split_last().expect("it is not zero");
    while let Some(start) = rest.len().checked_sub(divisor.len())
        && let Some(top) = rest.pop()
    {
        rest.iter_mut().for_each(|coefficient| *coefficient *= leading);
        rest[start..].iter_mut().zip(lower).for_each(|(coefficient, other)| *coefficient -= &top * other);
    }
    primitive(rest)
}

/// `None` unless a primitive `divisor` divides it.
pub(super) fn quotient(dividend: &[BigInt], divisor: &[BigInt]) -> Option<Polynomial> {
    let (mut rest, leading) = (dividend.to_vec(), divisor.last()?);
    let mut quotient = vec![BigInt::ZERO; (dividend.len() + 1).checked_sub(divisor.len())?];
    for (power, digit) in quotient.iter_mut().enumerate().rev() {
        *digit = &rest[power + divisor.len() - 1] / leading;
        rest[power..].iter_mut().zip(divisor).for_each(|(coefficient, other)| *coefficient -= &*digit * other);
    }
    rest.iter().all(BigInt::is_zero).then_some(quotient)
}
