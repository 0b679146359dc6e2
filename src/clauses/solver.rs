//! The search: decide, propagate, learn from each conflict, and start again now and then.

use super::analysis::{Analysis, Conflict};
use super::differences::Differences;
use super::formula::Formula;
use super::given::Given;
use super::lemmas::{Lemma, Lemmas};
use super::number::Literal;
use super::order::Order;
use super::record::Derivation;
use super::store::Store;
use super::trail::{Event, Reason, Trail};
use crate::base::meter::Meter;

/// Conflicts between restarts. Anything from 30 to 5,000 does as well.
const RESTART: u64 = 200;
/// The conflicts between clean-ups are this many times the root of their number so far.
const CLEAN_UP: f64 = 12.0;
/// Differences and sums get their turn after this many events, since they find most conflicts.
const BATCH: usize = 200;
/// The tables outgrow the cache, so they are loaded in two steps, this many events ahead.
const AHEAD: [usize; 2] = [8, 16];
/// The work of an event, a short clause, a watch, a sum and a block of differences.
const WORK: [usize; 5] = [90, 12, 20, 4, 4];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Satisfied,
    /// These true literals close a cycle that is [all but](Solver::watch_cycles) a clash.
    NearClash(Vec<Literal>),
    /// Nothing satisfies the formula and the assumptions.
    Refuted,
    Paused,
}

pub(crate) struct Solver {
    trail: Trail,
    given: Given,
    differences: Differences,
    store: Store,
    order: Order,
    analysis: Analysis,
    lemmas: Lemmas,
    /// The next events to propagate through the clauses, and through the rest.
    heads: [usize; 2],
    /// Together they are level 1.
    assumptions: Vec<Literal>,
    /// A conflict at level 0.
    dead_end: Option<Conflict>,
    /// The assumptions that the last refutation needed.
    core: Vec<Literal>,
    conflicts: u64,
    next_restart: u64,
    next_clean_up: u64,
    work: usize,
}

impl Solver {
    /// `None` if the formula is too large.
    pub(crate) fn new(formula: &Formula, is_recorded: bool) -> Option<Self> {
        if formula.is_too_large {
            return None;
        }
        let mut trail = Trail::new(formula);
        let (given, order) = (Given::new(formula, &trail), Order::new(formula, &trail));
        let (differences, outcome) = Differences::new(formula, &mut trail);
        let sums = |view| given.propagate_sums(view, &mut trail).map(drop);
        let dead_end = outcome.and_then(|()| (0..formula.weights.len()).try_for_each(sums)).err().map(Conflict::Given);
        let mut this = Self {
            store: Store::new(trail.places.len),
            analysis: Analysis::new(formula.weights.len(), is_recorded),
            lemmas: Lemmas::new(is_recorded),
            trail,
            given,
            differences,
            order,
            heads: [0; 2],
            assumptions: Vec::new(),
            dead_end,
            core: Vec::new(),
            conflicts: 0,
            next_restart: RESTART,
            next_clean_up: RESTART,
            work: 0,
        };
        formula.clauses().filter(|clause| !Given::takes(clause)).for_each(|clause| this.insert(clause, 0, 0));
        Some(this)
    }

    /// Adds a clause that the caller has proven, for good.
    pub(crate) fn accept(&mut self, clause: &[Literal]) {
        let clause: Vec<_> = clause.iter().copied().filter(|&literal| literal != Literal::FALSE).collect();
        // No proof can cite the empty clause, so that counts as one of the formula.
        let lemma = if clause.is_empty() { 0 } else { self.lemmas.accept(&clause) };
        self.insert(&clause, 0, lemma);
    }

    /// Adds a lemma from another solver of the same formula, and gives its number here.
    pub(crate) fn import(&mut self, lemma: &Lemma) -> u32 {
        let number = self.lemmas.import();
        self.work += WORK[0] + WORK[1] * lemma.clause.len();
        self.insert(&lemma.clause, lemma.glue, number);
        number
    }

    fn insert(&mut self, clause: &[Literal], glue: u32, lemma: u32) {
        self.go_back(0);
        if self.dead_end.is_some() || clause.iter().any(|&literal| self.trail.is_true(literal)) {
            return;
        }
        let mut clause = clause.to_vec();
        clause.sort_unstable_by_key(|&literal| (self.trail.is_false(literal), literal));
        clause.dedup();
        let at = self.store.add(&clause, glue, lemma, &self.trail);
        match clause.iter().take(2).filter(|&&literal| !self.trail.is_false(literal)).count() {
            0 => self.dead_end = Some(Conflict::Stored(at)),
            1 => self.trail.set(clause[0], Reason::Long(at)),
            _ => {}
        }
    }

    /// From now on, the search reports each cycle whose weight is above −`nearness`.
    pub(crate) fn watch_cycles(&mut self, nearness: i32) {
        self.differences.nearness = nearness;
    }

    /// Replaces the assumptions.
    pub(crate) fn assume(&mut self, assumptions: Vec<Literal>) {
        self.go_back(0);
        self.assumptions = assumptions;
        self.order.clear_tallies();
    }

    fn go_back(&mut self, level: usize) {
        self.trail.go_back(level);
        self.order.go_back(level);
        self.differences.go_back(level);
        self.heads = self.heads.map(|head| head.min(self.trail.events.len()));
    }

    fn decide(&mut self, literal: Option<Literal>) {
        self.trail.begin_level();
        self.work += WORK[4] * self.differences.save();
        literal.into_iter().for_each(|literal| self.trail.set(literal, Reason::Decision));
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        let Self { trail, given, differences, store, heads, work, .. } = self;
        loop {
            let end = heads[0] + BATCH;
            while let Some(&Event { before: mut literal, bound, .. }) =
                trail.events.get(heads[0]).filter(|_| heads[0] < end)
            {
                let last = trail.events.len() - 1;
                let place_of = |ahead: usize| trail.places.of(trail.events[last.min(heads[0] + ahead)].bound);
                let coming = [place_of(AHEAD[0]), place_of(AHEAD[1])];
                given.prefetch(coming);
                store.prefetch(coming);
                let mut place = trail.places.of(literal);
                (heads[0], *work) = (heads[0] + 1, *work + WORK[0]);
                while literal < bound {
                    (literal, place) = (literal.stronger(1), place + 1);
                    *work += WORK[1] * given.propagate_clauses(literal, place, trail).map_err(Conflict::Given)?;
                    *work += WORK[2] * store.propagate(literal, place, trail).map_err(Conflict::Stored)?;
                }
            }
            let known = trail.events.len();
            while heads[1] < known && trail.events.len() == known {
                let bound = trail.events[heads[1]].bound;
                heads[1] += 1;
                if trail.bound(bound.view()) == bound {
                    *work += WORK[3] * given.propagate_sums(bound.view(), trail).map_err(Conflict::Given)?;
                    *work += WORK[4] * differences.note(bound, trail).map_err(Conflict::Given)?;
                }
            }
            differences.propagate(trail).map_err(Conflict::Given)?;
            if *heads == [trail.events.len(); 2] {
                return Ok(());
            }
        }
    }

    /// Goes back to level 0 and propagates there, which makes a lemma of each new bound.
    fn settle(&mut self) -> Result<(), Conflict> {
        self.go_back(0);
        self.dead_end = self.dead_end.or_else(|| self.propagate().err());
        for at in self.lemmas.units.len()..self.trail.events.len() {
            self.analysis.explain_root(at, &self.trail, &mut self.store, &mut self.order);
            let unit = self.derive();
            self.lemmas.units.push(unit);
        }
        self.dead_end.map_or(Ok(()), Err)
    }

    /// Makes a lemma of the last analysis.
    fn derive(&mut self) -> u32 {
        self.lemmas.derive(&self.analysis.clause, &mut self.analysis.steps, &self.trail, &self.store)
    }

    /// Makes level 1 from the assumptions.
    fn begin(&mut self) -> Result<(), Conflict> {
        self.settle()?;
        if self.conflicts >= self.next_clean_up {
            self.store.clean_up(&self.trail);
            self.next_clean_up = self.conflicts + (CLEAN_UP * (self.conflicts as f64).sqrt()) as u64;
        }
        self.decide(None);
        for &literal in &self.assumptions {
            if self.trail.is_false(literal) {
                return Err(Conflict::Denied(literal));
            } else if !self.trail.is_true(literal) {
                self.trail.set(literal, Reason::Decision);
            }
        }
        Ok(())
    }

    /// Searches for the rest of the turn, or carries on doing so.
    ///
    /// The record of a refutation ends with an empty clause, whose derivation starts from the assumptions.
    pub(crate) fn solve(&mut self, meter: &mut Meter<'_>) -> Answer {
        loop {
            meter.spend(std::mem::take(&mut self.work));
            let begun = if self.trail.level() == 0 { self.begin() } else { Ok(()) };
            if let Err(conflict) = begun.and_then(|()| self.propagate()) {
                self.differences.near_clash = None;
                let is_final = self.trail.level() <= 1;
                self.analysis.analyse(conflict, is_final, &self.trail, &mut self.store, &mut self.order);
                let lemma = self.derive();
                if is_final {
                    let denied = if let Conflict::Denied(literal) = conflict { Some(literal) } else { None };
                    self.core = self.analysis.decisions(&self.trail).chain(denied).collect();
                }
                self.go_back(if is_final { 0 } else { self.analysis.level });
                if is_final {
                    return Answer::Refuted;
                }
                self.conflicts += 1;
                self.order.age();
                let at = self.store.add(&self.analysis.clause, self.analysis.glue, lemma, &self.trail);
                self.trail.set(self.analysis.clause[0], Reason::Long(at));
            } else if let Some(cycle) = self.differences.near_clash.take() {
                return Answer::NearClash(cycle);
            } else if !meter.running() {
                return Answer::Paused;
            } else if self.conflicts >= self.next_restart {
                self.next_restart = self.conflicts + RESTART;
                self.go_back(usize::from(self.conflicts < self.next_clean_up));
            } else {
                let Some(literal) = self.order.next(&self.trail) else { return Answer::Satisfied };
                self.decide(Some(literal));
            }
        }
    }

    /// The assumptions that the last refutation needed, or some of them if one was false from the start.
    pub(crate) fn core(&self) -> &[Literal] {
        &self.core
    }

    /// Whenever it decides on `literal`, it will take that side.
    pub(crate) fn prefer(&mut self, literal: Literal) {
        if literal != Literal::TRUE && literal != Literal::FALSE {
            self.order.prefer(literal, &self.trail);
        }
    }

    /// The value of `literal` in the solution just found.
    pub(crate) fn is_true(&self, literal: Literal) -> bool {
        self.trail.is_true(literal)
    }

    /// Of the `candidates` that the assumptions leave open, the one that the conflicts under them have most needed both
    /// ways.
    pub(crate) fn most_contested<T>(&mut self, candidates: impl Iterator<Item = (Literal, T)>) -> Option<T> {
        self.go_back(1);
        let open = candidates.filter(|&(literal, _)| !self.trail.is_true(literal) && !self.trail.is_false(literal));
        open.max_by_key(|candidate| self.order.contest(candidate.0, &self.trail)).map(|best| best.1)
    }

    /// The lemmas that it has learned since the last call and still has. It will use no others of those.
    pub(crate) fn take_lemmas(&mut self) -> Vec<Lemma> {
        _ = self.settle();
        let units = self.lemmas.units.iter().zip(&self.trail.events);
        let stored = self.store.all().map(|at| (self.store.lemma(at), self.store.glue(at), self.store.literals(at)));
        let all = units.map(|(&number, event)| (number, 0, std::slice::from_ref(&event.bound))).chain(stored);
        let new = all.filter(|lemma| self.lemmas.is_new(lemma.0));
        let lemmas = new.map(|(number, glue, clause)| Lemma { number, glue, clause: clause.into() }).collect();
        self.lemmas.age();
        lemmas
    }

    /// The numbers of the lemmas that it may still use.
    pub(crate) fn kept(&self) -> impl Iterator<Item = u32> {
        self.lemmas.units.iter().copied().chain(self.store.all().map(|at| self.store.lemma(at)))
    }

    /// The derivations since the last call, in order.
    pub(crate) fn take_record(&mut self) -> Vec<Derivation> {
        self.lemmas.record.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
