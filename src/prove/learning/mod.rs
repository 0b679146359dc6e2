//! The learning engine: branch on counts, bound by placement, remember each failure.
//!
//! Every set that reaches the target satisfies the relaxation, up to a permutation of
//! the axes, and every clause from placement has a checked conflict or is a tie. So if the
//! solver refutes them, no set reaches the target but those that have the counts of a tie.

mod certified;
mod counts;
mod dimacs;
mod hints;
mod other_boxes;
mod part_files;
mod plateau;
mod probe;
mod ratios;
mod recording;
mod refutation;
mod relaxation;
mod scope;
#[cfg(test)]
mod tests;
mod volumes;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::sync::Arc;

pub(super) use self::certified::Certified;
use self::counts::Counts;
pub(super) use self::part_files::lines;
use self::plateau::{NEARNESS, Plateau};
pub(crate) use self::probe::{Look, Probe};
pub(super) use self::recording::Recording;
use self::relaxation::{Meanings, Relaxation};
pub(super) use self::scope::Scope;
use self::volumes::Volumes;
use super::{Refuter, Verdict, exact};
use crate::base::meter::Meter;
use crate::clauses::{Answer, Literal, Solver};
use crate::incumbent::CubeIncumbent;
use crate::place::spatial::{Progress, Spatial};
use crate::place::{Bounder, Placement};
use crate::problem::Family;
use crate::problem::target::Target;
use crate::prove::parts::part::{Part, PartLemmas};
use stardisc_checker::format::exact::Tie;
use stardisc_checker::format::exclusion::Exclusion;
use stardisc_checker::format::{self as certificate, Name, Question, Term};

/// The work of setting up one literal of the formula.
const LITERAL_WORK: usize = 40;

pub(super) struct Learning {
    scope: Scope,
    target: Target,
    bounder: Bounder,
    counts: Counts,
    meanings: Meanings,
    solver: Solver,
    /// The part in hand, and the literals of its answers.
    part: Option<Name>,
    assumptions: Vec<Literal>,
    /// The parts whose lemmas the solver has been given, or has learned itself.
    learned_from: HashSet<Name>,
    /// The ordering being bounded, for a measure where that can take more than a turn. It is kept from part to part.
    spatial: Option<Spatial>,
    reasons: Reasons,
    /// Found at the first search, if the target is that of an exact proof in the plane.
    plateau: OnceCell<Option<Plateau>>,
}

/// The reason for each clause from placement in the part in hand.
#[derive(Clone, Default)]
struct Reasons {
    /// Whether one of those clauses is empty. Every later part then needs its reason too.
    has_empty_clause: bool,
    conflicts: Vec<Vec<Term>>,
    ties: Vec<Tie>,
    exclusions: Vec<Exclusion>,
}

/// The relaxation of "some set reaches `target`".
fn relax(scope: Scope, target: Target) -> (Relaxation, Counts) {
    let (mut formula, mut unused) = (Relaxation::default(), Relaxation::default());
    // The ratios are exact for the star boxes of the plane, so there the grid only gives the counts their ranges.
    let has_grid = (scope.dim, scope.family) != (2, Family::Star);
    let volumes = Volumes::new(scope, target, if has_grid { &mut formula } else { &mut unused });
    let counts = Counts::new(scope, &mut formula, |cut| volumes.count_range(cut));
    if !has_grid {
        ratios::add_star_boxes(scope, target, &counts, &mut formula);
        return (formula, counts);
    }
    let mut boxes: Vec<_> = scope.cuts().flat_map(|cut| volumes.describe(&counts, &cut)).collect();
    if !scope.family.is_from_origin() {
        boxes.extend(other_boxes::describe(scope, &mut formula, &counts, &volumes));
        ratios::add_boxes(scope, target, &boxes, volumes.grid(), &mut formula);
    }
    boxes.iter().for_each(|described| volumes.add_box(&mut formula, described));
    (formula, counts)
}

impl Learning {
    /// `None` if the relaxation is too large.
    pub(super) fn new(
        scope: Scope,
        target: Target,
        bounder: Bounder,
        is_recorded: bool,
        meter: &mut Meter<'_>,
    ) -> Option<Self> {
        let (formula, counts) = relax(scope, target);
        meter.spend(LITERAL_WORK * formula.size());
        Some(Self {
            scope,
            target,
            bounder,
            counts,
            solver: Solver::new(&formula, is_recorded)?,
            meanings: formula.meanings,
            part: None,
            assumptions: Vec::new(),
            learned_from: HashSet::new(),
            spatial: None,
            reasons: Reasons::default(),
            plateau: OnceCell::new(),
        })
    }

    /// Turns to the part with this `name` and these `answers`. `None` if one of them is about no quantity of ours.
    fn enter(&mut self, name: &Name, answers: impl Iterator<Item = certificate::Answer>) -> Option<()> {
        self.assumptions =
            answers.map(|(question, answer)| self.meanings.literal(&question, answer)).collect::<Option<_>>()?;
        self.solver.assume(self.assumptions.clone());
        self.learned_from.insert(name.clone());
        if !self.reasons.has_empty_clause {
            self.reasons = Reasons::default();
        }
        self.part = Some(name.clone());
        Some(())
    }

    fn accept(&mut self, clause: &[Literal]) {
        self.reasons.has_empty_clause |= clause.iter().all(|&literal| literal == Literal::FALSE);
        self.solver.accept(clause);
    }

    fn accept_tie(&mut self, tie: Tie, incumbent: &CubeIncumbent) {
        self.accept(&self.counts.escape(&tie.boxes));
        incumbent.note_tie(tie.clone());
        self.reasons.ties.push(tie);
    }

    fn search(&mut self, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Verdict {
        self.plateau.get_or_init(|| {
            let has_cycles = self.scope.is_whole(incumbent.problem()) && incumbent.problem().is_planar();
            (has_cycles && exact::takes_ties(self.target, incumbent)).then(|| self.solver.watch_cycles(NEARNESS))?;
            Plateau::new(incumbent, meter)
        });
        while meter.running() {
            if let Some(spatial) = &mut self.spatial {
                match spatial.advance(meter) {
                    Progress::Paused => break,
                    Progress::Placed(points) => return Verdict::unrefuted(points, self.target, incumbent, meter),
                    Progress::Refuted => {
                        let clause = self.counts.other_than(spatial.ordering());
                        self.accept(&clause);
                    }
                }
                self.reasons.exclusions.extend(self.spatial.take().map(Spatial::exclusion));
                continue;
            }
            match self.solver.solve(meter) {
                Answer::Refuted => return Verdict::Refuted,
                Answer::Paused => break,
                Answer::NearClash(literals) => {
                    let cycle =
                        literals.into_iter().map(|literal| self.meanings.counted(literal)).collect::<Option<_>>();
                    let ties = self
                        .plateau
                        .get_mut()
                        .and_then(Option::as_mut)
                        .zip(cycle)
                        .map(|(plateau, cycle)| plateau.ties(cycle));
                    ties.into_iter().flatten().for_each(|tie| self.accept_tie(tie, incumbent));
                    continue;
                }
                Answer::Satisfied if !self.scope.can_place(incumbent.problem()) => return Verdict::TooLoose,
                Answer::Satisfied => {}
            }
            let ordering = self.counts.ordering(|literal| self.solver.is_true(literal));
            if !self.scope.family.is_from_origin() {
                self.spatial = Some(Spatial::new(ordering, self.scope.family, self.target));
                continue;
            }
            match self.bounder.bound(&ordering, self.target, meter) {
                Placement::Placed(_) if !self.scope.is_whole(incumbent.problem()) => return Verdict::TooLoose,
                Placement::Placed(points) => match exact::tie(&ordering, points, self.target, incumbent, meter) {
                    Ok(tie) => self.accept_tie(tie, incumbent),
                    Err(verdict) => return verdict,
                },
                Placement::Refuted(conflict) => {
                    let terms = conflict.terms();
                    self.accept(&self.counts.escape(&terms));
                    self.reasons.conflicts.push(terms);
                }
            }
        }
        Verdict::Paused
    }

    /// The count or step that this part's conflicts turned on most, on both of its sides. Looking ahead at several does
    /// no better.
    fn question(&mut self) -> Option<Question> {
        let is_new =
            |literal: Literal| self.assumptions.iter().all(|&assumed| assumed != literal && assumed != !literal);
        let questions = self.meanings.questions().filter(|question| is_new(question.0));
        let (quantity, at_least) = self.solver.most_contested(questions)?;
        Some(Question { quantity: quantity.clone(), at_least })
    }
}

impl Refuter for Learning {
    fn refute(&mut self, part: &Part, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Verdict {
        if self.part.as_ref() != Some(&part.node.name) {
            // A scope and a target fix the numbers and what they mean, so a lemma holds for every solver with the same.
            for lemmas_of_part in part.inherited.iter().filter(|lemmas_of_part| lemmas_of_part.target == self.target) {
                if self.learned_from.insert(lemmas_of_part.part.clone()) {
                    lemmas_of_part.lemmas.iter().for_each(|lemma| _ = self.solver.import(lemma));
                }
            }
            if self.enter(&part.node.name, part.node.path.iter().cloned()).is_none() {
                return Verdict::Failed;
            }
        }
        self.search(incumbent, meter)
    }

    fn split(&mut self, part: &Part, _: &mut Meter<'_>) -> Verdict {
        self.question().map_or(Verdict::Paused, |question| {
            let lemmas_of_part =
                PartLemmas { part: part.node.name.clone(), target: self.target, lemmas: self.solver.take_lemmas() };
            Verdict::Split(question, Arc::new(lemmas_of_part))
        })
    }
}
