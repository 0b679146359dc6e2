//! A value's *place* is where the kernel sees it: in units in which its factor varies as much as the unit interval
//! does.

use super::margin::{BETWEEN_WORDS, Margin};
use crate::space::distribution::normal_probability;
use crate::space::factor::Factor;
use crate::space::text::spec::Kind;

/// No place is further than this from the middle, so that the product kernel stays positive.
const FURTHEST: f64 = 50.0;
/// A factor with more steps than this counts as a range.
const MOST_STEPS: usize = 1000;
/// A distribution is cut into this many cells, at equally spaced normal scores up to 6.
const CELLS: usize = 2048;

#[derive(Clone)]
pub(crate) struct Scale {
    pub(crate) factor: Factor,
    /// For listed numbers, the rank of each.
    ranks: Vec<f64>,
    /// A place is the value's level less the first of these, over the second.
    origin: f64,
    pub(crate) width: f64,
}

/// The places of rows that lie end to end.
pub(super) fn places(scales: &[Scale], rows: &[f64]) -> Vec<f64> {
    rows.iter().zip(scales.iter().cycle()).map(|(&value, scale)| scale.place(value)).collect()
}

impl Scale {
    fn plain(factor: &Factor) -> Self {
        let mut ranks = Vec::new();
        if let Some(levels) = factor.listed().filter(|_| factor.is_numeric()) {
            ranks.resize(levels.sorted.len(), 0.0);
            levels.sorted.iter().enumerate().for_each(|(rank, level)| ranks[level.1] = rank as f64);
        }
        Self { factor: factor.clone(), ranks, origin: 0.0, width: 1.0 }
    }

    /// For a factor by itself.
    pub(super) fn own(factor: &Factor) -> Self {
        let plain = Self::plain(factor);
        let (origin, width) = match *factor.kind {
            Kind::Range((low, high)) | Kind::Logarithmic(_, (low, high)) => (low, high - low),
            Kind::Steps { low, step, count, .. } => (low - step / 2.0, step * count as f64),
            Kind::Levels(_) if plain.is_words() => (0.0, 1.0),
            Kind::Levels(_) => (-0.5, plain.ranks.len() as f64),
            Kind::Distribution(_) => {
                return plain
                    .standardised(plain.cells().into_iter().map(|(low, high, weight)| (low.midpoint(high), weight)))
                    .onto(plain);
            }
        };
        Self { origin, width, ..plain }
    }

    /// For a factor that takes these `values` in a cloud.
    pub(super) fn fitted(factor: &Factor, values: impl Iterator<Item = f64> + Clone) -> Self {
        let plain = Self::plain(factor);
        match plain.standardised(values.map(|value| (plain.level(value), 1.0))) {
            _ if plain.is_words() => plain,
            // The constraints may leave a factor one value, but for rounding.
            Spread(origin, width) if width <= 1e-13 * origin.abs() => Self::own(factor),
            spread => spread.onto(plain),
        }
    }

    fn standardised(&self, weighted: impl Iterator<Item = (f64, f64)> + Clone) -> Spread {
        let first = weighted.clone().next().map_or(0.0, |pair| pair.0);
        let (total, sum) = weighted
            .clone()
            .fold((0.0, 0.0), |sums, (level, weight)| (sums.0 + weight, sums.1 + weight * (level - first)));
        let mean = first + sum / total;
        let width =
            (12.0 * weighted.map(|(level, weight)| weight * (level - mean).powi(2)).sum::<f64>() / total).sqrt();
        Spread(mean - width / 2.0, width)
    }

    /// Whether its levels have no order.
    pub(crate) fn is_words(&self) -> bool {
        !self.factor.is_numeric()
    }

    pub(super) fn is_tabulated(&self) -> bool {
        matches!(*self.factor.kind, Kind::Distribution(_))
    }

    pub(crate) fn is_logarithmic(&self) -> bool {
        matches!(*self.factor.kind, Kind::Logarithmic(..))
    }

    /// No two of its places count as further apart than this.
    pub(crate) fn reach(&self) -> f64 {
        if self.is_words() { BETWEEN_WORDS } else { 1e6 }
    }

    /// What is spaced evenly: the value, its logarithm, or its rank among listed numbers.
    fn level(&self, value: f64) -> f64 {
        match self.ranks.is_empty() {
            _ if self.is_logarithmic() => value.log10(),
            true => value,
            false => self.ranks[value as usize],
        }
    }

    pub(crate) fn place(&self, value: f64) -> f64 {
        if self.is_words() {
            value
        } else {
            ((self.level(value) - self.origin) / self.width).clamp(-FURTHEST, FURTHEST)
        }
    }

    /// The value at a place, and how fast it changes there. The factor must have no listed levels.
    pub(crate) fn value(&self, place: f64) -> (f64, f64) {
        let level = self.origin + place * self.width;
        if self.is_logarithmic() {
            (10_f64.powf(level), 10_f64.powf(level) * std::f64::consts::LN_10 * self.width)
        } else {
            (level, self.width)
        }
    }

    /// How far its values vary, in their own units.
    pub(crate) fn extent(&self) -> f64 {
        if self.is_logarithmic() { self.value(1.0).0 - self.value(0.0).0 } else { self.width }
    }

    /// Rising intervals of levels, each with its probability.
    fn cells(&self) -> Vec<(f64, f64, f64)> {
        match &*self.factor.kind {
            Kind::Distribution(distribution) => {
                let score = |edge: usize| 6.0 * (2.0 * edge as f64 / CELLS as f64 - 1.0);
                let below = |edge: usize| {
                    if edge.is_multiple_of(CELLS) { (edge / CELLS) as f64 } else { normal_probability(score(edge)) }
                };
                (0..CELLS)
                    .map(|cell| {
                        (
                            distribution.at_score(score(cell)),
                            distribution.at_score(score(cell + 1)),
                            below(cell + 1) - below(cell),
                        )
                    })
                    .collect()
            }
            Kind::Levels(levels) => levels
                .sorted
                .iter()
                .zip(0..)
                .map(|(level, rank)| (f64::from(rank), f64::from(rank), levels.weight(level.1)))
                .collect(),
            &Kind::Steps { low, step, count, .. } if count <= MOST_STEPS => {
                (0..count).map(|at| low + at as f64 * step).map(|level| (level, level, 1.0 / count as f64)).collect()
            }
            Kind::Range(_) | Kind::Logarithmic(..) | Kind::Steps { .. } => Vec::new(),
        }
    }

    /// The distribution of the factor's places, if it is independent of the others.
    pub(super) fn margin(&self) -> Margin {
        if let Some(levels) = self.factor.listed().filter(|_| self.is_words()) {
            return Margin::Words((0..levels.texts.len()).map(|level| levels.weight(level)).collect());
        }
        let place = |level: f64| ((level - self.origin) / self.width).clamp(-FURTHEST, FURTHEST);
        let cells: Vec<_> =
            self.cells().into_iter().map(|(low, high, weight)| (place(low), place(high), weight)).collect();
        if cells.is_empty() { Margin::Uniform } else { Margin::of_cells(cells) }
    }
}

/// An origin and a width.
struct Spread(f64, f64);

impl Spread {
    fn onto(self, scale: Scale) -> Scale {
        Scale { origin: self.0, width: self.1, ..scale }
    }
}
