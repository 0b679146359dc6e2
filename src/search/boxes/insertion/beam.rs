//! Insertion in two dimensions: a beam over frontiers, one column at a time from the right.
//!
//! A state scores by the room its bounds have left, less a penalty on its unused rows. A free
//! pass wants them evenly spread. A guided pass wants them near those of a good ordering, which
//! searches a far larger neighbourhood of that ordering than swaps can reach.

use std::collections::HashMap;

use rand::Rng;

use crate::base::meter::Meter;
use crate::place::frontier::{Choices, Frontier, Limits, bits};
use crate::place::network::Network;
use crate::problem::ordering::{Ordering, inverse};
use crate::problem::target::Target;
use crate::search::{Random, Searcher, Shared};

/// The frontiers of one thread's beam stay within this many bytes.
const MEMORY: usize = 128 << 20;
/// A pass that dies makes the next of its kind this much wider. Guided passes gain little past their limit.
const WIDENING: f64 = 1.2;
const MAX_GUIDED_WIDTH: f64 = 400.0;
/// Up to this n half the passes are free; beyond it free passes never win.
const FREE_UP_TO: usize = 50;
/// The weights of the two penalties against the room, each varied by a factor of two. Chosen at n = 38 to 120.
const UNEVENNESS: f32 = 1.5;
const STRAYING: f32 = 4.0;
/// Room counts by this power of the lower row's height, since conflicts lie near the top.
const HEIGHT_POWER: i32 = 4;
/// The most states kept with the same unused rows.
const ALIKE: usize = 2;

#[derive(Clone, Default)]
struct State {
    frontier: Frontier,
    /// The rows of the columns so far, from the right.
    rows: Vec<u8>,
}

struct Candidate {
    score: f32,
    parent: usize,
    row: usize,
}

pub(in crate::search) struct Beam {
    n: usize,
    rng: Random,
    limits: Limits,
    /// Of free and of guided passes.
    widths: [f64; 2],
    weights: Vec<f32>,
    penalty: f32,
    /// The row of each column in the guiding ordering. Empty in a free pass.
    guide: Vec<usize>,
    /// The guide's unused rows after the column being chosen, sorted.
    guide_unused: Vec<usize>,
    states: Vec<State>,
    spare: Vec<State>,
    /// How many of `states` have put their children among `candidates`.
    expanded: usize,
    candidates: Vec<Candidate>,
    choices: Choices,
    network: Network,
}

impl Beam {
    pub(in crate::search) fn new(n: usize, rng: Random) -> Self {
        // Scaled so that the room is a mean, in units of 1/n.
        let scale = ((HEIGHT_POWER + 1) * (HEIGHT_POWER + 2)) as f32 / (2 * n) as f32;
        let weight = |row: usize| if row <= n { ((row + 1) as f32 / n as f32).powi(HEIGHT_POWER) * scale } else { 0.0 };
        Self {
            n,
            rng,
            limits: Limits::new(n, Target::from_scaled(1.0)),
            widths: [8.0; 2],
            weights: (0..(n + 1).next_multiple_of(16)).map(weight).collect(),
            penalty: 0.0,
            guide: Vec::new(),
            guide_unused: Vec::new(),
            states: Vec::new(),
            spare: Vec::new(),
            expanded: 0,
            candidates: Vec::new(),
            choices: Choices::default(),
            network: Network::new(n),
        }
    }

    fn width(&mut self) -> &mut f64 {
        &mut self.widths[usize::from(!self.guide.is_empty())]
    }

    fn begin(&mut self, shared: &Shared<'_>) {
        let n = self.n;
        self.limits = Limits::new(n, Target::from_scaled(shared.scaled_incumbent() - 1e-5));
        self.guide.clear();
        let mut widest = (MEMORY / (16 * (n + 8) * (n + 8))) as f64;
        // Guided passes are narrower, so they take more turns.
        if n > FREE_UP_TO || self.rng.random_bool(self.widths[0] / (self.widths[0] + self.widths[1])) {
            let seed = if self.rng.random_bool(0.8) { shared.seeds.sample(&mut self.rng) } else { None };
            let ordering = seed.unwrap_or_else(|| Ordering::split(shared.incumbent.best().points()).0);
            self.guide = if self.rng.random() { ordering.ranks(1).to_vec() } else { inverse(ordering.ranks(1)) };
            widest = widest.min(MAX_GUIDED_WIDTH);
        }
        *self.width() = (*self.width() * WIDENING).min(widest);
        self.penalty =
            if self.guide.is_empty() { UNEVENNESS } else { STRAYING } * 2_f32.powf(self.rng.random_range(-1.0..1.0));
        // The new state ends up among the spares, so one of those makes room.
        self.spare.pop();
        self.states.push(State { frontier: self.limits.start(), rows: Vec::new() });
    }

    fn expand(&mut self, meter: &mut Meter<'_>) {
        let frontier = &self.states[self.expanded].frontier;
        if self.expanded == 0 && !self.guide.is_empty() {
            self.guide[..frontier.unused.count_ones().saturating_sub(1) as usize].clone_into(&mut self.guide_unused);
            self.guide_unused.sort_unstable();
        }
        frontier.choices(&self.limits, &mut self.choices);
        for row in bits(self.choices.rows) {
            let unused = frontier.unused & !(1 << row);
            let straying = || {
                bits(unused).zip(&self.guide_unused).map(|(rank, &guide)| rank.abs_diff(guide)).sum::<usize>() as f32
            };
            let cost = if self.guide.is_empty() { unevenness(unused, self.n) } else { straying() / self.n as f32 };
            let score = frontier.room(&self.choices, row, &self.weights) - self.penalty * cost;
            self.candidates.push(Candidate { score, parent: self.expanded, row });
        }
        meter.spend((6 + 3 * self.choices.rows.count_ones() as usize) * self.limits.pass_work());
        self.expanded += 1;
    }

    /// Replaces the states by their best children.
    fn select(&mut self, meter: &mut Meter<'_>) {
        self.candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        meter.spend(100 * self.candidates.len());
        let width = *self.width() as usize;
        let mut alike = HashMap::<u128, usize>::new();
        let mut kept: Vec<Candidate> = (self.candidates.drain(..))
            .filter(|candidate| {
                let count =
                    alike.entry(self.states[candidate.parent].frontier.unused & !(1 << candidate.row)).or_default();
                *count += 1;
                *count <= ALIKE
            })
            .take(width)
            .collect();
        kept.sort_by_key(|candidate| candidate.parent);
        let mut next = Vec::with_capacity(kept.len());
        for siblings in kept.chunk_by(|a, b| a.parent == b.parent) {
            let parent = &self.states[siblings[0].parent];
            parent.frontier.choices(&self.limits, &mut self.choices);
            for candidate in siblings {
                let mut child = self.spare.pop().unwrap_or_default();
                parent.frontier.insert(&self.choices, candidate.row, &mut child.frontier);
                child.rows.clone_from(&parent.rows);
                child.rows.push(candidate.row as u8);
                next.push(child);
            }
            meter.spend((6 + 3 * siblings.len()) * self.limits.pass_work());
        }
        self.spare.append(&mut std::mem::replace(&mut self.states, next));
        self.expanded = 0;
    }

    fn finish(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        for state in self.states.drain(..).take(ALIKE) {
            let rows: Vec<usize> = state.rows.iter().rev().map(|&row| row.into()).collect();
            self.network.load(&rows, 0);
            if let Some(scaled) = shared.offer_placed(&mut self.network, meter) {
                shared.seeds.add(scaled, Ordering::planar(rows));
            }
        }
        // A success is no reason to widen.
        *self.width() /= WIDENING;
    }
}

impl Searcher for Beam {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        while meter.running() {
            match self.states.first() {
                None => self.begin(shared),
                Some(state) if state.rows.len() == self.n => self.finish(shared, meter),
                Some(_) if self.expanded == self.states.len() => self.select(meter),
                Some(_) => self.expand(meter),
            }
        }
    }
}

/// The variance of the unused rows' distance from even spacing, weighted up as fewer are left.
fn unevenness(unused: u128, n: usize) -> f32 {
    let left = unused.count_ones().max(1) as f32;
    let deviations = bits(unused).enumerate().map(|(index, row)| row as f32 * left / n as f32 - index as f32);
    let (sum, squares) = deviations.fold((0.0, 0.0), |(sum, squares), value| (sum + value, squares + value * value));
    (squares / left - (sum / left).powi(2)) * n as f32 / left
}
