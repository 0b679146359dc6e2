//! Python's executors, as the library takes them.

use std::sync::Mutex;
use std::time::Duration;

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::convert::raised;

/// A `Pool` of the package.
pub(crate) struct Pool<'a> {
    pub(crate) pool: &'a Py<PyAny>,
    /// What one of its methods has raised, such as Ctrl-C. That ends the run.
    pub(crate) raised: &'a Mutex<Option<PyErr>>,
}

impl Pool<'_> {
    fn call<'py, T: FromPyObjectOwned<'py>>(
        &self,
        py: Python<'py>,
        method: &str,
        arguments: impl PyCallArgs<'py>,
    ) -> Option<T> {
        let found =
            self.pool.bind(py).call_method1(method, arguments).and_then(|answer| answer.extract().map_err(Into::into));
        found.map_err(|error| _ = self.raised.lock().map(|mut slot| _ = slot.get_or_insert(error))).ok()
    }
}

impl stardisc::Executor for Pool<'_> {
    fn workers(&mut self) -> usize {
        Python::attach(|py| self.call(py, "workers", ()).unwrap_or(0))
    }

    fn submit(&mut self, number: usize, task: Vec<u8>) {
        Python::attach(|py| _ = self.call::<Option<bool>>(py, "submit", (number, PyBytes::new(py, &task))));
    }

    fn ended(&mut self, patience: Duration) -> Vec<(usize, Result<Vec<u8>, String>)> {
        Python::attach(|py| {
            let all: Vec<(usize, Option<PyBackedBytes>, String)> =
                self.call(py, "ended", (patience.as_secs_f64(),)).unwrap_or_default();
            all.into_iter()
                .map(|(number, reply, reason)| (number, reply.map(|bytes| bytes.to_vec()).ok_or(reason)))
                .collect()
        })
    }
}

#[pyfunction]
pub(crate) fn run_task<'py>(py: Python<'py>, task: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    Ok(PyBytes::new(py, &py.detach(|| stardisc::run_task(task)).map_err(raised)?))
}
