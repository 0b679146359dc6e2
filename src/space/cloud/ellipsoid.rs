//! A constraint that is a ball or an ellipsoid, and the interval that it leaves to each factor in turn.

use super::sampler::Sampler;
use crate::base::algebra::{Cholesky, Matrix, dot};
use crate::space::condition::{Condition, Relation};
use crate::space::sequence::Sequence;

/// A formula is taken to be a quadratic if it agrees with one at this many points, to this share of its size.
const PROBES: usize = 256;
const AGREEMENT: f64 = 1e-6;

/// The rows at which the squares of some linear forms add up to 1 at most. Each form has one more axis than the one
/// before.
pub(super) struct Ellipsoid {
    /// In the order in which they are drawn, each with its value at the centre.
    axes: Vec<(usize, f64)>,
    /// For each form: its multiples of the earlier axes' distances from the centre, and that of its own.
    forms: Vec<(Vec<(usize, f64)>, f64)>,
}

impl Ellipsoid {
    /// `None` unless `condition` is one, in plain numbers that are drawn freely.
    pub(super) fn of(condition: &Condition, sampler: &Sampler<'_>) -> Option<Self> {
        let Condition::Compare { sides, relation: Relation::Below | Relation::AtMost, .. } = condition else {
            return None;
        };
        let (read, plain) = (condition.axes(), &sampler.free[sampler.correlated..]);
        if read.iter().any(|axis| !plain.contains(axis) || sampler.axes[*axis].levels().is_some()) {
            return None;
        }
        let axes = Vec::from_iter(plain.iter().copied().filter(|axis| read.contains(axis)));
        let middles = Vec::from_iter(sampler.axes.iter().map(|factor| factor.quantile(0.5)));
        let (dim, width) = (axes.len(), |at: usize| sampler.axes[axes[at]].width());
        // The variables are distances from the middles, in widths.
        let gap = |step: &[f64]| {
            let mut row = middles.clone();
            (0..dim).for_each(|at| row[axes[at]] += step[at] * width(at));
            sides[0].at(&row) - sides[1].at(&row)
        };
        let along = |moves: &[(usize, f64)]| {
            let mut step = vec![0.0; dim];
            moves.iter().for_each(|&(at, length)| step[at] += length);
            gap(&step)
        };
        let (middle, ahead) = (along(&[]), |at: usize| along(&[(at, 1.0)]));
        let gradient = Vec::from_iter((0..dim).map(|at| (ahead(at) - along(&[(at, -1.0)])) / 2.0));
        let curvature =
            Matrix::from_fn(dim, dim, |a, b| (along(&[(a, 1.0), (b, 1.0)]) - ahead(a) - ahead(b) + middle) / 2.0);
        let (size, mut agrees) = (curvature.trace(), true);
        Sequence::new(dim, 0).for_each(0..PROBES, |point| {
            let step = Vec::from_iter(point.iter().map(|fraction| fraction - 0.5));
            let expected = middle + dot(&step, &gradient) + curvature.quadratic(&step);
            agrees &= (expected - gap(&step)).abs() <= AGREEMENT * size;
        });
        let inverse = Cholesky::of(curvature).filter(|_| agrees)?.solve(Matrix::identity(dim));
        let centre = Vec::from_iter((0..dim).map(|at| dot(inverse.column(at), &gradient) / -2.0));
        // What the formula may differ by is left as room, so that no row of the region is missed.
        let room = AGREEMENT * size - middle - dot(&gradient, &centre) / 2.0;
        let forms =
            Cholesky::of(Matrix::from_fn(dim, dim, |a, b| inverse[(a, b)] * room))?.whitened(Matrix::identity(dim));
        let form = |index: usize| {
            let earlier = (0..index).filter(|&at| forms[(index, at)].abs() > 1e-9 * forms[(index, index)]);
            (earlier.map(|at| (at, forms[(index, at)] / width(at))).collect(), forms[(index, index)] / width(index))
        };
        Some(Self {
            axes: (0..dim).map(|at| (axes[at], middles[axes[at]] + centre[at] * width(at))).collect(),
            forms: (0..dim).map(form).collect(),
        })
    }

    /// The values that `axis` may have, given those of the earlier axes in `row`. `None` if it has no part in this.
    pub(super) fn interval(&self, axis: usize, row: &[f64]) -> Option<(f64, f64)> {
        let index = self.axes.iter().position(|index| index.0 == axis)?;
        let distance = |at: usize| row[self.axes[at].0] - self.axes[at].1;
        let earlier =
            |form: usize| self.forms[form].0.iter().map(|&(at, multiple)| multiple * distance(at)).sum::<f64>();
        let used: f64 = (0..index).map(|at| (earlier(at) + self.forms[at].1 * distance(at)).powi(2)).sum();
        let [middle, reach] =
            [-earlier(index), (1.0 - used).max(0.0).sqrt()].map(|length| length / self.forms[index].1);
        Some((self.axes[index].1 + middle - reach, self.axes[index].1 + middle + reach))
    }
}
