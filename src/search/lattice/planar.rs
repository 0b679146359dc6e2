//! The orderings of all plane lattices.
//!
//! Read from left to right, the heights of a lattice's points in a strip are the visits
//! of a rotation {shift + i·step} to an interval [0, height). Height 1 gives the Kronecker
//! lattices, and any other height a lattice that is not evenly spaced on either axis.

use rand::Rng;

use crate::meter::Meter;
use crate::ordering::Ordering;
use crate::place::network::Network;
use crate::search::{Random, Searcher, Shared};

#[derive(Clone, Copy, Debug)]
struct Lattice {
    step: f64,
    shift: f64,
    height: f64,
}

pub(in crate::search) struct Planar {
    n: usize,
    rng: Random,
    network: Network,
    /// The scaled target that a lattice must place at. It adapts so that few do.
    threshold: f64,
    /// The best lattices, best first, whose neighbours are tried too.
    elite: Vec<(f64, Lattice)>,
    keys: Vec<u64>,
}

impl Planar {
    pub(in crate::search) fn new(n: usize, rng: Random) -> Self {
        Self { n, rng, network: Network::new(n), threshold: f64::INFINITY, elite: Vec::new(), keys: Vec::new() }
    }

    fn draw(&mut self) -> (Lattice, bool) {
        let n = self.n as f64;
        let rng = &mut self.rng;
        if !self.elite.is_empty() && rng.random_bool(tune!("NEAR", 0.3)) {
            let mut lattice = self.elite[rng.random_range(0..self.elite.len())].1;
            let mut jitter = |scale: f64| rng.random_range(-1.0..1.0) * scale * 10_f64.powf(rng.random_range(-1.5..1.0));
            // Turning about the middle point changes the ends alike.
            let turn = jitter(1.0 / (n * n));
            lattice.shift = (lattice.shift - turn * n / 2.0 + jitter(1.0 / n) + jitter(1.0 / n).signum() * 0.0 + lattice.step * jitter(2.0).round()).rem_euclid(1.0);
            lattice.step = (lattice.step + turn).rem_euclid(1.0);
            lattice.height = (lattice.height + jitter(1.0 / n)).clamp(0.5, 1.0);
            return (lattice, true);
        }
        // Small partial quotients keep every box of the lattice close to its share of points.
        let ones = rng.random_range(tune!("ONES0", 0.0)..tune!("ONES1", 1.0));
        let mut step = rng.random::<f64>();
        for _ in 0..2 * self.n.ilog2() + 2 {
            let quotient = if rng.random_bool(ones) { 1.0 } else if rng.random_bool(tune!("THREE", 0.15)) { 3.0 } else { 2.0 };
            step = 1.0 / (quotient + step);
        }
        let height = if rng.random_bool(tune!("KRON", 0.5)) { 1.0 } else { rng.random_range(0.5..1.0) };
        (Lattice { step: if rng.random() { step } else { 1.0 - step }, shift: rng.random(), height }, false)
    }

    /// The row of each column's point.
    fn rows(&mut self, lattice: Lattice) -> Vec<usize> {
        let turns = |fraction: f64| (fraction * 2_f64.powi(48)) as u64;
        let visits = (0..).map(|i: u64| turns(lattice.shift).wrapping_add(i.wrapping_mul(turns(lattice.step))) % (1 << 48));
        // The limit guards against a step so close to 0 that the rotation stays outside for ever.
        let inside = visits.enumerate().filter(|&(i, visit)| visit <= turns(lattice.height) || i > 4 * self.n);
        self.keys.clear();
        self.keys.extend(inside.zip(0..self.n as u64).map(|((_, visit), column)| visit << 16 | column));
        self.keys.sort_unstable();
        let mut rows = vec![0; self.n];
        for (row, key) in self.keys.iter().enumerate() {
            rows[(key & 0xffff) as usize] = row;
        }
        rows
    }

    /// Tests ever larger corners, since most lattices fail in a small one.
    fn passes(&mut self, rows: &[usize], scaled_target: f64) -> bool {
        let n = self.n;
        let sizes = [n / 8, n / 4, n / 2].into_iter().filter(|size| size * size >= 8 * n).chain([n]);
        sizes.into_iter().all(|size| {
            self.network.load(rows, n - size);
            self.network.places_at(scaled_target)
        })
    }
}

impl Searcher for Planar {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        self.threshold = self.threshold.min(shared.scaled_incumbent() + 1.0);
        while meter.running() {
            let (lattice, near) = self.draw();
            let ordering = Ordering::planar(self.rows(lattice));
            let passes = self.passes(ordering.ranks(1), self.threshold);
            meter.spend(self.network.take_work() + 300 + 20 * self.n);
            let pace = tune!("PACE", 0.01);
            if !passes || !shared.seeds.is_new(&ordering) {
                self.threshold = (self.threshold + pace * tune!("PASS", 0.003)).min(shared.scaled_incumbent() + 1.0);
                continue;
            }
            let Some(scaled) = self.network.optimum(f64::INFINITY, meter) else { continue };
            self.threshold = (self.threshold - pace).min(f64::midpoint(self.threshold, scaled) + 2.0 * pace);
            if scaled < shared.scaled_to_beat() {
                trace!("lattice {scaled:.4} {lattice:?} {near}");
                shared.incumbent.offer(self.network.points(scaled, meter), meter);
            }
            shared.seeds.add(scaled, ordering);
            // One place for each neighbourhood keeps the elite varied.
            let close = |other: &Lattice| (other.step - lattice.step).abs() * (self.n as f64).powi(2) < 3.0 && (other.height - lattice.height).abs() < 0.02;
            if self.elite.iter().all(|(value, other)| *value > scaled || !close(other)) {
                self.elite.retain(|(_, other)| !close(other));
                self.elite.insert(self.elite.partition_point(|entry| entry.0 < scaled), (scaled, lattice));
                self.elite.truncate(tune!("ELITE", 16) as usize);
            }
        }
    }
}
