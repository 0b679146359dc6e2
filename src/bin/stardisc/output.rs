//! Results go to standard output or a file, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;
use stardisc::{Measure, PointSet};

pub(crate) const JSON_VERSION: u32 = 1;

/// The options of every command that makes a set.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write the points here instead of to standard output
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
    points: Option<Vec<&'a [f64]>>,
}

impl<T: Serialize> Report<'_, T> {
    pub(crate) fn new(points: &PointSet, measure: Measure, discrepancy: Option<f64>, details: T) -> Self {
        Self { format_version: JSON_VERSION, n: points.n(), dim: points.dim(), measure, discrepancy, details, points: None }
    }

    pub(crate) fn print(&self) -> Result<()> {
        print(|sink| {
            serde_json::to_writer(&mut *sink, self)?;
            writeln!(sink)
        })
    }
}

impl Destination {
    pub(crate) fn check(&self) -> Result<()> {
        Ok(self.output.as_deref().map_or(Ok(()), stardisc::io::check_writable)?)
    }

    /// Delivers a set. If the file fails it goes to standard output instead, so that it is not lost.
    pub(crate) fn deliver<T: Serialize>(&self, points: &PointSet, report: Report<'_, T>) -> Result<()> {
        let written = self.output.as_deref().map(|path| stardisc::io::write(path, points));
        if self.json {
            Report { points: Some(points.iter().collect()), ..report }.print()?;
        } else if !matches!(written, Some(Ok(()))) {
            print(|sink| stardisc::io::write_to(sink, points))?;
        }
        written.unwrap_or(Ok(())).context("the points went to standard output instead")
    }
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

/// A lower bound to seven places. Rounding it up would claim more than was proven.
pub(crate) fn rounded_down(bound: f64) -> String {
    format!("{:.7}", (bound * 1e7).floor() / 1e7)
}
