//! Numbers the clauses that a solver learns, and records their derivations if asked to.

use super::number::Literal;
use super::record::Derivation;
use super::step::Step;
use super::store::Store;
use super::trail::Trail;

/// A clause that follows from the formula alone, whatever was assumed while it was learned.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lemma {
    /// Its number in the solver that it comes from.
    pub(crate) number: u32,
    /// Lower is better, and 0 is never forgotten.
    pub(crate) glue: u32,
    pub(crate) clause: Box<[Literal]>,
}

#[derive(Default)]
pub(super) struct Lemmas {
    /// The number of the last one. They count from 1.
    count: u32,
    /// The numbers of those that were learned here since the last call of [`Self::age`], rising.
    new: Vec<u32>,
    /// The number of the unit clause for each event of level 0.
    pub(super) units: Vec<u32>,
    pub(super) record: Option<Vec<Derivation>>,
}

impl Lemmas {
    pub(super) fn new(is_recorded: bool) -> Self {
        Self { record: is_recorded.then(Vec::new), ..Self::default() }
    }

    /// Gives a number to a clause that needs no derivation here.
    pub(super) fn import(&mut self) -> u32 {
        self.count += 1;
        self.count
    }

    pub(super) fn is_new(&self, lemma: u32) -> bool {
        self.new.binary_search(&lemma).is_ok()
    }

    pub(super) fn age(&mut self) {
        self.new.clear();
    }

    /// Gives a number to a clause that is true by a reason outside the solver.
    pub(super) fn accept(&mut self, clause: &[Literal]) -> u32 {
        let mut derivation = Derivation::new(self.import(), clause);
        derivation.give(clause.iter().copied());
        self.new.push(self.count);
        if let Some(record) = &mut self.record {
            record.push(derivation);
        }
        self.count
    }

    /// Likewise to one that follows by `steps`.
    pub(super) fn derive(
        &mut self,
        clause: &[Literal],
        steps: &mut [(usize, Step)],
        trail: &Trail,
        store: &Store,
    ) -> u32 {
        let lemma = self.import();
        self.new.push(lemma);
        let Some(record) = &mut self.record else { return lemma };
        let mut derivation = Derivation::new(lemma, clause);
        steps.sort_unstable_by_key(|&(event, _)| event);
        for &(_, step) in &*steps {
            match step {
                Step::Given(premises) => derivation.give(premises.into_iter().map(|premise| !premise)),
                Step::Cycle(cycle) => derivation.give(trail.cycle(cycle).iter().map(|&premise| !premise)),
                Step::Stored(at) if store.lemma(at) == 0 => derivation.give(store.literals(at).iter().copied()),
                Step::Stored(at) => derivation.cite(store.lemma(at)),
                Step::Root(event) => derivation.cite(self.units[event]),
            }
        }
        record.push(derivation);
        lemma
    }
}
