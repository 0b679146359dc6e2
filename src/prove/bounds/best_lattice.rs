//! The best lattice with one or two parameters, and a lower bound over all of them.
//!
//! The ordering of {i·r} changes only at fractions with a denominator below n. Between two
//! of those every local discrepancy is bilinear in the parameters, and so is any weighted mean
//! of them. Its least value over a rectangle is at a corner, and bounds the discrepancy there.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::meter::{Meter, Stop};
use crate::base::sort::sort_by_number;
use crate::base::status::Status;
use crate::measure::boxes::critical::{self, face};
use crate::measure::evaluate::score;
use crate::problem::Measure;
use crate::problem::ordering::{Ordering, inverse};
use crate::space::points::PointSet;
use crate::space::points::check_nonzero;

/// Listing the cells takes O(n³ log n), which stays within the slack of a time limit up to here.
const MAX_POINTS: usize = 300;
/// A rectangle is dropped once it cannot beat the best lattice by this much.
const TOLERANCE: f64 = 1e-9;
/// An optimum may be a limit at a cell's edge, so parameters stay this far inside.
const INSET: f64 = 1e-13;
/// Far more than the rounding error of a bound, which is under n·2⁻⁵⁰.
const ROUNDING: f64 = 1e-11;

/// The best lattice found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lattice {
    /// `[r]` for the points (i/n, {i·r}), or `[r1, r2]` for ({i·r1}, {i·r2}), with i from 0 to n − 1.
    pub parameters: Vec<f64>,
    /// In their place for a rank-1 lattice: z, for the points i·z/n modulo 1.
    pub generating_vector: Vec<usize>,
    /// What it was chosen by.
    pub measure: Measure,
    /// Those points, computed in double precision.
    pub points: PointSet,
    /// Their exact discrepancy, or NaN if they are too many.
    pub discrepancy: f64,
    /// In that case: the value of the lattice itself, by a formula for its n points.
    pub estimate: Option<f64>,
    /// No lattice of its family is below this.
    pub lower_bound: f64,
    /// Optimal if the whole family has been searched.
    pub status: Status,
}

/// A range of one parameter over which the ordering stays the same.
#[derive(Clone, Copy)]
struct Cell {
    range: [f64; 2],
    /// A lower bound from this axis alone.
    bound: f64,
}

/// The coordinate `slope · r + offset`.
type Line = (f64, f64);

/// A box as a function of the parameters.
#[derive(Clone, Copy)]
struct Local {
    sign: f64,
    fraction: f64,
    lengths: [Line; 2],
}

/// Searches all lattices of `n` points with 1 or 2 `parameters` for the lowest star discrepancy.
/// `observer` is called often, and ends the search if it breaks.
///
/// # Errors
/// If `n` is zero or above 300, or `parameters` is neither 1 nor 2.
pub fn best_lattice(
    n: usize,
    parameters: usize,
    time_limit: Duration,
    mut observer: impl FnMut() -> ControlFlow<()>,
) -> Result<Lattice> {
    let began = Instant::now();
    check_nonzero(n, 2)?;
    if n > MAX_POINTS {
        return Err(Error::TooLarge(format!("n = {n} is past the limit of {MAX_POINTS} points for lattices")));
    }
    if !(1..=2).contains(&parameters) {
        return Err(Error::Invalid(format!("a lattice has 1 or 2 parameters, not {parameters}")));
    }
    let golden = (5_f64.sqrt() - 1.0) / 2.0;
    let mut best = Lattice::new(n, [(1.0 / n as f64).fract(), golden][2 - parameters..].to_vec());
    let mut cells = cells(n);
    sort_by_number(&mut cells, |cell| cell.bound);
    let mut unsearched = f64::INFINITY;
    'search: for (at, cell) in cells.iter().enumerate() {
        if cell.bound >= best.discrepancy {
            break;
        }
        // Exchanging the axes keeps the discrepancy, so each pair of cells is searched once.
        let partners = if parameters == 1 { &cells[..1] } else { &cells[..=at] };
        for partner in partners {
            if observer().is_break() || began.elapsed() >= time_limit {
                best.status = if began.elapsed() >= time_limit { Status::TimeLimit } else { Status::Interrupted };
                unsearched = cell.bound;
                break 'search;
            }
            let first = if parameters == 1 { [0.0; 2] } else { partner.range };
            let across = if parameters == 1 {
                (0..n).map(|i| (i, (0.0, i as f64 / n as f64))).collect()
            } else {
                sorted_lines(n, first)
            };
            best.search([first, cell.range], boxes([across, sorted_lines(n, cell.range)]));
        }
    }
    best.lower_bound = unsearched.min(best.discrepancy - TOLERANCE) - ROUNDING;
    Ok(best)
}

impl Lattice {
    fn new(n: usize, parameters: Vec<f64>) -> Self {
        let coordinate = |i: usize, axis: usize| match (axis + parameters.len()).checked_sub(2) {
            Some(at) => (i as f64 * parameters[at]).fract(),
            None => i as f64 / n as f64,
        };
        let scored = score(PointSet::from_fn(n, 2, coordinate), Measure::Star, &mut Meter::new(&Stop::default(), 0));
        let scored = scored.expect("nothing stops this evaluation");
        Self {
            parameters,
            generating_vector: Vec::new(),
            measure: Measure::Star,
            estimate: None,
            points: scored.points,
            discrepancy: scored.discrepancy,
            lower_bound: 0.0,
            status: Status::Optimal,
        }
    }

    /// Improves on `self` within one pair of cells, until no rectangle there could.
    fn search(&mut self, cells: [[f64; 2]; 2], boxes: Vec<Local>) {
        let mut rectangles = vec![(cells, boxes)];
        while let Some((ranges, mut boxes)) = rectangles.pop() {
            let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(a, b)| [ranges[0][a], ranges[1][b]]);
            let values = |local: &Local| corners.map(|corner| local.at(corner));
            let enough = self.discrepancy - TOLERANCE;
            let (mut worst, mut bound) = ([[f64::NEG_INFINITY; 4]; 4], f64::NEG_INFINITY);
            for values in boxes.iter().map(values) {
                for (corner, worst) in worst.iter_mut().enumerate() {
                    if values[corner] > worst[corner] {
                        *worst = values;
                    }
                }
                bound = bound.max(least(values));
                if bound >= enough {
                    break;
                }
            }
            if bound >= enough || (0..4).any(|a| (0..a).any(|b| mixed_bound(worst[a], worst[b]) >= enough)) {
                continue;
            }
            for (at, corner) in corners.iter().enumerate() {
                if worst[at][at] < self.discrepancy - TOLERANCE / 2.0 {
                    let inside = (2 - self.parameters.len()..2)
                        .map(|axis| corner[axis].clamp(cells[axis][0] + INSET, cells[axis][1] - INSET));
                    let found = Self::new(self.points.n(), inside.collect());
                    if found.discrepancy < self.discrepancy {
                        *self = found;
                    }
                }
            }
            boxes.retain(|local| values(local).iter().any(|&value| value >= bound));
            let axis = usize::from(ranges[1][1] - ranges[1][0] > ranges[0][1] - ranges[0][0]);
            for end in 0..2 {
                let mut half = ranges;
                half[axis][end] = f64::midpoint(ranges[axis][0], ranges[axis][1]);
                rectangles.push((half, boxes.clone()));
            }
        }
    }
}

impl Local {
    fn at(&self, parameters: [f64; 2]) -> f64 {
        let length = |axis: usize| self.lengths[axis].0 * parameters[axis] + self.lengths[axis].1;
        self.sign * (self.fraction - length(0) * length(1))
    }
}

fn least(values: [f64; 4]) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The best bound from a weighted mean of two boxes, given their values at the corners.
fn mixed_bound(first: [f64; 4], second: [f64; 4]) -> f64 {
    let crossings = (0..4)
        .flat_map(|a| (0..a).map(move |b| (second[b] - second[a]) / (first[a] - second[a] - first[b] + second[b])));
    let mean = |weight: f64| least(std::array::from_fn(|at| weight * first[at] + (1.0 - weight) * second[at]));
    crossings.filter(|weight| (0.0..=1.0).contains(weight)).map(mean).fold(f64::NEG_INFINITY, f64::max)
}

/// The gaps of the Farey sequence of order n − 1.
fn cells(n: usize) -> Vec<Cell> {
    let order = (n - 1).max(1);
    let (mut cells, mut low, mut high) = (Vec::new(), (0, 1), (1, order));
    while low != (1, 1) {
        let range = [low, high].map(|(numerator, denominator)| numerator as f64 / denominator as f64);
        let edge_bound = |(rank, (_, (slope, offset))): (usize, (usize, Line))| {
            ((rank + 1) as f64 / n as f64 - (slope * range[1] + offset))
                .max(slope * range[0] + offset - rank as f64 / n as f64)
        };
        cells.push(Cell {
            range,
            bound: sorted_lines(n, range).into_iter().enumerate().map(edge_bound).fold(0.0, f64::max),
        });
        let times = (order + low.1) / high.1;
        (low, high) = (high, (times * high.0 - low.0, times * high.1 - low.1));
    }
    cells
}

/// Each index i with {i·r} as a line in r, by rank within a cell.
fn sorted_lines(n: usize, range: [f64; 2]) -> Vec<(usize, Line)> {
    let middle = f64::midpoint(range[0], range[1]);
    let mut lines: Vec<_> = (0..n).map(|i| (i, (i as f64, -f64::from((i as f64 * middle) as i32)))).collect();
    lines.sort_unstable_by_key(|&(_, (slope, offset))| (slope * middle + offset).to_bits());
    lines
}

fn boxes(axes: [Vec<(usize, Line)>; 2]) -> Vec<Local> {
    let n = axes[0].len();
    let rows = inverse(&axes[1].iter().map(|line| line.0).collect::<Vec<_>>());
    let ordering = Ordering::planar(axes[0].iter().map(|line| rows[line.0]).collect());
    let mut boxes = Vec::with_capacity(n * n);
    critical::for_each(&ordering, &mut Meter::new(&Stop::default(), 0), |side, cut, count| {
        let lengths = [0, 1].map(|axis| face(side, cut[axis], n).map_or((0.0, 1.0), |rank| axes[axis][rank].1));
        boxes.push(Local { sign: side.sign(), fraction: count as f64 / n as f64, lengths });
    });
    boxes
}
