//! A set together with the energy of its measure.

use super::energy::{Energy, Slabs};
use super::layout::Layout;
use super::strips::Strips;
use crate::points::PointSet;
use crate::problem::Measure;

pub(super) struct Field {
    measure: Measure,
    /// The set, and for the corner measure its mirror images: bit `axis` of the index mirrors that axis.
    views: Vec<Layout>,
    slabs: Slabs,
    strips: Strips,
}

impl Field {
    pub(super) fn new(points: &PointSet, measure: Measure) -> Self {
        let mut views = vec![Layout::new(points)];
        for axis in (0..points.dim()).filter(|_| measure == Measure::Corner) {
            views.extend(views.iter().map(|view| view.mirrored(axis)).collect::<Vec<_>>());
        }
        Self { measure, views, slabs: Slabs::new(points.dim()), strips: Strips::default() }
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.views[0]
    }

    /// Whether each box has one face on an axis, so that a move there leaves other coordinates' energies alone.
    pub(super) fn is_anchored(&self) -> bool {
        matches!(self.measure, Measure::Star | Measure::Corner)
    }

    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.slabs.work) + std::mem::take(&mut self.strips.work)
    }

    pub(super) fn energy(&mut self, axis: usize, rank: usize, scaled_target: f32) -> Energy {
        if !self.is_anchored() {
            return self.strips.energy(&self.views[0], axis, rank, scaled_target, self.measure == Measure::Periodic);
        }
        let (point, mut sum) = (self.layout().point(axis, rank), Energy::default());
        for (index, view) in self.views.iter().enumerate() {
            let part = self.slabs.energy(view, axis, point, scaled_target);
            sum.add(Energy { pull: if index >> axis & 1 == 1 { -part.pull } else { part.pull }, ..part });
        }
        sum
    }

    pub(super) fn set_line(&mut self, axis: usize, rank: usize, value: f32) {
        let point = self.layout().point(axis, rank);
        for (index, view) in self.views.iter_mut().enumerate() {
            view.coordinates[axis][point] = if index >> axis & 1 == 1 { 1.0 - value } else { value };
        }
    }

    /// Exchanges the points of two ranks. The coordinates stay with the ranks.
    pub(super) fn exchange(&mut self, axis: usize, low: usize, high: usize) {
        let (first, second) = (self.layout().point(axis, low), self.layout().point(axis, high));
        self.views.iter_mut().for_each(|view| view.exchange(axis, first, second));
    }
}
