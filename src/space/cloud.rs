//! A *cloud* is many rows that follow a space's distribution. The same space always gets the same one.
//!
//! It is made by filtering scrambled Sobol' points where enough of them pass, and otherwise by Markov chains.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use sobol::Sobol;
use sobol::params::JoeKuoD6;

use super::factor::Factor;
use super::rules::Rules;
use super::sampler::Sampler;
use super::{chains, linear};

/// The rows that are wanted, and the most points that are tried for them.
const WANTED: usize = 1 << 18;
const MOST_TRIED: usize = 1 << 22;
/// The points that are filtered by one job, and the number that show how many will pass.
const BLOCK: usize = 1 << 13;
/// Filtering must give this many rows. Fewer Sobol' points are still more even than what the chains give.
const ENOUGH: usize = 1 << 14;
/// A formula may be undefined in this share of the space, which then counts as outside it.
const MOST_UNDEFINED: f64 = 0.05;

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

/// Those of these blocks' points that are in the space, as rows end to end.
fn filtered(sampler: &Sampler<'_>, sequence: &Sequence, blocks: usize) -> Vec<f64> {
    let block = |block: usize| {
        let (mut rows, mut row) = (Vec::new(), vec![0.0; sampler.axes.len()]);
        sequence.for_each(block * BLOCK..(block + 1) * BLOCK, |uniforms| {
            if sampler.admits(uniforms, 0..uniforms.len(), &mut row) {
                rows.extend_from_slice(&row);
            }
        });
        rows
    };
    (0..blocks).into_par_iter().map(block).collect::<Vec<_>>().concat()
}

/// Refuses a formula that is undefined for many of the rows that nothing else rules out.
fn check_defined(sampler: &Sampler<'_>, sequence: &Sequence) -> Result<(), String> {
    let sources: Vec<_> = sampler.sources().collect();
    let (mut row, mut undefined, mut counts) = (vec![0.0; sampler.axes.len()], vec![false; sources.len()], [0.0; 2]);
    sequence.for_each(0..BLOCK, |uniforms| {
        sampler.fill(uniforms, 0..uniforms.len(), &mut row);
        if !sampler.excesses(&row).any(|excess| excess > 0.0) {
            sampler
                .excesses(&row)
                .zip(&mut undefined)
                .for_each(|(excess, is_undefined)| *is_undefined |= excess.is_nan());
            counts[usize::from(sampler.excesses(&row).any(f64::is_nan))] += 1.0;
        }
    });
    // Rows that the formula itself rules out are ones where it is defined, so a thin region alone is no fault.
    let share = counts[1] / BLOCK as f64;
    if share <= MOST_UNDEFINED {
        return Ok(());
    }
    let at_fault = sources.into_iter().zip(undefined).filter(|source| source.1).flat_map(|source| source.0);
    Err(format!(
        "{} is undefined in {:.0}% of the space, as the root or logarithm of a negative number is: narrow a range, or add a constraint that rules those values out",
        sampler.rules.named(at_fault),
        100.0 * share
    ))
}

#[derive(Debug)]
pub(super) struct Cloud {
    /// End to end. Any first part of them is a cloud too.
    pub(super) rows: Vec<f64>,
    pub(super) is_filtered: bool,
}

pub(super) fn draw(axes: &[Factor], rules: &Rules) -> Result<Cloud, String> {
    let (dim, sequence) = (axes.len(), Sequence::new(axes.len() - rules.pivots.len(), 0));
    let passing = |sampler: &Sampler<'_>| filtered(sampler, &sequence, 2).len() as f64 / (2 * BLOCK * dim) as f64;
    let whole = Sampler::new(axes, rules, &axes.iter().map(Factor::limits).collect::<Vec<_>>());
    let is_roomy = passing(&whole) > 0.05;
    let extent = if is_roomy { None } else { Some(linear::extent(axes, rules)?) };
    check_defined(&whole, &sequence)?;
    let sampler = extent.as_ref().map_or(whole, |extent| Sampler::new(axes, rules, &extent.limits));
    let passing = passing(&sampler);
    if passing * (MOST_TRIED as f64) < ENOUGH as f64 || !sampler.is_flat() {
        return chains::draw(&sampler, &sequence, extent.and_then(|extent| extent.centre))
            .map(|rows| Cloud { rows, is_filtered: false });
    }
    // The sequence is most even at a power of two.
    let tried = ((0.7 * WANTED as f64 / passing).min(MOST_TRIED as f64) as usize).next_power_of_two();
    Ok(Cloud { rows: filtered(&sampler, &sequence, tried / BLOCK), is_filtered: true })
}
