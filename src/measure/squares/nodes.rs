//! Weighted places in single precision, and the sums of a kernel over them. These loops are where a region's time goes.

use fearless_simd::prelude::*;
use rayon::prelude::*;

use crate::base::lanes::{LANES, Lanes, Vector, exp2, in_lanes};

/// Vectors are worked through four at a time, and a tile of this many such groups stays in the nearest cache.
const GROUP: usize = 4;
const TILE: usize = 8;
/// The places that one job takes through all tiles.
const BATCH: usize = 16;
/// Added to a squared distance under its root, which rounds the kink off.
const SOFTNESS: f64 = 1e-6;

/// The kernel exp(−rate·r²) − kink·r, where r is the Euclidean distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bell {
    pub(super) rate: f64,

    pub(super) kink: f64,
}

impl Bell {
    pub(super) fn at(self, square: f64) -> f64 {
        (-self.rate * square).exp() - self.kink * (square + SOFTNESS).sqrt()
    }

    /// The kernel, and its slope in the squared distance.
    #[inline(always)]
    fn in_lanes<S: Simd>(self, square: Vector<S>) -> (Vector<S>, Vector<S>) {
        let (wide, distance) =
            (exp2(square * (-self.rate * std::f64::consts::LOG2_E) as f32), (square + SOFTNESS as f32).sqrt());

        let kink = Vector::splat(square.simd, -0.5 * self.kink as f32) / distance;
        (distance.mul_add(-self.kink as f32, wide), wide.mul_add(-self.rate as f32, kink))
    }
}

pub(crate) struct Nodes {
    bell: Bell,
    /// For each axis of words, how far apart two levels are.
    reaches: Vec<Option<f32>>,
    /// For each group: its places on each axis, and then its weights, which are zero past the end.
    groups: Vec<[Lanes; GROUP]>,
}

impl Nodes {
    pub(super) fn new(bell: Bell, reaches: &[Option<f32>], places: &[f64], weight: impl Fn(usize) -> f64) -> Self {
        let (dim, size) = (reaches.len(), GROUP * LANES);
        let mut groups = vec![[Lanes::default(); GROUP]; (places.len() / dim).div_ceil(size) * (dim + 1)];
        for (node, row) in places.chunks_exact(dim).enumerate() {
            for (group, value) in
                groups[node / size * (dim + 1)..].iter_mut().zip(row.iter().copied().chain([weight(node)]))
            {
                group[node % size / LANES].0[node % LANES] = value as f32;
            }
        }
        Self { bell, reaches: reaches.into(), groups }
    }

    /// The number of vectors that hold one number for each node.
    pub(crate) fn vectors(&self) -> usize {
        self.groups.len() / (self.reaches.len() + 1) * GROUP
    }

    /// About the work of one place's sum.
    pub(crate) fn work(&self) -> f64 {
        self.vectors() as f64 * (5.0 + 0.9 * self.reaches.len() as f64)
    }

    /// The squared distances from `place` to a group, and the sums of the distances on each axis.
    #[inline(always)]
    fn distances<S: Simd>(&self, simd: S, group: &[[Lanes; GROUP]], place: &[f32]) -> [[Vector<S>; GROUP]; 2] {
        let [mut squares, mut sums] = [[Vector::splat(simd, 0.0); GROUP]; 2];
        for ((others, &coordinate), reach) in group.iter().zip(place).zip(&self.reaches) {
            for at in 0..GROUP {
                let apart = others[at].get(simd) - coordinate;
                let apart = if let Some(reach) = *reach { apart.abs().min(reach) } else { apart };
                (squares[at], sums[at]) = (apart.mul_add(apart, squares[at]), sums[at] + apart.abs());
            }
        }
        [squares, sums]
    }

    /// Adds the weighted kernel of each place with the nodes to `values`, and if there are `slopes`, its slope to
    /// those.
    #[inline(always)]
    fn add_sums<S: Simd, const SLOPES: bool>(&self, simd: S, places: &[f32], values: &mut [f64], gradient: &mut [f64]) {
        let (dim, zero) = (self.reaches.len(), Vector::splat(simd, 0.0));
        let mut pulls = [[Lanes::default(); GROUP]; TILE];
        for tile in self.groups.chunks(TILE * (dim + 1)) {
            for (point, place) in places.chunks_exact(dim).enumerate() {
                let (mut sum, mut all_pulls) = (zero, zero);
                for (group, pulls) in tile.chunks_exact(dim + 1).zip(&mut pulls) {
                    let [squares, _] = self.distances(simd, group, place);
                    for at in 0..GROUP {
                        let ((value, slope), weight) = (self.bell.in_lanes(squares[at]), group[dim][at].get(simd));
                        sum = value.mul_add(weight, sum);
                        if SLOPES {
                            pulls[at].set(slope * weight);
                            all_pulls += slope * weight;
                        }
                    }
                }
                values[point] += sum.to_array().into_iter().map(f64::from).sum::<f64>();
                for axis in 0..if SLOPES { dim } else { 0 } {
                    let mut moments = [all_pulls * -place[axis], zero, zero, zero];
                    for (group, pulls) in tile.chunks_exact(dim + 1).zip(&pulls) {
                        (0..GROUP).for_each(|at| {
                            moments[at] = group[axis][at].get(simd).mul_add(pulls[at].get(simd), moments[at])
                        });
                    }
                    gradient[point * dim + axis] -=
                        2.0 * f64::from(((moments[0] + moments[1]) + (moments[2] + moments[3])).reduce_sum());
                }
            }
        }
    }

    /// For each of `places`, its weighted kernel with the nodes. On rayon's threads.
    pub(super) fn sums(&self, places: &[f64]) -> Vec<f64> {
        let (dim, places): (_, Vec<f32>) = (self.reaches.len(), places.iter().map(|&place| place as f32).collect());
        let mut values = vec![0.0; places.len() / dim];
        let batches = places.par_chunks(BATCH * dim).zip(values.par_chunks_mut(BATCH));
        batches
            .for_each(|(places, values)| in_lanes!(simd => self.add_sums::<_, false>(simd, places, values, &mut [])));
        values
    }

    /// The total of those, and the slope in each place. That of a word means nothing.
    pub(super) fn total_with_gradient(&self, places: &[f64], is_threaded: bool) -> (f64, Vec<f64>) {
        let (dim, places): (_, Vec<f32>) = (self.reaches.len(), places.iter().map(|&place| place as f32).collect());
        let (mut values, mut gradient) = (vec![0.0; places.len() / dim], vec![0.0; places.len()]);
        let batch = |((places, values), gradient): ((&[f32], &mut [f64]), &mut [f64])| in_lanes!(simd => self.add_sums::<_, true>(simd, places, values, gradient));
        if is_threaded {
            places
                .par_chunks(BATCH * dim)
                .zip(values.par_chunks_mut(BATCH))
                .zip(gradient.par_chunks_mut(BATCH * dim))
                .for_each(batch);
        } else {
            batch(((&places, &mut values), &mut gradient));
        }
        (values.iter().sum(), gradient)
    }

    /// Sets `row` to the kernel of `place` with each node, less `kink` times their distances on all axes.
    pub(crate) fn row(&self, place: &[f64], kink: f64, row: &mut [Lanes]) {
        let place: Vec<f32> = place.iter().map(|&place| place as f32).collect();
        in_lanes!(simd => for (group, row) in self.groups.chunks_exact(place.len() + 1).zip(row.chunks_exact_mut(GROUP)) {
            let [squares, sums] = self.distances(simd, group, &place);
            for at in 0..GROUP {
                row[at].set(sums[at].mul_add(-kink as f32, self.bell.in_lanes(squares[at]).0));
            }
        });
    }
}
