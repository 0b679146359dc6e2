//! Between Python's values, errors and signals and the library's.

use std::ops::ControlFlow;
use std::str::FromStr;
use std::time::Duration;

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::exceptions::{PyKeyboardInterrupt, PyLookupError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use stardisc::{Error, PointSet, Problem};

pyo3::create_exception!(stardisc, CertificateError, PyValueError, "A certificate does not prove what it claims.");

pub(crate) type Array<'py> = Bound<'py, PyArray2<f64>>;

pub(crate) fn raised(error: Error) -> PyErr {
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

pub(crate) fn choice<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(raised)
}

pub(crate) fn set(array: &PyReadonlyArray2<'_, f64>) -> PyResult<PointSet> {
    let rows = array.as_array();
    PointSet::new(rows.ncols(), rows.iter().copied().collect()).map_err(raised)
}

pub(crate) fn array<'py>(py: Python<'py>, points: &PointSet) -> PyResult<Array<'py>> {
    PyArray1::from_slice(py, points.coordinates()).reshape([points.n(), points.dim()])
}

pub(crate) fn problem(n: usize, dim: usize, measure: &str) -> PyResult<Problem> {
    let measure = choice(measure)?;
    Problem::new(n, dim).and_then(|problem| problem.with_measure(measure)).map_err(raised)
}

pub(crate) fn duration(seconds: f64) -> PyResult<Duration> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(PyValueError::new_err(format!("the time must be zero or more seconds, not {seconds}")));
    }
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// What a long job calls now and then, with the interval of its set and its lower bound.
pub(crate) type Report<'a> = &'a mut dyn FnMut([f64; 3]) -> ControlFlow<()>;

/// Runs `job` without the GIL. Its argument runs Python's signal handlers and `progress`, and breaks once one has raised.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    progress: Option<&Py<PyAny>>,
    job: impl FnOnce(Report<'_>) -> T + Send,
) -> (T, Option<PyErr>) {
    let mut interruption = None;
    let result = py.detach(|| {
        job(&mut |state| {
            let notify = |py: Python<'_>| {
                py.check_signals()?;
                progress.map_or(Ok(()), |progress| progress.call1(py, <(f64, f64, f64)>::from(state)).map(drop))
            };
            interruption = interruption.take().or_else(|| Python::attach(notify).err());
            if interruption.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    (result, interruption)
}
