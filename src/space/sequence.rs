//! The evenly spread numbers that a cloud is made from.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sobol::Sobol;
use sobol::params::JoeKuoD6;

/// The Sobol' sequence under Matoušek's linear scrambling, from any index.
pub(super) struct Sequence {
    /// For each axis: the direction numbers, and the shift.
    axes: Vec<(Vec<u32>, u32)>,
}

impl Sequence {
    pub(super) fn new(dim: usize, seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let scrambled = |directions: Vec<u32>| {
            // Each digit changes only those after it.
            let columns: Vec<u32> = (0..32).map(|bit| 1 << bit | rng.random::<u32>() & ((1 << bit) - 1)).collect();
            let mixed =
                |number: u32| (0..32).filter(|bit| number >> bit & 1 == 1).fold(0, |sum, bit| sum ^ columns[bit]);
            (directions.into_iter().map(mixed).collect(), rng.random())
        };
        Self {
            axes: Sobol::<f32>::init_direction_vals(dim, 32, &JoeKuoD6::minimal()).into_iter().map(scrambled).collect(),
        }
    }

    /// Calls `visit` with each of these points, in Gray's order.
    pub(super) fn for_each(&self, indices: std::ops::Range<usize>, mut visit: impl FnMut(&[f64])) {
        let code = indices.start ^ indices.start >> 1;
        let first = |(directions, shift): &(Vec<u32>, u32)| {
            (0..32).filter(|bit| code >> bit & 1 == 1).fold(*shift, |sum, bit| sum ^ directions[bit])
        };
        let (mut state, mut point): (Vec<u32>, _) = (self.axes.iter().map(first).collect(), vec![0.0; self.axes.len()]);
        for index in indices {
            for ((bits, uniform), (directions, _)) in state.iter_mut().zip(&mut point).zip(&self.axes) {
                *uniform = (f64::from(*bits) + 0.5) / 4_294_967_296.0;
                *bits ^= directions[index.trailing_ones() as usize];
            }
            visit(&point);
        }
    }
}
