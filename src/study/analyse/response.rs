//! The analysis of one response, and its predictions.

use std::sync::Arc;

use super::answers::Answers;
use super::counting::Tally;
use super::effects::effect;
use super::failed::Failed;
use super::findings::{Analysis, Chance, Figure, Importance, Limit, Prediction, Predictor, Shown};
use super::layout::Layout;
use super::spread::{CAUTION, Spread};
use super::statistic::{Sample, sorted};
use super::study::Study;
use super::{importance, warnings};
use crate::base::error::{Error, Result};
use crate::base::sort::order_of;
use crate::space::Table;
use crate::space::factor::Factor;
use crate::space::text::words::short;
use crate::study::model::Model;
use crate::study::model::data::{Data, Range, variance};
use crate::study::model::effort::{Effort, Step};
use crate::study::model::outcomes::Outcomes;

/// Results that differ by no more than this share of their size differ only by the rounding of arithmetic.
const LAST_BITS: f64 = 16.0 * f64::EPSILON;
/// A model that misses less than this share of the variance gains nothing from the results' own figures.
const EXACT: f64 = 1e-4;
/// The factors whose effects are drawn, and the results that show the distribution.
const SHOWN_EFFECTS: usize = 4;
const SHOWN_RESULTS: usize = 4000;

pub(super) struct Question<'a, 's> {
    pub(super) study: &'a Study<'s>,
    pub(super) name: &'a str,
    /// One for each row, which is NaN if its run failed.
    pub(super) results: &'a [f64],
    pub(super) percentages: &'a [f64],
    pub(super) limits: Vec<Limit>,
    pub(super) within: [f64; 2],
    /// Without, the figures are those of the results themselves.
    pub(super) has_time: bool,
}

impl Question<'_, '_> {
    fn place(&self, row: usize) -> String {
        self.study.lines.get(row).map_or(format!("row {}", row + 1), |line| format!("line {line}"))
    }

    /// The rows that have a result, and those results.
    fn known(&self) -> Result<(Vec<usize>, Vec<f64>)> {
        let (name, [low, high]) = (self.name, self.within);
        let rows = Vec::from_iter((0..self.results.len()).filter(|&row| !self.results[row].is_nan()));
        let known = Vec::from_iter(rows.iter().map(|&row| self.results[row]));
        Err(Error::Invalid(if known.is_empty() {
            format!("no run has a result for {name:?}")
        } else if known.iter().any(|result| result.abs() > 1e300) {
            format!("a result of {name:?} is infinite, or nearly so: give NaN for a run that failed")
        } else if let Some(&row) = rows.iter().find(|&&row| !(low..=high).contains(&self.results[row])) {
            let (place, result) = (self.place(row), self.results[row]);
            format!("{place} has the result {result}, but {name:?} was declared to stay within {low} and {high}")
        } else {
            let sorted = sorted(known.clone());
            let (middle, width) = (sorted[sorted.len() / 2], sorted[sorted.len() - 1] - sorted[0]);
            return Ok((rows, if width <= LAST_BITS * middle.abs() { vec![middle; known.len()] } else { known }));
        }))
    }

    /// Adds what only a model can say. The runs cannot show this share `unseen` of the variance.
    fn explain(&self, analysis: &mut Analysis, model: &Model, spread: &Spread<'_>, unseen: f64, effort: &Effort<'_>) {
        let Predictor { data, range, domain, .. } = &*analysis.predictor;
        let (whole, importances) =
            (variance(&data.results), importance::importances(model, data, domain, spread, unseen, effort));
        analysis.explained = (whole * (1.0 - spread.unexplained) / (whole + data.scatter)).max(0.0);
        analysis.noise = range.1 * spread.noise;
        // The likeliest fit may have taken noise for detail.
        let missed = range.1 * (whole * spread.unexplained.min(1.0) + data.scatter).sqrt();
        let is_overlooked = !analysis.explains_something() || (model.may_be_noisy() && analysis.noise < missed / 2.0);
        if analysis.predictor.has_intervals && is_overlooked {
            analysis.noise = analysis.noise.max(missed);
        }
        let mut leading = order_of(importances.iter().map(|importance| -importance.total.value));
        leading.retain(|&axis| !analysis.untold.contains(&importances[axis].factor) && analysis.explains_something());
        let guesses = model.left_out().iter().map(|&guess| analysis.outcomes.result(range.value(guess)));
        analysis.shown = Arc::new(Shown {
            results: spread.shown(SHOWN_RESULTS).into_iter().map(|unit_value| range.value(unit_value)).collect(),
            effects: leading
                .iter()
                .take(SHOWN_EFFECTS)
                .map(|&axis| effect(axis, domain, spread, *range, model.stretch()))
                .collect(),
            left_out: data.results.iter().map(|&result| range.value(result)).zip(guesses).collect(),
        });
        importances
            .into_iter()
            .zip(&domain.order)
            .for_each(|(importance, axis)| analysis.importance[axis.0] = importance);
    }

    /// What should be done about runs that support intervals.
    fn advice(&self, analysis: &mut Analysis, suspect_side: Option<f64>) {
        let Analysis { predictor, outcomes, percentiles, warnings, used, failed, .. } = analysis;
        let Predictor { data, range, domain, model, .. } = &**predictor;
        let guesses =
            model.iter().flat_map(Model::left_out).map(|&guess| range.unit_value(outcomes.result(range.value(guess))));
        let outlier = model.as_ref().and_then(|_| warnings::outlier(data, &Vec::from_iter(guesses)));
        let is_it = |(row, result): (&[f64], &f64)| {
            !result.is_nan() && outlier.is_some_and(|at| domain.unit_values(row) == data.row(at))
        };
        warnings.extend(warnings::few_runs(data));
        warnings.extend(self.study.table.rows().zip(self.results).position(is_it).map(|row| {
            let (place, result) = (self.place(row), short(self.results[row]));
            format!("the result {result} in {place} is far from what the other runs suggest: check it, and if it is right, add runs near it")
        }));
        warnings.extend(suspect_side.map(|side| {
            let end = if side > 0.0 { "highest" } else { "lowest" };
            format!("the {failed} runs that failed lie where the {end} results are expected, so the intervals allow that they failed for that reason: get their results to narrow them")
        }));
        for (percentage, figure) in percentiles {
            let tail = percentage.min(100.0 - *percentage) / 100.0;
            if *used as f64 * tail < warnings::TAIL_RUNS && figure.interval.take_if(|[low, high]| low < high).is_some()
            {
                warnings.push(format!(
                    "percentile {percentage} is too far out in the tail for {used} runs to show, so it has no interval: ask for a nearer one, or make about {:.0} runs",
                    tail.recip()
                ));
            }
        }
    }

    pub(super) fn answer(&self, effort: &Effort<'_>) -> Result<Analysis> {
        let Self { study: Study { table, domain, probes, .. }, name, .. } = *self;
        let (rows, known) = self.known()?;
        let (range, sorted, dim) = (Range::of(known.iter().copied()), sorted(known.clone()), domain.axes.len());
        let row = |at: usize| domain.unit_values(&table.values()[at * dim..][..dim]);
        let unit_values = Vec::from_iter(known.iter().map(|&result| range.unit_value(result)));
        let data =
            Data::new(domain.axes.clone(), rows.iter().map(|&at| row(at)).zip(unit_values.iter().copied()).collect());
        let layout = if self.has_time { Layout::new(&data.rows, probes, domain) } else { Layout::default() };
        let in_shares = |outcomes: &Outcomes| outcomes.mapped(|value| range.unit_value(value), range.1.recip());
        let mut outcomes = Outcomes::of(&data, &sorted, &layout.gridded, self.within);
        let data = in_shares(&outcomes).censor(&data);
        let model = self.has_time.then(|| Model::new(&data, probes, effort)).flatten();
        let nearest = |unit_value: f64| {
            sorted[sorted.partition_point(|&result| range.unit_value(result) < unit_value).min(sorted.len() - 1)]
        };
        outcomes.jumps = model.iter().flat_map(Model::jumps).map(|ends| ends.map(|end| nearest(end - 1e-9))).collect();
        let (blind, untold) = layout.blind.unzip();
        let is_blind = blind.is_some();
        let withheld = warnings::no_intervals(&data, known.len()).or(blind).or_else(|| {
            (!self.has_time).then(|| {
                "no time was left for a model, so the figures are those of the results themselves: allow more time"
                    .into()
            })
        });
        let predictor =
            Arc::new(Predictor { domain: domain.clone(), data, range, model, has_intervals: withheld.is_none() });
        let (Predictor { data, model, .. }, scaled) = (&*predictor, &in_shares(&outcomes));
        // A model that breaks down in rounding leaves the results' own figures.
        let spread = model.as_ref().and_then(|model| Spread::new(model, data, scaled, domain, effort));
        let is_counted = self.has_time
            && spread.as_ref().is_none_or(|spread| spread.unexplained > EXACT)
            && sorted[0] < sorted[sorted.len() - 1];
        let noisiness = spread.as_ref().map_or(1.0, |spread| (spread.noise.powi(2) / variance(&unit_values)).min(1.0));
        let standing = if is_counted { self.study.standing(&rows, effort.allows(Step::Ranking))? } else { None };
        let failed = Vec::from_iter((0..self.results.len()).filter(|&at| self.results[at].is_nan()));
        let predicted =
            model.iter().flat_map(|model| model.predict(&Vec::from_iter(failed.iter().flat_map(|&at| row(at)))));
        let sorted_values = Vec::from_iter(sorted.iter().map(|&result| range.unit_value(result)));
        let failures =
            Failed::new(&sorted_values, failed.len(), predicted.map(|latent| scaled.result(latent)).collect(), scaled);
        let answers = Answers {
            range,
            outcomes: [&outcomes, scaled],
            plain: Tally::new(Sample::even(&unit_values), data.n(), scaled),
            // An even design does nothing against noise.
            counted: standing.map(|standing| {
                let evenness = (noisiness + (1.0 - noisiness) * standing.evenness.powi(2)).sqrt();
                (Tally::new(Sample::new(&unit_values, &standing.weights), data.n(), scaled), evenness)
            }),
            spread: spread.as_ref(),
            unseen: layout.coarseness * spread.as_ref().map_or(0.0, |spread| spread.moments[1]),
            suspect_side: failures.suspect_side(),
            failed: failures,
            used: known.len(),
        };
        let unranked = |factor: &Factor| Importance {
            factor: factor.name().into(),
            alone: Figure::bare(0.0),
            total: Figure::bare(0.0),
        };
        let mut analysis = Analysis {
            name: name.into(),
            unit: None,
            used: known.len(),
            failed: failed.len(),
            outcomes: outcomes.clone(),
            mean: answers.mean(),
            standard_deviation: answers.standard_deviation(),
            percentiles: self
                .percentages
                .iter()
                .map(|&percentage| (percentage, answers.percentile(percentage)))
                .collect(),
            chances: self.limits.iter().map(|&limit| Chance { limit, figure: answers.chance(limit) }).collect(),
            importance_kind: importance::kind(domain),
            importance: domain.space.axes().map(unranked).collect(),
            explained: 0.0,
            noise: 0.0,
            warnings: Vec::new(),
            untold: untold.into_iter().flatten().map(|axis| domain.factor(axis).name().into()).collect(),
            predictor: predictor.clone(),
            shown: Shown { results: sorted, ..Shown::default() }.into(),
        };
        if let Some((model, spread)) = model.as_ref().zip(spread.as_ref()) {
            self.explain(&mut analysis, model, spread, layout.coarseness / 2.0, effort);
        }
        let unfitted =
            || "no model fits these results, and the runs are too uneven to be counted: add runs from `design`".into();
        match withheld.or(analysis.mean.interval.is_none().then(unfitted)) {
            Some(reason) => {
                analysis.figures().for_each(|figure| figure.interval = None);
                analysis.warnings.push(reason);
            }
            None => self.advice(&mut analysis, answers.suspect_side),
        }
        if self.has_time && !is_blind {
            analysis.warnings.extend(self.study.uncovered(&rows));
        }
        if effort.is_cut_short() {
            analysis.warnings.push("the work was cut short: allow more time for closer figures".into());
        }
        Ok(analysis)
    }
}

impl Analysis {
    fn figures(&mut self) -> impl Iterator<Item = &mut Figure> {
        let others = self
            .percentiles
            .iter_mut()
            .map(|percentile| &mut percentile.1)
            .chain(self.chances.iter_mut().map(|chance| &mut chance.figure));
        let importances =
            self.importance.iter_mut().flat_map(|importance| [&mut importance.alone, &mut importance.total]);
        [&mut self.mean, &mut self.standard_deviation].into_iter().chain(others).chain(importances)
    }

    /// Whether the model explains more than it would by chance, which is about one run's share for each factor.
    pub(crate) fn explains_something(&self) -> bool {
        self.explained * self.used as f64 > self.importance.len() as f64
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
        let unit_values = domain.unit_values(rows.values());
        let figure = |[low, value, high]: [f64; 3]| {
            let figure = if *has_intervals { Figure::between(value, [low, high]) } else { Figure::bare(value) };
            figure.mapped(|unit_value| self.outcomes.tidy(range.value(unit_value)))
        };
        let figures = model.as_ref().map_or_else(
            || vec![Figure::bare(self.outcomes.tidy(self.mean.value)); rows.rows().len()],
            |model| model.bands(&unit_values, 2.0 * CAUTION).into_iter().map(figure).collect(),
        );
        let are_far = data
            .are_far(&unit_values)
            .into_iter()
            .zip(rows.rows())
            .map(|(is_far, row)| is_far || domain.space.is_outside(row));
        Ok(figures.into_iter().zip(are_far).map(|(figure, far)| Prediction { figure, far }).collect())
    }
}
