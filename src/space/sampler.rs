//! Turns independent uniform numbers into a row: through the correlations, the distributions and the equations.

use super::factor::Factor;
use super::law::{normal_probability, normal_score};
use super::rules::{Rules, pivot_excess};
use super::spec::Kind;

pub(super) struct Sampler<'a> {
    pub(super) axes: &'a [Factor],
    pub(super) rules: &'a Rules,
    /// The axis of each uniform number, and the coordinates that it spans. The correlated ones come first.
    pub(super) free: Vec<(usize, (f64, f64))>,
}

impl<'a> Sampler<'a> {
    /// No row that meets the constraints may have a number outside `limits`.
    pub(super) fn new(axes: &'a [Factor], rules: &'a Rules, limits: &[(f64, f64)]) -> Self {
        let correlated = rules.copula.as_ref().map_or(&[][..], |copula| &copula.0);
        let is_independent =
            |axis: &usize| !correlated.contains(axis) && rules.pivots.iter().all(|pivot| pivot.axis != *axis);
        let span = |axis: usize| match axes[axis].levels() {
            None => (axis, (axes[axis].coordinate(limits[axis].0), axes[axis].coordinate(limits[axis].1))),
            Some(_) => (axis, (0.0, 1.0)),
        };
        let free =
            correlated.iter().map(|&axis| (axis, (0.0, 1.0))).chain((0..axes.len()).filter(is_independent).map(span));
        Self { axes, rules, free: free.collect() }
    }

    /// Sets the values that depend on the uniform numbers in `changed`. Gives how far the pivots are from the equations.
    pub(super) fn fill(&self, uniforms: &[f64], changed: std::ops::Range<usize>, row: &mut [f64]) -> f64 {
        let correlated = self.rules.copula.as_ref().map_or(0, |copula| copula.0.len());
        if let Some((axes, root)) = self.rules.copula.as_ref().filter(|_| changed.start < correlated) {
            axes.iter().zip(uniforms).for_each(|(&axis, &uniform)| row[axis] = normal_score(uniform));
            for (at, &axis) in axes.iter().enumerate().rev() {
                let score: f64 = (0..=at).map(|other| root[(at, other)] * row[axes[other]]).sum();
                row[axis] = match &*self.axes[axis].kind {
                    Kind::Law(law) => law.at_score(score),
                    // Ranks go by the numbers, in whatever order those are listed.
                    Kind::Levels(levels) => {
                        let mut left = normal_probability(score);
                        let holds = |level: &&(f64, usize)| {
                            left -= levels.weight(level.1);
                            left < 0.0
                        };
                        levels.rising.iter().find(holds).or(levels.rising.last()).map_or(0.0, |level| level.1 as f64)
                    }
                    _ => self.axes[axis].value(normal_probability(score)),
                };
            }
        }
        for (&(axis, (low, high)), uniform) in
            self.free[..changed.end].iter().zip(uniforms).skip(changed.start.max(correlated))
        {
            row[axis] = self.axes[axis].rough_value(low + uniform * (high - low));
        }
        self.rules.complete(self.axes, row)
    }

    /// Like [`Self::fill`], and says whether the row is in the space.
    pub(super) fn admits(&self, uniforms: &[f64], changed: std::ops::Range<usize>, row: &mut [f64]) -> bool {
        self.fill(uniforms, changed, row) == 0.0
            && self.rules.conditions.iter().all(|(_, condition)| condition.excess(row) == 0.0)
    }

    /// By how much a filled row misses each pivot, and then each condition.
    pub(super) fn excesses(&self, row: &'a [f64]) -> impl Iterator<Item = f64> {
        let pivots = self.rules.pivots.iter().map(|pivot| pivot_excess(pivot, self.axes, row));
        pivots.chain(self.rules.conditions.iter().map(|(_, condition)| condition.excess(row)))
    }

    /// The statements behind each of those.
    pub(super) fn sources(&self) -> impl Iterator<Item = Vec<usize>> {
        self.rules
            .pivots
            .iter()
            .map(|pivot| pivot.rules.clone())
            .chain(self.rules.conditions.iter().map(|condition| vec![condition.0]))
    }

    /// Whether all values of a pivot are equally likely, so that rows need no weights.
    pub(super) fn is_flat(&self) -> bool {
        self.rules.pivots.iter().all(|pivot| match &*self.axes[pivot.axis].kind {
            Kind::Range(_) | Kind::Steps { .. } => true,
            Kind::Levels(levels) => levels.ends.is_none(),
            Kind::Logarithmic(..) | Kind::Law(_) => false,
        })
    }

    /// How likely the pivots' values are, but for a constant factor.
    pub(super) fn weight(&self, row: &[f64]) -> f64 {
        let density = |axis: usize| match &*self.axes[axis].kind {
            Kind::Range(_) | Kind::Steps { .. } => 1.0,
            Kind::Levels(levels) => levels.weight(row[axis] as usize),
            Kind::Logarithmic(..) => 1.0 / row[axis],
            Kind::Law(law) => law.density(row[axis]),
        };
        self.rules.pivots.iter().map(|pivot| density(pivot.axis)).product()
    }
}
