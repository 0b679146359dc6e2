//! Chooses rows from a pool: one at a time is redrawn from all of them, by a heat bath that cools.

use fearless_simd::prelude::*;
use rand::Rng;

use super::Pace;
use crate::lanes::{LANES, Lanes, Streams, Vector, in_lanes, rough_log2};
use crate::moments::nodes::Nodes;
use crate::moments::radial::Radial;
use crate::search::Random;

/// The first and last temperatures, relative to the energy of one row.
const HOT: f64 = 0.5;
const COLD: f64 = 0.025;
/// What a row's cost gains each time that it is taken, so that one repeats only when all have been taken.
const TAKEN: f32 = 1e5;
/// The field is summed afresh after this many sweeps, since single precision drifts.
const REFRESH: usize = 16;

struct Bath<'a> {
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

fn entry(lanes: &mut [Lanes], at: usize) -> &mut f32 {
    &mut lanes[at / LANES].0[at % LANES]
}

impl Bath<'_> {
    /// K(x, y) − m(x) − m(y) + c for the x at `place`, whose mean is `mean`.
    fn centred(&self, place: &[f64], mean: f32, row: &mut [Lanes]) {
        self.nodes.row(place, self.radial.kink, row);
        let offset = self.radial.total() as f32 - mean;
        in_lanes!(simd => for (own, means) in row.iter_mut().zip(&self.means) {
            own.set(own.get(simd) - means.get(simd) + offset);
        });
    }

    /// The row whose cost less `heat` times a Gumbel variate is least, once the one in `slot` has left the field.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, slot: usize, heat: f32) -> usize {
        let (mut least, mut where_least) = (Vector::splat(simd, f32::INFINITY), Vector::splat(simd, 0.0));
        for (at, ((field, own), (alone, surcharge))) in
            self.field.iter_mut().zip(&self.kernels[slot]).zip(self.alone.iter().zip(&self.surcharges)).enumerate()
        {
            let others = field.get(simd) - own.get(simd);
            field.set(others);
            let mut cost = others.mul_add(2.0, alone.get(simd)) + surcharge.get(simd);
            // Noise lifts a row by under twelve times the heat, and most rows are further behind.
            if cost.simd_lt(least + 12.0 * heat).any_true() {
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
        in_lanes!(simd => for (field, own) in self.field.iter_mut().zip(&self.kernels[slot]) {
            field.set(field.get(simd) + own.get(simd));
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
    pace: &mut Pace<'_>,
    rng: &mut Random,
) {
    if pace.progress().is_none() || chosen.is_empty() {
        return;
    }
    let (nodes, size, n) = (radial.nodes_at(places), places.len() / dim, chosen.len() + kept.len() / dim);
    let (zeros, work) = (vec![Lanes::default(); nodes.vectors()], nodes.work());
    let (means, alone, surcharges, field) = (zeros.clone(), zeros.clone(), zeros.clone(), zeros.clone());
    let mut bath = Bath {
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
    bath.nodes.row(&places[..dim], 0.0, &mut row);
    for (at, mean) in radial.means(places).into_iter().enumerate() {
        *entry(&mut bath.means, at) = mean as f32;
        *entry(&mut bath.alone, at) = (f64::from(row[0].0[0]) - 2.0 * mean + radial.total()) as f32;
    }
    (size..zeros.len() * LANES).for_each(|at| *entry(&mut bath.surcharges, at) = f32::MAX);
    for (place, mean) in kept.chunks_exact(dim).zip(radial.means(kept)) {
        bath.centred(place, mean as f32, &mut row);
        bath.alone
            .iter_mut()
            .flat_map(|lanes| &mut lanes.0)
            .zip(row.iter().flat_map(|lanes| lanes.0))
            .for_each(|(alone, own)| *alone += 2.0 * own);
    }
    for (slot, &row) in chosen.iter().enumerate() {
        bath.compute(slot, row, dim);
        *entry(&mut bath.surcharges, row) += TAKEN;
    }
    pace.spend(0.5 * size as f64 * radial.mean_work() + n as f64 * work);
    pace.begin(1.0);
    let among_kept = if kept.is_empty() { 0.0 } else { radial.energy(kept, false, &mut vec![0.0; kept.len()]) };
    let (hot, cold, mut best) = (HOT, COLD, (f64::INFINITY, chosen.to_vec()));
    for sweep in 0.. {
        if sweep % REFRESH == 0 {
            bath.field.clone_from(&zeros);
            (0..chosen.len()).for_each(|slot| bath.add_to_field(slot));
        }
        let own = |(kernels, &row): (&Vec<Lanes>, &usize)| {
            let [field, alone, itself] =
                [&bath.field, &bath.alone, kernels].map(|lanes| f64::from(lanes[row / LANES].0[row % LANES]));
            field + alone - itself
        };
        let energy = among_kept + bath.kernels.iter().zip(&*chosen).map(own).sum::<f64>();
        // The start may repeat rows, and the first sweep mends that.
        if energy < best.0 || sweep <= 1 {
            best = (energy, chosen.to_vec());
        }
        if pace.progress().is_none() {
            break;
        }
        // Heat goes by the energy that there is, and with time for few sweeps only, the search is greedy.
        let warmth =
            (pace.left() / (100.0 * n as f64 * work) + sweep as f64 / 100.0).min(1.0) * rng.random_range(0.9..1.1);
        for (slot, row) in chosen.iter_mut().enumerate() {
            let Some(progress) = pace.progress() else { break };
            *entry(&mut bath.surcharges, *row) -= TAKEN;
            let heat = (energy - among_kept.min(energy) * 0.9).max(0.0) / n as f64
                * warmth
                * hot
                * (cold / hot).powf(progress);
            let drawn = in_lanes!(simd => bath.draw(simd, slot, heat as f32));
            if std::mem::replace(row, drawn) != drawn {
                bath.compute(slot, drawn, dim);
                pace.spend(work);
            }
            *entry(&mut bath.surcharges, drawn) += TAKEN;
            bath.add_to_field(slot);
            pace.spend(200.0 + 5.0 * zeros.len() as f64);
        }
    }
    chosen.copy_from_slice(&best.1);
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::moments::{Form, Moments};

    /// Trying every choice is the plain twin of `search/moments/pool.rs`.
    #[test]
    fn it_finds_the_best_three_of_twenty_beside_a_kept_row() {
        let moments = Moments::new(&"a=0:1\nb=0:1\na<b".parse().unwrap(), 4).unwrap();
        let (Form::Radial(radial), cloud) = (&moments.form, moments.space.cloud().unwrap()) else { unreachable!() };
        let (pool, kept) = (&cloud[..40], &cloud[40..42]);
        let value = |rows: &[usize]| {
            moments.value(&rows.iter().flat_map(|row| &pool[2 * row..][..2]).chain(kept).copied().collect::<Vec<_>>())
        };
        let best = (0..20)
            .flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])))
            .map(|rows| value(&rows))
            .fold(1.0, f64::min);
        let found = (0..8).map(|seed| {
            let (mut chosen, mut pace) = ([0, 1, 2], Pace::new(&crate::meter::NEVER, None, 5e6));
            choose(
                radial,
                (&moments.places(pool), &moments.places(kept), 2),
                &mut chosen,
                &mut pace,
                &mut Random::seed_from_u64(seed),
            );
            value(&chosen)
        });
        assert!(found.fold(1.0, f64::min) < best * 1.0001);
    }
}
