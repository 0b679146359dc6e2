//! Moves that lower the sum of squared violations of a target, in any dimension.
//!
//! Ranks are exchanged under the Metropolis rule, while coordinates follow by Newton steps.

mod energy;
mod layout;
#[cfg(test)]
mod tests;

use rand::Rng;

use self::energy::{Energy, Slabs};
use self::layout::Layout;
use super::Random;
use crate::meter::Meter;
use crate::points::PointSet;

/// The farthest two ranks that are exchanged.
const MAX_DISTANCE: usize = 8;

/// What a sweep aims at.
#[derive(Clone, Copy, Debug)]
pub(super) struct Climate {
    pub(super) scaled_target: f32,
    /// In squared points, like the energy.
    pub(super) temperature: f32,
}

pub(super) struct SoftSet {
    layout: Layout,
    slabs: Slabs,
    /// The axis being swept, and the steps taken along it.
    axis: usize,
    step: usize,
    /// By rank on that axis.
    energies: Vec<Energy>,
    pub(super) stats: [usize; 2],
}

impl SoftSet {
    pub(super) fn new(points: &PointSet) -> Self {
        let energies = vec![Energy::default(); points.n()];
        Self { layout: Layout::new(points), slabs: Slabs::new(points.dim()), axis: 0, step: 0, energies, stats: [0; 2] }
    }

    pub(super) fn points(&self) -> PointSet {
        self.layout.points()
    }

    pub(super) fn energy(&self) -> f32 { self.energies.iter().map(|e| e.value).sum() }

    /// Carries on with the sweep of one axis. Once that is done, gives the largest scaled violation along it.
    pub(super) fn sweep(&mut self, climate: Climate, rng: &mut Random, meter: &mut Meter<'_>) -> Option<f32> {
        let n = self.layout.n();
        let steps = if n > 1 { n + (n as f64 * tune!("MOVES", 2)) as usize } else { n };
        while self.step < steps {
            if !meter.running() {
                return None;
            }
            if self.step < n {
                let energy = self.measure(self.step, climate);
                self.energies[self.step] = self.relax(self.step, energy, climate);
            } else {
                self.try_exchange(climate, rng);
            }
            self.step += 1;
            meter.spend(std::mem::take(&mut self.slabs.work) + 20);
        }
        (self.axis, self.step) = ((self.axis + 1) % self.layout.dim(), 0);
        Some(self.energies.iter().fold(0.0, |worst, energy| energy.worst.max(worst)))
    }

    fn measure(&mut self, rank: usize, climate: Climate) -> Energy {
        let (point, value) = (self.layout.point(self.axis, rank), self.layout.line(self.axis, rank));
        self.slabs.energy(&self.layout, self.axis, point, value, climate.scaled_target)
    }

    /// The Newton step of a coordinate, kept between its neighbours.
    fn newton_step(&self, rank: usize, energy: Energy) -> f32 {
        if energy.stiffness == 0.0 {
            return 0.0;
        }
        let line = |rank| self.layout.line(self.axis, rank);
        let (low, high) = (rank.checked_sub(1).map_or(0.0, line), if rank + 1 < self.layout.n() { line(rank + 1) } else { 1.0 });
        (line(rank) + tune!("OMEGA", 1.0) as f32 * energy.pull / energy.stiffness).max(low).min(high) - line(rank)
    }

    /// What the energy would be after that step, if the same boxes were violated. It can only be higher.
    fn promise(&self, rank: usize, energy: Energy) -> f32 {
        let step = self.newton_step(rank, energy);
        energy.value - step * (2.0 * energy.pull - step * energy.stiffness)
    }

    /// Takes the Newton step, or part of it, if that lowers the energy.
    fn relax(&mut self, rank: usize, energy: Energy, climate: Climate) -> Energy {
        let (before, mut step) = (self.layout.line(self.axis, rank), self.newton_step(rank, energy));
        if energy.value - self.promise(rank, energy) <= tune!("NEGL", 0.05) as f32 * climate.temperature {
            return energy;
        }
        for _ in 0..2 {
            self.layout.set_line(self.axis, rank, before + step);
            let after = self.measure(rank, climate);
            if after.value < energy.value {
                return after;
            }
            step *= 0.3;
        }
        self.layout.set_line(self.axis, rank, before);
        energy
    }

    fn try_exchange(&mut self, climate: Climate, rng: &mut Random) {
        let (n, axis) = (self.layout.n(), self.axis);
        let mut distance = 1;
        while distance < MAX_DISTANCE.min(n - 1) && rng.random_bool(tune!("SFAR", 0.3)) {
            distance += 1;
        }
        let low = rng.random_range(0..n - distance);
        let ranks = low..=low + distance;
        let before: f32 = self.energies[ranks.clone()].iter().map(|energy| energy.value).sum();
        let allowed = before - climate.temperature * (1.0 - rng.random::<f32>()).ln();
        let lines: [f32; MAX_DISTANCE + 1] = std::array::from_fn(|at| self.layout.line(axis, (low + at).min(n - 1)));
        self.layout.exchange(axis, low, low + distance);
        self.stats[0] += 1;

        let mut energies = [Energy::default(); MAX_DISTANCE + 1];
        let mut total = 0.0;
        let promising = ranks.clone().zip(&mut energies).all(|(rank, energy)| {
            *energy = self.measure(rank, climate);
            total += self.promise(rank, *energy);
            total <= allowed
        });
        if promising {
            for (rank, energy) in ranks.clone().zip(&mut energies) {
                *energy = self.relax(rank, *energy, climate);
            }
            if energies.iter().map(|energy| energy.value).sum::<f32>() <= allowed {
                self.stats[1] += 1;
                return self.energies[ranks].copy_from_slice(&energies[..=distance]);
            }
        }
        self.layout.exchange(axis, low, low + distance);
        ranks.zip(lines).for_each(|(rank, value)| self.layout.set_line(axis, rank, value));
    }
}
