//! The kernel for independent factors: over the axes, the product of 1 − b + b/(1 + rate·t²) − kink·t, for places t
//! apart.

use rayon::prelude::*;

use super::margin::{Margin, bell};
use super::scale::Scale;
use crate::base::simd::{larger, smaller, vectorised};
use crate::base::sum::Sum;
use crate::base::threads::par_map;

const LANES: usize = 8;
/// Pairs are worked through in blocks of this many vectors, whose factors stay in the cache.
const BLOCK: usize = 4;
const WIDTH: usize = BLOCK * LANES;

/// The kernel on one axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) height: f64,
    pub(crate) rate: f64,
    pub(crate) kink: f64,
}

pub(crate) struct Product {
    pub(crate) shape: Shape,
    margins: Vec<Margin>,
    /// For each axis: no two places count as further apart than this.
    pub(crate) reaches: Vec<f64>,
    pub(super) total: f64,
}

impl Shape {
    pub(super) fn new(dim: usize) -> Self {
        let height = (2.0 / dim as f64).min(0.3);
        Self { height, rate: 1.2, kink: height / 1000.0 }
    }

    /// From the bell and the distance, or from their means.
    #[inline(always)]
    fn of(self, bell: f64, distance: f64) -> f64 {
        1.0 - self.height + self.height * bell - self.kink * distance
    }
}

/// Places by axis, each padded to whole blocks.
struct Columns {
    places: Vec<[f64; WIDTH]>,
    blocks: usize,
}

impl Columns {
    fn new(places: &[f64], dim: usize) -> Self {
        let blocks = (places.len() / dim).div_ceil(WIDTH);
        let mut columns = vec![[0.0; WIDTH]; blocks * dim];
        for (point, row) in places.chunks_exact(dim).enumerate() {
            row.iter()
                .zip(&mut columns[point / WIDTH * dim..])
                .for_each(|(&place, block)| block[point % WIDTH] = place);
        }
        Self { places: columns, blocks }
    }
}

impl Product {
    pub(super) fn new(scales: &[Scale], shape: Shape) -> Self {
        let margins: Vec<_> = scales.iter().map(Scale::margin).collect();
        let total =
            margins.iter().map(|margin| shape.of(margin.total_bell(shape.rate), margin.total_distance())).product();
        Self { shape, margins, reaches: scales.iter().map(Scale::reach).collect(), total }
    }

    /// The kernel's mean on one axis, and its slope.
    pub(crate) fn mean(&self, axis: usize, place: f64) -> (f64, f64) {
        let (bell, distance) = (self.margins[axis].bell(self.shape.rate, place), self.margins[axis].distance(place));
        (self.shape.of(bell.0, distance.0), self.shape.height * bell.1 - self.shape.kink * distance.1)
    }

    pub(super) fn means(&self, places: &[f64]) -> Vec<f64> {
        places
            .chunks_exact(self.margins.len())
            .map(|row| row.iter().enumerate().map(|(axis, &place)| self.mean(axis, place).0).product())
            .collect()
    }

    fn each_row<T: Send>(&self, places: &[f64], finish: impl Fn(Vec<f64>) -> T + Sync) -> Vec<T> {
        let (dim, columns) = (self.margins.len(), Columns::new(places, self.margins.len()));
        let row =
            |(point, place): (usize, &[f64])| finish(kernels(self.shape, &self.reaches, &columns, place, point + 1));
        places.par_chunks_exact(dim).enumerate().with_min_len(1 + 100_000 / places.len()).map(row).collect()
    }

    /// The kernel of each point with the earlier ones and itself.
    pub(super) fn pairs(&self, places: &[f64]) -> Vec<Vec<f64>> {
        self.each_row(places, |row| row)
    }

    /// Its terms agree in up to ten digits, so the sum is compensated.
    pub(super) fn mean_square(&self, places: &[f64]) -> f64 {
        let (means, n) = (self.means(places), (places.len() / self.margins.len()) as f64);
        let pairs =
            self.each_row(places, |row| row.iter().fold(Sum::default().plus(-0.5), |sum, &pair| sum.plus(pair)));
        let rows = pairs.into_iter().zip(means).map(|(pairs, mean)| pairs.plus(-n * (mean - self.total / 2.0)));
        2.0 * rows.fold(Sum::default(), Sum::merged).value() / (n * n)
    }

    /// About the work of [`Self::energy`].
    pub(crate) fn work(&self, n: usize) -> f64 {
        (n * self.margins.len()) as f64 * (60.0 + 0.45 * n as f64)
    }

    /// n² times the mean square, with the kink between points rounded off within `blur`. Sets its slope in each place.
    /// The pairs are dealt out to this many `jobs` on rayon's threads.
    pub(crate) fn energy(&self, places: &[f64], blur: f64, jobs: usize, gradient: &mut [f64]) -> f64 {
        let (dim, columns) = (self.margins.len(), Columns::new(places, self.margins.len()));
        let n = places.len() / dim;
        let job = |job: usize| {
            let (mut sums, mut coordinates) = (vec![[0.0; WIDTH]; columns.places.len()], vec![0.0; dim]);
            let (mut scratch, mut energy) = (vec![([0.0; WIDTH], [0.0; LANES]); dim], 0.0);
            for point in (job..n).step_by(jobs) {
                let row = &places[point * dim..][..dim];
                let pairs =
                    pair_gradient((self.shape, blur), &self.reaches, &columns, (row, point), &mut scratch, &mut sums);
                let mut mean = 1.0;
                for (axis, (coordinates, &place)) in coordinates.iter_mut().zip(row).enumerate() {
                    let (value, slope) = self.mean(axis, place);
                    (mean, *coordinates) = (mean * value, slope / value);
                }
                for ((sums, coordinates), (_, of_pairs)) in
                    sums[point / WIDTH * dim..].iter_mut().zip(&coordinates).zip(&scratch)
                {
                    sums[point % WIDTH] += of_pairs.iter().sum::<f64>() - n as f64 * mean * coordinates;
                }
                // Each pair is taken less the total, which keeps the sum small.
                energy +=
                    2.0 * (pairs - point as f64 * self.total) + 1.0 - self.total - 2.0 * n as f64 * (mean - self.total);
            }
            (energy, sums)
        };
        let done = if jobs > 1 { par_map(0..jobs, job) } else { vec![job(0)] };
        for (point, gradient) in gradient.chunks_exact_mut(dim).enumerate() {
            for (axis, slope) in gradient.iter_mut().enumerate() {
                *slope =
                    2.0 * done.iter().map(|(_, sums)| sums[point / WIDTH * dim + axis][point % WIDTH]).sum::<f64>();
            }
        }
        done.iter().map(|job| job.0).sum()
    }
}

vectorised! {
    fn kernels(shape: Shape, reaches: &[f64], columns: &Columns, coordinates: &[f64], count: usize) -> Vec<f64> {
        let mut products = vec![[1.0; WIDTH]; count.div_ceil(WIDTH)];
        for (products, block) in products.iter_mut().zip(columns.places.chunks_exact(coordinates.len())) {
            for ((others, &place), &reach) in block.iter().zip(coordinates).zip(reaches) {
                for (product, other) in products.iter_mut().zip(others) {
                    let distance = smaller((place - other).abs(), reach);
                    *product *= shape.of(bell(shape.rate, distance).0, distance);
                }
            }
        }
        let mut products = products.into_flattened();
        products.truncate(count);
        products
    }
}

vectorised! {
    fn pair_gradient(
        (shape, blur): (Shape, f64),
        reaches: &[f64],
        columns: &Columns,
        (coordinates, point): (&[f64], usize),
        scratch: &mut [([f64; WIDTH], [f64; LANES])],
        sums: &mut [[f64; WIDTH]],
    ) -> f64 {
        let (dim, mut total, sharpness) = (coordinates.len(), [0.0; WIDTH], 1.0 / blur);
        scratch.iter_mut().for_each(|axis| axis.1 = [0.0; LANES]);
        for block in 0..point.div_ceil(WIDTH).min(columns.blocks) {
            let earlier = (point - block * WIDTH) as i32;
            let mut products: [f64; WIDTH] = std::array::from_fn(|lane| if (lane as i32) < earlier { 1.0 } else { 0.0 });
            for (((others, &place), &reach), (ratios, _)) in columns.places[block * dim..].iter().zip(coordinates).zip(reaches).zip(&mut *scratch) {
                for lane in 0..WIDTH {
                    let apart = larger(smaller(place - others[lane], reach), -reach);
                    // Within the blur the distance is a parabola, which meets it smoothly.
                    let sign = larger(smaller(apart * sharpness, 1.0), -1.0);
                    let distance = sign * apart + (0.5 * blur) * (1.0 - sign * sign);
                    // The kernel is `scaled` over `below`, and one division gives both it and its logarithm's slope.
                    let (steepness, rest) = (shape.rate * apart, 1.0 - shape.height - shape.kink * distance);
                    let below = 1.0 + steepness * apart;
                    let scaled = rest * below + shape.height;
                    let inverse = 1.0 / (scaled * below);
                    products[lane] *= scaled * scaled * inverse;
                    ratios[lane] = (2.0 * shape.height * steepness + shape.kink * sign * below * below) * inverse;
                }
            }
            for ((ratios, coordinates), sums) in scratch.iter_mut().zip(&mut sums[block * dim..]) {
                let pulls: [f64; WIDTH] = std::array::from_fn(|lane| products[lane] * ratios[lane]);
                (0..WIDTH).for_each(|lane| sums[lane] += pulls[lane]);
                for pulls in pulls.as_chunks::<LANES>().0 {
                    (0..LANES).for_each(|lane| coordinates[lane] -= pulls[lane]);
                }
            }
            (0..WIDTH).for_each(|lane| total[lane] += products[lane]);
        }
        total.iter().sum()
    }
}
