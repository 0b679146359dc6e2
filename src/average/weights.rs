//! The weights that sum to 1 and give some rows the least mean square.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::moments::Moments;
use crate::space::Space;

/// The system has the square of this many numbers, and takes its cube to solve.
const MAX_ROWS: usize = 4096;
/// Added to the diagonal, as a share of its mean. It shares a weight out evenly among repeated rows.
const RIDGE: f64 = 1e-9;
/// A missing row upsets the means and variances of the factors most. A bell of this rate is so wide that it sees little else, and it
/// is added with up to this weight. An intact design gets next to none of it, since its peaked responses would suffer.
const WIDE: (f64, f64) = (0.1, 30.0);

pub(super) struct Weigher<'a> {
    moments: Moments,
    wide: Option<Moments>,
    rows: &'a [f64],
    /// Responses mostly fail in the same rows.
    known: HashMap<Vec<usize>, Vec<f64>>,
}

/// The mean of a triangle's diagonal.
fn usual(pairs: &[Vec<f64>]) -> f64 {
    (pairs.iter().enumerate().map(|(at, row)| row[at]).sum::<f64>() / pairs.len() as f64).max(1e-9)
}

impl<'a> Weigher<'a> {
    /// For at most `most` of the `rows` at a time.
    pub(super) fn new(space: &Space, rows: &'a [f64], most: usize) -> Result<Self> {
        if most > MAX_ROWS {
            return Err(Error::TooLarge(format!(
                "{most} rows are past the limit of {MAX_ROWS} for a table, or for each of its replicates"
            )));
        }
        let moments = Moments::new(space, most)?;
        Ok(Self { wide: moments.with_rate(WIDE.0), moments, rows, known: HashMap::new() })
    }

    /// Those of each group of rows.
    pub(super) fn weights(&mut self, groups: &[Vec<usize>]) -> Result<Vec<&Vec<f64>>> {
        let new = groups.par_iter().filter(|group| !self.known.contains_key(*group));
        let solved: Option<Vec<_>> = new.map(|group| Some((group.clone(), self.solve(group)?))).collect();
        self.known
            .extend(solved.ok_or_else(|| Error::Failed("the rows are too far from the space to be weighted".into()))?);
        Ok(groups.iter().map(|group| &self.known[group]).collect())
    }

    fn solve(&self, group: &[usize]) -> Option<Vec<f64>> {
        let (n, dim) = (group.len(), self.moments.space.dim());
        let rows: Vec<f64> = group.iter().flat_map(|&row| &self.rows[row * dim..][..dim]).copied().collect();
        let mut pairs = self.moments.centred_pairs(&rows);
        if let Some(wide) = self.wide.as_ref().map(|wide| wide.centred_pairs(&rows)) {
            // With equal weights, this is about the number of rows that a good design has lost.
            let lost = wide.iter().enumerate().map(|(at, row)| 2.0 * row.iter().sum::<f64>() - row[at]).sum::<f64>()
                / usual(&wide);
            let weight = WIDE.1 * lost.clamp(0.0, 1.0);
            pairs.iter_mut().flatten().zip(wide.iter().flatten()).for_each(|(pair, wide)| *pair += weight * wide);
        }
        let usual = usual(&pairs);
        // A constant changes nothing for weights that sum to 1, and keeps an excellent design's matrix from being singular.
        let matrix = DMatrix::from_fn(n, n, |row, column| pairs[row].get(column).map_or(0.0, |pair| pair + usual));
        let weights = crate::cholesky::solve(&matrix, RIDGE * usual, DVector::repeat(n, 1.0))?;
        Some((&weights / weights.sum()).iter().copied().collect())
    }
}
