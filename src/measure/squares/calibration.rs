//! Weights with which a small part of a cloud stands for all of it.
//!
//! A part's own error would be a floor under every design's. The weights are the nearest to equal ones that give the
//! part the whole cloud's mean kernel at some *landmarks*. The kernel is smooth, so it then has nearly that mean
//! everywhere.

use super::nodes::Nodes;
use crate::base::algebra::{Cholesky, Matrix, Strided};
use crate::base::lanes::Lanes;
use crate::base::threads::par_map;

/// The weights of the first `count` nodes of `part`. `means` are the whole cloud's at the `landmarks`.
pub(super) fn weights(part: &Nodes, count: usize, landmarks: &[f64], means: &[f64]) -> Vec<f64> {
    let (dim, each) = (landmarks.len() / means.len(), 1.0 / count as f64);
    let (mut features, mut misses) = (vec![0.0; count * means.len()], means.to_vec());
    let columns = features.chunks_mut(count).zip(landmarks.chunks(dim)).zip(&mut misses);
    par_map(columns, |((column, landmark), miss)| {
        let mut row = vec![Lanes::default(); part.vectors()];
        part.row(landmark, 0.0, &mut row);
        column
            .iter_mut()
            .zip(row.iter().flat_map(|lanes| lanes.0))
            .for_each(|(feature, value)| *feature = f64::from(value));
        // Centred features leave the sum of the weights at 1.
        let mean = column.iter().sum::<f64>() * each;
        column.iter_mut().for_each(|feature| *feature -= mean);
        *miss -= mean;
    });
    let matrix = Strided::of_columns(&features, count);
    let part_of_gram = |start: usize| matrix.part(start..count.min(start + count.div_ceil(8)), 0..means.len()).gram();
    let parts = par_map((0..count).step_by(count.div_ceil(8)), part_of_gram);
    let whole =
        Matrix::from_fn(means.len(), means.len(), |row, column| parts.iter().map(|gram| gram[(row, column)]).sum());
    let mut weights = vec![each; count];
    // Without the ridge, the rounding of the means would be matched too.
    if let Some(root) = Cholesky::with_ridge(&whole, 1e-7 * whole.trace() / means.len() as f64 + 1e-20) {
        let coefficients = root.solve(Matrix::from_fn(means.len(), 1, |row, _| misses[row]));
        for (column, coefficient) in features.chunks(count).zip(coefficients.column(0)) {
            weights.iter_mut().zip(column).for_each(|(weight, feature)| *weight += coefficient * feature);
        }
    }
    weights
}
