//! The learning engine: branch on counts with CaDiCaL, bound by placement, remember each failure.
//!
//! Every set that reaches the target satisfies the relaxation, up to a permutation of
//! the axes, and every learned clause comes from a checked conflict. So if the clauses
//! are unsatisfiable, no set reaches the target.

mod certified;
mod counts;
mod exchange;
mod formula;
mod other_boxes;
mod part_files;
mod sat;
mod scope;
#[cfg(test)]
mod tests;
mod trace;
mod volumes;

use rustsat::solvers::SolverResult;

pub(super) use self::certified::Certified;
use self::counts::Counts;
pub(super) use self::exchange::Exchange;
use self::exchange::Peer;
use self::formula::{Formula, Literal};
use self::sat::Sat;
pub(super) use self::scope::Scope;
use self::volumes::{Described, Volumes};
use super::{Refuter, Verdict};
use crate::incumbent::Incumbent;
use crate::meter::{Meter, Stop};
use crate::place::conflict::Conflict;
use crate::place::spatial::{Progress, Spatial};
use crate::place::{Bounder, Placement};
use crate::problem::target::Target;

/// Literals go to the solver this many at a time, so that a stop is noticed in between.
const BATCH: usize = 50_000;

pub(super) struct Learning<'a> {
    scope: Scope,
    target: Target,
    bounder: Bounder,
    volumes: Volumes,
    counts: Counts,
    /// The boxes that have no clauses yet.
    unwritten: std::vec::IntoIter<Described>,
    /// The ordering being bounded, for a measure where that can take more than a turn.
    spatial: Option<Spatial>,
    /// The reason for each learned clause.
    conflicts: Vec<Conflict>,
    /// Clauses on their way to the solver.
    formula: Formula,
    sat: Sat<'a>,
    /// `None` if the refutation must stand alone.
    peer: Option<Peer>,
}

impl<'a> Learning<'a> {
    /// A part fixes how high the top point of the first axis is on the others.
    pub(super) fn parts(scope: Scope) -> usize {
        scope.side()
    }

    pub(super) fn new(
        scope: Scope,
        target: Target,
        bounder: Bounder,
        incumbent: &'a Incumbent,
        stop: &'a Stop,
    ) -> Self {
        let mut formula = Formula::default();
        let volumes = Volumes::new(scope, target, &mut formula);
        let counts = Counts::new(scope, &mut formula, |cut| volumes.count_range(cut));
        let sat = Sat::new(move || {
            stop.is_raised() || incumbent.discrepancy() <= target.discrepancy(incumbent.problem().n())
        });
        let mut boxes: Vec<_> = scope.cuts().flat_map(|cut| volumes.describe(&counts, &cut)).collect();
        if !scope.family.is_from_origin() {
            boxes.extend(other_boxes::describe(scope, &mut formula, &counts, &volumes));
        }
        Self {
            scope,
            target,
            bounder,
            volumes,
            counts,
            unwritten: boxes.into_iter(),
            spatial: None,
            conflicts: Vec::new(),
            formula,
            sat,
            peer: None,
        }
    }

    /// Trades learned clauses with the other threads.
    pub(super) fn sharing(mut self, exchange: &Exchange) -> Self {
        self.sat.publish(self.peer.insert(exchange.join(self.scope, self.target)).clone());
        self
    }

    /// Adds a clause that placement has proven.
    fn learn(&mut self, clause: &[Literal]) {
        let before = self.formula.literals.len();
        self.formula.add(clause);
        if let Some(peer) = &self.peer {
            peer.send(&self.formula.literals[before..]);
        }
    }

    /// Part p: the top point's highest other rank is n − 1 − p, or for the last part covered, at most that.
    fn assumptions(&self, part: usize) -> [Literal; 2] {
        let end = self.scope.n - part;
        [
            self.counts.top_below(0, end),
            if end > self.scope.first { !self.counts.top_below(0, end - 1) } else { Literal::TRUE },
        ]
    }

    /// Hands the solver the clauses that it does not have yet. False if the turn ended first.
    fn write_clauses(&mut self, meter: &mut Meter<'_>) -> Option<bool> {
        loop {
            while self.formula.literals.len() < BATCH
                && let Some(described) = self.unwritten.next()
            {
                self.volumes.add_box(&mut self.formula, &described);
            }
            if self.formula.literals.is_empty() || !meter.running() {
                return Some(self.formula.literals.is_empty());
            }
            let batch = self.formula.literals.len().min(BATCH);
            self.sat.add(self.formula.literals.drain(..batch).as_slice(), meter)?;
        }
    }

    /// `None` if the solver fails.
    fn refute_under(
        &mut self,
        assumptions: &[Literal],
        incumbent: &Incumbent,
        meter: &mut Meter<'_>,
    ) -> Option<Verdict> {
        while self.write_clauses(meter)? && meter.running() {
            if let Some(spatial) = &mut self.spatial {
                match spatial.advance(meter) {
                    Progress::Paused => break,
                    Progress::Placed(points) => return Some(Verdict::unrefuted(points, self.target, incumbent, meter)),
                    Progress::Refuted => {
                        let clause = self.counts.other_than(spatial.ordering());
                        self.learn(&clause);
                    }
                }
                self.spatial = None;
                continue;
            }
            if let Some(peer) = &self.peer {
                self.sat.add(&peer.receive(), meter)?;
            }
            match self.sat.solve(assumptions, meter)? {
                SolverResult::Unsat => return Some(Verdict::Refuted),
                SolverResult::Interrupted => break,
                SolverResult::Sat if !self.scope.can_place(incumbent.problem()) => return Some(Verdict::TooLoose),
                SolverResult::Sat => {}
            }
            let ordering = self.counts.ordering(|literal| self.sat.is_true(literal));
            if !self.scope.family.is_from_origin() {
                self.spatial = Some(Spatial::new(ordering, self.scope.family, self.target));
                continue;
            }
            match self.bounder.bound(&ordering, self.target, meter) {
                Placement::Placed(_) if !self.scope.is_whole(incumbent.problem()) => return Some(Verdict::TooLoose),
                Placement::Placed(points) => return Some(Verdict::unrefuted(points, self.target, incumbent, meter)),
                Placement::Refuted(conflict) => {
                    self.learn(&conflict.boxes().map(|counted| self.counts.escape(counted)).collect::<Vec<_>>());
                    self.conflicts.push(conflict);
                }
            }
        }
        Some(Verdict::Paused)
    }
}

impl Refuter for Learning<'_> {
    fn refute(&mut self, part: usize, incumbent: &Incumbent, meter: &mut Meter<'_>) -> Verdict {
        self.refute_under(&self.assumptions(part), incumbent, meter).unwrap_or(Verdict::Failed)
    }
}
