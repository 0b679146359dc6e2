//! Annealing for any measure and dimension, on the squared violations of a target well below the incumbent.
//!
//! An episode cools at that target, which spreads the effort over all bad boxes. It then
//! raises the target towards the worst box, so that only the worst ones count, and places.

use rand::Rng;

use crate::base::meter::Meter;
use crate::place::coordinates::even_lines;
use crate::problem::Family;
use crate::search::boxes::soft::{Climate, SoftSet};
use crate::search::{Random, Searcher, Shared};
use crate::space::points::PointSet;

// Chosen on a grid for n = 12 to 100 in three dimensions. Results worsen by 1% at a third or three times the heat.

/// The target while cooling, as a share of the incumbent's scaled discrepancy.
const TARGET_SHARE: f64 = 0.85;
/// The temperatures between which it cools.
const HOT: f64 = 0.35;
const COLD: f64 = 0.06;
/// The share of an episode spent cooling.
const COOLING_SHARE: f64 = 0.7;
/// The rest of it shrinks the target's distance from the worst box by this factor.
const NARROWING: f64 = 0.04;
/// The share of episodes that start from a seed rather than the incumbent.
const SEEDED: f64 = 0.8;
/// Each episode is this many times as long as the last.
const LENGTHENING: f64 = 3.0;
/// The most sweeps in an episode, over n³. Thirty times as many make sets of up to 30 points 1% worse.
const LONGEST: f64 = 0.25;
/// From four dimensions up, small sets stall unless some episodes aim up to this many times as far below the incumbent.
const DEEPEST: f64 = 1.8;

struct Episode {
    set: SoftSet,
    /// The work it is given, and has done.
    length: f64,
    done: f64,
    /// The scaled target while cooling.
    base: f64,
    /// A factor on both temperatures, which varies between episodes.
    heat: f64,
    climate: Climate,
    /// A running mean of the scaled discrepancy.
    level: f64,
    /// The best set since the cooling ended.
    best: Option<(f32, PointSet)>,
}

pub(in crate::search) struct Cooling {
    family: Family,
    rng: Random,
    episode: Option<Episode>,
    /// The length of the last episode, in sweeps of one axis.
    sweeps: f64,
    /// The work of one sweep, once it has been measured.
    sweep_work: f64,
}

impl Cooling {
    pub(in crate::search) fn new(family: Family, rng: Random) -> Self {
        Self { family, rng, episode: None, sweeps: 10.0, sweep_work: 0.0 }
    }

    /// More boxes meet at each coordinate under the other measures and in more dimensions, so they take more heat.
    fn heat(&mut self, shared: &Shared<'_>) -> f64 {
        let usual = if shared.dim == 3 && self.family.is_from_origin() { 1.0 } else { 1.6 };
        usual * 2_f64.powf(self.rng.random_range(-0.6..0.6))
    }

    fn begin(&mut self, shared: &Shared<'_>, meter: &Meter<'_>) -> Episode {
        let (n, dim) = (shared.n, shared.dim);
        // For small n, many short episodes of varied length beat one long one.
        let longest = (n as f64).powi(3) * LONGEST * 10_f64.powf(-self.rng.random::<f64>());
        self.sweeps = (self.sweeps * LENGTHENING).min(longest).max(10.0 * dim as f64);
        // The last episode takes all the time that is left, short of what placing needs.
        let (wanted, available) = (self.sweeps * self.sweep_work, 0.9 * meter.horizon());
        let length = if wanted * (1.0 + LENGTHENING / 2.0) > available { available } else { wanted };
        let seed = if self.rng.random_bool(SEEDED) { shared.seeds.take_best() } else { None };
        let points = seed
            .map_or_else(|| shared.incumbent.best().points().clone(), |ordering| ordering.join(&even_lines(n, dim)));
        let level = shared.scaled_incumbent();
        let depth = if dim > 3 && n <= 30 { self.rng.random_range(1.0..DEEPEST) } else { 1.0 };
        let (base, heat) = (level * (1.0 - depth * (1.0 - TARGET_SHARE)), depth * self.heat(shared));
        let climate = Climate { scaled_target: base as f32, temperature: (heat * HOT) as f32 };
        let set = SoftSet::new(&points, shared.problem, self.family);
        Episode { set, length: length.max(1.0), done: 0.0, base, heat, climate, level, best: None }
    }
}

impl Episode {
    /// Sets the climate for the next sweep, given the worst violation of the last.
    fn adjust(&mut self, violation: f32) {
        let reached = self.climate.scaled_target + violation;
        self.level += (f64::from(reached) - self.level) * 0.2;
        let progress = self.done / self.length;
        let (scaled_target, temperature) = if progress < COOLING_SHARE {
            (self.base, HOT * (COLD / HOT).powf(progress / COOLING_SHARE))
        } else {
            if self.best.as_ref().is_none_or(|best| reached < best.0) {
                self.best = Some((reached, self.set.points()));
            }
            // The energy is a square, so the temperature falls with the square of the distance.
            let fraction = NARROWING.powf((progress - COOLING_SHARE) / (1.0 - COOLING_SHARE));
            (self.level - (self.level - self.base).max(0.01 * self.base) * fraction, COLD * fraction * fraction)
        };
        self.climate = Climate { scaled_target: scaled_target as f32, temperature: (self.heat * temperature) as f32 };
    }
}

impl Searcher for Cooling {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        while meter.running() {
            let mut episode = self.episode.take().unwrap_or_else(|| self.begin(shared, meter));
            let before = meter.spent();
            let violation = episode.set.sweep(episode.climate, &mut self.rng, meter);
            episode.done += (meter.spent() - before) as f64;
            if let Some(violation) = violation {
                self.sweep_work = episode.done / episode.set.sweeps() as f64;
                // Other jobs' shares change, so the end may come sooner than was planned.
                episode.length = episode.length.min(episode.done + 0.97 * meter.horizon().max(0.0));
                episode.adjust(violation);
            }
            match episode.best.take_if(|_| episode.done >= episode.length) {
                Some((_, points)) => _ = shared.polish(&points, meter),
                None => self.episode = Some(episode),
            }
        }
    }
}
