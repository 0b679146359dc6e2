//! A table whose rows are the only points that a design may have.

use std::collections::HashSet;

use rayon::prelude::*;

use super::cell::Cell;
use super::factor::Factor;
use super::text::words::plain;

#[derive(Debug, PartialEq)]
pub(crate) struct Candidates {
    /// The name of every column, and the rows as they were read.
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Cell>>,
    /// The column of each factor.
    pub(crate) columns: Vec<usize>,
    /// The factors' values, row after row.
    pub(crate) values: Vec<f64>,
    /// An axis, and the rows by their rising value on it.
    order: (usize, Vec<u32>),
}

/// What a row that was read has in the candidates' columns that are no factors, by the number of each column.
pub(crate) type Labels = Vec<(usize, Cell)>;

impl Candidates {
    pub(crate) fn new(
        header: Vec<String>,
        rows: Vec<Vec<Cell>>,
        columns: Vec<usize>,
        values: Vec<f64>,
        axes: &[Factor],
    ) -> Self {
        let axis = axes.iter().position(|factor| factor.listed().is_none()).unwrap_or(0);
        let mut order: Vec<(f64, u32)> =
            values.iter().copied().skip(axis).step_by(axes.len().max(1)).zip(0..).collect();
        order.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        Self { header, rows, columns, values, order: (axis, order.into_iter().map(|entry| entry.1).collect()) }
    }

    /// The other columns that a table with this `header` has too: the number of each here, and there.
    pub(crate) fn shared_columns(&self, header: &[Cell]) -> Vec<(usize, usize)> {
        let there = |column: usize| header.iter().position(|name| plain(&name.text()) == plain(&self.header[column]));
        let others = (0..self.header.len()).filter(|column| !self.columns.contains(column));
        others.filter_map(|column| Some((column, there(column)?))).collect()
    }

    /// The number of `labels` that are not those of a candidate. A blank cell of its own may have been filled in since.
    fn mismatches(&self, row: usize, labels: &Labels) -> usize {
        let differs = |(column, label): &&(usize, Cell)| {
            let cell = &self.rows[row][*column];
            !cell.is_blank() && cell.key() != label.key()
        };
        labels.iter().filter(differs).count()
    }

    /// The candidate that each of `rows` is, but for rounding, after those that are `known`. None is taken twice. Among
    /// candidates with the same values, any `labels` of the rows decide.
    pub(crate) fn find(
        &self,
        axes: &[Factor],
        rows: &[f64],
        known: &[Option<usize>],
        labels: &[Labels],
    ) -> Vec<Option<usize>> {
        let reach = |factor: &Factor| if factor.listed().is_some() { 0.1 } else { 1e-4 * factor.width() };
        let (reaches, dim, (axis, order)) = (Vec::from_iter(axes.iter().map(reach)), axes.len(), &self.order);
        let mut taken: HashSet<usize> = known.iter().flatten().copied().collect();
        let find = |(at, row): (usize, &[f64])| {
            let end = |sign: f64| {
                order.partition_point(|&index| {
                    self.values[index as usize * dim + axis] < row[*axis] + sign * reaches[*axis]
                })
            };
            let distance = |index: usize| {
                (0..dim)
                    .map(|axis| (self.values[index * dim + axis] - row[axis]).abs() / reaches[axis])
                    .fold(0.0, f64::max)
            };
            let near = order[end(-1.0)..end(1.0)].iter().map(|&index| (distance(index as usize), index as usize));
            let free = near.filter(|(distance, index)| *distance <= 1.0 && !taken.contains(index));
            let mismatches = |index: usize| labels.get(at).map_or(0, |labels| self.mismatches(index, labels));
            let nearest = free.map(|(distance, index)| (mismatches(index), distance.to_bits(), index)).min();
            nearest.map(|nearest| nearest.2).inspect(|&index| _ = taken.insert(index))
        };
        known.iter().copied().chain(rows.chunks_exact(dim).enumerate().skip(known.len()).map(find)).collect()
    }
}
