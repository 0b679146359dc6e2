//! The numbering of literals in a certificate's files.

use super::relaxation::Meanings;
use crate::clauses::{Literal, Number};

pub(super) struct Dimacs {
    /// By the index of a number: its first variable and its span, unless it is a constant with no meaning.
    firsts: Vec<Option<(i32, u32)>>,
    /// By variable, from 1.
    literals: Vec<Literal>,
}

impl Dimacs {
    pub(super) fn new(meanings: &Meanings) -> Self {
        let mut this = Self { firsts: Vec::new(), literals: vec![Literal::TRUE] };
        for number @ Number { low, high, .. } in meanings.numbers() {
            this.firsts.resize(number.index(), None);
            this.firsts.push(Some((this.literals.len() as i32, number.span())));
            this.literals.extend((low..=high + 1).map(|value| number.at_least(value)));
        }
        this
    }

    pub(super) fn variables(&self) -> usize {
        self.literals.len() - 1
    }

    pub(super) fn views(&self) -> usize {
        2 * self.firsts.len()
    }

    /// The literal as it is written, and whether it is false from the start. `None` for one of a constant.
    #[inline]
    pub(super) fn written(&self, literal: Literal) -> Option<(i32, bool)> {
        let (number, step) = literal.threshold();
        let (first, span) = (*self.firsts.get(number)?)?;
        Some(if literal.is_lower_bound() {
            (first + step as i32, step > span)
        } else {
            (-first - step as i32, step == 0)
        })
    }

    /// `None` if there is no such variable.
    pub(super) fn literal(&self, written: i32) -> Option<Literal> {
        let literal = *self.literals.get(written.unsigned_abs() as usize).filter(|_| written != 0)?;
        Some(if written > 0 { literal } else { !literal })
    }
}
