//! The distribution of one factor's places, and the means of the kernel's parts over it.

/// Any two levels that are words are this far apart, as are the two levels of any factor that has no more.
pub(crate) const BETWEEN_WORDS: f64 = 0.5;
/// Over a bin this wide, two points with its first three moments give the bell's mean to seven digits.
const BIN: f64 = 0.1;
/// A cloud's places are summed up in this many cells, of equally many each.
const CELLS: usize = 2048;

pub(crate) enum Margin {
    /// On the unit interval.
    Uniform,
    Cells(Cells),
    /// The probability of each level.
    Words(Vec<f64>),
}

/// Uniform within each of some rising intervals, which may be single points.
pub(crate) struct Cells {
    /// The ends and the probability of each.
    cells: Vec<(f64, f64, f64)>,
    /// Before each, and after the last: the probability, and that times the mean place.
    before: Vec<(f64, f64)>,
    /// Weighted points that stand for it under a smooth function.
    nodes: Vec<(f64, f64)>,
}

/// Gauss's rule with two points, for a group of cells.
fn two_points(cells: &[(f64, f64, f64)]) -> [(f64, f64); 2] {
    let weight: f64 = cells.iter().map(|cell| cell.2).sum();
    let mean_of = |power: &dyn Fn(f64, f64) -> f64| {
        cells
            .iter()
            .map(|&(low, high, mass)| mass * power(low.midpoint(high), (high - low).powi(2) / 12.0))
            .sum::<f64>()
            / weight
    };
    let mean = mean_of(&|middle, _| middle);
    let variance = mean_of(&|middle, spread| (middle - mean).powi(2) + spread).max(1e-30);
    let shift = mean_of(&|middle, spread| (middle - mean).powi(3) + 3.0 * (middle - mean) * spread) / variance / 2.0;
    let half = (variance + shift * shift).sqrt();
    [-1.0, 1.0].map(|sign| (mean + shift + sign * half, weight * (half - sign * shift) / (2.0 * half)))
}

/// 1/(1 + rate·t²), and its slope.
#[inline(always)]
pub(crate) fn bell(rate: f64, t: f64) -> (f64, f64) {
    let value = 1.0 / (1.0 + rate * t * t);
    (value, -2.0 * rate * t * value * value)
}

impl Margin {
    pub(super) fn of_cells(cells: Vec<(f64, f64, f64)>) -> Self {
        let mut before = vec![(0.0, 0.0)];
        for &(low, high, weight) in &cells {
            let last = before[before.len() - 1];
            before.push((last.0 + weight, last.1 + weight * low.midpoint(high)));
        }
        let nodes = match cells.iter().all(|cell| cell.0 == cell.1) {
            true => cells.iter().map(|cell| (cell.0, cell.2)).collect(),
            false => cells.chunk_by(|a, b| (a.0 / BIN).floor() == (b.0 / BIN).floor()).flat_map(two_points).collect(),
        };
        Self::Cells(Cells { cells, before, nodes })
    }

    /// That of a cloud's places on one axis.
    pub(super) fn of_sample(mut places: Vec<f64>, is_words: bool) -> Self {
        let each = 1.0 / places.len() as f64;
        if is_words {
            let mut weights = vec![0.0; places.iter().fold(0.0, |most, &place| place.max(most)) as usize + 1];
            places.iter().for_each(|&level| weights[level as usize] += each);
            return Self::Words(weights);
        }
        places.sort_unstable_by(f64::total_cmp);
        let tied: Vec<_> = places
            .chunk_by(|a, b| a == b)
            .take(2 * CELLS + 1)
            .map(|same| (same[0], same[0], each * same.len() as f64))
            .collect();
        if tied.len() <= 2 * CELLS {
            return Self::of_cells(tied);
        }
        let size = places.len().div_ceil(CELLS);
        let cell = |start: usize| {
            (places[start], places[(start + size).min(places.len() - 1)], each * size.min(places.len() - start) as f64)
        };
        Self::of_cells((0..places.len()).step_by(size).map(cell).collect())
    }

    /// The mean distance from `x`, and its slope.
    pub(crate) fn distance(&self, x: f64) -> (f64, f64) {
        match self {
            Self::Uniform if (0.0..=1.0).contains(&x) => (x * x - x + 0.5, 2.0 * x - 1.0),
            Self::Uniform => ((x - 0.5).abs(), (x - 0.5).signum()),
            Self::Words(weights) => (BETWEEN_WORDS * (1.0 - weights.get(x as usize).unwrap_or(&0.0)), 0.0),
            Self::Cells(Cells { cells, before, .. }) => {
                let at = cells.partition_point(|cell| cell.1 <= x);
                let (mut below, mut moment) = before[at];
                if let Some(&(low, high, weight)) = cells.get(at).filter(|cell| cell.0 < x) {
                    let part = weight * (x - low) / (high - low);
                    (below, moment) = (below + part, moment + part * low.midpoint(x));
                }
                (x * (2.0 * below - 1.0) + before[cells.len()].1 - 2.0 * moment, 2.0 * below - 1.0)
            }
        }
    }

    /// The mean distance between two places.
    pub(super) fn total_distance(&self) -> f64 {
        match self {
            Self::Uniform => 1.0 / 3.0,
            Self::Words(weights) => BETWEEN_WORDS * (1.0 - weights.iter().map(|weight| weight * weight).sum::<f64>()),
            // Within a cell the mean distance is a parabola, for which Simpson's rule is exact.
            Self::Cells(cells) => {
                let simpson = |&(low, high, weight): &(f64, f64, f64)| {
                    weight * (self.distance(low).0 + 4.0 * self.distance(low.midpoint(high)).0 + self.distance(high).0)
                        / 6.0
                };
                cells.cells.iter().map(simpson).sum()
            }
        }
    }

    /// The mean of the [`bell`] around `x`, and its slope.
    pub(super) fn bell(&self, rate: f64, x: f64) -> (f64, f64) {
        match self {
            // The sum of two arc tangents is one.
            Self::Uniform => {
                (rate.sqrt().atan2(1.0 - rate * x * (1.0 - x)) / rate.sqrt(), bell(rate, x).0 - bell(rate, 1.0 - x).0)
            }
            Self::Words(_) => (1.0 - self.distance(x).0 / BETWEEN_WORDS * (1.0 - bell(rate, BETWEEN_WORDS).0), 0.0),
            Self::Cells(cells) => cells.nodes.iter().fold((0.0, 0.0), |sums, &(place, weight)| {
                let (value, slope) = bell(rate, x - place);
                (sums.0 + weight * value, sums.1 + weight * slope)
            }),
        }
    }

    /// Its mean between two places.
    pub(super) fn total_bell(&self, rate: f64) -> f64 {
        match self {
            Self::Uniform => 2.0 * rate.sqrt().atan() / rate.sqrt() - rate.ln_1p() / rate,
            Self::Words(_) => 1.0 - self.total_distance() / BETWEEN_WORDS * (1.0 - bell(rate, BETWEEN_WORDS).0),
            Self::Cells(cells) => cells.nodes.iter().map(|&(place, weight)| weight * self.bell(rate, place).0).sum(),
        }
    }
}
