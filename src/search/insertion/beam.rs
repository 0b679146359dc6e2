//! Insertion in two dimensions: a beam over frontiers, one column at a time from the right.

use std::collections::HashMap;

use rand::Rng;

use crate::meter::Meter;
use crate::ordering::Ordering;
use crate::place::frontier::{Choices, Frontier, Limits};
use crate::place::network::Network;
use crate::search::{Random, Searcher, Shared};
use crate::target::Target;

/// The frontiers of one thread's beam stay within this many bytes.
const MEMORY: usize = 128 << 20;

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
    width: f64,
    weights: Vec<f32>,
    evenness: f32,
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
        Self {
            n,
            rng,
            limits: Limits::new(n, Target::from_scaled(1.0)),
            width: 8.0,
            weights: Vec::new(),
            evenness: 0.0,
            states: Vec::new(),
            spare: Vec::new(),
            expanded: 0,
            candidates: Vec::new(),
            choices: Choices::default(),
            network: Network::new(n),
        }
    }

    fn begin(&mut self, shared: &Shared<'_>) {
        let n = self.n;
        let mut scaled = shared.scaled_incumbent() - 1e-5 - tune!("BELOW", 0.0) * self.rng.random::<f64>();
        if tune!("BT", 0) > 0.0 { scaled = tune!("BT", 0); }
        self.limits = Limits::new(n, Target::from_scaled(scaled));
        self.width = (self.width * tune!("WIDEN", 1.2)).min((MEMORY / (16 * (n + 8) * (n + 8))) as f64).min(tune!("MAXW", 1e9));
        let power = tune!("POW", 1) as f32;
        let weight = |row: usize| if row <= n { ((row + 1) as f32 / n as f32).powf(power) * (power + 1.0) * (power + 2.0) / 2.0 / n as f32 } else { 0.0 };
        self.weights = (0..(n + 1).next_multiple_of(16)).map(weight).collect();
        self.evenness = tune!("EVEN", 1.0) as f32 * 2_f32.powf(self.rng.random_range(-1.0..1.0) * tune!("EVAR", 1.0) as f32);
        self.states.push(State { frontier: self.limits.start(), rows: Vec::new() });
    }

    fn expand(&mut self, meter: &mut Meter<'_>) {
        let frontier = &self.states[self.expanded].frontier;
        frontier.choices(&self.limits, &mut self.choices);
        for row in bits(self.choices.rows) {
            let room = frontier.room(&self.choices, row, &self.weights);
            let score = room - self.evenness * unevenness(frontier.unused & !(1 << row), self.n) + tune!("NOISE", 0.0) as f32 * self.rng.random::<f32>();
            self.candidates.push(Candidate { score, parent: self.expanded, row });
        }
        meter.spend((3 + 2 * self.choices.rows.count_ones() as usize) * self.limits.pass_work());
        self.expanded += 1;
    }

    /// Replaces the states by their best children.
    fn select(&mut self, meter: &mut Meter<'_>) {
        self.candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        meter.spend(100 * self.candidates.len());
        let mut alike = HashMap::<u128, usize>::new();
        let mut kept: Vec<Candidate> = (self.candidates.drain(..))
            .filter(|candidate| {
                let count = alike.entry(self.states[candidate.parent].frontier.unused & !(1 << candidate.row)).or_default();
                *count += 1;
                *count <= tune!("ALIKE", 2) as usize
            })
            .take(self.width as usize)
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
            meter.spend((3 + 4 * siblings.len()) * self.limits.pass_work());
        }
        if next.is_empty() && tune!("EP", 0) > 0.0 { trace!("beam died at {} width {}", self.states[0].rows.len(), self.width as usize); }
        self.spare.append(&mut std::mem::replace(&mut self.states, next));
        self.expanded = 0;
    }

    fn finish(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        for state in self.states.drain(..) {
            let rows: Vec<usize> = state.rows.iter().rev().map(|&row| row.into()).collect();
            self.network.load(&rows, 0);
            if let Some(scaled) = self.network.optimum(f64::INFINITY, meter) {
                if tune!("EP", 0) > 0.0 { trace!("beam done {scaled:.4}"); }
                if scaled < shared.scaled_to_beat() {
                    trace!("beam {scaled:.4} width {} even {}", self.width as usize, self.evenness);
                    shared.incumbent.offer(self.network.points(scaled, meter), meter);
                }
                shared.seeds.add(scaled, Ordering::planar(rows));
            }
        }
        // A success is no reason to widen.
        self.width /= tune!("WIDEN", 1.2);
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

fn bits(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// The variance of the unused rows' distance from even spacing, in units of that spacing.
fn unevenness(unused: u128, n: usize) -> f32 {
    let left = unused.count_ones().max(1) as f32;
    let deviations = bits(unused).enumerate().map(|(index, row)| row as f32 * left / n as f32 - index as f32);
    let (sum, squares) = deviations.fold((0.0, 0.0), |(sum, squares), value| (sum + value, squares + value * value));
    (squares / left - (sum / left).powi(2)) * (n as f32 / left).powf(tune!("EPOW", 0) as f32)
}
