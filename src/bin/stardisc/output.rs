//! Results go to standard output or a file, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use stardisc::io::{Bounds, Table};
use stardisc::{Measure, PointSet};

pub(crate) const JSON_VERSION: u32 = 1;

/// The options of every command that makes a set.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write the points here instead of to standard output: .csv, .tsv, .json, .npy, or else text
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Print one JSON object, with the points, to standard output
    #[arg(long)]
    pub(crate) json: bool,
}

/// The JSON fields that every command gives, then its own.
#[derive(Serialize)]
pub(crate) struct Report<'a, T> {
    format_version: u32,
    n: usize,
    dim: usize,
    measure: Measure,
    discrepancy: Option<f64>,
    #[serde(flatten)]
    details: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounds: Option<&'a Bounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<&'a [f64]>>,
}

/// The JSON fields of a command that proves something.
#[derive(Serialize)]
pub(crate) struct Bound {
    lower_bound: f64,
    gap: f64,
}

impl Bound {
    pub(crate) fn new(lower_bound: f64, discrepancy: f64) -> Self {
        let lower_bound = lower_bound.min(discrepancy);
        Self { lower_bound, gap: (discrepancy - lower_bound) / discrepancy }
    }
}

/// Rounding the bound up would claim more than was proven.
impl Display for Bound {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "lower bound {:.7}  gap {:.2}%", (self.lower_bound * 1e7).floor() / 1e7, 100.0 * self.gap)
    }
}

impl<T: Serialize> Report<'_, T> {
    pub(crate) fn new((n, dim): (usize, usize), measure: Measure, discrepancy: Option<f64>, details: T) -> Self {
        Self { format_version: JSON_VERSION, n, dim, measure, discrepancy, details, bounds: None, points: None }
    }

    pub(crate) fn print(&self) -> Result<()> {
        print_json(self)
    }
}

impl Destination {
    pub(crate) fn check(&self) -> Result<()> {
        Ok(self.output.as_deref().map_or(Ok(()), stardisc::io::check_writable)?)
    }

    /// Whether a report is written anywhere.
    pub(crate) fn has_json(&self) -> bool {
        self.json || self.output.as_deref().is_some_and(is_json)
    }

    /// Delivers a set. If the file fails it goes to standard output instead, so that it is not lost.
    pub(crate) fn deliver(
        &self,
        table: &Table,
        measure: Measure,
        discrepancy: Option<f64>,
        details: impl Serialize,
    ) -> Result<()> {
        let report = Report::new((table.points().n(), table.points().dim()), measure, discrepancy, details);
        let report =
            Report { bounds: table.bounds(), points: self.has_json().then(|| table.rows().collect()), ..report };
        let written = self
            .output
            .as_deref()
            .map(|path| if is_json(path) { write_json(path, &report) } else { Ok(table.write(path)?) });
        if self.json {
            report.print()?;
        } else if !matches!(written, Some(Ok(()))) {
            print(|sink| table.write_text(sink))?;
        }
        written.unwrap_or(Ok(())).context("the points went to standard output instead")
    }
}

/// The discrepancy of the rows of `table`, given that of the `points` it was made from. Mapping to bounds may round.
pub(crate) fn as_written(table: &Table, points: &PointSet, measure: Measure, discrepancy: f64) -> Result<f64> {
    Ok(if table.points() == points { discrepancy } else { stardisc::evaluate(table.points(), measure)?.discrepancy })
}

pub(crate) fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    Ok(stardisc::io::write_bytes(path, (serde_json::to_string(value)? + "\n").as_bytes())?)
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<()> {
    print(|sink| {
        serde_json::to_writer(&mut *sink, value)?;
        writeln!(sink)
    })
}

/// Writes to standard output. A reader that has seen enough is no error.
pub(crate) fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut sink = BufWriter::new(io::stdout().lock());
    match content(&mut sink).and_then(|()| sink.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error. If that is closed there is nobody left to tell.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Refuses to write `path` if that would destroy one of `others`.
pub(crate) fn check_distinct<'a>(path: &Path, others: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let is_taken = others.into_iter().any(|other| resolved(other) == resolved(path));
    anyhow::ensure!(
        !is_taken,
        "{} is named twice, and would be overwritten: give each file its own name",
        path.display()
    );
    Ok(())
}
