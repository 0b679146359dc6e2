//! The constraints and correlations of a space.

use super::condition::{Condition, Relation, Verdict};
use super::copula::{Copula, Correlation, correlation};
use super::equations::{self, Pivot};
use super::factor::Factor;
use super::sequence::Sequence;
use super::text::names::Names;
use super::text::parser::parse;
use super::text::statements::Statement;

const MAX_RULES: usize = 2_000;
/// As many as a design can have.
const MAX_AXES: usize = 50;
/// The rows from which each comparison gets its unit. Only its order of magnitude matters.
const CALIBRATION_ROWS: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Rules {
    /// As they were understood: with their keyword, and with no comment.
    pub(crate) statements: Vec<Statement>,
    /// What must hold beside the equations, each with the number of its statement.
    pub(crate) conditions: Vec<(usize, Condition)>,
    /// Likewise every linear equation and inequality, as its left side less its right.
    pub(super) linear: Vec<(usize, Vec<f64>, Relation)>,
    pub(crate) pivots: Vec<Pivot>,
    pub(super) copula: Copula,
}

impl Rules {
    pub(super) fn new(columns: &[Factor], axes: &[Factor], statements: &[Statement]) -> Result<Self, String> {
        if statements.len() > MAX_RULES || axes.len() > MAX_AXES {
            return Err(format!(
                "a space with rules takes at most {MAX_RULES} of them, and {MAX_AXES} factors that vary"
            ));
        }
        let (mut rules, names, mut correlations) = (Self::default(), Names(columns), Vec::new());
        for (at, statement) in statements.iter().enumerate() {
            let understood = match statement.after("correlate") {
                Some(text) => correlation(text, &names).map(|(pair, value, text)| {
                    correlations.push((at, pair, value));
                    format!("correlate {text}")
                }),
                None => rules.add(at, statement.after("where").unwrap_or(&statement.text), &names, axes),
            };
            let text = understood.map_err(|reason| format!("cannot use {}: {reason}", statement.label()))?;
            rules.statements.push(Statement { origin: statement.origin.clone(), text });
        }
        let named =
            |(at_fault, reason): (Vec<usize>, &str), rules: &Self| format!("{reason} {}", rules.named(at_fault));
        rules.copula = Copula::new(correlations).map_err(|fault| named(fault, &rules))?;
        let mut rows = Vec::new();
        Sequence::new(axes.len(), 0).for_each(0..CALIBRATION_ROWS, |point| {
            rows.push(axes.iter().zip(point).map(|(factor, &probability)| factor.quantile(probability)).collect());
        });
        rules.conditions.iter_mut().for_each(|(_, condition)| condition.calibrate(&rows));
        let equations = rules.linear.iter().filter(|row| row.2 == Relation::Equal).map(|row| (row.0, row.1.clone()));
        let pivots = equations::solve(equations.collect(), axes, |axis| rules.copula.axes.contains(&axis));
        rules.pivots = pivots.map_err(|fault| named(fault, &rules))?;
        if rules.pivots.len() == axes.len() {
            return Err(format!("nothing is left to vary by {}", rules.named(0..statements.len())));
        }
        Ok(rules)
    }

    fn add(&mut self, at: usize, text: &str, names: &Names<'_>, axes: &[Factor]) -> Result<String, String> {
        let (tree, text) = parse(text)?;
        for condition in names.condition(&tree, true)?.conjuncts() {
            let linear = condition.linear(axes);
            match linear.first() {
                Some((_, Relation::Equal)) => {}
                _ if condition.has_equation() => {
                    return Err(
                        "an equation of continuous factors must be linear, and cannot be one of several cases".into()
                    );
                }
                _ => self.conditions.push((at, condition)),
            }
            self.linear.extend(linear.into_iter().map(|(form, relation)| (at, form, relation)));
        }
        Ok(format!("where {text}"))
    }

    /// Some statements, for a message.
    pub(crate) fn named(&self, statements: impl IntoIterator<Item = usize>) -> String {
        let statements: std::collections::BTreeSet<usize> = statements.into_iter().collect();
        let labels: Vec<_> = statements.iter().take(10).map(|&at| self.statements[at].label()).collect();
        labels.join(" and ") + if statements.len() > labels.len() { " and more" } else { "" }
    }

    /// Sentences on the correlations that ties among levels make weaker than they are written.
    pub(super) fn notes(&self, axes: &[Factor]) -> Vec<String> {
        let note = |((at, _, asked), found): (Correlation, f64)| {
            let rule = self.statements[at].label();
            ((found - asked).abs() >= 0.005).then(|| {
                format!("{rule} holds for the ranks behind the levels: ties bring the rank correlation of the values to {found:.2}")
            })
        };
        self.copula.with_ties(axes).filter_map(note).collect()
    }

    /// Gives each pivot the value that the equations ask for, or its nearest. Says how far that is, in all.
    pub(crate) fn complete(&self, axes: &[Factor], row: &mut [f64]) -> f64 {
        self.pivots.iter().map(|pivot| pivot.complete(axes, row)).sum()
    }

    /// Whether `row`, whose values are its factors' own, meets every constraint.
    pub(crate) fn admit(&self, axes: &[Factor], row: &[f64]) -> bool {
        self.pivots.iter().all(|pivot| pivot.excess(axes, row) == 0.0)
            && self.conditions.iter().all(|(_, condition)| condition.excess(row) == 0.0)
    }

    /// The statements that `row` breaks by more than moving each value by its [margin](Factor::margin) for `share`
    /// would mend. Listed levels stay as they are.
    pub(crate) fn broken(&self, axes: &[Factor], row: &[f64], fraction: f64) -> Vec<usize> {
        let margin = |axis: usize| axes[axis].margin(row[axis], fraction) * f64::from(axes[axis].listed().is_none());
        let is_missed = |pivot: &&Pivot| {
            let reach: f64 = pivot.terms.iter().map(|&(axis, coefficient)| coefficient.abs() * margin(axis)).sum();
            pivot.excess(axes, row) > reach + margin(pivot.axis)
        };
        let [lows, highs]: [Vec<f64>; 2] =
            [-1.0, 1.0].map(|sign| (0..row.len()).map(|axis| row[axis] + sign * margin(axis)).collect());
        let fails = |(_, condition): &&(usize, Condition)| {
            let excess = condition.excess(row);
            excess.is_nan() || (excess > 0.0 && condition.verdict(&lows, &highs) == Verdict::Fails)
        };
        let of_pivots = self.pivots.iter().filter(is_missed).flat_map(|pivot| pivot.rules.iter().copied());
        of_pivots.chain(self.conditions.iter().filter(fails).map(|condition| condition.0)).collect()
    }

    /// Whether a row that was read misses a constraint by more than rounding explains.
    pub(crate) fn is_stray(&self, axes: &[Factor], row: &[f64]) -> bool {
        /// Values of three digits meet an equation to about this share of their ranges.
        const ROUNDING: f64 = 1e-3;
        self.conditions.iter().any(|(_, condition)| condition.excess(row) != 0.0)
            || !self.broken(axes, row, ROUNDING).is_empty()
    }
}
