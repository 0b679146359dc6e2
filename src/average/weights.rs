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

pub(super) struct Weigher<'a> {
    moments: Moments,
    rows: &'a [f64],
    /// Responses mostly fail in the same rows.
    known: HashMap<Vec<usize>, Vec<f64>>,
}

impl<'a> Weigher<'a> {
    /// For at most `most` of the `rows` at a time.
    pub(super) fn new(space: &Space, rows: &'a [f64], most: usize) -> Result<Self> {
        if most > MAX_ROWS {
            return Err(Error::TooLarge(format!(
                "{most} rows are past the limit of {MAX_ROWS} for a table, or for each of its replicates"
            )));
        }
        Ok(Self { moments: Moments::new(space, most)?, rows, known: HashMap::new() })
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
        let pairs = self
            .moments
            .centred_pairs(&group.iter().flat_map(|&row| &self.rows[row * dim..][..dim]).copied().collect::<Vec<_>>());
        let usual = ((0..n).map(|at| pairs[at][at]).sum::<f64>() / n as f64).max(1e-9);
        // A constant changes nothing for weights that sum to 1, and keeps an excellent design's matrix from being singular.
        let matrix = DMatrix::from_fn(n, n, |row, column| pairs[row].get(column).map_or(0.0, |pair| pair + usual));
        let weights = crate::cholesky::solve(&matrix, RIDGE * usual, DVector::repeat(n, 1.0))?;
        Some((&weights / weights.sum()).iter().copied().collect())
    }
}
