//! Literals, whole numbers written as literals, and clauses over them.

use std::ops::Not;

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
    /// The variable for `low + 1`.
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
}

/// Clauses in DIMACS order, each ended by a zero.
#[derive(Default)]
pub(super) struct Formula {
    pub(super) variables: i32,
    pub(super) literals: Vec<i32>,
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
}
