//! Tables of named factors.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use stardisc::io::{Factor, Factors, Reader, Table};

use crate::convert::{Array, array, raised, set};

/// Each factor's name and specification.
type Specs = Vec<(String, String)>;

fn factors(specs: &Specs) -> PyResult<Factors> {
    let all = specs.iter().map(|(name, spec)| Factor::new(name, spec)).collect::<stardisc::Result<_>>();
    all.and_then(Factors::new).map_err(raised)
}

/// The number of levels of each axis.
#[pyfunction]
pub(crate) fn levels(specs: Specs) -> PyResult<Vec<Option<usize>>> {
    Ok(factors(&specs)?.levels())
}

/// The points of a table, whose columns are matched to the factors by name. Errors call it `name`.
#[pyfunction]
pub(crate) fn from_table<'py>(py: Python<'py>, specs: Specs, json: &str, name: &str) -> PyResult<Array<'py>> {
    let mut reader = Reader::default();
    reader.factors = Some(factors(&specs)?);
    array(py, reader.read_from(json.as_bytes(), name).map_err(raised)?.points())
}

/// The rows of a set as text, and whether each column holds numbers.
#[pyfunction]
pub(crate) fn to_table(specs: Specs, sample: PyReadonlyArray2<'_, f64>) -> PyResult<(Vec<Vec<String>>, Vec<bool>)> {
    let (factors, points) = (factors(&specs)?, set(&sample)?);
    let table = Table::with_factors(&points, &factors).map_err(raised)?;
    Ok((table.fields().collect(), factors.columns().iter().map(Factor::is_numeric).collect()))
}
