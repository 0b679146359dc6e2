//! Designs for independent factors. Exchanges keep every axis even, and L-BFGS then moves the continuous ones.

use fearless_simd::prelude::*;
use rand::{Rng, SeedableRng};

use super::polish::polish;
use super::task::Task;
use crate::base::lanes::Vector;
use crate::base::meter::Meter;
use crate::base::threads::par_map;
use crate::measure::squares::product::Product;
use crate::problem::prefixes::PrefixWeights;
use crate::search::Random;
use crate::search::squares::kernel::{Coordinate, Profile, Swaps, sweep_work, warmth};
use crate::search::squares::mirrors::best_image;
use crate::space::baseline::Baseline;
use crate::space::points::PointSet;
use crate::space::text::spec::Kind;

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
/// For each free descent, its share of the work that is left.
const DESCENT_TIME_SHARES: [f64; 2] = [0.6, 0.5];
/// The slices over which each rounds off the kink.
const BLURS: [f64; 2] = [0.7, 0.25];
/// The last descent sees the kink as it is.
const LAST_BLUR: f64 = 1e-6;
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
    task: &'a Task,
    product: &'a Product,
    n: usize,
    dim: usize,
    kept: usize,
    threads: usize,
}

impl Search<'_> {
    /// The rows of a set whose first points stand for the kept rows.
    fn rows(&self, points: &PointSet) -> Vec<f64> {
        let mut rows = self.task.moments.space.rows(points);
        rows[..self.task.kept().len()].copy_from_slice(self.task.kept());
        rows
    }

    fn points(&self, rows: &[f64]) -> PointSet {
        self.task.moments.space.points(rows).expect("there is a row")
    }

    /// The set after cooling, and its energy.
    fn annealed(&self, points: &PointSet, meter: &mut Meter<'_>, rng: &mut Random) -> (f64, PointSet) {
        let (moments, &Self { n, dim, kept, product, .. }) = (&self.task.moments, self);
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
        let mut swaps = Swaps::new(
            points,
            (product, PrefixWeights::whole(n)),
            coordinate,
            kept,
            self.task.problem.restriction().rows(points),
            rng,
        );
        let warmth = warmth(n, meter.left() / sweep_work(n, dim) / EXCHANGE_WORK);
        let (hot, cold, mut stale) = (HOT * warmth, COLD * warmth, f64::INFINITY);
        while let Some(progress) = meter.progress() {
            if stale > REFRESH_RATIO * product.work(n) {
                meter.spend((EXCHANGE_WORK * swaps.refresh() as f64 + product.work(n)) as usize);
                // Single precision loses the energy itself, though not its changes.
                (swaps.energy, stale) =
                    (product.energy(&swaps.places(), 1e-9, 1, &mut vec![0.0; n * dim]).max(1e-9), 0.0);
            }
            let work = EXCHANGE_WORK * swaps.exchange(TRIALS, hot * (cold / hot).powf(progress), rng) as f64;
            meter.spend(work as usize);
            stale += work;
        }
        (swaps.energy, swaps.points())
    }

    /// Descends on the new continuous values, each within its slice if it `is_sliced`.
    fn polished(&self, mut rows: Vec<f64>, is_sliced: bool, blur: f64, meter: &mut Meter<'_>) -> Vec<f64> {
        let (moments, restriction, points) = (&self.task.moments, self.task.problem.restriction(), self.points(&rows));
        let (mut places, mut variables, mut ranges) = (moments.places(&rows), Vec::new(), Vec::new());
        for (axis, scale) in moments.scales.iter().enumerate().filter(|(_, scale)| scale.factor.levels().is_none()) {
            let free_ranges = if is_sliced {
                restriction.ranges(axis, &points, self.kept)
            } else {
                vec![(EDGE, 1.0 - EDGE); self.n - self.kept]
            };
            for (point, range) in
                points.sorted_along(axis).into_iter().filter(|&point| point >= self.kept).zip(free_ranges)
            {
                let [low, high] = [range.0, range.1].map(|end| scale.place(scale.factor.rough_value(end)));
                variables.push((point * self.dim + axis, low, high));
                ranges.push(range);
            }
        }
        let energy = |places: &[f64], gradient: &mut [f64]| {
            self.product.energy(places, blur / self.n as f64, self.threads, gradient)
        };
        polish(&mut places, &variables, self.product.work(self.n) / self.threads as f64, meter, energy);
        for (&(at, ..), (low, high)) in variables.iter().zip(ranges) {
            let scale = &moments.scales[at % self.dim];
            rows[at] = scale.factor.nearest(scale.value(places[at]).0);
            // Places cannot tell apart values that crowd at zero, or that lie very far out.
            let coordinate = scale.factor.coordinate(rows[at]);
            if !(low..=high).contains(&coordinate) {
                rows[at] = scale.factor.value(coordinate.clamp(low, high));
            }
        }
        rows
    }
}

pub(super) fn design(
    task: &Task,
    product: &Product,
    start: Option<&[f64]>,
    threads: usize,
    meter: &mut Meter<'_>,
    rng: &mut Random,
) -> Vec<f64> {
    let (n, dim, restriction) = (task.problem.n(), task.problem.dim(), task.problem.restriction());
    let search = Search { task, product, n, dim, kept: task.kept().len() / dim, threads };
    let axes = task.moments.space.varying();
    let is_continuous = axes.iter().any(|factor| factor.levels().is_none());
    let mut rows = match start {
        Some(rows) => search.rows(&restriction.apply(&search.points(rows), search.kept)),
        None => {
            let latin = Baseline::Latin.generate(n, dim, rng.random()).expect("the size is within the limits");
            let points = restriction.centred(&search.points(&search.rows(&latin)), search.kept);
            let seeds: Vec<u64> =
                (0..if meter.progress().is_some() { threads } else { 0 }).map(|_| rng.random()).collect();
            let chains: Vec<_> = meter.with_time_share(if is_continuous { ANNEAL_SHARE } else { 1.0 }, |stage| {
                let chain = |seed: u64| {
                    let mut copy = stage.clone();
                    (search.annealed(&points, &mut copy, &mut Random::seed_from_u64(seed)), copy.spent())
                };
                let chains = par_map(seeds, chain);
                stage.spend(chains.iter().map(|chain| chain.1).max().unwrap_or(0) as usize);
                chains
            });
            search.rows(
                chains.iter().map(|chain| &chain.0).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&points, |best| &best.1),
            )
        }
    };
    // Points first pass each other freely. The kink keeps them nearly even, so they then lose little by taking slices.
    for (time_share, blur) in DESCENT_TIME_SHARES.into_iter().zip(BLURS) {
        if meter.progress().is_some() {
            rows = meter.with_time_share(time_share, |stage| search.polished(rows, false, blur, stage));
        }
    }
    rows = search.polished(rows, task.problem.is_latin(), LAST_BLUR, meter);
    if search.kept == 0
        && axes.iter().all(|factor| matches!(*factor.kind, Kind::Range(_) | Kind::Logarithmic(..)))
        && meter.spent() > 0
        && task.problem.description().averaging.picks_mirror
    {
        let (image, work) = best_image(&search.points(&rows), rng);
        meter.spend(work);
        rows = search.rows(&image);
    }
    rows
}
