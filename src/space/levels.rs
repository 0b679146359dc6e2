//! The listed levels of a factor, and the share of the axis that each stands for.

use std::collections::HashMap;

use super::text::words::{brief, number, plain};
use crate::base::sort::sort_by_number;
use crate::space::points::{middle, slice_index};

pub(super) const MAX_LEVELS: usize = 100_000;
/// Binary noise moves a number by less than this share, and rounding is believed up to that one.
const NOISE: f64 = 1e-12;
const ROUNDING: f64 = 5e-3;

#[derive(Debug)]
pub(crate) struct Levels {
    pub(crate) texts: Vec<String>,
    /// Each level's number, if all have one.
    pub(crate) numbers: Option<Vec<f64>>,
    /// Where each level's share ends, unless the shares are equal.
    pub(crate) ends: Option<Vec<f64>>,
    /// The levels that are numbers, rising, each with its place in the list.
    pub(crate) sorted: Vec<(f64, usize)>,
    /// False if its levels are numbers that are not listed in rising order.
    pub(super) is_in_order: bool,
    /// The probability below each of the rising numbers, and then their total.
    below: Vec<f64>,
    by_text: HashMap<String, usize>,
    /// In lower case. `None` where that would be two levels.
    by_folded_text: HashMap<String, Option<usize>>,
}

impl Levels {
    pub(crate) fn new(texts: Vec<String>, weights: Option<Vec<f64>>) -> Result<Self, String> {
        if texts.len() > MAX_LEVELS {
            return Err(format!("its {} levels are past the limit of {MAX_LEVELS}", texts.len()));
        }
        let repeated = |at: usize| format!("the level {:?} is repeated", brief(&texts[at]));
        let (mut by_text, mut by_folded_text) = (HashMap::new(), HashMap::new());
        for (at, text) in texts.iter().map(|text| plain(text)).enumerate() {
            by_folded_text.entry(text.to_lowercase()).and_modify(|level| *level = None).or_insert(Some(at));
            if text.is_empty() {
                return Err("a level is empty".into());
            } else if by_text.insert(text, at).is_some() {
                return Err(repeated(at));
            }
        }
        let mut sorted: Vec<_> =
            texts.iter().zip(0..).filter_map(|(text, at)| Some((number(text)? + 0.0, at))).collect();
        sort_by_number(&mut sorted, |level| level.0);
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(repeated(pair[1].1));
        }
        let ends = weights.map(|weights| {
            let total: f64 = weights.iter().sum();
            let ends = weights.iter().scan(0.0, |sum, weight| {
                *sum += weight;
                Some((*sum / total).min(1.0))
            });
            ends.collect()
        });
        let numbers: Option<Vec<f64>> = texts.iter().map(|text| number(text)).collect();
        let is_in_order = numbers.as_ref().is_none_or(|numbers| numbers.is_sorted());
        let mut levels = Self { numbers, texts, ends, sorted, is_in_order, below: vec![0.0], by_text, by_folded_text };
        for rank in 0..levels.sorted.len() {
            levels.below.push(levels.below[rank] + levels.weight(levels.sorted[rank].1));
        }
        Ok(levels)
    }

    /// The level at a `probability`, if the numbers are taken in rising order.
    pub(super) fn sorted_at(&self, probability: f64) -> usize {
        self.sorted[self.below[1..].partition_point(|&end| end <= probability).min(self.sorted.len() - 1)].1
    }

    /// The probabilities at which that gives the numbers from `low` to `high`.
    pub(super) fn probabilities(&self, low: f64, high: f64) -> (f64, f64) {
        let first = self.sorted.partition_point(|level| level.0 < low);
        (self.below[first], self.below[self.sorted.partition_point(|level| level.0 <= high)])
    }

    /// The level whose share holds `coordinate`.
    pub(crate) fn at(&self, coordinate: f64) -> usize {
        let count = self.texts.len();
        self.ends.as_ref().map_or_else(
            || slice_index(coordinate, count),
            |ends| ends.partition_point(|&end| end <= coordinate).min(count - 1),
        )
    }

    pub(crate) fn weight(&self, level: usize) -> f64 {
        let start = |ends: &[f64]| level.checked_sub(1).map_or(0.0, |before| ends[before]);
        self.ends.as_ref().map_or(1.0 / self.texts.len() as f64, |ends| ends[level] - start(ends))
    }

    /// The middle of a level's share.
    pub(crate) fn middle(&self, level: usize) -> f64 {
        self.ends.as_ref().map_or(middle(level, self.texts.len()), |ends| ends[level] - self.weight(level) / 2.0)
    }

    /// The level that a field of a table stands for, which may be a `number`. Other programs change case, and round.
    pub(crate) fn find(&self, field: &str, number: Option<f64>) -> Option<usize> {
        let text = plain(field);
        let folded = || self.by_folded_text.get(&text.to_lowercase()).copied().flatten();
        self.by_text.get(&text).copied().or_else(folded).or_else(|| self.near(number?))
    }

    /// The only level that `value` is, but for noise or rounding.
    fn near(&self, value: f64) -> Option<usize> {
        let decimals = value.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
        let rounding = (0.500_001 * 0.1_f64.powi(decimals as i32)).min(ROUNDING * value.abs());
        let scale = self
            .sorted
            .iter()
            .rev()
            .take(1)
            .chain(self.sorted.first())
            .fold(0.0, |most, level| level.0.abs().max(most));
        [0.0, NOISE * value.abs().max(1e-3 * scale), rounding].into_iter().find_map(|reach| {
            let above = &self.sorted[self.sorted.partition_point(|level| level.0 < value - reach)..];
            let mut within = above.iter().take_while(|level| level.0 <= value + reach);
            within.next().filter(|_| within.next().is_none()).map(|level| level.1)
        })
    }
}
