//! Checks that a set whose coordinates are products of powers has no box worse than F.
//!
//! Logarithms only skip the comparisons that are clear by far more than their own error.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::root::{Product, Root};
use crate::format::exact::Optimum;

/// The most that the sizes of one coordinate's exponents may add up to, and the highest root.
const MAX_EXPONENTS: u64 = 2000;
/// A hundred times the error of a volume's logarithm, with that many exponents on each of fifty axes.
const MARGIN: f64 = 1e-6;
const MAX_BOXES: usize = 100_000_000;

struct Search<'a> {
    optimum: &'a Optimum,
    value: &'a Root,
    stop: &'a AtomicBool,
    n: usize,
    /// Of each coordinate, by axis and rank.
    logarithms: Vec<Vec<f64>>,
    /// By count: the logarithm of the limit on a closed box's volume, if it has one.
    closed_limits: Vec<Option<f64>>,
    /// Likewise for an open box.
    open_limits: Vec<f64>,
    /// The axis and the rank of each face of the box in hand.
    faces: Vec<(usize, usize)>,
    boxes: usize,
}

pub(super) fn check(optimum: &Optimum, value: &Root, n: usize, dim: usize, stop: &AtomicBool) -> Result<(), String> {
    let is_permutation = |ranks: &Vec<usize>| {
        let mut sorted = ranks.clone();
        sorted.sort_unstable();
        sorted.into_iter().eq(0..n)
    };
    if [optimum.ranks.len(), optimum.coordinates.len()] != [dim; 2]
        || !optimum.ranks.iter().all(is_permutation)
        || optimum.coordinates.iter().any(|line| line.len() != n)
        || !(1..=MAX_EXPONENTS).contains(&optimum.root.into())
    {
        return Err(format!("its witness does not have {n} points in dimension {dim}, within the limits"));
    }
    let limit = |count: usize, sign: i64| Some(value.logarithm((count as i64, sign))? - (n as f64).ln());
    let logarithm = |powers: &Vec<(usize, i8, i32)>| {
        let size: u64 = powers.iter().map(|power| u64::from(power.2.unsigned_abs())).sum();
        let term = |&(count, sign, exponent): &(usize, i8, i32)| {
            let is_limit = count <= n && matches!(sign, -1 | 1) && size <= MAX_EXPONENTS;
            Some(f64::from(exponent) / f64::from(optimum.root) * is_limit.then(|| limit(count, sign.into()))??)
        };
        powers.iter().map(term).sum::<Option<f64>>()
    };
    let logarithms = optimum.coordinates.iter().map(|line| line.iter().map(logarithm).collect()).collect::<Option<_>>();
    let logarithms =
        logarithms.ok_or("a coordinate of its witness has a term that is not positive, or past the limits")?;
    // A closed box with at most F points may have any volume. Where there is no logarithm, the exact check decides.
    let closed_limit = |count: usize| {
        let is_limited = count > 0 && value.compared_with(count as i64, 1).is_none_or(Ordering::is_lt);
        is_limited.then(|| limit(count, -1).unwrap_or(f64::INFINITY))
    };
    let closed_limits = (0..=n).map(closed_limit).collect();
    let open_limits = (0..=n).map(|count| limit(count, 1).unwrap_or(f64::NEG_INFINITY)).collect();
    let mut search =
        Search { optimum, value, stop, n, logarithms, closed_limits, open_limits, faces: Vec::new(), boxes: 0 };
    for (axis, rank) in (0..dim).flat_map(|axis| (0..n).map(move |rank| (axis, rank))) {
        let next = (rank + 1 < n).then_some(((axis, rank + 1), 1));
        if !search.is_at_least_one(&Vec::from_iter([((axis, rank), -1)].into_iter().chain(next)), 0.0, Product::default)
        {
            return Err("the coordinates of its witness are not sorted up to 1".into());
        }
    }
    let mut points = Vec::from_iter(0..n);
    points.sort_by_key(|&point| optimum.ranks[dim - 1][point]);
    [true, false].into_iter().try_for_each(|closed| search.choose(0, &points, closed))
}

impl Search<'_> {
    /// Whether the product of some coordinates, each to the power 1 or −1, and a factor is at least 1. The factor is
    /// given as its `logarithm`, and `raised` to the witness's root.
    fn is_at_least_one(&self, powers: &[((usize, usize), i64)], logarithm: f64, raised: impl Fn() -> Product) -> bool {
        let term = |&((axis, rank), power): &((usize, usize), i64)| power as f64 * self.logarithms[axis][rank];
        powers.iter().map(term).sum::<f64>() + logarithm > MARGIN || {
            let mut product = raised();
            for &((axis, rank), power) in powers {
                for &(count, sign, exponent) in &self.optimum.coordinates[axis][rank] {
                    product = product.times_limit(count, sign.into(), self.n, power * i64::from(exponent));
                }
            }
            self.value.compare(&product).is_some_and(Ordering::is_ge)
        }
    }

    /// `inside` has the points within the box on the axes before `axis`, sorted along the last. A closed box can shrink
    /// until each face is at one of them, and an open one can grow until each is at one of them or at 1.
    fn choose(&mut self, axis: usize, inside: &[usize], closed: bool) -> Result<(), String> {
        let ranks = &self.optimum.ranks[axis];
        let faces = inside.iter().map(|&point| ranks[point]).chain((!closed).then_some(self.n));
        for (before, rank) in faces.enumerate() {
            self.boxes += 1;
            if self.boxes > MAX_BOXES || self.stop.load(Relaxed) {
                return Err("its witness has too many boxes to check".into());
            }
            self.faces.retain(|face| face.0 < axis);
            self.faces.extend((rank < self.n).then_some((axis, rank)));
            if axis + 1 < self.logarithms.len() {
                let within = inside.iter().copied().filter(|&point| ranks[point] < rank + usize::from(closed));
                self.choose(axis + 1, &Vec::from_iter(within), closed)?;
            } else if !self.is_within(before + usize::from(closed), closed) {
                return Err("its witness has a box that is worse than that".into());
            }
        }
        Ok(())
    }

    fn is_within(&self, count: usize, closed: bool) -> bool {
        let (limit, power) = match (closed, self.closed_limits[count]) {
            (true, None) => return true,
            (true, Some(limit)) => (limit, 1),
            (false, _) => (self.open_limits[count], -1),
        };
        let raised = || Product::default().times_limit(count, -power, self.n, -power * i64::from(self.optimum.root));
        self.is_at_least_one(
            &Vec::from_iter(self.faces.iter().map(|&face| (face, power))),
            -power as f64 * limit,
            raised,
        )
    }
}
