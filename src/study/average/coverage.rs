//! Says where some runs lie outside their space, and what part of it they leave empty.

use std::collections::HashMap;

use crate::base::error::Result;
use crate::space::Space;
use crate::space::factor::{Factor, NEAR};
use crate::space::text::words::{brief, short, to_within};

/// The rows that stand for the space here, which makes a share right to a few thousandths.
const SAMPLE: usize = 2048;
/// Smaller shares of the space or of the runs are not worth a word.
const LEAST_SHARE: f64 = 0.1;
/// A Latin design leaves gaps of up to two runs' shares, so a gap must have had room for more runs than this.
const FEWEST_MISSED: f64 = 2.5;
/// A gap of less than half the space must also be one that random runs would leave this seldom.
const RARELY: f64 = 0.1;
/// Pairs of factors are looked at in up to this many dimensions.
const MOST_PAIRED: usize = 50;
/// The most factors that are named.
const MOST_NAMED: usize = 12;

pub(in crate::study) struct Coverage<'a> {
    space: &'a Space,
    /// End to end. Independent factors in many dimensions need none.
    sample: Vec<f64>,
}

/// A factor's values as they are ordered: numbers by themselves, and words by their place in the list.
fn position(factor: &Factor, value: f64) -> f64 {
    match factor.levels() {
        Some(_) if !factor.is_numeric() => value,
        Some(_) => factor.number(factor.nearest(factor.number(value))),
        None => value,
    }
}

fn sorted(factor: &Factor, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut positions: Vec<f64> = values.map(|value| position(factor, value)).collect();
    positions.sort_by(f64::total_cmp);
    positions
}

fn column(rows: &[f64], axis: usize, dim: usize) -> impl Iterator<Item = f64> {
    rows.iter().skip(axis).step_by(dim).copied()
}

impl<'a> Coverage<'a> {
    pub(in crate::study) fn new(space: &'a Space) -> Result<Self> {
        let is_needless = space.is_independent() && space.dim() > MOST_PAIRED;
        Ok(Self { space, sample: if is_needless { Vec::new() } else { space.sample(SAMPLE)? } })
    }

    /// The rising positions of an axis in the space.
    fn usual(&self, axis: usize) -> Vec<f64> {
        let factor = &self.space.varying()[axis];
        match self.sample.is_empty() {
            true => sorted(factor, (0..SAMPLE).map(|at| factor.quantile((at as f64 + 0.5) / SAMPLE as f64))),
            false => sorted(factor, column(&self.sample, axis, self.space.dim())),
        }
    }

    fn outside(&self, axis: usize, rows: &[f64]) -> Option<String> {
        let (factor, n) = (&self.space.varying()[axis], rows.len() / self.space.dim());
        let (low, high) = factor.usual_limits();
        let far: Vec<f64> = column(rows, axis, self.space.dim()).filter(|&value| factor.is_outside(value)).collect();
        let distance = |value: f64| (value - value.clamp(low, high)).abs();
        let (beyond, furthest) = (far.len(), *far.iter().max_by(|a, b| distance(**a).total_cmp(&distance(**b)))?);
        let widths = distance(furthest) / factor.margin(furthest.clamp(low, high), 1.0);
        (beyond as f64 >= LEAST_SHARE * n as f64 || widths > 1.0).then(|| {
            let [name, low, high, furthest] = [brief(factor.name()), short(low), short(high), short(furthest)];
            format!("{beyond} of the {n} runs lie outside the space in {name}: as far out as {furthest}, where it goes from {low} to {high}")
        })
    }

    fn gap(&self, axis: usize, rows: &[f64]) -> Option<String> {
        let (factor, usual) = (&self.space.varying()[axis], self.usual(axis));
        let (values, name) = (sorted(factor, column(rows, axis, self.space.dim())), brief(factor.name()));
        let (n, is_run) =
            (values.len() as f64, |value: f64| values.binary_search_by(|values| values.total_cmp(&value)).is_ok());
        // Numbers lie in one gap if the same runs are below them.
        let label = |value: f64| {
            if factor.is_numeric() { values.partition_point(|&values| values < value) as f64 } else { value }
        };
        let empty: Vec<f64> = usual.iter().copied().filter(|&value| !is_run(value)).collect();
        let widest = empty.chunk_by(|&a, &b| label(a) == label(b)).max_by_key(|gap| gap.len())?;
        let (fraction, ends) = (widest.len() as f64 / usual.len() as f64, [widest[0], widest[widest.len() - 1]]);
        let is_rare = (n + 1.0) * (1.0 - fraction).powf(n) * (self.space.dim() as f64).sqrt() < RARELY;
        let is_telling = !factor.is_numeric() || fraction >= 0.5 || is_rare;
        (fraction >= LEAST_SHARE && fraction * n > FEWEST_MISSED && is_telling).then(|| {
            let part = match ends {
                [level, _] if !factor.is_numeric() => format!("= {}", brief(&factor.text(level))),
                [low, high] if low == high => format!("= {}", short(low)),
                ends => format!("from {}", ends.map(|end| to_within(end, (ends[1] - ends[0]) / 100.0)).join(" to ")),
            };
            format!("the runs do not cover the space: none has {name} {part}, which is {:.0}% of it", 100.0 * fraction)
        })
    }

    /// The emptiest quarter of any two factors, if it has no run.
    fn empty_quarter(&self, rows: &[f64]) -> Option<String> {
        let (axes, dim) = (self.space.varying(), self.space.dim());
        let numeric: Vec<usize> = (0..dim).filter(|&axis| axes[axis].is_numeric() && dim <= MOST_PAIRED).collect();
        let middles: HashMap<usize, f64> =
            numeric.iter().map(|&axis| (axis, self.usual(axis)[(self.sample.len() / dim - 1) / 2])).collect();
        let sides = |rows: &[f64], axis: usize| {
            Vec::from_iter(column(rows, axis, dim).map(|value| position(&axes[axis], value) > middles[&axis]))
        };
        let sides: Vec<_> = numeric.iter().map(|&axis| (axis, sides(rows, axis), sides(&self.sample, axis))).collect();
        let mut emptiest = None::<(f64, String)>;
        for (a, b) in (0..sides.len()).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| (&sides[b], &sides[a])) {
            for quarter in [(false, false), (false, true), (true, false), (true, true)] {
                let count = |a: &[bool], b: &[bool]| a.iter().zip(b).filter(|(a, b)| (**a, **b) == quarter).count();
                let fraction = if count(&a.1, &b.1) == 0 { count(&a.2, &b.2) as f64 / a.2.len() as f64 } else { 0.0 };
                let is_rare = (1.0 - fraction).powi(a.1.len() as i32) * ((dim * dim) as f64) < RARELY;
                if fraction >= LEAST_SHARE && is_rare && emptiest.as_ref().is_none_or(|known| known.0 < fraction) {
                    let half = |axis: usize, is_high: bool| {
                        format!(
                            "{} {} {}",
                            brief(axes[axis].name()),
                            if is_high { "above" } else { "up to" },
                            short(middles[&axis])
                        )
                    };
                    let part = format!("{} with {}", half(a.0, quarter.0), half(b.0, quarter.1));
                    emptiest = Some((
                        fraction,
                        format!(
                            "the runs do not cover the space: none has {part}, which is {:.0}% of it",
                            100.0 * fraction
                        ),
                    ));
                }
            }
        }
        emptiest.map(|emptiest| emptiest.1)
    }

    fn broken_rules(&self, rows: &[f64]) -> Option<String> {
        let (rules, rows) = (self.space.compiled()?, rows.chunks_exact(self.space.dim()));
        let broken: Vec<_> = rows
            .clone()
            .map(|row| rules.broken(self.space.varying(), row, NEAR))
            .filter(|faults| !faults.is_empty())
            .collect();
        (broken.len() as f64 >= LEAST_SHARE * rows.len() as f64).then(|| {
            format!(
                "{} of the {} runs lie outside the space, since they break {}",
                broken.len(),
                rows.len(),
                rules.named(broken.concat())
            )
        })
    }

    /// Sentences on the runs with these `rows`.
    pub(in crate::study) fn warnings(&self, rows: &[f64]) -> Vec<String> {
        let of_axis = |axis: usize| self.outside(axis, rows).into_iter().chain(self.gap(axis, rows));
        let mut warnings: Vec<String> = (0..self.space.dim()).flat_map(of_axis).take(MOST_NAMED).collect();
        if warnings.is_empty() {
            warnings.extend(self.empty_quarter(rows));
        }
        warnings.extend(self.broken_rules(rows));
        warnings
    }
}
