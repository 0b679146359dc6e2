//! How alike the results of two rows are expected to be. Nearly all the work of fitting and predicting is in these
//! loops.

use crate::base::simd::{larger, smaller, vectorised};

/// The rows that are worked on side by side.
pub(super) const WIDTH: usize = 16;
type Wide = [f64; WIDTH];

/// What a kernel does on one axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    /// Distances count up to this. It is infinite for numbers, and makes all words equally far apart.
    pub(super) reach: f64,
    /// In a product, this axis has the factor 1 − share + share·k, where k is a rough or a smooth correlation.
    pub(super) fraction: f64,
    pub(super) is_rough: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Kernel {
    /// Whether it depends only on the Euclidean distance. Otherwise it is a product over the axes.
    pub(super) is_radial: bool,
    pub(super) parts: Vec<Part>,
}

/// Rows in blocks of `WIDTH`, each with one entry for each axis.
#[derive(Clone, Debug)]
pub(super) struct Blocks {
    entries: Vec<Wide>,
    dim: usize,
}

impl Blocks {
    pub(super) fn new(rows: &[f64], dim: usize) -> Self {
        let entry = |rows: &[f64], axis: usize| wide(|lane| rows.get(lane * dim + axis).copied().unwrap_or(0.0));
        Self {
            entries: rows.chunks(WIDTH * dim).flat_map(|rows| (0..dim).map(move |axis| entry(rows, axis))).collect(),
            dim,
        }
    }

    pub(super) fn get(&self, row: usize, axis: usize) -> f64 {
        self.entries[row / WIDTH * self.dim + axis][row % WIDTH]
    }
}

#[inline(always)]
fn wide(mut each: impl FnMut(usize) -> f64) -> Wide {
    let mut all = [0.0; WIDTH];
    for (lane, value) in all.iter_mut().enumerate() {
        *value = each(lane);
    }
    all
}

/// e^−x for an x of at least 0, to the last digit or two.
#[inline(always)]
fn decay(x: f64) -> f64 {
    // Adding this leaves the nearest whole number in the lowest bits. The logarithm of 2 is in two parts, of which the
    // first is short.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    const LN_2: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);
    let x = smaller(x, 40.0);
    let shifted = ROUNDER - x * std::f64::consts::LOG2_E;
    let halvings = ROUNDER - shifted;
    let rest = (halvings * LN_2.0 - x) + halvings * LN_2.1;
    let (mut sum, mut term) = (1.0, 12.0);
    while term > 0.0 {
        (sum, term) = (1.0 + sum * (rest * (1.0 / term)), term - 1.0);
    }
    f64::from_bits(sum.to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// The rational quadratic correlation of power 4 at a distance t, and its slope over t. It serves as well as a Gaussian
/// one.
#[inline(always)]
fn smooth(t: f64) -> (f64, f64) {
    let base = 1.0 / (1.0 + 0.125 * t * t);
    let value = (base * base) * (base * base);
    (value, -value * base)
}

/// Likewise Matérn's of order 3/2, which allows for kinks.
#[inline(always)]
fn rough(t: f64) -> (f64, f64) {
    let distance = 3_f64.sqrt() * t.abs();
    let decay = decay(distance);
    ((1.0 + distance) * decay, -3.0 * decay)
}

/// Likewise Matérn's of order 5/2, from the square of the distance.
#[inline(always)]
fn radial(square: f64) -> (f64, f64) {
    let distance = (5.0 * square).sqrt();
    let decay = decay(distance);
    ((1.0 + distance + square * (5.0 / 3.0)) * decay, -5.0 / 3.0 * (1.0 + distance) * decay)
}

impl Part {
    #[inline(always)]
    fn apart(self, a: f64, b: f64) -> f64 {
        smaller(larger(a - b, -self.reach), self.reach)
    }

    #[inline(always)]
    fn factor(self, correlation: f64) -> f64 {
        (1.0 - self.fraction) + self.fraction * correlation
    }
}

#[inline(always)]
fn squares(parts: &[Part], row: &[f64], others: &[Wide]) -> Wide {
    let mut squares = [0.0; WIDTH];
    for ((part, &coordinate), others) in parts.iter().zip(row).zip(others) {
        for (square, &other) in squares.iter_mut().zip(others) {
            *square += part.apart(coordinate, other) * part.apart(coordinate, other);
        }
    }
    squares
}

#[inline(always)]
fn block(kernel: &Kernel, row: &[f64], others: &[Wide]) -> Wide {
    if kernel.is_radial {
        let squares = squares(&kernel.parts, row, others);
        return wide(
            #[inline(always)]
            |lane| radial(squares[lane]).0,
        );
    }
    let mut product = [1.0; WIDTH];
    for ((part, &coordinate), others) in kernel.parts.iter().zip(row).zip(others) {
        product = match part.is_rough {
            true => wide(
                #[inline(always)]
                |lane| product[lane] * part.factor(rough(part.apart(coordinate, others[lane])).0),
            ),
            false => wide(
                #[inline(always)]
                |lane| product[lane] * part.factor(smooth(part.apart(coordinate, others[lane])).0),
            ),
        };
    }
    product
}

vectorised! {
    /// The kernels of `row` with those of the `blocks` from the `first` on, for as many as `found` holds.
    pub(super) fn kernels(kernel: &Kernel, row: &[f64], blocks: &Blocks, first: usize, found: &mut [f64]) {
        for (found, others) in found.chunks_mut(WIDTH).zip(blocks.entries[first * row.len()..].chunks_exact(row.len())) {
            found.copy_from_slice(&block(kernel, row, others)[..found.len()]);
        }
    }
}

vectorised! {
    /// For each row of the `blocks`, the sum of its kernels with `rows` times their `weights`.
    pub(super) fn weighted_sums(kernel: &Kernel, rows: &[f64], weights: &[f64], blocks: &Blocks, found: &mut [f64]) {
        for (found, others) in found.chunks_mut(WIDTH).zip(blocks.entries.chunks_exact(blocks.dim)) {
            let mut sums = [0.0; WIDTH];
            for (row, &weight) in rows.chunks_exact(blocks.dim).zip(weights) {
                for (sum, value) in sums.iter_mut().zip(block(kernel, row, others)) {
                    *sum += weight * value;
                }
            }
            found.copy_from_slice(&sums[..found.len()]);
        }
    }
}

/// The slopes of a weighted sum of kernels: in the place of each row on each axis, and in each axis's share.
pub(super) struct Slopes {
    pub(super) places: Blocks,
    pub(super) fractions: Vec<f64>,
}

/// For one axis of a row, against all blocks. `slopes` gives those of a kernel's pull at a distance: in the distance
/// over the distance, and in the share. Takes the first from the other rows' `sums`, and gives the totals of both.
#[inline(always)]
fn along(
    part: Part,
    coordinate: f64,
    (others, sums, dim): (&[Wide], &mut [Wide], usize),
    pulls: &[Wide],
    gradient: impl Fn(f64) -> (f64, f64),
) -> (f64, f64) {
    let (mut by_place, mut by_share) = ([0.0; WIDTH], [0.0; WIDTH]);
    for (block, &pull) in pulls.iter().enumerate() {
        let (others, mut sum) = (others[block * dim], sums[block * dim]);
        // Words that are further apart than the reach count only for that share of their distance.
        let counted = match part.reach.is_finite() {
            true => wide(
                #[inline(always)]
                |lane| smaller(part.reach / (coordinate - others[lane]).abs(), 1.0),
            ),
            false => [1.0; WIDTH],
        };
        for lane in 0..WIDTH {
            let distance = part.apart(coordinate, others[lane]);
            let (slope, gain) = gradient(distance);
            let by_distance = pull[lane] * slope * distance * counted[lane];
            (by_place[lane], sum[lane]) = (by_place[lane] + by_distance, sum[lane] - by_distance);
            by_share[lane] += pull[lane] * gain;
        }
        sums[block * dim] = sum;
    }
    (by_place.iter().sum(), by_share.iter().sum())
}

vectorised! {
    /// Adds the slopes of the kernels of the row `at` with those from its block on. Each comes with its weight and its
    /// value.
    pub(super) fn add_gradient(kernel: &Kernel, (row, at): (&[f64], usize), blocks: &Blocks, pulls: &mut [Wide], values: &[Wide], gradient: &mut Slopes) {
        let (dim, first) = (row.len(), at / WIDTH * row.len());
        let (others, sums) = (&blocks.entries[first..], &mut gradient.places.entries[first..]);
        for ((pull, &value), others) in pulls.iter_mut().zip(values).zip(others.chunks_exact(dim)) {
            let mut factor = value;
            if kernel.is_radial {
                let squares = squares(&kernel.parts, row, others);
                factor = wide(#[inline(always)] |lane| radial(squares[lane]).1);
            }
            *pull = wide(#[inline(always)] |lane| pull[lane] * factor[lane]);
        }
        for (axis, (&part, &coordinate)) in kernel.parts.iter().zip(row).enumerate() {
            let line = (&others[axis..], &mut sums[axis..], dim);
            let (by_place, by_share) = match (kernel.is_radial, part.is_rough) {
                (true, _) => along(part, coordinate, line, pulls, #[inline(always)] |_| (1.0, 0.0)),
                (false, true) => along(part, coordinate, line, pulls, #[inline(always)] |distance| relative(part, rough(distance))),
                (false, false) => along(part, coordinate, line, pulls, #[inline(always)] |distance| relative(part, smooth(distance))),
            };
            sums[axis][at % WIDTH] += by_place;
            gradient.fractions[axis] += by_share;
        }
    }
}

/// The slopes of the logarithm of a product's factor, as [`along`] takes them.
#[inline(always)]
fn relative(part: Part, (correlation, slope): (f64, f64)) -> (f64, f64) {
    let inverse = 1.0 / part.factor(correlation);
    (inverse * part.fraction * slope, inverse * (correlation - 1.0))
}
