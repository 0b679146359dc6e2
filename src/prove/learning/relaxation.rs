//! A formula, and what its numbers mean.

use std::ops::{Deref, DerefMut};

use crate::clauses::{Formula, Literal, Number};
use stardisc_checker::format::{Quantity, Question, Term, Variables};

#[derive(Default)]
pub(super) struct Relaxation {
    formula: Formula,
    pub(super) meanings: Meanings,
}

/// In the order in which the formula made them.
#[derive(Default)]
pub(super) struct Meanings(Vec<(Quantity, Number)>);

impl Relaxation {
    /// A new number that a certificate can refer to. The search decides counts and steps, and lets the cells follow.
    pub(super) fn quantity(&mut self, quantity: Quantity, low: i64, high: i64) -> Number {
        let number = self.formula.number(low, high);
        if let Quantity::Cell(_) = quantity {
            self.formula.mark_minor(number);
        }
        self.named(quantity, number)
    }

    /// Says what the newest number of the formula means.
    pub(super) fn named(&mut self, quantity: Quantity, number: Number) -> Number {
        self.meanings.0.push((quantity, number));
        number
    }
}

impl Deref for Relaxation {
    type Target = Formula;

    fn deref(&self) -> &Formula {
        &self.formula
    }
}

impl DerefMut for Relaxation {
    fn deref_mut(&mut self) -> &mut Formula {
        &mut self.formula
    }
}

impl Meanings {
    pub(super) fn numbers(&self) -> impl Iterator<Item = Number> {
        self.0.iter().map(|meaning| meaning.1)
    }

    /// Each number has a variable for all its values and the next. The first and the last of those never change.
    pub(super) fn variables(&self) -> Vec<Variables> {
        let block = |(quantity, number): &(Quantity, Number)| Variables {
            quantity: quantity.clone(),
            from: number.low,
            count: number.span() as usize + 2,
        };
        self.0.iter().map(block).collect()
    }

    /// Each question that may split a part: its literal, its quantity and its value.
    pub(super) fn questions(&self) -> impl Iterator<Item = (Literal, (&Quantity, i64))> {
        let asked = self.0.iter().filter(|meaning| meaning.0.may_be_asked());
        asked.flat_map(|(quantity, number)| {
            (number.low + 1..=number.high).map(move |value| (number.at_least(value), (quantity, value)))
        })
    }

    /// The box, with a weight of 1, that has at least or at most the count that `literal` says.
    pub(super) fn counted(&self, literal: Literal) -> Option<Term> {
        let ((index, step), closed) = (literal.threshold(), literal.is_lower_bound());
        let (Quantity::Count(cut), number) =
            &self.0[self.0.binary_search_by_key(&index, |meaning| meaning.1.index()).ok()?]
        else {
            return None;
        };
        let count = (number.low + i64::from(step) - i64::from(!closed)).try_into().ok()?;
        Some(Term { closed, cut: cut.clone(), count, weight: 1 })
    }

    /// `None` if the relaxation does not have its quantity.
    pub(super) fn literal(&self, question: &Question, answer: bool) -> Option<Literal> {
        let literal = self.0.iter().find(|meaning| meaning.0 == question.quantity)?.1.at_least(question.at_least);
        Some(if answer { literal } else { !literal })
    }
}
