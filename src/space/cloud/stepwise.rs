//! Maps uniform numbers into a group's linear constraints and ellipsoids, one factor after another.
//!
//! Each factor is drawn from the interval that the earlier ones leave it, at a position that follows a fitted *warp*.
//! In a simplex or a mixture those positions are independent, with just such distributions, so the map is exact, and in
//! a ball nearly so. Elsewhere weights make it so.

use statrs::function::gamma::ln_gamma;

use super::ellipsoid::Ellipsoid;
use super::linear::{inequalities, limits};
use super::sampler::Sampler;
use super::weights::{effective, relative};
use crate::space::sequence::Sequence;

/// The points of one round of fitting, and the most rounds. A simplex of fifty parts takes about twenty.
const ROUND: usize = 2048;
const MOST_ROUNDS: usize = 40;
/// A round needs this many points in the region. Their weights are flattened until this share of them counts.
const FEWEST_HITS: usize = 4;
const EFFECTIVE_SHARE: f64 = 0.2;
/// Fitting ends after this many rounds that needed no flattening.
const SETTLED_ROUNDS: usize = 3;
/// A warp is pulled towards the last one as if that had come from this many points, so that a few hits cannot collapse
/// it.
const INERTIA: f64 = 8.0;

/// Kumaraswamy's distribution, whose distribution function 1 − (1 − t^a)^b has an inverse in closed form.
#[derive(Clone, Copy)]
struct Warp {
    a: f64,
    b: f64,
    log_product: f64,
}

/// The point between `low` and `high` at which `is_below` turns false, bisected in the logarithm.
fn turning_point(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..20 {
        let middle = (low * high).sqrt();
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

impl Warp {
    fn new(a: f64, b: f64) -> Self {
        Self { a, b, log_product: (a * b).ln() }
    }

    fn moment(self, order: f64) -> f64 {
        let power = order / self.a;
        (ln_gamma(1.0 + power) + ln_gamma(1.0 + self.b) - ln_gamma(1.0 + power + self.b)).exp()
    }

    fn with_moments([mean, square]: [f64; 2]) -> Self {
        let with_mean = |a: f64| Self::new(a, turning_point(0.02, 1e7, |b| Self::new(a, b).moment(1.0) > mean));
        // Past this the density falls so fast at zero that a region which reaches there gets wild weights.
        const STEEPEST: f64 = 12.0;
        with_mean(turning_point(0.05, STEEPEST, |a| with_mean(a).moment(2.0) > square))
    }

    /// The quantile, and the logarithm of the density there.
    fn at(self, uniform: f64) -> (f64, f64) {
        let log_rest = (-uniform).ln_1p() / self.b;
        let log_position = (-log_rest.exp_m1()).ln() / self.a;
        (log_position.exp(), self.log_product + (self.a - 1.0) * log_position + (self.b - 1.0) * log_rest)
    }
}

/// What an inequality asks of one factor, once the earlier ones are drawn and the later ones are as kind as they can
/// be.
struct Bound {
    /// The factor's number times `own`, plus these multiples of earlier ones, is at most `room`.
    own: f64,
    earlier: Vec<(usize, f64)>,
    room: f64,
}

pub(super) struct Stepwise {
    /// For each uniform number.
    limits: Vec<(f64, f64)>,
    bounds: Vec<Vec<Bound>>,
    warps: Vec<Warp>,
    ellipsoids: Vec<Ellipsoid>,
}

impl Stepwise {
    pub(super) fn new(sampler: &Sampler<'_>) -> Self {
        let (Sampler { axes, free, .. }, limits) = (sampler, limits(sampler.axes, sampler.rules));
        let mut bounds: Vec<Vec<Bound>> = free.iter().map(|_| Vec::new()).collect();
        for form in inequalities(sampler) {
            let ends = |axis: usize| [limits[axis].0, limits[axis].1].map(|end| form[axis] * end);
            let mut room = -form[axes.len()];
            // Discrete values may lie on the edge, so rounding must not leave them out.
            let size: f64 = free.iter().flat_map(|&axis| ends(axis)).map(f64::abs).sum::<f64>() + room.abs();
            for (at, &axis) in free.iter().enumerate().rev().filter(|(_, axis)| form[**axis] != 0.0) {
                let earlier = free[..at].iter().map(|&other| (other, form[other])).filter(|term| term.1 != 0.0);
                let noise = if axes[axis].levels().is_some() { 1e-13 * size } else { 0.0 };
                bounds[at].push(Bound { own: form[axis], earlier: earlier.collect(), room: room + noise });
                room -= ends(axis)[0].min(ends(axis)[1]);
            }
        }
        let limits = free.iter().map(|&axis| limits[axis]).collect();
        let ellipsoids =
            sampler.conditions.iter().filter_map(|condition| Ellipsoid::of(&condition.1, sampler)).collect();
        Self { limits, bounds, ellipsoids, warps: vec![Warp::new(1.0, 1.0); free.len()] }
    }

    /// Whether any constraint shapes it.
    pub(super) fn has_bounds(&self) -> bool {
        self.bounds.iter().any(|bounds| !bounds.is_empty()) || !self.ellipsoids.is_empty()
    }

    /// The interval that the earlier values in `row` leave to a uniform number.
    fn interval(&self, sampler: &Sampler<'_>, at: usize, row: &[f64]) -> (f64, f64) {
        if at < sampler.correlated || (self.bounds[at].is_empty() && self.ellipsoids.is_empty()) {
            return (0.0, 1.0);
        }
        let (factor, (mut low, mut high)) = (&sampler.axes[sampler.free[at]], self.limits[at]);
        if factor.levels().is_some() {
            (low, high) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        for Bound { own, earlier, room } in &self.bounds[at] {
            let used: f64 = earlier.iter().map(|&(axis, weight)| weight * sampler.axes[axis].number(row[axis])).sum();
            let end = (room - used) / own;
            if *own > 0.0 { high = high.min(end) } else { low = low.max(end) }
        }
        for (least, most) in self.ellipsoids.iter().filter_map(|ellipsoid| ellipsoid.interval(sampler.free[at], row)) {
            (low, high) = (low.max(least), high.min(most));
        }
        if factor.is_numeric() { factor.probabilities(low, high) } else { (0.0, 1.0) }
    }

    /// Turns `numbers` from uniform ones into positions, and sets the free values of `row`. Gives the logarithm of the
    /// weight, or `None` if some factor was left no room.
    pub(super) fn map(&self, sampler: &Sampler<'_>, numbers: &mut [f64], row: &mut [f64]) -> Option<f64> {
        let mut log_weight = 0.0;
        for (number, warp) in numbers.iter_mut().zip(&self.warps) {
            let (position, log_density) = warp.at(*number);
            (*number, log_weight) = (position, log_weight - log_density);
        }
        sampler.set(numbers, 0..sampler.correlated, row);
        for (at, &axis) in sampler.free.iter().enumerate().skip(sampler.correlated) {
            let (low, high) = Some(self.interval(sampler, at, row)).filter(|(low, high)| low < high)?;
            row[axis] = sampler.axes[axis].quantile(low + numbers[at] * (high - low));
            log_weight += (high - low).ln();
        }
        Some(log_weight)
    }

    /// Fits the warps to weighted `positions`, which lie end to end.
    fn fit(&mut self, positions: &[f64], weights: &[f64]) {
        let (dim, total, count) = (self.warps.len(), weights.iter().sum::<f64>(), effective(weights));
        let old = (INERTIA / count).powi(2).min(0.5);
        for (at, warp) in self.warps.iter_mut().enumerate() {
            let moment = |order: i32| {
                let column = positions[at..].iter().step_by(dim).zip(weights);
                let found = column.map(|(position, weight)| position.powi(order) * weight).sum::<f64>() / total;
                old * warp.moment(order.into()) + (1.0 - old) * found
            };
            *warp = Warp::with_moments([1, 2].map(moment));
        }
    }

    /// Fits the warps to points of the region, each given by its uniform numbers and its row.
    pub(super) fn imitate<'a>(&mut self, sampler: &Sampler<'_>, points: impl Iterator<Item = (&'a [f64], &'a [f64])>) {
        let mut positions = Vec::new();
        for (uniforms, row) in points {
            positions.extend(uniforms.iter().enumerate().map(|(at, uniform)| {
                let (low, high) = self.interval(sampler, at, row);
                if low < high { ((uniform - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 }
            }));
        }
        self.fit(&positions, &vec![1.0; positions.len() / self.warps.len()]);
    }

    /// Fits the warps to its own points, again and again, by the cross-entropy method. `finish` gives the logarithm of
    /// a row's further weight, unless it is to be left out.
    pub(super) fn learn(&mut self, sampler: &Sampler<'_>, finish: impl Fn(&mut [f64]) -> Option<f64>) {
        let (sequence, mut row, mut settled) = (Sequence::new(self.warps.len(), 1), vec![0.0; sampler.axes.len()], 0);
        for round in 0..MOST_ROUNDS {
            let (mut positions, mut logs, mut numbers) = (Vec::new(), Vec::new(), vec![0.0; self.warps.len()]);
            // The last round has the last word, so it gets more points.
            let size = if settled + 1 == SETTLED_ROUNDS { 4 * ROUND } else { ROUND };
            sequence.for_each(4 * ROUND * round..4 * ROUND * round + size, |uniforms| {
                numbers.copy_from_slice(uniforms);
                let log = self.map(sampler, &mut numbers, &mut row).and_then(|log| Some(log + finish(&mut row)?));
                if let Some(log) = log.filter(|log| log.is_finite()) {
                    positions.extend_from_slice(&numbers);
                    logs.push(log);
                }
            });
            if logs.len() < FEWEST_HITS {
                return;
            }
            let flattened = |power: f64| relative(logs.iter().map(|log| power * log).collect());
            let is_even = |power: f64| effective(&flattened(power)) >= EFFECTIVE_SHARE * logs.len() as f64;
            let power = if is_even(1.0) { 1.0 } else { turning_point(1e-9, 1.0, is_even) };
            self.fit(&positions, &flattened(power));
            settled += usize::from(power == 1.0);
            if settled == SETTLED_ROUNDS {
                return;
            }
        }
    }
}
