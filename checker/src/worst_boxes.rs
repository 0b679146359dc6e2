//! Checks the stated star discrepancy of a witness that has too many boxes to visit.
//!
//! It splits the ranks of the faces into intervals, and drops a region once a bound shows that all its boxes are well
//! below the stated value. What remains are single boxes. This is the plain form of `docs/method.md`'s bounds.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The steps after which a witness is left unchecked: a minute or so.
const MAX_STEPS: usize = 8_000_000_000;
/// In points. The rounding error of a bound is below a hundredth of this.
const MARGIN: f64 = 1e-6;
const ROUNDS: usize = 4;
/// A shorter side counts as this long in logarithms, which moves no bound by a tenth of the margin.
const SHORTEST: f64 = 1e-13;

/// On each axis a box holds the points whose rank is below its *cut*.
#[derive(Clone)]
struct BoxRange {
    cuts: Vec<(usize, usize)>,
    /// The points that are in all its boxes, and those in some, each with a weight for each axis.
    inside: usize,
    undecided: Vec<(usize, Vec<f64>)>,
    /// Where a closed box's volume is replaced by its tangent, as a logarithm.
    tangent: f64,
}

struct Search {
    n: f64,
    closed: bool,
    /// By point and axis.
    ranks: Vec<Vec<usize>>,
    /// By axis and cut: the side of the smallest closed or the largest open box, and its logarithm.
    sides: Vec<Vec<(f64, f64)>>,
    floor: f64,
    steps: usize,
}

/// Calls `visit(corner, count, closed)` for some boxes, among them the worst if that is near `stated` or above.
/// It ends early if `visit` gives false. False if that would take too long, or the check is stopped.
pub(super) fn for_worst(
    points: &[Vec<f64>],
    stated: f64,
    stop: &AtomicBool,
    mut visit: impl FnMut(&[f64], usize, bool) -> bool,
) -> bool {
    let (n, dim) = (points.len(), points[0].len());
    let (mut ranks, mut lines, mut steps) = (vec![Vec::new(); n], Vec::new(), 0);
    for column in (0..dim).map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>()) {
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| column[a].total_cmp(&column[b]));
        order.iter().enumerate().for_each(|(rank, &point)| ranks[point].push(rank));
        lines.push(order.iter().map(|&point| column[point]).collect::<Vec<_>>());
    }
    for closed in [true, false] {
        let sides = |line: &Vec<f64>| {
            let ends = if closed { [&[0.0], &line[..]].concat() } else { [&line[..], &[1.0]].concat() };
            ends.into_iter().map(|side| (side, side.max(SHORTEST).ln())).collect()
        };
        let (ranks, sides, floor) = (ranks.clone(), lines.iter().map(sides).collect(), stated * n as f64 - MARGIN);
        let mut search = Search { n: n as f64, closed, ranks, sides, floor, steps };
        let undecided = (0..n).map(|point| (point, vec![0.5; if closed { dim } else { 1 }])).collect();
        let mut regions =
            vec![BoxRange { cuts: vec![(usize::from(closed), n); dim], inside: 0, undecided, tangent: -1.0 }];
        while let Some(mut region) = regions.pop() {
            if stop.load(Relaxed) || search.steps > MAX_STEPS {
                return false;
            }
            if !(0..ROUNDS).all(|_| search.narrow(&mut region)) {
                continue;
            }
            search.classify(&mut region);
            if let Some(halves) = search.halves(&region) {
                regions.extend(halves);
                continue;
            }
            let end =
                |(&(low, high), sides): (&(usize, usize), &Vec<(f64, f64)>)| sides[if closed { low } else { high }].0;
            search.steps += 10_000;
            if !visit(&region.cuts.iter().zip(&search.sides).map(end).collect::<Vec<_>>(), region.inside, closed) {
                return true;
            }
        }
        steps = search.steps;
    }
    true
}

impl Search {
    fn classify(&self, region: &mut BoxRange) {
        let BoxRange { cuts, inside, undecided, .. } = region;
        undecided.retain(|&(point, _)| {
            let is_below = |end: fn(&(usize, usize)) -> usize| {
                self.ranks[point].iter().zip(&*cuts).all(|(&rank, cuts)| rank < end(cuts))
            };
            *inside += usize::from(is_below(|cuts| cuts.0));
            is_below(|cuts| cuts.1) && !is_below(|cuts| cuts.0)
        });
    }

    /// Drops the cuts that only boxes below the floor have, and improves the weights. False if none is left.
    fn narrow(&mut self, region: &mut BoxRange) -> bool {
        self.classify(region);
        let log_volume = |end: fn(&(usize, usize)) -> usize| {
            region.cuts.iter().zip(&self.sides).map(|(cuts, sides)| sides[end(cuts)].1).sum::<f64>()
        };
        let (least, most, inside) = (log_volume(|cuts| cuts.0), log_volume(|cuts| cuts.1), region.inside as f64);
        // The bound is `constant`, and on each axis the best of `slope` · log side + the weight that the cut gains.
        let (slope, mut constant);
        if self.closed {
            region.tangent = region.tangent.min(most).max(least);
            slope = -self.n * region.tangent.exp();
            constant = inside + slope * (1.0 - region.tangent);
            for (point, weights) in &mut region.undecided {
                // A point counts once at most, so its weight may be spread over the axes that can leave it out.
                let axes = weights.iter_mut().zip(&self.ranks[*point]).zip(&region.cuts);
                axes.for_each(|((weight, &rank), cuts)| *weight = if rank >= cuts.0 { *weight + 0.01 } else { 0.0 });
                let total: f64 = weights.iter().sum();
                weights.iter_mut().for_each(|weight| *weight /= total);
            }
        } else {
            let least = least.max(((self.floor + inside) / self.n).max(SHORTEST).ln()).min(most - 1e-3);
            slope = self.n * (most.exp() - least.exp()) / (most - least);
            constant = (self.n * most.exp() - slope * most).max(self.n * least.exp() - slope * least) - inside;
            constant -= region.undecided.iter().map(|(_, weights)| weights[0]).sum::<f64>();
        }
        let values: Vec<Vec<f64>> = (0..region.cuts.len()).map(|axis| self.values(region, axis, slope)).collect();
        let best = |values: &Vec<f64>| (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0);
        let picks: Vec<usize> = values.iter().map(best).collect();
        let slack =
            values.iter().zip(&picks).fold(constant - self.floor, |slack, (values, &pick)| slack + values[pick]);
        self.steps += 300 + values.iter().map(|values| values.len() + region.undecided.len()).sum::<usize>();
        if slack < 0.0 {
            return false;
        }
        let picked: Vec<usize> = picks.iter().zip(&region.cuts).map(|(pick, cuts)| cuts.0 + pick).collect();
        for ((cuts, values), pick) in region.cuts.iter_mut().zip(&values).zip(picks) {
            let stays = |value: &f64| *value >= values[pick] - slack;
            *cuts = (
                cuts.0 + values.iter().position(stays).unwrap_or(pick),
                cuts.0 + values.iter().rposition(stays).unwrap_or(pick),
            );
        }
        self.reweigh(region, &picked, slack);
        true
    }

    fn values(&self, region: &BoxRange, axis: usize, slope: f64) -> Vec<f64> {
        let (low, high) = region.cuts[axis];
        let mut values = vec![0.0; high + 1 - low];
        for (point, weights) in region.undecided.iter().filter(|(point, _)| self.ranks[*point][axis] >= low) {
            values[self.ranks[*point][axis] + 1 - low] = weights[if self.closed { axis } else { 0 }];
        }
        // A closed box gains the weight that its cut takes in, and an open one what its cut leaves out.
        let (total, mut taken) = (values.iter().sum::<f64>(), 0.0);
        for (value, side) in values.iter_mut().zip(&self.sides[axis][low..]) {
            taken += *value;
            *value = slope * side.1 + if self.closed { taken } else { total - taken };
        }
        values
    }

    /// Any weights are valid, so nothing here affects soundness, as long as open ones stay in [0, 1] and none is
    /// negative.
    fn reweigh(&self, region: &mut BoxRange, picked: &[usize], slack: f64) {
        let left_out = |point: usize| self.ranks[point].iter().zip(picked).map(|(rank, cut)| f64::from(rank >= cut));
        let excess = |point: usize| left_out(point).sum::<f64>() - 1.0;
        let step = (1.5 * slack
            / region.undecided.iter().map(|(point, _)| excess(*point).powi(2)).sum::<f64>().max(1.0))
        .min(0.3);
        for (point, weights) in &mut region.undecided {
            if self.closed {
                weights
                    .iter_mut()
                    .zip(left_out(*point))
                    .for_each(|(weight, is_out)| *weight += is_out * (*weight + 0.1));
            } else {
                weights[0] = (weights[0] - step * excess(*point)).clamp(0.0, 1.0);
            }
        }
        let log_volume: f64 = picked.iter().zip(&self.sides).map(|(&cut, sides)| sides[cut].1).sum();
        region.tangent += 0.15 * (log_volume - region.tangent).clamp(-1.0, 1.0);
    }

    /// Splits a wide axis at the middle one of the points that it decides. `None` if all boxes hold the same points.
    fn halves(&self, region: &BoxRange) -> Option<[BoxRange; 2]> {
        let decided = |axis: usize| {
            region
                .undecided
                .iter()
                .map(move |(point, _)| self.ranks[*point][axis])
                .filter(move |&rank| rank >= region.cuts[axis].0)
        };
        let width = |axis: usize| self.sides[axis][region.cuts[axis].1].1 - self.sides[axis][region.cuts[axis].0].1;
        let score = |axis: usize| decided(axis).count() as f64 * (width(axis) + 1e-9);
        let axis = (0..region.cuts.len()).max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        let middle = decided(axis).sum::<usize>().checked_div(decided(axis).count())?;
        let mut halves = [region.clone(), region.clone()];
        (halves[0].cuts[axis].1, halves[1].cuts[axis].0) = (middle, middle + 1);
        Some(halves)
    }
}
