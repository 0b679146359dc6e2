//! Descent on a smooth function by argmin's L-BFGS, which can be ended at any evaluation.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

/// The steps that are remembered.
const MEMORY: usize = 12;
/// A run of the solver that gains less than this share is the last.
const LEAST_GAIN: f64 = 1e-5;

/// The work of the solver itself for each variable, at each evaluation.
pub(crate) const WORK: f64 = 3.0 * MEMORY as f64;

/// Gives a value and sets its slopes, or gives `None` to end the descent. With one type for all, the solver is compiled
/// once.
type Function<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Option<f64>;

struct Trial {
    at: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

/// argmin asks for the value and the slopes apart, and one pass gives both.
struct Landscape<'a> {
    function: Function<'a>,
    last: Option<Trial>,
    best: (f64, Vec<f64>),
    is_over: bool,
}

impl Landscape<'_> {
    fn trial(&mut self, at: &[f64]) -> Result<&Trial, Error> {
        if self.last.as_ref().is_none_or(|last| last.at != at) {
            let mut gradient = vec![0.0; at.len()];
            let is_finite = at.iter().all(|variable| variable.is_finite());
            let value = if is_finite { (self.function)(at, &mut gradient) } else { Some(f64::NAN) };
            self.is_over = value.is_none();
            let value = value.filter(|value| value.is_finite()).ok_or_else(|| Error::msg("the descent is over"))?;
            if value < self.best.0 {
                self.best = (value, at.into());
            }
            self.last = Some(Trial { at: at.into(), value, gradient });
        }
        Ok(self.last.as_ref().expect("it has just been set"))
    }
}

struct Shared<'a, 'b>(&'a RefCell<Landscape<'b>>);

impl CostFunction for Shared<'_, '_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.0.borrow_mut().trial(at)?.value)
    }
}

impl Gradient for Shared<'_, '_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, at: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.0.borrow_mut().trial(at)?.gradient.clone())
    }
}

/// The lowest point found from `start`.
pub(crate) fn minimise(start: Vec<f64>, function: Function<'_>) -> Vec<f64> {
    let landscape =
        RefCell::new(Landscape { function, last: None, is_over: start.is_empty(), best: (f64::MAX, start) });
    // A kink or rounding may fail a line search, and then a fresh start often gets further.
    while !landscape.borrow().is_over {
        let (before, start) = landscape.borrow().best.clone();
        let solver =
            LBFGS::new(MoreThuenteLineSearch::new(), MEMORY).with_tolerance_grad(1e-12).expect("it is positive");
        _ = Executor::new(Shared(&landscape), solver).configure(|state| state.param(start)).run();
        if before - landscape.borrow().best.0 <= LEAST_GAIN * before.abs() {
            break;
        }
    }
    landscape.into_inner().best.1
}
