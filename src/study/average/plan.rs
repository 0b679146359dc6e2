//! How much each run counts in a mean. That depends on which runs gave a result, and on how noisy they are.

use super::weights::{Caution, Weigher};
use crate::base::algebra::dot;
use crate::base::error::Result;
use crate::base::threads::par_map;

/// Replicates are weighted together in blocks of up to this many rows, which takes a few hundredths of a second.
const BLOCK: usize = 1024;
/// With more replicates than this their spread needs no second opinion, since the mean of so many is nearly normal.
const MOST_CHECKED: usize = 50;

pub(super) struct Plan {
    /// For each row of the table.
    pub(super) weights: Vec<f64>,
    /// The best weights for all replicates together, if those are not the ones that are used.
    pub(super) best: Option<Vec<f64>>,
    /// Those that have a result.
    replicates: Vec<Replicate>,
    stand_ins: Vec<StandIns>,
}

/// Its share of the mean, and its rows, each with its weight among them. A failed run counts by its stand-in.
struct Replicate {
    fraction: f64,
    rows: Vec<(usize, f64)>,
}

/// For each missing row, a column with one weight for each known row.
struct StandIns {
    known: Vec<usize>,
    missing: Vec<usize>,
    weights: Vec<Vec<f64>>,
}

impl Plan {
    fn new(n: usize, mut replicates: Vec<Replicate>, stand_ins: Vec<StandIns>, best: Option<Vec<f64>>) -> Self {
        let (mut weights, total) = (vec![0.0; n], replicates.iter().map(|replicate| replicate.fraction).sum::<f64>());
        for Replicate { fraction, rows } in &mut replicates {
            *fraction /= total;
            rows.iter().for_each(|&(row, weight)| weights[row] = *fraction * weight);
        }
        for StandIns { known, missing, weights: columns } in &stand_ins {
            for (&row, column) in missing.iter().zip(columns) {
                let moved = std::mem::take(&mut weights[row]);
                known.iter().zip(column).for_each(|(&other, weight)| weights[other] += moved * weight);
            }
        }
        Self { weights, best, replicates, stand_ins }
    }

    /// Each replicate gets its best weights, and counts by how well it then stands for the space.
    pub(super) fn weighted(
        weigher: &Weigher<'_>,
        groups: &[Vec<usize>],
        are_known: &[bool],
        caution: Caution,
    ) -> Result<Self> {
        let known = groups.iter().map(|rows| Vec::from_iter(rows.iter().copied().filter(|&row| are_known[row])));
        let replicate = |rows: Vec<usize>| {
            let weights = weigher.weights(&rows, caution)?;
            Ok(Replicate { fraction: weights.mean_square.recip(), rows: rows.into_iter().zip(weights.each).collect() })
        };
        let replicates =
            par_map(known.filter(|rows| !rows.is_empty()), replicate).into_iter().collect::<Result<_>>()?;
        Ok(Self::new(are_known.len(), replicates, Vec::new(), None))
    }

    /// All planned runs count alike, since any weights would give the replicates a common bias. A run that failed is
    /// estimated from the others, or if the weights must be positive, is left out.
    pub(super) fn unbiased(
        weigher: &Weigher<'_>,
        groups: &[Vec<usize>],
        are_known: &[bool],
        caution: Caution,
    ) -> Result<Self> {
        let counted = |rows: &Vec<usize>| {
            Vec::from_iter(rows.iter().copied().filter(|&row| are_known[row] || !caution.is_positive))
        };
        let groups: Vec<_> = groups.iter().filter(|rows| rows.iter().any(|&row| are_known[row])).map(counted).collect();
        let (longest, planned) =
            (groups.iter().map(Vec::len).max().unwrap_or(1), groups.iter().map(Vec::len).sum::<usize>());
        let blocks = groups.len().div_ceil((BLOCK / longest).max(1));
        let is_checked = groups.len() <= MOST_CHECKED;
        let solve = |block: &[Vec<usize>]| {
            let (known, missing): (Vec<usize>, Vec<usize>) = block.iter().flatten().partition(|&&row| are_known[row]);
            let best = if is_checked { weigher.weights(&known, caution)?.each } else { Vec::new() };
            let weights =
                if missing.is_empty() { Vec::new() } else { weigher.stand_ins(&known, &missing, caution.ridge)? };
            Ok((best, StandIns { known, missing, weights }))
        };
        let solved: Vec<_> =
            par_map(groups.chunks(groups.len().div_ceil(blocks)), solve).into_iter().collect::<Result<_>>()?;
        let mut best = vec![0.0; are_known.len()];
        for (weights, StandIns { known, missing, .. }) in &solved {
            let fraction = (known.len() + missing.len()) as f64 / planned as f64;
            known.iter().zip(weights).for_each(|(&row, weight)| best[row] = fraction * weight);
        }
        let replicate = |rows: &Vec<usize>| Replicate {
            fraction: rows.len() as f64,
            rows: rows.iter().map(|&row| (row, 1.0 / rows.len() as f64)).collect(),
        };
        let stand_ins = solved.into_iter().map(|block| block.1).collect();
        Ok(Self::new(are_known.len(), groups.iter().map(replicate).collect(), stand_ins, is_checked.then_some(best)))
    }

    /// The result of a failed run must be 0 here.
    pub(super) fn mean(&self, results: &[f64]) -> f64 {
        dot(&self.weights, results)
    }

    /// The share and the mean of each replicate.
    pub(super) fn replicates(&self, results: &[f64]) -> Vec<(f64, f64)> {
        let mut filled = results.to_vec();
        for StandIns { known, missing, weights } in &self.stand_ins {
            for (&row, column) in missing.iter().zip(weights) {
                filled[row] = known.iter().zip(column).map(|(&other, weight)| weight * results[other]).sum();
            }
        }
        let mean = |replicate: &Replicate| replicate.rows.iter().map(|&(row, weight)| weight * filled[row]).sum();
        self.replicates.iter().map(|replicate| (replicate.fraction, mean(replicate))).collect()
    }
}
