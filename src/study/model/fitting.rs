//! Finds likely parameters: first with each kind of kernel alone, and then with one ridge after another.

use super::data::{Data, variance};
use super::effort::{Effort, Step};
use super::parameters::{Kind, Parameters};
use super::process::{Process, settled, step_work};
use super::warp::Warp;
use crate::base::algebra::{Matrix, dot};
use crate::base::lbfgs;
use crate::base::sort::sort_by_number;
use crate::base::threads::par_map;

/// The evaluations of one descent: those that it gets even with no time, and the most.
const FEWEST_STEPS: usize = 10;
const MOST_STEPS: usize = 200;
/// A descent ends when this many evaluations have gained too little.
const PATIENCE: usize = 14;
/// What is too little.
const LEAST_GAIN: f64 = 0.05;
/// The evaluations between two settlings of the sites.
const ROUND: usize = 25;
/// Noise is looked for if a process misses this fraction of the variance.
const NOISE_THRESHOLD: f64 = 0.002;
/// The fit that expects it has this head start, since what the others gain by chance is about as much.
const NOISE_HEAD_START: f64 = 2.0;
const MOST_RIDGES: usize = 2;
/// Each start of a ridge first gets this many steps.
const TRIAL_STEPS: usize = 35;
/// Only so many of them go on.
const TRIALS_KEPT: usize = 2;
/// A process that misses less than this share of the variance needs no further ridge.
const GOOD_ENOUGH: f64 = 1e-6;
/// What each number of a ridge must gain. Fitting it gains about this much by chance.
const OCCAM: f64 = 2.0;
/// Fits of one form whose costs are closer than this are the same.
const ALIKE: f64 = 0.5;
/// The search looks at this many runs for each factor. Only its best fits are refined on all runs.
const SEARCHED_PER_FACTOR: usize = 10;
/// The fewest and the most that it looks at.
const SEARCHED_RUNS: [usize; 2] = [160, 400];
const REFINED: usize = 2;
/// The work of refining one fit, in about nanoseconds.
const REFINING_WORK: f64 = 8e9;
/// The rounds of the power method, for a direction that is only a start.
const POWER_ROUNDS: usize = 30;

#[derive(Clone, Debug)]
pub(super) struct Fit {
    pub(super) parameters: Parameters,
    /// Minus the logarithm of its evidence, roughly.
    pub(super) cost: f64,
}

impl Fit {
    pub(super) fn is_plain(&self) -> bool {
        self.parameters.ridges.is_empty()
    }
}

/// Goes on from `start` for up to so many `steps`, while `goes_on` agrees after each.
pub(super) fn descend(start: &Parameters, data: &Data, steps: usize, goes_on: impl Fn(usize) -> bool) -> Fit {
    if !data.is_censored() {
        return descend_with_sites(start, data, steps, goes_on);
    }
    let judged = |parameters: &Parameters| match settled(parameters, data) {
        Some((parameters, added)) => {
            Fit { cost: descend_with_sites(&parameters, data, 1, |_| true).cost + added, parameters }
        }
        None => Fit { parameters: parameters.clone(), cost: f64::MAX },
    };
    let mut best = judged(start);
    for done in (0..steps).step_by(ROUND).take_while(|&done| goes_on(done)) {
        let steps = ROUND.min(steps - done);
        let next = judged(&descend_with_sites(&best.parameters, data, steps, |more| goes_on(done + more)).parameters);
        let gain = best.cost - next.cost;
        best = if gain > 0.0 { next } else { best };
        if gain < LEAST_GAIN {
            break;
        }
    }
    best
}

/// Likewise, but any sites stay as they are.
fn descend_with_sites(start: &Parameters, data: &Data, steps: usize, goes_on: impl Fn(usize) -> bool) -> Fit {
    let (priors, judged, n) = (start.priors(&data.axes), data.judged_unit_values(), data.n() as f64);
    let (mut parameters, mut lows) = (start.clone(), vec![f64::MAX]);
    let unscaled = |steps: &[f64]| steps.iter().zip(&priors).map(|(step, prior)| step * prior.step).collect();
    let first = start.numbers.iter().zip(&priors).map(|(number, prior)| number / prior.step).collect();
    let best = lbfgs::minimise(first, &mut |at, gradient| {
        let (done, low) = (lows.len() - 1, lows[lows.len() - 1]);
        if done == steps
            || (done > 0 && !goes_on(done))
            || (done > PATIENCE && lows[done - PATIENCE] - low < LEAST_GAIN)
        {
            return None;
        }
        parameters.numbers = unscaled(at);
        let surprise = Process::surprise(&parameters, data, &judged, gradient);
        let surprise = surprise.filter(|value| value.is_finite() && gradient.iter().all(|slope| slope.is_finite()));
        // A cost far above any other sends the line search back.
        let mut cost = surprise.unwrap_or_else(|| {
            gradient.fill(0.0);
            low.min(1e6) + 100.0 * n
        });
        for ((slope, value), prior) in gradient.iter_mut().zip(&parameters.numbers).zip(&priors) {
            let score = (value - prior.middle) / prior.width;
            (cost, *slope) = (cost + score * score / 2.0, (*slope + score / prior.width) * prior.step / n);
        }
        lows.push(low.min(cost));
        // The first step is as long as the slopes are, which suits the cost of one run.
        Some(cost / n)
    });
    parameters.numbers = unscaled(&best);
    let handicap =
        OCCAM * (start.ridges.len() * (data.axes.len() + 1)) as f64 - NOISE_HEAD_START * f64::from(start.expects_noise);
    Fit { cost: lows[lows.len() - 1] + handicap, parameters }
}

/// The results of a descent from each start, the best first.
fn descents(starts: Vec<Parameters>, descend: impl Fn(&Parameters) -> Fit + Send + Sync) -> Vec<Fit> {
    ranked(par_map(starts.iter(), descend))
}

fn ranked(mut fits: Vec<Fit>) -> Vec<Fit> {
    sort_by_number(&mut fits, |fit| fit.cost);
    fits.dedup_by(|a, b| {
        (a.parameters.kind, &a.parameters.ridges) == (b.parameters.kind, &b.parameters.ridges)
            && a.cost - b.cost < ALIKE
    });
    fits
}

/// Where a ridge may lie: along the mean of a process's `gradients`, or along the two directions in which those vary
/// most.
fn directions(mut gradients: Matrix) -> Vec<Vec<f64>> {
    let (n, dim) = (gradients.rows(), gradients.columns());
    let unit = |vector: Vec<f64>| Vec::from_iter(vector.iter().map(|entry| entry / dot(&vector, &vector).sqrt()));
    let mean = Vec::from_iter((0..dim).map(|axis| gradients.column(axis).iter().sum::<f64>() / n as f64));
    (0..dim).for_each(|axis| gradients.column_mut(axis).iter_mut().for_each(|entry| *entry -= mean[axis]));
    let (mut spread, mut found) = (gradients.view().gram(), vec![unit(mean)]);
    for _ in 0..2 {
        let times = |vector: &[f64]| Vec::from_iter((0..dim).map(|axis| dot(spread.column(axis), vector)));
        let leading = (0..POWER_ROUNDS)
            .fold((0..dim).map(|axis| spread[(axis, axis)]).collect(), |vector: Vec<f64>, _| unit(times(&vector)));
        let size = dot(&leading, &times(&leading));
        spread = Matrix::from_fn(dim, dim, |a, b| spread[(a, b)] - size * leading[a] * leading[b]);
        found.push(leading);
    }
    found.into_iter().filter(|direction| direction.iter().all(|slope| slope.is_finite())).collect()
}

fn search(data: &Data, effort: &Effort<'_>) -> Vec<Fit> {
    let mut sorted = data.results.clone();
    sorted.sort_by(f64::total_cmp);
    let bend = Warp::centring(sorted[(data.n() - 1) / 2].midpoint(sorted[data.n() / 2]).clamp(1e-4, 1.0 - 1e-4));
    let starts = [(Kind::Rough, 0.0), (Kind::Smooth, 0.0), (Kind::Radial, 0.0), (Kind::Smooth, bend)];
    let starts = starts.map(|(kind, bend)| Parameters::first(kind, &data.axes, bend));
    let plain =
        |start: &Parameters| descend(start, data, MOST_STEPS, |done| done < FEWEST_STEPS || effort.allows(Step::Plain));
    let missed = |process: &Process| {
        let guesses = process.left_out().into_iter().map(|run| process.warp.back(run.0)).enumerate();
        variance(&Vec::from_iter(guesses.map(|(at, guess)| data.miss(at, guess)))) / variance(&data.results)
    };
    let mut fits = descents(starts.into(), plain);
    if Process::new(&fits[0].parameters, data).is_none_or(|process| missed(&process) > NOISE_THRESHOLD) {
        fits.push(plain(&Parameters::first_noisy(&data.axes)));
        fits = ranked(fits);
    }
    // A ridge needs two numbers to combine, and runs to spare for its slopes.
    let numbers = data.axes.iter().filter(|axis| !axis.is_words).count();
    for ridges in (0..MOST_RIDGES).take_while(|ridges| numbers > 1 && data.n() >= (4 + ridges) * (data.axes.len() + 1))
    {
        let parent = &fits[0].parameters;
        let Some(process) =
            Process::new(parent, data).filter(|_| parent.ridges.len() == ridges && effort.allows(Step::Ridges))
        else {
            break;
        };
        if missed(&process) < GOOD_ENOUGH {
            break;
        }
        let directions = directions(process.gradients());
        let starts = directions
            .iter()
            .flat_map(|direction| [true, false].map(|is_rough| parent.with_ridge(direction, is_rough)))
            .collect();
        let tried = descents(starts, |start| descend(start, data, TRIAL_STEPS, |_| effort.allows(Step::Ridges)));
        let starts = tried.iter().take(TRIALS_KEPT).map(|fit| fit.parameters.clone()).collect();
        fits.extend(descents(starts, |start| descend(start, data, MOST_STEPS, |_| effort.allows(Step::Ridges))));
        fits = ranked(fits);
    }
    fits
}

/// Likely fits, the best first. At least one is plain.
pub(super) fn fits(data: &Data, effort: &Effort<'_>) -> Vec<Fit> {
    let searched = (SEARCHED_PER_FACTOR * data.axes.len()).clamp(SEARCHED_RUNS[0], SEARCHED_RUNS[1]);
    if data.n() <= searched {
        return search(data, effort);
    }
    // The first rows are a random part. The extreme results join them, so that the part is never constant.
    let ends = [f64::min, f64::max].map(|pick| data.results.iter().copied().reduce(pick));
    let ends = ends.map(|end| data.results.iter().position(|&result| Some(result) == end));
    let (plain, ridged): (Vec<_>, Vec<_>) =
        search(&data.part(|row| row < searched || ends.contains(&Some(row))), effort)
            .into_iter()
            .partition(Fit::is_plain);
    let (best, steps) =
        (plain[0].cost, ((REFINING_WORK / step_work(data)) as usize).clamp(FEWEST_STEPS, MOST_STEPS / 2));
    if !effort.allows(Step::Refining) {
        return plain.into_iter().take(1).collect();
    }
    let ridged = ridged.into_iter().take_while(|fit| fit.cost < best).take(REFINED);
    let starts = plain.into_iter().take(REFINED).chain(ridged).map(|fit| fit.parameters).collect();
    descents(starts, |start| descend(start, data, steps, |_| effort.allows(Step::Refining)))
}
