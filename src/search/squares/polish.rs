//! Moves all continuous values of a design at once, by L-BFGS, each within a range of its own.

use crate::base::lbfgs;
use crate::base::meter::Meter;

/// A value starts this share of its half-width from the middle at most, since at the very end it would have no slope.
const FURTHEST_START: f64 = 0.995;

/// Where a place is among all places, and the least and the greatest that it may be.
pub(super) type Variable = (usize, f64, f64);

/// Lowers `energy`, which takes this much `work` and sets its slope in each place, until the stage on `meter` ends.
pub(super) fn polish(
    places: &mut [f64],
    variables: &[Variable],
    work: f64,
    meter: &mut Meter<'_>,
    mut energy: impl FnMut(&[f64], &mut [f64]) -> f64,
) {
    // Each variable is an angle, whose sine keeps its place within a middle and a half-width.
    let ranges: Vec<_> =
        variables.iter().map(|&(at, low, high)| (at, low.midpoint(high), ((high - low) / 2.0).max(1e-12))).collect();
    let angle = |&(at, middle, half): &(usize, f64, f64)| {
        half * ((places[at] - middle) / half).clamp(-FURTHEST_START, FURTHEST_START).asin()
    };
    let (start, mut by_place) = (ranges.iter().map(angle).collect(), vec![0.0; places.len()]);
    let best = lbfgs::minimise(start, &mut |angles, gradient| {
        meter.progress()?;
        meter.spend((work + lbfgs::WORK * ranges.len() as f64) as usize);
        for ((&(at, middle, half), angle), gradient) in ranges.iter().zip(angles).zip(&mut *gradient) {
            let (sine, cosine) = (angle / half).sin_cos();
            (places[at], *gradient) = (middle + half * sine, cosine);
        }
        let energy = energy(places, &mut by_place);
        ranges.iter().zip(gradient).for_each(|(range, gradient)| *gradient *= by_place[range.0]);
        Some(energy)
    });
    for ((&(at, middle, half), angle), &(_, low, high)) in ranges.iter().zip(best).zip(variables) {
        places[at] = (middle + half * (angle / half).sin()).clamp(low, high);
    }
}
