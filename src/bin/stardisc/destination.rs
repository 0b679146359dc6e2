//! Where a set goes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use stardisc::io::{Spreadsheet, Table, check_distinct, is_workbook};
use stardisc::{Space, Weighted};

use crate::output::{STANDARD_OUTPUT, check_extension, is_json, output_path, print, replace, with_copies};
use crate::report::Report;
use crate::units::UnitOptions;

/// The options of every command that makes a set.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write the points here instead of to standard output: .csv, .tsv, .xlsx, .json, .npy, or else text; - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    pub(crate) output: Option<PathBuf>,
    /// Print one JSON object, with the points, to standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// Write this many randomised copies instead, whose averages are independent and unbiased
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    pub(crate) replicates: Option<u32>,
}

/// As it could be typed again.
fn command_line() -> String {
    let word = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let is_plain = word.chars().all(|mark| mark.is_alphanumeric() || "-_.,:=/".contains(mark));
        if is_plain { word.into() } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    Vec::from_iter(["stardisc".to_owned()].into_iter().chain(std::env::args_os().skip(1).map(word))).join(" ")
}

impl Destination {
    /// Fails now if `n` rows of `space` could not be delivered later, or would destroy more. Keeps a copy of what they will replace.
    pub(crate) fn check(&self, n: usize, space: &Space, options: &UnitOptions) -> Result<()> {
        let coordinates = self.replicates.map_or(0.0, f64::from) * n as f64 * space.columns().len() as f64;
        ensure!(coordinates <= 2e7, "the replicates would have over 20 million coordinates");
        let Some(path) = &self.output else { return Ok(()) };
        stardisc::io::check_writable(path)?;
        check_extension(path);
        check_distinct(path, options.files())?;
        let is_array = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
        let mut factors = space.columns().iter();
        if let Some(factor) = factors.find(|factor| is_array && !factor.is_numeric()) {
            anyhow::bail!("an array cannot hold the levels of the factor {:?}: write .csv", factor.name());
        }
        Table::sample(space).check_replaces(path)?;
        with_copies(|copies| copies.keep(path))
    }

    /// Whether the set goes where it can have more columns than its own.
    pub(crate) fn takes_columns(&self) -> bool {
        let is_table =
            |path: &PathBuf| !is_json(path) && !path.extension().is_some_and(|own| own.eq_ignore_ascii_case("npy"));
        self.output.as_ref().map_or(!self.json, is_table)
    }

    /// Whether a report is written anywhere.
    pub(crate) fn has_json(&self) -> bool {
        self.json || self.output.as_deref().is_some_and(is_json)
    }

    /// The randomised copies of `table` that were asked for, if any.
    pub(crate) fn copies(&self, table: &Table, seed: u64) -> Result<Vec<Table>> {
        let Some(count) = self.replicates else { return Ok(Vec::new()) };
        crate::output::note("any discrepancy that is reported is that of the design before it was randomised");
        Ok(table.copies(count as usize, seed)?)
    }

    /// Delivers a set or its `copies`. If the file fails they go to standard output instead, so that they are not lost.
    pub(crate) fn deliver(
        &self,
        set: (&Table, &[Table]),
        measure: impl Into<Weighted>,
        discrepancy: Option<f64>,
        details: impl Serialize,
    ) -> Result<()> {
        self.deliver_as(None, set, measure, discrepancy, details)
    }

    /// Likewise, with any `cells` in the place of the set's own table.
    pub(crate) fn deliver_as(
        &self,
        cells: Option<Spreadsheet>,
        (table, copies): (&Table, &[Table]),
        measure: impl Into<Weighted>,
        discrepancy: Option<f64>,
        details: impl Serialize,
    ) -> Result<()> {
        let own = || self.output.as_deref().filter(|path| is_workbook(path)).map(|_| table.spreadsheet(copies));
        let cells = cells.or_else(own).map(|cells| cells.made_by(&command_line()));
        let mut report = Report::new((table.points().n(), table.points().dim()), measure, discrepancy, details);
        if self.has_json() {
            report.set = table.to_json(copies);
        }
        let json =
            self.output.as_deref().filter(|path| is_json(path)).map(|_| serde_json::to_string(&report)).transpose()?;
        let write = |path: &Path| match &json {
            Some(json) => stardisc::io::write_bytes(path, format!("{json}\n").as_bytes()),
            None => cells.as_ref().map_or_else(|| table.write_with(path, copies), |cells| cells.write(path)),
        };
        let written =
            self.output.as_deref().filter(|&path| path != Path::new(STANDARD_OUTPUT)).map(|path| replace(path, write));
        if self.json {
            report.print()?;
        } else if !matches!(written, Some(Ok(()))) {
            print(|sink| match &cells {
                Some(cells) => cells.write_text(sink),
                None => table.write_text_with(sink, copies),
            })?;
        }

        written.unwrap_or(Ok(())).context("the points went to standard output instead")
    }
}
