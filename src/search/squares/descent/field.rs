//! The gradient of a mean square in every coordinate, by whichever way is faster.

use super::pairs::{Pairs, Term};
use super::sorted;
use crate::base::meter::Stop;
use crate::problem::kernel::{Kernel, Shape};
use crate::problem::prefixes::PrefixWeights;

/// The work of a step for each coordinate, apart from the sum over pairs.
const COORDINATE_WORK: f64 = 20.0;

pub(super) struct Field {
    shapes: Vec<Shape>,
    /// The weight of each point's mean.
    weights: Vec<f64>,
    /// `None` where sorting is faster.
    pairs: Option<Pairs>,
    terms: Vec<Term>,
    /// For each coordinate: the slope of its place, and that of the mean's part.
    derivatives: Vec<(f64, f64)>,
}

impl Field {
    pub(super) fn new(kernel: Kernel, dim: usize, weights: PrefixWeights, sorts: bool) -> Self {
        let shapes = kernel.shapes(dim);
        let pairs = (!sorts).then(|| Pairs::new(&shapes, &weights.pairs));
        Self { shapes, weights: weights.means, pairs, terms: Vec::new(), derivatives: Vec::new() }
    }

    /// Whether sorting is faster for a set whose pairs all weigh the same.
    pub(super) fn is_better_sorted(n: usize, dim: usize) -> bool {
        dim == 2 && sorted::work(n) < Pairs::work(n, dim)
    }

    /// The work of a step, and the part of it that threads can share.
    pub(super) fn work(&self) -> (f64, f64) {
        let (n, dim) = (self.weights.len(), self.shapes.len());
        let (alone, shared) = if self.pairs.is_some() { (0.0, Pairs::work(n, dim)) } else { (sorted::work(n), 0.0) };
        (alone + shared + COORDINATE_WORK * (n * dim) as f64, shared)
    }

    /// Sets half the slope of n² times the mean square, over the kernel's total. No coordinate may be on a wall.
    pub(super) fn gradient(&mut self, coordinates: &[f64], gradient: &mut [f64], parts: usize, stop: &Stop) {
        self.terms.clear();
        self.derivatives.clear();
        for (point, weight) in coordinates.chunks_exact(self.shapes.len()).zip(&self.weights) {
            let (first, mut mean) = (self.derivatives.len(), *weight);
            for (shape, &x) in self.shapes.iter().zip(point) {
                let (terms, derivatives) = (shape.terms(x), shape.derivatives(x));
                self.terms.push([terms.own, derivatives.own / derivatives.place, terms.place]);
                self.derivatives.push((derivatives.place, derivatives.mean / terms.mean));
                mean *= terms.mean;
            }
            self.derivatives[first..].iter_mut().for_each(|derivatives| derivatives.1 *= mean);
        }
        match &mut self.pairs {
            Some(pairs) => pairs.gradient(&self.terms, gradient, parts, stop),
            None => sorted::gradient(&self.shapes, &self.terms, gradient),
        }
        gradient.iter_mut().zip(&self.derivatives).for_each(|(slope, (place, mean))| *slope = *slope * place - mean);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::meter::NEVER;
    use crate::testing::{any_kernel_or_stand_in, plain_mean_square, seeded};
    use crate::{Baseline, PointSet};

    proptest! {
        #![proptest_config(seeded(100))]

        /// Differences of the definition are the plain twin of `search/squares/descent/pairs.rs`.
        #[test]
        fn the_gradient_agrees_with_the_definition(
            n in 2..40_usize, dim in 1..4_usize, kernel in any_kernel_or_stand_in(), way in 0..4_usize, seed in 0..99_u64,
        ) {
            let (points, has_prefixes) = (Baseline::Latin.generate(n, dim, seed)?, way == 1);
            let weight = |size: usize| if size == n { 1.0 } else if size == n / 2 && has_prefixes { 3.0 } else { 0.0 };
            let weights = PrefixWeights::new(n, weight);
            let plain = |coordinates: &[f64]| {
                let square = |size: usize| plain_mean_square(&PointSet::new(dim, coordinates[..size * dim].into()).unwrap(), kernel);
                let sum: f64 = [n / 2, n].map(|size| weight(size) * (size * size) as f64 * square(size)).iter().sum();
                sum * weights.pairs[n - 1] / kernel.total(dim)
            };
            let mut gradient = vec![0.0; n * dim];
            Field::new(kernel, dim, weights.clone(), dim == 2 && way > 1).gradient(points.coordinates(), &mut gradient, 1 + seed as usize % 3, &NEVER);
            for at in (0..n * dim).step_by(7) {
                let [down, up] = [-1e-7, 1e-7].map(|step| {
                    let mut moved = points.coordinates().to_vec();
                    moved[at] += step;
                    plain(&moved)
                });
                let slope = (up - down) / 4e-7;
                prop_assert!((slope - gradient[at]).abs() < 1e-2 * (1.0 + slope.abs()), "{at}: {slope} {}", gradient[at]);
            }
        }
    }
}
