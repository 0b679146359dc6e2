//! Annealing in any dimension, on the squared violations of a target well below the incumbent.
//!
//! An episode cools at that target, which spreads the effort over all bad boxes. It then
//! raises the target towards the worst box, so that only the worst ones count, and places.

use rand::Rng;

use crate::meter::Meter;
use crate::place::lines::even_lines;
use crate::search::soft::{Climate, SoftSet};
use crate::search::{Random, Searcher, Shared};

struct Episode {
    set: SoftSet,
    /// The work it is given, and has done.
    length: f64,
    done: f64,
    /// The scaled target while cooling, and the temperature it starts from.
    base: f64,
    heat: f64,
    climate: Climate,
    /// A running mean of the scaled discrepancy.
    level: f64,
    best: Option<(f32, crate::points::PointSet)>,
    note: String,
}

pub(in crate::search) struct Cooling {
    rng: Random,
    episode: Option<Episode>,
    length: f64,
    /// The best scaled discrepancy before placing.
    record: f32,
}

impl Cooling {
    pub(in crate::search) fn new(rng: Random) -> Self {
        Self { rng, episode: None, length: 0.0, record: f32::INFINITY }
    }

    fn begin(&mut self, shared: &Shared<'_>, meter: &Meter<'_>) -> Episode {
        let (n, dim) = (shared.n, shared.dim);
        let sweep = n as f64 * (300.0 + 10.0 * n as f64 + (n as f64 / dim as f64).powi(dim as i32 - 1) * (dim as f64 - 1.0).powi(2));
        self.length = (self.length * tune!("LGROW", 3.0)).max(100.0 * sweep).min(tune!("LMAX", 1e9) * sweep).min(meter.horizon().max(1e6) * 0.9);
        let seed = if self.rng.random_bool(tune!("SEEDED", 0.5)) { shared.seeds.take_best() } else { None };
        let note = format!("seeded {}", seed.is_some());
        let points = seed.map_or_else(|| shared.incumbent.best().points.clone(), |ordering| ordering.join(&even_lines(n, dim)));
        let mut base = shared.scaled_incumbent() * tune!("RATIO", 0.85);
        if tune!("BASE", 0) > 0.0 { base = tune!("BASE", 0); }
        let heat = tune!("T0", 0.35);
        let climate = Climate { scaled_target: base as f32, temperature: heat as f32 };
        Episode { set: SoftSet::new(&points), length: self.length, done: 0.0, base, heat, climate, level: shared.scaled_incumbent(), best: None, note }
    }
}

impl Episode {
    /// Sets the climate for the next sweep, given the worst violation of the last.
    fn adjust(&mut self, violation: f32) {
        let reached = self.climate.scaled_target + violation;
        self.level += (f64::from(reached) - self.level) * 0.2;
        let progress = self.done / self.length;
        let split = tune!("SPLIT", 0.8);
        let cold = tune!("T1", 0.06);
        if progress > split && self.best.as_ref().is_none_or(|best| reached < best.0) {
            self.best = Some((reached, self.set.points()));
        }
        if tune!("EP", 0) > 1.0 && self.set.stats[0] > tune!("EP", 0) as usize { trace!("{progress:.2} {:?} level {:.3} E {:.3} acc {:.3}", self.climate, self.level, self.set.energy(), self.set.stats[1] as f64 / self.set.stats[0] as f64); self.set.stats = [0; 2]; }
        self.climate = if progress < split {
            Climate { scaled_target: self.base as f32, temperature: (self.heat * (cold / self.heat).powf(progress / split)) as f32 }
        } else {
            let narrowing = tune!("NARROW", 0.1).powf((progress - split) / (1.0 - split));
            let gap = (self.level - self.base).max(0.01 * self.base) * narrowing;
            Climate { scaled_target: (self.level - gap) as f32, temperature: (cold * narrowing.powf(tune!("NPOW", 2))) as f32 }
        };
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
                episode.adjust(violation);
            }
            match episode.best.take_if(|_| episode.done >= episode.length) {
                None => self.episode = Some(episode),
                Some((reached, points)) => {
                    self.record = self.record.min(reached);
                    shared.polish(points, meter);
                    trace!("episode {:.2}s {} base {:.3} reached {reached:.4} inc {:.4}", episode.length / 1e9, episode.note, episode.base, shared.scaled_incumbent());
                }
            }
        }
    }
}
