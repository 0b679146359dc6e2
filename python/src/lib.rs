//! The native half of the Python package. The package is its only caller, and holds the documentation.

mod convert;
mod spaces;

use std::path::PathBuf;

use crate::spaces::{Space, Table};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use stardisc::{Baseline, Outcome, PointSet, Problem, Settings};

use crate::convert::{Array, array, choice, duration, interruptible, problem, raised, set};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options<'py> {
    time: f64,
    work: Option<u64>,
    workers: usize,
    seed: u64,
    tolerance: f64,
    start: Option<PyReadonlyArray2<'py, f64>>,
    keep: Option<Py<Table>>,
    latin: bool,
    parts: Option<usize>,
    shard: Option<(usize, usize)>,
    members: Option<Vec<String>>,
    engine: String,
    certificate: Option<PathBuf>,
    progress: Option<Py<PyAny>>,
}

impl Options<'_> {
    fn problem(&self, problem: Problem) -> PyResult<Problem> {
        let problem =
            self.keep.iter().map(|kept| &kept.get().0).try_fold(problem, Problem::keeping_table).map_err(raised)?;
        Ok(if self.latin { problem.latin() } else { problem })
    }

    fn settings(&self) -> PyResult<Settings> {
        let mut settings = (Settings::default().seed(self.seed).tolerance(self.tolerance))
            .time_limit(duration(self.time)?)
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
        if let Some(members) = &self.members {
            settings = settings.members(members.iter().map(|name| choice(name)).collect::<PyResult<Vec<_>>>()?);
        }
        settings = self.parts.into_iter().fold(settings, Settings::parts);
        settings = self.shard.into_iter().fold(settings, |settings, (index, count)| settings.shard(index, count));
        Ok(self.certificate.iter().fold(settings, Settings::certificate))
    }
}

/// The fields of a `Result`, its table, and the exception that ended the run, if one did.
#[pyfunction]
fn solve<'py>(
    py: Python<'py>,
    n: usize,
    space: &Space,
    measure: &str,
    options: Options<'py>,
) -> PyResult<(Bound<'py, PyDict>, Table, Option<PyErr>)> {
    let problem = Problem::in_space(n, &space.0, choice(measure)?).map_err(raised)?;
    let (problem, settings) = (options.problem(problem)?, options.settings()?);
    let (outcome, interruption) = interruptible(py, options.progress.as_ref(), |report| {
        stardisc::solve_with(&problem, &settings, |state| {
            report([state.at_least(), state.at_most(), state.lower_bound()])
        })
    });
    let outcome = outcome.map_err(raised)?;
    let table = stardisc::io::Table::of(&problem, &outcome).map_err(raised)?;
    Ok((solved(py, &problem, &outcome)?, Table(table), interruption))
}

fn solved<'py>(py: Python<'py>, problem: &Problem, outcome: &Outcome) -> PyResult<Bound<'py, PyDict>> {
    let interval = [outcome.at_least(), outcome.at_most(), outcome.lower_bound()];
    let fields = result(py, outcome.points(), interval, &outcome.status().to_string())?;
    fields.set_item("seconds", outcome.elapsed().as_secs_f64())?;
    fields.set_item("rigorous", outcome.is_rigorous())?;
    fields.set_item("forced", outcome.is_forced())?;
    fields.set_item("crowded_axes", pyo3::types::PyTuple::new(py, problem.crowded_axes())?)?;
    fields.set_item("estimate", outcome.estimate())?;
    Ok(fields)
}

#[pyfunction]
fn best<'py>(py: Python<'py>, n: usize, dim: usize, measure: &str) -> PyResult<Bound<'py, PyDict>> {
    let entry = stardisc::best(&problem(n, dim, measure)?).map_err(raised)?;
    result(py, &entry.points(), [entry.discrepancy, entry.discrepancy, entry.lower_bound], &entry.status().to_string())
}

fn result<'py>(
    py: Python<'py>,
    points: &PointSet,
    [at_least, at_most, lower_bound]: [f64; 3],
    status: &str,
) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("points", array(py, points)?)?;
    fields.set_item("discrepancy", if at_least == at_most { at_least } else { f64::NAN })?;
    fields.set_item("at_least", at_least)?;
    fields.set_item("at_most", at_most)?;
    fields.set_item("lower_bound", lower_bound)?;
    fields.set_item("status", status)?;
    Ok(fields)
}

/// The two ends, which are equal unless the time ran out.
#[pyfunction]
fn bracket(
    py: Python<'_>,
    sample: PyReadonlyArray2<'_, f64>,
    measure: &str,
    workers: usize,
    time: f64,
    progress: Option<Py<PyAny>>,
) -> PyResult<(f64, f64)> {
    let (points, measure, limit) = (set(&sample)?, choice(measure)?, duration(time)?);
    let (found, interruption) = interruptible(py, progress.as_ref(), |report| {
        stardisc::bracket(&points, measure, workers, limit, |found| report([found.at_least, found.at_most, 0.0]))
    });
    let found = interruption.map_or_else(|| found.map_err(raised), Err)?;
    Ok((found.at_least, found.at_most))
}

#[pyfunction]
fn generate<'py>(py: Python<'py>, baseline: &str, n: usize, dim: usize, seed: u64) -> PyResult<Array<'py>> {
    let baseline: Baseline = choice(baseline)?;
    array(py, &py.detach(|| baseline.generate(n, dim, seed)).map_err(raised)?)
}

#[pyfunction]
fn replicates<'py>(
    py: Python<'py>,
    sample: PyReadonlyArray2<'_, f64>,
    levels: Vec<Option<usize>>,
    count: usize,
    seed: u64,
) -> PyResult<Vec<Array<'py>>> {
    stardisc::replicates(&set(&sample)?, &levels, count, seed)
        .map_err(raised)?
        .iter()
        .map(|copy| array(py, copy))
        .collect()
}

/// The fields of a `Verified`, in order.
#[pyfunction]
fn verify(py: Python<'_>, certificate: PathBuf) -> PyResult<(usize, usize, f64, f64, usize, Vec<usize>)> {
    let (verified, interruption) =
        interruptible(py, None, |report| stardisc::verify_with(&certificate, || report([0.0; 3])));
    let found = interruption.map_or_else(|| verified.map_err(raised), Err)?;
    Ok((found.n, found.dim, found.discrepancy, found.lower_bound, found.parts, found.pending_parts))
}

/// The fields of a `ProofProgress`, in order.
type ProofProgress = (usize, usize, f64, usize, usize, usize, usize, f64, Option<f64>);

#[pyfunction]
fn proof_progress(certificate: PathBuf) -> PyResult<ProofProgress> {
    let stardisc::ProofProgress {
        n,
        dim,
        target,
        parts_done,
        parts_open,
        parts_running,
        workers,
        work_done,
        estimated_work_left,
        ..
    } = stardisc::proof_progress(&certificate).map_err(raised)?;
    Ok((n, dim, target, parts_done, parts_open, parts_running, workers, work_done, estimated_work_left))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::convert::CertificateError;
    #[pymodule_export]
    use super::spaces::{Space, Table, design};
    #[pymodule_export]
    use super::{best, bracket, generate, proof_progress, replicates, solve, verify};
}
