//! `stardisc average`.

use std::path::PathBuf;

use anyhow::Result;

use super::output::{note, output_path};
use super::results::{Results, print_report, print_text, warn_of};

/// Give the mean of each result over all values of your factors, with no model, even if some runs failed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc average runs.csv --factors factors.txt")]
pub(crate) struct Arguments {
    #[command(flatten)]
    results: Results,
    /// Write the table here, with a column `weight`. An .xlsx gets the figures too
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: Option<PathBuf>,
}

pub(crate) fn run(Arguments { results, output }: &Arguments) -> Result<()> {
    let file = output.as_deref().map(|path| results.output(path)).transpose()?;
    let runs = results.read()?;
    let averages = runs.averages()?;
    file.into_iter().try_for_each(|mut file| file.write(&runs.with_weights(&averages, &[])?))?;
    warn_of(averages.iter().map(|average| (&average.name, &average.warnings)));
    if results.json {
        return print_report(&runs, &averages);
    }
    print_text(&String::from_iter(averages.iter().map(|average| format!("{average}\n"))), output.as_deref())?;
    if averages.iter().any(|average| average.failed > 0) {
        note("The weights make up for runs that failed at random, but not for failures that depend on the result.");
    }
    if !runs.has_replicates() {
        note(
            "One design gives this mean no error bar. `stardisc analyse` gives one from a model, and `design --replicates 5` without.",
        );
    }
    Ok(())
}
