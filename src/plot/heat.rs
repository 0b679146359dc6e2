//! The local discrepancy of a two-dimensional set, on a raster.
//!
//! The heat at a node is that of the worst box with a corner there. Any box's count and
//! volume are sums and differences of those of four boxes anchored at the origin.

use crate::base::simd::larger;
use crate::base::threads::par_map;
use crate::problem::Family;
use crate::space::points::PointSet;

/// Pixels along a side.
pub(super) const SIDE: usize = 400;
/// The opposite corner of a free box is tried on this many lines of each axis: all that matter up to n = 32.
const MAX_LINES: usize = 66;

/// By row from the bottom, then by column.
pub(super) fn heat(points: &PointSet, family: Family) -> Vec<Vec<f32>> {
    let surplus = anchored_surplus(points);
    let [across, up] = [0, 1].map(|axis| opposite_lines(points, axis, family));
    let row = |y: usize| {
        let (mut worst, top) = (vec![0.0_f32; SIDE], &surplus[SIDE]);
        for &b in &up {
            // The surplus of the strip between the two rows, from the left edge to each node.
            let strip: Vec<f32> =
                surplus[y.max(b)].iter().zip(&surplus[y.min(b)]).map(|(high, low)| high - low).collect();
            for &a in &across {
                let (strip_to_a, top_to_a, row) = (strip[a], top[a], strip[SIDE]);
                for (x, ((worst, strip), top)) in
                    (1..SIDE as i32 + 1).zip(worst.iter_mut().zip(&strip[1..]).zip(&top[1..]))
                {
                    let sign = if x < a as i32 { -1.0 } else { 1.0 };
                    let (inside, column) = (sign * (strip - strip_to_a), sign * (top - top_to_a));
                    let wrapped =
                        larger(larger((row - inside).abs(), (column - inside).abs()), (row + column - inside).abs());
                    *worst = larger(larger(*worst, inside.abs()), if family.wraps() { wrapped } else { 0.0 });
                }
            }
        }
        worst
    };
    par_map(1..=SIDE, row)
}

/// The first node beyond a coordinate.
fn node(coordinate: f64) -> usize {
    ((coordinate * SIDE as f64) as usize + 1).min(SIDE)
}

/// The share of points less the volume, for the box from the origin to each node.
fn anchored_surplus(points: &PointSet) -> Vec<Vec<f32>> {
    let mut counts = vec![vec![0_usize; SIDE + 1]; SIDE + 1];
    points.iter().for_each(|point| counts[node(point[1])][node(point[0])] += 1);
    for (y, x) in (1..=SIDE).flat_map(|y| (1..=SIDE).map(move |x| (y, x))) {
        counts[y][x] += counts[y - 1][x] + counts[y][x - 1] - counts[y - 1][x - 1];
    }
    let surplus = |x: usize, y: usize| counts[y][x] as f64 / points.n() as f64 - (x * y) as f64 / (SIDE * SIDE) as f64;
    (0..=SIDE).map(|y| (0..=SIDE).map(|x| surplus(x, y) as f32).collect()).collect()
}

fn opposite_lines(points: &PointSet, axis: usize, family: Family) -> Vec<usize> {
    match family {
        Family::Star => vec![0],
        Family::Corner => vec![0, SIDE],
        Family::Extreme | Family::Periodic => {
            let mut lines: Vec<_> =
                points.iter().flat_map(|point| [node(point[axis]) - 1, node(point[axis])]).chain([0, SIDE]).collect();
            lines.sort_unstable();
            lines.dedup();
            let count = lines.len().min(MAX_LINES);
            (0..count).map(|at| lines[at * (lines.len() - 1) / (count - 1)]).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::baseline::Baseline;
    use crate::testing::MEASURES;

    #[test]
    fn the_hottest_pixel_is_within_a_pixel_of_the_discrepancy() {
        for (measure, seed) in MEASURES.into_iter().flat_map(|measure| [1, 2].map(|seed| (measure, seed))) {
            let points = Baseline::Random.generate(7, 2, seed).unwrap();
            let hottest = f64::from(heat(&points, measure.family().unwrap()).concat().into_iter().fold(0.0, f32::max));
            let shortfall = crate::evaluate(&points, measure).unwrap().discrepancy - hottest;
            assert!((-1e-6..4.0 / SIDE as f64).contains(&shortfall), "{measure}: {shortfall}");
        }
    }
}
