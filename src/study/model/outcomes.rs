//! Which results are possible. Ties show it: at a floor or a cap, on whole numbers, or on the last digit of an
//! instrument.

use std::fmt::{Display, Formatter};

use serde::Serialize;

use super::data::{Data, Range};
use crate::space::text::words::{magnitude, short, to_decimals};

/// Results count as rounded if their range has at most this many steps.
const MOST_STEPS: usize = 200;
/// Each must be within this of a whole step.
const STEP_TOLERANCE: f64 = 2e-3;
/// Results crowd against 0, 1 or 100 if this fraction of them lies near it, and none beyond.
const CROWD_FRACTION: f64 = 0.1;
/// Near is within this fraction of their range.
const CROWD_WIDTH: f64 = 0.03;
/// A round result has fewer significant digits than this, and so many fewer than most others.
const FEWER_DIGITS: usize = 4;
/// Percentiles are worked out on a scale on which each jump has shrunk to this share of its height.
const SHRUNK: f64 = 0.05;

/// What the results of a response were taken for. No figure, interval or prediction leaves it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcomes {
    /// No result is below it.
    pub floor: Option<f64>,
    /// No result is above it.
    pub cap: Option<f64>,
    /// Any two results differ by a whole multiple of it. It is 1 for a count, and the whole range for pass or fail.
    pub step: Option<f64>,
    /// The results on both sides of each jump, in rising order.
    pub jumps: Vec<[f64; 2]>,
    /// One possible result.
    #[serde(skip)]
    origin: f64,
}

/// Whether runs pile up at the result `end`, more than rounding or the levels that they share on `gridded` axes would
/// explain.
fn is_piled_at(end: f64, data: &Data, levels: &[&[f64]], gridded: &[usize]) -> bool {
    let there = Vec::from_iter((0..data.n()).filter(|&at| data.results[at] == end));
    let usual = levels.iter().filter(|level| 0.0 < level[0] && level[0] < 1.0).map(|level| level.len()).max();
    let varies = |&axis: &usize| there.iter().any(|&at| data.row(at)[axis] != data.row(there[0])[axis]);
    there.len() >= 2 * usual.unwrap_or(1) && gridded.iter().all(varies)
}

/// The significant digits of its shortest form.
fn digits(result: f64) -> usize {
    format!("{result:e}").chars().take_while(|&mark| mark != 'e').filter(char::is_ascii_digit).count()
}

impl Outcomes {
    /// From `data`, whose results are shares of the range of the rising `results`, and what they were declared to stay
    /// `within`. Runs share a few levels on the `gridded` axes, which gives ties that say nothing.
    pub(crate) fn of(data: &Data, results: &[f64], gridded: &[usize], within: [f64; 2]) -> Self {
        let (range, ends) = (Range::of(results.iter().copied()), [results[0], results[results.len() - 1]]);
        let mut unit_values = data.results.clone();
        unit_values.sort_by(f64::total_cmp);
        let levels = Vec::from_iter(unit_values.chunk_by(|a, b| a == b));
        let is_varied = ends[0] < ends[1];
        let mut piles = [0.0, 1.0].map(|end| is_varied && is_piled_at(end, data, &levels, gridded));
        let has_steps = |&count: &usize| {
            let steps = results.iter().map(|&result| range.unit_value(result) * count as f64);
            steps.clone().all(|step| (step - step.round()).abs() < STEP_TOLERANCE)
        };
        // Ties are the evidence of steps, since a few numbers always lie near some grid.
        let has_ties = is_varied && results.windows(2).any(|pair| pair[0] == pair[1]) && data.n() >= 2 * 4;
        let steps = (1..=MOST_STEPS)
            .find(has_steps)
            .filter(|&count| has_ties && (gridded.is_empty() || (count == 1 && piles.contains(&true))));
        let is_whole = is_varied
            && gridded.is_empty()
            && results.iter().all(|result| result.fract() == 0.0 && result.abs() < 1e15);
        let step = steps.map(|count| range.1 / count as f64).or(is_whole.then_some(1.0));
        // One result is enough if it is a round number, such as a time limit, and the others have many more digits.
        let is_round = |end: f64| {
            let longer = results.iter().filter(|&&result| digits(result) >= digits(end) + FEWER_DIGITS);
            gridded.is_empty() && digits(end) < FEWER_DIGITS && 2 * longer.count() > results.len()
        };
        piles = [0, 1].map(|end| piles[end] || steps == Some(1) || is_round(ends[end]));
        let is_crowded = |&end: &f64| {
            let near = results.iter().filter(|&&result| (result - end).abs() < CROWD_WIDTH * range.1).count();
            is_varied && near > 2 && near as f64 >= CROWD_FRACTION * results.len() as f64
        };
        let is_share = ends[0] >= 0.0;
        let natural = [
            Some(0.0).filter(|zero| is_share && (is_whole || is_crowded(zero))),
            [0.0, 1.0, 100.0]
                .into_iter()
                .find(|&round| ends[1] <= round && (is_share || round == 0.0))
                .filter(is_crowded),
        ];
        let [floor, cap] = [0, 1].map(|end| {
            piles[end].then_some(ends[end]).or(Some(within[end]).filter(|bound| bound.is_finite())).or(natural[end])
        });
        Self {
            floor,
            cap,
            step: step.map(|step| to_decimals(step, 9 - magnitude(step))),
            jumps: Vec::new(),
            origin: ends[0],
        }
    }

    /// The same after a linear function, which multiplies lengths by `scale`.
    pub(crate) fn mapped(&self, function: impl Fn(f64) -> f64 + Copy, scale: f64) -> Self {
        Self {
            floor: self.floor.map(function),
            cap: self.cap.map(function),
            step: self.step.map(|step| step * scale),
            jumps: self.jumps.iter().map(|ends| ends.map(function)).collect(),
            origin: function(self.origin),
        }
    }

    /// The floor and the cap, which may be infinite.
    pub(crate) fn ends(&self) -> [f64; 2] {
        [self.floor.unwrap_or(f64::NEG_INFINITY), self.cap.unwrap_or(f64::INFINITY)]
    }

    /// The runs as a model should take them. Both must be in shares.
    pub(crate) fn censor(&self, data: &Data) -> Data {
        data.censored(self.ends(), self.step.filter(|step| step * MOST_STEPS as f64 > 0.999).unwrap_or(0.0))
    }

    pub(crate) fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.ends()[0], self.ends()[1])
    }

    /// The result that a `latent` value gives.
    pub(crate) fn result(&self, latent: f64) -> f64 {
        self.clamp(self.step.map_or(latent, |step| self.origin + step * ((latent - self.origin) / step).round()))
    }

    /// Likewise, with no digits that only come from arithmetic.
    pub(crate) fn tidy(&self, latent: f64) -> f64 {
        let result = self.result(latent);
        self.clamp(self.step.map_or(result, |step| to_decimals(result, 6 - magnitude(step))))
    }

    /// The latent value beyond which a result passes `limit`: upwards if the `side` is 1, and downwards if it is −1.
    pub(crate) fn threshold(&self, limit: f64, side: f64) -> f64 {
        let [behind, ahead] = if side > 0.0 { self.ends() } else { [self.ends()[1], self.ends()[0]] };
        if side * (limit - ahead) >= 0.0 {
            return side * f64::INFINITY;
        } else if side * (limit - behind) < 0.0 {
            return -side * f64::INFINITY;
        }
        let between = |step: f64| side * step * ((side * (limit - self.origin) / step + 1e-6).floor() + 0.5);
        self.step.map_or(limit, |step| self.origin + between(step))
    }

    /// A value on the scale on which the jumps have shrunk, so that a mean of values near a percentile is not thrown by
    /// one.
    pub(crate) fn closed(&self, value: f64) -> f64 {
        value - (1.0 - SHRUNK) * self.jumps.iter().map(|&[low, high]| value.clamp(low, high) - low).sum::<f64>()
    }

    /// The inverse of [`Self::closed`].
    pub(crate) fn opened(&self, closed: f64) -> f64 {
        let open = |value: f64, &[low, high]: &[f64; 2]| {
            value + (1.0 - SHRUNK) * ((value - low) / SHRUNK).clamp(0.0, high - low)
        };
        self.jumps.iter().fold(closed, open)
    }

    /// The nearer side of any jump that `value` lies within.
    pub(crate) fn beside_jumps(&self, value: f64) -> f64 {
        let within = self.jumps.iter().find(|ends| ends[0] < value && value < ends[1]);
        within.map_or(value, |ends| ends[usize::from(value > ends[0].midpoint(ends[1]))])
    }
}

/// What completes "The results were taken for …". It is empty if they may be any number.
impl Display for Outcomes {
    fn fmt(&self, sink: &mut Formatter<'_>) -> std::fmt::Result {
        let [floor, cap] = self.ends();
        let kind = match self.step {
            Some(step) if step > 0.75 * (cap - floor) => {
                return write!(sink, "pass or fail, with the values {} and {}", short(floor), short(cap));
            }
            Some(1.0) if self.origin.fract() == 0.0 && floor >= 0.0 => "counts".into(),
            Some(1.0) if self.origin.fract() == 0.0 => "whole numbers".into(),
            Some(step) => format!("readings rounded to steps of {}", short(step)),
            None => "numbers".into(),
        };
        let ends = [("floor", self.floor), ("cap", self.cap)];
        let ends = ends.into_iter().filter_map(|(name, end)| Some(format!("a {name} at {}", short(end?))));
        let jumps = self.jumps.iter().map(|ends| format!("a jump from {} to {}", short(ends[0]), short(ends[1])));
        match Vec::from_iter(ends.chain(jumps)).join(" and ") {
            features if !features.is_empty() => write!(sink, "{kind} with {features}"),
            _ if self.step.is_some() => write!(sink, "{kind}"),
            _ => Ok(()),
        }
    }
}
