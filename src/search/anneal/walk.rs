//! Annealing of a two-dimensional ordering, with exact placement after every move.

use rand::Rng;

use crate::meter::Meter;
use crate::ordering::Ordering;
use crate::place::network::Network;
use crate::search::{Random, Searcher, Shared};

pub(in crate::search) struct Walk {
    n: usize,
    rng: Random,
    network: Network,
    /// The best scaled discrepancy of this episode, and its ordering.
    reached: f64,
    best: Vec<usize>,
    goal: f64,
    /// The columns whose target is still above the goal.
    lagging: Vec<usize>,
    /// Rounds left before this episode ends.
    patience: usize,
    full_patience: usize,
    elite: Vec<(f64, Vec<usize>)>,
    swaps: Vec<(usize, usize)>,
    began: f64,
    fresh: bool,
}

impl Walk {
    pub(in crate::search) fn new(n: usize, rng: Random) -> Self {
        Self { n, rng, network: Network::new(n), reached: f64::INFINITY, best: Vec::new(), goal: 0.0, lagging: Vec::new(), patience: 0, full_patience: 0, elite: Vec::new(), swaps: Vec::new(), began: 0.0, fresh: false }
    }

    fn begin(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        if !self.best.is_empty() {
            if tune!("EP", 0) > 0.0 { trace!("episode {} {:.4} -> {:.4}", self.fresh, self.began, self.reached); }
            let at = self.elite.partition_point(|entry| entry.0 < self.reached);
            self.elite.insert(at, (self.reached, std::mem::take(&mut self.best)));
            self.elite.truncate(tune!("WELITE", 16) as usize);
        }
        let known = self.elite.first().map_or(f64::INFINITY, |entry| entry.0);
        let seed = if self.rng.random_bool(tune!("FRESH", 0.8)) { shared.seeds.take_best() } else { None };
        self.fresh = seed.is_some();
        self.full_patience = tune!("PATIENCE", 300) as usize * if self.fresh { 1 } else { tune!("LONG", 5) as usize };
        let rows = match seed {
            Some(ordering) => ordering.ranks(1).to_vec(),
            None if shared.scaled_incumbent() < known - 1e-6 => Ordering::split(&shared.incumbent.best().points).0.ranks(1).to_vec(),
            None => {
                let at = (self.rng.random::<f64>().powi(2) * self.elite.len() as f64) as usize;
                self.elite.remove(at).1
            }
        };
        self.network.load(&rows, 0);
        self.reached = f64::INFINITY;
        self.settle(shared, meter);
        self.began = self.reached;
    }

    /// Places the ordering, and sets the next goal.
    fn settle(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        let Some(scaled) = self.network.optimum(f64::INFINITY, meter) else { return };
        if scaled < shared.scaled_to_beat() {
            trace!("walk {scaled:.4} from {:.4} {}", self.began, self.fresh);
            shared.incumbent.offer(self.network.points(scaled, meter), meter);
        }
        self.reached = scaled;
        self.best = self.network.counts().partners(0).to_vec();
        self.goal = scaled - tune!("STEP", 0.002) * self.rng.random::<f64>() - 1e-6;
        self.lagging = (0..=self.n).filter(|&column| !self.network.try_column_target(column, self.goal)).collect();
        self.patience = self.full_patience;
    }

    fn round(&mut self) {
        let n = self.n;
        let at = self.rng.random_range(0..self.lagging.len());
        let column = self.lagging[at];
        if self.network.try_column_target(column, self.goal) {
            self.lagging.swap_remove(at);
            return;
        }
        if self.network.column_target(column) > self.reached { self.network.try_column_target(column, self.reached); }
        let cycle = self.network.cycle().to_vec();
        if cycle.is_empty() { return; }
        for _ in 0..tune!("TRIES", 8) as usize {
            let (_, cut) = cycle[self.rng.random_range(0..cycle.len())];
            let axis = self.rng.random_range(0..2);
            let spread = if self.rng.random_bool(tune!("AIM", 0.5)) { 1 } else { tune!("SPREAD", 6) as i64 };
            let mut rank = (cut[axis] as i64 + self.rng.random_range(-spread..spread)).clamp(0, n as i64 - 1) as usize;
            if self.rng.random_bool(tune!("ANY", 0.2)) { rank = self.rng.random_range(0..n); }
            self.swaps.clear();
            let other = self.network.counts().partners(axis)[rank];
            self.shift(axis, rank);
            if self.rng.random_bool(tune!("BOTH", 0.3)) {
                self.shift(1 - axis, other);
            }
            if self.rng.random_bool(tune!("TWO", 0.0)) {
                let near = (rank as i64 + self.rng.random_range(-3..=3)).clamp(0, n as i64 - 1) as usize;
                self.shift(axis, near);
            }
            self.network.try_swaps(&self.swaps);
        }
        if self.rng.random_bool(tune!("KICK", 0.3)) && self.lagging.len() < tune!("LAG", 3) as usize {
            let (side, cut) = cycle[self.rng.random_range(0..cycle.len())];
            let loosened = crate::measure::critical::face(side, cut[0], n).unwrap_or(n);
            if !self.lagging.contains(&loosened) {
                let level = self.reached - tune!("HEAT", 0.02) * (1.0 - self.rng.random::<f64>()).ln();
                self.network.try_column_target(loosened, level);
                self.lagging.push(loosened);
            }
        }
    }

    /// Queues the swaps that carry the point of `rank` a few places either way.
    fn shift(&mut self, axis: usize, mut rank: usize) {
        let up = self.rng.random::<bool>();
        for _ in 0..8 {
            if rank == if up { self.n - 1 } else { 0 } {
                return;
            }
            self.swaps.push((axis, rank + usize::from(up)));
            rank = if up { rank + 1 } else { rank - 1 };
            if !self.rng.random_bool(tune!("FAR", 0.3)) {
                return;
            }
        }
    }
}

impl Searcher for Walk {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        while meter.running() {
            if self.patience == 0 {
                self.begin(shared, meter);
            } else if self.lagging.is_empty() {
                self.settle(shared, meter);
            } else {
                self.patience -= 1;
                self.round();
            }
            meter.spend(self.network.take_work() + 300);
        }
    }
}
