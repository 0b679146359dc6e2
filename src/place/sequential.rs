//! Good coordinates for an ordering under any measure, by a sequence of linear programs.
//!
//! Lengths that are differences of coordinates make placement non-convex, so this finds a local
//! optimum: linearise the nearly worst boxes, step within a trust region, and keep what helps.

use super::linear::{Inequality, Program};
use crate::base::meter::Meter;
use crate::measure::boxes::family::{FamilyBox, positions};
use crate::problem::ordering::{Lines, Ordering};
use crate::space::points::PointSet;

/// Enough for ten digits where the optimum is a vertex, and about eight where it is not.
const MAX_STEPS: usize = 60;
/// A step that promises less than this, as a scaled discrepancy, ends the descent.
const CONVERGED: f64 = 1e-10;

/// The positions of every axis side by side are the variables, and one more follows them.
pub(super) fn variable(n: usize, axis: usize, position: usize) -> usize {
    axis * (n + 2) + position
}

/// `Σ slope · length + … ≤ bound` over the lengths of a box, whose wraps move into the bound.
pub(super) fn over_lengths(n: usize, counted: &FamilyBox, gradient: &[f64], mut bound: f64) -> Inequality {
    let mut terms = Vec::new();
    for (axis, (length, &slope)) in counted.lengths.iter().zip(gradient).enumerate() {
        if length.low != length.high {
            terms.extend([(variable(n, axis, length.high), slope), (variable(n, axis, length.low), -slope)]);
        }
        if length.wraps {
            bound = (bound - slope).next_up();
        }
    }
    Inequality { terms, bound }
}

/// Improves `lines` against `boxes`, the critical boxes of `ordering`. `is_kept(axis, rank)` holds a coordinate still.
pub(super) fn descend(
    ordering: &Ordering,
    boxes: &[FamilyBox],
    lines: &Lines,
    is_kept: impl Fn(usize, usize) -> bool,
    meter: &mut Meter<'_>,
) -> PointSet {
    let (n, dim) = (ordering.n(), ordering.dim());
    let local = |counted: &FamilyBox, at: &[Vec<f64>]| {
        counted.side.sign() * (counted.count as f64 - n as f64 * counted.volume(at))
    };
    let worst = |at: &[Vec<f64>]| boxes.iter().map(|counted| local(counted, at)).fold(0.0, f64::max);
    let mut at: Vec<Vec<f64>> = lines.iter().map(|line| positions(line)).collect();
    let (mut reached, mut radius) = (worst(&at), 0.02 / n as f64);
    for _ in 0..MAX_STEPS {
        // Steps are measured in radii and the discrepancy in n radii, so the program stays well scaled.
        let reach = radius * n as f64;
        let range = |axis: usize, position: usize| {
            let value = at[axis][position];
            if (1..=n).contains(&position) && !is_kept(axis, position - 1) {
                ((-value / radius).max(-1.0), ((1.0 - value) / radius).min(1.0))
            } else {
                (0.0, 0.0)
            }
        };
        let mut ranges: Vec<_> = (0..dim * (n + 2)).map(|index| range(index / (n + 2), index % (n + 2))).collect();
        let change = ranges.len();
        ranges.push((-2.0 * dim as f64, 0.0));
        let mut rows = Vec::new();
        for (axis, line) in at.iter().enumerate() {
            for low in (1..n).filter(|&low| line[low + 1] - line[low] < 2.0 * radius) {
                let terms = vec![(variable(n, axis, low), 1.0), (variable(n, axis, low + 1), -1.0)];
                rows.push(Inequality { terms, bound: (line[low + 1] - line[low]) / radius });
            }
        }
        for counted in boxes.iter().filter(|counted| local(counted, &at) > reached - 4.0 * dim as f64 * reach) {
            let others = |axis| {
                (0..dim)
                    .filter(|&other| other != axis)
                    .map(|other| counted.lengths[other].at(&at[other]))
                    .product::<f64>()
            };
            let gradient: Vec<f64> = (0..dim).map(|axis| -counted.side.sign() * others(axis)).collect();
            let mut terms = over_lengths(n, counted, &gradient, 0.0).terms;
            terms.push((change, -1.0));
            rows.push(Inequality { terms, bound: (reached - local(counted, &at)) / reach });
        }
        meter.spend(20 * boxes.len());
        let Some(solution) = Program::new(&ranges, &rows, meter).solve(meter) else { break };
        let promised = -solution.values[change] * reach;
        if promised < CONVERGED {
            break;
        }
        let mut next = at.clone();
        for (line, steps) in next.iter_mut().zip(solution.values.chunks(n + 2)) {
            (1..=n).for_each(|position| {
                line[position] = (line[position] + radius * steps[position]).clamp(line[position - 1], 1.0)
            });
        }
        let gained = reached - worst(&next);
        if gained > 0.0 {
            (at, reached) = (next, reached - gained);
        }
        radius *= if gained > 0.7 * promised {
            2.0
        } else if gained > 0.2 * promised {
            1.0
        } else {
            0.25
        };
        radius = radius.min(0.2 / n as f64);
    }
    ordering.join(&at.iter().map(|line| line[1..=n].to_vec()).collect()).off_the_edges()
}
