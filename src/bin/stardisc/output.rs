//! Results go to standard output or a file, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use serde::Serialize;
use stardisc::io::{Bounds, Table};
use stardisc::{Measure, PointSet, Status};

use crate::guard::check_no_wider;

pub(crate) const JSON_VERSION: u32 = 1;
pub(crate) const STANDARD_OUTPUT: &str = "/dev/stdout";
/// Extensions that promise a format which is not written.
const NOT_TEXT: [&str; 22] = [
    "xlsx", "xls", "xlsm", "xlsb", "ods", "numbers", "parquet", "feather", "arrow", "mat", "h5", "hdf5", "npz", "pkl",
    "rds", "gz", "zip", "pdf", "png", "svg", "docx", "xml",
];

/// Reads the name of an output, for which `-` is standard output.
pub(crate) fn output_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| if path == Path::new("-") { STANDARD_OUTPUT.into() } else { path })
}

/// Warns if the name of a file that gets text promises something else.
pub(crate) fn check_extension(path: &Path) {
    if NOT_TEXT.iter().any(|known| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known))) {
        note(format_args!("warning: {} is plain text, whatever its name: use .csv for a spreadsheet", path.display()));
    }
}

/// The options of every command that makes a set.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write the points here instead of to standard output: .csv, .tsv, .json, .npy, or else text; - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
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
    /// Fails now if `width` columns could not be delivered later, or would destroy more.
    pub(crate) fn check(&self, width: usize) -> Result<()> {
        let Some(path) = &self.output else { return Ok(()) };
        stardisc::io::check_writable(path)?;
        check_extension(path);
        check_no_wider(path, width)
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
            .filter(|&path| path != Path::new(STANDARD_OUTPUT))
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

/// `status`, unless it is optimal and the values as written are not within `tolerance` of the bound.
pub(crate) fn status_as_written(status: Status, discrepancy: f64, lower_bound: f64, tolerance: f64) -> Status {
    if status != Status::Optimal || discrepancy - lower_bound <= tolerance {
        return status;
    }
    note("warning: the set was optimal, but the bounds rounded its values past the tolerance");
    Status::Rounded
}

/// Warns of what would surprise someone who runs the first `kept` points and these new ones as a design.
pub(crate) fn warn_of_shape(points: &PointSet, kept: usize) {
    let mut rows: Vec<&[f64]> = points.iter().collect();
    if rows[kept..].iter().copied().flatten().any(|&value| value as f32 == 1.0) {
        note("warning: so small a tolerance needs a coordinate that rounds to 1 in single precision");
    }
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if points.n() > 1 && points.dim() > 1 && rows.is_sorted_by(|a, b| a.iter().zip(*b).all(|(a, b)| a <= b)) {
        note("warning: the points lie on the diagonal, so they cannot tell the axes' effects apart: use more points");
    }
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
