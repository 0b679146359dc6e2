//! The gradient of a kernel's sum over all pairs, in single precision and in memory of n·d.

use fearless_simd::prelude::*;

use crate::base::lanes::{LANES, Lanes, Vector, in_lanes};
use crate::base::meter::Stop;
use crate::base::threads::par_map;
use crate::problem::kernel::Shape;

/// So many points at a time meet each block of sixteen others, and their products stay in the registers.
const ROWS: usize = 8;
/// A factor is divided by, and this keeps it from zero.
const TINY: f32 = 1e-12;
/// The own term of the points that fill the last block, which keeps their factors from zero too.
const FILLER: f32 = 9.0;

/// A coordinate as the sum sees it: its own term, the slope of that in its place, and its place.
pub(super) type Term = [f64; 3];

pub(super) struct Pairs {
    /// b and q for each axis.
    coefficients: Vec<(f32, f32)>,
    /// For each point, the weight of its pairs with itself and with earlier points.
    weights: Vec<f32>,
    /// By block and axis.
    terms: Vec<[Lanes; 3]>,
}

impl Pairs {
    pub(super) fn new(shapes: &[Shape], weights: &[f64]) -> Self {
        let blocks = weights.len().div_ceil(LANES);
        Self {
            coefficients: shapes.iter().map(|shape| (shape.linear as f32, shape.square as f32)).collect(),
            weights: (0..blocks * LANES).map(|point| weights.get(point).map_or(0.0, |&weight| weight as f32)).collect(),
            terms: vec![[Lanes([FILLER; LANES]), Lanes::default(), Lanes::default()]; blocks * shapes.len()],
        }
    }

    pub(super) fn work(n: usize, dim: usize) -> f64 {
        (n * (n + LANES) * dim) as f64 * 0.05
    }

    /// Sets half the slope of the sum in each place, point after point. Rayon's threads may take any of the `parts`.
    pub(super) fn gradient(&mut self, terms: &[Term], gradient: &mut [f64], parts: usize, stop: &Stop) {
        let dim = self.coefficients.len();
        for (point, terms) in terms.chunks_exact(dim).enumerate() {
            for (lanes, term) in self.terms[point / LANES * dim..].iter_mut().zip(terms) {
                (0..3).for_each(|at| lanes[at].0[point % LANES] = term[at] as f32);
            }
        }
        let part = |part: usize| {
            let (mut sums, mut pulls) = (vec![Lanes::default(); self.terms.len()], vec![[Lanes::default(); ROWS]; dim]);
            for first in (part * ROWS..terms.len() / dim).step_by(parts * ROWS).take_while(|_| !stop.is_raised()) {
                in_lanes!(simd => self.add_rows(simd, first, &mut sums, &mut pulls));
            }
            sums
        };
        gradient.fill(0.0);
        for sums in if parts == 1 { vec![part(0)] } else { par_map(0..parts, part) } {
            for (point, point_gradient) in gradient.chunks_exact_mut(dim).enumerate() {
                let sums = sums[point / LANES * dim..].iter();
                point_gradient.iter_mut().zip(sums).for_each(|(slope, sum)| *slope += f64::from(sum.0[point % LANES]));
            }
        }
    }

    /// Adds the pairs of the points from `first` on with themselves and with all earlier ones.
    #[inline(always)]
    fn add_rows<S: Simd>(&self, simd: S, first: usize, sums: &mut [Lanes], pulls: &mut [[Lanes; ROWS]]) {
        let (dim, last_block, lane) = (self.coefficients.len(), first / LANES, first % LANES / ROWS * ROWS);
        let (ones, weights) = (&self.terms[last_block * dim..][..dim], &self.weights[first..][..ROWS]);
        let (zero, sign_bit) = (Vector::splat(simd, 0.0), Vector::splat(simd, 1.0));
        for block in 0..=last_block {
            let (others, mut products) = (&self.terms[block * dim..][..dim], [zero; ROWS]);
            for row in 0..ROWS {
                products[row] = zero + weights[row];
                if block == last_block {
                    // Earlier points count in full, and the point itself by half.
                    products[row] *=
                        Vector::from_fn(simd, |other| ((lane + row) as f32 - other as f32 + 0.5).clamp(0.0, 1.0));
                }
            }
            for (([owns, _, places], one), &(linear, square)) in others.iter().zip(ones).zip(&self.coefficients) {
                for (row, product) in products.iter_mut().enumerate() {
                    let distance = (places.get(simd) - one[2].0[lane + row]).abs();
                    let factor =
                        distance.mul_add(distance.mul_add(square, linear), owns.get(simd) + one[0].0[lane + row]);
                    *product *= factor + TINY;
                }
            }
            let targets = sums[block * dim..].iter_mut().zip(&mut *pulls);
            for ((([owns, rises, places], one), &(linear, square)), (sum, pulls)) in
                others.iter().zip(ones).zip(&self.coefficients).zip(targets)
            {
                let mut total = sum.get(simd);
                for (row, (product, pulled)) in products.iter().zip(pulls).enumerate() {
                    let apart = places.get(simd) - one[2].0[lane + row];
                    let distance = apart.abs();
                    let factor =
                        distance.mul_add(distance.mul_add(square, linear), owns.get(simd) + one[0].0[lane + row]);
                    let rest = *product / (factor + TINY);
                    let pull = sign_bit.copysign(apart).mul_add(linear, apart * (2.0 * square));
                    total = rest.mul_add(rises.get(simd) + pull, total);
                    pulled.set(rest.mul_add(zero + one[1].0[lane + row] - pull, pulled.get(simd)));
                }
                sum.set(total);
            }
        }
        for (sum, pulls) in sums[last_block * dim..].iter_mut().zip(pulls) {
            for (row, pulled) in pulls.iter_mut().enumerate() {
                sum.0[lane + row] += std::mem::take(pulled).get(simd).reduce_sum();
            }
        }
    }
}
