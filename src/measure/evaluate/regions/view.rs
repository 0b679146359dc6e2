//! A set as seen from one corner of the cube, sorted along every axis.

use crate::measure::boxes::Side;
use crate::measure::evaluate::results::Witness;
use crate::space::points::PointSet;

/// A length below this counts as this in logarithms, which moves a bound by far less than its margin.
const SHORTEST: f64 = 1e-12;

/// A box is given by the rank of its face on each axis, where rank n is the far wall.
/// Closed, it holds the ranks up to and with its faces; open, those below.
pub(in crate::measure::evaluate) struct View {
    pub(super) n: usize,
    pub(super) dim: usize,
    is_mirrored: Vec<bool>,
    /// By axis and rank: the point, and its coordinate. The wall is point n.
    points: Vec<u16>,
    coordinates: Vec<f64>,
    /// The binary logarithm of the distance from the corner.
    logs: Vec<f32>,
}

impl View {
    /// From the origin.
    pub(in crate::measure::evaluate) fn new(set: &PointSet) -> Self {
        let (n, dim) = (set.n(), set.dim());
        let (mut points, mut coordinates) = (Vec::new(), Vec::new());
        for axis in 0..dim {
            let sorted = set.sorted_along(axis);
            points.extend(sorted.iter().chain([&n]).map(|&point| point as u16));
            coordinates.extend(sorted.iter().map(|&point| set.get(point, axis)).chain([1.0]));
        }
        let logs = coordinates.iter().map(|&length| logarithm(length)).collect();
        Self { n, dim, is_mirrored: vec![false; dim], points, coordinates, logs }
    }

    /// From the corner that has a 1 on these axes. `self` must be from the origin.
    pub(in crate::measure::evaluate) fn mirrored(&self, is_mirrored: Vec<bool>) -> Self {
        let (points, coordinates, logs) = (self.points.clone(), self.coordinates.clone(), self.logs.clone());
        let mut view = Self { n: self.n, dim: self.dim, is_mirrored, points, coordinates, logs };
        for axis in 0..self.dim {
            let ranks = axis * (self.n + 1)..axis * (self.n + 1) + self.n;
            if view.is_mirrored[axis] {
                view.points[ranks.clone()].reverse();
                view.coordinates[ranks.clone()].reverse();
                view.coordinates[ranks.end] = 0.0;
                ranks.for_each(|at| view.logs[at] = logarithm(1.0 - view.coordinates[at]));
            }
        }
        view
    }

    #[inline(always)]
    pub(super) fn points(&self, axis: usize) -> &[u16] {
        &self.points[axis * (self.n + 1)..][..=self.n]
    }

    #[inline(always)]
    pub(super) fn logs(&self, axis: usize) -> &[f32] {
        &self.logs[axis * (self.n + 1)..][..=self.n]
    }

    fn coordinate(&self, axis: usize, rank: usize) -> f64 {
        self.coordinates[axis * (self.n + 1) + rank]
    }

    pub(super) fn length(&self, axis: usize, rank: usize) -> f64 {
        if self.is_mirrored[axis] { 1.0 - self.coordinate(axis, rank) } else { self.coordinate(axis, rank) }
    }

    /// The points that a face leaves out.
    fn beyond(&self, side: Side, axis: usize, face: usize) -> impl Iterator<Item = usize> {
        self.points(axis)[face + usize::from(side == Side::Closed)..self.n].iter().map(|&point| point.into())
    }

    /// For each point, the number of faces that leave it out.
    fn exclusions(&self, side: Side, faces: &[usize]) -> Vec<u32> {
        let mut exclusions = vec![0; self.n];
        for (axis, &face) in faces.iter().enumerate() {
            self.beyond(side, axis, face).for_each(|point| exclusions[point] += 1);
        }
        exclusions
    }

    /// A box and its value, with the same rounding as in the partition method.
    pub(super) fn witness(&self, side: Side, faces: &[usize]) -> Witness {
        let count = self.exclusions(side, faces).iter().filter(|&&faces| faces == 0).count();
        let volume = (0..self.dim).fold(1.0, |volume, axis| volume * self.length(axis, faces[axis]));
        let ends = |axis: usize| match self.coordinate(axis, faces[axis]) {
            face if self.is_mirrored[axis] => (face, 1.0),
            face => (0.0, face),
        };
        let (lower, upper) = (0..self.dim).map(ends).unzip();
        Witness { scaled: side.sign() * (count as f64 - self.n as f64 * volume), side, count, lower, upper, volume }
    }

    /// From the box with these `lengths`, moves one face at a time to its worst place until none moves.
    pub(in crate::measure::evaluate) fn climb(&self, side: Side, lengths: &[f32]) -> Witness {
        let (n, closed) = (self.n, usize::from(side == Side::Closed));
        let nearest = |axis: usize| (0..n).take_while(|&rank| self.length(axis, rank) as f32 <= lengths[axis]).count();
        let mut faces: Vec<usize> = (0..self.dim).map(|axis| nearest(axis).saturating_sub(closed)).collect();
        let (mut exclusions, mut reached, mut settled) = (self.exclusions(side, &faces), f64::NEG_INFINITY, 0);
        for axis in (0..self.dim).cycle() {
            self.beyond(side, axis, faces[axis]).for_each(|point| exclusions[point] -= 1);
            let others = (0..self.dim).filter(|&other| other != axis);
            let rate = others.fold(n as f64, |rate, other| rate * self.length(other, faces[other]));
            let mut count = 0;
            settled += 1;
            for (rank, &point) in self.points(axis)[..=n - closed].iter().enumerate() {
                let is_inside = usize::from(exclusions.get(usize::from(point)) == Some(&0));
                let scaled = side.sign() * ((count + closed * is_inside) as f64 - rate * self.length(axis, rank));
                if scaled > reached + 1e-9 {
                    (reached, faces[axis], settled) = (scaled, rank, 0);
                }
                count += is_inside;
            }
            self.beyond(side, axis, faces[axis]).for_each(|point| exclusions[point] += 1);
            if settled >= self.dim {
                break;
            }
        }
        self.witness(side, &faces)
    }
}

fn logarithm(length: f64) -> f32 {
    length.max(SHORTEST).log2() as f32
}
