//! Keeps the rows of a discrete design apart, by exchanges within a column, which leave its levels as often used.

use std::collections::HashMap;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::space::points::{PointSet, middle};

/// Exchanges tried for each coordinate. Full factorials, which are hardest, take under a tenth of this.
const PATIENCE: usize = 400;

/// The rows of a set, and how often each occurs.
pub(crate) struct Rows {
    /// The bits of the coordinates.
    rows: Vec<Vec<u64>>,
    counts: HashMap<Vec<u64>, usize, rustc_hash::FxBuildHasher>,
}

impl Rows {
    pub(super) fn new(points: &PointSet) -> Self {
        // The bits of simple fractions differ only at the top, where a fast hash looks least.
        let rows =
            points.iter().map(|point| point.iter().map(|value| value.to_bits().swap_bytes()).collect()).collect();
        let mut this = Self { rows, counts: HashMap::default() };
        (0..points.n()).for_each(|point| this.add(point));
        this
    }

    fn add(&mut self, point: usize) {
        *self.counts.entry(self.rows[point].clone()).or_default() += 1;
    }

    fn set(&mut self, point: usize, axis: usize, bits: u64) {
        let count = self.counts.get_mut(&self.rows[point]).expect("every row is counted");
        *count -= 1;
        if *count == 0 {
            self.counts.remove(&self.rows[point]);
        }
        self.rows[point][axis] = bits;
        self.add(point);
    }

    fn exchange(&mut self, axis: usize, first: usize, second: usize) {
        let (a, b) = (self.rows[first][axis], self.rows[second][axis]);
        self.set(first, axis, b);
        self.set(second, axis, a);
    }

    /// Moves a point to `level` if that is used less than its own, which keeps the balance, unless fewer rows would
    /// then be distinct.
    fn try_level(&mut self, point: usize, axis: usize, level: f64) {
        let (current, other, before) = (self.rows[point][axis], level.to_bits().swap_bytes(), self.counts.len());
        let uses = |bits: u64| self.rows.iter().filter(|row| row[axis] == bits).count();
        if uses(other) < uses(current) {
            self.set(point, axis, other);
            if self.counts.len() < before {
                self.set(point, axis, current);
            }
        }
    }

    /// Exchanges the coordinates of two different points on `axis`, unless fewer rows would then be distinct.
    pub(crate) fn try_exchange(&mut self, axis: usize, first: usize, second: usize) -> bool {
        let before = self.counts.len();
        self.exchange(axis, first, second);
        let is_allowed = self.counts.len() >= before;
        if !is_allowed {
            self.exchange(axis, first, second);
        }
        is_allowed
    }

    /// The set after exchanges among the points past the first `kept`, until no row repeats or all `combinations`
    /// occur. A point may also take another of the levels of an axis, if `choices` gives their number.
    pub(super) fn separated(
        mut self,
        kept: usize,
        combinations: usize,
        choices: &dyn Fn(usize) -> Option<usize>,
    ) -> PointSet {
        let (n, dim) = (self.rows.len(), self.rows[0].len());
        let among_kept = self.rows[..kept].iter().collect::<std::collections::HashSet<_>>().len();
        let (most, mut rng) = (combinations.min(among_kept + n - kept), Xoshiro256PlusPlus::seed_from_u64(0));
        let mut repeats = Vec::new();
        for attempt in 0..PATIENCE * n * dim {
            if self.counts.len() >= most {
                break;
            }
            if attempt % (n / 4 + 1) == 0 {
                repeats = (kept..n).filter(|&point| self.counts[&self.rows[point]] > 1).collect();
            }
            if repeats.is_empty() {
                break;
            }
            let first = repeats[rng.random_range(0..repeats.len())];
            let second =
                if rng.random() { repeats[rng.random_range(0..repeats.len())] } else { rng.random_range(kept..n) };
            let axis = rng.random_range(0..dim);
            match choices(axis).filter(|_| attempt % 4 == 3) {
                Some(count) => self.try_level(second, axis, middle(rng.random_range(0..count), count)),
                None if first != second => _ = self.try_exchange(axis, first, second),
                None => {}
            }
        }
        PointSet::from_fn(n, dim, |point, axis| f64::from_bits(self.rows[point][axis].swap_bytes()))
    }
}
