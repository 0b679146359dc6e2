//! Which ranks belong together: a point set without its coordinates.
//!
//! A *cut* gives each axis a number in `0..=n` and holds the points whose rank is
//! below it on every axis. An ordering fixes the count of every cut.

use crate::space::points::PointSet;

/// Sorted coordinates: `lines[axis][rank]`.
pub(crate) type Lines = Vec<Vec<f64>>;

/// The rank of every point on every axis. Points are numbered by their rank on axis 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ordering {
    ranks: Vec<Vec<usize>>,
}

impl Ordering {
    /// From one permutation for each axis after the first.
    pub(crate) fn new(n: usize, later_axes: impl IntoIterator<Item = Vec<usize>>) -> Self {
        Self { ranks: std::iter::once((0..n).collect()).chain(later_axes).collect() }
    }

    /// `None` unless `ranks` are those of an ordering of this size.
    pub(crate) fn checked(ranks: &[Vec<usize>], n: usize, dim: usize) -> Option<Self> {
        let is_permutation = |ranks: &Vec<usize>| ranks.len() == n && (0..n).all(|rank| ranks.contains(&rank));
        (ranks.len() == dim && ranks.iter().all(is_permutation) && ranks[0].is_sorted())
            .then(|| Self { ranks: ranks.into() })
    }

    /// The two-dimensional ordering in which column `i` has its point in row `rows[i]`.
    pub(crate) fn planar(rows: Vec<usize>) -> Self {
        Self::new(rows.len(), [rows])
    }

    /// Takes a set apart. Ties are broken arbitrarily, which never changes a discrepancy.
    pub(crate) fn split(points: &PointSet) -> (Self, Lines) {
        let sorted: Vec<_> = (0..points.dim()).map(|axis| points.sorted_along(axis)).collect();
        let renumber = |order: &Vec<usize>| {
            let rank = inverse(order);
            sorted[0].iter().map(|&point| rank[point]).collect()
        };
        let line = |(axis, order): (usize, &Vec<usize>)| order.iter().map(|&point| points.get(point, axis)).collect();
        (Self { ranks: sorted.iter().map(renumber).collect() }, sorted.iter().enumerate().map(line).collect())
    }

    /// Puts a set together.
    pub(crate) fn join(&self, lines: &Lines) -> PointSet {
        PointSet::from_fn(self.n(), self.dim(), |point, axis| lines[axis][self.ranks[axis][point]])
    }

    pub(crate) fn n(&self) -> usize {
        self.ranks[0].len()
    }

    pub(crate) fn dim(&self) -> usize {
        self.ranks.len()
    }

    /// The rank of each point on `axis`.
    pub(crate) fn ranks(&self, axis: usize) -> &[usize] {
        &self.ranks[axis]
    }
}

impl PointSet {
    /// The same rows in the same order along every axis, with these coordinates.
    pub(crate) fn with_lines(&self, lines: &Lines) -> Self {
        let ranks = Vec::from_iter((0..self.dim()).map(|axis| inverse(&self.sorted_along(axis))));
        Self::from_fn(self.n(), self.dim(), |point, axis| lines[axis][ranks[axis][point]])
    }
}

/// The inverse of a permutation.
pub(crate) fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut inverse = vec![0; permutation.len()];
    for (from, &to) in permutation.iter().enumerate() {
        inverse[to] = from;
    }
    inverse
}
