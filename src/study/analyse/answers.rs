//! Each figure of a response, from the model's estimate and that of the results themselves.

use super::counting::{Tally, weighed};
use super::doubts::TAIL_RUNS;
use super::failed::Failed;
use super::findings::{Figure, Limit};
use super::spread::Spread;
use super::statistic::Statistic;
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
        let own = spread.figure(statistic);
        let Some(ends) = own.interval.filter(|_| self.unseen > 0.0) else { return own };
        let moved = |end: usize| {
            let step = [-self.unseen, self.unseen][end];
            let Statistic::Chance { threshold, side } = statistic else { return step };
            spread.figure(Statistic::Chance { threshold: threshold - side * step, side }).value - own.value
        };
        Figure::between(own.value, [0, 1].map(|end| ends[end] + moved(end)))
    }

    fn figure(&self, statistic: Statistic) -> Figure {
        let (plain, possible) = (self.plain.value(statistic), |value: f64| self.possible(statistic, value));
        let modelled = self.spread.map(|spread| self.modelled(spread, statistic).mapped(possible));
        let counted =
            self.counted.as_ref().map(|(tally, evenness)| (tally.figure(statistic).mapped(possible), *evenness));
        let found = match (modelled, counted) {
            (Some(modelled), Some((counted, evenness))) => weighed(modelled, counted, evenness),
            (modelled, counted) => modelled.or(counted.map(|own| own.0)).unwrap_or(Figure::bare(plain)),
        };
        Figure { plain: Some(plain), ..self.failed.allowed_for(found, statistic, self.suspect_side) }.mapped(possible)
    }

    pub(super) fn mean(&self) -> Figure {
        self.figure(Statistic::Mean).mapped(|share| self.outcomes[0].clamp(self.range.value(share)))
    }

    pub(super) fn standard_deviation(&self) -> Figure {
        self.figure(Statistic::Deviation).mapped(|share| self.range.1 * share)
    }

    pub(super) fn percentile(&self, percentage: f64) -> Figure {
        let [units, shares] = self.outcomes;
        let own = self
            .figure(Statistic::Quantile(percentage / 100.0))
            .mapped(|closed| self.range.value(shares.opened(closed)));
        let value = units.beside_jumps(own.value);
        let interval = own.interval.map(|[low, high]| [low.min(value), high.max(value)]);
        Figure { value, interval, plain: own.plain.map(|own| units.beside_jumps(own)), ..own }
            .mapped(|own| units.tidy(own))
    }

    pub(super) fn chance(&self, limit: Limit) -> Figure {
        let side = if let Limit::Above(_) = limit { 1.0 } else { -1.0 };
        let threshold = self.outcomes[1].threshold(self.range.share(limit.value()), side);
        let statistic = Statistic::Chance { threshold, side };
        if threshold.is_infinite() {
            let certain = f64::from(side * threshold < 0.0);
            return Figure { plain: Some(certain), ..Figure::around(certain, 0.0) };
        }
        let (own, runs) = (self.figure(statistic), self.used as f64);
        let plain = own.plain.map(|share| (share * runs).round() / runs);
        if runs * own.value.min(1.0 - own.value) >= TAIL_RUNS {
            return Figure { plain, ..own };
        }
        // So far out in a tail nothing has tested the model, and only the count is sure.
        let interval = own.interval.zip(self.plain.figure(statistic).interval);
        let interval = interval.map(|(own, other)| [own[0].min(other[0]).max(0.0), own[1].max(other[1]).min(1.0)]);
        Figure { interval, plain, ..own }
    }
}
