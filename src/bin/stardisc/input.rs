//! The options that name a problem, and those that say how to read its files.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use stardisc::io::{Decimal, Reader, Table};
use stardisc::{Error, Measure, Space, WayOut, Weighted};

use crate::output::note;
use crate::signals::Signals;
use crate::units::UnitOptions;

#[derive(clap::Args)]
pub(crate) struct Size {
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    pub(crate) n: usize,
    #[command(flatten)]
    pub(crate) goal: Goal,
}

#[derive(clap::Args)]
pub(crate) struct Goal {
    /// The number of dimensions [default: that of the files, bounds or factors, or else 2]
    #[arg(short, long)]
    pub(crate) dim: Option<usize>,
    /// What is minimised [default: star, or moments for a space with rules or candidates]
    #[arg(long, value_enum)]
    measure: Option<Measure>,
    #[command(flatten)]
    weights: Weights,
}

#[derive(clap::Args)]
pub(crate) struct Weights {
    /// For the measure torus: one weight for all axes, or one for each [default: 3]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, requires = "measure")]
    weights: Vec<f64>,
}

impl Weights {
    pub(crate) fn given_to(&self, measure: Option<Measure>) -> Result<Option<Weighted>> {
        let weighted = |measure: Measure| {
            if self.weights.is_empty() { Ok(measure.into()) } else { measure.with_weights(&self.weights) }
        };
        Ok(measure.map(weighted).transpose()?)
    }
}

impl Goal {
    /// The one that the user named.
    pub(crate) fn measure(&self) -> Result<Option<Weighted>> {
        self.weights.given_to(self.measure)
    }
}

#[derive(clap::Args)]
pub(crate) struct Source {
    #[command(flatten)]
    pub(crate) options: UnitOptions,
    /// The columns that hold the coordinates, or with --candidates the factors, by name or by number from 1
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
    /// The sheet of a workbook, by name or by number from 1 [default: the only one that could be meant]
    #[arg(long, help_heading = AMBIGUOUS)]
    sheet: Option<String>,
    /// The file's columns are the points
    #[arg(long, help_heading = AMBIGUOUS)]
    transpose: bool,
}

const AMBIGUOUS: &str = "Reading ambiguous files";

impl Source {
    fn plain_reader(&self) -> Reader {
        let mut reader = Reader::default();
        (reader.columns, reader.sheet) = (self.columns.clone(), self.sheet.clone());
        (reader.decimal, reader.header, reader.set, reader.transpose) =
            (self.decimal, self.header, self.set, self.transpose);
        reader
    }

    /// The space of a set that has been `given`, or else as [`UnitOptions::space`].
    pub(crate) fn space(&self, given: Option<&Table>, dim: Option<usize>, usual: Option<usize>) -> Result<Space> {
        match given.filter(|table| dim.is_none_or(|dim| dim == table.points().dim())) {
            Some(table) => Ok(table.space()?),
            None => self.options.space(&self.plain_reader(), dim, usual),
        }
    }

    pub(crate) fn typed_columns(&self) -> String {
        if self.columns.is_empty() { String::new() } else { format!(" --columns {}", self.columns.join(",")) }
    }

    pub(crate) fn reader(&self) -> Result<Reader> {
        let mut reader = self.plain_reader();
        (reader.factors, reader.bounds) = (self.options.named(&reader)?, self.options.bounds.clone());
        // Those columns have become the factors.
        reader.columns.retain(|_| !self.options.has_candidates());
        Ok(reader)
    }

    /// Reads a point file, or standard input for `-`.
    pub(crate) fn read(&self, path: &Path) -> Result<Table> {
        let (reader, name) = (self.reader()?, name_of(path));
        let read =
            if path == Path::new("-") { reader.read_from(std::io::stdin().lock(), &name) } else { reader.read(path) };
        let table = read.map_err(with_flags)?;
        describe(&table, &name, true);
        let (n, dim) = (table.points().n(), table.points().dim());
        if dim > 3 && dim > 2 * n && !self.transpose && table.factors().is_none() {
            note(format_args!(
                "warning: {name} has {n} points in dimension {dim}: if its columns are the points, say --transpose"
            ));
        }
        Ok(table)
    }
}

pub(crate) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Says what was assumed of a file and if `skips` count what was skipped, and which of its rows are not in the space.
pub(crate) fn describe(table: &Table, name: &str, skips: bool) {
    for sentence in table.assumptions().map(String::from).into_iter().chain(table.omissions().filter(|_| skips)) {
        note(format_args!("{name}: {sentence}"));
    }
    let strays: Vec<_> = table.strays().iter().map(|row| (row + 1).to_string()).collect();
    if !strays.is_empty() {
        let more = if strays.len() > 10 { format!(" and {} more", strays.len() - 10) } else { String::new() };
        note(format_args!(
            "warning: {name}: these rows lie between steps or outside the space, and are taken as they are: {}{more}",
            strays[..strays.len().min(10)].join(", ")
        ));
    }
}

/// Spells a reader's options as flags.
pub(crate) fn with_flags(error: Error) -> anyhow::Error {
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

/// Draws any cloud that `space` needs, within what is left of a `limit`. On a terminal it shows how far that has come.
pub(crate) fn prepared(
    space: &Space,
    limit: Option<Duration>,
    threads: Option<usize>,
    signals: &Signals,
) -> Result<Space> {
    let spinner = ProgressBar::new_spinner();
    let prepared = space.prepared(limit, threads.unwrap_or(0), |done| {
        spinner.set_message(format!("drawing a sample of the space: {:.0}%", 100.0 * done));
        signals.flow()
    });
    spinner.finish_and_clear();
    Ok(prepared?)
}
