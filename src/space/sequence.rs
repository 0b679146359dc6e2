//! The Sobol' sequence under Owen's nested scrambling, from any index.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sobol::Sobol;
use sobol::params::JoeKuoD6;

pub(crate) struct Sequence {
    /// For each axis: the direction numbers with their bits reversed, and the keys of its scrambling.
    axes: Vec<(Vec<u32>, [u32; 6])>,
}

/// Flips each bit by a hash of the lower ones, as Laine and Karras proposed. Sums and products carry only upwards, and
/// so have that form. On reversed digits it is a nested scrambling, and the first sum makes each point uniform.
fn scrambled(mut bits: u32, keys: &[u32; 6]) -> u32 {
    for [addend, factor] in keys.as_chunks::<2>().0 {
        bits = bits.wrapping_add(*addend);
        bits ^= bits.wrapping_mul(factor << 1);
    }
    bits
}

impl Sequence {
    pub(crate) fn new(dim: usize, seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let axis = |directions: Vec<u32>| (directions.into_iter().map(u32::reverse_bits).collect(), rng.random());
        let directions = Sobol::<f32>::init_direction_vals(dim.max(1), 32, &directions_for(dim));
        Self { axes: directions.into_iter().take(dim).map(axis).collect() }
    }

    /// Calls `visit` with each of these points, in Gray's order.
    pub(crate) fn for_each(&self, indices: std::ops::Range<usize>, mut visit: impl FnMut(&[f64])) {
        let code = indices.start ^ indices.start >> 1;
        let first = |(directions, _): &(Vec<u32>, _)| {
            (0..32).filter(|bit| code >> bit & 1 == 1).fold(0, |sum, bit| sum ^ directions[bit])
        };
        let (mut state, mut point): (Vec<u32>, _) = (self.axes.iter().map(first).collect(), vec![0.0; self.axes.len()]);
        for index in indices {
            for ((bits, uniform), (directions, keys)) in state.iter_mut().zip(&mut point).zip(&self.axes) {
                *uniform = (f64::from(scrambled(*bits, keys).reverse_bits()) + 0.5) / 4_294_967_296.0;
                *bits ^= directions[index.trailing_ones() as usize];
            }
            visit(&point);
        }
    }
}

/// Joe and Kuo's table for up to 1,000 dimensions. The small one loads far sooner.
pub(crate) fn directions_for(dim: usize) -> JoeKuoD6 {
    if dim <= 100 { JoeKuoD6::minimal() } else { JoeKuoD6::standard() }
}
