//! The analysis of one response.

use std::path::PathBuf;

use pyo3::prelude::*;
use stardisc::{Analyser, Limit};

use crate::convert::{Shown, duration, interruptible, raised, write};
use crate::files::Runs;
use crate::spaces::Table;

#[pyclass(frozen, module = "stardisc._native")]
pub(crate) struct Analysis(stardisc::Analysis);

/// A value, any interval, and whether the row is far.
type Prediction = (f64, Option<[f64; 2]>, bool);

#[pymethods]
impl Analysis {
    /// As the command gives it.
    fn json(&self) -> String {
        serde_json::to_string(&self.0).expect("numbers and names can be written")
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn predict(&self, py: Python<'_>, rows: &Table) -> PyResult<Vec<Prediction>> {
        let all = py.detach(|| self.0.predict(&rows.0)).map_err(raised)?;
        Ok(all.iter().map(|prediction| (prediction.figure.value, prediction.figure.interval, prediction.far)).collect())
    }

    fn save(&self, py: Python<'_>, path: PathBuf, force: bool) -> PyResult<()> {
        write(py, &path, force, |output| output.write(&self.0.spreadsheet()))
    }

    fn plot(&self, py: Python<'_>, path: PathBuf, force: bool) -> PyResult<()> {
        write(py, &path, force, |output| stardisc::plot::save_sheets(std::slice::from_ref(&self.0), output))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    percentiles: Vec<f64>,
    above: Vec<f64>,
    below: Vec<f64>,
    within: [f64; 2],
    time: Option<f64>,
    workers: usize,
    progress: Option<Py<PyAny>>,
}

/// The analysis, and the exception that ended it early, if one did.
#[pyfunction]
pub(crate) fn analyse(py: Python<'_>, runs: &Runs, options: Options) -> PyResult<(Analysis, Option<PyErr>)> {
    let limits = options.above.into_iter().map(Limit::Above).chain(options.below.into_iter().map(Limit::Below));
    let mut analyser = limits.fold(Analyser::default(), |analyser, limit| analyser.limit(None, limit));
    analyser = analyser
        .percentiles(options.percentiles)
        .within(None, options.within[0], options.within[1])
        .threads(options.workers);
    if let Some(time) = options.time {
        analyser = analyser.time_limit(duration(time)?);
    }
    let (found, interruption) = interruptible(py, options.progress.as_ref(), |report| {
        analyser.run_with(&runs.0, |done| report(Shown::Share(done)))
    });
    Ok((Analysis(found.map_err(raised)?.remove(0)), interruption))
}
