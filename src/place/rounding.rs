//! Coordinates with a given number of decimals, chosen for their value.
//!
//! Under star discrepancy, take two axes and hold the others still. An open box can only push a coordinate of the first
//! axis down, and a closed box one of the second up. So from the highest and the lowest grid lines, those pushes end at
//! coordinates that reach a target, if any do. They walk along each tight cycle to where all its roundings fit.

use std::collections::VecDeque;

use super::conflict::CountedBox;
use crate::base::meter::{Meter, NEVER};
use crate::measure::boxes::{Side, critical};
use crate::measure::evaluate::{Scored, score};
use crate::problem::cube::HIGHEST_SINGLE;
use crate::problem::ordering::{Lines, Ordering};
use crate::problem::{Cube, Family};
use crate::space::points::PointSet;

/// The boxes that one walk may look at, and the work of each of the two searches.
const WALK_WORK: usize = 10_000_000;
const SEARCH_WORK: u64 = 1_000_000_000;
const MAX_BOXES: usize = 1_000_000;
/// The search for the lowest target ends within this fraction of a step of the grid.
const RESOLUTION: f64 = 1e-3;
/// The given set may be this much above its ordering's value, because it stays clear of the walls.
const WALL_LOSS: f64 = 1e-6;

/// The whole numbers from `lowest` to `highest`, divided by `scale`.
#[derive(Clone, Copy)]
struct Grid {
    scale: f64,
    lowest: f64,
    highest: f64,
}

impl Grid {
    /// All with so many decimals, then those that are not 0 or 1, and then those that single precision keeps from 1.
    fn nested(digits: u32) -> [Self; 3] {
        let scale = 10_f64.powi(digits as i32);
        let grid = |lowest, highest| Self { scale, lowest, highest };
        [grid(0.0, scale), grid(1.0, scale - 1.0), grid(1.0, (HIGHEST_SINGLE * scale).floor())]
    }

    fn nearest(self, value: f64) -> f64 {
        (value * self.scale).round().clamp(self.lowest, self.highest) / self.scale
    }

    fn rounded(self, points: &PointSet) -> PointSet {
        PointSet::from_fn(points.n(), points.dim(), |point, axis| self.nearest(points.get(point, axis)))
    }
}

/// `points` with every coordinate rounded to `digits` decimals, but clear of the walls.
pub(crate) fn plainly_rounded(points: &PointSet, digits: u32) -> PointSet {
    Grid::nested(digits)[2].rounded(points)
}

/// The best set with `digits` decimals that is found near `points`, whose discrepancy is `value`. It comes closer to a
/// wall than they do only for a lower value, and touches one only if plain rounding would otherwise be better.
pub(crate) fn rounded(points: &PointSet, value: f64, problem: &Cube, digits: u32) -> Scored {
    let [whole, inside, safe] = Grid::nested(digits);
    let plain = |grid: Grid| {
        score(grid.rounded(points), problem.measure(), &mut Meter::new(&NEVER, 0)).expect("nothing stops it")
    };
    let search = |grid: Grid| {
        let mut best = plain(grid);
        if problem.is_small() && problem.family().is_some_and(Family::is_from_origin) {
            best = walked(points, value, best, problem, grid, &mut Meter::new(&NEVER, SEARCH_WORK));
        }
        nudged(best, problem, grid, &mut Meter::new(&NEVER, SEARCH_WORK))
    };
    let mut best = search(safe);
    if inside.highest > safe.highest && points.coordinates().iter().any(|&coordinate| coordinate >= HIGHEST_SINGLE) {
        let nearer = search(inside);
        best = if nearer.discrepancy < best.discrepancy { nearer } else { best };
    }
    let is_worse = whole.rounded(points) != safe.rounded(points) && plain(whole).discrepancy < best.discrepancy;
    if is_worse { search(whole) } else { best }
}

/// Moves single coordinates by one step for as long as that helps.
fn nudged(mut best: Scored, problem: &Cube, grid: Grid, meter: &mut Meter<'_>) -> Scored {
    let (dim, moves, mut failures) = (problem.dim(), 2 * problem.n() * problem.dim(), 0);
    for at in (0..moves).cycle() {
        if failures == moves || !meter.running() {
            break;
        }
        let step = if at % 2 == 0 { 1.0 } else { -1.0 } / grid.scale;
        let moved = PointSet::from_fn(problem.n(), dim, |point, axis| {
            grid.nearest(best.points.get(point, axis) + if point * dim + axis == at / 2 { step } else { 0.0 })
        });
        match score(moved, problem.measure(), meter).filter(|moved| moved.discrepancy < best.discrepancy) {
            Some(moved) => (best, failures) = (moved, 0),
            None => failures += 1,
        }
    }
    best
}

/// Bisects the target for each pair of axes in turn.
fn walked(
    points: &PointSet,
    value: f64,
    mut best: Scored,
    problem: &Cube,
    grid: Grid,
    meter: &mut Meter<'_>,
) -> Scored {
    let (n, dim, ordering, mut boxes) = (points.n(), points.dim(), Ordering::split(points).0, Vec::new());
    critical::for_each(&ordering, meter, |side, cut, count| {
        boxes.extend((boxes.len() < MAX_BOXES).then(|| CountedBox { side, cut: cut.into(), count }));
    });
    let pairs =
        (0..dim).flat_map(|first| (0..dim).filter(move |&second| second != first).map(move |second| [first, second]));
    for axes in pairs.take_while(|_| boxes.len() < MAX_BOXES) {
        let mut lines = Ordering::split(&best.points).1;
        let walk = Walk::new(&boxes, &lines, axes, grid);
        let (mut low, mut high) = (value - WALL_LOSS, best.discrepancy);
        while high - low > (RESOLUTION / grid.scale).max(f64::EPSILON) && meter.running() {
            let middle = low.midpoint(high);
            let Some(found) = walk.reach(middle * n as f64, meter) else {
                low = middle;
                continue;
            };
            axes.into_iter().zip(found).for_each(|(axis, line)| lines[axis] = line);
            let found = score(points.with_lines(&lines), problem.measure(), meter);
            best = found.filter(|found| found.discrepancy < best.discrepancy).unwrap_or(best);
            high = middle.min(best.discrepancy);
        }
    }
    best
}

/// A box as seen from one of its two moving faces.
struct Push {
    /// The rank of the other face, where n is the wall.
    rank: usize,
    count: f64,
    /// The product of the two faces, in steps of the grid, for each point that the box should hold.
    area: f64,
}

struct Walk {
    grid: Grid,
    /// By the rank on the first axis its closed boxes, and by the rank on the second its open ones.
    pushes: [Vec<Vec<Push>>; 2],
}

impl Walk {
    fn new(boxes: &[CountedBox], lines: &Lines, axes: [usize; 2], grid: Grid) -> Self {
        let n = lines[0].len();
        let mut pushes = [(); 2].map(|()| Vec::from_iter((0..=n).map(|_| Vec::new())));
        for counted in boxes {
            let still: f64 =
                counted.faces(n).filter(|face| !axes.contains(&face.0)).map(|(axis, rank)| lines[axis][rank]).product();
            let ranks = axes.map(|axis| critical::face(counted.side, counted.cut[axis], n).unwrap_or(n));
            let (from, area) = (usize::from(counted.side == Side::Open), grid.scale.powi(2) / (n as f64 * still));
            pushes[from][ranks[from]].push(Push { rank: ranks[1 - from], count: counted.count as f64, area });
        }
        Self { grid, pushes }
    }

    /// The coordinates of the two axes. `None` if none reach the target, or the walk is too long.
    fn reach(&self, scaled_target: f64, meter: &mut Meter<'_>) -> Option<[Vec<f64>; 2]> {
        let (n, Grid { scale, lowest, highest }) = (self.pushes[0].len() - 1, self.grid);
        // Raising a coordinate to the target costs nothing.
        let raised = (scaled_target / n as f64 * scale).floor().clamp(lowest, highest);
        let mut steps = [highest, raised].map(|start| [vec![start; n], vec![scale]].concat());
        let mut moved = VecDeque::from_iter((0..=n).flat_map(|rank| [(0, rank), (1, rank)]));
        let (mut is_waiting, mut work) = ([vec![true; n + 1], vec![true; n + 1]], 0);
        while let Some((axis, rank)) = moved.pop_front() {
            let (here, pushes) = (steps[axis][rank], &self.pushes[axis][rank]);
            is_waiting[axis][rank] = false;
            work += 4 + pushes.len();
            meter.spend(3 * (4 + pushes.len()));
            let pushed = pushes.iter().map(|push| match axis {
                0 => (1, push.rank, ((push.count - scaled_target) * push.area / here).ceil()),
                _ => (0, push.rank, ((push.count + scaled_target) * push.area / here).floor()),
            });
            // The axes stay sorted.
            let next = if axis == 0 { rank.wrapping_sub(1) } else { rank + 1 };
            for (axis, rank, limit) in pushed.chain((next < n).then_some((axis, next, here))) {
                if if axis == 0 { limit < steps[0][rank] } else { limit > steps[1][rank] } {
                    (rank < n && (lowest..=highest).contains(&limit) && work < WALK_WORK).then_some(())?;
                    steps[axis][rank] = limit;
                    moved.extend((!std::mem::replace(&mut is_waiting[axis][rank], true)).then_some((axis, rank)));
                }
            }
        }
        Some(steps.map(|line| line[..n].iter().map(|steps| steps / scale).collect()))
    }
}
