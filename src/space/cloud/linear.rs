//! What a space's linear constraints show by themselves: tighter limits, a centre, or that they leave nothing.

use good_lp::solvers::highs::HighsPresolveType;
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, variable};

use super::sampler::Sampler;
use crate::space::condition::Relation;
use crate::space::factor::Factor;
use crate::space::rules::Rules;

/// A region in which no ball is wider than this share of the factors' widths is flat.
const FLAT: f64 = 1e-11;
/// Limits are passed from one constraint to the next this often, which serves a chain through every factor.
const ROUNDS: usize = 50;

/// Each linear constraint as one or two forms that are at most zero.
fn forms(rules: &Rules) -> impl Iterator<Item = Vec<f64>> {
    rules.linear.iter().flat_map(|(_, form, relation)| {
        let opposite = (*relation == Relation::Equal).then(|| form.iter().map(|value| -value).collect());
        opposite.into_iter().chain([form.clone()])
    })
}

/// For each axis, limits that no row of a cloud passes. They come from each constraint, given the other factors'
/// limits.
pub(super) fn limits(axes: &[Factor], rules: &Rules) -> Vec<(f64, f64)> {
    let mut limits: Vec<_> = axes.iter().map(Factor::usual_limits).collect();
    for _ in 0..ROUNDS {
        let before = limits.clone();
        for form in forms(rules) {
            let used: Vec<usize> = (0..axes.len()).filter(|&axis| form[axis] != 0.0).collect();
            for &axis in &used {
                let least = |&other: &usize| (form[other] * limits[other].0).min(form[other] * limits[other].1);
                let terms = used.iter().filter(|&&other| other != axis).map(least).chain([form[axes.len()]]);
                let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
                let (end, (low, high)) = ((4.0 * f64::EPSILON * size - sum) / form[axis], limits[axis]);
                limits[axis] =
                    if form[axis] > 0.0 { (low, end.min(high).max(low)) } else { (end.max(low).min(high), high) };
            }
        }
        if limits == before {
            break;
        }
    }
    limits
}

/// What a group's free factors must meet, as forms that are at most zero: its inequalities, and the limits of its
/// pivots.
pub(super) fn inequalities(sampler: &Sampler<'_>) -> Vec<Vec<f64>> {
    let Sampler { axes, rules, pivots, .. } = sampler;
    let mut all: Vec<_> = rules.linear.iter().filter(|row| row.2 != Relation::Equal).map(|row| row.1.clone()).collect();
    for pivot in pivots {
        let (low, high) = axes[pivot.axis].usual_limits();
        for (sign, end) in [(-1.0, low), (1.0, high)] {
            let mut form = vec![0.0; axes.len() + 1];
            (form[pivot.axis], form[axes.len()]) = (sign, -sign * end);
            all.push(form);
        }
    }
    for (form, pivot) in (0..all.len()).flat_map(|form| pivots.iter().map(move |pivot| (form, pivot))) {
        let factor = std::mem::take(&mut all[form][pivot.axis]);
        for &(at, value) in pivot.terms.iter().chain([&(axes.len(), pivot.constant)]) {
            all[form][at] = crate::space::equations::difference(all[form][at], -factor * value);
        }
    }
    all
}

struct Programs<'a> {
    axes: &'a [Factor],
    rules: &'a Rules,
    /// A variable is a factor's number less the first of these, over the second.
    scales: Vec<(f64, f64)>,
}

impl Programs<'_> {
    /// The numbers at the centre, and then its distance from the nearest inequality. Only the statements that
    /// `are_used` count.
    fn solve(&self, are_used: impl Fn(usize) -> bool) -> Result<Vec<f64>, ResolutionError> {
        let (mut problem, dim) = (ProblemVariables::new(), self.axes.len());
        let scaled = |axis: usize, number: f64| (number - self.scales[axis].0) / self.scales[axis].1;
        let limits = |axis: usize| (scaled(axis, self.axes[axis].limits().0), scaled(axis, self.axes[axis].limits().1));
        let variables: Vec<_> =
            (0..dim).map(|axis| problem.add(variable().min(limits(axis).0).max(limits(axis).1))).collect();
        let radius = problem.add(variable().min(0).max(0.5));
        let mut model =
            problem.maximise(radius).using(good_lp::highs).set_threads(1).set_presolve(HighsPresolveType::Off);
        let is_continuous = |axis: usize| self.axes[axis].levels().is_none();
        // A factor that an equation fixes by itself may sit on its own limit.
        let is_fixed = |axis: usize| {
            self.rules
                .pivots
                .iter()
                .any(|pivot| pivot.axis == axis && pivot.terms.iter().all(|term| !is_continuous(term.0)))
        };
        for axis in (0..dim).filter(|&axis| is_continuous(axis) && !is_fixed(axis)) {
            let (low, high) = limits(axis);
            model.add_constraint((variables[axis] - radius).geq(low.max(-1e15)));
            model.add_constraint((variables[axis] + radius).leq(high.min(1e15)));
        }
        for (_, form, relation) in self.rules.linear.iter().filter(|row| are_used(row.0)) {
            let gradient: Vec<f64> =
                form.iter().zip(&self.scales).map(|(coefficient, scale)| coefficient * scale.1).collect();
            let length = Some(gradient.iter().fold(0.0, |length, slope| slope.hypot(length)))
                .filter(|&length| length > 0.0)
                .unwrap_or(1.0);
            let bound = -(form[dim]
                + form.iter().zip(&self.scales).map(|(coefficient, scale)| coefficient * scale.0).sum::<f64>())
                / length;
            let sum: Expression =
                gradient.iter().zip(&variables).map(|(slope, &variable)| slope / length * variable).sum();
            let has_room = (0..dim).any(|axis| gradient[axis] != 0.0 && is_continuous(axis) && !is_fixed(axis));
            model.add_constraint(if *relation == Relation::Equal {
                sum.eq(bound)
            } else {
                (sum + f64::from(has_room) * radius).leq(bound)
            });
        }
        let solution = model.solve()?;
        let numbers =
            variables.iter().zip(&self.scales).map(|(&variable, scale)| scale.0 + scale.1 * solution.value(variable));
        Ok(numbers.chain([solution.value(radius)]).collect())
    }

    /// Statements that are `at_fault` together, none of which can be left out.
    fn culprits(&self, at_fault: impl Fn(&Result<Vec<f64>, ResolutionError>) -> bool) -> String {
        let mut statements: Vec<usize> = self.rules.linear.iter().map(|row| row.0).collect();
        statements.dedup();
        // Leaving out many at once first keeps a long list quick.
        for size in [statements.len().isqrt().max(1), 1] {
            for left_out in statements.clone().chunks(size) {
                if at_fault(&self.solve(|at| statements.contains(&at) && !left_out.contains(&at))) {
                    statements.retain(|at| !left_out.contains(at));
                }
            }
        }
        self.rules.named(statements)
    }
}

/// The numbers at the centre of the linear constraints, if there are any. An error names the statements that leave
/// nothing.
pub(super) fn centre(axes: &[Factor], rules: &Rules) -> Result<Option<Vec<f64>>, String> {
    if rules.linear.is_empty() {
        return Ok(None);
    }
    // HiGHS works to 1e-7 and ignores coefficients under 1e-9, so each variable is scaled to what the constraints leave
    // of it.
    let scale = |(factor, (low, high)): (&Factor, (f64, f64))| {
        let is_left = high - low > 1e-12 * low.abs().max(high.abs()) + 1e-100;
        (low, if is_left { (high - low).min(factor.width()) } else { factor.width().max(1e-100) })
    };
    let programs = Programs { axes, rules, scales: axes.iter().zip(limits(axes, rules)).map(scale).collect() };
    let is_empty = |found: &Result<Vec<f64>, ResolutionError>| matches!(found, Err(ResolutionError::Infeasible));
    let is_flat =
        |found: &Result<Vec<f64>, ResolutionError>| found.as_ref().is_ok_and(|centre| centre[axes.len()] < FLAT);
    let centre = programs.solve(|_| true);
    if is_empty(&centre) {
        return Err(format!(
            "the space is empty: no values within the factors' ranges can meet {}",
            programs.culprits(is_empty)
        ));
    } else if is_flat(&centre) {
        return Err(format!(
            "no room is left to vary in by {}: write limits that meet as one equation, or as a constant",
            programs.culprits(is_flat)
        ));
    }
    Ok(centre.ok())
}
