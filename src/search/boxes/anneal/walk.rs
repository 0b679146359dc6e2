//! Annealing of a two-dimensional ordering, with exact placement after every move.
//!
//! Each column has its own target. Most are at a goal just below the best value of the
//! episode, and a few lag behind because a cycle holds them up. Swaps are aimed at that
//! cycle and kept if the ordering still places. The temperature lets a column on it rise for a while.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::base::meter::Meter;
use crate::measure::boxes::critical::face;
use crate::place::network::Network;
use crate::problem::ordering::Ordering;
use crate::search::{Random, Searcher, Shared};

// Halving or doubling any one of these moves the mean result for n = 90 to 420 by under 0.2%.

/// The goal lies up to this far below the scaled discrepancy reached.
const GOAL_STEP: f64 = 0.002;
/// The mean rise of a column that is heated, as a scaled discrepancy.
const TEMPERATURE: f64 = 0.01;
/// The chance in a round that a column is heated.
const HEATING_CHANCE: f64 = 0.4;
/// None is heated if this many lag already.
const MOST_LAGGING: usize = 3;
/// Moves tried in each round.
const MOVES: usize = 12;
/// A move that is not repaired within this many scans nearly always fails, so it is dropped.
const MAX_SCANS: u64 = 40;
/// Rounds without a better set that end an episode: from a seed, and from an earlier episode's result.
const PATIENCE: [usize; 2] = [100, 500];
/// The share of episodes that start from a seed, and the number of results kept for the others.
const SEEDED: f64 = 0.8;
const ELITE: usize = 16;

pub(in crate::search) struct Walk {
    n: usize,
    rng: Random,
    network: Network,
    /// The best scaled discrepancy of this episode, and its ordering.
    reached: f64,
    best: Vec<usize>,
    goal: f64,
    /// The columns whose target is above the goal.
    lagging: Vec<usize>,
    patience: usize,
    rounds_left: usize,
    /// The results of earlier episodes, best first.
    elite: Vec<(f64, Vec<usize>)>,
    swaps: Vec<(usize, usize)>,
}

impl Walk {
    pub(in crate::search) fn new(n: usize, rng: Random) -> Self {
        Self {
            n,
            rng,
            network: Network::new(n),
            reached: f64::INFINITY,
            best: Vec::new(),
            goal: 0.0,
            lagging: Vec::new(),
            patience: 0,
            rounds_left: 0,
            elite: Vec::new(),
            swaps: Vec::new(),
        }
    }

    fn begin(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        if !self.best.is_empty() {
            let at = self.elite.partition_point(|entry| entry.0 < self.reached);
            self.elite.insert(at, (self.reached, std::mem::take(&mut self.best)));
            self.elite.truncate(ELITE);
        }
        let seed = if self.rng.random_bool(SEEDED) { shared.seeds.take_best() } else { None };
        self.patience = PATIENCE[usize::from(seed.is_none())];
        let rows = match seed {
            Some(ordering) => ordering.ranks(1).to_vec(),
            None if self.elite.first().is_none_or(|entry| shared.scaled_incumbent() < entry.0 - 1e-6) => {
                Ordering::split(shared.incumbent.best().points()).0.ranks(1).to_vec()
            }
            None => self.elite.remove((self.rng.random::<f64>().powi(2) * self.elite.len() as f64) as usize).1,
        };
        self.network.load(&rows, 0);
        self.settle(shared, meter);
    }

    /// Places the ordering, and sets the next goal.
    fn settle(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        self.rounds_left = 0;
        let Some(scaled) = shared.offer_placed(&mut self.network, meter) else { return };
        (self.reached, self.best) = (scaled, self.network.counts().partners(0).to_vec());
        self.goal = scaled - GOAL_STEP * self.rng.random::<f64>() - 1e-6;
        let lags = |&column: &usize| meter.stop().is_raised() || !self.network.try_column_target(column, self.goal);
        self.lagging = (0..=self.n).filter(lags).collect();
        self.rounds_left = self.patience;
    }

    fn round(&mut self) {
        let at = self.rng.random_range(0..self.lagging.len());
        let column = self.lagging[at];
        if self.network.try_column_target(column, self.goal) {
            self.lagging.swap_remove(at);
            return;
        }
        let cycle = self.network.cycle().to_vec();
        if self.network.column_target(column) > self.reached {
            self.network.try_column_target(column, self.reached);
        }
        for _ in 0..MOVES {
            let Some(&(_, cut)) = cycle.choose(&mut self.rng) else { return };
            self.draw_move(cut);
            self.network.try_swaps(&self.swaps, MAX_SCANS);
        }
        if self.rng.random_bool(HEATING_CHANCE)
            && self.lagging.len() < MOST_LAGGING
            && let Some(&(side, cut)) = cycle.choose(&mut self.rng)
        {
            let heated = face(side, cut[0], self.n).unwrap_or(self.n);
            if !self.lagging.contains(&heated) {
                self.network
                    .try_column_target(heated, self.reached - TEMPERATURE * (1.0 - self.rng.random::<f64>()).ln());
                self.lagging.push(heated);
            }
        }
    }

    /// Moves a point at or near a face of the box at `cut`, or now and then anywhere, and perhaps a neighbour too.
    fn draw_move(&mut self, cut: [usize; 2]) {
        let axis = self.rng.random_range(0..2);
        let reach = *[1, 1, 6, 6, self.n].choose(&mut self.rng).expect("there are five");
        let rank = self.rank_near(cut[axis], reach);
        self.swaps.clear();
        self.shift(axis, rank);
        if self.rng.random_bool(0.5) {
            self.shift(1 - axis, self.network.counts().partners(axis)[rank]);
        }
        if self.rng.random_bool(0.3) {
            let neighbour = self.rank_near(rank, 3);
            self.shift(axis, neighbour);
        }
    }

    fn rank_near(&mut self, cut: usize, reach: usize) -> usize {
        self.rng.random_range(cut.saturating_sub(reach)..(cut + reach).min(self.n))
    }

    /// Queues the swaps that carry the point of `rank` a few places either way.
    fn shift(&mut self, axis: usize, rank: usize) {
        let places = 1 + (0..7).take_while(|_| self.rng.random_bool(0.3)).count();
        if self.rng.random() {
            self.swaps.extend((rank + 1..self.n).take(places).map(|cut| (axis, cut)));
        } else {
            self.swaps.extend((1..=rank).rev().take(places).map(|cut| (axis, cut)));
        }
    }
}

impl Searcher for Walk {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        while meter.running() {
            if self.rounds_left == 0 {
                self.begin(shared, meter);
            } else if self.lagging.is_empty() {
                self.settle(shared, meter);
            } else {
                self.rounds_left -= 1;
                self.round();
            }
            meter.spend(self.network.take_work() + 1000);
        }
    }
}
