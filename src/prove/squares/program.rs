//! The linear program on one grid: a function that is nowhere negative, whose transform is nowhere above the kernel's.
//!
//! Douglas–Rachford splitting solves it, with one side for each of the two conditions. HiGHS solves a small one
//! exactly.

use super::grid::Grid;
use crate::base::meter::Meter;
use crate::base::simd::{larger, smaller};
use crate::place::linear::{self, Inequality};
use stardisc_checker::format::spectrum::Spectrum;

/// Each round goes this many times as far as plain splitting would.
const RELAXATION: f64 = 1.7;
/// The step is set afresh after this many rounds.
const EPOCH_ROUNDS: usize = 20;
/// This fraction of the rounds so far is added to those.
const EPOCH_GROWTH: f64 = 0.25;
/// It then moves halfway, in its logarithm, to this share of the ratio of how far the two sides have moved.
const BALANCE: f64 = 0.3;
/// A transform stays this share below the kernel's, which is more than the verifier's rounding.
const BACKING: f64 = 1e-9;

/// The kernel on the grid of a group: its mean there, and the weight of its other frequencies.
#[derive(Clone, Copy)]
pub(super) struct OnGrid {
    pub(super) mean: f64,
    pub(super) weight: f64,
}

pub(super) struct Program {
    pub(super) grid: Grid,
    n: f64,
    /// The kernel's transform.
    caps: Vec<f64>,
    /// For each group that is not on levels: its frequencies on a single axis, and the least that their terms can be.
    singles: Vec<(Vec<usize>, f64)>,
    /// Its positive part is the function. The rest is the step times the density of the pairs' differences.
    state: Vec<f64>,
    step: f64,
    /// The function and that density when the step was last set, and the round in which it is set next.
    earlier: [Vec<f64>; 2],
    epoch_end: usize,
    pub(super) rounds: usize,
    /// The best bound on the sum over all frequencies but 0, which no check has seen yet, with its transform and
    /// shares.
    pub(super) best: f64,
    best_found: (Vec<f64>, Vec<f64>),
}

impl Program {
    pub(super) fn new(grid: Grid, kernels: &[OnGrid], n: usize, step: f64) -> Self {
        let transform = |group: usize, &h: &u16| {
            let (OnGrid { mean, weight }, steps) = (kernels[group], grid.groups[group].steps as f64);
            if h == 0 {
                mean
            } else {
                weight / (2.0 * (steps * (std::f64::consts::PI * f64::from(h) / steps).sin()).powi(2))
            }
        };
        let cap = |group, list: &[u16]| list.iter().map(|h| transform(group, h)).product::<f64>();
        let mut caps = grid.tabulate(1.0 - BACKING, cap, |all, term| all * term);
        let mean = std::mem::replace(&mut caps[0], f64::INFINITY);
        let singles = grid.groups.iter().enumerate().map(|(at, group)| {
            let active =
                |index: usize, list: &[u16]| list.iter().filter(|&&h| h > 0).count() * if index == at { 1 } else { 2 };
            let counts = grid.tabulate(0, active, |all, term| all + term).into_iter().enumerate();
            let least = group.axes.len() as f64 * kernels[at].weight / (6 * n * n) as f64 * mean / kernels[at].mean;
            (counts.filter(|entry| entry.1 == 1 && !group.on_levels).map(|entry| entry.0).collect(), least)
        });
        let zeros = vec![0.0; caps.len()];
        Self {
            singles: singles.collect(),
            best_found: (zeros.clone(), vec![0.0; kernels.len()]),
            grid,
            n: n as f64,
            caps,
            earlier: [zeros.clone(), zeros.clone()],
            state: zeros,
            step,
            epoch_end: EPOCH_ROUNDS,
            rounds: 0,
            best: 0.0,
        }
    }

    /// Starts from where a `coarser` one has come.
    pub(super) fn follow(&mut self, coarser: &Self) {
        let Some(nearest) = self.grid.nearest_in(&coarser.grid) else { return };
        let carried = |value: f64| if value > 0.0 { value } else { value / coarser.step * self.step };
        self.state = nearest.into_iter().map(|at| carried(coarser.state[at])).collect();
        self.earlier = self.sides();
    }

    fn sides(&self) -> [Vec<f64>; 2] {
        [1.0, -self.step.recip()].map(|scale| self.state.iter().map(|value| (value * scale).max(0.0)).collect())
    }

    pub(super) fn spectrum(&self) -> Spectrum {
        let mut groups = self.grid.groups.clone();
        groups.iter_mut().zip(&self.best_found.1).for_each(|(group, &share)| group.share = share);
        Spectrum::new(groups, self.best_found.0.clone())
    }

    fn points(&self) -> f64 {
        self.grid.groups.iter().map(|group| (group.steps as f64).powi(group.axes.len() as i32)).product()
    }

    /// Brings `spectrum` below the kernel's, keeps it if it gives the best bound, and gives its function.
    fn tried(&mut self, mut spectrum: Vec<f64>, shares: Vec<f64>) -> Vec<f64> {
        spectrum.iter_mut().zip(&self.caps).for_each(|(value, &cap)| *value = smaller(*value, cap));
        let mut bound = -spectrum[0];
        for ((places, least), share) in self.singles.iter().zip(&shares) {
            places.iter().for_each(|&at| spectrum[at] = spectrum[at].min(self.caps[at] * (1.0 - share)));
            bound += share * least;
        }
        let mut function = spectrum.clone();
        self.grid.transform(&mut function);
        bound += function[0] / self.n + function.iter().copied().fold(0.0, smaller) * (1.0 - 1.0 / self.n);
        if bound > self.best {
            (self.best, self.best_found) = (bound, (spectrum, shares));
        }
        function
    }

    /// One round of splitting.
    pub(super) fn advance(&mut self) {
        let mut spectrum: Vec<f64> = self.state.iter().map(|value| value.abs()).collect();
        self.grid.transform(&mut spectrum);
        let (scale, gain) = (self.points().recip(), self.step / self.n);
        spectrum.iter_mut().for_each(|value| *value = *value * scale + gain);
        spectrum[0] -= self.step;
        // A share gains its part of the least that the single axes give, and costs what it takes from their
        // frequencies.
        let share = |(places, least): &(Vec<usize>, f64)| {
            let taken = |share: f64, at: usize| (spectrum[at] - self.caps[at] * (1.0 - share)).max(0.0);
            let cost =
                |share| places.iter().map(|&at| self.grid.copies[at] * self.caps[at] * taken(share, at)).sum::<f64>();
            let higher = |share: f64, bit| {
                Some(share + 0.5_f64.powi(bit)).filter(|&tried| cost(tried) < self.step * least).unwrap_or(share)
            };
            if places.is_empty() { 0.0 } else { (1..=40).fold(0.0, higher) }
        };
        let shares = self.singles.iter().map(share).collect();
        let function = self.tried(spectrum, shares);
        self.state
            .iter_mut()
            .zip(function)
            .for_each(|(state, target)| *state += RELAXATION * (target - larger(*state, 0.0)));
        self.rounds += 1;
        if self.rounds == self.epoch_end {
            self.balance();
        }
    }

    fn balance(&mut self) {
        let sides = self.sides();
        let moved = |side: usize| {
            let changes = sides[side].iter().zip(&self.earlier[side]).zip(&self.grid.copies);
            changes.map(|((now, before), copies)| copies * (now - before).powi(2)).sum::<f64>().sqrt()
        };
        let step = (self.step * BALANCE * moved(0) / moved(1)).sqrt();
        self.step = if step.is_normal() { step.clamp(self.step / 10.0, self.step * 10.0) } else { self.step };
        self.state = sides[0].iter().zip(&sides[1]).map(|(function, density)| function - self.step * density).collect();
        (self.earlier, self.epoch_end) =
            (sides, self.rounds + EPOCH_ROUNDS + (EPOCH_GROWTH * self.rounds as f64) as usize);
    }

    /// Solves it by HiGHS, and says whether the bound came out as that promised.
    pub(super) fn solve_exactly(&mut self, meter: &mut Meter<'_>) -> bool {
        let (size, groups, points) = (self.caps.len(), self.singles.len(), self.points());
        // The variables are the function's values, each times its share of the grid, then the shares, then the loss.
        let columns: Vec<Vec<f64>> = (0..size)
            .map(|at| {
                let mut column: Vec<f64> =
                    (0..size).map(|other| f64::from(other == at) / self.grid.copies[at]).collect();
                self.grid.transform(&mut column);
                column
            })
            .collect();
        let unit = self.caps[1..].iter().sum::<f64>() / size as f64;
        let row = |at: usize| Inequality {
            terms: columns.iter().map(|column| column[at]).enumerate().collect(),
            bound: self.caps[at] / unit,
        };
        let mut rows: Vec<Inequality> = (0..size).map(row).collect();
        rows[0].bound = 0.0;
        rows[0].terms[0].1 -= points / self.n;
        rows[0].terms.push((size + groups, -1.0));
        let mut ranges = vec![(0.0, f64::INFINITY); size];
        for (group, (places, least)) in self.singles.iter().enumerate() {
            places.iter().for_each(|&at| rows[at].terms.push((size + group, self.caps[at] / unit)));
            rows[0].terms.push((size + group, -least / unit));
            ranges.push((0.0, f64::from(!places.is_empty())));
        }
        ranges.push((f64::NEG_INFINITY, f64::INFINITY));
        let Some(found) = linear::Program::new(&ranges, &rows, meter).solve(meter) else { return false };
        let spectrum = (0..size)
            .map(|at| unit * columns.iter().zip(&found.values).map(|(column, value)| column[at] * value).sum::<f64>());
        self.tried(
            spectrum.collect(),
            found.values[size..][..groups].iter().map(|share| share.clamp(0.0, 1.0)).collect(),
        );
        self.best >= -found.values[size + groups] * unit * (1.0 - 1e-7)
    }
}
