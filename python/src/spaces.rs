//! Spaces and tables of their rows.

use std::time::Duration;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use stardisc::Measure;
use stardisc::io::{Definition, Factor};

use crate::cells::{self, Given};
use crate::convert::{Array, ReadOptions, Shown, array, choice, duration, interruptible, raised, set};

#[pyclass(frozen, module = "stardisc._native")]
pub(crate) struct Space(pub(crate) stardisc::Space);

#[pyclass(frozen, module = "stardisc._native")]
pub(crate) struct Table(pub(crate) stardisc::io::Table);

impl Space {
    /// The one with this name, or else its usual one.
    pub(crate) fn measure(&self, name: Option<&str>) -> PyResult<Measure> {
        name.map_or(Ok(Measure::usual(&self.0)), choice)
    }

    /// Draws any cloud that it needs, and answers Ctrl-C meanwhile.
    pub(crate) fn prepared(&self, py: Python<'_>, time: Option<Duration>, workers: usize) -> PyResult<stardisc::Space> {
        let (space, interruption) =
            interruptible(py, None, |report| self.0.prepared(time, workers, |_| report(Shown::Nothing)));
        interruption.map_or_else(|| space.map_err(raised), Err)
    }
}

/// The fields of a `WorstBox`, in order.
type WorstBox = (Vec<f64>, Vec<f64>, bool, usize, f64);

#[pymethods]
impl Space {
    /// From each factor's name and specification, or a factors file, and any further rules.
    #[staticmethod]
    fn define(
        specs: Vec<(String, String)>,
        file: Option<std::path::PathBuf>,
        rules: Vec<String>,
        options: ReadOptions,
    ) -> PyResult<Self> {
        let reader = options.reader()?;
        let listed =
            file.iter().try_fold(Definition::default(), |all, path| all.file(path, &reader)).map_err(raised)?;
        let all = specs
            .iter()
            .try_fold(listed, |all, (name, spec)| Ok(all.factor(Factor::new(name, spec)?)))
            .map_err(raised)?;
        rules.iter().fold(all, |all, rule| all.rule(rule)).space().map(Self).map_err(raised)
    }

    /// From what [`Self::lines`] gave.
    #[staticmethod]
    fn of_lines(factors: Vec<String>, rules: Vec<String>) -> PyResult<Self> {
        let all = factors
            .iter()
            .try_fold(Definition::default(), |all, line| Ok(all.factor(line.parse()?)))
            .map_err(raised)?;
        rules.iter().fold(all, |all, rule| all.rule(rule)).space().map(Self).map_err(raised)
    }

    /// Its factors and its rules, as text.
    fn lines(&self) -> (Vec<String>, Vec<String>) {
        (self.0.columns().iter().map(Factor::to_string).collect(), self.0.rules().map(Into::into).collect())
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes()
    }

    #[staticmethod]
    fn cube(dim: usize) -> PyResult<Self> {
        stardisc::Space::cube(dim, None).map(Self).map_err(raised)
    }

    /// From a table of candidates.
    #[staticmethod]
    fn candidates(py: Python<'_>, mut given: Given, options: ReadOptions) -> PyResult<Self> {
        let reader = options.reader()?;
        py.detach(|| reader.read_candidates(given.source())).map(Self).map_err(raised)
    }

    /// Each factor's name, and how it was understood.
    fn meanings(&self) -> Vec<(String, String)> {
        self.0.columns().iter().map(|factor| (factor.name().into(), factor.meaning())).collect()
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

    fn table(&self, sample: PyReadonlyArray2<'_, f64>) -> PyResult<Table> {
        stardisc::io::Table::with_factors(&set(&sample)?, &self.0).map(Table).map_err(raised)
    }
}

impl Table {
    fn measure(&self, name: Option<&str>) -> PyResult<Measure> {
        name.map_or(Ok(self.0.factors().map_or(Measure::Star, Measure::usual)), choice)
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

    fn cells(&self, py: Python<'_>) -> PyResult<Vec<Vec<Py<PyAny>>>> {
        cells::values(py, Vec::from_iter(self.0.cells()).iter())
    }

    fn fields(&self) -> Vec<Vec<String>> {
        self.0.fields().collect()
    }

    fn lines(&self) -> Vec<usize> {
        self.0.lines().into()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().into()
    }

    fn rows(&self) -> Option<Vec<Option<usize>>> {
        self.0.candidate_rows().map(Into::into)
    }

    fn strays(&self) -> Vec<usize> {
        self.0.strays()
    }

    /// The two ends of its value's interval, any estimate, and any worst box.
    fn evaluate(
        &self,
        py: Python<'_>,
        measure: Option<&str>,
        workers: usize,
        time: f64,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<(f64, f64, Option<f64>, Option<WorstBox>)> {
        let (measure, limit) = (self.measure(measure)?, duration(time)?);
        let (found, interruption) = interruptible(py, progress.as_ref(), |report| {
            self.0.evaluate(measure, workers, limit, |value| report(Shown::Set(value, 0.0)))
        });
        let (value, worst) = interruption.map_or_else(|| found.map_err(raised), Err)?;
        let worst = worst
            .map(|worst_box| (worst_box.lower, worst_box.upper, worst_box.closed, worst_box.count, worst_box.volume));
        Ok((value.at_least(), value.at_most(), value.estimate(), worst))
    }

    fn rivals(&self, py: Python<'_>, measure: Option<&str>) -> PyResult<Vec<(&'static str, f64)>> {
        let measure = self.measure(measure)?;
        py.detach(|| self.0.rivals(measure)).map_err(raised)
    }

    /// Of points in the unit cube, exactly as they are and in any dimension.
    #[staticmethod]
    fn of_points(sample: PyReadonlyArray2<'_, f64>) -> PyResult<Self> {
        stardisc::Table::new(&set(&sample)?, None).map(Self).map_err(raised)
    }
}
