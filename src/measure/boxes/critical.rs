//! The boxes of an ordering that can be the worst, whatever its coordinates.
//!
//! A closed box with no point on some outer face can shrink, and an open one can
//! grow, at the same count. That leaves about (n/d)^d *critical* boxes of each side.

use super::Side;
use crate::base::meter::Meter;
use crate::problem::ordering::{Ordering, inverse};

/// The rank whose coordinate bounds a box on one axis, or `None` where an open box reaches 1.
pub(crate) fn face(side: Side, cut: usize, n: usize) -> Option<usize> {
    match side {
        Side::Closed => Some(cut - 1),
        Side::Open => (cut < n).then_some(cut),
    }
}

/// Calls `visit(side, cut, count)` for every critical box, unless the run is stopped first.
pub(crate) fn for_each(ordering: &Ordering, meter: &mut Meter<'_>, mut visit: impl FnMut(Side, &[usize], usize)) {
    let dim = ordering.dim();
    let mut inside = vec![Vec::new(); dim];
    inside[0] = inverse(ordering.ranks(dim - 1));
    for side in [Side::Closed, Side::Open] {
        let mut walk = Walk { ordering, side, cut: vec![0; dim], floors: vec![0; dim * dim], meter, visit: &mut visit };
        walk.choose_face(0, &mut inside);
    }
}

struct Walk<'a, 'b, V> {
    ordering: &'a Ordering,
    side: Side,
    cut: Vec<usize>,
    /// Row `axis`: the lowest rank on each axis at which a face keeps the earlier faces' points on them.
    floors: Vec<usize>,
    meter: &'a mut Meter<'b>,
    visit: &'a mut V,
}

impl<V: FnMut(Side, &[usize], usize)> Walk<'_, '_, V> {
    /// `inside[0]` lists the points inside on the axes before `axis`, sorted along the last axis.
    fn choose_face(&mut self, axis: usize, inside: &mut [Vec<usize>]) {
        let (n, dim) = (self.ordering.n(), self.ordering.dim());
        let (points, deeper) = inside.split_first_mut().expect("one list for each axis");
        let (ranks, floor) = (self.ordering.ranks(axis), self.floors[axis * dim + axis]);
        let closed = usize::from(self.side == Side::Closed);
        self.meter.spend(20 + 4 * points.len());
        let faces = points.iter().enumerate().filter(|&(_, &point)| ranks[point] >= floor);
        let wall = (self.side == Side::Open).then_some((points.len(), None));
        for (before, point) in faces.map(|(before, &point)| (before, Some(point))).chain(wall) {
            let cut = point.map_or(n, |point| ranks[point] + closed);
            self.cut[axis] = cut;
            if deeper.is_empty() {
                (self.visit)(self.side, &self.cut, before + closed);
                continue;
            }
            if self.meter.stop().is_raised() {
                return;
            }
            for later in axis + 1..dim {
                let needed = point.map_or(0, |point| self.ordering.ranks(later)[point] + 1 - closed);
                self.floors[(axis + 1) * dim + later] = self.floors[axis * dim + later].max(needed);
            }
            deeper[0].clear();
            deeper[0].extend(points.iter().filter(|&&point| ranks[point] < cut));
            self.choose_face(axis + 1, deeper);
        }
    }
}
