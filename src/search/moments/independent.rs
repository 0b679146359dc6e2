//! Designs for independent factors. Exchanges keep every axis even, and L-BFGS then moves the continuous ones.

use fearless_simd::prelude::*;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::{Pace, Task};
use crate::baseline::Baseline;
use crate::lanes::Vector;
use crate::moments::product::Product;
use crate::points::PointSet;
use crate::search::kernel::{Coordinate, Profile, Swaps, best_image};
use crate::search::{Random, lbfgs};
use crate::space::spec::Kind;

/// Exchanges tried between two changes of temperature, and the work between two refreshes over that of one.
const TRIALS: usize = 256;
const REFRESH_RATIO: f64 = 60.0;
/// An exchange takes this many times the work that it does under the other mean squares.
const EXCHANGE_WORK: f64 = 2.0;
/// The first and last temperatures, relative to the energy of one row.
const HOT: f64 = 0.27;
const COLD: f64 = 0.02;
/// The share of the work that annealing takes, if L-BFGS follows.
const ANNEAL_SHARE: f64 = 0.7;
/// For each free descent: its share of the work that is left, and the slices over which the kink is rounded off.
const DESCENTS: [(f64, f64); 2] = [(0.6, 0.7), (0.5, 0.25)];
/// A new coordinate stays this far from 0 and 1, so that six digits show it to be inside.
const EDGE: f64 = 2e-6;

impl Profile for &Product {
    #[inline(always)]
    fn added<S: Simd>(&self, axis: usize, distance: Vector<S>) -> Vector<S> {
        let distance = distance.min(self.reaches[axis] as f32);
        let square = distance * distance * self.shape.rate as f32;
        distance.mul_add(-self.shape.kink as f32, square * -self.shape.height as f32 / (square + 1.0))
    }
}

struct Search<'a> {
    task: &'a Task<'a>,
    product: &'a Product,
    n: usize,
    dim: usize,
    kept: usize,
    threads: usize,
}

impl Search<'_> {
    /// The rows of a set whose first points stand for the kept rows.
    fn rows(&self, points: &PointSet) -> Vec<f64> {
        let mut rows = self.task.moments.space.rows(points).expect("the set has the space's dimension");
        rows[..self.task.kept.len()].copy_from_slice(self.task.kept);
        rows
    }

    fn points(&self, rows: &[f64]) -> PointSet {
        self.task.moments.space.points(rows).expect("there is a row")
    }

    /// The set after cooling, and its energy.
    fn annealed(&self, points: &PointSet, pace: &mut Pace<'_>, rng: &mut Random) -> (f64, PointSet) {
        let (moments, &Self { n, dim, kept, product, .. }) = (self.task.moments, self);
        let places = moments.places(&self.rows(points));
        let coordinate = |point: usize, axis: usize| {
            let place = places[point * dim + axis];
            Coordinate {
                value: points.get(point, axis),
                own: 0.5,
                place: place as f32,
                mean: product.mean(axis, place).0 as f32,
            }
        };
        let mut swaps =
            Swaps::new(points, product, coordinate, kept, self.task.problem.restriction().rows(points), rng);
        // Too short a stage cannot make up for what heat destroys.
        let sweeps = pace.left() / (n * dim * (20 + n / 4)) as f64 / EXCHANGE_WORK;
        let warmth = (sweeps / 5.0 / n as f64).sqrt().min(1.0);
        let (hot, cold, mut stale) = (HOT * warmth, COLD * warmth, f64::INFINITY);
        while let Some(progress) = pace.progress() {
            if stale > REFRESH_RATIO * product.work(n) {
                pace.spend(EXCHANGE_WORK * swaps.refresh() as f64 + product.work(n));
                // Single precision loses the energy itself, though not its changes.
                (swaps.energy, stale) =
                    (product.energy(&swaps.places(), 1e-9, 1, &mut vec![0.0; n * dim]).max(1e-9), 0.0);
            }
            let work = EXCHANGE_WORK * swaps.exchange(TRIALS, hot * (cold / hot).powf(progress), rng) as f64;
            pace.spend(work);
            stale += work;
        }
        (swaps.energy, swaps.points())
    }

    /// Descends on the new continuous values, each within its slice if it `is_sliced`.
    fn polished(&self, mut rows: Vec<f64>, is_sliced: bool, blur: f64, pace: &mut Pace<'_>) -> Vec<f64> {
        let (moments, restriction, points) = (self.task.moments, self.task.problem.restriction(), self.points(&rows));
        let mut places = moments.places(&rows);
        // Each variable is an angle, whose sine keeps its place within a middle and a half-width.
        let mut variables = Vec::new();
        for (axis, scale) in moments.scales.iter().enumerate().filter(|(_, scale)| scale.factor.levels().is_none()) {
            let ranges = if is_sliced {
                restriction.ranges(axis, &points, self.kept)
            } else {
                vec![(EDGE, 1.0 - EDGE); self.n - self.kept]
            };
            for (point, (low, high)) in
                points.sorted_along(axis).into_iter().filter(|&point| point >= self.kept).zip(ranges)
            {
                let [low, high] = [low, high].map(|end| scale.place(scale.factor.rough_value(end)));
                variables.push((point * self.dim + axis, low.midpoint(high), ((high - low) / 2.0).max(1e-12)));
            }
        }
        let start = variables
            .iter()
            .map(|&(at, middle, half)| half * ((places[at] - middle) / half).clamp(-0.995, 0.995).asin())
            .collect();
        let (mut slopes, work) = (
            vec![0.0; places.len()],
            self.product.work(self.n) / self.threads as f64 + lbfgs::WORK * variables.len() as f64,
        );
        let best = lbfgs::minimise(start, |angles, own| {
            pace.progress()?;
            pace.spend(work);
            for ((&(at, middle, half), angle), own) in variables.iter().zip(angles).zip(&mut *own) {
                let (sine, cosine) = (angle / half).sin_cos();
                (places[at], *own) = (middle + half * sine, cosine);
            }
            let energy = self.product.energy(&places, blur / self.n as f64, self.threads, &mut slopes);
            variables.iter().zip(own).for_each(|(variable, own)| *own *= slopes[variable.0]);
            Some(energy)
        });
        for (&(at, middle, half), angle) in variables.iter().zip(best) {
            let scale = &moments.scales[at % self.dim];
            rows[at] = scale.factor.nearest(scale.value(middle + half * (angle / half).sin()).0);
        }
        rows
    }
}

pub(super) fn design(
    task: &Task<'_>,
    product: &Product,
    start: Option<&[f64]>,
    threads: usize,
    pace: &mut Pace<'_>,
    rng: &mut Random,
) -> Vec<f64> {
    let (n, dim, restriction) = (task.problem.n(), task.problem.dim(), task.problem.restriction());
    let search = Search { task, product, n, dim, kept: task.kept.len() / dim, threads };
    let axes = task.moments.space.varying();
    let is_continuous = axes.iter().any(|factor| factor.levels().is_none());
    let mut rows = match start {
        Some(rows) => search.rows(&restriction.apply(&search.points(rows), search.kept)),
        None => {
            let latin = Baseline::Latin.generate(n, dim, rng.random()).expect("the size is within the limits");
            let points = restriction.centred(&search.points(&search.rows(&latin)), search.kept);
            pace.begin(if is_continuous { ANNEAL_SHARE } else { 1.0 });
            let seeds: Vec<u64> =
                (0..if pace.progress().is_some() { threads } else { 0 }).map(|_| rng.random()).collect();
            let chain = |seed: u64| {
                let mut pace = pace.clone();
                (search.annealed(&points, &mut pace, &mut Random::seed_from_u64(seed)), pace)
            };
            let chains: Vec<_> = seeds.into_par_iter().map(chain).collect();
            chains.iter().for_each(|chain| pace.resume(&chain.1));
            search.rows(
                chains.iter().map(|chain| &chain.0).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&points, |best| &best.1),
            )
        }
    };
    // Points first pass each other freely. The kink keeps them nearly even, so they then lose little by taking slices.
    for (share, blur) in DESCENTS {
        pace.begin(share);
        if pace.progress().is_some() {
            rows = search.polished(rows, false, blur, pace);
        }
    }
    pace.begin(1.0);
    rows = search.polished(rows, restriction.is_latin, 1e-6, pace);
    if search.kept == 0
        && axes.iter().all(|factor| matches!(*factor.kind, Kind::Range(_) | Kind::Logarithmic(..)))
        && pace.has_run()
        && task.problem.measure().description().habits.picks_mirror
    {
        let (image, work) = best_image(&search.points(&rows), rng);
        pace.spend(work as f64);
        rows = search.rows(&image);
    }
    rows
}
