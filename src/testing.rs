//! Inputs and plain reference implementations for the unit tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::meter::{Meter, Stop};
use crate::ordering::Ordering;
use crate::points::PointSet;

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2024), failure_persistence: None, ..Config::default() }
}

/// A meter that never runs out.
pub(crate) fn unlimited() -> Meter<'static> {
    static NEVER: std::sync::LazyLock<Stop> = std::sync::LazyLock::new(Stop::default);
    Meter::new(&NEVER, u64::MAX)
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
        heads.iter().flat_map(|head| list.iter().map(|item| [head.as_slice(), std::slice::from_ref(item)].concat())).collect()
    })
}

pub(crate) fn all_orderings(n: usize, dim: usize) -> impl Iterator<Item = Ordering> {
    let permutations = (0..n).fold(vec![Vec::new()], |shorter, item| {
        let insertions = |list: &Vec<usize>| -> Vec<_> { (0..=item).map(|at| [&list[..at], &[item], &list[at..]].concat()).collect() };
        shorter.iter().flat_map(insertions).collect()
    });
    product(&vec![permutations; dim - 1]).into_iter().map(move |axes| Ordering::new(n, axes))
}

/// The star discrepancy straight from its definition.
pub(crate) fn brute_force(points: &PointSet) -> f64 {
    let lines: Vec<Vec<f64>> =
        (0..points.dim()).map(|axis| points.iter().map(|point| point[axis]).chain([1.0]).collect()).collect();
    let local = |corner: Vec<f64>| {
        let share = |inside: fn(&f64, &f64) -> bool| {
            points.iter().filter(|point| point.iter().zip(&corner).all(|(a, b)| inside(a, b))).count() as f64 / points.n() as f64
        };
        let volume: f64 = corner.iter().product();
        (share(f64::le) - volume).max(volume - share(f64::lt))
    };
    product(&lines).into_iter().map(local).fold(0.0, f64::max)
}
