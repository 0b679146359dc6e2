//! The best sets that a hopper's episodes have ended with.

use rand::Rng;

use super::BLUR;
use super::set::Sliding;
use crate::base::sort::sort_by_number;
use crate::search::Random;

/// The best ends of so many episodes are kept.
const ELITE_SIZE: usize = 6;
/// This fraction of the episodes warms one of them up again, to a tenth of the heat or more.
const REHEAT_CHANCE: f64 = 0.6;
/// They are forgotten after this many episodes that did not beat the best of them, since all may lie in the wrong
/// valley.
const PATIENCE: usize = 100;

#[derive(Default)]
pub(super) struct Elite {
    /// By rising energy.
    sets: Vec<Sliding<f32>>,
    /// The one that the episode in hand began with. Only the better of the two is kept, so that the others keep their
    /// places.
    taken: Option<usize>,
    stale: usize,
}

impl Elite {
    /// The start of the next episode, unless that is to be a fresh one.
    pub(super) fn take(&mut self, rng: &mut Random) -> Option<Sliding<f32>> {
        self.taken =
            (self.sets.len() > 1 && rng.random_bool(REHEAT_CHANCE)).then(|| rng.random_range(0..self.sets.len()));
        self.taken.map(|at| self.sets[at].clone())
    }

    pub(super) fn add(&mut self, set: Sliding<f32>) {
        let is_best = self.sets.first().is_none_or(|best| set.energy < best.energy * (1.0 - BLUR));
        self.stale = if is_best { 0 } else { self.stale + 1 };
        match self.taken {
            Some(at) if set.energy < self.sets[at].energy => self.sets[at] = set,
            Some(_) => {}
            None => self.sets.push(set),
        }
        sort_by_number(&mut self.sets, |set| set.energy);
        self.sets.dedup_by(|later, earlier| later.energy < earlier.energy * (1.0 + BLUR));
        self.sets.truncate(if self.stale < PATIENCE { ELITE_SIZE } else { 0 });
    }
}
