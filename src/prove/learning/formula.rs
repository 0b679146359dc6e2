//! Literals, whole numbers written as literals, and clauses over them.

use std::ops::Not;

use crate::certificate::{Quantity, Variables};

/// A DIMACS literal, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal(pub(super) i32);

impl Literal {
    pub(super) const TRUE: Self = Self(i32::MAX);
    pub(super) const FALSE: Self = Self(-i32::MAX);
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}

/// A whole number in `low..=high`, with one variable for each statement "it is at least k".
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Number {
    pub(super) low: i64,
    pub(super) high: i64,
    /// The literal for `low + 1`.
    first: i32,
}

impl Number {
    pub(super) fn at_least(self, value: i64) -> Literal {
        if value <= self.low {
            Literal::TRUE
        } else if value > self.high {
            Literal::FALSE
        } else {
            Literal(self.first + (value - self.low - 1) as i32)
        }
    }

    pub(super) fn at_most(self, value: i64) -> Literal {
        !self.at_least(value + 1)
    }

    /// `total − self`, over the same variables.
    pub(super) fn taken_from(self, total: i64) -> Self {
        Self { low: total - self.high, high: total - self.low, first: 1 - self.first - (self.high - self.low) as i32 }
    }
}

/// Clauses in DIMACS order, each ended by a zero.
#[derive(Default)]
pub(super) struct Formula {
    pub(super) variables: i32,
    pub(super) literals: Vec<i32>,
    /// What the variables of the star relaxation say, in order.
    pub(super) meanings: Vec<Variables>,
}

impl Formula {
    /// Adds a clause, without its false literals, unless one is true.
    pub(super) fn add(&mut self, clause: &[Literal]) {
        if !clause.contains(&Literal::TRUE) {
            self.literals.extend(clause.iter().filter(|&&literal| literal != Literal::FALSE).map(|literal| literal.0));
            self.literals.push(0);
        }
    }

    /// A new number. An empty range makes the formula unsatisfiable.
    pub(super) fn number(&mut self, low: i64, high: i64) -> Number {
        if low > high {
            self.add(&[]);
        }
        let number = Number { low, high: high.max(low), first: self.variables + 1 };
        self.variables += (number.high - low) as i32;
        for value in low + 1..high {
            self.add(&[!number.at_least(value + 1), number.at_least(value)]);
        }
        number
    }

    /// A new number that a certificate can refer to.
    pub(super) fn quantity(&mut self, quantity: Quantity, low: i64, high: i64) -> Number {
        if low < high {
            self.meanings.push(Variables { quantity, from: low + 1, count: (high - low) as usize });
        }
        self.number(low, high)
    }

    /// A number in `0..=most` that is `whole − part`, or up to `slack` less.
    pub(super) fn difference(&mut self, whole: Number, part: Number, slack: i64, most: i64) -> Number {
        let rest = self.number((whole.low - part.high - slack).max(0), (whole.high - part.low).min(most));
        for a in whole.low..=whole.high {
            for b in part.low..=part.high {
                self.add(&[!whole.at_least(a), !part.at_most(b), rest.at_least(a - b - slack)]);
                self.add(&[!whole.at_most(a), !part.at_least(b), rest.at_most(a - b)]);
            }
        }
        rest
    }
}
