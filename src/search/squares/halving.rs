//! Draws n rows of a cloud so that every row of it is equally likely, and yet they are spread almost as a design's are.
//!
//! The cloud is cut into cells of equal size, many for each wanted row, and one row is drawn from each cell. That
//! sample is split into two halves that are as alike as annealing can make them, a coin chooses one, and so on until n
//! are left. However the halves were found, the coin gives each row an even chance. The idea is that of Dwivedi and
//! Mackey's kernel halving.

use fearless_simd::prelude::*;
use rand::Rng;

use super::pool::entry;
use crate::base::lanes::{LANES, Lanes, Vector, in_lanes};
use crate::base::meter::Meter;
use crate::measure::squares::Moments;
use crate::measure::squares::radial::Radial;
use crate::search::Random;

/// The most halvings. After five, the error of the first sample is a small part of that of the last halves.
const MOST_HALVINGS: u32 = 5;
/// A sample is halved in blocks of at most this many rows, whose kernels take 4 MB.
const BLOCK: usize = 1024;
/// The share of the work that the kernels may take.
const KERNEL_SHARE: f64 = 0.5;
/// The first and last temperatures, relative to the energy of one row.
const HOT: f64 = 1.0;
const COLD: f64 = 0.05;
/// Past this many tries for each row, the halves hardly gain.
const MOST_SWEEPS: f64 = 300.0;
/// The work of a try.
const TRY_WORK: f64 = 60.0;
/// Its work for each vector of the block.
const TRY_WORK_PER_VECTOR: f64 = 2.5;
/// The rows that show along which axis a cell is widest.
const PROBES: usize = 64;

pub(crate) struct Halver<'a> {
    moments: &'a Moments,
    radial: &'a Radial,
    cloud: &'a [f64],
    /// The rows of the cloud, in an order in which neighbours lie close together.
    order: Vec<u32>,
    n: usize,
}

/// A block's rows in two halves of equal size.
struct Halves {
    kernels: Vec<Vec<Lanes>>,
    /// 1 or −1 for each row, and 0 past the end.
    signs: Vec<Lanes>,
    /// Each row's kernels with one half, less those with the other.
    field: Vec<Lanes>,
}

fn at(lanes: &[Lanes], row: usize) -> f32 {
    lanes[row / LANES].0[row % LANES]
}

impl Halves {
    /// Moves a row to the other half.
    #[inline(always)]
    fn flip<S: Simd>(&mut self, simd: S, row: usize) {
        let sign = -at(&self.signs, row);
        *entry(&mut self.signs, row) = sign;
        for (field, kernels) in self.field.iter_mut().zip(&self.kernels[row]) {
            field.set(kernels.get(simd).mul_add(2.0 * sign, field.get(simd)));
        }
    }

    /// The row of the other half that `row` had best change places with, and what the energy would gain.
    #[inline(always)]
    fn partner<S: Simd>(&self, simd: S, row: usize) -> (usize, f32) {
        let sign = at(&self.signs, row);
        let (mut least, mut where_least) = (Vector::splat(simd, f32::INFINITY), Vector::splat(simd, 0.0));
        for (vector, ((field, signs), kernels)) in
            self.field.iter().zip(&self.signs).zip(&self.kernels[row]).enumerate()
        {
            let cost = field.get(simd).mul_add(sign, kernels.get(simd) * -2.0);
            let cost = (signs.get(simd) * sign).simd_lt(0.0).select(cost, Vector::splat(simd, f32::INFINITY));
            where_least = cost.simd_lt(least).select(Vector::splat(simd, vector as f32), where_least);
            least = least.min(cost);
        }
        let (least, where_least) = (least.to_array(), where_least.to_array());
        let lane = (0..LANES).min_by(|&a, &b| least[a].total_cmp(&least[b])).unwrap_or(0);
        let alone = 2.0 * at(&self.kernels[row], row) - sign * at(&self.field, row);
        (where_least[lane] as usize * LANES + lane, 4.0 * (least[lane] + alone))
    }

    /// The squared distance between the halves, in the kernel's terms.
    fn energy(&self) -> f64 {
        (0..self.kernels.len()).map(|row| f64::from(at(&self.signs, row) * at(&self.field, row))).sum()
    }

    /// From one sign for each row.
    fn new(radial: &Radial, places: &[f64], signs: &[f32]) -> Self {
        let nodes = radial.nodes_at(places);
        let zeros = vec![Lanes::default(); nodes.vectors()];
        let mut halves = Self { kernels: Vec::new(), signs: zeros.clone(), field: zeros.clone() };
        for (row, (place, &sign)) in places.chunks_exact(places.len() / signs.len()).zip(signs).enumerate() {
            halves.kernels.push(zeros.clone());
            nodes.row(place, radial.kink, &mut halves.kernels[row]);
            // From half of the opposite sign, a flip adds the row once.
            *entry(&mut halves.signs, row) = -sign / 2.0;
            in_lanes!(simd => halves.flip(simd, row));
            *entry(&mut halves.signs, row) = sign;
        }
        halves
    }

    fn anneal(&mut self, meter: &mut Meter<'_>, rng: &mut Random) {
        let size = self.kernels.len();
        let work = size as f64 * (TRY_WORK + TRY_WORK_PER_VECTOR * self.field.len() as f64);
        meter.stage(meter.left().min(MOST_SWEEPS * work), |stage| {
            // With time for few sweeps only, the search is greedy.
            let warmth = (stage.left() / (MOST_SWEEPS * work)).sqrt();
            while let Some(progress) = stage.progress() {
                let heat = (self.energy().max(0.0) / size as f64 * warmth * HOT * (COLD / HOT).powf(progress)) as f32;
                in_lanes!(simd => for row in 0..size {
                    let (other, gain) = self.partner(simd, row);
                    if gain < -heat * rng.random::<f32>().ln() {
                        self.flip(simd, row);
                        self.flip(simd, other);
                    }
                });
                stage.spend(work as usize);
            }
        });
    }
}

impl<'a> Halver<'a> {
    /// For `n` rows at a time, which must be no more than the cloud has.
    pub(crate) fn new(moments: &'a Moments, radial: &'a Radial, cloud: &'a [f64], n: usize) -> Self {
        let mut order: Vec<(f32, u32)> = (0..cloud.len() / moments.scales.len()).map(|row| (0.0, row as u32)).collect();
        let mut halver = Self { moments, radial, cloud, order: Vec::new(), n };
        let smallest = (order.len() / (n << MOST_HALVINGS) / 2).max(1);
        halver.arrange(&mut order, smallest);
        halver.order = order.into_iter().map(|row| row.1).collect();
        halver
    }

    pub(crate) fn row(&self, row: u32) -> &[f64] {
        &self.cloud[row as usize * self.moments.scales.len()..][..self.moments.scales.len()]
    }

    /// Splits `rows` at the median of their widest axis, again and again.
    fn arrange(&self, rows: &mut [(f32, u32)], smallest: usize) {
        if rows.len() <= smallest {
            return;
        }
        let place = |row: u32, axis: usize| self.moments.scales[axis].place(self.row(row)[axis]);
        let width = |axis: usize| {
            let pairs = rows.iter().zip(&rows[rows.len() / 2..]).step_by(rows.len().div_ceil(2 * PROBES));
            let apart =
                pairs.map(|(a, b)| (place(a.1, axis) - place(b.1, axis)).abs().min(self.moments.scales[axis].reach()));
            apart.sum::<f64>().to_bits()
        };
        let axis = (0..self.moments.scales.len()).max_by_key(|&axis| width(axis)).unwrap_or(0);
        rows.iter_mut().for_each(|row| row.0 = place(row.1, axis) as f32);
        let middle = rows.len() / 2;
        rows.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let (low, high) = rows.split_at_mut(middle);
        rayon::join(|| self.arrange(low, smallest), || self.arrange(high, smallest));
    }

    /// The work of the kernels for halving a sample of this size.
    fn kernel_work(&self, size: usize) -> f64 {
        (size * size.min(BLOCK).div_ceil(LANES)) as f64 * (8.0 + 0.9 * self.moments.scales.len() as f64)
    }

    /// The numbers of n rows of the cloud, all different, within the stage on `meter`.
    pub(crate) fn draw(&self, meter: &mut Meter<'_>, rng: &mut Random) -> Vec<usize> {
        let (all, work) = (self.order.len(), KERNEL_SHARE * meter.left());
        let fits = |&halvings: &u32| {
            self.n << halvings <= all
                && (1..=halvings).map(|halving| self.kernel_work(self.n << halving)).sum::<f64>() <= work
        };
        let halvings = (1..=MOST_HALVINGS).take_while(fits).last().unwrap_or(0);
        // The cells start anywhere, so each row is as likely to be in a larger one.
        let (cells, first) = (self.n << halvings, rng.random_range(0..all));
        let edge = |cell: usize| first + cell * all / cells;
        let mut sample: Vec<u32> =
            (0..cells).map(|cell| self.order[rng.random_range(edge(cell)..edge(cell + 1)) % all]).collect();
        for left in (1..=halvings).rev() {
            let blocks = sample.chunks(2 * (sample.len() / 2).div_ceil(sample.len().div_ceil(BLOCK)));
            let length = meter.left() / f64::from(left) / blocks.len() as f64;
            sample = blocks.flat_map(|block| meter.stage(length, |stage| self.half(block, stage, rng))).collect();
        }
        sample.into_iter().map(|row| row as usize).collect()
    }

    fn half(&self, block: &[u32], meter: &mut Meter<'_>, rng: &mut Random) -> Vec<u32> {
        // Neighbours start in different halves.
        let mut signs: Vec<f32> =
            (0..block.len() / 2).flat_map(|_| if rng.random() { [1.0, -1.0] } else { [-1.0, 1.0] }).collect();
        if meter.progress().is_some() {
            let rows: Vec<f64> = block.iter().flat_map(|&row| self.row(row)).copied().collect();
            let mut halves = Halves::new(self.radial, &self.moments.places(&rows), &signs);
            meter.spend(self.kernel_work(block.len()) as usize);
            halves.anneal(meter, rng);
            signs = (0..block.len()).map(|row| at(&halves.signs, row)).collect();
        }
        let coin: bool = rng.random();
        block.iter().zip(signs).filter(|(_, sign)| (*sign > 0.0) == coin).map(|row| *row.0).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::base::meter::NEVER;
    use crate::measure::squares::Form;

    /// The sum over all pairs is the plain twin of `search/squares/halving.rs`.
    #[test]
    fn the_best_partner_and_its_gain_agree_with_the_sum_over_all_pairs() {
        let moments = Moments::new(&"a=0:1\nb=0:1\ng=x,y\na<b".parse().unwrap(), 4).unwrap();
        let (Form::Radial(radial), rows) = (&moments.form, moments.space.sample(22).unwrap()) else { unreachable!() };
        let (pairs, signs) =
            (moments.centred_pairs(&rows), Vec::from_iter((0..22).map(|row| if row < 11 { 1.0 } else { -1.0 })));
        let plain = |flipped: [usize; 2]| {
            let sign = |row: usize| f64::from(signs[row]) * if flipped.contains(&row) { -1.0 } else { 1.0 };
            pairs.quadratic(&Vec::from_iter((0..22).map(sign)))
        };
        let halves = Halves::new(radial, &moments.places(&rows), &signs);
        let (other, gain) = in_lanes!(simd => halves.partner(simd, 3));
        assert!((halves.energy() - plain([99; 2])).abs() < 1e-3);
        assert!((halves.energy() + f64::from(gain) - plain([3, other])).abs() < 1e-3);
        assert!((11..22).all(|rival| plain([3, rival]) > plain([3, other]) - 1e-3));
    }

    #[test]
    fn every_row_is_equally_likely() {
        let moments = Moments::new(&"a=lognormal(0,1)\nb=0:1\nb<a".parse().unwrap(), 3).unwrap();
        let (Form::Radial(radial), cloud) = (&moments.form, moments.space.sample(29).unwrap()) else { unreachable!() };
        let (halver, mut rng, mut counts) =
            (Halver::new(&moments, radial, &cloud, 3), Random::seed_from_u64(0), [0.0; 29]);
        for _ in 0..5800 {
            halver.draw(&mut Meter::new(&NEVER, 40_000), &mut rng).into_iter().for_each(|row| counts[row] += 1.0);
        }
        // Each count has a standard deviation of 23.
        assert!(counts.iter().all(|count: &f64| (count - 600.0).abs() < 90.0), "{counts:?}");
    }
}
