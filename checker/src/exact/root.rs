//! A real algebraic number F, and the comparison of products of terms a + b·F.
//!
//! An interval around F decides most. What it cannot decide is equal if F's polynomial divides the difference.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::factors::irreducible_factors;
use super::polynomial::{Polynomial, primitive, remainder, times};
use crate::format::exact::Exact;

const MAX_DEGREE: usize = 128;
const MAX_DIGITS: usize = 1000;
/// The most that the sizes of a product's exponents may add up to.
const MAX_EXPONENTS: u64 = 4000;
/// The interval is halved this often at first, and again each time that it cannot tell two products apart.
const HALVINGS: usize = 128;
const MOST_REFINEMENTS: usize = 16;

/// The exponent of each term a + b·F, by a and b.
#[derive(Clone, Default)]
pub(crate) struct Product(BTreeMap<(i64, i64), i64>);

impl Product {
    pub(crate) fn times(mut self, term: (i64, i64), exponent: i64) -> Self {
        *self.0.entry(term).or_default() += exponent;
        self
    }

    /// Times ((count + sign·F)/n)^exponent.
    pub(crate) fn times_limit(self, count: usize, sign: i64, n: usize, exponent: i64) -> Self {
        self.times((count as i64, sign), exponent).times((n as i64, 0), -exponent)
    }
}

#[derive(Clone)]
pub(crate) struct Root {
    polynomial: Polynomial,
    /// F lies between these two, divided by `scale`. They are equal if it is a fraction.
    ends: [BigInt; 2],
    scale: BigInt,
}

/// The sign of `polynomial` at `numerator`/`scale`.
fn sign_at(polynomial: &[BigInt], numerator: &BigInt, scale: &BigInt) -> Sign {
    let (mut sum, mut power) = (BigInt::ZERO, BigInt::from(1));
    for coefficient in polynomial.iter().rev() {
        sum = sum * numerator + coefficient * &power;
        power *= scale;
    }
    sum.sign()
}

impl Root {
    pub(crate) fn of_fraction(value: &BigRational) -> Self {
        let (numerator, scale) = value.clone().into_raw();
        Self { polynomial: vec![-&numerator, scale.clone()], ends: [numerator.clone(), numerator], scale }
    }

    /// Checks that `exact` names one positive number, by its least polynomial.
    pub(crate) fn new(exact: &Exact) -> Result<Self, String> {
        let is_long = exact.polynomial.iter().chain(&exact.between).any(|text| text.len() > MAX_DIGITS);
        if is_long || !(2..=MAX_DEGREE + 1).contains(&exact.polynomial.len()) {
            return Err("its polynomial is constant, or past the limits".into());
        }
        let whole = |text: &String| text.parse::<BigInt>().ok().filter(|number| number.to_string() == *text);
        let polynomial: Polynomial = exact
            .polynomial
            .iter()
            .rev()
            .map(whole)
            .collect::<Option<_>>()
            .ok_or("a coefficient is no whole number")?;
        let [Ok(low), Ok(high)] = exact.between.each_ref().map(|text| text.parse::<BigRational>()) else {
            return Err("an end of its interval is no fraction".into());
        };
        if !polynomial.last().is_some_and(BigInt::is_positive) || primitive(polynomial.clone()) != polynomial {
            return Err("its coefficients have a common factor, or the first is not positive".into());
        }
        let ends = [low.numer() * high.denom(), high.numer() * low.denom()];
        let mut this = Self { polynomial, ends, scale: low.denom() * high.denom() };
        if !low.is_positive() || low >= high || !this.is_isolated() {
            return Err("its interval does not isolate one positive root".into());
        } else if irreducible_factors(&this.polynomial).is_none_or(|factors| factors != [this.polynomial.clone()]) {
            return Err("its polynomial is not the least one".into());
        } else if let [constant, slope] = &this.polynomial[..] {
            return Ok(Self::of_fraction(&BigRational::new(-constant, slope.clone())));
        }
        this.narrow();
        Ok(this)
    }

    /// By Descartes' rule of signs, once F = (low + high·t)/(1 + t) has mapped the interval to all positive t.
    fn is_isolated(&self) -> bool {
        let (mut mapped, mut power) = (Polynomial::new(), vec![BigInt::from(1)]);
        for coefficient in self.polynomial.iter().rev() {
            mapped = times(&mapped, &self.ends);
            mapped.resize(power.len(), BigInt::ZERO);
            mapped.iter_mut().zip(&power).for_each(|(sum, term)| *sum += coefficient * term);
            power = times(&power, &[self.scale.clone(), self.scale.clone()]);
        }
        let mut signs = Vec::from_iter(mapped.iter().map(BigInt::sign));
        let has_root_at_end = [signs[0], signs[signs.len() - 1]].contains(&Sign::NoSign);
        signs.retain(|&sign| sign != Sign::NoSign);
        signs.dedup();
        signs.len() == 2 && !has_root_at_end
    }

    fn narrow(&mut self) {
        let at_low = sign_at(&self.polynomial, &self.ends[0], &self.scale);
        for _ in 0..HALVINGS {
            let middle = &self.ends[0] + &self.ends[1];
            self.ends.iter_mut().chain([&mut self.scale]).for_each(|number| *number <<= 1);
            let end = usize::from(sign_at(&self.polynomial, &middle, &self.scale) != at_low);
            self.ends[end] = middle;
        }
    }

    /// A fraction that is F, or just below it.
    pub(crate) fn at_least(&self) -> BigRational {
        BigRational::new(self.ends[0].clone(), self.scale.clone())
    }

    /// The least and the most that a term can be, times the scale.
    fn range(&self, (constant, slope): (i64, i64)) -> [BigInt; 2] {
        let mut range = self.ends.each_ref().map(|end| constant * &self.scale + slope * end);
        range.sort();
        range
    }

    /// The logarithm of a term, to within 10⁻¹³. `None` unless it is clearly positive.
    pub(crate) fn logarithm(&self, term: (i64, i64)) -> Option<f64> {
        let [low, high] = self.range(term).map(|end| BigRational::new_raw(end, self.scale.clone()).to_f64());
        low.zip(high).filter(|&(low, high)| low > 1e-100 && high < low * (1.0 + 1e-14)).map(|ends| ends.0.ln())
    }

    /// How F compares with a positive fraction.
    pub(crate) fn compared_with(&self, numerator: i64, denominator: i64) -> Option<Ordering> {
        self.compare(&Product::default().times((0, denominator), 1).times((numerator, 0), -1))
    }

    /// How `product` compares with 1. `None` unless every term is positive, and it is within the limits.
    pub(crate) fn compare(&self, product: &Product) -> Option<Ordering> {
        if product.0.values().map(|exponent| exponent.unsigned_abs()).sum::<u64>() > MAX_EXPONENTS {
            return None;
        }
        let mut refined = self.clone();
        for round in 0..MOST_REFINEMENTS {
            // For the numerator and the denominator: the least and the most that it can be.
            let mut sides = [(); 2].map(|()| [(); 2].map(|()| BigInt::from(1)));
            for (&term, &exponent) in &product.0 {
                let (range, power) = (refined.range(term), exponent.unsigned_abs() as u32);
                if !range[0].is_positive() {
                    return None;
                }
                let (side, scale) = (usize::from(exponent < 0), refined.scale.pow(power));
                sides[side].iter_mut().zip(range).for_each(|(end, factor)| *end *= factor.pow(power));
                sides[1 - side].iter_mut().for_each(|end| *end *= &scale);
            }
            let [above, below] = sides;
            if above[0] > below[1] {
                return Some(Ordering::Greater);
            } else if above[1] < below[0] {
                return Some(Ordering::Less);
            } else if round == 0 && self.is_one(product) {
                return Some(Ordering::Equal);
            }
            refined.narrow();
        }
        None
    }

    fn is_one(&self, product: &Product) -> bool {
        let mut sides = [(); 2].map(|()| vec![BigInt::from(1)]);
        for (&(constant, slope), &exponent) in &product.0 {
            let side = &mut sides[usize::from(exponent < 0)];
            (0..exponent.abs()).for_each(|_| *side = times(side, &[constant.into(), slope.into()]));
        }
        let [mut difference, below] = sides;
        difference.resize(difference.len().max(below.len()), BigInt::ZERO);
        difference.iter_mut().zip(below).for_each(|(coefficient, other)| *coefficient -= other);
        remainder(difference, &self.polynomial).is_empty()
    }
}
