//! Learned clauses and the formula's long ones, each watched at two literals.

use super::number::Literal;
use super::trail::{Reason, Trail};
use crate::base::simd::prefetch;

/// The words before a clause's literals.
const HEAD: usize = 4;
const LENGTH: usize = 0;
/// The number of levels that it joined when it was last of use. Few levels mark a clause that will be of use again.
const GLUE: usize = 1;
/// How many more clean-ups it survives unused.
const LIVES: usize = 2;
const LEMMA: usize = 3;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Literal,
    at: u32,
}

pub(super) struct Store {
    words: Vec<Literal>,
    /// By the place of a literal: the clauses that watch its negation.
    watches: Vec<Vec<Watch>>,
}

impl Store {
    pub(super) fn new(places: usize) -> Self {
        Self { words: Vec::new(), watches: vec![Vec::new(); places] }
    }

    fn field(&self, at: u32, field: usize) -> u32 {
        self.words[at as usize + field].0
    }

    pub(super) fn literals(&self, at: u32) -> &[Literal] {
        &self.words[at as usize + HEAD..][..self.field(at, LENGTH) as usize]
    }

    pub(super) fn glue(&self, at: u32) -> u32 {
        self.field(at, GLUE)
    }

    /// The clause's number as a lemma, or 0 if the formula gave it.
    pub(super) fn lemma(&self, at: u32) -> u32 {
        self.field(at, LEMMA)
    }

    /// Watches the first two literals, if there are two.
    pub(super) fn add(&mut self, clause: &[Literal], glue: u32, lemma: u32, trail: &Trail) -> u32 {
        let at = self.words.len() as u32;
        self.words.extend([clause.len() as u32, glue, 1, lemma].map(Literal));
        self.words.extend(clause);
        self.watch(at, trail);
        at
    }

    fn watch(&mut self, at: u32, trail: &Trail) {
        if let [a, b, ..] = *self.literals(at) {
            self.watches[trail.places.of(!a)].push(Watch { blocker: b, at });
            self.watches[trail.places.of(!b)].push(Watch { blocker: a, at });
        }
    }

    /// Notes that a clause took part in a conflict, where it joined `glue` levels.
    pub(super) fn credit(&mut self, at: u32, glue: u32) {
        let glue = glue.min(self.glue(at));
        self.words[at as usize + GLUE].0 = glue;
        self.words[at as usize + LIVES].0 = match glue {
            ..=2 => 30,
            3..=6 => 2,
            _ => 1,
        };
    }

    /// Starts to load where the watches of the `later` place are, and those of the `sooner` one.
    #[inline]
    pub(super) fn prefetch(&self, [sooner, later]: [usize; 2]) {
        prefetch(&self.watches, later);
        prefetch(&self.watches[sooner], 0);
    }

    /// Draws what follows now that `literal`, at `place`, is true. Gives how many watches it looked at, or a false
    /// clause.
    #[inline]
    pub(super) fn propagate(&mut self, literal: Literal, place: usize, trail: &mut Trail) -> Result<usize, u32> {
        if self.watches[place].is_empty() {
            return Ok(0);
        }
        let (mut watches, mut kept, mut next) = (std::mem::take(&mut self.watches[place]), 0, 0);
        let mut outcome = Ok(watches.len());
        watches.iter().for_each(|watch| prefetch(&self.words, watch.at as usize + HEAD / 2));
        while let Some(&watch) = watches.get(next) {
            (watches[kept], kept, next) = (watch, kept + 1, next + 1);
            if trail.is_true(watch.blocker) {
                continue;
            }
            let length = self.field(watch.at, LENGTH) as usize;
            let clause = &mut self.words[watch.at as usize + HEAD..][..length];
            let other = Literal(clause[0].0 ^ clause[1].0 ^ (!literal).0);
            if trail.is_true(other) {
                watches[kept - 1].blocker = other;
                continue;
            }
            match (2..length).find(|&index| !trail.is_false(clause[index])) {
                Some(index) if trail.is_true(clause[index]) => watches[kept - 1].blocker = clause[index],
                Some(index) => {
                    (clause[0], clause[1], clause[index]) = (other, clause[index], !literal);
                    self.watches[trail.places.of(!clause[1])].push(Watch { blocker: other, at: watch.at });
                    kept -= 1;
                }
                None if trail.is_false(other) => {
                    outcome = Err(watch.at);
                    break;
                }
                None => trail.set(other, Reason::Long(watch.at)),
            }
        }
        watches.drain(kept..next);
        self.watches[place] = watches;
        outcome
    }

    pub(super) fn all(&self) -> impl Iterator<Item = u32> {
        let within = |at: usize| (at < self.words.len()).then_some(at as u32);
        std::iter::successors(within(0), move |&at| within(at as usize + HEAD + self.field(at, LENGTH) as usize))
    }

    /// Forgets most of the clauses that have not been of use lately. The trail must be at level 0, and propagated.
    pub(super) fn clean_up(&mut self, trail: &Trail) {
        let mut idle: Vec<u32> = self.all().filter(|&at| self.glue(at) > 0 && self.field(at, LIVES) == 0).collect();
        idle.sort_by_key(|&at| (self.glue(at), self.field(at, LENGTH)));
        let mut doomed = idle.split_off(idle.len() / 4);
        doomed.sort_unstable();
        let mut words = Vec::with_capacity(self.words.len());
        for at in self.all().filter(|at| doomed.binary_search(at).is_err()) {
            if !self.literals(at).iter().any(|&literal| trail.is_true(literal)) {
                let start = words.len();
                words.extend_from_slice(&self.words[at as usize..][..HEAD + self.literals(at).len()]);
                words[start + LIVES].0 = self.field(at, LIVES).saturating_sub(1);
            }
        }
        self.words = words;
        self.watches.iter_mut().for_each(Vec::clear);
        self.all().collect::<Vec<_>>().into_iter().for_each(|at| self.watch(at, trail));
    }
}
