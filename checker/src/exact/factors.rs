//! Factors a polynomial by Zassenhaus's method: modulo a prime, then modulo its powers, and then by trying subsets.
//!
//! Only the statement that a polynomial is the least one rests on this. No value and no comparison does.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::polynomial::{Polynomial, primitive, quotient, remainder, times, trimmed};

const MAX_PRIME: i64 = 2000;
/// A prime is passed over if it gives more factors than this, since their subsets would be too many.
const MOST_FACTORS: usize = 14;

/// A polynomial modulo a prime, lowest power first.
type Residue = Vec<i64>;

#[derive(Clone, Copy)]
struct Field(i64);

impl Field {
    fn reduced(self, coefficients: impl IntoIterator<Item = i64>) -> Residue {
        let mut residue = Vec::from_iter(coefficients.into_iter().map(|number| number.rem_euclid(self.0)));
        while residue.pop_if(|last| *last == 0).is_some() {}
        residue
    }

    fn of(self, polynomial: &[BigInt]) -> Residue {
        self.reduced(polynomial.iter().filter_map(|coefficient| (coefficient % self.0).to_i64()))
    }

    fn inverse(self, number: i64) -> i64 {
        number.extended_gcd(&self.0).x.rem_euclid(self.0)
    }

    fn times(self, left: &[i64], right: &[i64]) -> Residue {
        let mut product = vec![0; left.len() + right.len()];
        for (power, factor) in left.iter().enumerate() {
            product[power..].iter_mut().zip(right).for_each(|(sum, other)| *sum += factor * other);
        }
        self.reduced(product)
    }

    /// The quotient and the remainder.
    fn divided(self, dividend: &[i64], divisor: &[i64]) -> (Residue, Residue) {
        let (mut rest, inverse) = (dividend.to_vec(), self.inverse(divisor[divisor.len() - 1]));
        let mut quotient = vec![0; (dividend.len() + 1).saturating_sub(divisor.len())];
        for (power, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = rest[power + divisor.len() - 1] * inverse % self.0;
            rest[power..].iter_mut().zip(divisor).for_each(|(coefficient, other)| *coefficient -= *digit * other);
        }
        (self.reduced(quotient), self.reduced(rest))
    }

    fn power(self, base: &[i64], exponent: &BigInt, modulus: &[i64]) -> Residue {
        let times = |left: &[i64], right: &[i64]| self.divided(&self.times(left, right), modulus).1;
        (0..exponent.bits()).rev().fold(vec![1], |power, bit| {
            let square = times(&power, &power);
            if exponent.bit(bit) { times(&square, base) } else { square }
        })
    }

    /// The monic greatest common divisor of `left` and `right` − x^`power`, or of the two as they are.
    fn common(self, left: &[i64], mut right: Residue, power: Option<usize>) -> Residue {
        if let Some(power) = power {
            right.resize(right.len().max(power + 1), 0);
            right[power] -= 1;
        }
        let (mut left, mut right) = (left.to_vec(), self.reduced(right));
        while !right.is_empty() {
            left = self.divided(&left, &right).1;
            std::mem::swap(&mut left, &mut right);
        }
        self.times(&left, &[self.inverse(left[left.len() - 1])])
    }

    /// The monic factors of a polynomial that has none twice: first by their degrees, and then by the method of
    /// Cantor and Zassenhaus.
    fn factors(self, mut rest: Residue) -> Vec<Residue> {
        let (mut factors, mut frobenius, mut state) = (Vec::new(), vec![0, 1], 1_u64);
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as i64
        };
        for degree in 1.. {
            if rest.len() == 1 {
                break;
            }
            frobenius = self.power(&frobenius, &self.0.into(), &rest);
            let mut products = vec![self.common(&rest, frobenius.clone(), Some(1))];
            rest = self.divided(&rest, &products[0]).0;
            while let Some(product) = products.pop() {
                if product.len() > degree + 1 {
                    let trial = self.reduced((1..product.len()).map(|_| random()));
                    let half = BigInt::from(self.0).pow(degree as u32) / 2;
                    let part = self.common(&product, self.power(&trial, &half, &product), Some(0));
                    products.extend([self.divided(&product, &part).0, part]);
                } else if product.len() > 1 {
                    factors.push(product);
                }
            }
        }
        factors
    }

    /// Hensel's lifting of the monic `factors` of `polynomial`, to a modulus past `bound`, which it also gives.
    fn lifted(self, polynomial: &[BigInt], factors: &[Residue], bound: &BigInt) -> (Vec<Polynomial>, BigInt) {
        let inverse_of_others = |factor: &Residue| {
            let others = self.divided(&self.of(polynomial), factor).0;
            self.power(&others, &(BigInt::from(self.0).pow(factor.len() as u32 - 1) - 2), factor)
        };
        let inverses = Vec::from_iter(factors.iter().map(inverse_of_others));
        let whole = |factor: &Residue| Vec::from_iter(factor.iter().map(|&number| BigInt::from(number)));
        let (mut lifted, mut modulus) = (Vec::from_iter(factors.iter().map(whole)), BigInt::from(self.0));
        while modulus <= *bound {
            let leading = polynomial[polynomial.len() - 1..].to_vec();
            let product = lifted.iter().fold(leading, |product, factor| times(&product, factor));
            let error =
                Vec::from_iter(polynomial.iter().zip(product).map(|(wanted, found)| (wanted - found) / &modulus));
            let error = self.of(&error);
            for ((lifted, factor), inverse) in lifted.iter_mut().zip(factors).zip(&inverses) {
                let step = self.divided(&self.times(&error, inverse), factor).1;
                lifted.iter_mut().zip(step).for_each(|(coefficient, digit)| *coefficient += digit * &modulus);
            }
            modulus *= self.0;
        }
        (lifted, modulus)
    }
}

fn derivative(polynomial: &[BigInt]) -> Polynomial {
    polynomial.iter().enumerate().skip(1).map(|(power, coefficient)| coefficient * power).collect()
}

/// The different irreducible factors of a `polynomial` that is not constant. Each has its lowest power first, no common
/// factor, and a positive leading coefficient. `None` if no small prime suits it.
pub fn irreducible_factors(polynomial: &[BigInt]) -> Option<Vec<Vec<BigInt>>> {
    let whole = primitive(polynomial.into());
    let (mut repeated, mut other) = (whole.clone(), primitive(derivative(&whole)));
    while !other.is_empty() {
        repeated = remainder(repeated, &other);
        std::mem::swap(&mut repeated, &mut other);
    }
    let mut rest = quotient(&whole, &repeated)?;
    let primes = (3..MAX_PRIME).filter(|number| (2..*number).all(|divisor| number % divisor != 0));
    let (field, factors) = primes.map(Field).find_map(|field| {
        let residue = Some(field.of(&rest)).filter(|residue| residue.len() == rest.len())?;
        let is_square_free = field.common(&residue, field.of(&derivative(&rest)), None).len() == 1;
        let factors = is_square_free.then(|| field.factors(residue))?;
        (factors.len() <= MOST_FACTORS).then_some((field, factors))
    })?;
    // Twice Mignotte's bound on a factor that has been given the whole leading coefficient.
    let bound = rest.iter().map(BigInt::abs).sum::<BigInt>() << rest.len();
    let (lifted, modulus) = field.lifted(&rest, &factors, &bound);
    let (mut subsets, mut used, mut found) = (Vec::from_iter(1..1_u32 << lifted.len()), 0, Vec::new());
    subsets.sort_by_key(|subset| subset.count_ones());
    for subset in subsets {
        if subset & used != 0 {
            continue;
        }
        let chosen = lifted.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
        let nearest = |number: BigInt| (number + &modulus / 2_u8).mod_floor(&modulus) - &modulus / 2_u8;
        let product = chosen.fold(rest[rest.len() - 1..].to_vec(), |product, (_, factor)| {
            trimmed(times(&product, factor).into_iter().map(nearest).collect())
        });
        let factor = primitive(product);
        if let Some(smaller) = quotient(&rest, &factor) {
            (rest, used) = (smaller, used | subset);
            found.push(factor);
        }
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_of_irreducible_polynomials_come_apart() {
        // The first two have factors modulo every prime.
        let known: [&[i64]; 7] = [
            &[1, 0, 0, 0, 1],
            &[576, 0, -960, 0, 352, 0, -40, 0, 1],
            &[-1656, 1402, -51, 14],
            &[-4, 3],
            &[0, 1],
            &[-1, 1, 0, 0, 0, 0, 0, 1],
            &[1_000_003, -999, 77],
        ];
        let known = known.map(|factor| Vec::from_iter(factor.iter().map(|&number| BigInt::from(number))));
        for subset in 1..1 << known.len() {
            let mut chosen =
                Vec::from_iter((0..known.len()).filter(|at| subset >> at & 1 == 1).map(|at| known[at].clone()));
            let product = chosen.iter().chain(&chosen[..1]).fold(vec![(-6).into()], |all, factor| times(&all, factor));
            let mut found = irreducible_factors(&product).unwrap();
            found.sort();
            chosen.sort();
            assert_eq!(found, chosen);
        }
    }
}
