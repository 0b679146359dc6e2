//! Rank correlations between factors, by a Gaussian copula: the factors' normal scores are jointly normal.

use super::distribution::{normal_probability, normal_score};
use super::factor::Factor;
use super::sequence::Sequence;
use super::text::names::Names;
use super::text::parser::{Syntax, parse};
use super::text::words::number;
use crate::base::algebra::{Cholesky, Matrix};

/// The points from which the correlation that ties leave is found, to three digits.
const TIE_POINTS: usize = 1 << 15;

/// Its statement, its two axes in order, and its value.
pub(super) type Correlation = (usize, [usize; 2], f64);

#[derive(Debug, Default)]
pub(super) struct Copula {
    /// The correlated axes, and the rows of the triangular root of the correlations of their normal scores.
    pub(super) axes: Vec<usize>,
    pub(super) root: Vec<Vec<f64>>,
    correlations: Vec<Correlation>,
}

/// Normal scores with this correlation have the wanted one between their ranks.
fn of_scores(of_ranks: f64) -> f64 {
    2.0 * (std::f64::consts::PI / 6.0 * of_ranks).sin()
}

impl Copula {
    /// An error has the statements at fault.
    pub(super) fn new(correlations: Vec<Correlation>) -> Result<Self, (Vec<usize>, &'static str)> {
        let mut pairs = std::collections::HashMap::new();
        if let Some(both) = correlations.iter().find_map(|&(at, pair, _)| Some(vec![pairs.insert(pair, at)?, at])) {
            return Err((both, "one pair of factors is correlated twice, by"));
        }
        let mut axes: Vec<usize> = correlations.iter().flat_map(|correlation| correlation.1).collect();
        axes.sort_unstable();
        axes.dedup();
        let root = |axes: &[usize], entry: fn(f64) -> f64| {
            let mut matrix = Matrix::identity(axes.len());
            for &(_, pair, value) in &correlations {
                if let [Some(a), Some(b)] = pair.map(|axis| axes.iter().position(|&listed| listed == axis)) {
                    (matrix[(a, b)], matrix[(b, a)]) = (entry(value), entry(value));
                }
            }
            Cholesky::of(matrix)
        };
        if let Some(root) = root(&axes, of_scores) {
            let root =
                (0..axes.len()).map(|row| (0..axes.len()).map(|at| root.factor()[(row, at)]).collect()).collect();
            return Ok(Self { axes, root, correlations });
        }
        // A singular matrix is that of some distribution too.
        let as_given: fn(f64) -> f64 = |value| value * (1.0 - 1e-9);
        let (entry, reason): (fn(f64) -> f64, _) = match root(&axes, as_given) {
            None => (as_given, "the correlations are impossible together, where a pair that is not named has none:"),
            Some(_) => (
                of_scores,
                "the Gaussian copula that joins the factors cannot have these correlations, though another distribution may: weaken them a little, or name the pairs that are left out, which count as uncorrelated:",
            ),
        };
        for axis in axes.clone() {
            let others: Vec<usize> = axes.iter().copied().filter(|&other| other != axis).collect();
            axes = if root(&others, entry).is_none() { others } else { axes };
        }
        let at_fault = correlations.iter().filter(|correlation| correlation.1.iter().all(|axis| axes.contains(axis)));
        Err((at_fault.map(|correlation| correlation.0).collect(), reason))
    }

    /// Each correlation of a discrete factor, with the rank correlation that the values have when ties get their mean
    /// rank.
    pub(super) fn with_ties<'a>(&'a self, axes: &'a [Factor]) -> impl Iterator<Item = (Correlation, f64)> {
        let has_ties = |correlation: &&Correlation| correlation.1.iter().any(|&axis| axes[axis].levels().is_some());
        self.correlations.iter().filter(has_ties).map(|&(at, pair, value)| {
            let (weight, mut sums) = (of_scores(value), [0.0; 3]);
            let rank = |axis: usize, score: f64| {
                let (factor, probability) = (&axes[axis], normal_probability(score));
                let number = factor.number(factor.quantile(probability));
                let margin = factor
                    .levels()
                    .map(|count| factor.margin(number, 1e-4 / count as f64) * f64::from(factor.listed().is_none()));
                let tied = margin.map(|margin| factor.probabilities(number - margin, number + margin));
                tied.map_or(probability, |(low, high)| low.midpoint(high)) - 0.5
            };
            Sequence::new(2, 0).for_each(0..TIE_POINTS, |point| {
                let [first, other] = [point[0], point[1]].map(normal_score);
                let (a, b) =
                    (rank(pair[0], first), rank(pair[1], weight * first + (1.0 - weight * weight).sqrt() * other));
                sums = [sums[0] + a * b, sums[1] + a * a, sums[2] + b * b];
            });
            ((at, pair, value), sums[0] / (sums[1] * sums[2]).sqrt())
        })
    }
}

/// The two axes in order, the rank correlation, and the text without its comment.
pub(super) fn correlation<'a>(text: &'a str, names: &Names<'_>) -> Result<([usize; 2], f64, &'a str), String> {
    const FORM: &str = "write correlate A, B = NUMBER";
    let text =
        text.rsplit_once(" #").filter(|(before, _)| before.contains('=')).map_or(text, |(before, _)| before.trim_end());
    let (pair, value) = text.rsplit_once('=').ok_or(FORM)?;
    let value = number(value).ok_or(FORM)?;
    let pair: Vec<String> = match parse(&format!("pair({pair})")) {
        Ok((Syntax::Call(_, parts), _)) if parts.iter().all(|part| matches!(part, Syntax::Name(_))) => {
            parts.iter().flat_map(Syntax::names).map(Into::into).collect()
        }
        _ => pair.split(',').map(Into::into).collect(),
    };
    let axis = |name: &String| match names.find(name)? {
        (factor, Some(axis)) if factor.is_numeric() => Ok(axis),
        (factor, _) => Err(format!("{:?} has no ranks, since it is a constant or words", factor.name())),
    };
    match pair.iter().map(axis).collect::<Result<Vec<_>, String>>()?[..] {
        _ if value.abs() >= 1.0 => Err("a correlation lies strictly between -1 and 1".into()),
        [a, b] if a != b => Ok(([a.min(b), a.max(b)], value, text)),
        _ => Err(format!("{FORM}, with two different factors")),
    }
}
