//! A soft maximum of the local discrepancy over a store of bad boxes.
//!
//! Every box constrains every subset, so a box that was bad once is worth keeping. The store has a bit for each row and
//! box, and climbs between the steps add the boxes that it lacks.

use std::collections::HashSet;

use fearless_simd::prelude::*;
use rand::Rng;

use super::climb::Climber;
use super::{Bath, draw};
use crate::base::lanes::{LANES, Lanes, Vector, bits, in_lanes, mask, rough_exp2};
use crate::base::meter::Meter;
use crate::measure::boxes::Side;
use crate::problem::{Cube, Family};
use crate::search::Random;
use crate::space::points::PointSet;

/// Groups of sixteen boxes, open and closed in turn.
const GROUPS: usize = 512;
/// A box weighs 2 to this power times n times its local discrepancy.
const SHARPNESS: f32 = 2.5;
/// A step looks at so many rows, of which up to half are those near its point.
const CANDIDATES: usize = 64;
/// The rows of a shortlist beside the chosen ones: for each of those, and at least.
const NEIGHBOURS: usize = 16;
const FEWEST_OTHERS: usize = 512;
/// The work of climbs, against 1 for the steps.
const CLIMBING_SHARE: f64 = 0.3;
/// A set that seems to be a record is put to so many pairs of climbs.
const DOUBTS: usize = 16;
/// A new box takes the place of the least bad of so many.
const TOURNAMENT: usize = 8;
/// What an empty place holds.
const EMPTY: f32 = -1e4;

pub(in crate::search) struct Store {
    n: usize,
    kept: usize,
    rows: usize,
    is_mirrored: bool,
    /// The shortlist, by block and axis.
    coordinates: Vec<Lanes>,
    /// By row and group: the boxes that hold it.
    holders: Vec<u16>,
    /// By group: n times the local discrepancy, and scratch for the weights.
    scaled: Vec<Lanes>,
    weights: Vec<Lanes>,
    worst: f32,
    /// The fingerprint of each box, and all of them.
    keys: Vec<u64>,
    known: HashSet<u64>,
    climber: Climber,
    /// The work that climbs are owed.
    owed: f64,
}

/// The work of weighing so many `candidates`.
fn swap_work(candidates: usize) -> f64 {
    0.4 * (GROUPS * (8 + candidates)) as f64
}

impl Store {
    fn holders(&self, row: usize) -> &[u16] {
        &self.holders[row * GROUPS..][..GROUPS]
    }

    /// Makes so many `pairs` of climbs, or fewer once a box is as bad as `enough`. Gives the work.
    fn hunt(&mut self, order: &[usize], pairs: usize, enough: f32, rng: &mut Random, meter: &mut Meter<'_>) -> f64 {
        let (dim, coordinates, before) = (self.climber.lengths.len(), &self.coordinates, meter.spent());
        self.climber.load(|point, axis| coordinates[order[point] / LANES * dim + axis].0[order[point] % LANES]);
        meter.spend(self.climber.work() / 2);
        for side in (0..pairs).flat_map(|_| [Side::Open, Side::Closed]) {
            if self.worst >= enough || meter.stop().is_raised() {
                break;
            }
            let corner = Vec::from_iter((0..dim).map(|_| self.is_mirrored && rng.random()));
            let found = self.climber.climb(side, &corner);
            let added = in_lanes!(simd => (0..LANES).filter(|&lane| self.add(simd, (side, &corner), lane, found.0[lane], rng)).count());
            meter.spend(self.climber.work() + 400 + added * (100 + self.rows * (16 + dim) / 12));
        }
        (meter.spent() - before) as f64
    }

    /// Stores the climber's box in this `lane`, and says whether it was new.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        (side, corner): (Side, &[bool]),
        lane: usize,
        scaled: f32,
        rng: &mut Random,
    ) -> bool {
        let (lengths, parity) = (&self.climber.lengths, usize::from(side == Side::Closed));
        let mix = |key: u64, (length, &is_mirrored): (&Lanes, &bool)| {
            (key.rotate_left(29) ^ (u64::from(length.0[lane].to_bits()) << 1 | u64::from(is_mirrored)))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let key = lengths.iter().zip(corner).fold(parity as u64 + 1, mix);
        if !self.known.insert(key) {
            return false;
        }
        let places = (0..TOURNAMENT)
            .map(|_| rng.random_range(0..GROUPS / 2 * LANES))
            .map(|at| (at / LANES * 2 + parity, at % LANES));
        let (group, bit) = places
            .min_by(|a, b| self.scaled[a.0].0[a.1].total_cmp(&self.scaled[b.0].0[b.1]))
            .expect("there are places");
        self.known.remove(&std::mem::replace(&mut self.keys[group * LANES + bit], key));
        (self.scaled[group].0[bit], self.worst) = (scaled, self.worst.max(scaled));
        for (block, holders) in
            self.coordinates.chunks_exact(corner.len()).zip(self.holders.chunks_exact_mut(LANES * GROUPS))
        {
            let mut inside = u16::MAX;
            for ((coordinates, limit), &is_mirrored) in block.iter().zip(lengths).zip(corner) {
                let coordinates = coordinates.get(simd);
                let reaches = if is_mirrored { Vector::splat(simd, 1.0) - coordinates } else { coordinates };
                inside &= bits(reaches.simd_le(limit.0[lane]));
            }
            for (row, holders) in holders[group..].iter_mut().step_by(GROUPS).enumerate() {
                *holders = *holders & !(1 << bit) | (inside >> row & 1) << bit;
            }
        }
        true
    }

    /// The soft maximum with each of the `rows` in the place of the first, over that with the first.
    #[inline(always)]
    fn costs<S: Simd>(&mut self, simd: S, rows: &[usize]) -> Vec<Lanes> {
        let zero = Vector::splat(simd, 0.0);
        let (gains, mut total) = ([-SHARPNESS, SHARPNESS].map(|power| power.exp2() - 1.0), zero);
        let holders = &self.holders[rows[0] * GROUPS..][..GROUPS];
        for (group, ((weights, scaled), &holders)) in self.weights.iter_mut().zip(&self.scaled).zip(holders).enumerate()
        {
            let lost = mask(simd, holders).select(zero + [1.0, -1.0][group % 2], zero);
            let weight = rough_exp2(((scaled.get(simd) + lost - self.worst) * SHARPNESS).max(-60.0));
            total += weight;
            weights.set(weight * gains[group % 2]);
        }
        let (total, mut costs) = (total.reduce_sum(), vec![Lanes([f32::INFINITY; LANES]); rows.len().div_ceil(LANES)]);
        for (at, &row) in rows.iter().enumerate() {
            let mut sums = [zero; 8];
            for (weights, holders) in self.weights.as_chunks::<8>().0.iter().zip(self.holders(row).as_chunks::<8>().0) {
                for lane in 0..8 {
                    sums[lane] = mask(simd, holders[lane]).select(sums[lane] + weights[lane].get(simd), sums[lane]);
                }
            }
            costs[at / LANES].0[at % LANES] = total + sums.into_iter().fold(zero, |all, sum| all + sum).reduce_sum();
        }
        let current = costs[0].0[0];
        costs.iter_mut().for_each(|costs| costs.set(costs.get(simd) / current));
        costs
    }

    #[inline(always)]
    fn exchange<S: Simd>(&mut self, simd: S, out: usize, row: usize) {
        let zero = Vector::splat(simd, 0.0);
        let (left, entered, mut worst) = (&self.holders[out * GROUPS..], &self.holders[row * GROUPS..], zero);
        for (group, ((scaled, &left), &entered)) in self.scaled.iter_mut().zip(left).zip(entered).enumerate() {
            let gain = zero + [-1.0, 1.0][group % 2];
            scaled
                .set(scaled.get(simd) + (mask(simd, entered).select(gain, zero) - mask(simd, left).select(gain, zero)));
            worst = worst.max(scaled.get(simd));
        }
        self.worst = worst.to_array().into_iter().fold(0.0, f32::max);
    }

    /// The `place` itself, and then those in the order of the rows that may take it.
    fn candidates(&self, place: usize, rng: &mut Random) -> Vec<usize> {
        if self.rows - self.n <= CANDIDATES {
            return [place].into_iter().chain(self.n..self.rows).collect();
        }
        let near = (self.n + place - self.kept..self.rows).step_by(self.n - self.kept).take(CANDIDATES / 2);
        let any = std::iter::repeat_with(|| rng.random_range(self.n..self.rows));
        [place].into_iter().chain(near).chain(any).take(CANDIDATES).collect()
    }
}

impl Bath for Store {
    type Measure = Family;

    const IS_BLIND_TO_ORDER: bool = false;

    fn others(problem: &Cube, _: f64) -> usize {
        (NEIGHBOURS * problem.n()).clamp(FEWEST_OTHERS, 2 * FEWEST_OTHERS * NEIGHBOURS)
    }

    fn step_work(_: &Cube, others: usize) -> f64 {
        (1.0 + CLIMBING_SHARE) * swap_work(others.min(CANDIDATES))
    }

    fn new(problem: &Cube, family: Family, shortlist: &PointSet, rng: &mut Random, meter: &mut Meter<'_>) -> Self {
        let (n, dim, rows) = (problem.n(), problem.dim(), shortlist.n());
        let blocks = rows.div_ceil(LANES);
        let coordinate =
            |at: usize, lane: usize| shortlist.get((at / dim * LANES + lane).min(rows - 1), at % dim) as f32;
        let mut store = Self {
            n,
            kept: problem.kept_count(),
            rows,
            is_mirrored: family.is_mirrored(),
            coordinates: (0..blocks * dim).map(|at| Lanes(std::array::from_fn(|lane| coordinate(at, lane)))).collect(),
            holders: vec![0; blocks * LANES * GROUPS],
            scaled: vec![Lanes([EMPTY; LANES]); GROUPS],
            weights: vec![Lanes::default(); GROUPS],
            worst: 0.0,
            keys: vec![0; GROUPS * LANES],
            known: HashSet::new(),
            climber: Climber::new(n, dim, rng),
            owed: 0.0,
        };
        store.hunt(&Vec::from_iter(0..n), 4 * DOUBTS, f32::INFINITY, rng, meter);
        store
    }

    fn is_measure(_: &Cube) -> bool {
        true
    }

    fn redraw(
        &mut self,
        order: &mut [usize],
        place: usize,
        heat: f32,
        rng: &mut Random,
        meter: &mut Meter<'_>,
    ) -> bool {
        if self.owed > 0.0 {
            self.owed -= self.hunt(order, 2, f32::INFINITY, rng, meter);
        }
        let places = self.candidates(place, rng);
        let rows = Vec::from_iter(places.iter().map(|&place| order[place]));
        let (drawn, cost) = in_lanes!(simd => {
            let costs = self.costs(simd, &rows);
            let drawn = draw(simd, &costs, heat, rng).unwrap_or(0);
            if drawn > 0 {
                self.exchange(simd, rows[0], rows[drawn]);
            }
            (drawn, costs[drawn / LANES].0[drawn % LANES])
        });
        order.swap(place, places[drawn]);
        let work = swap_work(rows.len());
        self.owed += CLIMBING_SHARE * work;
        meter.spend(work as usize);
        cost != 1.0
    }

    fn value_below(&mut self, order: &[usize], record: f64, rng: &mut Random, meter: &mut Meter<'_>) -> Option<f64> {
        let enough = (record * self.n as f64) as f32;
        if self.worst < enough {
            self.hunt(order, DOUBTS, enough, rng, meter);
        }
        (self.worst < enough).then(|| f64::from(self.worst) / self.n as f64)
    }
}
