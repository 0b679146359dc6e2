//! Placement of a two-dimensional ordering one column at a time, from the right.
//!
//! Once a column's point is chosen all its counts are known, so its x can be eliminated.
//! What remains is a matrix of upper bounds on log y_a − log y_b. Logarithms are whole
//! numbers rounded outward, so a column that does not fit here fits in no set.

use crate::simd::vectorised;
use crate::target::Target;

/// The most points: the unused rows are the bits of one word, and the step is O(n²).
pub(crate) const MAX_POINTS: usize = 127;
/// Units in one natural logarithm. No sum below has more than 26 of those, so none overflows.
pub(crate) const UNIT: f64 = (1 << 26) as f64;
const LANES: usize = 16;
/// Fills the lanes past row n with bounds that never bind.
const FAR: i32 = 12 << 26;

type Block = [i32; LANES];

/// The logarithms for one n and target.
pub(crate) struct Limits {
    n: usize,
    /// Blocks in a line of n + 1 values. Row n stands for y = 1.
    blocks: usize,
    /// By count: the least log volume of a closed box, and the largest of an open one.
    closed: Vec<i32>,
    open: Vec<i32>,
    /// The log of f, to which any coordinate may be raised.
    lowest: i32,
}

/// The columns chosen so far, as far as later columns are concerned.
#[derive(Clone, Default)]
pub(crate) struct Frontier {
    /// The rows without a point yet.
    pub(crate) unused: u128,
    /// Line `a` bounds log y_a − log y_b for each b.
    by_first: Vec<Block>,
    /// Line `b` holds the same bounds for each a.
    by_second: Vec<Block>,
}

/// The ways to fill the next column of a frontier.
#[derive(Clone, Default)]
pub(crate) struct Choices {
    /// The rows whose point fits.
    pub(crate) rows: u128,
    /// For each row b, the least log x + log y_b.
    least: Vec<Block>,
    /// Line `row`: for each a, the largest log x + log y_a if the point goes in that row.
    most: Vec<Block>,
}

impl Limits {
    pub(crate) fn new(n: usize, target: Target) -> Self {
        // The extra unit is millions of times the error of `ln`.
        let down = |value: f64| (value.ln() * UNIT).floor() as i32 - 1;
        let up = |value: f64| (value.ln() * UNIT).ceil() as i32 + 1;
        let f = (target.scaled() / n as f64).min(1.0);
        let closed = (0..=n).map(|count| down(((count as f64 - target.scaled()) / n as f64).max(f * f))).collect();
        let open = (0..=n).map(|count| up(((count as f64 + target.scaled()) / n as f64).min(1.0))).collect();
        Self { n, blocks: (n + 1).div_ceil(LANES), closed, open, lowest: down(f) }
    }

    /// The cost of one pass over a matrix.
    pub(crate) fn pass_work(&self) -> usize {
        20 + (self.n + 1) * (2 + self.blocks)
    }

    /// The frontier before any column: each y is sorted and within its window.
    pub(crate) fn start(&self) -> Frontier {
        let n = self.n;
        let high = |row: usize| if row < n { self.open[row] } else { 0 };
        let low = |row: usize| if row < n { self.closed[row + 1].max(self.lowest) } else { 0 };
        let bound = |a: usize, b: usize| match a.max(b) {
            last if last > n => FAR,
            _ if a <= b => (high(a) - low(b)).min(0),
            _ => high(a) - low(b),
        };
        let matrix = |entry: &dyn Fn(usize, usize) -> i32| {
            let block =
                |at: usize| std::array::from_fn(|lane| entry(at / self.blocks, at % self.blocks * LANES + lane));
            (0..(n + 1) * self.blocks).map(block).collect()
        };
        let fits = (0..n).all(|row| low(row) <= high(row));
        let unused = if fits { (1 << n) - 1 } else { 0 };
        Frontier { unused, by_first: matrix(&bound), by_second: matrix(&|b, a| bound(a, b)) }
    }
}

impl Frontier {
    /// Finds the rows that fit in the next column.
    pub(crate) fn choices(&self, limits: &Limits, choices: &mut Choices) {
        find_choices(self, limits, choices);
    }

    /// Writes the frontier that follows from one of `choices` to `next`.
    pub(crate) fn insert(&self, choices: &Choices, row: usize, next: &mut Self) {
        next.unused = self.unused & !(1 << row);
        eliminate(self, choices, row, next);
    }

    /// The room left after inserting `row`: the sum of all bounds, each times the weight of its lower row.
    pub(crate) fn room(&self, choices: &Choices, row: usize, weights: &[f32]) -> f32 {
        weighted_room(self, choices, row, weights) / UNIT as f32
    }
}

impl Choices {
    #[inline(always)]
    fn most(&self, row: usize) -> &[Block] {
        &self.most[row * self.least.len()..][..self.least.len()]
    }
}

/// `line = combine(line, other)`, lane by lane.
#[inline(always)]
fn fold_line(line: &mut [Block], other: &[Block], combine: impl Fn(i32, i32) -> i32) {
    for (block, other) in line.iter_mut().zip(other) {
        *block = std::array::from_fn(|lane| combine(block[lane], other[lane]));
    }
}

vectorised! {
    fn find_choices(frontier: &Frontier, limits: &Limits, choices: &mut Choices) {
        let (n, blocks) = (limits.n, limits.blocks);
        let below = |row: usize| (frontier.unused & ((1 << row) - 1)).count_ones() as usize;
        let is_unused = |row: usize| frontier.unused >> row & 1 == 1;
        choices.rows = 0;
        choices.least.clear();
        choices.least.resize(blocks, [-FAR; LANES]);
        // Every unused row holds a point at or left of this column. Only boxes with a point on top can be tight.
        let mut count = 0;
        for (a, line) in frontier.by_first.chunks_exact(blocks).enumerate().filter(|&(a, _)| a == n || is_unused(a)) {
            count += 1;
            let low = if a == n { limits.lowest } else { limits.closed[count] };
            fold_line(&mut choices.least, line, |least, bound| least.max(low - bound));
        }
        // An open box up to row b holds the unused rows below b, less this column's own point if that is one of them.
        let least = choices.least.as_flattened();
        if (0..n).any(|b| is_unused(b) && least[b] > limits.open[below(b)]) {
            return;
        }
        choices.most.resize((n + 1) * blocks, [0; LANES]);
        let (most, running) = choices.most.split_at_mut(n * blocks);
        running.fill([FAR; LANES]);
        let lower = |running: &mut [Block], b: usize, count: usize| {
            let high = limits.open[count];
            fold_line(running, &frontier.by_second[b * blocks..], |most, bound| most.min(bound + high));
        };
        (0..n).filter(|&b| is_unused(b)).enumerate().for_each(|(count, b)| lower(running, b, count));
        let mut above = n;
        for row in (0..n).rev().filter(|&row| is_unused(row)) {
            let count = below(row);
            if least[above] > limits.open[count] {
                return;
            }
            lower(running, above, count);
            most[row * blocks..][..blocks].copy_from_slice(running);
            choices.rows |= 1 << row;
            above = row;
        }
    }
}

vectorised! {
    fn eliminate(frontier: &Frontier, choices: &Choices, row: usize, next: &mut Frontier) {
        let (most, least) = (choices.most(row), choices.least.as_slice());
        next.by_first.resize(frontier.by_first.len(), [0; LANES]);
        next.by_second.resize(frontier.by_first.len(), [0; LANES]);
        let lines = next.by_first.chunks_exact_mut(most.len()).zip(frontier.by_first.chunks_exact(most.len()));
        for ((new, old), &most) in lines.zip(most.as_flattened()) {
            for ((new, old), least) in new.iter_mut().zip(old).zip(least) {
                *new = std::array::from_fn(|lane| old[lane].min(most - least[lane]));
            }
        }
        let lines = next.by_second.chunks_exact_mut(most.len()).zip(frontier.by_second.chunks_exact(most.len()));
        for ((new, old), &least) in lines.zip(least.as_flattened()) {
            for ((new, old), most) in new.iter_mut().zip(old).zip(most) {
                *new = std::array::from_fn(|lane| old[lane].min(most[lane] - least));
            }
        }
    }
}

vectorised! {
    fn weighted_room(frontier: &Frontier, choices: &Choices, row: usize, weights: &[f32]) -> f32 {
        let (most, least) = (choices.most(row), choices.least.as_slice());
        let mut sums = [0.0_f32; LANES];
        for ((line, &most), &weight) in frontier.by_first.chunks_exact(most.len()).zip(most.as_flattened()).zip(weights) {
            for ((old, least), others) in line.iter().zip(least).zip(weights.as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    sums[lane] += old[lane].min(most - least[lane]) as f32 * crate::simd::smaller(weight, others[lane]);
                }
            }
        }
        sums.iter().sum()
    }
}
