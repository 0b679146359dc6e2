//! A table whose rows are the only points that a design may have.

use std::collections::HashSet;

use rayon::prelude::*;

use super::factor::Factor;

/// Text in rows and columns, end to end.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cells {
    pub(crate) header: Vec<String>,
    text: String,
    ends: Vec<u32>,
}

impl Cells {
    pub(crate) fn new(header: Vec<String>) -> Self {
        Self { header, ..Self::default() }
    }

    /// Adds the next field. All of them together must take under 4 GiB.
    pub(crate) fn push(&mut self, field: &str) {
        self.text.push_str(field);
        self.ends.push(self.text.len() as u32);
    }

    pub(crate) fn rows(&self) -> usize {
        self.ends.len() / self.header.len().max(1)
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> &str {
        let at = row * self.header.len() + column;
        &self.text[at.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[at] as usize]
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Candidates {
    /// Every column, as it was read.
    pub(crate) cells: Cells,
    /// The column of each factor.
    pub(crate) columns: Vec<usize>,
    /// The factors' values, row after row.
    pub(crate) values: Vec<f64>,
}

impl Candidates {
    /// The candidate that each of `rows` is, but for rounding. None is taken twice.
    pub(crate) fn find(&self, axes: &[Factor], rows: &[f64]) -> Vec<Option<usize>> {
        let reach = |factor: &Factor| {
            if factor.listed().is_some() { 0.1 } else { 1e-4 * (factor.limits().1 - factor.limits().0) }
        };
        let (reaches, dim, mut taken): (Vec<f64>, _, _) =
            (axes.iter().map(reach).collect(), axes.len(), HashSet::new());
        let axis = axes.iter().position(|factor| factor.listed().is_none()).unwrap_or(0);
        let count = if rows.is_empty() { 0 } else { self.cells.rows() };
        let mut order: Vec<(f64, usize)> = (0..count).map(|at| (self.values[at * dim + axis], at)).collect();
        order.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let find = |row: &[f64]| {
            let [start, end] =
                [-1.0, 1.0].map(|sign| order.partition_point(|own| own.0 < row[axis] + sign * reaches[axis]));
            let distance = |at: usize| {
                (0..dim)
                    .map(|axis| (self.values[at * dim + axis] - row[axis]).abs() / reaches[axis])
                    .fold(0.0, f64::max)
            };
            let near = order[start..end]
                .iter()
                .map(|&(_, at)| (distance(at).to_bits(), at))
                .filter(|&(bits, at)| f64::from_bits(bits) <= 1.0 && !taken.contains(&at));
            near.min().map(|nearest| nearest.1).inspect(|&at| _ = taken.insert(at))
        };
        rows.chunks_exact(dim).map(find).collect()
    }
}
