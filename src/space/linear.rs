//! What linear programs show of a space's linear constraints: that they leave nothing, or a centre and tighter limits.

use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, variable};

use super::condition::Relation;
use super::factor::Factor;
use super::rules::Rules;

/// HiGHS works to 1e-7 of a factor's width. A limit that it finds is widened by far more.
const SLACK: f64 = 1e-5;
/// A region in which no ball is wider than this share of the factors' widths is flat.
const FLAT: f64 = 1e-11;

/// Where the rows that meet the linear constraints lie, in the factors' numbers.
pub(super) struct Extent {
    pub(super) centre: Option<Vec<f64>>,
    pub(super) limits: Vec<(f64, f64)>,
}

struct Programs<'a> {
    axes: &'a [Factor],
    rules: &'a Rules,
    /// A variable is a factor's number less the first of these, over the second.
    scales: Vec<(f64, f64)>,
}

impl Programs<'_> {
    /// The numbers that maximise `sign` times that of an axis, or with no goal the centre and then its distance from the
    /// nearest inequality. Only the statements that `are_used` count.
    fn solve(&self, goal: Option<(usize, f64)>, are_used: impl Fn(usize) -> bool) -> Result<Vec<f64>, ResolutionError> {
        let (mut problem, dim) = (ProblemVariables::new(), self.axes.len());
        let scaled = |axis: usize, number: f64| (number - self.scales[axis].0) / self.scales[axis].1;
        let limits = |axis: usize| (scaled(axis, self.axes[axis].limits().0), scaled(axis, self.axes[axis].limits().1));
        let variables: Vec<_> =
            (0..dim).map(|axis| problem.add(variable().min(limits(axis).0).max(limits(axis).1))).collect();
        let radius = problem.add(variable().min(0).max(if goal.is_some() { 0.0 } else { 0.5 }));
        let objective = goal.map_or(Expression::from(radius), |(axis, sign)| sign * variables[axis]);
        let mut model = problem.maximise(objective).using(good_lp::highs).set_threads(1);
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
            model.add_constraint((variables[axis] - radius).geq(low.max(-1e9)));
            model.add_constraint((variables[axis] + radius).leq(high.min(1e9)));
        }
        for (_, form, relation) in self.rules.linear.iter().filter(|row| are_used(row.0)) {
            let slopes: Vec<f64> =
                form.iter().zip(&self.scales).map(|(coefficient, scale)| coefficient * scale.1).collect();
            let length = Some(slopes.iter().fold(0.0, |length, slope| slope.hypot(length)))
                .filter(|&length| length > 0.0)
                .unwrap_or(1.0);
            let bound = -(form[dim]
                + form.iter().zip(&self.scales).map(|(coefficient, scale)| coefficient * scale.0).sum::<f64>())
                / length;
            let sum: Expression =
                slopes.iter().zip(&variables).map(|(slope, &variable)| slope / length * variable).sum();
            let has_room = (0..dim).any(|axis| slopes[axis] != 0.0 && is_continuous(axis) && !is_fixed(axis));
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
                if at_fault(&self.solve(None, |at| statements.contains(&at) && !left_out.contains(&at))) {
                    statements.retain(|at| !left_out.contains(at));
                }
            }
        }
        self.rules.named(statements)
    }
}

/// An error names the statements that leave nothing.
pub(super) fn extent(axes: &[Factor], rules: &Rules) -> Result<Extent, String> {
    let mut extent = Extent { centre: None, limits: axes.iter().map(Factor::limits).collect() };
    if rules.linear.is_empty() {
        return Ok(extent);
    }
    let scale = |factor: &Factor| {
        let (low, high) = if factor.listed().is_some() {
            factor.limits()
        } else {
            (factor.rough_value(0.001), factor.rough_value(0.999))
        };
        (low, if high > low { high - low } else { 1.0 })
    };
    let programs = Programs { axes, rules, scales: axes.iter().map(scale).collect() };
    let is_empty = |found: &Result<Vec<f64>, ResolutionError>| matches!(found, Err(ResolutionError::Infeasible));
    let is_flat =
        |found: &Result<Vec<f64>, ResolutionError>| found.as_ref().is_ok_and(|centre| centre[axes.len()] < FLAT);
    let centre = programs.solve(None, |_| true);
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
    extent.centre = centre.ok();
    for axis in (0..axes.len()).filter(|&axis| rules.linear.iter().any(|row| row.1[axis] != 0.0)) {
        let end = |sign: f64| {
            programs
                .solve(Some((axis, sign)), |_| true)
                .ok()
                .map(|found| found[axis] + sign * SLACK * programs.scales[axis].1)
        };
        let (low, high) = extent.limits[axis];
        extent.limits[axis] = (end(-1.0).map_or(low, |end| end.max(low)), end(1.0).map_or(high, |end| end.min(high)));
    }
    Ok(extent)
}
