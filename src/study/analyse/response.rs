//! The analysis of one response, and its predictions.

use std::sync::Arc;

use super::domain::Domain;
use super::effects::effect;
use super::findings::{Analysis, Chance, Figure, Importance, Limit, Prediction, Predictor, Shown};
use super::spread::{CAUTION, Spread, Statistic, rising};
use super::{doubts, importance};
use crate::base::error::{Error, Result};
use crate::space::Table;
use crate::study::average::coverage::Coverage;
use crate::study::model::Model;
use crate::study::model::data::{Data, Range, variance};
use crate::study::model::effort::{Effort, Step};

/// The rows on which processes are compared.
const PROBES: usize = 512;
/// The mean starts to lean on the weighted mean of the runs once the model misses the first of these shares of the variance, and does so
/// in full from the second on.
const LEANING: (f64, f64) = (0.05, 0.1);
/// Likewise every figure starts to give way to that of the runs themselves, however sure of itself the model is. A model that misses
/// so much mostly describes noise, whose tail it may stretch far beyond any run.
const GIVING_WAY: (f64, f64) = (0.6, 0.85);
/// The factors whose effects are drawn, and the results that show the distribution.
const SHOWN_EFFECTS: usize = 4;
const SHOWN_RESULTS: usize = 4000;

pub(super) struct Question<'a> {
    pub(super) table: &'a Table,
    pub(super) domain: &'a Arc<Domain>,
    pub(super) coverage: &'a Coverage<'a>,
    pub(super) name: &'a str,
    /// One for each row, which is NaN if its run failed.
    pub(super) results: &'a [f64],
    pub(super) percentages: &'a [f64],
    pub(super) limits: Vec<Limit>,
}

/// From 0 to 1, as the share that a model misses goes from one of these `ends` to the other.
fn between(unexplained: f64, ends: (f64, f64)) -> f64 {
    ((unexplained - ends.0) / (ends.1 - ends.0)).clamp(0.0, 1.0)
}

impl Figure {
    /// A `share` of the way to another `value`. Its interval still holds all that it held.
    fn towards(self, value: f64, share: f64) -> Self {
        let step = share * (value - self.value);
        Self {
            value: self.value + step,
            interval: self.interval.map(|[low, high]| [low + step.min(0.0), high + step.max(0.0)]),
        }
    }
}

impl Question<'_> {
    /// The figures of the runs themselves, whose results are `known`.
    fn plain_answer(&self, known: &[f64], predictor: &Arc<Predictor>) -> Analysis {
        let (bare, count) = (Figure::bare, known.len() as f64);
        let chance = |&limit: &Limit| {
            let passes = |result: &&f64| {
                if let Limit::Above(value) = limit { **result > value } else { **result < limit.value() }
            };
            Chance { limit, figure: bare(known.iter().filter(passes).count() as f64 / count) }
        };
        let none = |factor: &crate::space::factor::Factor| Importance {
            factor: factor.name().into(),
            alone: bare(0.0),
            total: bare(0.0),
        };
        let excesses = Vec::from_iter(known.iter().map(|result| predictor.range.share(*result)));
        Analysis {
            name: self.name.into(),
            unit: None,
            used: known.len(),
            failed: self.results.len() - known.len(),
            mean: bare(predictor.range.value(Statistic::Mean.of(&excesses))),
            standard_deviation: bare(predictor.range.1 * Statistic::Deviation.of(&excesses)),
            percentiles: self
                .percentages
                .iter()
                .map(|&own| (own, bare(Statistic::Quantile(own / 100.0).of(known))))
                .collect(),
            chances: self.limits.iter().map(chance).collect(),
            importance_kind: importance::kind(self.domain),
            importance: self.domain.space.axes().map(none).collect(),
            explained: 0.0,
            noise: 0.0,
            warnings: Vec::new(),
            predictor: predictor.clone(),
            shown: Shown { results: known.into(), ..Shown::default() }.into(),
        }
    }

    /// A poor model's mean may be worse than that of `average`, so it gives way to that one. It does so less the surer it is that that
    /// one is off, as it is for an uneven design. A response that saturates has a kink, which its model follows poorly.
    fn mean(
        &self,
        model: &Model,
        spread: &Spread<'_>,
        range: Range,
        plain: f64,
        effort: &Effort<'_>,
    ) -> Result<Figure> {
        let own = spread.figure(Statistic::Mean).mapped(|share| range.value(share));
        let saturates = model.limits.0.is_finite() || model.limits.1.is_finite();
        let poorness = between(spread.unexplained, LEANING).max(f64::from(saturates));
        let Some([low, high]) = own.interval.filter(|[low, high]| poorness > 0.0 && low < high) else { return Ok(own) };
        let other = if effort.allows(Step::Ranking) { self.table.average(self.results, None)?.mean } else { plain };
        let (reach, apart) = ((high - low) / 2.0, other - own.value);
        let step = poorness * apart / (1.0 + (apart / reach).powi(2));
        Ok(Figure::around(own.value + step, reach.hypot(step)).towards(other, between(spread.unexplained, GIVING_WAY)))
    }

    fn model_answer(
        &self,
        analysis: &mut Analysis,
        model: &Model,
        spread: &Spread<'_>,
        effort: &Effort<'_>,
    ) -> Result<()> {
        let Predictor { data, range, .. } = &*analysis.predictor;
        let in_units = |share: f64| range.value(share.clamp(model.limits.0, model.limits.1));
        analysis.mean = self.mean(model, spread, *range, analysis.mean.value, effort)?;
        let (deviation, given) = (spread.figure(Statistic::Deviation), between(spread.unexplained, GIVING_WAY));
        analysis.standard_deviation =
            deviation.mapped(|share| range.1 * share.max(0.0)).towards(analysis.standard_deviation.value, given);
        for (percentage, figure) in &mut analysis.percentiles {
            *figure =
                spread.figure(Statistic::Quantile(*percentage / 100.0)).mapped(in_units).towards(figure.value, given);
        }
        for Chance { limit, figure } in &mut analysis.chances {
            *figure = spread.chance(range.share(limit.value()), matches!(limit, Limit::Above(_)));
        }
        let (whole, importances) =
            (variance(&data.results), importance::importances(model, data, self.domain, spread, effort));
        analysis.explained = (whole * (1.0 - spread.unexplained) / (whole + data.scatter)).max(0.0);
        analysis.noise = range.1 * spread.noise;
        let mut leading = Vec::from_iter(0..importances.len());
        leading.sort_by(|&a, &b| importances[b].total.value.total_cmp(&importances[a].total.value));
        analysis.shown = Arc::new(Shown {
            results: spread.shown(SHOWN_RESULTS).into_iter().map(in_units).collect(),
            effects: leading
                .iter()
                .take(SHOWN_EFFECTS)
                .map(|&axis| effect(axis, self.domain, spread, *range, model.stretch))
                .collect(),
            left_out: data
                .results
                .iter()
                .zip(&model.left_out)
                .map(|(&result, &guess)| (range.value(result), range.value(guess)))
                .collect(),
        });
        importances.into_iter().zip(&self.domain.order).for_each(|(own, axis)| analysis.importance[axis.0] = own);
        Ok(())
    }

    pub(super) fn answer(&self, effort: &Effort<'_>) -> Result<Analysis> {
        let Self { domain, name, .. } = *self;
        let runs = Vec::from_iter(self.table.rows().zip(self.results).filter(|run| !run.1.is_nan()));
        let known = rising(runs.iter().map(|run| *run.1).collect());
        let range = Range::of(known.iter().copied());
        if known.is_empty() {
            return Err(Error::Invalid(format!("no run has a result for {name:?}")));
        } else if known.iter().any(|result| result.abs() > 1e300) {
            return Err(Error::Invalid(format!(
                "a result of {name:?} is infinite, or nearly so: give NaN for a run that failed"
            )));
        }
        let data = Data::new(
            domain.axes.clone(),
            runs.iter().map(|(row, result)| (domain.shares(row), range.share(**result))).collect(),
        );
        let can_be_fitted = data.n() > 2 && variance(&data.results) > 0.0;
        let model =
            can_be_fitted.then(|| Model::new(&data, &domain.rows(0..PROBES.min(domain.size())), effort)).flatten();
        let withheld = doubts::no_intervals(&data, known.len(), model.is_some());
        let predictor =
            Arc::new(Predictor { domain: domain.clone(), data, range, model, has_intervals: withheld.is_none() });
        let mut analysis = self.plain_answer(&known, &predictor);
        analysis.warnings = self.coverage.warnings(&Vec::from_iter(runs.iter().flat_map(|run| run.0).copied()));
        if let Some(model) = &predictor.model {
            let spread = Spread::new(model, &predictor.data, domain, effort);
            let spread = spread.ok_or_else(|| {
                Error::Failed(format!("the model of {name:?} broke down in rounding: `average` needs none"))
            })?;
            self.model_answer(&mut analysis, model, &spread, effort)?;
            analysis.warnings.extend(
                doubts::of_model(model, &predictor.data, &spread, range).into_iter().filter(|_| withheld.is_none()),
            );
        }
        if let Some(reason) = withheld {
            analysis.figures().for_each(|figure| figure.interval = None);
            analysis.warnings.insert(0, reason);
        }
        doubts::check_figures(&mut analysis, (known[0], known[known.len() - 1]));
        if effort.is_cut_short() {
            analysis.warnings.push("the work was cut short, so more time would give closer figures".into());
        }
        Ok(analysis)
    }
}

impl Analysis {
    fn figures(&mut self) -> impl Iterator<Item = &mut Figure> {
        let others =
            self.percentiles.iter_mut().map(|own| &mut own.1).chain(self.chances.iter_mut().map(|own| &mut own.figure));
        let importances = self.importance.iter_mut().flat_map(|own| [&mut own.alone, &mut own.total]);
        [&mut self.mean, &mut self.standard_deviation].into_iter().chain(others).chain(importances)
    }

    /// What a run in each of these `rows` is expected to give.
    ///
    /// # Errors
    /// If they were read with other factors than the runs.
    pub fn predict(&self, rows: &Table) -> Result<Vec<Prediction>> {
        let Predictor { domain, data, range, model, has_intervals } = &*self.predictor;
        if rows.own_space().columns() != domain.space.columns() {
            return Err(Error::Invalid("the rows to predict were read with other factors than the runs".into()));
        }
        let shares = domain.shares(rows.values());
        let figures = model.as_ref().map_or_else(
            || vec![Figure::bare(self.mean.value); rows.rows().len()],
            |model| {
                let figure = |(value, [low, middle, high]): (f64, [f64; 3])| {
                    let interval =
                        has_intervals.then_some([low + (value - middle).min(0.0), high + (value - middle).max(0.0)]);
                    Figure { value, interval }.mapped(|share| range.value(share.clamp(model.limits.0, model.limits.1)))
                };
                model
                    .predict(&shares)
                    .into_iter()
                    .zip(model.bands(&shares, 2.0 * CAUTION * model.stretch))
                    .map(figure)
                    .collect()
            },
        );
        let are_far = data
            .are_far(&shares)
            .into_iter()
            .zip(rows.rows())
            .map(|(is_far, row)| is_far || domain.space.is_outside(row));
        Ok(figures.into_iter().zip(are_far).map(|(figure, far)| Prediction { figure, far }).collect())
    }
}
