//! The native half of the Python package. `stardisc/__init__.py` is its only caller, and holds the documentation.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::exceptions::{PyKeyboardInterrupt, PyLookupError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use stardisc::{Baseline, Error, PointSet, Problem, Settings};

pyo3::create_exception!(stardisc, CertificateError, PyValueError, "A certificate does not prove what it claims.");

type Array<'py> = Bound<'py, PyArray2<f64>>;

fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        // With a number, Python picks the subclass, such as FileNotFoundError.
        Error::Io { cause, .. } => PyOSError::new_err((cause.raw_os_error(), message)),
        Error::NotCatalogued(_) => PyLookupError::new_err(message),
        Error::Rejected(_) => CertificateError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        Error::Failed(_) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

fn choice<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(raised)
}

fn set(array: &PyReadonlyArray2<'_, f64>) -> PyResult<PointSet> {
    let rows = array.as_array();
    PointSet::new(rows.ncols(), rows.iter().copied().collect()).map_err(raised)
}

fn array<'py>(py: Python<'py>, points: &PointSet) -> PyResult<Array<'py>> {
    PyArray1::from_slice(py, points.coordinates()).reshape([points.n(), points.dim()])
}

fn problem(n: usize, dim: usize, measure: &str) -> PyResult<Problem> {
    let measure = choice(measure)?;
    Problem::new(n, dim).and_then(|problem| problem.with_measure(measure)).map_err(raised)
}

/// Runs `job` without the GIL. Its argument runs Python's signal handlers, and breaks once one has raised.
fn interruptible<T: Send>(
    py: Python<'_>,
    job: impl FnOnce(&mut dyn FnMut() -> ControlFlow<()>) -> T + Send,
) -> (T, Option<PyErr>) {
    let mut interruption = None;
    let result = py.detach(|| {
        job(&mut || {
            interruption = interruption.take().or_else(|| Python::attach(|py| py.check_signals().err()));
            if interruption.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    (result, interruption)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options<'py> {
    time: f64,
    work: Option<u64>,
    workers: usize,
    seed: u64,
    tolerance: f64,
    start: Option<PyReadonlyArray2<'py, f64>>,
    keep: Option<PyReadonlyArray2<'py, f64>>,
    engine: String,
    certificate: Option<PathBuf>,
}

impl Options<'_> {
    fn settings(&self) -> PyResult<Settings> {
        if self.time.is_nan() || self.time < 0.0 {
            return Err(PyValueError::new_err(format!("the time must be zero or more seconds, not {}", self.time)));
        }
        let mut settings = (Settings::default().seed(self.seed).tolerance(self.tolerance))
            .time_limit(Duration::try_from_secs_f64(self.time).unwrap_or(Duration::MAX))
            .engine(choice(&self.engine)?);
        if let Some(units) = self.work {
            settings = settings.work_budget(units);
        }
        if self.workers > 0 {
            settings = settings.threads(self.workers);
        }
        if let Some(start) = &self.start {
            settings = settings.start(set(start)?);
        }
        Ok(self.certificate.iter().fold(settings, Settings::certificate))
    }
}

/// The fields of a `Result`, and the exception of the signal handler that ended the run, if one did.
#[pyfunction]
fn solve<'py>(
    py: Python<'py>,
    n: usize,
    dim: usize,
    measure: &str,
    options: Options<'py>,
) -> PyResult<(Bound<'py, PyDict>, Option<PyErr>)> {
    let (mut problem, settings) = (problem(n, dim, measure)?, options.settings()?);
    if let Some(keep) = &options.keep {
        problem = problem.keeping(set(keep)?).map_err(raised)?;
    }
    let (outcome, interruption) = interruptible(py, |signals| stardisc::solve_with(&problem, &settings, |_| signals()));
    let outcome = outcome.map_err(raised)?;
    let fields =
        result(py, outcome.points(), outcome.discrepancy(), outcome.lower_bound(), &outcome.status().to_string())?;
    fields.set_item("seconds", outcome.elapsed().as_secs_f64())?;
    fields.set_item("rigorous", outcome.is_rigorous())?;
    Ok((fields, interruption))
}

#[pyfunction]
fn best<'py>(py: Python<'py>, n: usize, dim: usize, measure: &str) -> PyResult<Bound<'py, PyDict>> {
    let entry = stardisc::best(&problem(n, dim, measure)?).map_err(raised)?;
    result(py, &entry.points(), entry.discrepancy, entry.lower_bound, &entry.status().to_string())
}

fn result<'py>(
    py: Python<'py>,
    points: &PointSet,
    discrepancy: f64,
    lower_bound: f64,
    status: &str,
) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("points", array(py, points)?)?;
    fields.set_item("discrepancy", discrepancy)?;
    fields.set_item("lower_bound", lower_bound)?;
    fields.set_item("status", status)?;
    Ok(fields)
}

#[pyfunction]
fn discrepancy(py: Python<'_>, sample: PyReadonlyArray2<'_, f64>, measure: &str, workers: usize) -> PyResult<f64> {
    let (points, measure) = (set(&sample)?, choice(measure)?);
    let (evaluation, interruption) =
        interruptible(py, |signals| stardisc::evaluate_with(&points, measure, workers, |_| signals()));
    interruption.map_or_else(|| Ok(evaluation.map_err(raised)?.discrepancy), Err)
}

#[pyfunction]
fn generate<'py>(py: Python<'py>, baseline: &str, n: usize, dim: usize, seed: u64) -> PyResult<Array<'py>> {
    let baseline: Baseline = choice(baseline)?;
    array(py, &py.detach(|| baseline.generate(n, dim, seed)).map_err(raised)?)
}

/// The fields of a `Verified`, in order.
#[pyfunction]
fn verify(py: Python<'_>, certificate: PathBuf) -> PyResult<(usize, usize, f64, f64, usize, Vec<usize>)> {
    let (verified, interruption) = interruptible(py, |signals| stardisc::verify_with(&certificate, signals));
    let found = interruption.map_or_else(|| verified.map_err(raised), Err)?;
    Ok((found.n, found.dim, found.discrepancy, found.lower_bound, found.parts, found.pending_parts))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{CertificateError, best, discrepancy, generate, solve, verify};
}
