//! Checks a spectrum against a periodic kernel, and gives the bound that it proves.

use crate::format::spectrum::{Group, Spectrum};
use crate::interval::{Interval, cosine, exact, ratio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// No table of a transform is larger than this, and no grid finer. Both are well past what `solve` writes.
const MOST_VALUES: f64 = 3e7;
const MOST_STEPS: usize = 4096;
/// No sum of values that are smaller than this can overflow.
const LARGEST: f64 = 1e200;

/// The kernel on the grid of a group: its mean there, and the weight of its other frequencies.
#[derive(Clone, Copy)]
pub(super) struct OnGrid {
    pub(super) mean: Interval,
    pub(super) weight: Interval,
}

/// The rising lists of `length` numbers below `count`, in the order of a dictionary.
fn lists(length: usize, count: usize) -> Vec<Vec<usize>> {
    (0..length).fold(vec![Vec::new()], |shorter, _| {
        let longer = |list: &Vec<usize>| -> Vec<_> {
            (list.last().copied().unwrap_or(0)..count).map(|next| [list, &[next][..]].concat()).collect()
        };
        shorter.iter().flat_map(longer).collect()
    })
}

fn check_sizes(spectrum: &Spectrum) -> Result<(), String> {
    let count = |length: usize, group: &Group| {
        (1..=length).map(|at| (group.steps / 2 + at) as f64 / at as f64).product::<f64>().round()
    };
    let all: f64 = spectrum.groups.iter().map(|group| count(group.axes.len(), group)).product();
    for group in &spectrum.groups {
        let length = group.axes.len();
        let widest = (0..=length).map(|done| count(done, group) * count(length - done, group)).fold(0.0, f64::max);
        if !(2..=MOST_STEPS).contains(&group.steps) || all / count(length, group) * widest > MOST_VALUES {
            return Err("the spectrum's grid is past the limits".into());
        }
        if !(0.0..=f64::from(!group.on_levels)).contains(&group.share) {
            return Err("a share in the spectrum is not from 0 to 1, or is on levels".into());
        }
    }
    let is_whole = spectrum.values.len() as f64 == all && spectrum.values.iter().all(|value| value.abs() < LARGEST);
    is_whole.then_some(()).ok_or_else(|| "the spectrum does not have one finite value for each frequency".into())
}

/// A lower bound on the mean, over all pairs of `n` points, of the product of the `kernels`, which has one for each
/// group.
pub(super) fn least_mean(
    spectrum: &Spectrum,
    kernels: &[OnGrid],
    n: usize,
    stop: &AtomicBool,
) -> Result<Interval, String> {
    check_sizes(spectrum)?;
    let Spectrum { groups, values, .. } = spectrum;
    let mean: Interval =
        groups.iter().zip(kernels).flat_map(|(group, kernel)| group.axes.iter().map(|_| kernel.mean)).product();
    // For each frequency: the kernel's transform, the number of axes on which it is not 0, and the share of the last of
    // those.
    let mut allowed = vec![(exact(1.0), 0, 0.0)];
    for (group, kernel) in groups.iter().zip(kernels) {
        let steps = group.steps;
        // sin(πh/N) is cos(2π·(N − 2h)/4N).
        let sine = |h: usize| cosine(steps - 2 * h, 4 * steps) * exact(steps as f64);
        let transform = |h| if h == 0 { kernel.mean } else { kernel.weight / (exact(2.0) * sine(h) * sine(h)) };
        let line: Vec<Interval> = (0..=steps / 2).map(transform).collect();
        let tabulated =
            |list: &Vec<usize>| (list.iter().map(|&h| line[h]).product(), list.iter().filter(|&&h| h > 0).count());
        let tabulated: Vec<(Interval, usize)> = lists(group.axes.len(), line.len()).iter().map(tabulated).collect();
        let joined = |&(cap, active, share): &(Interval, usize, f64)| {
            tabulated.iter().map(move |tabulated| {
                (cap * tabulated.0, active + tabulated.1, if tabulated.1 > 0 { group.share } else { share })
            })
        };
        allowed = allowed.iter().flat_map(joined).collect();
    }
    for (at, (&value, &(cap, active, share))) in values.iter().zip(&allowed).enumerate().skip(1) {
        if value > (if active == 1 { cap * (exact(1.0) - exact(share)) } else { cap }).low.max(0.0) {
            return Err(format!("value {} of the spectrum is above the kernel's", at + 1));
        }
    }
    let (function, radius) = inverse_transform(spectrum, stop).ok_or("the check was stopped")?;
    // Adding a constant makes the function positive. That adds as much to its value at the origin and to its mean.
    let lack = exact(radius) - exact(function.iter().copied().fold(f64::INFINITY, f64::min));
    let lack = exact(lack.high.max(0.0));
    let singles = groups.iter().zip(kernels).map(|(group, kernel)| {
        exact(group.share) * kernel.weight * ratio(group.axes.len(), 6 * n * n) * mean / kernel.mean
    });
    Ok(mean + (exact(function[0]) - exact(radius) + lack) * ratio(1, n) - exact(values[0]) - lack + singles.sum())
}

/// The function on its grid, and a radius that holds each true value around the one that is given.
fn inverse_transform(spectrum: &Spectrum, stop: &AtomicBool) -> Option<(Vec<f64>, f64)> {
    let (mut middles, mut sizes): (_, Vec<f64>) =
        (spectrum.values.clone(), spectrum.values.iter().map(|value| value.abs()).collect());
    let mut growth = exact(1.0);
    for group in &spectrum.groups {
        let (steps, count) = (group.steps, group.steps / 2 + 1);
        let circle: Vec<Interval> = (0..steps).map(|at| cosine(at, steps)).collect();
        let twice = |h: usize| if h == 0 || 2 * h == steps { 1.0 } else { 2.0 };
        let cosines: Vec<f64> =
            (0..count * count).map(|at| twice(at % count) * circle[at / count * (at % count) % steps].low).collect();
        let all: Vec<_> = (0..=group.axes.len()).map(|length| lists(length, count)).collect();
        middles = over_group(&middles, &all, &cosines, count, stop)?;
        // At the origin every cosine is 1, so there the same sum of the values' sizes bounds each term of any sum.
        sizes = over_group(&sizes, &all, &(0..count).map(twice).collect::<Vec<_>>(), count, stop)?;
        // An axis adds the cosines' own error, and the roundings of a sum of `count` products, in each of the two
        // transforms.
        let spread =
            circle.iter().map(|interval| (exact(interval.high) - exact(interval.low)).high).fold(0.0, f64::max);
        let error = exact(1.0) + exact(spread) + exact((count + 2) as f64 * f64::EPSILON);
        growth = group.axes.iter().fold(growth, |growth, _| growth * error);
    }
    Some((middles, ((growth - exact(1.0)) * exact(sizes[0]) + exact(1e-290)).high))
}

/// Applies `matrix`, which has `count` columns, to each axis of the group that comes first in `values`. It then comes
/// last.
fn over_group(
    values: &[f64],
    all: &[Vec<Vec<usize>>],
    matrix: &[f64],
    count: usize,
    stop: &AtomicBool,
) -> Option<Vec<f64>> {
    let length = all.len() - 1;
    let (others, mut table) = (values.len() / all[length].len(), values.to_vec());
    // The last entry of each list of places that is done. The table goes by those lists, the lists of frequencies, and
    // the other groups.
    let mut lasts = vec![0];
    for left in (0..length).rev() {
        let place = |list: &Vec<usize>, h: usize| {
            let mut longer = list.clone();
            longer.insert(list.partition_point(|&frequency| frequency < h), h);
            all[left + 1].binary_search(&longer).expect("every rising list is there")
        };
        let places: Vec<usize> = (0..count).flat_map(|h| all[left].iter().map(move |list| place(list, h))).collect();
        let (width, mut next, mut next_lasts) = (all[left].len() * others, Vec::new(), Vec::new());
        for (block, &last) in table.chunks_exact(all[left + 1].len() * others).zip(&lasts) {
            let lines: Vec<f64> = places.iter().flat_map(|&at| &block[at * others..][..others]).copied().collect();
            for (row, at) in matrix.chunks_exact(count).zip(0..).skip(last).take_while(|_| !stop.load(Relaxed)) {
                let start = next.len();
                next.resize(start + width, 0.0);
                match width {
                    1 => next[start] = row.iter().zip(&lines).map(|(factor, value)| factor * value).sum(),
                    _ => row.iter().zip(lines.chunks_exact(width)).for_each(|(factor, line)| {
                        next[start..].iter_mut().zip(line).for_each(|(sum, value)| *sum += factor * value);
                    }),
                }
                next_lasts.push(at);
            }
        }
        (table, lasts) = (next, next_lasts);
    }
    let turned = (0..table.len()).map(|at| table[at % lasts.len() * others + at / lasts.len()]);
    (!stop.load(Relaxed)).then(|| turned.collect())
}
