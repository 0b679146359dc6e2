//! An optimum with no tolerance, its witness, and the conflicts that hold only below it.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::Term;

/// An exact value of F = n·D, as the only root of a polynomial in an interval.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exact {
    /// F's least polynomial: whole coefficients, highest power first, with no common factor and the first positive.
    pub polynomial: Vec<String>,
    /// Two fractions, between which it has no other root.
    pub between: [String; 2],
}

impl Exact {
    /// The discrepancy of `n` points as a fraction such as `2/75`, if it is one.
    pub fn fraction(&self, n: usize) -> Option<String> {
        let [slope, constant] = &self.polynomial[..] else { return None };
        let (slope, constant): (BigInt, BigInt) = (slope.parse().ok()?, constant.parse().ok()?);
        Some(slope * n)
            .filter(|whole| *whole != BigInt::ZERO)
            .map(|whole| BigRational::new(-constant, whole).to_string())
    }

    /// The polynomial in F, such as `F² + 2F − 2`.
    pub fn equation(&self) -> String {
        let mut text = String::new();
        for (coefficient, power) in self.polynomial.iter().zip((0..self.polynomial.len()).rev()) {
            let (sign, size) = coefficient.strip_prefix('-').map_or((" + ", &**coefficient), |size| (" − ", size));
            if size != "0" {
                text += if text.is_empty() { "" } else { sign };
                text += if size == "1" && power > 0 { "" } else { size };
                text += if power > 0 { "F" } else { "" };
                let raised = |digit: u8| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(usize::from(digit - b'0'));
                text.extend(power.to_string().bytes().filter(|_| power > 1).filter_map(raised));
            }
        }
        text
    }

    /// The discrepancy of `n` points, in a form that one can quote.
    pub fn in_words(&self, n: usize) -> String {
        self.fraction(n).unwrap_or_else(|| {
            let near = self.between[0].parse::<BigRational>().ok().and_then(|low| low.to_f64()).unwrap_or(f64::NAN);
            let divided = if n > 1 { format!("F/{n}") } else { "F".into() };
            format!("{divided}, where F is the root of {} near {near:.10}", self.equation())
        })
    }
}

/// The claim that some set has exactly this value, and that none has less.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Optimum {
    #[serde(flatten)]
    pub value: Exact,
    /// By axis, the rank of each point.
    pub ranks: Vec<Vec<usize>>,
    /// Each coordinate is this root of the product of its powers.
    pub root: u32,
    /// By axis and rank.
    pub coordinates: Vec<Vec<Vec<Power>>>,
}

/// ((count + sign·F)/n)^exponent, with the three in that order.
pub type Power = (usize, i8, i32);

/// A conflict that need not rule out its part's target, but rules out every F below its own root.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tie {
    pub boxes: Vec<Term>,
    /// Any ordering whose value is that root, as in [`Optimum::ranks`]. Nothing rests on this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<Vec<usize>>,
}
