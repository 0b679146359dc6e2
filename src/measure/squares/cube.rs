//! The mean square of a kernel on the cube, and its slopes.
//!
//! Its three terms agree in up to eight leading digits, so the kernel's coefficients are exact and the sum is
//! compensated.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use crate::base::lanes::in_lanes;
use crate::base::simd::vectorised;
use crate::base::sum::Sum;
use crate::problem::kernel::{Kernel, Shape};
use crate::space::points::PointSet;

const LANES: usize = 8;
/// Pairs are worked through in blocks of this many, whose factors stay in the cache.
const WIDTH: usize = 4 * LANES;
/// The exact sum takes so many rows at a time against a block of so many points, whose products fill the registers.
const ROWS: usize = 4;
const BLOCK: usize = 2 * LANES;

pub(crate) struct CubeSquare {
    shapes: Vec<Shape>,
    /// The kernel's factor over all axes.
    factor: f64,
    /// By block and axis: the own terms and the places.
    terms: Vec<[[f64; BLOCK]; 2]>,
    means: Vec<f64>,
}

impl CubeSquare {
    pub(crate) fn new(points: &PointSet, kernel: Kernel) -> Self {
        let (n, dim) = (points.n(), points.dim());
        let shapes: Vec<Shape> = (0..dim).map(|axis| kernel.exact_shape(axis)).collect();
        let (mut terms, mut means) = (vec![[[0.0; BLOCK]; 2]; n.div_ceil(BLOCK) * dim], vec![1.0; n]);
        for (point, coordinates) in points.iter().enumerate() {
            for ((shape, &x), [owns, places]) in shapes.iter().zip(coordinates).zip(&mut terms[point / BLOCK * dim..]) {
                let found = shape.terms(x);
                (owns[point % BLOCK], places[point % BLOCK]) = (found.own, found.place);
                means[point] *= found.mean;
            }
        }
        Self { shapes, factor: kernel.factor().powi(dim as i32), terms, means }
    }

    /// About the work of all its pieces.
    pub(crate) fn work(n: usize, dim: usize) -> f64 {
        n as f64 * (20.0 * dim as f64 + n as f64 * (0.1 + 0.12 * dim as f64))
    }

    pub(crate) fn pieces(&self) -> usize {
        self.means.len().div_ceil(ROWS)
    }

    /// For each of a few points: the sum of its kernels with all earlier points, and half of that with itself.
    pub(crate) fn piece(&self, piece: usize) -> [Sum; ROWS] {
        in_lanes!(simd => pair_sums(simd, &self.terms, &self.shapes, piece * ROWS))
    }

    /// The roots of the first point, the first two and so on, from all pieces.
    pub(crate) fn roots(&self, pieces: &[[Sum; ROWS]]) -> Vec<f64> {
        let total: f64 = self.shapes.iter().map(|shape| shape.total).product();
        let (mut pairs, mut means) = (Sum::default(), Sum::default());
        let mut next = |count: f64, row: Sum, mean: f64| {
            (pairs, means) = (pairs.merged(row), means.plus(mean));
            let half =
                pairs.plus_product(-count, means.0).plus(-count * means.1).plus_product(count * count / 2.0, total);
            (2.0 * half.value() / self.factor).max(0.0).sqrt() / count
        };
        self.means
            .iter()
            .zip(pieces.as_flattened())
            .zip(1..)
            .map(|((&mean, &row), count)| next(count.into(), row, mean))
            .collect()
    }
}

/// About the work of [`energy`].
pub(crate) fn energy_work(n: usize, dim: usize) -> f64 {
    (n * dim) as f64 * (40.0 + 0.4 * n as f64)
}

/// n² times the mean square of some `coordinates`, over the kernel's total. Sets its slope in each of them.
pub(crate) fn energy(kernel: Kernel, dim: usize, coordinates: &[f64], gradient: &mut [f64]) -> f64 {
    let (n, shapes) = (coordinates.len() / dim, kernel.shapes(dim));
    let blocks = n.div_ceil(WIDTH);
    // By block and axis: the own terms, their slopes and the coordinates.
    let (mut columns, mut means) = (vec![[[0.0; WIDTH]; 3]; blocks * dim], Vec::with_capacity(n * dim));
    for (at, &x) in coordinates.iter().enumerate() {
        let (point, axis) = (at / dim, at % dim);
        let (terms, derivatives) = (shapes[axis].terms(x), shapes[axis].derivatives(x));
        for (column, value) in columns[point / WIDTH * dim + axis].iter_mut().zip([terms.own, derivatives.own, x]) {
            column[point % WIDTH] = value;
        }
        means.push((terms.mean, derivatives.mean / terms.mean));
    }
    let (mut sums, mut scratch) = (vec![[0.0; WIDTH]; blocks * dim], vec![[[0.0; WIDTH]; 3]; dim]);
    let coefficients: Vec<_> = shapes.iter().map(|shape| (shape.linear, shape.square)).collect();
    let mut energy = 0.0;
    for (point, means) in means.chunks_exact(dim).enumerate() {
        let mean: f64 = means.iter().map(|mean| mean.0).product();
        let pairs = cube_pair_gradient(&coefficients, &columns, point, &mut scratch, &mut sums);
        // Each pair is taken less the total, which keeps the sum small.
        energy += 2.0 * (pairs - (point as f64 + 0.5) - n as f64 * (mean - 1.0));
        for (axis, of_axis) in means.iter().enumerate() {
            sums[point / WIDTH * dim + axis][point % WIDTH] +=
                scratch[axis][2].iter().sum::<f64>() - n as f64 * mean * of_axis.1;
        }
    }
    for (at, slope) in gradient.iter_mut().enumerate() {
        *slope = 2.0 * sums[at / dim / WIDTH * dim + at % dim][at / dim % WIDTH];
    }
    energy
}

vectorised! {
    fn cube_pair_gradient(
        coefficients: &[(f64, f64)],
        columns: &[[[f64; WIDTH]; 3]],
        point: usize,
        scratch: &mut [[[f64; WIDTH]; 3]],
        sums: &mut [[f64; WIDTH]],
    ) -> f64 {
        let (dim, mut total) = (scratch.len(), [0.0; WIDTH]);
        let ones = &columns[point / WIDTH * dim..][..dim];
        scratch.iter_mut().for_each(|[.., pulls]| *pulls = [0.0; WIDTH]);
        for block in 0..=point / WIDTH {
            // Earlier points count in full, and the point itself by half.
            let earlier = (point - block * WIDTH) as f64;
            let mut products: [f64; WIDTH] = std::array::from_fn(|lane| (earlier - lane as f64 + 0.5).clamp(0.0, 1.0));
            let others = &columns[block * dim..][..dim];
            for ((([owns, _, places], one), [factors, before, _]), (linear, square)) in others.iter().zip(ones).zip(&mut *scratch).zip(coefficients) {
                let (own, place) = (one[0][point % WIDTH], one[2][point % WIDTH]);
                *before = products;
                for lane in 0..WIDTH {
                    let distance = (place - places[lane]).abs();
                    factors[lane] = own + owns[lane] + distance * (linear + square * distance);
                    products[lane] *= factors[lane];
                }
            }
            (0..WIDTH).for_each(|lane| total[lane] += products[lane]);
            // A factor may be zero, so the product of the others comes from those before it and those after it.
            let mut after = [1.0; WIDTH];
            for axis in (0..dim).rev() {
                let ([_, rises, places], [factors, before, pulls], (linear, square)) = (&others[axis], &mut scratch[axis], coefficients[axis]);
                let (rise, place, sums) = (ones[axis][1][point % WIDTH], ones[axis][2][point % WIDTH], &mut sums[block * dim + axis]);
                for lane in 0..WIDTH {
                    let (apart, rest) = (place - places[lane], before[lane] * after[lane]);
                    let pull = linear * 1_f64.copysign(apart) + 2.0 * square * apart;
                    pulls[lane] += rest * (rise + pull);
                    sums[lane] += rest * (rises[lane] - pull);
                    after[lane] *= factors[lane];
                }
            }
        }
        total.iter().sum()
    }
}

/// Nothing is fused, so every instruction set gives the same bits.
#[inline(always)]
fn pair_sums<S: Simd>(simd: S, terms: &[[[f64; BLOCK]; 2]], shapes: &[Shape], first: usize) -> [Sum; ROWS] {
    let (dim, last_block, lane) = (shapes.len(), first / BLOCK, first % BLOCK / ROWS * ROWS);
    let (own_block, zero) = (&terms[last_block * dim..][..dim], f64x8::splat(simd, 0.0));
    let [mut sums, mut losses] = [[zero; ROWS]; 2];
    for (block, others) in terms.chunks_exact(dim).enumerate().take(last_block + 1) {
        let mut products = [[zero + 1.0; 2]; ROWS];
        if block == last_block {
            // Earlier points count in full, and the point itself by half.
            for (at, product) in products.as_flattened_mut().iter_mut().enumerate() {
                let earlier = (lane + at / 2) as f64 - (at % 2 * LANES) as f64;
                *product = f64x8::from_fn(simd, |other| (earlier - other as f64 + 0.5).clamp(0.0, 1.0));
            }
        }
        for (([owns, places], ones), shape) in others.iter().zip(own_block).zip(shapes) {
            for half in 0..2 {
                let owns = f64x8::load_array_ref(simd, &owns.as_chunks().0[half]);
                let places = f64x8::load_array_ref(simd, &places.as_chunks().0[half]);
                for (row, products) in products.iter_mut().enumerate() {
                    let distance = (places - ones[1][lane + row]).abs();
                    products[half] *= owns + ones[0][lane + row] + distance * (distance * shape.square + shape.linear);
                }
            }
        }
        for row in 0..ROWS {
            // Knuth's sum of two, which also gives what its rounding loses.
            let term = products[row][0] + products[row][1];
            let sum = sums[row] + term;
            let part = sum - sums[row];
            losses[row] += (sums[row] - (sum - part)) + (term - part);
            sums[row] = sum;
        }
    }
    let mut found = [Sum::default(); ROWS];
    for row in 0..ROWS {
        let lanes = sums[row].to_array().into_iter().zip(losses[row].to_array());
        found[row] = lanes.fold(Sum::default(), |all, (sum, loss)| all.merged(Sum(sum, loss)));
    }
    found
}
