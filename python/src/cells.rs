//! Between the cells of a table and Python's values. The package spells dates and durations, which come with a tag.

use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt};
use stardisc::io::{Cell, Source};

/// Past this, a float would lose the last digits of a whole number, so that stays text.
const MOST_WHOLE: u64 = 1 << 53;

pub(crate) struct Value(Cell);

impl FromPyObject<'_, '_> for Value {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let is_exact = || value.extract::<i64>().is_ok_and(|whole| whole.unsigned_abs() <= MOST_WHOLE);
        Ok(Self(if value.is_none() {
            Cell::Blank
        } else if value.is_instance_of::<PyBool>() {
            Cell::truth(value.extract()?)
        } else if (value.is_instance_of::<PyFloat>() && !value.extract::<f64>()?.is_infinite())
            || (value.is_instance_of::<PyInt>() && is_exact())
        {
            Cell::number(value.extract()?)
        } else if let Ok(("date", text)) =
            value.extract::<(String, String)>().as_ref().map(|(tag, text)| (tag.as_str(), text))
        {
            Cell::Date(text.into())
        } else if let Ok((_, seconds)) = value.extract::<(String, f64)>() {
            Cell::duration(seconds)
        } else {
            Cell::of_text(&value.str()?.to_cow()?)
        }))
    }
}

pub(crate) fn value(py: Python<'_>, cell: &Cell) -> PyResult<Py<PyAny>> {
    match cell {
        Cell::Blank => Ok(py.None()),
        Cell::Number(number, _) => {
            cell.text().parse::<i64>().map_or_else(|_| number.into_py_any(py), |whole| whole.into_py_any(py))
        }
        Cell::Truth(truth, _) => truth.into_py_any(py),
        Cell::Date(text) => ("date", text.as_str()).into_py_any(py),
        Cell::Duration(seconds) => ("duration", seconds).into_py_any(py),
        other => other.text().into_py_any(py),
    }
}

pub(crate) fn values<'a>(py: Python<'_>, rows: impl Iterator<Item = &'a Vec<Cell>>) -> PyResult<Vec<Vec<Py<PyAny>>>> {
    rows.map(|row| row.iter().map(|cell| value(py, cell)).collect()).collect()
}

/// The header and the rows of some columns, each of which starts with its name.
pub(crate) fn rows(columns: Vec<Vec<Value>>) -> Vec<Vec<Cell>> {
    let mut rows = vec![Vec::new(); columns.first().map_or(0, Vec::len)];
    columns.into_iter().for_each(|column| rows.iter_mut().zip(column).for_each(|(row, value)| row.push(value.0)));
    rows
}

/// A file, or columns with what errors call them.
#[derive(FromPyObject)]
pub(crate) enum Given {
    Path(PathBuf),
    Columns(String, Vec<Vec<Value>>),
}

impl Given {
    pub(crate) fn source(&mut self) -> Source<'_> {
        match self {
            Self::Path(path) => Source::file(path),
            Self::Columns(name, columns) => Source::cells(rows(std::mem::take(columns)), name),
        }
    }
}
