//! Spreads the new points when the kept ones or the levels alone fix the value, and so leave the search nothing to go
//! by.
//!
//! Lloyd's algorithm moves each new point to the centre of the space that is nearest to it. A move stands only if the
//! value stays where it is.

use crate::base::meter::Meter;
use crate::measure::evaluate::{Scored, score};
use crate::problem::Cube;
use crate::space::baseline::Baseline;
use crate::space::points::PointSet;

/// The space is sampled this many times for each point, within a limit on the work of a round.
const SAMPLES: usize = 200;
const MAX_ROUND_WORK: usize = 20_000_000;
const ROUNDS: usize = 40;

/// A set of a discrepancy of at most `allowed`, more evenly spread than `points`. `None` if no point could move.
pub(crate) fn spread(problem: &Cube, points: &PointSet, allowed: f64, meter: &mut Meter<'_>) -> Option<Scored> {
    let (n, dim, kept) = (points.n(), points.dim(), problem.kept_count());
    let samples = Baseline::Hammersley.generate((SAMPLES * n).min(MAX_ROUND_WORK / (n * dim)).max(n), dim, 0).ok()?;
    let mut goal = points.clone();
    for _ in 0..ROUNDS {
        goal = if meter.running() { centres(&goal, kept, &samples) } else { goal };
        meter.spend(samples.n() * n * dim / 2);
    }
    // In many dimensions centres huddle in the middle of every axis, and each level has the same ones, so only their
    // order is taken.
    let goal = if dim > 3 || problem.is_restricted() { problem.restriction().centred(&goal, kept) } else { goal };
    let mut best: Option<Scored> = None;
    // All points at once if that is allowed, or else each as far as it can go.
    let singly = (kept..n).flat_map(|point| [1.0, 0.5, 0.5].map(|fraction| (point..point + 1, fraction)));
    for (moving, fraction) in std::iter::once((kept..n, 1.0)).chain(singly.clone()).chain(singly) {
        let from = best.as_ref().map_or(points, |best| &best.points);
        let step = |point, axis| {
            if moving.contains(&point) { fraction * (goal.get(point, axis) - from.get(point, axis)) } else { 0.0 }
        };
        let moved =
            problem.admitted(&PointSet::from_fn(n, dim, |point, axis| from.get(point, axis) + step(point, axis)));
        if moved != *from && !meter.stop().is_raised() && (best.is_none() || meter.running()) {
            best = score(moved, problem.measure(), meter).filter(|scored| scored.discrepancy <= allowed).or(best);
        }
    }
    best
}

fn centres(points: &PointSet, kept: usize, samples: &PointSet) -> PointSet {
    let dim = points.dim();
    let (mut sums, mut counts) = (points.coordinates().to_vec(), vec![1.0; points.n()]);
    for sample in samples.iter() {
        let distance = |point: &[f64]| point.iter().zip(sample).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().to_bits();
        let nearest = points.iter().map(distance).zip(0_usize..).min().map_or(0, |nearest| nearest.1);
        sums[nearest * dim..].iter_mut().zip(sample).for_each(|(sum, value)| *sum += value);
        counts[nearest] += 1.0;
    }
    PointSet::from_fn(points.n(), dim, |point, axis| {
        if point < kept { points.get(point, axis) } else { sums[point * dim + axis] / counts[point] }
    })
}
