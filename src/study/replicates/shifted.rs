//! Randomised copies of a design, for an error bar.
//!
//! Each axis is shifted round by a random number of slices, and each point is drawn anew within its slice. That makes
//! every point uniform in the cube, wherever it was, so a copy's average is unbiased. Folding the axis keeps that, and
//! takes away the jump that the shift would put into a smooth function.

use std::ops::ControlFlow;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::base::error::{Error, Result};
use crate::base::sort::sort_by_number;
use crate::problem::{HIGHEST_SINGLE, Problem};
use crate::solve::{Outcome, Settings, solve_with};
use crate::space::points::{EDGE_MARGIN, PointSet};
use crate::space::points::{middle, slice_index};
use crate::space::{Space, Table};

/// As many coordinates as a classical set may have.
const MAX_COORDINATES: usize = 20_000_000;

/// Where a `slice` of so many goes if the axis wraps round and is then folded in the middle. Neighbours stay near each
/// other.
fn folded(slice: usize, count: usize) -> usize {
    let doubled = 2 * (slice % count);
    if doubled < count { doubled } else { 2 * count - 1 - doubled }
}

/// Anywhere in a `slice` of so many.
fn within(slice: usize, count: usize, rng: &mut impl Rng) -> f64 {
    ((slice as f64 + rng.random::<f64>()) / count as f64).clamp(EDGE_MARGIN, HIGHEST_SINGLE)
}

/// `count` independent copies of a design, over each of which the average of any function is unbiased.
///
/// Each copy is a Latin hypercube. An axis with a number in `levels` gets the middles of that many shares, used equally
/// often or within one; `levels` may be empty.
///
/// # Errors
/// If `count` is zero, or there would be over 20 million coordinates.
pub fn replicates(points: &PointSet, levels: &[Option<usize>], count: usize, seed: u64) -> Result<Vec<PointSet>> {
    let (n, dim) = (points.n(), points.dim());
    if count == 0 || count.saturating_mul(n * dim) > MAX_COORDINATES {
        return Err(Error::Invalid(format!(
            "there must be a replicate, and at most {MAX_COORDINATES} coordinates in all"
        )));
    }
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    // The design may have come from the same seed.
    rng.long_jump();
    let mut line = |axis: usize| {
        let count = levels.get(axis).copied().flatten().filter(|&count| count > 0);
        // Shifting by whole levels keeps rows apart that were apart.
        if let Some(count) = count.filter(|&count| is_balanced(points, axis, count)) {
            let shift = rng.random_range(0..count);
            return points
                .iter()
                .map(|point| middle(folded(slice_index(point[axis], count) + shift, count), count))
                .collect();
        }
        let mut order: Vec<usize> = (0..n).collect();
        order.shuffle(&mut rng);
        sort_by_number(&mut order, |&point| points.get(point, axis));
        let (shift, offset, mut line) = (rng.random_range(0..n), rng.random::<f64>(), vec![0.0; n]);
        for (rank, point) in order.into_iter().enumerate() {
            line[point] = match count {
                // One offset for all keeps the levels balanced.
                Some(count) => middle(slice_index((folded(rank + shift, n) as f64 + offset) / n as f64, count), count),
                None => within(folded(rank + shift, n), n, &mut rng),
            };
        }
        line
    };
    let copy = |_| {
        let lines: Vec<_> = (0..dim).map(&mut line).collect();
        PointSet::from_fn(n, dim, |point, axis| lines[axis][point])
    };
    Ok((0..count).map(copy).collect())
}

/// Whether the points lie on the `count` levels of `axis`, and use them equally often or within one.
fn is_balanced(points: &PointSet, axis: usize, count: usize) -> bool {
    let mut uses = std::collections::HashMap::<usize, usize>::new();
    points.iter().for_each(|point| *uses.entry(slice_index(point[axis], count)).or_default() += 1);
    let n = points.n();
    points.iter().all(|point| (point[axis] - middle(slice_index(point[axis], count), count)).abs() < 1e-15)
        && uses.len() == count.min(n)
        && uses.values().all(|used| (n / count..=n.div_ceil(count)).contains(used))
}

impl Table {
    /// [Randomised copies](replicates) of its rows, in its own units.
    ///
    /// # Errors
    /// As [`replicates`], and if its space has rules or candidates, which a copy would not keep.
    pub fn copies(&self, count: usize, seed: u64) -> Result<Vec<Self>> {
        let space = self.own_space();
        let copies = replicates(self.points(), &space.levels(), count, seed)?;
        copies.iter().map(|points| Self::with_factors(points, space)).collect()
    }
}

/// Solves a `problem` on the cube so that each new point is uniform, whatever the search prefers and wherever the kept
/// points are. The result has the new points alone, and averages over them are unbiased.
///
/// # Errors
/// As [`solve_with`], and if the problem has factors or levels.
pub fn unbiased_points(
    problem: &Problem,
    settings: &Settings,
    observer: impl FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<PointSet> {
    let (n, dim, mut rng) = (problem.n(), problem.dim(), Xoshiro256PlusPlus::seed_from_u64(settings.seed));
    if *problem.space() != Space::cube(dim, None)? {
        return Err(Error::Unsupported("unbiased points are for the plain cube: for factors, make replicates".into()));
    }
    let Some(kept) = problem.kept() else {
        return Ok(replicates(solve_with(problem, settings, observer)?.points(), &[], 1, settings.seed)?.remove(0));
    };
    // The search sees the kept points shifted round by a random number of slices, and its new ones are shifted back.
    rng.long_jump();
    let shifts: Vec<usize> = (0..dim).map(|_| rng.random_range(0..n)).collect();
    let seen = PointSet::from_fn(kept.n(), dim, |point, axis| {
        (kept.get(point, axis) + shifts[axis] as f64 / n as f64).fract()
    });
    let found = solve_with(&problem.clone().keeping(seen)?, settings, observer)?;
    let slice =
        |point: usize, axis: usize| (slice_index(found.points().get(kept.n() + point, axis), n) + n - shifts[axis]) % n;
    PointSet::new(dim, (0..(n - kept.n()) * dim).map(|at| within(slice(at / dim, at % dim), n, &mut rng)).collect())
}
