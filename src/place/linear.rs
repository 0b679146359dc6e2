//! A linear program, built through good_lp and solved by HiGHS, and the check of its multipliers.

use std::cell::Cell;

use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use highs::{HighsModelStatus, Model};

use crate::base::error::{Error, Result};
use crate::base::meter::Meter;

/// HiGHS's feasibility tolerance.
pub(super) const TOLERANCE: f64 = 1e-9;
/// A thousand times the rounding error of a weighted sum of rows.
const CLEAR_LEAD: f64 = 1e-11;
/// A solve returns after this many simplex iterations, so that a stop is noticed in time.
const ITERATIONS_AT_ONCE: i32 = 200;

/// The oldest HiGHS that has been tested. The build links any that the system has, from 1.5 on.
const OLDEST_HIGHS: (highs_sys::HighsInt, highs_sys::HighsInt) = (1, 16);

thread_local! {
    /// The major and the minor version of the HiGHS that is linked. A test can pretend that it is another.
    pub(super) static LINKED: Cell<(highs_sys::HighsInt, highs_sys::HighsInt)> =
        // SAFETY: both functions only return a constant.
        unsafe { (highs_sys::Highs_versionMajor(), highs_sys::Highs_versionMinor()) }.into();
}

/// Refuses a HiGHS that is older than the one tested.
pub(crate) fn check_highs() -> Result<()> {
    let found = LINKED.get();
    if found >= OLDEST_HIGHS {
        return Ok(());
    }
    Err(Error::Unsupported(format!(
        "this build uses the system's HiGHS {}.{}, and needs {}.{} or later: build it again with make, or with \
         HIGHS_NO_PKG_CONFIG=1 set",
        found.0, found.1, OLDEST_HIGHS.0, OLDEST_HIGHS.1
    )))
}

/// `Σ coefficient · variable ≤ bound`.
#[derive(Clone, Debug)]
pub(crate) struct Inequality {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) bound: f64,
}

impl Inequality {
    /// By how much `values` violate it.
    pub(crate) fn surplus(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(at, coefficient)| coefficient * values[at]).sum::<f64>() - self.bound
    }
}

/// An optimal solution.
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    /// For each row, in the order they were added. None is negative.
    pub(crate) multipliers: Vec<f64>,
}

/// Minimises its last variable.
pub(crate) struct Program(Option<Model>);

impl Program {
    /// `ranges` has the bounds of each variable.
    pub(crate) fn new(ranges: &[(f64, f64)], rows: &[Inequality], meter: &mut Meter<'_>) -> Self {
        let mut problem = ProblemVariables::new();
        let variables: Vec<_> = ranges.iter().map(|&(low, high)| problem.add(variable().min(low).max(high))).collect();
        let mut model = problem.minimise(variables[ranges.len() - 1]).using(good_lp::highs);
        for row in rows {
            let sum: Expression = row.terms.iter().map(|&(at, coefficient)| coefficient * variables[at]).sum();
            model.add_constraint(sum.leq(row.bound));
        }
        meter.spend(200_000 + 1000 * rows.len());
        Self(model.try_into_inner().ok().map(|mut model| {
            model.make_quiet();
            model.set_option("threads", 1);
            model.set_option("presolve", "off");
            model.set_option("primal_feasibility_tolerance", TOLERANCE);
            model.set_option("simplex_iteration_limit", ITERATIONS_AT_ONCE);
            model
        }))
    }

    /// Adds a row, which must name no variable twice. The next solve starts from the last basis.
    pub(crate) fn add(&mut self, row: &Inequality) {
        let (columns, coefficients): (Vec<_>, Vec<_>) =
            row.terms.iter().map(|&(at, coefficient)| (at as highs_sys::HighsInt, coefficient)).unzip();
        // The `highs` crate gives out no column handles for a model that good_lp built.
        self.0.take_if(|model| {
            // SAFETY: the pointer is a live model's, and both arrays have the length that is passed.
            let status = unsafe {
                highs_sys::Highs_addRow(
                    model.as_mut_ptr(),
                    f64::NEG_INFINITY,
                    row.bound,
                    columns.len() as highs_sys::HighsInt,
                    columns.as_ptr(),
                    coefficients.as_ptr(),
                )
            };
            status == highs_sys::STATUS_ERROR
        });
    }

    /// Solves to optimality. Any other ending is `None`: a failure, and never evidence.
    pub(crate) fn solve(&mut self, meter: &mut Meter<'_>) -> Option<Solution> {
        while !meter.stop().is_raised() {
            let model = self.0.take()?;
            let size = model.num_rows() + model.num_cols();
            let solved = model.try_solve().ok()?;
            meter.spend(100_000 + (10 + solved.simplex_iteration_count().max(0) as usize) * 40 * size);
            let (status, solution) = (solved.status(), solved.get_solution());
            self.0 = Some(solved.into());
            match status {
                HighsModelStatus::ReachedIterationLimit => {}
                HighsModelStatus::Optimal => {
                    let multipliers = solution.dual_rows().iter().map(|dual| (-dual).max(0.0)).collect();
                    return Some(Solution { values: solution.columns().to_vec(), multipliers });
                }
                _ => return None,
            }
        }
        None
    }
}

/// Whether the rows, weighted by `multipliers`, exclude every point within `ranges`.
///
/// Terms in variables past `ranges` are left out. Every operation rounds towards "no", and the lead must be
/// clear enough for a checker that rounds in another order.
pub(crate) fn is_refutation(ranges: &[(f64, f64)], rows: &[Inequality], multipliers: &[f64]) -> bool {
    let mut sums = vec![(0.0_f64, 0.0_f64); ranges.len()];
    let mut allowed = 0.0_f64;
    for (row, &multiplier) in rows.iter().zip(multipliers).filter(|&(_, &multiplier)| multiplier > 0.0) {
        allowed = (allowed + (multiplier * row.bound).next_up()).next_up();
        for &(at, coefficient) in row.terms.iter().filter(|term| term.0 < ranges.len()) {
            let (term, (low, high)) = (multiplier * coefficient, sums[at]);
            sums[at] = ((low + term.next_down()).next_down(), (high + term.next_up()).next_up());
        }
    }
    let least = |(&(a, b), &(low, high)): (&(f64, f64), &(f64, f64))| {
        (a * low).min(a * high).min(b * low).min(b * high).next_down()
    };
    sums.iter().zip(ranges).map(least).fold(0.0_f64, |sum, term| (sum + term).next_down()) > allowed + CLEAR_LEAD
}
