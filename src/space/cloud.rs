//! A *cloud* is many rows that follow a space's distribution. The same space always gets the same one.
//!
//! It is made by filtering scrambled Sobol' points where enough of them pass, and otherwise by Markov chains.

use rayon::prelude::*;

use super::factor::Factor;
use super::rules::Rules;
use super::sampler::Sampler;
use super::sequence::Sequence;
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
