//! A Gaussian process with given parameters: how likely it makes the results, and what it predicts.
//!
//! Its constant mean and its variance are integrated out, which is known as restricted likelihood. Where single runs have a variance
//! of their own, the process's is a parameter instead.

use faer::Mat;
use rayon::prelude::*;

use super::censoring::settled;
use super::data::Data;
use super::kernel::{Blocks, Kernel, Slopes, WIDTH, add_slopes, kernels, weighted_sums};
use super::parameters::{Parameters, View};
use super::warp::Warp;
use crate::base::algebra::{Root, dot, product};
use crate::base::threads::side_by_side;

/// The least noise, as a share of the process's variance for each run. Rounding needs this much to leave its matrix positive definite.
const LEAST_NOISE: f64 = 2e-14;
/// The rows of one job of predictions, and the columns of one job of a large matrix.
const JOB_ROWS: usize = 512;
const JOB_COLUMNS: usize = 256;
/// The step, in standard deviations, by which the slopes of the predictions are found.
const NUDGE: f64 = 0.05;

#[derive(Clone, Debug)]
pub(super) struct Process {
    view: View,
    kernel: Kernel,
    pub(super) warp: Warp,
    /// The runs as the kernel sees them, and their warped results.
    places: Vec<f64>,
    blocks: Blocks,
    targets: Vec<f64>,
    root: Root,
    /// K⁻¹·1, and its sum.
    ones: (Vec<f64>, f64),
    mean: f64,
    weights: Vec<f64>,
    variance: f64,
    /// As shares of the variance: the noise, and what rounding or a site adds to it in each run.
    noise: f64,
    extras: Vec<f64>,
}

/// A column for each of `rows`, with its kernels with `count` rows in `blocks`. If it `is_half`, only the lower triangle is filled.
fn matrix(kernel: &Kernel, rows: &[f64], blocks: &Blocks, count: usize, is_half: bool) -> Mat<f64> {
    let mut matrix = Mat::zeros(count, rows.len() / kernel.parts.len());
    let columns = matrix.par_col_iter_mut().zip(rows.par_chunks(kernel.parts.len())).enumerate();
    columns.with_min_len(JOB_COLUMNS).for_each(|(at, (column, row))| {
        let (column, first) =
            (column.try_as_col_major_mut().expect("it is new").as_slice_mut(), if is_half { at / WIDTH } else { 0 });
        kernels(kernel, row, blocks, first, &mut column[first * WIDTH..]);
    });
    matrix
}

impl Process {
    /// It, and the lower triangle of its kernels. `None` if rounding leaves no positive definite matrix.
    pub(super) fn with_kernels(parameters: &Parameters, data: &Data) -> Option<(Self, Mat<f64>)> {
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
        let root = Root::of(pairs.clone())?;
        let solved = root.solve(Mat::from_fn(n, 2, |row, column| if column == 0 { 1.0 } else { targets[row] }));
        let ones = (solved.col_as_slice(0).to_vec(), solved.col_as_slice(0).iter().sum::<f64>());
        let mean = dot(&ones.0, &targets) / ones.1;
        let weights = Vec::from_iter(solved.col_as_slice(1).iter().zip(&ones.0).map(|(own, one)| own - mean * one));
        let has_extras = extras.iter().any(|&extra| extra > 0.0);
        let variance = if has_extras { parameters.variance() } else { dot(&weights, &targets) / (n - 1) as f64 };
        let process =
            Self { view, kernel, warp, places, blocks, targets, root, ones, mean, weights, variance, noise, extras };
        (variance > 0.0 && process.ones.1 > 0.0).then_some((process, pairs))
    }

    pub(super) fn new(parameters: &Parameters, data: &Data) -> Option<Self> {
        Self::with_kernels(&settled(parameters, data)?.0, data).map(|found| found.0)
    }

    /// The slopes of the surprise in the places and the shares, and then in each run's noise, from some columns of the matrix.
    fn slopes(&self, pairs: &Mat<f64>, inverse: &Mat<f64>, columns: std::ops::Range<usize>) -> (Slopes, Vec<f64>) {
        let Self { kernel, places, blocks, ones, weights, variance, .. } = self;
        let (n, dim, mut by_noise) = (weights.len(), kernel.parts.len(), Vec::new());
        let mut slopes = Slopes { places: Blocks::new(&vec![0.0; n * dim], dim), shares: vec![0.0; dim] };
        let [mut pulls, mut values] = [(); 2].map(|()| vec![0.0; n.next_multiple_of(WIDTH)]);
        for column in columns {
            let (first, factors) = (column / WIDTH, (ones.0[column] / ones.1, weights[column] / variance));
            let entries = inverse.col_as_slice(column)[column..].iter().zip(&ones.0[column..]).zip(&weights[column..]);
            // The slope in one entry is half of its pull, and each entry off the diagonal is there twice.
            for (pull, ((entry, one), weight)) in pulls[column..].iter_mut().zip(entries) {
                *pull = entry - one * factors.0 - weight * factors.1;
            }
            by_noise.push(std::mem::take(&mut pulls[column]) / 2.0);
            values[column..n].copy_from_slice(&pairs.col_as_slice(column)[column..]);
            let (pulls, values) = (&mut pulls.as_chunks_mut().0[first..], &values.as_chunks().0[first..]);
            add_slopes(kernel, (&places[column * dim..][..dim], column), blocks, pulls, values, &mut slopes);
        }
        (slopes, by_noise)
    }

    /// Minus the logarithm of the results' likelihood, but for a constant. Sets its `slopes`. `judged` is [`Data::judged_shares`].
    pub(super) fn surprise(parameters: &Parameters, data: &Data, judged: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let (process, pairs) = Self::with_kernels(parameters, data)?;
        let Self { view, kernel, warp, places, root, ones, weights, variance, noise, targets, extras, .. } = &process;
        let (n, dim, all, inverse) = (data.n(), data.axes.len(), kernel.parts.len(), root.inverse());
        let job = |first: usize| process.slopes(&pairs, &inverse, first..n.min(first + JOB_COLUMNS));
        let jobs = side_by_side((0..n).step_by(JOB_COLUMNS), job);
        let by_share = |axis: usize| {
            jobs.iter().map(|job| job.0.shares[axis]).sum::<f64>()
                * kernel.parts[axis].share
                * (1.0 - kernel.parts[axis].share)
        };
        slopes.fill(0.0);
        let (common, own, ridges) = Parameters::sections(slopes, dim);
        let (mut ridges, mut by_place) = (Vec::from_iter(ridges), vec![0.0; all]);
        for row in 0..n {
            (0..all).for_each(|axis| by_place[axis] = jobs.iter().map(|job| job.0.places.get(row, axis)).sum());
            for (axis, &(warp, unit, scale)) in view.axes.iter().enumerate() {
                let (place, mut by_standard) = (places[row * all + axis], scale * by_place[axis]);
                own[axis][0] += place * by_place[axis];
                let Some(warp) = warp else { continue };
                for ((slopes, ridge), by_ridge) in ridges.iter_mut().zip(&view.ridges).zip(&by_place[dim..]) {
                    by_standard += ridge[axis] * by_ridge;
                    slopes[1 + axis] += by_ridge * place / scale;
                }
                own[axis][1] += by_standard * unit * warp.by_bend(data.row(row)[axis], place / scale / unit);
            }
        }
        ridges.iter_mut().zip(dim..).for_each(|(slopes, axis)| slopes[0] = by_share(axis));
        // One degree of freedom goes to the mean, and so does its part of the warp's Jacobian.
        let (kept, stretches) = (1.0 - 1.0 / n as f64, judged.iter().map(|&share| warp.stretch(share)));
        let stretch = stretches.fold((0.0, 0.0), |sum, own| (sum.0 + kept * own.0, sum.1 + kept * own.1));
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

    /// For each run: what the other runs predict there on the warped scale, and the variance of that, with noise but no rounding.
    pub(super) fn left_out(&self) -> Vec<(f64, f64)> {
        let inverse = self.root.inverse();
        let own = |at: usize| {
            let precision = (inverse[(at, at)] - self.ones.0[at].powi(2) / self.ones.1).max(f64::MIN_POSITIVE);
            let left = (precision.recip() - self.extras[at]).max(self.noise);
            (self.targets[at] - self.weights[at] / precision, self.variance * left)
        };
        (0..self.targets.len()).map(own).collect()
    }

    /// What it predicts in `rows`, on the warped scale.
    pub(super) fn means(&self, rows: &[f64]) -> Vec<f64> {
        let dim = self.view.axes.len();
        let mut found = vec![0.0; rows.len() / dim];
        side_by_side(found.chunks_mut(JOB_ROWS).zip(rows.chunks(JOB_ROWS * dim)), |(found, rows)| {
            weighted_sums(
                &self.kernel,
                &self.places,
                &self.weights,
                &Blocks::new(&self.view.places(rows), self.kernel.parts.len()),
                found,
            );
            found.iter_mut().for_each(|own| *own += self.mean);
        });
        found
    }

    /// The slopes at each run, in each warped and standardised factor.
    pub(super) fn gradients(&self) -> Mat<f64> {
        let (dim, all, n) = (self.view.axes.len(), self.kernel.parts.len(), self.targets.len());
        let mut found = Mat::zeros(n, dim);
        for (axis, own) in self.view.axes.iter().enumerate().filter(|own| own.1.0.is_some()) {
            let [low, high] = [-NUDGE, NUDGE].map(|step| {
                let (mut moved, mut means) = (self.places.clone(), vec![0.0; n]);
                for row in moved.chunks_exact_mut(all) {
                    row[axis] += step * own.2;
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

    /// What the runs explain of the kernels among some `places`, as a matrix whose own product gives that; and what each place adds
    /// to them because the mean is unknown.
    fn explained(&self, places: &[f64]) -> (Mat<f64>, Vec<f64>) {
        let across = matrix(&self.kernel, places, &self.blocks, self.targets.len(), false);
        let added = (0..across.ncols())
            .map(|at| (1.0 - dot(across.col_as_slice(at), &self.ones.0)) / self.ones.1.sqrt())
            .collect();
        (self.root.whitened(across), added)
    }

    /// The variance of a new result in each of `rows`, on the warped scale.
    pub(super) fn variances(&self, rows: &[f64]) -> Vec<f64> {
        let job = |rows: &[f64]| {
            let (known, added) = self.explained(&self.view.places(rows));
            let left = |at: usize| 1.0 - dot(known.col_as_slice(at), known.col_as_slice(at)) + added[at] * added[at];
            Vec::from_iter((0..added.len()).map(|at| self.variance * (left(at).max(0.0) + self.noise)))
        };
        side_by_side(rows.chunks(JOB_ROWS * self.view.axes.len()), job).concat()
    }

    /// Turns each column of independent normal `scores` into the errors that its means may have in `rows`, without noise.
    pub(super) fn errors(&self, rows: &[f64], scores: &Mat<f64>) -> Option<Mat<f64>> {
        let (places, count) = (self.view.places(rows), scores.nrows());
        let (known, added) = self.explained(&places);
        let mut left = matrix(&self.kernel, &places, &Blocks::new(&places, self.kernel.parts.len()), count, true);
        let known = product(known.transpose(), known.as_ref());
        for column in 0..count {
            for row in column..count {
                left[(row, column)] =
                    self.variance * (left[(row, column)] - known[(row, column)] + added[row] * added[column]);
            }
        }
        Some(product(Root::with_ridge(&left, self.variance * LEAST_NOISE * count as f64)?.factor(), scores.as_ref()))
    }
}
