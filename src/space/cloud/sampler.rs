//! Turns uniform numbers into the values of a *group* of factors: through the correlations, the distributions and the
//! equations.
//!
//! No rule joins two groups, so they are independent, and each can be drawn in its own way.

use std::ops::Range;

use crate::space::condition::Condition;
use crate::space::distribution::{normal_probability, normal_score};
use crate::space::equations::Pivot;
use crate::space::factor::Factor;
use crate::space::rules::Rules;
use crate::space::text::spec::Kind;

pub(super) struct Sampler<'a> {
    pub(super) axes: &'a [Factor],
    pub(super) rules: &'a Rules,
    /// The axis of each uniform number. The first few are the correlated ones.
    pub(super) free: Vec<usize>,
    pub(super) correlated: usize,
    pub(super) pivots: Vec<&'a Pivot>,
    pub(super) conditions: Vec<&'a (usize, Condition)>,
}

impl<'a> Sampler<'a> {
    /// For the axes that `has` picks, which must be whole groups. A condition on constants alone belongs to the first
    /// axis.
    pub(super) fn new(axes: &'a [Factor], rules: &'a Rules, has: impl Fn(usize) -> bool) -> Self {
        let correlated: Vec<usize> = rules.copula.axes.iter().copied().filter(|&axis| has(axis)).collect();
        let is_plain = |axis: &usize| {
            has(*axis) && !correlated.contains(axis) && rules.pivots.iter().all(|pivot| pivot.axis != *axis)
        };
        Self {
            axes,
            rules,
            free: correlated.iter().copied().chain((0..axes.len()).filter(is_plain)).collect(),
            correlated: correlated.len(),
            pivots: rules.pivots.iter().filter(|pivot| has(pivot.axis)).collect(),
            conditions: rules
                .conditions
                .iter()
                .filter(|condition| has(condition.1.axes().first().copied().unwrap_or(0)))
                .collect(),
        }
    }

    /// One for each group.
    pub(super) fn groups(axes: &'a [Factor], rules: &'a Rules) -> Vec<Self> {
        let of_pivots =
            rules.pivots.iter().map(|pivot| pivot.terms.iter().map(|term| term.0).chain([pivot.axis]).collect());
        let of_conditions = rules.conditions.iter().map(|(_, condition)| condition.axes());
        let mut labels: Vec<usize> = (0..axes.len()).collect();
        for joined in of_conditions.chain(of_pivots).chain([rules.copula.axes.clone()]) {
            let merged: Vec<usize> = joined.iter().map(|&axis| labels[axis]).collect();
            labels.iter_mut().filter(|label| merged.contains(label)).for_each(|label| *label = merged[0]);
        }
        let used = (0..axes.len()).filter(|label| labels.contains(label));
        used.map(|label| Self::new(axes, rules, |axis| labels[axis] == label)).collect()
    }

    /// All its axes.
    pub(super) fn members(&self) -> impl Iterator<Item = usize> {
        self.free.iter().copied().chain(self.pivots.iter().map(|pivot| pivot.axis))
    }

    pub(super) fn at_score(&self, axis: usize, score: f64) -> f64 {
        match &*self.axes[axis].kind {
            Kind::Distribution(distribution) => distribution.at_score(score),
            _ => self.axes[axis].quantile(normal_probability(score)),
        }
    }

    /// Sets the free values that depend on the uniform numbers in `changed`.
    pub(super) fn set(&self, uniforms: &[f64], changed: Range<usize>, row: &mut [f64]) {
        if changed.start < self.correlated {
            let (axes, root) = (&self.free[..self.correlated], &self.rules.copula.root);
            axes.iter().zip(uniforms).for_each(|(&axis, &uniform)| row[axis] = normal_score(uniform));
            for (at, &axis) in axes.iter().enumerate().rev() {
                row[axis] = self.at_score(axis, (0..=at).map(|other| root[at][other] * row[axes[other]]).sum());
            }
        }
        for at in changed.start.max(self.correlated)..changed.end {
            row[self.free[at]] = self.axes[self.free[at]].quantile(uniforms[at]);
        }
    }

    /// Gives each pivot the value that the equations ask for, or its nearest. Says whether they all hold.
    pub(super) fn complete(&self, row: &mut [f64]) -> bool {
        self.pivots.iter().filter(|pivot| pivot.complete(self.axes, row) != 0.0).count() == 0
    }

    /// Completes a row whose free values are set, and gives the logarithm of its weight, unless it lies outside the
    /// space.
    pub(super) fn finish(&self, row: &mut [f64]) -> Option<f64> {
        let is_inside = self.complete(row) && self.conditions.iter().all(|(_, condition)| condition.excess(row) == 0.0);
        is_inside.then(|| self.log_weight(row))
    }

    /// By how much a completed row misses each pivot, and then each condition.
    pub(super) fn excesses(&self, row: &[f64]) -> impl Iterator<Item = f64> {
        let pivots = self.pivots.iter().map(|pivot| pivot.excess(self.axes, row));
        pivots.chain(self.conditions.iter().map(|(_, condition)| condition.excess(row)))
    }

    /// The statements behind each of those.
    pub(super) fn sources(&self) -> impl Iterator<Item = Vec<usize>> {
        self.pivots
            .iter()
            .map(|pivot| pivot.rules.clone())
            .chain(self.conditions.iter().map(|condition| vec![condition.0]))
    }

    /// The logarithm of how likely the pivots' values are, but for a constant.
    pub(super) fn log_weight(&self, row: &[f64]) -> f64 {
        self.pivots.iter().map(|pivot| self.axes[pivot.axis].log_density(row[pivot.axis])).sum()
    }
}
