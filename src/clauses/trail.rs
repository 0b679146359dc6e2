//! The bounds of all numbers, and how each came about.

use super::formula::Formula;
use super::number::{Literal, Places};

pub(super) const NONE: u32 = u32::MAX;

/// Why a bound was tightened.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Decision,
    /// A clause of the formula with two or three literals. These are the negations of its others.
    Short([Literal; 2]),
    /// The stored clause at this place.
    Long(u32),
    /// A sum, whose other views had these bounds.
    Sum([Literal; 2]),
    /// This range of the trail's cycles, whose last literal is the negation of the bound.
    Cycle((u32, u32)),
}

/// One tightening.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub(super) bound: Literal,
    /// The view's bound before, and the event that set it.
    pub(super) before: Literal,
    previous: u32,
    pub(super) level: u32,
    pub(super) reason: Reason,
}

pub(super) struct Trail {
    pub(super) places: Places,
    /// For each view: its bound, and the event that set it.
    bounds: Vec<Literal>,
    latest: Vec<u32>,
    /// For each view: the weights of its bound, and of its strongest literal that is not false.
    pub(super) ranges: Vec<[i32; 2]>,
    /// By place.
    weights: Vec<i32>,
    pub(super) events: Vec<Event>,
    /// The literals of the cycles that events refer to.
    pub(super) cycles: Vec<Literal>,
    /// For each level from 1, the length of those two before it.
    levels: Vec<(usize, usize)>,
}

impl Trail {
    pub(super) fn new(formula: &Formula) -> Self {
        let places = Places::new(&formula.numbers);
        let bounds: Vec<_> = formula.numbers.iter().flat_map(|number| number.widest()).collect();
        let mut weights = vec![0; places.len];
        for (&widest, values) in bounds.iter().zip(&formula.weights) {
            weights[places.of(widest)..][..values.len()].copy_from_slice(values);
        }
        let range = |values: &Vec<i32>| [values.first(), values.last()].map(|weight| weight.copied().unwrap_or(0));
        let (latest, ranges) = (vec![NONE; bounds.len()], formula.weights.iter().map(range).collect());
        Self { places, bounds, latest, ranges, weights, events: Vec::new(), cycles: Vec::new(), levels: Vec::new() }
    }

    pub(super) fn bound(&self, view: usize) -> Literal {
        self.bounds[view]
    }

    pub(super) fn is_true(&self, literal: Literal) -> bool {
        literal <= self.bounds[literal.view()]
    }

    pub(super) fn is_false(&self, literal: Literal) -> bool {
        self.is_true(!literal)
    }

    pub(super) fn weight(&self, literal: Literal) -> i32 {
        self.weights[self.places.of(literal)]
    }

    /// The weights of a view, from its weakest literal to `literal`.
    pub(super) fn weights_up_to(&self, literal: Literal) -> &[i32] {
        &self.weights[self.places.of_view(literal.view())..=self.places.of(literal)]
    }

    pub(super) fn level(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn begin_level(&mut self) {
        self.levels.push((self.events.len(), self.cycles.len()));
    }

    pub(super) fn cycle(&self, (start, end): (u32, u32)) -> &[Literal] {
        &self.cycles[start as usize..end as usize]
    }

    /// The weakest literal of `view` that weighs more than `room`, which its bound does not and an open literal does.
    pub(super) fn weakest_above(&self, view: usize, room: i32) -> Literal {
        let mut literal = (!self.bounds[view ^ 1]).weaker();
        while self.weight(literal.weaker()) > room {
            literal = literal.weaker();
        }
        literal
    }

    /// Makes an open literal true.
    #[inline]
    pub(super) fn set(&mut self, bound: Literal, reason: Reason) {
        let view = bound.view();
        let previous = std::mem::replace(&mut self.latest[view], self.events.len() as u32);
        self.events.push(Event { bound, before: self.bounds[view], previous, level: self.levels.len() as u32, reason });
        self.move_bound(bound);
    }

    #[inline]
    fn move_bound(&mut self, bound: Literal) {
        let view = bound.view();
        self.bounds[view] = bound;
        self.ranges[view][0] = self.weight(bound);
        self.ranges[view ^ 1][1] = self.weight((!bound).weaker());
    }

    /// Undoes every level above `level`.
    pub(super) fn go_back(&mut self, level: usize) {
        let Some(&(kept, cycles)) = self.levels.get(level) else { return };
        for at in (kept..self.events.len()).rev() {
            let Event { before, previous, .. } = self.events[at];
            self.latest[before.view()] = previous;
            self.move_bound(before);
        }
        self.events.truncate(kept);
        self.cycles.truncate(cycles);
        self.levels.truncate(level);
    }

    /// The event that made `literal` true, or `None` if it always was.
    #[inline]
    pub(super) fn event_of(&self, literal: Literal) -> Option<usize> {
        let mut at = self.latest[literal.view()];
        while at != NONE && self.events[at as usize].before >= literal {
            at = self.events[at as usize].previous;
        }
        (at != NONE).then_some(at as usize)
    }
}
