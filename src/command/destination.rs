//! Where a set goes.

use std::path::{Path, PathBuf};

use crate::io::{Content, Output, Set, Spreadsheet, Table, check_distinct};
use crate::{Measure, Outcome, Problem, Space};
use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::output::{Overwrite, STANDARD_OUTPUT, check_extension, has_extension, output_path, print, typed};
use super::report::Report;
use super::units::UnitOptions;

/// The options of every command that makes a set.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write the points here instead of to standard output: .csv, .tsv, .xlsx, .json, .npy, or else text; - is standard
    /// output
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    pub(crate) output: Option<PathBuf>,
    /// Print one JSON object, with the points, to standard output
    #[arg(long)]
    pub(crate) json: bool,
    /// Write this many randomised copies instead, whose averages are independent and unbiased
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    pub(crate) replicates: Option<u32>,
    #[command(flatten)]
    pub(crate) overwrite: Overwrite,
}

#[derive(clap::Args)]
pub(crate) struct Digits {
    /// Give coordinates with this many decimals, chosen so that the value is as low as can be found
    #[arg(long, conflicts_with = "replicates")]
    digits: Option<u32>,
}

impl Digits {
    pub(crate) fn check(&self, problem: &Problem) -> Result<()> {
        Ok(self.digits.map_or(Ok(()), |digits| problem.check_digits(digits))?)
    }

    pub(crate) fn applied(&self, outcome: Outcome) -> Result<Outcome> {
        Ok(self.digits.map(|digits| outcome.with_digits(digits)).transpose()?.unwrap_or(outcome))
    }

    /// The decimals of a value in a summary, which show what the rounding cost.
    pub(crate) fn shown(&self) -> usize {
        self.digits.map_or(7, |digits| (digits as usize + 3).clamp(7, 15))
    }
}

/// A set with its randomised copies, and any table with more columns that is written in its place.
pub(crate) struct Delivery<'a> {
    pub(crate) table: &'a Table,
    pub(crate) copies: &'a [Table],
    pub(crate) carried: Option<Spreadsheet>,
}

impl<'a> Delivery<'a> {
    pub(crate) fn new(table: &'a Table, copies: &'a [Table]) -> Self {
        Self { table, copies, carried: None }
    }
}

impl Destination {
    /// The file for `n` rows of `space`, with the columns of any `carried` runs. Fails now if they could not be
    /// delivered later, or would destroy something.
    pub(crate) fn open(
        &self,
        n: usize,
        space: &Space,
        options: &UnitOptions,
        carried: Option<Spreadsheet>,
    ) -> Result<Option<Output>> {
        let coordinates = self.replicates.map_or(0.0, f64::from) * n as f64 * space.columns().len() as f64;
        ensure!(coordinates <= 2e7, "the replicates would have over 20 million coordinates");
        let Some(path) = self.output.as_ref().filter(|path| path.as_os_str() != STANDARD_OUTPUT) else {
            return Ok(None);
        };
        let mut output = self.overwrite.output(path)?;
        check_extension(path);
        check_distinct(path, options.files())?;
        if let Some(factor) =
            space.columns().iter().find(|factor| has_extension(path, &["npy"]) && !factor.is_numeric())
        {
            anyhow::bail!("an array cannot hold the levels of the factor {:?}: write .csv", factor.name());
        }
        match carried {
            Some(carried) => output.check(&carried)?,
            None => output.check(&Set::from(&Table::sample(space)))?,
        }
        Ok(Some(output))
    }

    /// Whether the set goes where it can have more columns than its own.
    pub(crate) fn takes_columns(&self) -> bool {
        self.output.as_ref().map_or(!self.json, |path| !has_extension(path, &["json", "npy"]))
    }

    /// Whether a report is written anywhere.
    pub(crate) fn has_json(&self) -> bool {
        self.json || self.output.as_deref().is_some_and(|path| has_extension(path, &["json"]))
    }

    /// The randomised copies of `table` that were asked for, if any.
    pub(crate) fn copies(&self, table: &Table, seed: u64) -> Result<Vec<Table>> {
        let Some(count) = self.replicates else { return Ok(Vec::new()) };
        super::output::note("any discrepancy that is reported is that of the design before it was randomised");
        Ok(table.copies(count as usize, seed)?)
    }

    /// If the `output` fails, the set goes to standard output instead, so that it is not lost.
    pub(crate) fn deliver(
        &self,
        output: Option<&mut Output>,
        Delivery { table, copies, carried }: Delivery<'_>,
        measure: Measure,
        discrepancy: Option<f64>,
        details: impl Serialize,
    ) -> Result<()> {
        let command =
            Vec::from_iter(["stardisc".to_owned()].into_iter().chain(std::env::args_os().skip(1).map(typed))).join(" ");
        let mut report = Report::new((table.points().n(), table.points().dim()), measure, discrepancy, details);
        if self.has_json() {
            report.set = table.to_json(copies);
        }
        let json = self.has_json().then(|| serde_json::to_string(&report)).transpose()?;
        let (set, carried) = (
            Set { table, replicates: copies, command: &command, report: json.as_deref() },
            carried.map(|table| table.made_by(&command)),
        );
        let content = carried.as_ref().map_or(&set as &dyn Content, |carried| carried);
        let written = output.map(|output| output.write(content));
        if let Some(json) = json.as_ref().filter(|_| self.json) {
            print(|sink| writeln!(sink, "{json}"))?;
        } else if !matches!(written, Some(Ok(()))) {
            let text = content.bytes(Path::new(STANDARD_OUTPUT))?;
            print(|sink| sink.write_all(&text))?;
        }
        written.unwrap_or(Ok(())).context("the points went to standard output instead")
    }
}
