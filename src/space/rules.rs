//! The constraints and correlations of a space.

use nalgebra::DMatrix;

use super::condition::{Condition, Names, Relation};
use super::equations::{self, Pivot};
use super::factor::Factor;
use super::parser::{Syntax, parse};
use super::statements::Statement;
use super::words::number;

const MAX_RULES: usize = 2_000;
/// As many as a design can have.
const MAX_AXES: usize = 50;
/// An equation holds to this share of its terms, which leaves room for adding them in another order.
const PRECISION: f64 = 2e-14;

/// The correlated axes, and the triangular root of the correlations of their normal scores.
type Copula = (Vec<usize>, DMatrix<f64>);

#[derive(Debug, Default)]
pub(crate) struct Rules {
    /// As they were understood: with their keyword, and with no comment.
    pub(crate) statements: Vec<Statement>,
    /// What must hold beside the equations, each with the number of its statement.
    pub(crate) conditions: Vec<(usize, Condition)>,
    /// Likewise every linear equation and inequality, as its left side less its right.
    pub(super) linear: Vec<(usize, Vec<f64>, Relation)>,
    pub(crate) pivots: Vec<Pivot>,
    pub(super) copula: Option<Copula>,
}

impl Rules {
    pub(super) fn new(columns: &[Factor], axes: &[Factor], statements: &[Statement]) -> Result<Self, String> {
        if statements.len() > MAX_RULES || (!statements.is_empty() && axes.len() > MAX_AXES) {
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
        rules.copula = rules.copula(&correlations)?;
        let equations = rules.linear.iter().filter(|row| row.2 == Relation::Equal).map(|row| (row.0, row.1.clone()));
        let is_correlated = |axis| rules.copula.as_ref().is_some_and(|copula| copula.0.contains(&axis));
        let pivots = equations::solve(equations.collect(), axes, is_correlated);
        rules.pivots = pivots.map_err(|(at_fault, reason)| format!("{reason} {}", rules.named(at_fault)))?;
        if !statements.is_empty() && rules.pivots.len() == axes.len() {
            return Err(format!("nothing is left to vary by {}", rules.named(0..statements.len())));
        }
        Ok(rules)
    }

    fn add(&mut self, at: usize, text: &str, names: &Names<'_>, axes: &[Factor]) -> Result<String, String> {
        let (tree, text) = parse(text)?;
        for condition in names.condition(&tree, true)?.conjuncts() {
            let linear = condition.linear(axes).filter(|linear| linear.1 != Relation::Unequal);
            match &linear {
                Some((_, Relation::Equal)) => {}
                _ if condition.has_equation() => {
                    return Err(
                        "an equation of continuous factors must be linear, and cannot be one of several cases".into()
                    );
                }
                _ => self.conditions.push((at, condition)),
            }
            self.linear.extend(linear.map(|(form, relation)| (at, form, relation)));
        }
        Ok(format!("where {text}"))
    }

    /// Some statements, for a message.
    pub(super) fn named(&self, statements: impl IntoIterator<Item = usize>) -> String {
        let statements: std::collections::BTreeSet<usize> = statements.into_iter().collect();
        let labels: Vec<_> = statements.iter().take(10).map(|&at| self.statements[at].label()).collect();
        labels.join(" and ") + if statements.len() > labels.len() { " and more" } else { "" }
    }

    fn copula(&self, correlations: &[(usize, [usize; 2], f64)]) -> Result<Option<Copula>, String> {
        let mut pairs = std::collections::HashMap::new();
        if let Some(both) = correlations.iter().find_map(|&(at, pair, _)| Some([pairs.insert(pair, at)?, at])) {
            return Err(format!("one pair of factors is correlated twice, by {}", self.named(both)));
        }
        let mut axes: Vec<usize> = correlations.iter().flat_map(|correlation| correlation.1).collect();
        axes.sort_unstable();
        axes.dedup();
        let root = |axes: &[usize]| {
            let mut matrix = DMatrix::identity(axes.len(), axes.len());
            for (_, pair, value) in correlations {
                if let [Some(a), Some(b)] = pair.map(|axis| axes.iter().position(|&own| own == axis)) {
                    // Normal scores with this correlation have the wanted one between their ranks.
                    matrix[(a, b)] = 2.0 * (std::f64::consts::PI / 6.0 * value).sin();
                    matrix[(b, a)] = matrix[(a, b)];
                }
            }
            matrix.cholesky().map(|factored| factored.unpack())
        };
        if let Some(root) = root(&axes) {
            return Ok((!axes.is_empty()).then_some((axes, root)));
        }
        for axis in axes.clone() {
            let others: Vec<usize> = axes.iter().copied().filter(|&other| other != axis).collect();
            axes = if root(&others).is_none() { others } else { axes };
        }
        let at_fault = correlations.iter().filter(|correlation| correlation.1.iter().all(|axis| axes.contains(axis)));
        Err(format!(
            "the correlations are impossible together, where a pair that is not named has none: {}",
            self.named(at_fault.map(|correlation| correlation.0))
        ))
    }

    /// Gives each pivot the value that the equations ask for, or its nearest. Says how far that is, in all.
    pub(crate) fn complete(&self, axes: &[Factor], row: &mut [f64]) -> f64 {
        let mut excess = 0.0;
        for pivot in &self.pivots {
            row[pivot.axis] = axes[pivot.axis].nearest(pivot.number(axes, row).0);
            excess += pivot_excess(pivot, axes, row);
        }
        excess
    }

    /// Whether `row`, whose values are its factors' own, meets every constraint.
    pub(crate) fn admit(&self, axes: &[Factor], row: &[f64]) -> bool {
        self.pivots.iter().all(|pivot| pivot_excess(pivot, axes, row) == 0.0)
            && self.conditions.iter().all(|(_, condition)| condition.excess(row) == 0.0)
    }

    /// Whether a row that was read misses a constraint by more than rounding explains.
    pub(crate) fn is_stray(&self, axes: &[Factor], row: &[f64]) -> bool {
        let misses = |pivot: &Pivot| pivot_excess(pivot, axes, row) > 1e-3 * pivot.number(axes, row).1;
        self.pivots.iter().any(misses) || self.conditions.iter().any(|(_, condition)| condition.excess(row) != 0.0)
    }
}

pub(super) fn pivot_excess(pivot: &Pivot, axes: &[Factor], row: &[f64]) -> f64 {
    let (wanted, size) = pivot.number(axes, row);
    let gap = (axes[pivot.axis].number(row[pivot.axis]) - wanted).abs();
    if gap <= PRECISION * size { 0.0 } else { gap }
}

/// The two axes in order, the rank correlation, and the text without its comment.
fn correlation<'a>(text: &'a str, names: &Names<'_>) -> Result<([usize; 2], f64, &'a str), String> {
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
