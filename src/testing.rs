//! Inputs and plain reference implementations for the unit tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::base::meter::{Meter, NEVER};
use crate::incumbent::{Aim, CubeIncumbent, Evaluator};
use crate::problem::kernel::Kernel;
use crate::problem::kernel_table::*;
use crate::problem::ordering::Ordering;
use crate::problem::{Cube, Measure, Problem};
use crate::space::points::PointSet;

pub(crate) const MEASURES: [Measure; 4] = [Measure::Star, Measure::Corner, Measure::Extreme, Measure::Periodic];

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2024), failure_persistence: None, ..Config::default() }
}

/// A meter that never runs out.
pub(crate) fn unlimited() -> Meter<'static> {
    Meter::new(&NEVER, u64::MAX)
}

pub(crate) fn problem(n: usize, dim: usize, measure: Measure) -> Cube {
    Problem::new(n, dim).unwrap().with_measure(measure).unwrap().cube().unwrap()
}

/// An incumbent that any set improves on.
pub(crate) fn worst_incumbent(n: usize, dim: usize, measure: Measure) -> CubeIncumbent {
    incumbent_at(PointSet::from_fn(n, dim, |_, _| 1.0), measure)
}

pub(crate) fn incumbent_at(points: PointSet, measure: Measure) -> CubeIncumbent {
    let problem = problem(points.n(), points.dim(), measure).within(1e-9);
    let first = Evaluator::Exact.judge(points, &problem, f64::INFINITY, &mut unlimited()).unwrap();
    CubeIncumbent::new(problem, Evaluator::Exact, first, 0.0, Aim { tolerance: 1e-9, is_exact: false })
}

/// Sets that are rich in ties, duplicates, zeros and ones.
pub(crate) fn awkward_set(most: usize, dim: usize) -> impl Strategy<Value = PointSet> {
    let coordinate = prop_oneof![0.0..=1.0, (0..=4).prop_map(|quarters| f64::from(quarters) / 4.0)];
    prop::collection::vec(prop::collection::vec(coordinate, dim), 1..=most)
        .prop_map(move |points| PointSet::new(dim, points.concat()).unwrap())
}

pub(crate) fn any_ordering(most: usize, dim: usize) -> impl Strategy<Value = Ordering> {
    (1..=most).prop_flat_map(move |n| {
        let axis = Just((0..n).collect::<Vec<_>>()).prop_shuffle();
        prop::collection::vec(axis, dim - 1).prop_map(move |axes| Ordering::new(n, axes))
    })
}

/// Every way to take one item from each list.
pub(crate) fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |heads, list| {
        heads
            .iter()
            .flat_map(|head| list.iter().map(|item| [head.as_slice(), std::slice::from_ref(item)].concat()))
            .collect()
    })
}

impl Ordering {
    /// The number of points that `cut` holds.
    pub(crate) fn count(&self, cut: &[usize]) -> usize {
        (0..self.n()).filter(|&point| cut.iter().enumerate().all(|(axis, &end)| self.ranks(axis)[point] < end)).count()
    }
}

pub(crate) fn all_orderings(n: usize, dim: usize) -> impl Iterator<Item = Ordering> {
    let permutations = (0..n).fold(vec![Vec::new()], |shorter, item| {
        let insertions = |list: &Vec<usize>| -> Vec<_> {
            (0..=item).map(|at| [&list[..at], &[item], &list[at..]].concat()).collect()
        };
        shorter.iter().flat_map(insertions).collect()
    });
    product(&vec![permutations; dim - 1]).into_iter().map(move |axes| Ordering::new(n, axes))
}

/// The star discrepancy straight from its definition.
pub(crate) fn brute_force(points: &PointSet) -> f64 {
    by_definition(points, Measure::Star)
}

/// Any discrepancy straight from its definition, for at most 64 points.
pub(crate) fn by_definition(points: &PointSet, measure: Measure) -> f64 {
    let axes: Vec<_> = (0..points.dim()).map(|axis| intervals(points, axis, measure)).collect();
    let fraction = |held: u64| f64::from((held << (64 - points.n())).count_ones()) / points.n() as f64;
    let local = |sides: Vec<(f64, u64, u64)>| {
        let (volume, closed, open) = sides.into_iter().fold((1.0, !0, !0), |a, b| (a.0 * b.0, a.1 & b.1, a.2 & b.2));
        (fraction(closed) - volume).max(volume - fraction(open))
    };
    product(&axes).into_iter().map(local).fold(0.0, f64::max)
}

/// Each interval's length, and as bits the points it holds when closed and when open.
fn intervals(points: &PointSet, axis: usize, measure: Measure) -> Vec<(f64, u64, u64)> {
    let line: Vec<f64> =
        points.iter().map(|point| if measure == Measure::Periodic { point[axis] % 1.0 } else { point[axis] }).collect();
    let held =
        |inside: &dyn Fn(f64) -> bool| line.iter().rev().fold(0, |bits, &value| bits << 1 | u64::from(inside(value)));
    let ends = [line.as_slice(), if measure == Measure::Periodic { &[] } else { &[0.0, 1.0] }].concat();
    let below = ends.iter().map(|&end| (end, held(&|x| x <= end), held(&|x| x < end)));
    let pairs =
        ends.iter().flat_map(|&low| ends.iter().filter(move |&&high| low <= high).map(move |&high| (low, high)));
    let between =
        pairs.map(|(low, high)| (high - low, held(&|x| low <= x && x <= high), held(&|x| low < x && x < high)));
    let with_complement =
        |(length, closed, open): (f64, u64, u64)| [(length, closed, open), (1.0 - length, !open, !closed)];
    match measure {
        Measure::Star => below.collect(),
        Measure::Corner => below.flat_map(with_complement).collect(),
        Measure::Extreme => between.collect(),
        Measure::Periodic => between.flat_map(with_complement).collect(),
        _ => unreachable!("{measure} has no worst box"),
    }
}

/// Each mean square of the cube, as it is and with weights for up to four axes.
pub(crate) fn any_kernel() -> impl Strategy<Value = Kernel> {
    let names =
        ["centered", "wraparound", "mixture", "l2star", "smooth", "torus", "unanchored", "symmetric", "averaged"];
    let measures = names.iter().flat_map(|name| [(*name).to_owned(), format!("{name}(5,1,0.3,2)")]);
    prop::sample::select(Vec::from_iter(measures.map(|name| name.parse::<Measure>().unwrap().kernel().unwrap())))
}

/// Those, and the stand-ins.
pub(crate) fn any_kernel_or_stand_in() -> impl Strategy<Value = Kernel> {
    prop_oneof![4 => any_kernel(), 1 => prop::sample::select(&[Kernel::LargeBoxes { power: 3.0 }, Kernel::LargeCornerBoxes { power: 2.0 }])]
}

/// A mean square from the textbook form of its kernel, whose means are taken by Gauss's rule.
pub(crate) fn plain_mean_square(points: &PointSet, kernel: Kernel) -> f64 {
    let pair = |axis: usize, x: f64, y: f64| {
        let (apart, off) = ((x - y).abs(), (x - 0.5).abs() + (y - 0.5).abs());
        match kernel {
            Kernel::Measure(row, weights) => {
                let etas = [
                    (CENTERED, (off - apart) / 2.0),
                    (WRAPAROUND, 0.5 - apart * (1.0 - apart)),
                    (MIXTURE, 7.0 / 8.0 - off / 4.0 - 0.75 * apart + apart * apart / 2.0),
                    (L2_STAR, 1.0 - x.max(y)),
                    (SMOOTH, (4.0 - apart) * 3.0 / 11.0 - 1.0),
                    (TORUS, apart * apart - apart + 1.0 / 6.0),
                    (UNANCHORED, x.min(y) - x * y),
                    (SYMMETRIC, (1.0 - 2.0 * apart) / 4.0),
                    (AVERAGED, (1.0 - apart) / 2.0),
                ];
                let eta = etas.iter().find(|known| known.0 == *row).unwrap().1;
                weights.map_or(eta, |weights| 1.0 + weights.on(axis) * eta)
            }
            Kernel::LargeBoxes { power } => 1.0 - 0.8 * x.max(y).powf(power),
            Kernel::LargeCornerBoxes { power } => 1.0 - 0.4 * (x.max(y).powf(power) + (1.0 - x.min(y)).powf(power)),
        }
    };
    // Exact for polynomials of degree five between the kinks.
    let integral = |function: &dyn Fn(f64) -> f64, kink: f64| {
        let nodes = [(-(0.6_f64.sqrt()), 5.0), (0.0, 8.0), (0.6_f64.sqrt(), 5.0)];
        let piece = |ends: &[f64]| {
            let (middle, half) = (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0);
            nodes.iter().map(|(node, weight)| weight / 9.0 * half * function(middle + node * half)).sum::<f64>()
        };
        [0.0, kink.min(0.5), kink.max(0.5), 1.0].windows(2).map(piece).sum::<f64>()
    };
    let (mean, n) = (|axis, x: f64| integral(&|y| pair(axis, x, y), x), points.n() as f64);
    let means: f64 =
        points.iter().map(|point| point.iter().zip(0..).map(|(&x, axis)| mean(axis, x)).product::<f64>()).sum();
    let both = |a: &[f64], b: &[f64]| (0..a.len()).map(|axis| pair(axis, a[axis], b[axis])).product::<f64>();
    let pairs: f64 = points.iter().flat_map(|a| points.iter().map(move |b| both(a, b))).sum();
    (0..points.dim()).map(|axis| integral(&|x| mean(axis, x), 0.5)).product::<f64>() - 2.0 * means / n + pairs / (n * n)
}
