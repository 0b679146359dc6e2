//! Decides whether a clause of a part's formula follows from the facts.
//!
//! Suppose all its literals false. That narrows some ranges, and then one fact must be impossible, or the boxes that
//! the clause names must be in conflict.

use super::facts::{Fact, Facts, Id, Range};
use super::weights;
use crate::families::{cycles, exclusion};
use crate::format::{Answer, Part, Quantity, Term};

pub(super) struct Judge<'a> {
    facts: &'a Facts,
    ranges: Vec<Range>,
    /// The part's conflicts, ties and exclusions, and then the answers that it assumes.
    part_facts: Vec<Fact>,
    before: Vec<(Id, Range)>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(facts: &'a Facts, part: &Part) -> Result<Self, String> {
        let Facts { proof, target, .. } = facts;
        let count = |term: &Term| {
            let id = facts.ids.get(&Quantity::Count(term.cut.clone())).filter(|_| term.count <= proof.n)?;
            Some((term.closed, *id, term.count as i64))
        };
        let conflict = |terms: &[Term]| terms.iter().map(count).collect::<Option<_>>().map(Fact::Conflict);
        let mut part_facts = Vec::new();
        for (number, terms) in (1..).zip(&part.conflicts) {
            let fact = conflict(terms)
                .filter(|_| proof.family.is_star() && weights::holds(weights::of(terms), proof.n, *target));
            part_facts
                .push(fact.ok_or_else(|| format!("the weights of conflict {number} do not rule out the target"))?);
        }
        // What a tree proves is only as much as its ties allow.
        for tie in &part.ties {
            part_facts.push(conflict(&tie.boxes).ok_or("a tie has a box that is outside the relaxation")?);
        }
        for (number, excluded) in (1..).zip(&part.exclusions) {
            if !exclusion::holds(excluded, proof, *target) {
                return Err(format!("the steps of exclusion {number} do not rule out the target"));
            }
            let step = |column: usize, end: usize| facts.ids[&Quantity::Step(0, vec![column, end])];
            let is_at =
                |(column, &row): (usize, &usize)| [(false, step(column, row), 0), (true, step(column, row + 1), 1)];
            part_facts.push(Fact::Conflict(excluded.rows.iter().enumerate().flat_map(is_at).collect()));
        }
        Ok(Self { facts, ranges: facts.ranges.clone(), part_facts, before: Vec::new() })
    }

    /// From now on, a clause needs to hold only for the sets that give these answers.
    pub(super) fn assume(&mut self, answers: impl Iterator<Item = Answer>) -> Result<(), String> {
        for (question, is_yes) in answers {
            question.check()?;
            let id = *self.facts.ids.get(&question.quantity).ok_or("a question is not about a count or a step")?;
            let (sign, most) = if is_yes { (-1, -question.at_least) } else { (1, question.at_least - 1) };
            self.part_facts.push(Fact::Linear(vec![(sign, id)], most));
        }
        Ok(())
    }

    /// Whether `clause`, whose variables all exist, follows.
    pub(super) fn justify(&mut self, clause: &[i32]) -> bool {
        let Self { facts, ranges, part_facts, before } = self;
        for &literal in clause {
            let (id, value) = facts.meanings[literal.unsigned_abs() as usize - 1];
            let (low, high) = ranges[id];
            before.push((id, (low, high)));
            ranges[id] = if literal > 0 { (low, high.min(value - 1)) } else { (low.max(value), high) };
        }
        before.sort_by_key(|&(id, _)| facts.mentions[id].len());
        let mut mentioned = before.iter().flat_map(|&(id, _)| &facts.mentions[id]).map(|&fact| &facts.facts[fact]);
        let is_star = facts.proof.family.is_star();
        let is_justified = facts.is_empty
            || before.iter().any(|&(id, _)| ranges[id].0 > ranges[id].1)
            || (is_star && are_in_conflict(clause, facts))
            || mentioned.any(|fact| facts.is_impossible(fact, ranges))
            || part_facts.iter().rev().any(|fact| facts.is_impossible(fact, ranges))
            || (!is_star
                && cycles::has_cycle(facts, &Vec::from_iter(before.iter().map(|narrowed| narrowed.0)), ranges));
        // The sort is stable, so each quantity's first range is put back last.
        before.drain(..).rev().for_each(|(id, range)| ranges[id] = range);
        is_justified
    }
}

/// Whether each literal of `clause` denies a box its count, and those boxes are in conflict with weights of 1.
fn are_in_conflict(clause: &[i32], facts: &Facts) -> bool {
    let counted = |&literal: &i32| {
        let (id, value) = facts.meanings[literal.unsigned_abs() as usize - 1];
        let count = usize::try_from(value - i64::from(literal > 0)).ok().filter(|&count| count <= facts.proof.n)?;
        Some((literal < 0, facts.cuts[id].as_deref()?, count, 1))
    };
    let boxes = clause.iter().map(counted);
    boxes.clone().all(|counted| counted.is_some()) && weights::holds(boxes.flatten(), facts.proof.n, facts.target)
}
