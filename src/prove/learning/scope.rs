//! Which cuts a relaxation covers, and how finely it cuts the coordinates.
//!
//! Any choice gives a valid relaxation. The boxes that conflict reach far towards the
//! corner (1, …, 1), so a low target is refuted much faster from those alone.

use crate::problem::{Cube, Family};

/// The cuts from `first` to n on each of `dim` axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(super) n: usize,
    pub(super) dim: usize,
    pub(super) first: usize,
    /// Grid cells in 1/n.
    pub(super) cells: usize,
    pub(super) family: Family,
}

impl Scope {
    /// The top `side` cut positions on each axis, or all n + 1 if that is fewer.
    pub(crate) fn new(n: usize, dim: usize, side: usize, cells: usize) -> Self {
        Self { n, dim, first: (n + 1).saturating_sub(side.max(2)), cells, family: Family::Star }
    }

    /// With the boxes of another measure too, which takes the whole square.
    pub(crate) fn with_family(self, family: Family) -> Self {
        assert!(family.is_from_origin() || (self.dim, self.first) == (2, 0));
        Self { family, ..self }
    }

    /// Whether a solution is an ordering that placement can rule out.
    pub(super) fn can_place(&self, problem: &Cube) -> bool {
        self.first == 0 && (self.family.is_from_origin() || self.is_whole(problem))
    }

    /// Whether placing a solution gives a set for `problem`.
    pub(crate) fn is_whole(&self, problem: &Cube) -> bool {
        (self.first, self.n, self.dim, Some(self.family)) == (0, problem.n(), problem.dim(), problem.family())
            && problem.is_free()
    }

    /// The number of cut positions on one axis.
    pub(crate) fn side(&self) -> usize {
        self.n + 1 - self.first
    }

    /// The number of cuts.
    pub(super) fn len(&self) -> usize {
        self.side().pow(self.dim as u32)
    }

    /// The place in a table of a cut, or of its leading axes.
    pub(super) fn index(&self, cut: &[usize]) -> usize {
        cut.iter().fold(0, |index, &end| index * self.side() + end - self.first)
    }

    /// Every cut, in table order.
    pub(super) fn cuts(self) -> impl Iterator<Item = Vec<usize>> {
        let digit =
            move |index: usize, axis: usize| index / self.side().pow((self.dim - 1 - axis) as u32) % self.side();
        (0..self.len()).map(move |index| (0..self.dim).map(|axis| self.first + digit(index, axis)).collect())
    }
}
