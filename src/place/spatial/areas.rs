//! Rules out an ordering by the additivity of area alone.
//!
//! Every box's volume is a sum of products x·y, so with a free variable for each product all constraints are linear.
//! That forgets that the products factor, but is exact where splitting regions is at its worst: when an ordering's
//! optimum is the same over a whole family of coordinates, as for four points on the four edges of one box.

use std::collections::BTreeMap;

use crate::base::meter::Meter;
use crate::base::sort::sort_by_number;
use crate::measure::boxes::family::{FamilyBox, Length};
use crate::place::linear::{Inequality, Program, TOLERANCE, is_refutation};
use crate::problem::target::Target;

/// The multipliers of some `boxes`, by their places, that show that no distribution of area over the ordering's grid
/// lets them reach the target.
pub(super) fn refutation(
    n: usize,
    boxes: &[FamilyBox],
    target: Target,
    meter: &mut Meter<'_>,
) -> Option<Vec<(usize, f64)>> {
    let (size, slack) = (n + 2, (n + 2) * (n + 2));
    let range = |at: usize| (f64::from(at == slack - 1), f64::from((at / size).min(at % size) > 0));
    let ranges: Vec<_> = (0..slack).map(range).chain([(-1.0, 10.0)]).collect();
    let gaps = || (0..=n).map(|low| Length { low, high: low + 1, wraps: false });
    let cells = gaps().flat_map(|across| gaps().map(move |up| area_at_most(n, &[across, up], -1.0, 0.0)));
    let limits = boxes.iter().map(|counted| {
        // Both n·volume and this limit are exact.
        let sign = -counted.side.sign();
        let limit = sign * counted.count as f64 + target.scaled();
        let mut row = area_at_most(n, &counted.lengths, sign * n as f64, limit);
        row.terms.push((slack, -1.0));
        row
    });
    // The rows that are not in the program yet, each with its surplus at the last solution and the place of any box.
    let mut waiting = Vec::from_iter(cells.map(|row| (0.0, row, None)));
    waiting.extend(limits.enumerate().map(|(index, row)| (0.0, row, Some(index))));
    let (mut program, mut rows, mut sources) = (Program::new(&ranges, &[], meter), Vec::new(), Vec::new());
    while let Some(solution) = program.solve(meter) {
        if solution.values[slack] > 0.0 && is_refutation(&ranges[..slack], &rows, &solution.multipliers) {
            let used = sources.into_iter().zip(solution.multipliers).filter(|&(_, multiplier)| multiplier > 0.0);
            return Some(
                used.filter_map(|(index, multiplier): (Option<usize>, _)| Some((index?, multiplier))).collect(),
            );
        }
        meter.spend(100 * waiting.len());
        for (surplus, row, _) in &mut waiting {
            *surplus = row.surplus(&solution.values);
        }
        sort_by_number(&mut waiting, |row| row.0);
        let satisfied = waiting.partition_point(|&(surplus, ..)| surplus <= 10.0 * TOLERANCE);
        if satisfied == waiting.len() {
            break;
        }
        for (_, row, source) in waiting.drain(satisfied.max(waiting.len().saturating_sub(n * n))..) {
            program.add(&row);
            rows.push(row);
            sources.push(source);
        }
    }
    None
}

/// `weight` · area ≤ `bound`, over the products of two positions.
fn area_at_most(n: usize, lengths: &[Length], weight: f64, bound: f64) -> Inequality {
    let ends = |length: Length| [(length.high, 1.0), (length.low, -1.0), (n + 1, f64::from(length.wraps))];
    let mut terms = BTreeMap::new();
    for (x, x_sign) in ends(lengths[0]) {
        for (y, y_sign) in ends(lengths[1]) {
            *terms.entry(x * (n + 2) + y).or_insert(0.0) += weight * x_sign * y_sign;
        }
    }
    Inequality { terms: terms.into_iter().filter(|&(_, coefficient)| coefficient != 0.0).collect(), bound }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::measure::boxes::family::critical_boxes;
    use crate::problem::Measure;
    use crate::problem::ordering::Ordering;
    use crate::testing::{MEASURES, awkward_set, by_definition, problem, seeded, unlimited};
    use crate::{Engine, PointSet, Settings, solve};

    fn refutes(ordering: &Ordering, measure: Measure, scaled: f64) -> bool {
        refutation(
            ordering.n(),
            &critical_boxes(ordering, measure.family().unwrap()),
            Target::from_scaled(scaled),
            &mut unlimited(),
        )
        .is_some()
    }

    fn survives(points: &PointSet, measure: Measure) -> bool {
        !refutes(&Ordering::split(points).0, measure, by_definition(points, measure) * points.n() as f64 + 1e-9)
    }

    #[test]
    fn four_points_on_the_edges_of_a_box_cost_two() {
        let pinwheel = Ordering::planar(vec![1, 3, 0, 2]);
        assert!(refutes(&pinwheel, Measure::Extreme, 2.0 - 1e-6));
        assert!(!refutes(&pinwheel, Measure::Extreme, 2.0));
    }

    #[test]
    fn good_sets_survive() {
        for (n, measure) in (2..=10).flat_map(|n| MEASURES.map(|measure| (n, measure))) {
            let problem = problem(n, 2, measure);
            let outcome = solve(&problem, &Settings::default().threads(1).work_budget(40).engine(Engine::None));
            assert!(survives(outcome.unwrap().points(), measure), "{measure} n = {n}");
        }
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn any_set_survives_at_its_own_discrepancy(points in awkward_set(7, 2), measure in 0..4_usize) {
            prop_assert!(survives(&points, MEASURES[measure]));
        }
    }
}
