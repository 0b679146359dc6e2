//! The model's formulas against plain ones, and its slopes against numerical ones.

use rand::{Rng, SeedableRng};

use super::data::{Axis, Data};
use super::parameters::{Kind, Parameters};
use super::process::Process;
use crate::base::algebra::{Matrix, dot};

/// Three numbers and a word. There are more runs than one job takes.
fn cases() -> impl Iterator<Item = (Data, Parameters)> {
    let forms = [(Kind::Smooth, 0, 21), (Kind::Rough, 0, 33), (Kind::Radial, 0, 18), (Kind::Smooth, 2, 270)];
    forms.into_iter().map(|(kind, ridges, n)| {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(n);
        let run = |at: u64| {
            let row = vec![rng.random(), rng.random::<f64>().powi(3), rng.random(), (at % 3) as f64];
            let result = (row[0] * row[1] + (row[2] - 0.4).abs() + row[3] / 5.0) / 2.0;
            (row, result)
        };
        let runs = Vec::from_iter((0..n).map(run));
        let axes = Vec::from_iter(
            (0..4).map(|axis| Axis::new(axis == 3, runs.iter().map(|run| run.0[axis]), [0.0, 1.0].into_iter())),
        );
        let mut parameters = Parameters::first(kind, &axes, 1.3);
        (0..ridges).for_each(|ridge| parameters = parameters.with_ridge(&[0.6, -0.8, 0.1, 0.3], ridge == 0));
        parameters.numbers.iter_mut().for_each(|number| *number += rng.random_range(-0.3..0.3));
        parameters.numbers[1] = -5.0;
        (Data::new(axes, runs), parameters)
    })
}

/// Differences of the surprise are the plain twin of `add_gradient`.
#[test]
fn the_slopes_are_those_of_the_surprise() {
    for (data, parameters) in cases() {
        let surprise = |parameters: &Parameters| {
            let mut gradient = parameters.numbers.clone();
            (Process::surprise(parameters, &data, &data.judged_unit_values(), &mut gradient).unwrap(), gradient)
        };
        for (at, slope) in surprise(&parameters).1.into_iter().enumerate() {
            let [low, high] = [-1e-5, 1e-5].map(|step| {
                let mut moved = parameters.clone();
                moved.numbers[at] += step;
                surprise(&moved).0
            });
            assert!(((high - low) / 2e-5 - slope).abs() < 1e-4 * (1.0 + slope.abs()), "{parameters:?}: {at}");
        }
    }
}

/// By Gauss–Jordan elimination with pivoting.
fn solved(entry: impl Fn(usize, usize) -> f64, right: &[f64]) -> Vec<f64> {
    let n = right.len();
    let mut rows = Vec::from_iter((0..n).map(|a| Vec::from_iter((0..n).map(|b| entry(a, b)).chain([right[a]]))));
    for at in 0..n {
        rows[at..].sort_by(|a, b| b[at].abs().total_cmp(&a[at].abs()));
        let pivot = Vec::from_iter(rows[at].iter().map(|value| value / rows[at][at]));
        for row in &mut rows {
            let factor = row[at];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[at] = pivot;
    }
    rows.iter().map(|row| row[n]).collect()
}

/// Solving the bordered system of kriging is the plain twin of `kernels` and `weighted_sums`.
#[test]
fn predictions_and_their_variances_are_those_of_plain_kriging() {
    for (data, parameters) in cases() {
        let (view, kernel, noise, warp) = parameters.unpacked(&data.axes);
        let plain = |a: usize, b: usize| {
            let [a, b] = [a, b].map(|row| view.places(data.row(row)));
            let parts =
                kernel.parts.iter().zip(a.iter().zip(&b)).map(|(part, (a, b))| (part, (a - b).abs().min(part.reach)));
            let r = (5.0 * parts.clone().map(|(_, t)| t * t).sum::<f64>()).sqrt();
            let on_axis = |is_rough: bool, t: f64| {
                if is_rough {
                    (1.0 + 3_f64.sqrt() * t) * (-(3_f64.sqrt()) * t).exp()
                } else {
                    (1.0 + t * t / 8.0).powi(-4)
                }
            };
            let product =
                parts.map(|(part, t)| 1.0 - part.fraction + part.fraction * on_axis(part.is_rough, t)).product();
            if kernel.is_radial { (1.0 + r + r * r / 3.0) * (-r).exp() } else { product }
        };
        // The last run is predicted from the others.
        let n = data.n() - 1;
        let entry = |a: usize, b: usize| {
            if a == n || b == n { f64::from(a != b) } else { plain(a, b) + noise * f64::from(a == b) }
        };
        let across = Vec::from_iter((0..n).map(|a| plain(a, n)).chain([1.0]));
        let targets = Vec::from_iter((0..n).map(|a| warp.at(data.results[a])).chain([0.0]));
        let weights = solved(entry, &targets);
        let (mean, scale) = (dot(&across, &weights), dot(&targets, &weights) / (n - 1) as f64);
        let variance = scale * (1.0 + noise - dot(&across, &solved(entry, &across)));

        let process = Process::new(&parameters, &data.part(|row| row < n)).unwrap();
        let error = process.errors(data.row(n), &Matrix::identity(1)).unwrap()[(0, 0)];
        assert!(
            (process.means(data.row(n))[0] - mean).abs() < 1e-8
                && (warp.at(warp.back(mean.clamp(0.0, 1.0))) - mean.clamp(0.0, 1.0)).abs() < 1e-12
        );
        assert!(
            (process.variances(data.row(n))[0] / variance - 1.0).abs() < 1e-6
                && (error.hypot(process.noise()).powi(2) / variance - 1.0).abs() < 1e-6
        );
        assert!((Process::new(&parameters, &data).unwrap().left_out()[n].0 - mean).abs() < 1e-8);
    }
}
