//! A Gaussian process with given parameters: how likely it makes the results, and what it predicts.
//!
//! Its constant mean and its variance are integrated out, which is known as restricted likelihood. Where single runs
//! have a variance of their own, the process's is a parameter instead.

use super::censoring::Site;
use super::data::Data;
use super::kernel::{Blocks, Kernel, Slopes, WIDTH, add_gradient, kernels, weighted_sums};
use super::parameters::{Parameters, View};
use super::warp::Warp;
use crate::base::algebra::{Cholesky, Matrix, dot};
use crate::base::threads::par_map;

/// The least noise, as a share of the process's variance for each run. Rounding needs this much to leave its matrix
/// positive definite.
const LEAST_NOISE: f64 = 2e-14;
/// The rows of one job of predictions, and the columns of one job of a large matrix.
const JOB_ROWS: usize = 512;
const JOB_COLUMNS: usize = 256;
/// The step, in standard deviations, by which the slopes of the predictions are found.
const NUDGE: f64 = 0.05;
/// The fewest and the most times that all sites move halfway at once.
const SWEEPS: [usize; 2] = [4, 12];
/// Within those limits, they move as often as this much work allows.
const SWEEP_WORK: f64 = 2e9;

#[derive(Clone, Debug)]
pub(super) struct Process {
    view: View,
    kernel: Kernel,
    pub(super) warp: Warp,
    /// The runs as the kernel sees them, and their warped results.
    places: Vec<f64>,
    blocks: Blocks,
    targets: Vec<f64>,
    root: Cholesky,
    /// K⁻¹·1, and its sum.
    ones: (Vec<f64>, f64),
    mean: f64,
    weights: Vec<f64>,
    variance: f64,
    /// As shares of the variance: the noise, and what rounding or a site adds to it in each run.
    noise: f64,
    extras: Vec<f64>,
}

/// A column for each of `rows`, with its kernels with `count` rows in `blocks`. If it `is_half`, only the lower
/// triangle is filled.
fn matrix(kernel: &Kernel, rows: &[f64], blocks: &Blocks, count: usize, is_half: bool) -> Matrix {
    let mut matrix = Matrix::zeros(count, rows.len() / kernel.parts.len());
    let dim = kernel.parts.len();
    let jobs = matrix.values.chunks_mut(JOB_COLUMNS * count).zip(rows.chunks(JOB_COLUMNS * dim)).enumerate();
    par_map(jobs, |(job, (columns, rows))| {
        for ((column, row), at) in columns.chunks_mut(count).zip(rows.chunks(dim)).zip(job * JOB_COLUMNS..) {
            let first = if is_half { at / WIDTH } else { 0 };
            kernels(kernel, row, blocks, first, &mut column[first * WIDTH..]);
        }
    });
    matrix
}

/// About the nanoseconds of one step of a descent.
pub(super) fn step_work(data: &Data) -> f64 {
    (data.n() as f64).powi(2) * (0.9 * data.axes.len() as f64 + 0.03 * data.n() as f64)
}

/// The `parameters` with sites that suit them, and what must be added to the surprise of those to give that of the
/// runs.
pub(super) fn settled(parameters: &Parameters, data: &Data) -> Option<(Parameters, f64)> {
    let (mut parameters, mut surprise) = (parameters.clone(), 0.0);
    if !data.is_censored() {
        return Some((parameters, surprise));
    } else if parameters.sites.len() != data.n() {
        parameters.sites = data.sides.iter().map(|side| Site { offset: side / 2.0, precision: 1.0 }).collect();
    }
    let sweeps = ((SWEEP_WORK / step_work(data)) as usize).clamp(SWEEPS[0], SWEEPS[1]);
    for sweep in 0..=sweeps {
        let process = Process::with_kernels(&parameters, data)?.0;
        for (at, (mean, variance)) in process.left_out().into_iter().enumerate().filter(|run| data.sides[run.0] != 0.0)
        {
            let (site, offset) = (&mut parameters.sites[at], mean - process.warp.at(data.bound(at)));
            match sweep < sweeps {
                true => *site = site.halfway(Site::matching(data.sides[at], offset, variance)),
                false => surprise += site.surprise(data.sides[at], offset, variance),
            }
        }
    }
    surprise.is_finite().then_some((parameters, surprise))
}

impl Process {
    /// It, and the lower triangle of its kernels. `None` if rounding leaves no positive definite matrix.
    pub(super) fn with_kernels(parameters: &Parameters, data: &Data) -> Option<(Self, Matrix)> {
        let (n, (view, kernel, noise, warp)) = (data.n(), parameters.unpacked(&data.axes));
        let (places, noise) = (view.places(&data.rows), noise + LEAST_NOISE * n as f64);
        let seen = |at: usize| {
            let (offset, extra) = match data.sides[at] == 0.0 {
                true => (0.0, data.step * data.step / 12.0),
                false => parameters.sites.get(at).map_or((0.0, 1.0), |site| (site.offset, site.precision.recip())),
            };
            (warp.at(data.bound(at)) + offset, extra / parameters.variance())
        };
        let (targets, extras): (Vec<f64>, Vec<f64>) = (0..n).map(seen).unzip();
        let blocks = Blocks::new(&places, kernel.parts.len());
        let mut pairs = matrix(&kernel, &places, &blocks, n, true);
        (0..n).for_each(|at| pairs[(at, at)] += noise + extras[at]);
        let root = Cholesky::of(pairs.clone())?;
        let solved = root.solve(Matrix::from_fn(n, 2, |row, column| if column == 0 { 1.0 } else { targets[row] }));
        let ones = (solved.column(0).to_vec(), solved.column(0).iter().sum::<f64>());
        let mean = dot(&ones.0, &targets) / ones.1;
        let weights = Vec::from_iter(solved.column(1).iter().zip(&ones.0).map(|(entry, one)| entry - mean * one));
        let has_extras = extras.iter().any(|&extra| extra > 0.0);
        let variance = if has_extras { parameters.variance() } else { dot(&weights, &targets) / (n - 1) as f64 };
        let process =
            Self { view, kernel, warp, places, blocks, targets, root, ones, mean, weights, variance, noise, extras };
        (variance > 0.0 && process.ones.1 > 0.0).then_some((process, pairs))
    }

    pub(super) fn new(parameters: &Parameters, data: &Data) -> Option<Self> {
        Self::with_kernels(&settled(parameters, data)?.0, data).map(|found| found.0)
    }

    /// The slopes of the surprise in the places and the shares, and then in each run's noise, from some columns of the
    /// matrix.
    fn gradient(&self, pairs: &Matrix, inverse: &Matrix, columns: std::ops::Range<usize>) -> (Slopes, Vec<f64>) {
        let Self { kernel, places, blocks, ones, weights, variance, .. } = self;
        let (n, dim, mut by_noise) = (weights.len(), kernel.parts.len(), Vec::new());
        let mut gradient = Slopes { places: Blocks::new(&vec![0.0; n * dim], dim), fractions: vec![0.0; dim] };
        let [mut pulls, mut values] = [(); 2].map(|()| vec![0.0; n.next_multiple_of(WIDTH)]);
        for column in columns {
            let (first, factors) = (column / WIDTH, (ones.0[column] / ones.1, weights[column] / variance));
            let entries = inverse.column(column)[column..].iter().zip(&ones.0[column..]).zip(&weights[column..]);
            // The slope in one entry is half of its pull, and each entry off the diagonal is there twice.
            for (pull, ((entry, one), weight)) in pulls[column..].iter_mut().zip(entries) {
                *pull = entry - one * factors.0 - weight * factors.1;
            }
            by_noise.push(std::mem::take(&mut pulls[column]) / 2.0);
            values[column..n].copy_from_slice(&pairs.column(column)[column..]);
            let (pulls, values) = (&mut pulls.as_chunks_mut().0[first..], &values.as_chunks().0[first..]);
            add_gradient(kernel, (&places[column * dim..][..dim], column), blocks, pulls, values, &mut gradient);
        }
        (gradient, by_noise)
    }

    /// Minus the logarithm of the results' likelihood, but for a constant. Sets its `slopes`. `judged` is
    /// [`Data::judged_shares`].
    pub(super) fn surprise(parameters: &Parameters, data: &Data, judged: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let (process, pairs) = Self::with_kernels(parameters, data)?;
        let Self { view, kernel, warp, places, root, ones, weights, variance, noise, targets, extras, .. } = &process;
        let (n, dim, all, inverse) = (data.n(), data.axes.len(), kernel.parts.len(), root.inverse());
        let job = |first: usize| process.gradient(&pairs, &inverse, first..n.min(first + JOB_COLUMNS));
        let jobs = par_map((0..n).step_by(JOB_COLUMNS), job);
        let by_share = |axis: usize| {
            jobs.iter().map(|job| job.0.fractions[axis]).sum::<f64>()
                * kernel.parts[axis].fraction
                * (1.0 - kernel.parts[axis].fraction)
        };
        gradient.fill(0.0);
        let (common, of_axes, ridges) = Parameters::sections(gradient, dim);
        let (mut ridges, mut by_place) = (Vec::from_iter(ridges), vec![0.0; all]);
        for row in 0..n {
            (0..all).for_each(|axis| by_place[axis] = jobs.iter().map(|job| job.0.places.get(row, axis)).sum());
            for (axis, &(warp, unit, scale)) in view.axes.iter().enumerate() {
                let (place, mut by_standard) = (places[row * all + axis], scale * by_place[axis]);
                of_axes[axis][0] += place * by_place[axis];
                let Some(warp) = warp else { continue };
                for ((gradient, ridge), by_ridge) in ridges.iter_mut().zip(&view.ridges).zip(&by_place[dim..]) {
                    by_standard += ridge[axis] * by_ridge;
                    gradient[1 + axis] += by_ridge * place / scale;
                }
                of_axes[axis][1] += by_standard * unit * warp.by_bend(data.row(row)[axis], place / scale / unit);
            }
        }
        ridges.iter_mut().zip(dim..).for_each(|(gradient, axis)| gradient[0] = by_share(axis));
        // One degree of freedom goes to the mean, and so does its part of the warp's Jacobian.
        let (kept, stretches) = (1.0 - 1.0 / n as f64, judged.iter().map(|&fraction| warp.stretch(fraction)));
        let stretch = stretches.fold((0.0, 0.0), |sum, of_axes| (sum.0 + kept * of_axes.0, sum.1 + kept * of_axes.1));
        let turns = Vec::from_iter((0..n).map(|at| warp.by_bend(data.bound(at), warp.at(data.bound(at)))));
        let by_noise = Vec::from_iter(jobs.iter().flat_map(|job| &job.1).copied());
        // This is zero where the variance is integrated out.
        let excess = (dot(weights, targets) / variance - (n - 1) as f64) / 2.0;
        *common = [
            (0..dim).map(by_share).sum(),
            (noise - LEAST_NOISE * n as f64) * by_noise.iter().sum::<f64>(),
            dot(&turns, weights) / variance - stretch.1,
            -excess - dot(&by_noise, extras),
        ];
        Some((n - 1) as f64 / 2.0 * variance.ln() + excess + root.log_determinant() + ones.1.ln() / 2.0 - stretch.0)
    }

    /// The standard deviation of the noise, on the warped scale.
    pub(super) fn noise(&self) -> f64 {
        (self.variance * self.noise).sqrt()
    }

    /// For each run: what the other runs predict there on the warped scale, and the variance of that, with noise but no
    /// rounding.
    pub(super) fn left_out(&self) -> Vec<(f64, f64)> {
        let inverse = self.root.inverse();
        let of_run = |at: usize| {
            let precision = (inverse[(at, at)] - self.ones.0[at].powi(2) / self.ones.1).max(f64::MIN_POSITIVE);
            let left = (precision.recip() - self.extras[at]).max(self.noise);
            (self.targets[at] - self.weights[at] / precision, self.variance * left)
        };
        (0..self.targets.len()).map(of_run).collect()
    }

    /// What it predicts in `rows`, on the warped scale.
    pub(super) fn means(&self, rows: &[f64]) -> Vec<f64> {
        let dim = self.view.axes.len();
        let mut found = vec![0.0; rows.len() / dim];
        par_map(found.chunks_mut(JOB_ROWS).zip(rows.chunks(JOB_ROWS * dim)), |(found, rows)| {
            weighted_sums(
                &self.kernel,
                &self.places,
                &self.weights,
                &Blocks::new(&self.view.places(rows), self.kernel.parts.len()),
                found,
            );
            found.iter_mut().for_each(|value| *value += self.mean);
        });
        found
    }

    /// The slopes at each run, in each warped and standardised factor.
    pub(super) fn gradients(&self) -> Matrix {
        let (dim, all, n) = (self.view.axes.len(), self.kernel.parts.len(), self.targets.len());
        let mut found = Matrix::zeros(n, dim);
        for (axis, of_axis) in self.view.axes.iter().enumerate().filter(|of_axis| of_axis.1.0.is_some()) {
            let [low, high] = [-NUDGE, NUDGE].map(|step| {
                let (mut moved, mut means) = (self.places.clone(), vec![0.0; n]);
                for row in moved.chunks_exact_mut(all) {
                    row[axis] += step * of_axis.2;
                    row[dim..]
                        .iter_mut()
                        .zip(&self.view.ridges)
                        .for_each(|(place, ridge)| *place += step * ridge[axis]);
                }
                weighted_sums(&self.kernel, &self.places, &self.weights, &Blocks::new(&moved, all), &mut means);
                means
            });
            (0..n).for_each(|row| found[(row, axis)] = (high[row] - low[row]) / (2.0 * NUDGE));
        }
        found
    }

    /// What the runs explain of the kernels among some `places`, as a matrix whose own product gives that; and what
    /// each place adds to them because the mean is unknown.
    fn explained(&self, places: &[f64]) -> (Matrix, Vec<f64>) {
        let across = matrix(&self.kernel, places, &self.blocks, self.targets.len(), false);
        let added =
            (0..across.columns()).map(|at| (1.0 - dot(across.column(at), &self.ones.0)) / self.ones.1.sqrt()).collect();
        (self.root.whitened(across), added)
    }

    /// The variance of a new result in each of `rows`, on the warped scale.
    pub(super) fn variances(&self, rows: &[f64]) -> Vec<f64> {
        let job = |rows: &[f64]| {
            let (known, added) = self.explained(&self.view.places(rows));
            let left = |at: usize| 1.0 - dot(known.column(at), known.column(at)) + added[at] * added[at];
            Vec::from_iter((0..added.len()).map(|at| self.variance * (left(at).max(0.0) + self.noise)))
        };
        par_map(rows.chunks(JOB_ROWS * self.view.axes.len()), job).concat()
    }

    /// Turns each column of independent normal `scores` into the errors that its means may have in `rows`, without
    /// noise.
    pub(super) fn errors(&self, rows: &[f64], scores: &Matrix) -> Option<Matrix> {
        let (places, count) = (self.view.places(rows), scores.rows());
        let (known, added) = self.explained(&places);
        let mut left = matrix(&self.kernel, &places, &Blocks::new(&places, self.kernel.parts.len()), count, true);
        let known = known.view().gram();
        for column in 0..count {
            for row in column..count {
                left[(row, column)] =
                    self.variance * (left[(row, column)] - known[(row, column)] + added[row] * added[column]);
            }
        }
        Some(
            Cholesky::with_ridge(&left, self.variance * LEAST_NOISE * count as f64)?
                .factor()
                .view()
                .times(scores.view()),
        )
    }
}
