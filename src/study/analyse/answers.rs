//! Each figure of a response, from the model's estimate and that of the results themselves.

use super::counting::{Tally, weighed};
use super::failed::Failed;
use super::findings::{Figure, Limit};
use super::spread::Spread;
use super::statistic::Statistic;
use super::warnings::TAIL_RUNS;
use crate::study::model::data::Range;
use crate::study::model::outcomes::Outcomes;

pub(super) struct Answers<'a> {
    pub(super) range: Range,
    /// In the user's units, and in shares of that range.
    pub(super) outcomes: [&'a Outcomes; 2],
    pub(super) plain: Tally<'a>,
    /// The results with weights, if they stand for the space, and their error as a share of that of random runs.
    pub(super) counted: Option<(Tally<'a>, f64)>,
    pub(super) spread: Option<&'a Spread<'a>>,
    /// How far the response may be from the model between the levels of a grid.
    pub(super) unseen: f64,
    pub(super) failed: Failed<'a>,
    pub(super) suspect_side: Option<f64>,
    pub(super) used: usize,
}

impl Answers<'_> {
    /// Keeps a statistic to what it can be.
    fn possible(&self, statistic: Statistic, value: f64) -> f64 {
        let outcomes = self.outcomes[1];
        match statistic {
            Statistic::Mean => outcomes.clamp(value),
            Statistic::Deviation => value.clamp(0.0, (outcomes.ends()[1] - outcomes.ends()[0]) / 2.0),
            Statistic::Quantile(_) => outcomes.closed(outcomes.clamp(outcomes.opened(value))),
            Statistic::Chance { .. } => value.clamp(0.0, 1.0),
        }
    }

    fn modelled(&self, spread: &Spread<'_>, statistic: Statistic) -> Figure {
        let modelled = spread.figure(statistic);
        let Some(ends) = modelled.interval.filter(|_| self.unseen > 0.0) else { return modelled };
        let moved = |end: usize| {
            let step = [-self.unseen, self.unseen][end];
            let Statistic::Chance { threshold, side } = statistic else { return step };
            spread.figure(Statistic::Chance { threshold: threshold - side * step, side }).value - modelled.value
        };
        Figure::between(modelled.value, [0, 1].map(|end| ends[end] + moved(end)))
    }

    fn figure(&self, statistic: Statistic) -> Figure {
        let (plain, possible) = (self.plain.value(statistic), |value: f64| self.possible(statistic, value));
        let modelled = self.spread.map(|spread| self.modelled(spread, statistic).mapped(possible));
        let counted =
            self.counted.as_ref().map(|(tally, evenness)| (tally.figure(statistic).mapped(possible), *evenness));
        let found = match (modelled, counted) {
            (Some(modelled), Some((counted, evenness))) => {
                weighed(modelled, counted, evenness, self.spread.map_or(1.0, Spread::untested))
            }
            (modelled, counted) => modelled.or(counted.map(|tallied| tallied.0)).unwrap_or(Figure::bare(plain)),
        };
        Figure { plain: Some(plain), ..self.failed.allowed_for(found, statistic, self.suspect_side) }.mapped(possible)
    }

    pub(super) fn mean(&self) -> Figure {
        self.figure(Statistic::Mean).mapped(|unit_value| self.outcomes[0].clamp(self.range.value(unit_value)))
    }

    pub(super) fn standard_deviation(&self) -> Figure {
        self.figure(Statistic::Deviation).mapped(|unit_value| self.range.1 * unit_value)
    }

    pub(super) fn percentile(&self, percentage: f64) -> Figure {
        let [units, unit_values] = self.outcomes;
        let found = self
            .figure(Statistic::Quantile(percentage / 100.0))
            .mapped(|closed| self.range.value(unit_values.opened(closed)));
        let value = units.beside_jumps(found.value);
        let interval = found.interval.map(|[low, high]| [low.min(value), high.max(value)]);
        Figure { value, interval, plain: found.plain.map(|found| units.beside_jumps(found)), ..found }
            .mapped(|found| units.tidy(found))
    }

    pub(super) fn chance(&self, limit: Limit) -> Figure {
        let side = if let Limit::Above(_) = limit { 1.0 } else { -1.0 };
        let threshold = self.outcomes[1].threshold(self.range.unit_value(limit.value()), side);
        let statistic = Statistic::Chance { threshold, side };
        if threshold.is_infinite() {
            let certain = f64::from(side * threshold < 0.0);
            return Figure { plain: Some(certain), ..Figure::around(certain, 0.0) };
        }
        let (found, runs) = (self.figure(statistic), self.used as f64);
        let plain = found.plain.map(|unit_value| (unit_value * runs).round() / runs);
        if runs * found.value.min(1.0 - found.value) >= TAIL_RUNS {
            return Figure { plain, ..found };
        }
        // So far out in a tail nothing has tested the model, and only the count is sure.
        let interval = found.interval.zip(self.plain.figure(statistic).interval);
        let interval =
            interval.map(|(found, other)| [found[0].min(other[0]).max(0.0), found[1].max(other[1]).min(1.0)]);
        Figure { interval, plain, ..found }
    }
}
