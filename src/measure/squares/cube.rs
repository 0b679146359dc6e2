//! The mean square of a kernel on the cube, and its slopes.
//!
//! Its three terms agree in up to eight leading digits, so the kernel's coefficients are exact and the sum is
//! compensated.

use crate::base::simd::vectorised;
use crate::base::sum::Sum;
use crate::problem::kernel::Kernel;
use crate::space::points::PointSet;

const LANES: usize = 8;
/// Pairs are worked through in blocks of this many, whose factors stay in the cache.
const WIDTH: usize = 4 * LANES;
/// The step by which the slopes of a coordinate's own terms are found. They are piecewise quadratic, so it only has to
/// be small.
const STEP: f64 = 1e-7;

pub(crate) struct CubeSquare {
    kernel: Kernel,
    dim: usize,
    /// For each axis, by point: its own term and its place.
    terms: Vec<[Vec<f64>; 2]>,
    means: Vec<f64>,
}

impl CubeSquare {
    pub(crate) fn new(points: &PointSet, kernel: Kernel) -> Self {
        let mut means = vec![1.0; points.n()];
        let line = |axis: usize| {
            let terms: Vec<_> = points.iter().map(|point| kernel.terms(axis, point[axis])).collect();
            means.iter_mut().zip(&terms).for_each(|(mean, terms)| *mean *= terms.mean);
            [terms.iter().map(|terms| terms.own).collect(), terms.iter().map(|terms| terms.place).collect()]
        };
        Self { kernel, dim: points.dim(), terms: (0..points.dim()).map(line).collect(), means }
    }

    /// Half of one point's part of n² times the mean square, with its pairs with all earlier points.
    pub(crate) fn row(&self, point: usize) -> Sum {
        let n = self.means.len() as f64;
        let (own, mean) = (self.terms.iter().map(|[own, _]| 2.0 * own[point]).product::<f64>(), self.means[point]);
        // The second term is what rounding takes from the first.
        let pairs = pair_sum(&self.terms, point, &self.kernel);
        pairs
            .plus(own / 2.0)
            .plus(-n * mean)
            .plus((-n).mul_add(mean, n * mean))
            .plus(n * self.kernel.total().powi(self.dim as i32) / 2.0)
    }

    /// The root, from all rows.
    pub(crate) fn root(&self, rows: impl Iterator<Item = Sum>) -> f64 {
        let (Sum(sum, lost), n) = (rows.fold(Sum::default(), Sum::merged), self.means.len() as f64);
        (2.0 * (sum + lost) / self.kernel.factor().powi(self.dim as i32)).max(0.0).sqrt() / n
    }
}

/// About the work of [`energy`].
pub(crate) fn energy_work(n: usize, dim: usize) -> f64 {
    (n * dim) as f64 * (40.0 + 0.4 * n as f64)
}

/// n² times the mean square of some `coordinates`, over the kernel's total. Sets its slope in each of them.
pub(crate) fn energy(kernel: Kernel, dim: usize, coordinates: &[f64], gradient: &mut [f64]) -> f64 {
    let (n, scale) = (coordinates.len() / dim, kernel.total().recip());
    let blocks = n.div_ceil(WIDTH);
    // By block and axis: the own terms, their slopes and the coordinates.
    let (mut columns, mut means) = (vec![[[0.0; WIDTH]; 3]; blocks * dim], Vec::with_capacity(n * dim));
    for (at, &x) in coordinates.iter().enumerate() {
        let ([down, here, up], point) = ([x - STEP, x, x + STEP].map(|x| kernel.terms(at % dim, x)), at / dim);
        let own = [here.own * scale, (up.own - down.own) * scale / (2.0 * STEP), x];
        columns[point / WIDTH * dim + at % dim]
            .iter_mut()
            .zip(own)
            .for_each(|(column, own)| column[point % WIDTH] = own);
        means.push((here.mean * scale, (up.mean - down.mean) / (2.0 * STEP) / here.mean));
    }
    let (mut sums, mut scratch) = (vec![[0.0; WIDTH]; blocks * dim], vec![[[0.0; WIDTH]; 3]; dim]);
    let scaled = |axis| (kernel.coefficients(axis).0 * scale, kernel.coefficients(axis).1 * scale);
    let (coefficients, mut energy): (Vec<_>, _) = ((0..dim).map(scaled).collect(), 0.0);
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

vectorised! {
    fn pair_sum(terms: &[[Vec<f64>; 2]], point: usize, kernel: &Kernel) -> Sum {
        let mut products = vec![1.0; point];
        for (axis, [own, place]) in terms.iter().enumerate() {
            let (one, at, coefficients) = (own[point], place[point], kernel.coefficients(axis));
            for ((product, own), place) in products.iter_mut().zip(own).zip(place) {
                let distance = (place - at).abs();
                *product *= own + one + distance * (coefficients.0 + coefficients.1 * distance);
            }
        }
        products.resize(point.next_multiple_of(LANES), 0.0);
        let (mut sums, mut losses) = ([0.0; LANES], [0.0; LANES]);
        for chunk in products.as_chunks::<LANES>().0 {
            for lane in 0..LANES {
                Sum(sums[lane], losses[lane]) = Sum(sums[lane], losses[lane]).plus(chunk[lane]);
            }
        }
        (0..LANES).fold(Sum::default(), |sum, lane| sum.merged(Sum(sums[lane], losses[lane])))
    }
}
