//! Randomised copies of a design, for an error bar.
//!
//! A shift modulo 1 that is uniform and independent on each axis makes every point uniform in the cube, wherever it
//! was, so a copy's average is unbiased. Folding the axis afterwards keeps that.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::cube::HIGHEST_SINGLE;
use crate::error::{Error, Result};
use crate::points::{EDGE_MARGIN, PointSet};
use crate::points::{middle, share};

/// As many coordinates as a classical set may have.
const MAX_COORDINATES: usize = 20_000_000;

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
            return points.iter().map(|point| middle((share(point[axis], count) + shift) % count, count)).collect();
        }
        let mut order: Vec<usize> = (0..n).collect();
        order.shuffle(&mut rng);
        order.sort_by(|&a, &b| points.get(a, axis).total_cmp(&points.get(b, axis)));
        let (shift, mut line) = (rng.random::<f64>(), vec![0.0; n]);
        for (rank, point) in order.into_iter().enumerate() {
            let shifted = (rank as f64 / n as f64 + shift).fract();
            line[point] = match count {
                Some(count) => middle(share(shifted, count), count),
                None => (1.0 - (2.0 * shifted - 1.0).abs()).clamp(EDGE_MARGIN, HIGHEST_SINGLE),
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
    points.iter().for_each(|point| *uses.entry(share(point[axis], count)).or_default() += 1);
    let n = points.n();
    points.iter().all(|point| (point[axis] - middle(share(point[axis], count), count)).abs() < 1e-15)
        && uses.len() == count.min(n)
        && uses.values().all(|used| (n / count..=n.div_ceil(count)).contains(used))
}
