//! A matrix, views of its parts, and their products.

use std::ops::{Index, IndexMut, Range};

use super::dot;
use crate::base::threads::par_map;

/// The columns of one job of a large product.
const JOB_COLUMNS: usize = 128;
/// From this many multiplications on, work is worth sharing among threads.
const THREADED_WORK: usize = 20_000_000;

/// Its columns lie end to end.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    rows: usize,
    columns: usize,
    pub(crate) values: Vec<f64>,
}

/// A matrix within a slice.
#[derive(Clone, Copy)]
pub(crate) struct Strided<'a> {
    values: &'a [f64],
    /// The numbers of rows and of columns, and the steps from one to the next.
    shape: [usize; 2],
    strides: [usize; 2],
}

impl<'a> Strided<'a> {
    /// Of columns that lie end to end.
    pub(crate) fn of_columns(values: &'a [f64], rows: usize) -> Self {
        Self { values, shape: [rows, values.len() / rows.max(1)], strides: [1, rows] }
    }

    pub(crate) fn transposed(self) -> Self {
        Self { shape: [self.shape[1], self.shape[0]], strides: [self.strides[1], self.strides[0]], ..self }
    }

    pub(crate) fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        assert!(rows.end <= self.shape[0] && columns.end <= self.shape[1]);
        let first = rows.start * self.strides[0] + columns.start * self.strides[1];
        Self { values: self.values.get(first..).unwrap_or_default(), shape: [rows.len(), columns.len()], ..self }
    }

    #[inline(always)]
    pub(super) fn get(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.strides[0] + column * self.strides[1]]
    }

    /// The products of all pairs of its columns.
    pub(crate) fn gram(self) -> Matrix {
        self.transposed().times(self)
    }

    pub(crate) fn times(self, right: Self) -> Matrix {
        let ([rows, inner], columns) = (self.shape, right.shape[1]);
        let mut product = Matrix::zeros(rows, columns);
        let strips = product.values.chunks_mut((JOB_COLUMNS * rows).max(1)).zip((0..columns).step_by(JOB_COLUMNS));
        for_each(rows * inner * columns, strips, |(strip, first)| {
            multiply(strip, rows, 0.0, 1.0, self, right.part(0..inner, first..columns.min(first + JOB_COLUMNS)));
        });
        product
    }
}

/// Does the `job` for all `items`, on rayon's threads if they have enough `work` in all.
pub(super) fn for_each<I: Send>(work: usize, items: impl Iterator<Item = I>, job: impl Fn(I) + Sync) {
    if work < THREADED_WORK { items.for_each(job) } else { drop(par_map(items, job)) }
}

/// Sets `target` to `kept` times itself plus `factor` · `left` · `right`. Its columns start `stride` apart.
pub(crate) fn multiply(
    target: &mut [f64],
    stride: usize,
    kept: f64,
    factor: f64,
    left: Strided<'_>,
    right: Strided<'_>,
) {
    let ([rows, inner], columns) = (left.shape, right.shape[1]);
    let written = Strided { values: target, shape: [rows, columns], strides: [1, stride] };
    let fits = |Strided { values, shape, strides }: Strided<'_>| {
        shape.contains(&0) || (shape[0] - 1) * strides[0] + (shape[1] - 1) * strides[1] < values.len()
    };
    assert!(inner == right.shape[0] && rows <= stride && [left, right, written].into_iter().all(fits));
    let [left_strides, right_strides] = [left, right].map(|view| view.strides.map(|step| step as isize));
    // SAFETY: every entry of the three matrices lies within its slice, and those of the target are all different.
    unsafe {
        matrixmultiply::dgemm(
            rows,
            inner,
            columns,
            factor,
            left.values.as_ptr(),
            left_strides[0],
            left_strides[1],
            right.values.as_ptr(),
            right_strides[0],
            right_strides[1],
            kept,
            target.as_mut_ptr(),
            1,
            stride as isize,
        );
    }
}

impl Matrix {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    pub(crate) fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        (0..columns).for_each(|column| values.extend((0..rows).map(|row| entry(row, column))));
        Self { rows, columns, values }
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |row, column| f64::from(row == column))
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn column(&self, column: usize) -> &[f64] {
        &self.values[column * self.rows..][..self.rows]
    }

    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[column * self.rows..][..self.rows]
    }

    pub(crate) fn view(&self) -> Strided<'_> {
        Strided { values: &self.values, shape: [self.rows, self.columns], strides: [1, self.rows] }
    }

    /// xᵀ·this·x.
    pub(crate) fn quadratic(&self, x: &[f64]) -> f64 {
        x.iter().enumerate().map(|(column, entry)| entry * dot(self.column(column), x)).sum()
    }

    pub(crate) fn trace(&self) -> f64 {
        (0..self.rows).map(|at| self[(at, at)]).sum()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.column(column)[row]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.column_mut(column)[row]
    }
}
