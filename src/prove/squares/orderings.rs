//! Branch-and-bound over the orderings of points in the plane, under a periodic kernel.
//!
//! An ordering gives each column its row. Of those that shifts, mirrors and the exchange of the axes make of one
//! another, only those are visited whose first two steps from row to row are the least. With even spacing, the energy
//! is a sum over runs of columns, each a whole number with a known least value, so a partial ordering has a bound.
//! `docs/squares.md` has the proof.

use super::placing::{MARGIN, MOST_POINTS, Placed, Plane};

/// A task is all orderings that differ in this many last columns, or fewer.
const TASK_COLUMNS: usize = 9;
/// The work of a partial ordering, for each point.
const PARTIAL_WORK: usize = 3;
/// That of placing a whole one, for each point.
const PLACING_WORK: usize = 30;

type Column<T> = [T; MOST_POINTS];

pub(super) struct Orderings {
    plane: Plane,
    /// 6n² times B at each difference of two rows, plus n, less the mean of that.
    kernel: [i64; 2 * MOST_POINTS],
    /// For each number of columns that have their rows: the least sum of the runs that reach past them.
    least_rest: [i64; MOST_POINTS + 1],
    /// No placement of an ordering has a lower energy than the first of these, plus the second times its sum.
    line: (f64, f64),
}

/// An ordering whose first columns have their rows.
#[derive(Clone)]
pub(super) struct Partial {
    rows: Column<usize>,
    length: usize,
}

/// One thread's way through a task.
struct Walk<'a, F> {
    orderings: &'a Orderings,
    rows: Column<usize>,
    /// The column of each row, or `usize::MAX`.
    columns: Column<usize>,
    /// The sum that rules an ordering out.
    most_sum: i64,
    /// Orderings of this length are handed over.
    length: usize,
    reached: F,
    work: usize,
}

impl Orderings {
    /// `None` if there are too few or too many points, or the weights are too high for the bounds.
    pub(super) fn new(plane: Plane) -> Option<Self> {
        let (n, [first, second]) = (plane.n, plane.weights);
        let bends = plane.bends(1.0 / n as f64).filter(|_| (2..=MOST_POINTS).contains(&n))?;
        let square = (n * n) as i64;
        let kernel = std::array::from_fn(|at| square - 1 - 6 * (at % n * (n - at % n)) as i64);
        let least = |length: usize| square - (length.min(n - length) as i64).pow(2);
        let least_rest = std::array::from_fn(|known| (known + 1..n).flat_map(|end| 1..=end).map(least).sum());
        // Sliding gains at most this share of the pairs' term.
        let kept = (1.0 - first * second * (bends[0].recip() + bends[1].recip()) / 6.0).max(0.0);
        let singles = (first + second) / 6.0;
        let line = match kept > 0.0 {
            true => {
                (singles + first * second / (36 * square) as f64, kept * first * second / (3 * square * square) as f64)
            }
            false => (singles, 0.0),
        };
        Some(Self { plane, kernel, least_rest, line: (line.0 - MARGIN, line.1) })
    }

    /// About the work of all tasks.
    pub(super) fn work(&self) -> f64 {
        (1..self.plane.n - 1).map(|count| count as f64).product::<f64>() * if self.line.1 > 0.0 { 12.0 } else { 300.0 }
    }

    /// Each is the start of some orderings. Together they have all that need a visit.
    pub(super) fn tasks(&self) -> Vec<Partial> {
        self.split(&Partial { rows: [0; MOST_POINTS], length: 1 })
    }

    /// The tasks that take the place of `task`, which are none if it is small enough as it is.
    pub(super) fn split(&self, task: &Partial) -> Vec<Partial> {
        let (mut tasks, length) = (Vec::new(), task.length + 1);
        self.walk(task, length, f64::INFINITY, |rows, _| tasks.push(Partial { rows: *rows, length }));
        tasks
    }

    pub(super) fn is_small(&self, task: &Partial) -> bool {
        task.length + TASK_COLUMNS >= self.plane.n
    }

    /// Gives `survivor` each ordering of `task` whose energy may be below `enough`, at its best. Gives the work.
    pub(super) fn search(&self, task: &Partial, enough: f64, mut survivor: impl FnMut(Placed)) -> usize {
        let n = self.plane.n;
        self.walk(task, n, enough, |rows, work| {
            *work += PLACING_WORK * n;
            Some(self.plane.place(&rows[..n], enough)).filter(|placed| placed.bound < enough).map(&mut survivor);
        })
    }

    fn walk(
        &self,
        task: &Partial,
        length: usize,
        enough: f64,
        reached: impl FnMut(&Column<usize>, &mut usize),
    ) -> usize {
        let most_sum = if self.line.1 > 0.0 { ((enough - self.line.0) / self.line.1 + 1.0) as i64 } else { i64::MAX };
        let columns = [usize::MAX; MOST_POINTS];
        let mut walk = Walk { orderings: self, rows: task.rows, columns, most_sum, length, reached, work: 0 };
        let (mut runs, mut sum) = ([0; MOST_POINTS], 0);
        for column in 0..task.length {
            walk.columns[task.rows[column]] = column;
            sum += walk.extend(column, &runs.clone(), &mut runs);
        }
        let free = (0..self.plane.n).filter(|&row| walk.columns[row] == usize::MAX).map(|row| 1 << row).sum();
        walk.visit(task.length, free, &runs, sum);
        walk.work
    }
}

impl<F: FnMut(&Column<usize>, &mut usize)> Walk<'_, F> {
    /// Sets the value of each run that ends with `column`, from those that end `before` it, and gives what they add to
    /// the sum. A run up to the last column is the rest of one that has been counted.
    #[inline(always)]
    fn extend(&self, column: usize, before: &Column<i64>, runs: &mut Column<i64>) -> i64 {
        let Orderings { kernel, plane: Plane { n, .. }, .. } = self.orderings;
        let (mut added, mut sum, row) = (-kernel[0], 0, self.rows[column] + n);
        for start in (0..=column).rev() {
            added += 2 * kernel[row - self.rows[start]];
            runs[start] = if start == column { added } else { before[start] + added };
            sum += runs[start];
        }
        if column + 1 < *n { sum } else { 0 }
    }

    /// Whether the steps between three places in a row, in any mirror image, are no less than the ordering's first two.
    #[inline(always)]
    fn is_late(&self, places: [usize; 3]) -> bool {
        let n = self.orderings.plane.n;
        let step = |from: usize, to: usize| if to > from { to - from } else { to + n - from };
        let (first, second) = (step(places[0], places[1]), step(places[1], places[2]));
        let least = [(first, second), (n - first, n - second), (second, first), (n - second, n - first)]
            .map(|pair| pair.0 * n + pair.1);
        least.into_iter().all(|code| code >= self.rows[1] * n + step(self.rows[1], self.rows[2]))
    }

    /// Whether the row that `column` has just been given leaves the first two steps the least.
    #[inline(always)]
    fn stays_least(&self, column: usize) -> bool {
        let (Plane { n, weights }, rows) = (self.orderings.plane, &self.rows);
        if column < 2 {
            return true;
        }
        let wrapped = |at: usize| if at >= n { at - n } else { at };
        let across = |first: usize| self.is_late([0, 1, 2].map(|step| rows[wrapped(first + step)]));
        let up = |first: usize| {
            let places = [0, 1, 2].map(|step| self.columns[wrapped(wrapped(first) + step)]);
            places.contains(&usize::MAX) || self.is_late(places)
        };
        (across(column - 2) && (column + 1 < n || (across(n - 2) && across(n - 1))))
            && (weights[0] != weights[1] || (0..3).all(|back| up(rows[column] + n - back)))
    }

    fn visit(&mut self, column: usize, free: u32, before: &Column<i64>, sum: i64) {
        if column == self.length {
            return (self.reached)(&self.rows, &mut self.work);
        }
        let (mut runs, mut left) = ([0; MOST_POINTS], free);
        while left != 0 {
            let row = left.trailing_zeros() as usize;
            (self.rows[column], self.columns[row], left) = (row, column, left & (left - 1));
            self.work += PARTIAL_WORK * column;
            if self.stays_least(column) {
                let sum = sum + self.extend(column, before, &mut runs);
                if sum + self.orderings.least_rest[column + 1] < self.most_sum {
                    self.visit(column + 1, free ^ 1 << row, &runs, sum);
                }
            }
            self.columns[row] = usize::MAX;
        }
    }
}
