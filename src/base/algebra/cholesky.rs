//! Cholesky's factorisation and its triangular systems.
//!
//! Each halves its columns until they are few, so that all but a sliver of the work is a product of matrices.

use super::matrix::{Matrix, Strided, for_each, multiply};
use crate::base::simd::vectorised;

/// Up to this many columns are eliminated one by one.
const NARROW: usize = 16;
/// The columns of one job of a factorisation, and the most right-hand sides of one job of a solution.
const JOB: usize = 128;
/// Up to this many right-hand sides are solved for one by one.
const FEW_SIDES: usize = 4;
const LANES: usize = 8;

/// The lower triangular L for which L·Lᵀ is some matrix.
#[derive(Clone, Debug)]
pub(crate) struct Cholesky(Matrix);

vectorised! {
    /// Takes from `column` each of the `others`, which start `stride` apart, times its factor. Then divides it by
    /// `pivot`.
    fn eliminate(column: &mut [f64], others: &[f64], stride: usize, factors: &[f64], pivot: f64) {
        let (fours, rest) = factors.as_chunks::<4>();
        let length = column.len();
        for (group, four) in fours.iter().enumerate() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|at| &others[(4 * group + at) * stride..][..length]);
            for row in 0..length {
                column[row] -= (four[0] * a[row] + four[1] * b[row]) + (four[2] * c[row] + four[3] * d[row]);
            }
        }
        for (at, factor) in rest.iter().enumerate() {
            let other = &others[(4 * fours.len() + at) * stride..];
            column.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
        }
        if pivot != 1.0 {
            let inverse = pivot.recip();
            column.iter_mut().for_each(|entry| *entry *= inverse);
        }
    }
}

vectorised! {
    /// Solves with the lower triangular `factor`, or if `is_transposed` with its transpose.
    fn substitute_one(factor: &Matrix, side: &mut [f64], is_transposed: bool) {
        let n = side.len();
        for at in (0..n).map(|at| if is_transposed { n - 1 - at } else { at }) {
            let (column, (before, after)) = (&factor.column(at)[at..], side.split_at_mut(at + 1));
            if is_transposed {
                let ((chunks, rest), (others, other_rest)) = (after.as_chunks::<LANES>(), column[1..].as_chunks::<LANES>());
                let mut sums = [0.0; LANES];
                for (chunk, other) in chunks.iter().zip(others) {
                    (0..LANES).for_each(|lane| sums[lane] += chunk[lane] * other[lane]);
                }
                before[at] = (before[at] - sums.iter().sum::<f64>() - super::dot(rest, other_rest)) / column[0];
            } else {
                let solved = before[at] / column[0];
                before[at] = solved;
                after.iter_mut().zip(&column[1..]).for_each(|(entry, other)| *entry -= solved * other);
            }
        }
    }
}

/// Factors the `columns` of a matrix of `n` rows that start with number `first`. Earlier ones have been taken from
/// them.
fn factor(columns: &mut [f64], n: usize, first: usize) -> Option<()> {
    let count = columns.len() / n;
    if count <= NARROW {
        for at in 0..count {
            let (diagonal, (done, rest)) = (first + at, columns.split_at_mut(at * n));
            let mut factors = [0.0; NARROW];
            (0..at).for_each(|other| factors[other] = done[other * n + diagonal]);
            let square = Some(rest[diagonal] - super::dot(&factors, &factors)).filter(|&square| square > 0.0)?;
            rest[..diagonal].fill(0.0);
            rest[diagonal] = square.sqrt();
            let others = done.get(diagonal + 1..).unwrap_or_default();
            eliminate(&mut rest[diagonal + 1..n], others, n, &factors[..at], square.sqrt());
        }
        return Some(());
    }
    let half = (count / 2).next_multiple_of(NARROW);
    let (left, right) = columns.split_at_mut(half * n);
    factor(left, n, first)?;
    let done = Strided::of_columns(left, n);
    let strips = right.chunks_mut(JOB * n).zip((first + half..).step_by(JOB));
    for_each((n - first - half) * half * (count - half), strips, |(strip, top)| {
        let across = done.part(top..top + strip.len() / n, 0..half).transposed();
        multiply(&mut strip[top..], n, 1.0, -1.0, done.part(top..n, 0..half), across);
    });
    factor(right, n, first + half)
}

/// Replaces X, whose columns have this `height`, by X·T⁻¹. The `triangle` T is upper, unless it `is_lower`.
fn substitute(x: &mut [f64], height: usize, triangle: Strided<'_>, is_lower: bool) {
    let count = x.len() / height;
    if count <= NARROW {
        for at in (0..count).map(|at| if is_lower { count - 1 - at } else { at }) {
            let (before, rest) = x.split_at_mut(at * height);
            let (column, after) = rest.split_at_mut(height);
            let (done, rows) = if is_lower { (after, at + 1..count) } else { (before, 0..at) };
            let mut factors = [0.0; NARROW];
            factors.iter_mut().zip(rows.clone()).for_each(|(factor, row)| *factor = triangle.get(row, at));
            eliminate(column, done, height, &factors[..rows.len()], triangle.get(at, at));
        }
        return;
    }
    let half = (count / 2).next_multiple_of(NARROW);
    let (left, right) = x.split_at_mut(half * height);
    let [(first, early), (second, late)] = match is_lower {
        true => [(right, half..count), (left, 0..half)],
        false => [(left, 0..half), (right, half..count)],
    };
    substitute(first, height, triangle.part(early.clone(), early.clone()), is_lower);
    multiply(second, height, 1.0, -1.0, Strided::of_columns(first, height), triangle.part(early, late.clone()));
    substitute(second, height, triangle.part(late.clone(), late), is_lower);
}

impl Cholesky {
    /// From the lower triangle. `None` unless it is positive definite.
    pub(crate) fn of(mut matrix: Matrix) -> Option<Self> {
        let n = matrix.rows().max(1);
        factor(&mut matrix.values, n, 0).map(|()| Self(matrix))
    }

    /// Of `matrix` plus a ridge: the least of `ridge` times a power of a hundred that leaves it positive definite.
    pub(crate) fn with_ridge(matrix: &Matrix, ridge: f64) -> Option<Self> {
        (0..8).find_map(|power| {
            let mut ridged = matrix.clone();
            (0..matrix.rows()).for_each(|at| ridged[(at, at)] += ridge * 100_f64.powi(power));
            Self::of(ridged)
        })
    }

    pub(crate) fn factor(&self) -> &Matrix {
        &self.0
    }

    /// The logarithm of the factor's determinant, which is half that of the matrix.
    pub(crate) fn log_determinant(&self) -> f64 {
        (0..self.0.rows()).map(|at| self.0[(at, at)].ln()).sum()
    }

    /// L⁻¹·`right`, and then L⁻ᵀ times that if the solution `is_whole`.
    fn substituted(&self, mut right: Matrix, is_whole: bool) -> Matrix {
        let (n, work) = (self.0.rows().max(1), self.0.values.len() * right.columns());
        for_each(work, right.values.chunks_mut(JOB * n), |sides| {
            let count = sides.len() / n;
            if count <= FEW_SIDES {
                for side in sides.chunks_mut(n) {
                    (0..=usize::from(is_whole)).for_each(|pass| substitute_one(&self.0, side, pass == 1));
                }
                return;
            }
            let mut x = Matrix::from_fn(count, n, |side, row| sides[side * n + row]).values;
            substitute(&mut x, count, self.0.view().transposed(), false);
            if is_whole {
                substitute(&mut x, count, self.0.view(), true);
            }
            for (side, entries) in sides.chunks_mut(n).enumerate() {
                entries.iter_mut().zip(x[side..].iter().step_by(count)).for_each(|(entry, solved)| *entry = *solved);
            }
        });
        right
    }

    /// L⁻¹·`right`.
    pub(crate) fn whitened(&self, right: Matrix) -> Matrix {
        self.substituted(right, false)
    }

    /// The matrix's inverse times `right`.
    pub(crate) fn solve(&self, right: Matrix) -> Matrix {
        self.substituted(right, true)
    }

    /// The lower triangle of the matrix's inverse, which is U·Uᵀ for the upper triangular U = L⁻ᵀ.
    pub(crate) fn inverse(&self) -> Matrix {
        let n = self.0.rows();
        let (height, work) = ((n / 5).next_multiple_of(NARROW).clamp(2 * NARROW, 2 * JOB), n * n * n / 6);
        // Each band has some rows of U, from the diagonal on.
        let band = |top: usize| Matrix::from_fn(height.min(n - top), n - top, |row, column| f64::from(row == column));
        let mut bands = Vec::from_iter((0..n).step_by(height).map(|top| (top, band(top))));
        for_each(work, bands.iter_mut(), |(top, band)| {
            let rows = band.rows();
            substitute(&mut band.values, rows, self.0.view().part(*top..n, *top..n).transposed(), false);
        });
        let mut inverse = Matrix::zeros(n, n);
        for_each(work, inverse.values.chunks_mut((height * n).max(1)).enumerate(), |(at, strip)| {
            let (first, across) = &bands[at];
            for (top, band) in &bands[at..] {
                let shared = across.view().part(0..across.rows(), top - first..n - first);
                multiply(&mut strip[*top..], n, 0.0, 1.0, band.view(), shared.transposed());
            }
        });
        inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Multiplying back is the plain twin of `eliminate` and `substitute_one`.
    #[test]
    fn factors_solutions_and_inverses_multiply_back() {
        for (n, sides) in [(1, 1), (2, 5), (16, 2), (17, 9), (63, 130), (100, 3), (523, 140)] {
            let entry =
                |row: usize, column: usize| 0.9_f64.powi(row.abs_diff(column) as i32) + (row * column % 2) as f64;
            let cholesky =
                Cholesky::of(Matrix::from_fn(n, n, |a, b| if a < b { f64::NAN } else { entry(a, b) })).unwrap();
            let right = Matrix::from_fn(n, sides, |row, side| ((row * 7 + side * 3) % 11) as f64);
            let (lower, inverse) = (cholesky.factor(), cholesky.inverse());
            let (solved, whitened) = (cholesky.solve(right.clone()), cholesky.whitened(right.clone()));
            let product = lower.view().times(lower.view().transposed());
            let sum = |term: &dyn Fn(usize) -> f64| (0..n).map(term).sum::<f64>();
            for (row, column) in (0..n).flat_map(|row| [0, row / 2, row, n - 1].map(|column| (row, column))) {
                let side = column % sides;
                for error in [
                    sum(&|at| lower[(row, at)] * lower[(column, at)]) - entry(row, column),
                    product[(row, column)] - entry(row, column),
                    sum(&|at| entry(row, at) * inverse[(at.max(column), at.min(column))]) - f64::from(row == column),
                    sum(&|at| entry(row, at) * solved[(at, side)]) - right[(row, side)],
                    sum(&|at| lower[(row, at)] * whitened[(at, side)]) - right[(row, side)],
                ] {
                    assert!(error.abs() < 1e-9, "n = {n}, at ({row}, {column}): {error}");
                }
            }
        }
        assert!(Cholesky::with_ridge(&Matrix::from_fn(3, 3, |row, column| -f64::from(row == column)), 1e-30).is_none());
    }
}
