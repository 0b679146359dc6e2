//! The weights that sum to 1 and give some rows the least mean square.

use crate::base::algebra::{Cholesky, Matrix, dot};
use crate::base::error::{Error, Result};
use crate::measure::squares::Moments;
use crate::space::Table;

/// The system has the square of this many numbers, and takes its cube to solve.
const MAX_ROWS: usize = 4096;
/// Added to the diagonal, as a share of its mean. It shares a weight out evenly among repeated rows.
pub(super) const RIDGE: f64 = 1e-9;
/// To rid the weights of negative ones, that fraction starts here instead.
const CAUTIOUS_RIDGE: f64 = 1e-3;
/// It then grows by this factor.
const RIDGE_GROWTH: f64 = 4.0;
/// A missing row upsets the means and variances of the factors most. A bell of this rate is so wide that it sees little
/// else.
const WIDE_RATE: f64 = 0.1;
/// It is added with up to this weight. An intact design gets next to none of it, since its peaked responses would
/// suffer.
const WIDE_WEIGHT: f64 = 30.0;

/// Rows are uneven if their mean square is this many times that of as many random ones.
const UNEVEN: f64 = 3.0;
/// However even the rows are, a response that jumps keeps about this share of the error that random ones would give it.
const EVENEST: f64 = 0.5;

/// Weights that are not negative, with which some rows stand for the space.
#[derive(Clone)]
pub(in crate::study) struct Standing {
    pub(in crate::study) weights: Vec<f64>,
    /// The error that they leave, as a share of that of random rows with such weights.
    pub(in crate::study) evenness: f64,
}

pub(in crate::study) struct Weigher<'a> {
    pub(super) moments: Moments,
    wide: Option<Moments>,
    table: &'a Table,
}

/// How far weights are drawn towards equal ones.
#[derive(Clone, Copy)]
pub(super) struct Caution {
    pub(super) ridge: f64,
    /// Whether they are drawn further until none is negative.
    pub(super) is_positive: bool,
}

/// One weight for each of some rows, and the mean square that they leave.
#[derive(Clone)]
pub(super) struct Weights {
    pub(super) each: Vec<f64>,
    pub(super) mean_square: f64,
}

/// The mean of the diagonal.
fn usual(pairs: &Matrix) -> f64 {
    (pairs.trace() / pairs.rows() as f64).max(1e-9)
}

/// The `ridge` is a share of the mean of the diagonal.
pub(super) fn factored(pairs: &Matrix, ridge: f64) -> Result<Cholesky> {
    let (n, usual) = (pairs.rows(), usual(pairs));
    // A constant changes nothing for weights that sum to 1, and keeps an excellent design's matrix from being singular.
    Cholesky::with_ridge(&Matrix::from_fn(n, n, |row, column| pairs[(row, column)] + usual), ridge * usual)
        .ok_or_else(|| Error::Failed("the rows are too far from the space to be weighted".into()))
}

fn as_fractions(weights: &[f64]) -> Vec<f64> {
    let sum: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / sum).collect()
}

impl<'a> Weigher<'a> {
    /// For at most `most` of the table's rows at a time.
    pub(in crate::study) fn new(table: &'a Table, most: usize) -> Result<Self> {
        if most > MAX_ROWS {
            return Err(Error::TooLarge(format!(
                "{most} rows are past the limit of {MAX_ROWS} for a table, or for each of its replicates"
            )));
        }
        let moments = Moments::new(&table.space()?, most)?;
        Ok(Self { wide: moments.with_rate(WIDE_RATE), moments, table })
    }

    pub(super) fn values(&self, rows: &[usize]) -> Vec<f64> {
        let dim = self.moments.space.dim();
        rows.iter().flat_map(|&row| &self.table.values()[row * dim..][..dim]).copied().collect()
    }

    /// The kernel's matrix for these `rows`, and that from which their weights come.
    pub(super) fn pairs(&self, rows: &[usize]) -> (Matrix, Matrix) {
        let (n, values) = (rows.len(), self.values(rows));
        let plain = self.moments.centred_pairs(&values);
        let Some(wide) = &self.wide else { return (plain.clone(), plain) };
        let wide = wide.centred_pairs(&values);
        // With equal weights, this is about the number of rows that a good design has lost.
        let lost = (wide.quadratic(&vec![1.0; n]) / usual(&wide)).clamp(0.0, 1.0);
        let both =
            Matrix::from_fn(n, n, |row, column| wide[(row, column)] * (WIDE_WEIGHT * lost) + plain[(row, column)]);
        (plain, both)
    }

    pub(super) fn weights(&self, rows: &[usize], caution: Caution) -> Result<Weights> {
        let (plain, both) = self.pairs(rows);
        let mut ridge = if caution.is_positive { caution.ridge.max(CAUTIOUS_RIDGE) } else { caution.ridge };
        loop {
            let found = factored(&both, ridge)?.solve(Matrix::from_fn(rows.len(), 1, |_, _| 1.0));
            let each = as_fractions(found.column(0));
            if !caution.is_positive || each.iter().all(|&weight| weight >= 0.0) {
                return Ok(Weights { mean_square: plain.quadratic(&each).max(RIDGE * usual(&plain)), each });
            }
            ridge *= RIDGE_GROWTH;
        }
    }

    /// The weights are equal unless the rows are uneven. `None` if they stay so, or `may_weigh` is false.
    pub(in crate::study) fn standing(&self, rows: &[usize], may_weigh: bool) -> Result<Option<Standing>> {
        let pairs = self.moments.centred_pairs(&self.values(rows));
        let judged = |weights: Vec<f64>| {
            let ratio = pairs.quadratic(&weights) / (usual(&pairs) * dot(&weights, &weights));
            (ratio < UNEVEN).then(|| Standing { weights, evenness: ratio.max(0.0).sqrt().clamp(EVENEST, 1.0) })
        };
        Ok(match judged(vec![1.0 / rows.len() as f64; rows.len()]) {
            None if may_weigh => judged(self.weights(rows, Caution { ridge: RIDGE, is_positive: true })?.each)
                .map(|standing| Standing { evenness: 1.0, ..standing }),
            even => even,
        })
    }

    /// For each of the `missing` rows, a column of the weights with which the `known` ones best stand in for it.
    pub(super) fn stand_ins(&self, known: &[usize], missing: &[usize], ridge: f64) -> Result<Vec<Vec<f64>>> {
        let (n, pairs) = (known.len(), self.moments.centred_pairs(&self.values(&[known, missing].concat())));
        let right = Matrix::from_fn(
            n,
            missing.len() + 1,
            |row, at| if at < missing.len() { pairs[(row, n + at)] } else { 1.0 },
        );
        let found = factored(&Matrix::from_fn(n, n, |row, column| pairs[(row, column)]), ridge)?.solve(right);
        let constant = as_fractions(found.column(missing.len()));
        let summing_to_one = |column: &[f64]| {
            let lack = 1.0 - column.iter().sum::<f64>();
            column.iter().zip(&constant).map(|(weight, constant)| weight + constant * lack).collect()
        };
        Ok((0..missing.len()).map(|at| summing_to_one(found.column(at))).collect())
    }
}
