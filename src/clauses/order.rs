//! Which literal to decide next: the one most active in recent conflicts, on the side that keeps more of its range.

use super::formula::Formula;
use super::number::Literal;
use super::trail::{NONE, Trail};

/// Each conflict counts this many times as much as the one before.
const GROWTH: f64 = 1.02;
/// The share of a bump that a minor number gets.
const MINOR: f64 = 0.1;

pub(super) struct Order {
    /// By the place of a lower bound: its activity, where it is in the heap, and the side of it to try.
    activities: Vec<f64>,
    positions: Vec<u32>,
    sides: Vec<Literal>,
    /// Likewise: how many conflicts have needed each of its sides, since the tallies were cleared.
    tallies: Vec<[u32; 2]>,
    /// Places, with the most active on top.
    heap: Vec<u32>,
    /// The places that were taken off the heap, each with a level at which its literal was not open.
    taken: Vec<(u32, u32)>,
    /// For each number.
    is_minor: Vec<bool>,
    bump: f64,
}

impl Order {
    pub(super) fn new(formula: &Formula, trail: &Trail) -> Self {
        let len = trail.places.len;
        let mut this = Self {
            activities: vec![0.0; len],
            positions: vec![NONE; len],
            sides: vec![Literal::TRUE; len],
            tallies: vec![[0; 2]; len],
            heap: Vec::new(),
            taken: Vec::new(),
            is_minor: formula.is_minor.clone(),
            bump: 1.0,
        };
        for (number, &is_minor) in formula.numbers.iter().zip(&formula.is_minor).rev() {
            for step in 1..=number.span() {
                let (literal, is_high) = (number.first.stronger(step), 2 * step > number.span());
                let place = trail.places.of(literal);
                this.sides[place] = if is_high { !literal } else { literal };
                this.activities[place] = if is_minor { 0.0 } else { place as f64 * 1e-12 };
                this.insert(place as u32);
            }
        }
        this
    }

    /// High if many conflicts have needed `literal`, and many its negation.
    pub(super) fn contest(&self, literal: Literal, trail: &Trail) -> u64 {
        self.tallies[trail.places.of(literal.lower_bound())].map(u64::from).iter().product()
    }

    pub(super) fn prefer(&mut self, literal: Literal, trail: &Trail) {
        self.sides[trail.places.of(literal.lower_bound())] = literal;
    }

    pub(super) fn clear_tallies(&mut self) {
        self.tallies.fill([0; 2]);
    }

    pub(super) fn bump(&mut self, literal: Literal, trail: &Trail) {
        let place = trail.places.of(literal.lower_bound());
        self.activities[place] += if self.is_minor[literal.view() / 2] { MINOR * self.bump } else { self.bump };
        let tally = &mut self.tallies[place][usize::from(literal.is_lower_bound())];
        *tally = tally.saturating_add(1);
        if self.positions[place] != NONE {
            self.rise(self.positions[place] as usize, place as u32);
        }
    }

    /// Makes every bump so far count for less.
    pub(super) fn age(&mut self) {
        self.bump *= GROWTH;
        if self.bump > 1e150 {
            self.activities.iter_mut().for_each(|activity| *activity *= 1e-150);
            self.bump *= 1e-150;
        }
    }

    /// `None` if no literal is open.
    pub(super) fn next(&mut self, trail: &Trail) -> Option<Literal> {
        loop {
            let place = *self.heap.first()?;
            let literal = self.sides[place as usize];
            if !trail.is_true(literal) && !trail.is_false(literal) {
                return Some(literal);
            }
            self.pop();
            self.taken.push((place, trail.level() as u32));
        }
    }

    /// To be called when the levels above `level` are undone.
    pub(super) fn go_back(&mut self, level: usize) {
        while let Some((place, _)) = self.taken.pop_if(|&mut (_, taken_at)| taken_at as usize > level) {
            self.insert(place);
        }
    }

    fn insert(&mut self, place: u32) {
        self.heap.push(place);
        self.rise(self.heap.len() - 1, place);
    }

    fn put(&mut self, position: usize, place: u32) {
        (self.heap[position], self.positions[place as usize]) = (place, position as u32);
    }

    fn rise(&mut self, mut position: usize, place: u32) {
        let activity = self.activities[place as usize];
        while position > 0 && self.activities[self.heap[(position - 1) / 2] as usize] < activity {
            self.put(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.put(position, place);
    }

    fn pop(&mut self) {
        let (top, last) = (self.heap[0], self.heap[self.heap.len() - 1]);
        self.heap.pop();
        self.positions[top as usize] = NONE;
        let mut position = 0;
        while 2 * position + 1 < self.heap.len() {
            let [left, right] = [2 * position + 1, (2 * position + 2).min(self.heap.len() - 1)];
            let activity = |position: usize| self.activities[self.heap[position] as usize];
            let child = if activity(right) > activity(left) { right } else { left };
            self.put(position, self.heap[child]);
            position = child;
        }
        if !self.heap.is_empty() {
            self.rise(position, last);
        }
    }
}
