//! The options that name a problem, and those that say how to read its files.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, anyhow};
use stardisc::io::{Decimal, Reader, Table};
use stardisc::{Error, Measure, Problem, WayOut};

use crate::output::note;
use crate::terms::{TermOptions, Terms};

#[derive(clap::Args)]
pub(crate) struct Size {
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    n: usize,
    #[command(flatten)]
    space: Space,
}

#[derive(clap::Args)]
pub(crate) struct Space {
    /// The number of dimensions [default: that of the files, bounds or factors, or else 2]
    #[arg(short, long)]
    pub(crate) dim: Option<usize>,
    /// What is minimised [default: star]
    #[arg(long, value_enum)]
    pub(crate) measure: Option<Measure>,
}

#[derive(clap::Args)]
pub(crate) struct Source {
    #[command(flatten)]
    pub(crate) options: TermOptions,
    /// The columns that hold the coordinates, by name or by number from 1
    #[arg(long, value_delimiter = ',', help_heading = AMBIGUOUS)]
    columns: Vec<String>,
    /// The decimal mark
    #[arg(long, value_enum, help_heading = AMBIGUOUS)]
    decimal: Option<Decimal>,
    /// Whether the first row is a header or a count
    #[arg(long, help_heading = AMBIGUOUS)]
    header: Option<bool>,
    /// The set to read from a file that holds several, from 1
    #[arg(long, help_heading = AMBIGUOUS)]
    set: Option<usize>,
    /// The file's columns are the points
    #[arg(long, help_heading = AMBIGUOUS)]
    transpose: bool,
}

const AMBIGUOUS: &str = "Reading ambiguous files";

impl Size {
    /// `implied` is the dimension of the files or the bounds.
    pub(crate) fn problem(&self, implied: Option<usize>) -> Result<Problem> {
        self.space.problem(self.n, implied)
    }
}

impl Space {
    pub(crate) fn problem(&self, n: usize, implied: Option<usize>) -> Result<Problem> {
        Ok(Problem::new(n, self.dim.or(implied).unwrap_or(2))?.with_measure(self.measure.unwrap_or_default())?)
    }
}

impl Source {
    /// Reads a point file, or standard input for `-`.
    pub(crate) fn read(&self, path: &Path) -> Result<Table> {
        let mut reader = Reader::default();
        Terms { bounds: reader.bounds, factors: reader.factors } = self.options.terms()?;
        reader.columns.clone_from(&self.columns);
        (reader.decimal, reader.header, reader.set) = (self.decimal, self.header, self.set);
        reader.transpose = self.transpose;
        let is_piped = path == Path::new("-");
        let name = if is_piped { "standard input".into() } else { path.display().to_string() };
        let read = if is_piped { reader.read_from(std::io::stdin().lock(), &name) } else { reader.read(path) };
        let table = read.map_err(with_flags)?;
        if let Some(omissions) = table.omissions() {
            note(format_args!("{name}: {omissions}"));
        }
        let (n, dim) = (table.points().n(), table.points().dim());
        if dim > 3 && dim > 2 * n && !self.transpose && table.factors().is_none() {
            note(format_args!(
                "warning: {name} has {n} points in dimension {dim}: if its columns are the points, say --transpose"
            ));
        }
        Ok(table)
    }
}

/// Spells a reader's options as flags.
fn with_flags(error: Error) -> anyhow::Error {
    let Error::Format { name, reason, ways_out, .. } = &error else { return error.into() };
    let flag = |option: &str, value: &str| match option {
        "transpose" => format!("--{option}"),
        _ => format!("--{option} {value}"),
    };
    anyhow!("{name}: {reason}{}", WayOut::advice(ways_out, flag))
}

pub(crate) fn duration(text: &str) -> std::result::Result<Duration, String> {
    let parsed = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed.ok_or_else(|| "expected a duration such as 500ms, 30s, 2m or 1h".into())
}
