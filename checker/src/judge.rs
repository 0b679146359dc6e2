//! Decides whether a clause of a part's formula follows from the facts.
//!
//! Suppose all its literals false. That narrows some ranges, and then one fact must be impossible, or the boxes that
//! the clause names must be in conflict.

use super::facts::{Fact, Facts, Id, Range};
use super::weights;
use crate::format::{Answer, Quantity, Term};

pub(super) struct Judge<'a> {
    facts: &'a Facts,
    ranges: Vec<Range>,
    /// The part's conflicts, and then the answers that it assumes.
    own: Vec<Fact>,
    before: Vec<(Id, Range)>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(facts: &'a Facts, conflicts: &[Vec<Term>]) -> Result<Self, String> {
        let count = |term: &Term| {
            let id = facts.ids.get(&Quantity::Count(term.cut.clone())).filter(|_| term.count <= facts.proof.n)?;
            Some((term.closed, *id, term.count as i64))
        };
        let checked = |(number, terms): (usize, &Vec<Term>)| {
            let boxes = terms.iter().map(|term| (term.closed, term.cut.as_slice(), term.count, term.weight));
            let counts = terms.iter().map(count).collect::<Option<_>>();
            let counts = counts.filter(|_| weights::holds(boxes, facts.proof.n, facts.target));
            counts
                .map(Fact::Conflict)
                .ok_or_else(|| format!("the weights of conflict {number} do not rule out the target"))
        };
        let own = (1..).zip(conflicts).map(checked).collect::<Result<_, _>>()?;
        Ok(Self { facts, ranges: facts.ranges.clone(), own, before: Vec::new() })
    }

    /// From now on, a clause needs to hold only for the sets that give these answers.
    pub(super) fn assume(&mut self, answers: impl Iterator<Item = Answer>) -> Result<(), String> {
        for (question, is_yes) in answers {
            question.check()?;
            let id = *self.facts.ids.get(&question.quantity).ok_or("a question is not about a count or a step")?;
            let (sign, most) = if is_yes { (-1, -question.at_least) } else { (1, question.at_least - 1) };
            self.own.push(Fact::Linear(vec![(sign, id)], most));
        }
        Ok(())
    }

    /// Whether `clause`, whose variables all exist, follows.
    pub(super) fn justify(&mut self, clause: &[i32]) -> bool {
        let Self { facts, ranges, own, before } = self;
        for &literal in clause {
            let (id, value) = facts.meanings[literal.unsigned_abs() as usize - 1];
            let (low, high) = ranges[id];
            before.push((id, (low, high)));
            ranges[id] = if literal > 0 { (low, high.min(value - 1)) } else { (low.max(value), high) };
        }
        before.sort_by_key(|&(id, _)| facts.mentions[id].len());
        let mut mentioned = before.iter().flat_map(|&(id, _)| &facts.mentions[id]).map(|&fact| &facts.facts[fact]);
        let is_justified = facts.is_empty
            || before.iter().any(|&(id, _)| ranges[id].0 > ranges[id].1)
            || are_in_conflict(clause, facts)
            || mentioned.any(|fact| facts.is_impossible(fact, ranges))
            || own.iter().rev().any(|fact| facts.is_impossible(fact, ranges));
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
