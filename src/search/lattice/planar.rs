//! The orderings of all plane lattices.
//!
//! Read from left to right, the heights of a lattice's points in a strip are the visits
//! of a rotation {shift + i·step} to an interval [0, height). Height 1 gives the Kronecker
//! lattices, and any other height a lattice that is not evenly spaced on either axis.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::base::meter::Meter;
use crate::place::coordinates::even_lines;
use crate::place::network::Network;
use crate::problem::ordering::Ordering;
use crate::search::{Random, Searcher, Shared};

/// The share of draws that are near an elite lattice, and the size of the elite. Both help from n = 150 up.
const NEAR_ELITE: f64 = 0.3;
const ELITE: usize = 64;
/// The share of the other draws whose step is all but the golden ratio. Nearly every winner's is.
const GOLDEN: f64 = 0.8;
/// The share of them that are Kronecker lattices.
const KRONECKER: f64 = 0.2;
/// The threshold falls by this with each lattice that passes, and rises so that this share does.
const THRESHOLD_STEP: f64 = 0.01;
const PASS_RATE: f64 = 0.003;
/// Past this size the first placement takes long, so this many lattices are first offered with even coordinates.
const QUICKLY_PLACED: usize = 1024;
const UNPLACED: usize = 16;
/// Bits of a height in fixed point. The rest of a word holds a column.
const HEIGHT_BITS: u32 = 48;

#[derive(Clone, Copy, Debug)]
struct Rotation {
    step: f64,
    shift: f64,
    height: f64,
}

pub(in crate::search) struct Planar {
    n: usize,
    rng: Random,
    network: Network,
    /// The scaled target that a lattice must place at to be looked at further.
    threshold: f64,
    /// The best lattices, best first.
    elite: Vec<(f64, Rotation)>,
    keys: Vec<u64>,
    /// The lattices that are still to be offered without a placement.
    unplaced: usize,
}

impl Planar {
    pub(in crate::search) fn new(n: usize, rng: Random) -> Self {
        let unplaced = if n > QUICKLY_PLACED { UNPLACED } else { 0 };
        Self {
            n,
            rng,
            network: Network::new(n),
            threshold: f64::INFINITY,
            elite: Vec::new(),
            keys: Vec::new(),
            unplaced,
        }
    }

    fn draw(&mut self) -> Rotation {
        let (n, rng) = (self.n as f64, &mut self.rng);
        if rng.random_bool(NEAR_ELITE)
            && let Some(&(_, near)) = self.elite.choose(rng)
        {
            let mut jitter =
                |scale: f64| rng.random_range(-1.0..1.0) * scale * 10_f64.powf(rng.random_range(-1.5..1.0));
            // The step turns about the middle point, and the window slides a few points along the orbit.
            let (turn, slide) = (jitter(1.0 / (n * n)), jitter(2.0).round());
            return Rotation {
                step: (near.step + turn).rem_euclid(1.0),
                shift: (near.shift - turn * n / 2.0 + slide * near.step + jitter(1.0 / n)).rem_euclid(1.0),
                height: (near.height + jitter(1.0 / n)).clamp(0.5, 1.0),
            };
        }
        // Small partial quotients keep every box of the lattice close to its share of points.
        let ones = if rng.random_bool(GOLDEN) { 1.0 } else { rng.random_range(0.5..1.0) };
        let tail = rng.random::<f64>();
        let step = (0..2 * self.n.ilog2() + 2)
            .fold(tail, |rest, _| 1.0 / (rest + if rng.random_bool(ones) { 1.0 } else { 2.0 }));
        let step = step + rng.random_range(-0.3..0.3) * rng.random::<f64>() / (n * n);
        Rotation {
            step: (if rng.random() { step } else { -step }).rem_euclid(1.0),
            shift: rng.random(),
            height: if rng.random_bool(KRONECKER) { 1.0 } else { rng.random_range(0.5..1.0) },
        }
    }

    fn ordering(&mut self, rotation: Rotation) -> Ordering {
        let [step, shift, height] = [rotation.step, rotation.shift, rotation.height]
            .map(|turns| (turns * (1_u64 << HEIGHT_BITS) as f64) as u64);
        let visits = (0..).map(|i: u64| shift.wrapping_add(i.wrapping_mul(step)) % (1 << HEIGHT_BITS));
        // The limit guards against a step so close to 0 that the rotation stays outside for ever.
        let inside = visits.enumerate().filter(|&(i, visit)| visit <= height || i > 4 * self.n);
        self.keys.clear();
        self.keys.extend(inside.zip(0..self.n as u64).map(|((_, visit), column)| visit << (64 - HEIGHT_BITS) | column));
        self.keys.sort_unstable();
        let mut rows = vec![0; self.n];
        for (row, &key) in self.keys.iter().enumerate() {
            rows[usize::from(key as u16)] = row;
        }
        Ordering::planar(rows)
    }

    /// Tests ever larger corners, since most lattices fail in a small one.
    fn passes(&mut self, ordering: &Ordering) -> bool {
        let n = self.n;
        let mut sizes = [n / 8, n / 4, n / 2].into_iter().filter(|size| size * size >= 8 * n).chain([n]);
        sizes.all(|size| {
            self.network.load(ordering.ranks(1), n - size);
            self.network.places_at(self.threshold)
        })
    }

    /// One place for each neighbourhood keeps the elite varied.
    fn remember(&mut self, scaled: f64, rotation: Rotation) {
        let turn = 3.0 / (self.n as f64).powi(2);
        let is_close = |other: &Rotation| {
            (other.step - rotation.step).abs() < turn && (other.height - rotation.height).abs() < 0.02
        };
        if self.elite.iter().all(|(value, other)| *value > scaled || !is_close(other)) {
            self.elite.retain(|(_, other)| !is_close(other));
            self.elite.insert(self.elite.partition_point(|entry| entry.0 < scaled), (scaled, rotation));
            self.elite.truncate(ELITE);
        }
    }
}

impl Searcher for Planar {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        while meter.running() {
            self.threshold = self.threshold.min(shared.scaled_incumbent() + 0.5);
            let rotation = self.draw();
            let ordering = self.ordering(rotation);
            if self.unplaced > 0 {
                self.unplaced -= 1;
                shared.incumbent.offer(ordering.join(&even_lines(self.n, 2)), meter);
                continue;
            }
            let passes = self.passes(&ordering);
            meter.spend(self.network.take_work() + 500 + 30 * self.n);
            if !passes || !shared.seeds.is_new(&ordering) {
                self.threshold += THRESHOLD_STEP * PASS_RATE;
            } else if let Some(scaled) = shared.offer_placed(&mut self.network, meter) {
                self.threshold =
                    (self.threshold - THRESHOLD_STEP).min(f64::midpoint(self.threshold, scaled) + 2.0 * THRESHOLD_STEP);
                shared.seeds.add(scaled, ordering);
                self.remember(scaled, rotation);
            }
        }
    }
}
