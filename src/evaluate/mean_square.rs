//! The mean square of a kernel.
//!
//! Its three terms agree in up to eight leading digits, so the kernel's coefficients are exact and the sum is compensated.

use crate::points::PointSet;
use crate::problem::kernel::Kernel;
use crate::simd::vectorised;
use crate::sum::Sum;

const LANES: usize = 8;

pub(super) struct MeanSquare {
    kernel: Kernel,
    dim: usize,
    /// For each axis, by point: its own term and its place.
    terms: Vec<[Vec<f64>; 2]>,
    means: Vec<f64>,
}

impl MeanSquare {
    pub(super) fn new(points: &PointSet, kernel: Kernel) -> Self {
        let mut means = vec![1.0; points.n()];
        let line = |axis: usize| {
            let terms: Vec<_> = points.iter().map(|point| kernel.terms(point[axis])).collect();
            means.iter_mut().zip(&terms).for_each(|(mean, terms)| *mean *= terms.mean);
            [terms.iter().map(|terms| terms.own).collect(), terms.iter().map(|terms| terms.place).collect()]
        };
        Self { kernel, dim: points.dim(), terms: (0..points.dim()).map(line).collect(), means }
    }

    /// Half of one point's part of n² times the mean square, with its pairs with all earlier points.
    pub(super) fn row(&self, point: usize) -> Sum {
        let n = self.means.len() as f64;
        let (own, mean) = (self.terms.iter().map(|[own, _]| 2.0 * own[point]).product::<f64>(), self.means[point]);
        // The second term is what rounding takes from the first.
        let pairs = pair_sum(&self.terms, point, self.kernel.coefficients());
        pairs
            .plus(own / 2.0)
            .plus(-n * mean)
            .plus((-n).mul_add(mean, n * mean))
            .plus(n * self.kernel.total().powi(self.dim as i32) / 2.0)
    }

    /// The root, from all rows.
    pub(super) fn root(&self, rows: impl Iterator<Item = Sum>) -> f64 {
        let (Sum(sum, lost), n) = (rows.fold(Sum::default(), Sum::merged), self.means.len() as f64);
        (2.0 * (sum + lost) / self.kernel.factor().powi(self.dim as i32)).max(0.0).sqrt() / n
    }
}

vectorised! {
    fn pair_sum(terms: &[[Vec<f64>; 2]], point: usize, coefficients: (f64, f64)) -> Sum {
        let mut products = vec![1.0; point];
        for [own, place] in terms {
            let (one, at) = (own[point], place[point]);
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
