//! Chooses rows from a pool: one at a time is redrawn from all of them, by a heat bath that cools.

use std::collections::HashSet;

use fearless_simd::prelude::*;
use rand::Rng;

use super::task::{Repeats, Task, bits};
use crate::base::lanes::{LANES, Lanes, Streams, Vector, in_lanes, rough_log2};
use crate::base::meter::Meter;
use crate::measure::squares::nodes::Nodes;
use crate::measure::squares::radial::Radial;
use crate::search::Random;
use crate::space::cloud::part;
use crate::space::{Support, Table};

/// The first and last temperatures, relative to the energy of one row.
const HOT: f64 = 0.5;
const COLD: f64 = 0.025;
/// What a row's cost gains each time that it is taken, so that one repeats only when all have been taken.
const TAKEN: f32 = 1e5;
/// The field is summed afresh after this many sweeps, since single precision drifts.
const REFRESH: usize = 16;
/// Noise lifts a row by under this many times the heat.
const MOST_NOISE: f32 = 12.0;
/// With time for this many sweeps the search is fully warm, and with fewer it is greedier.
const WARM_SWEEPS: f64 = 100.0;
/// This share of the kept rows' own energy does not count for the heat, since no new row can remove it.
const KEPT_SHARE: f64 = 0.9;
/// The work of a draw.
const DRAW_WORK: f64 = 200.0;
/// Its work for each vector of the pool.
const DRAW_WORK_PER_VECTOR: f64 = 5.0;
/// The most kernels that a pool keeps, of four bytes each.
const MAX_KERNELS: usize = 1 << 25;
/// If the rows move afterwards, the pool has so many for each new one.
const ROWS_PER_MOVING_ROW: usize = 16;
/// It then has at least so many.
const FEWEST_IF_MOVING: usize = 2048;
const ROWS_IF_FIXED: usize = 1 << 16;
/// Even with no time it has so many for each new row.
const FEWEST_PER_ROW: usize = 2;
/// It always has so many.
const FEWEST_ROWS: usize = 64;
/// The share of its stage that the pool's means may take.
const MEANS_SHARE: f64 = 0.2;

/// How many rows a pool should have, if choosing from it may take this much `work`.
pub(super) fn size(task: &Task, radial: &Radial, can_move: bool, work: f64) -> usize {
    let new = task.problem.n() - task.problem.kept_count();
    let wanted = if can_move { (ROWS_PER_MOVING_ROW * new).max(FEWEST_IF_MOVING) } else { ROWS_IF_FIXED };
    let affordable = (MEANS_SHARE * work / radial.mean_work()) as usize;
    wanted.min(affordable).min(MAX_KERNELS / new).max(FEWEST_PER_ROW * new).max(FEWEST_ROWS)
}

/// About `size` rows of the cloud to choose from, end to end. Each is there as often as it may still be run.
pub(super) fn rows(task: &Task, size: usize, seed: u64) -> Vec<f64> {
    let (space, dim, kept) = (task.problem.space(), task.problem.dim(), task.kept());
    let cloud = match space.support() {
        Support::Candidates(table) => {
            let taken = task.problem.kept_table().and_then(Table::candidate_rows).unwrap_or_default();
            let taken: HashSet<usize> = taken.iter().flatten().copied().collect();
            let free =
                part(table.values.len() / dim, size + taken.len(), seed).into_iter().filter(|at| !taken.contains(at));
            return free.flat_map(|at| &table.values[at * dim..][..dim]).copied().collect();
        }
        Support::Region(region) => &region.cloud(space.varying()).expect("the measure has it").rows[..],
        Support::Independent => &space.sample(size).expect("independent factors are never empty"),
    };
    let (mut rows, mut seen) = (Vec::new(), HashSet::<Vec<u64>>::from_iter(kept.chunks_exact(dim).map(bits)));
    for (row, most) in &task.repeats.get_or_init(|| Repeats::new(task, cloud)).0 {
        let done = kept.chunks_exact(dim).filter(|kept_row| bits(kept_row) == *row).count();
        (done..*most).for_each(|_| rows.extend(row.iter().copied().map(f64::from_bits)));
        seen.insert(row.clone());
    }
    // A design with no time takes the first rows. The kept ones may have come about in that way, so these start after
    // them.
    let (all, first) = (cloud.len() / dim, seed as usize + kept.len() / dim);
    let others = (0..all).map(|at| &cloud[(first + at) % all * dim..][..dim]);
    rows.extend(others.filter(|row| seen.insert(bits(row))).take(size).flatten());
    // With too few combinations left, the kept ones come up again.
    if rows.len() + kept.len() < task.problem.n() * dim {
        rows.extend(kept.chunks_exact(dim).filter(|row| !space.is_stray(row)).flatten());
    }
    rows
}

struct Chooser<'a> {
    radial: &'a Radial,
    places: &'a [f64],
    nodes: Nodes,
    /// For each row of the pool: its mean, what it costs beside the kept rows alone, and its surcharge for being taken.
    means: Vec<Lanes>,
    alone: Vec<Lanes>,
    surcharges: Vec<Lanes>,
    /// The centred kernels of each chosen row with the pool, and their sum.
    kernels: Vec<Vec<Lanes>>,
    field: Vec<Lanes>,
    streams: Streams,
}

pub(super) fn entry(lanes: &mut [Lanes], at: usize) -> &mut f32 {
    &mut lanes[at / LANES].0[at % LANES]
}

impl Chooser<'_> {
    /// K(x, y) − m(x) − m(y) + c for the x at `place`, whose mean is `mean`.
    fn centred(&self, place: &[f64], mean: f32, row: &mut [Lanes]) {
        self.nodes.row(place, self.radial.kink, row);
        let offset = self.radial.total() as f32 - mean;
        in_lanes!(simd => for (kernel, means) in row.iter_mut().zip(&self.means) {
            kernel.set(kernel.get(simd) - means.get(simd) + offset);
        });
    }

    /// The row whose cost less `heat` times a Gumbel variate is least, once the one in `slot` has left the field.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, slot: usize, heat: f32) -> usize {
        let (mut least, mut where_least) = (Vector::splat(simd, f32::INFINITY), Vector::splat(simd, 0.0));
        for (at, ((field, kernel), (alone, surcharge))) in
            self.field.iter_mut().zip(&self.kernels[slot]).zip(self.alone.iter().zip(&self.surcharges)).enumerate()
        {
            let others = field.get(simd) - kernel.get(simd);
            field.set(others);
            let mut cost = others.mul_add(2.0, alone.get(simd)) + surcharge.get(simd);
            // Most rows are further behind than noise could lift them.
            if cost.simd_lt(least + MOST_NOISE * heat).any_true() {
                let waiting = (rough_log2(self.streams.uniform(simd)) * -std::f32::consts::LN_2).max(1e-5);
                cost = rough_log2(waiting).mul_add(heat * std::f32::consts::LN_2, cost);
                where_least = cost.simd_lt(least).select(Vector::splat(simd, at as f32), where_least);
                least = least.min(cost);
            }
        }
        let (least, where_least) = (least.to_array(), where_least.to_array());
        let lane = (0..LANES).min_by(|&a, &b| least[a].total_cmp(&least[b])).unwrap_or(0);
        where_least[lane] as usize * LANES + lane
    }

    fn add_to_field(&mut self, slot: usize) {
        in_lanes!(simd => for (field, kernel) in self.field.iter_mut().zip(&self.kernels[slot]) {
            field.set(field.get(simd) + kernel.get(simd));
        });
    }

    fn compute(&mut self, slot: usize, row: usize, dim: usize) {
        let mut kernels = std::mem::take(&mut self.kernels[slot]);
        self.centred(&self.places[row * dim..][..dim], self.means[row / LANES].0[row % LANES], &mut kernels);
        self.kernels[slot] = kernels;
    }
}

/// Improves the rows that are `chosen` from those at `places`, beside the ones at `kept`.
pub(super) fn choose(
    radial: &Radial,
    (places, kept, dim): (&[f64], &[f64], usize),
    chosen: &mut [usize],
    meter: &mut Meter<'_>,
    rng: &mut Random,
) {
    if meter.progress().is_none() || chosen.is_empty() {
        return;
    }
    let (nodes, size, n) = (radial.nodes_at(places), places.len() / dim, chosen.len() + kept.len() / dim);
    let (zeros, work) = (vec![Lanes::default(); nodes.vectors()], nodes.work());
    let (means, alone, surcharges, field) = (zeros.clone(), zeros.clone(), zeros.clone(), zeros.clone());
    let mut chooser = Chooser {
        radial,
        places,
        nodes,
        means,
        alone,
        surcharges,
        kernels: vec![zeros.clone(); chosen.len()],
        field,
        streams: Streams::new(rng),
    };
    let mut row = zeros.clone();
    chooser.nodes.row(&places[..dim], 0.0, &mut row);
    for (at, mean) in radial.means(places).into_iter().enumerate() {
        *entry(&mut chooser.means, at) = mean as f32;
        *entry(&mut chooser.alone, at) = (f64::from(row[0].0[0]) - 2.0 * mean + radial.total()) as f32;
    }
    (size..zeros.len() * LANES).for_each(|at| *entry(&mut chooser.surcharges, at) = f32::MAX);
    for (place, mean) in kept.chunks_exact(dim).zip(radial.means(kept)) {
        chooser.centred(place, mean as f32, &mut row);
        chooser
            .alone
            .iter_mut()
            .flat_map(|lanes| &mut lanes.0)
            .zip(row.iter().flat_map(|lanes| lanes.0))
            .for_each(|(alone, kernel)| *alone += 2.0 * kernel);
    }
    for (slot, &row) in chosen.iter().enumerate() {
        chooser.compute(slot, row, dim);
        *entry(&mut chooser.surcharges, row) += TAKEN;
    }
    meter.spend((0.5 * size as f64 * radial.mean_work() + n as f64 * work) as usize);
    let length = meter.left();
    let among_kept = if kept.is_empty() { 0.0 } else { radial.energy(kept, false, &mut vec![0.0; kept.len()]) };
    let (hot, cold, mut best) = (HOT, COLD, (f64::INFINITY, chosen.to_vec()));
    for sweep in 0.. {
        if sweep % REFRESH == 0 {
            chooser.field.clone_from(&zeros);
            (0..chosen.len()).for_each(|slot| chooser.add_to_field(slot));
        }
        let with_itself = |(kernels, &row): (&Vec<Lanes>, &usize)| {
            let [field, alone, itself] =
                [&chooser.field, &chooser.alone, kernels].map(|lanes| f64::from(lanes[row / LANES].0[row % LANES]));
            field + alone - itself
        };
        let energy = among_kept + chooser.kernels.iter().zip(&*chosen).map(with_itself).sum::<f64>();
        // The start may repeat rows, and the first sweep mends that.
        if energy < best.0 || sweep <= 1 {
            best = (energy, chosen.to_vec());
        }
        if meter.progress().is_none() {
            break;
        }
        // Heat goes by the energy that there is, and with time for few sweeps only, the search is greedy.
        let warmth =
            ((meter.left() / (n as f64 * work) + sweep as f64) / WARM_SWEEPS).min(1.0) * rng.random_range(0.9..1.1);
        for (slot, row) in chosen.iter_mut().enumerate() {
            let Some(progress) = meter.progress().map(|_| 1.0 - meter.left() / length) else { break };
            *entry(&mut chooser.surcharges, *row) -= TAKEN;
            let heat = (energy - among_kept.min(energy) * KEPT_SHARE).max(0.0) / n as f64
                * warmth
                * hot
                * (cold / hot).powf(progress);
            let drawn = in_lanes!(simd => chooser.draw(simd, slot, heat as f32));
            if std::mem::replace(row, drawn) != drawn {
                chooser.compute(slot, drawn, dim);
                meter.spend(work as usize);
            }
            *entry(&mut chooser.surcharges, drawn) += TAKEN;
            chooser.add_to_field(slot);
            meter.spend((DRAW_WORK + DRAW_WORK_PER_VECTOR * zeros.len() as f64) as usize);
        }
    }
    chosen.copy_from_slice(&best.1);
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::measure::squares::{Form, Moments};

    /// Trying every choice is the plain twin of `search/squares/pool.rs`.
    #[test]
    fn it_finds_the_best_three_of_twenty_beside_a_kept_row() {
        let moments = Moments::new(&"a=0:1\nb=0:1\na<b".parse().unwrap(), 4).unwrap();
        let (Form::Radial(radial), cloud) = (&moments.form, moments.space.sample(21).unwrap()) else { unreachable!() };
        let (pool, kept) = (&cloud[..40], &cloud[40..42]);
        let value = |rows: &[usize]| {
            moments.value(&rows.iter().flat_map(|row| &pool[2 * row..][..2]).chain(kept).copied().collect::<Vec<_>>())
        };
        let best = (0..20)
            .flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])))
            .map(|rows| value(&rows))
            .fold(1.0, f64::min);
        let found = (0..8).map(|seed| {
            let (mut chosen, mut meter) = ([0, 1, 2], Meter::new(&crate::base::meter::NEVER, 5_000_000));
            choose(
                radial,
                (&moments.places(pool), &moments.places(kept), 2),
                &mut chosen,
                &mut meter,
                &mut Random::seed_from_u64(seed),
            );
            value(&chosen)
        });
        assert!(found.fold(1.0, f64::min) < best * 1.0001);
    }
}
