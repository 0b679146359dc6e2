//! Which cuts a relaxation covers, and how finely it cuts the coordinates.
//!
//! Any choice gives a valid relaxation. The boxes that conflict reach far towards the
//! corner (1, …, 1), so a low target is refuted much faster from those alone.

/// The shape of one relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scope {
    pub(super) n: usize,
    pub(super) dim: usize,
    /// The lowest cut on any axis.
    pub(super) first: usize,
    /// A cut is covered if its two largest distances from n have at most this product.
    area: usize,
    /// Grid cells in 1/n.
    pub(super) cells: usize,
}

impl Scope {
    /// Every cut, so that a solution is a whole ordering.
    pub(crate) fn whole(n: usize, dim: usize) -> Self {
        Self { n, dim, first: 0, area: n * n, cells: tune!("CELLS", 24) as usize }
    }

    /// The corner, larger with each `widening`, and at last the whole cube.
    pub(crate) fn corner(n: usize, dim: usize, widening: usize) -> Self {
        let points = tune!("AREA", 6) * tune!("GROW", 1.3).powi(widening as i32);
        let area = (points * n as f64) as usize;
        let reach = ((area as f64).sqrt() * tune!("REACH", 1.5)) as usize;
        if area >= n * n / 2 {
            return Self::whole(n, dim);
        }
        Self { n, dim, first: n.saturating_sub(reach), area, cells: tune!("CCELLS", 12) as usize }
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.first == 0 && self.area >= self.n * self.n
    }

    /// The number of cut positions on one axis.
    pub(super) fn side(&self) -> usize {
        self.n + 1 - self.first
    }

    /// The size of a table with a place for every cut.
    pub(crate) fn len(&self) -> usize {
        self.side().pow(self.dim as u32)
    }

    /// The place in a table of a cut, or of its leading axes.
    pub(super) fn index(&self, cut: &[usize]) -> usize {
        cut.iter().fold(0, |index, &end| index * self.side() + end - self.first)
    }

    /// Every position on `axes` axes, in table order.
    pub(super) fn positions(self, axes: usize) -> impl Iterator<Item = Vec<usize>> {
        let digit = move |index: usize, axis: usize| index / self.side().pow((axes - 1 - axis) as u32) % self.side();
        (0..self.side().pow(axes as u32)).map(move |index| (0..axes).map(|axis| self.first + digit(index, axis)).collect())
    }

    /// The covered cuts. With a cut, all larger ones are covered too.
    pub(super) fn cuts(self) -> impl Iterator<Item = Vec<usize>> {
        self.positions(self.dim).filter(move |cut| self.covers(cut))
    }

    pub(super) fn covers(&self, cut: &[usize]) -> bool {
        let distances = cut.iter().map(|&end| self.n - end);
        let (largest, second) = distances.fold((0, 0), |(a, b), next| (a.max(next), b.max(a.min(next))));
        largest < self.side() && largest * second <= self.area
    }
}
