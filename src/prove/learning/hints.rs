//! Turns the solver's derivations into hints that any LRAT checker can follow.
//!
//! The solver knows that a bound implies the weaker ones, and which literals are false from the start. A checker has
//! to be given a clause for each such step.

use std::collections::HashMap;

use super::dimacs::Dimacs;
use crate::clauses::Literal;

/// A clause of a part, by its place among those of its kind.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Cited(u32),
    Given(u32),
    Assumed(u32),
    Derived(u32),
}

pub(super) struct Hints<'a> {
    dimacs: &'a Dimacs,
    /// The clauses of the formula that have been used, each with its place.
    pub(super) given: HashMap<Box<[i32]>, u32, rustc_hash::FxBuildHasher>,
    /// Those of all derivations, end to end.
    pub(super) sources: Vec<Source>,
    /// For each view, its strongest literal that is true, and the views that have one.
    bounds: Vec<Literal>,
    bounded: Vec<usize>,
    /// For each variable, the last derivation in which a checker knew its value.
    stamps: Vec<u32>,
    stamp: u32,
    written: Vec<i32>,
}

impl<'a> Hints<'a> {
    pub(super) fn new(dimacs: &'a Dimacs) -> Self {
        let (bounds, stamps) = (vec![Literal::TRUE; dimacs.views()], vec![0; dimacs.variables() + 1]);
        Self {
            dimacs,
            given: HashMap::default(),
            sources: Vec::new(),
            bounds,
            bounded: Vec::new(),
            stamps,
            stamp: 0,
            written: Vec::new(),
        }
    }

    /// Begins the derivation of `clause`, by supposing it false.
    pub(super) fn begin(&mut self, clause: &[Literal]) {
        self.bounded.drain(..).for_each(|view| self.bounds[view] = Literal::TRUE);
        self.stamp += 1;
        clause.iter().for_each(|&literal| self.set(!literal));
    }

    fn set(&mut self, literal: Literal) {
        if let Some((written, _)) = self.dimacs.written(literal) {
            self.stamps[written.unsigned_abs() as usize] = self.stamp;
            self.bounds[literal.view()] = self.bounds[literal.view()].max(literal);
            self.bounded.push(literal.view());
        }
    }

    fn is_true(&self, literal: Literal) -> bool {
        self.bounds.get(literal.view()).is_some_and(|&bound| literal <= bound)
    }

    fn give(&mut self, clause: &[Literal]) {
        self.written.clear();
        self.written.extend(clause.iter().filter_map(|&literal| Some(self.dimacs.written(literal)?.0)));
        let place = self.given.get(self.written.as_slice()).copied().unwrap_or_else(|| {
            self.given.insert(self.written.as_slice().into(), self.given.len() as u32);
            self.given.len() as u32 - 1
        });
        self.sources.push(Source::Given(place));
    }

    /// Uses `clause`, which the formula gives unless it has a `source`. Says whether it is false, which ends the
    /// derivation. `None` if it is no unit.
    pub(super) fn follow(&mut self, clause: &[Literal], source: Option<Source>) -> Option<bool> {
        if clause.iter().any(|&literal| self.is_true(literal)) {
            return Some(false);
        }
        let mut unit = None;
        for &literal in clause {
            let Some((written, is_never_true)) = self.dimacs.written(literal) else { continue };
            if !is_never_true && !self.is_true(!literal) {
                unit.replace(literal).is_none_or(|other| other == literal).then_some(())?;
            } else if std::mem::replace(&mut self.stamps[written.unsigned_abs() as usize], self.stamp) != self.stamp {
                self.give(&[!literal, if is_never_true { Literal::FALSE } else { !self.bounds[(!literal).view()] }]);
            }
        }
        match source {
            Some(source) => self.sources.push(source),
            None => self.give(clause),
        }
        unit.into_iter().for_each(|unit| self.set(unit));
        Some(unit.is_none())
    }
}
