//! The options with which `design` goes on from runs that are done.

use std::path::PathBuf;

use crate::io::Runs;
use anyhow::{Result, anyhow, ensure};

use super::destination::Destination;
use super::files::{describe, name_of, open, with_flags};
use super::input::Source;
use super::output::note;

const BATCHES: &str = "Going on from earlier runs";

#[derive(clap::Args)]
pub(crate) struct Batch {
    /// Runs that are done already: they come first, unchanged, and n counts them too. With --replicates, R counts
    /// theirs
    #[arg(long, value_name = "FILE", help_heading = BATCHES)]
    pub(crate) keep: Option<PathBuf>,
    /// Bring the kept table's other columns along, blank in the new rows
    #[arg(long, requires = "keep", help_heading = BATCHES)]
    pub(crate) carry: bool,
    /// Kept rows with no result in this column failed: they stay in the table, and new runs fill their hole; may be
    /// repeated
    #[arg(long, value_name = "NAME", requires = "keep", conflicts_with = "replicates", help_heading = BATCHES)]
    response: Vec<String>,
    /// A result that marks a failed run, such as -1 or FAIL; may be repeated
    #[arg(long, value_name = "VALUE", requires = "response", allow_hyphen_values = true, help_heading = BATCHES)]
    failed: Vec<String>,
    /// A factor that is new to the study, and the value that it had in all kept runs; may be repeated
    #[arg(long, value_name = "NAME=VALUE", requires = "keep", value_parser = named_value, help_heading = BATCHES)]
    was: Vec<(String, String)>,
}

fn named_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a factor's name and its value, such as speed=3")?;
    Ok((name.trim().into(), value.trim().into()))
}

impl Batch {
    /// The kept runs, if any.
    pub(crate) fn read(&self, source: &Source, destination: &Destination) -> Result<Option<Runs>> {
        let Some(path) = &self.keep else { return Ok(None) };
        ensure!(
            !self.carry || destination.takes_columns(),
            "--carry needs a table to write: name a .csv, .tsv, .txt or .xlsx file after -o"
        );
        let advised = |error: anyhow::Error| match error.to_string().contains("no column is named after")
            && self.was.is_empty()
        {
            true => anyhow!("{error}. If that factor is new, give the value that it had with --was NAME=VALUE"),
            false => error,
        };
        let (mut reader, name) = (source.reader()?, name_of(path));
        (reader.responses, reader.failed, reader.was) = (self.response.clone(), self.failed.clone(), self.was.clone());
        let runs = if !self.carry && self.response.is_empty() && self.was.is_empty() && destination.replicates.is_none()
        {
            Runs::new(source.read(path).map_err(advised)?, Vec::new())?
        } else {
            let runs = reader.read_planned(open(path)).map_err(with_flags).map_err(advised)?;
            describe(runs.table(), &name, false);
            runs
        };
        match runs.other_columns() {
            _ if self.carry => {}
            others if !others.is_empty() => {
                note(format_args!("{name}: the columns {others:?} are left behind: --carry brings them along"))
            }
            _ if runs.table().omissions().is_some_and(|omissions| {
                omissions.rsplit("skipped").take(1).any(|skipped| skipped.contains("column"))
            }) =>
            {
                note("any other columns are left behind: --carry brings them along")
            }
            _ => {}
        }
        Ok(Some(runs))
    }
}
