//! Tables of runs, as they are read and written.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use stardisc::io::{Set, Spreadsheet};

use crate::cells::{self, Given, Value};
use crate::convert::{ReadOptions, raised, write};
use crate::spaces::{Space, Table};

/// What a workbook records as its command.
const MADE_BY: &str = "made in Python";

#[pyclass(frozen, module = "stardisc._native")]
pub(crate) struct Runs(pub(crate) stardisc::io::Runs);

#[pymethods]
impl Runs {
    #[staticmethod]
    fn read(py: Python<'_>, mut given: Given, space: Option<&Space>, options: ReadOptions) -> PyResult<Self> {
        let mut reader = options.reader()?;
        reader.factors = space.map(|space| space.0.clone());
        py.detach(|| reader.read_planned(given.source())).map(Self).map_err(raised)
    }

    fn table(&self) -> Table {
        Table(self.0.table().clone())
    }

    /// The factors or the bounds that it was read with, unless it lies in the unit cube.
    fn space(&self) -> PyResult<Option<Space>> {
        let table = self.0.table();
        (table.factors().is_some() || table.bounds().is_some())
            .then(|| table.space().map(Space).map_err(raised))
            .transpose()
    }

    /// The header and the rows, with all their columns.
    fn rows(&self, py: Python<'_>) -> PyResult<Vec<Vec<Py<PyAny>>>> {
        cells::values(py, self.0.carried(self.0.table(), &[]).map_err(raised)?.rows().iter())
    }

    /// The fields of its one response's `Average`.
    fn average<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (found, fields) = (py.detach(|| self.0.averages()).map_err(raised)?.remove(0), PyDict::new(py));
        fields.set_item("name", found.name)?;
        fields.set_item("unit", found.unit.map(|unit| format!("{unit:?}").to_lowercase()))?;
        fields.set_item("mean", found.mean)?;
        fields.set_item("plain_mean", found.plain_mean)?;
        fields.set_item("used", found.used)?;
        fields.set_item("failed", found.failed)?;
        fields.set_item("standard_error", found.standard_error)?;
        fields.set_item("interval", found.interval.map(<(f64, f64)>::from))?;
        fields.set_item("warnings", PyTuple::new(py, found.warnings)?)?;
        fields.set_item("weights", numpy::PyArray1::from_vec(py, found.weights))?;
        Ok(fields)
    }
}

/// Writes the columns of runs in a `space`, or with none of figures.
#[pyfunction]
pub(crate) fn write_table(
    py: Python<'_>,
    path: PathBuf,
    force: bool,
    columns: Vec<Vec<Value>>,
    space: Option<&Space>,
) -> PyResult<()> {
    let table = match space {
        Some(space) => Spreadsheet::of_runs(cells::rows(columns), &space.0),
        None => Spreadsheet::of_figures(cells::rows(columns)),
    };
    write(py, &path, force, |output| output.write(&table.made_by(MADE_BY)))
}

/// Writes a set, or if there are any its `replicates`.
#[pyfunction]
pub(crate) fn write_set(
    py: Python<'_>,
    path: PathBuf,
    force: bool,
    table: &Table,
    replicates: Vec<Py<Table>>,
) -> PyResult<()> {
    let replicates = Vec::from_iter(replicates.iter().map(|table| table.get().0.clone()));
    write(py, &path, force, |output| {
        output.write(&Set { table: &table.0, replicates: &replicates, command: MADE_BY, report: None })
    })
}
