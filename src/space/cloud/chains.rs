//! Finds and fills a region that no map reaches, by sequential Monte Carlo.
//!
//! Many walkers follow the space's distribution, given that they miss the constraints by no more than a *slack*. In
//! each round the slack falls to what the better half meets, that half is doubled, and all walkers move. So every piece
//! of the region keeps its share of them. Moves are Neal's slice sampling, along an axis or between two other walkers.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::sampler::Sampler;
use super::{Cloud, Drawing, FEWEST, Failure};
use crate::base::threads::par_map;
use crate::space::sequence::Sequence;

const WALKERS: usize = 2048;
/// Each walker gives at most this many rows, and in many dimensions fewer, so that all take about this many steps on an
/// axis.
const MOST_ROWS: usize = 64;
const STEPS: usize = 640;
/// The sweeps between reaching the region and the first row.
const SETTLING: usize = 8;
/// The search ends after this many rounds, or this many in which the slack hardly falls.
const MAX_ROUNDS: usize = 400;
const PATIENCE: usize = 6;
/// A slice is given up after shrinking this often.
const SHRINKINGS: usize = 24;
/// This share of the moves along an axis may reach all of it, so that walkers which have huddled can spread again.
const WIDE_SHARE: f64 = 0.1;

#[derive(Clone)]
struct Walker {
    uniforms: Vec<f64>,
    row: Vec<f64>,
    excess: f64,
}

pub(super) struct Walkers<'a> {
    sampler: &'a Sampler<'a>,
    drawing: &'a Drawing,
    /// What each of the sampler's excesses usually is.
    scales: Vec<f64>,
    walkers: Vec<Walker>,
    sweeps: u64,
}

impl Walkers<'_> {
    fn excess(&self, row: &[f64]) -> f64 {
        let sum: f64 = self.sampler.excesses(row).zip(&self.scales).map(|(excess, scale)| excess / scale).sum();
        if sum.is_nan() { f64::INFINITY } else { sum }
    }

    /// Redraws a walker along the line through it, on which only the uniform numbers from `first` move, by `direction`.
    /// It goes at most `reach` times that, and a negative one makes it try that one step only.
    fn slide(
        &self,
        walker: &mut Walker,
        trial: &mut Walker,
        (first, direction): (usize, &[f64]),
        reach: f64,
        slack: f64,
        rng: &mut impl Rng,
    ) {
        let (changed, floor) =
            (first..first + direction.len(), rng.random::<f64>().ln() + self.sampler.log_weight(&walker.row));
        let mut low = -reach * rng.random::<f64>();
        let mut high = low + reach;
        trial.uniforms.copy_from_slice(&walker.uniforms);
        trial.row.copy_from_slice(&walker.row);
        for _ in 0..if reach < 0.0 { 1 } else { SHRINKINGS } {
            let step = if reach < 0.0 { reach } else { low + rng.random::<f64>() * (high - low) };
            changed
                .clone()
                .zip(direction)
                .for_each(|(at, slope)| trial.uniforms[at] = walker.uniforms[at] + step * slope);
            if trial.uniforms[changed.clone()].iter().all(|&uniform| 0.0 < uniform && uniform < 1.0) {
                self.sampler.set(&trial.uniforms, changed.clone(), &mut trial.row);
                self.sampler.complete(&mut trial.row);
                trial.excess = self.excess(&trial.row);
                if trial.excess <= slack && self.sampler.log_weight(&trial.row) >= floor {
                    return std::mem::swap(walker, trial);
                }
            }
            *(if step < 0.0 { &mut low } else { &mut high }) = step;
        }
    }

    /// Moves every walker along every `stride`th axis, and a few times between two others.
    fn sweep(&mut self, slack: f64, stride: usize) {
        let (before, dim) = (self.walkers.clone(), self.sampler.free.len());
        let spread = |at: usize| {
            before.windows(2).map(|pair| (pair[0].uniforms[at] - pair[1].uniforms[at]).abs()).sum::<f64>()
                / WALKERS as f64
        };
        let reaches: Vec<f64> = (0..dim).map(|at| (5.0 * spread(at)).clamp(1e-12, 2.0)).collect();
        let mut walkers = std::mem::take(&mut self.walkers);
        self.sweeps += 1;
        par_map(walkers.chunks_mut(64).enumerate(), |(chunk, walkers)| {
            let (mut rng, mut trial) =
                (Xoshiro256PlusPlus::seed_from_u64(self.sweeps << 20 | chunk as u64), walkers[0].clone());
            for walker in walkers.iter_mut().take_while(|_| !self.drawing.abandon.is_raised()) {
                for at in (rng.random_range(0..stride)..dim).step_by(stride) {
                    let reach = if rng.random_bool(WIDE_SHARE) { 2.0 } else { reaches[at] };
                    self.slide(walker, &mut trial, (at, &[1.0]), reach, slack, &mut rng);
                }
                // A whole step from one walker to another can cross to another piece.
                for reach in [2.0 / (dim as f64).sqrt(), -1.0] {
                    let [a, b] = [(); 2].map(|()| &before[rng.random_range(0..WALKERS)].uniforms);
                    let direction: Vec<f64> = a.iter().zip(b).map(|(a, b)| a - b).collect();
                    self.slide(walker, &mut trial, (0, &direction), reach, slack, &mut rng);
                }
            }
        });
        self.walkers = walkers;
    }

    /// Lowers the slack until it is zero, and says whether it got there.
    fn descend(&mut self) -> bool {
        let (mut rng, mut last, mut stalls) = (Xoshiro256PlusPlus::seed_from_u64(0), f64::MAX, 0);
        for _ in 0..MAX_ROUNDS {
            let mut excesses: Vec<f64> = self.walkers.iter().map(|walker| walker.excess).collect();
            excesses.sort_by(f64::total_cmp);
            // Discrete factors make ties, and then the slack falls to the next value that some walker has.
            let slack = excesses[..WALKERS / 2].iter().copied().rfind(|&excess| excess < last).unwrap_or(last);
            stalls = if slack < 0.999 * last { 0 } else { stalls + 1 };
            let better: Vec<Walker> = self.walkers.iter().filter(|walker| walker.excess <= slack).cloned().collect();
            if better.is_empty() || stalls > PATIENCE || self.drawing.abandon.is_raised() {
                return false;
            }
            let others: Vec<Walker> =
                (0..WALKERS % better.len()).filter_map(|_| better.choose(&mut rng).cloned()).collect();
            self.walkers = better.iter().cycle().take(WALKERS - others.len()).cloned().chain(others).collect();
            self.sweep(slack, 1 + self.sampler.free.len() / 12);
            if slack == 0.0 {
                return true;
            }
            last = slack;
        }
        false
    }

    /// Puts all walkers at these numbers of the factors, if they make a row of the space.
    fn start_at(&mut self, numbers: &[f64]) -> bool {
        let Sampler { axes, free, .. } = self.sampler;
        let uniform = |&axis: &usize| {
            let (factor, number) = (&axes[axis], axes[axis].number(axes[axis].nearest(numbers[axis])));
            let reach = factor.levels().map_or(0.0, |count| 1e-4 * factor.width() / count as f64);
            let (low, high) =
                if factor.is_numeric() { factor.probabilities(number - reach, number + reach) } else { (0.0, 0.0) };
            low.midpoint(high).clamp(1e-15, 1.0 - 1e-15)
        };
        let mut walker =
            Walker { uniforms: free.iter().map(uniform).collect(), row: vec![0.0; axes.len()], excess: 0.0 };
        self.sampler.set(&walker.uniforms, 0..free.len(), &mut walker.row);
        let is_inside = self.sampler.finish(&mut walker.row).is_some();
        if is_inside {
            self.walkers = vec![walker; WALKERS];
            // Their steps grow with their spread, by about a factor of two in a sweep.
            (0..80).for_each(|_| self.sweep(0.0, 1));
        }
        is_inside
    }
}

impl<'a> Walkers<'a> {
    /// Walkers that have reached the region and settled there. `centre` is tried if they do not find it by themselves.
    pub(super) fn inside(
        sampler: &'a Sampler<'a>,
        centre: Option<Vec<f64>>,
        drawing: &'a Drawing,
    ) -> Result<Self, Failure> {
        let (mut walkers, mut sums) = (Vec::new(), vec![(0.0, 0.0); sampler.sources().count()]);
        Sequence::new(sampler.free.len(), 0).for_each(0..WALKERS, |uniforms| {
            let mut row = vec![0.0; sampler.axes.len()];
            sampler.set(uniforms, 0..uniforms.len(), &mut row);
            sampler.complete(&mut row);
            let missed = sampler.excesses(&row).zip(&mut sums).filter(|(excess, _)| excess.is_normal());
            missed.for_each(|(excess, sum)| *sum = (sum.0 + excess.ln(), sum.1 + 1.0));
            walkers.push(Walker { uniforms: uniforms.into(), row, excess: 0.0 });
        });
        let scales = sums.iter().map(|&(logs, count)| f64::exp(logs / f64::max(count, 1.0))).collect();
        let mut chains = Walkers { sampler, drawing, scales, walkers: Vec::new(), sweeps: 0 };
        chains.walkers =
            walkers.into_iter().map(|walker| Walker { excess: chains.excess(&walker.row), ..walker }).collect();
        let is_inside =
            !sampler.free.is_empty() && (chains.descend() || centre.is_some_and(|centre| chains.start_at(&centre)));
        if is_inside {
            (0..SETTLING).for_each(|_| chains.sweep(0.0, 1));
        }
        match is_inside {
            _ if drawing.abandon.is_raised() => Err(Failure::Abandoned),
            true => Ok(chains),
            false => Err(Failure::Refused(chains.why_outside())),
        }
    }

    fn why_outside(&self) -> String {
        let (sampler, rules) = (self.sampler, self.sampler.rules);
        let nearest = self.walkers.iter().min_by(|a, b| a.excess.total_cmp(&b.excess)).expect("there are walkers");
        let missed = sampler.sources().zip(sampler.excesses(&nearest.row)).filter(|(_, excess)| *excess != 0.0);
        let (all, missed) = (rules.named(sampler.sources().flatten()), rules.named(missed.flat_map(|miss| miss.0)));
        let detail = if missed == all { String::new() } else { format!(", and its nearest misses {missed}") };
        format!("a search found no point that meets {all}{detail}: the space may be empty, though that is not proven")
    }

    /// Each walker's uniform numbers and row.
    pub(super) fn points(&self) -> impl Iterator<Item = (&[f64], &[f64])> {
        self.walkers.iter().map(|walker| (&walker.uniforms[..], &walker.row[..]))
    }

    /// The rows that the walkers pass through from here on.
    pub(super) fn cloud(&mut self) -> Result<Cloud, Failure> {
        let (mut rows, sweeps) = (Vec::new(), (STEPS / self.sampler.free.len()).min(MOST_ROWS));
        // Walkers are slow to follow a pivot whose values are not equally likely.
        let settling = if self.sampler.pivots.is_empty() { 0 } else { 3 * SETTLING };
        for sweep in 0..settling + sweeps {
            if self.drawing.abandon.is_raised() {
                return Err(Failure::Abandoned);
            } else if self.drawing.hurry.is_raised() && rows.len() >= FEWEST * self.sampler.axes.len() {
                return Ok(Cloud { rows, is_even: false, is_whole: false });
            }
            self.sweep(0.0, 1);
            if sweep >= settling || self.drawing.hurry.is_raised() {
                rows.extend(self.walkers.iter().flat_map(|walker| &walker.row));
            }
        }
        Ok(Cloud { is_whole: rows.len() == sweeps * WALKERS * self.sampler.axes.len(), rows, is_even: false })
    }
}
