//! Spaces, tables of their rows, designs and averages.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use stardisc::Designer;
use stardisc::io::{Definition, Factor, Reader};

use crate::convert::{Array, array, duration, interruptible, raised, set};

#[pyclass(frozen, module = "stardisc._native")]
pub(crate) struct Space(pub(crate) stardisc::Space);

#[pyclass(frozen, module = "stardisc._native")]
pub(crate) struct Table(pub(crate) stardisc::io::Table);

#[pymethods]
impl Space {
    /// From each factor's name and specification, or a factors file, and any further rules.
    #[staticmethod]
    fn define(specs: Vec<(String, String)>, file: Option<std::path::PathBuf>, rules: Vec<String>) -> PyResult<Self> {
        let listed = file.iter().try_fold(Definition::default(), |all, path| all.file(path)).map_err(raised)?;
        let all = specs
            .iter()
            .try_fold(listed, |all, (name, spec)| Ok(all.factor(Factor::new(name, spec)?)))
            .map_err(raised)?;
        rules.iter().fold(all, |all, rule| all.rule(rule)).space().map(Self).map_err(raised)
    }

    #[staticmethod]
    fn cube(dim: usize) -> PyResult<Self> {
        stardisc::Space::cube(dim, None).map(Self).map_err(raised)
    }

    /// From a table as CSV. With no `columns`, it chooses them.
    #[staticmethod]
    fn candidates(py: Python<'_>, csv: &str, columns: Vec<String>) -> PyResult<Self> {
        let mut reader = Reader::default();
        (reader.header, reader.columns, reader.decimal) = (Some(true), columns, Some(stardisc::io::Decimal::Point));
        py.detach(|| reader.read_candidates(csv.as_bytes(), "candidates")).map(Self).map_err(raised)
    }

    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn levels(&self) -> Vec<Option<usize>> {
        self.0.levels()
    }

    fn is_independent(&self) -> bool {
        self.0.is_independent()
    }

    /// Each factor's name, and whether it holds numbers.
    fn columns(&self) -> Vec<(String, bool)> {
        self.0.columns().iter().map(|factor| (factor.name().into(), factor.is_numeric())).collect()
    }

    /// The table in our JSON, whose columns are matched to the factors by name. Errors call it `name`.
    fn read(&self, json: &str, name: &str) -> PyResult<Table> {
        let mut reader = Reader::default();
        reader.factors = Some(self.0.clone());
        reader.read_from(json.as_bytes(), name).map(Table).map_err(raised)
    }

    fn table(&self, sample: PyReadonlyArray2<'_, f64>) -> PyResult<Table> {
        stardisc::io::Table::with_factors(&set(&sample)?, &self.0).map(Table).map_err(raised)
    }
}

#[pymethods]
impl Table {
    fn points<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        array(py, self.0.points())
    }

    fn header(&self) -> Vec<String> {
        self.0.header()
    }

    fn fields(&self) -> Vec<Vec<String>> {
        self.0.fields().collect()
    }

    fn rows(&self) -> Option<Vec<Option<usize>>> {
        self.0.candidate_rows().map(Into::into)
    }

    fn strays(&self) -> Vec<usize> {
        self.0.strays()
    }

    /// The value, and whether it is exact.
    fn moments(&self, py: Python<'_>) -> PyResult<(f64, bool)> {
        py.detach(|| self.0.moments()).map(|measured| (measured.value, measured.is_exact)).map_err(raised)
    }

    /// The fields of an `Average`, but its name.
    fn average<'py>(
        &self,
        py: Python<'py>,
        results: Vec<f64>,
        replicates: Option<Vec<usize>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (found, fields) =
            (py.detach(|| self.0.average(&results, replicates.as_deref())).map_err(raised)?, PyDict::new(py));
        fields.set_item("mean", found.mean)?;
        fields.set_item("plain_mean", found.plain_mean)?;
        fields.set_item("used", found.used)?;
        fields.set_item("failed", found.failed)?;
        fields.set_item("standard_error", found.standard_error)?;
        fields.set_item("interval", found.interval.map(<(f64, f64)>::from))?;
        fields.set_item("weights", numpy::PyArray1::from_vec(py, found.weights))?;
        Ok(fields)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    time: Option<f64>,
    workers: usize,
    seed: u64,
    keep: Option<Py<Table>>,
    replicates: Option<usize>,
    progress: Option<Py<PyAny>>,
}

/// The fields of a `Result`, the table of each replicate, and the exception that ended the run, if one did.
#[pyfunction]
pub(crate) fn design<'py>(
    py: Python<'py>,
    n: usize,
    space: &Space,
    options: Options,
) -> PyResult<(Bound<'py, PyDict>, Vec<Table>, Option<PyErr>)> {
    let mut designer = Designer::new(n, &space.0).seed(options.seed);
    designer = options.keep.iter().map(|kept| kept.get().0.clone()).fold(designer, Designer::keeping);
    designer = options.time.map(duration).transpose()?.into_iter().fold(designer, Designer::time_limit);
    designer = options.replicates.into_iter().fold(designer, Designer::replicates);
    designer = Some(options.workers).into_iter().filter(|&workers| workers > 0).fold(designer, Designer::threads);
    let (design, interruption) = interruptible(py, options.progress.as_ref(), |report| {
        designer.run_with(|state| report([state.at_least(), state.at_most(), 0.0]))
    });
    let design = design.map_err(raised)?;

    let tables = if design.replicates.is_empty() { vec![design.table] } else { design.replicates };
    Ok((crate::solved(py, &design.problem, &design.outcome)?, tables.into_iter().map(Table).collect(), interruption))
}
