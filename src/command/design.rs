//! `stardisc design`.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::io::{Output, Runs, check_distinct};
use crate::{Design, Designer, Measure, Status};
use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;

use super::batch::Batch;
use super::destination::{Delivery, Destination};
use super::input::{Source, duration, prepared};
use super::output::{note, typed};
use super::signals::Signals;
use super::summary::Details;

/// Plan n runs whose average stands for all values of your factors
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stardisc design -n 20 --factor heat=300:450 --factor gas=argon,neon -o runs.csv\n  stardisc design -n 20 -d 4",
    mut_arg("replicates", |flag| flag.help("Make R designs of n runs each, which gives their average an error bar")),
    mut_arg("columns", |flag| flag.help("With --candidates, the columns that are the factors, such as x,y").help_heading(None)),
    mut_args(|flag| if ["header", "set", "transpose"].contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag })
)]
pub(crate) struct Arguments {
    /// The number of runs
    #[arg(short, allow_negative_numbers = true)]
    n: usize,
    /// The number of factors, if they have no names
    #[arg(short, long)]
    dim: Option<usize>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    destination: Destination,
    /// Search for this long, such as 500ms, 30s or 2m [default: until more would gain little]
    #[arg(long, value_parser = duration, allow_hyphen_values = true)]
    time: Option<Duration>,
    /// Another number gives another design
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of threads [default: one for each core]
    #[arg(long, hide = true)]
    threads: Option<usize>,
    #[command(flatten)]
    batch: Batch,
}

#[derive(Serialize)]
struct Compared<'a> {
    #[serde(flatten)]
    details: &'a Details,
    /// The typical value of each usual method.
    compared: std::collections::BTreeMap<&'static str, f64>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (Arguments { n, source, destination, .. }, began) = (arguments, Instant::now());
    let kept = arguments.batch.read(source, destination)?;
    let space = source.space(kept.as_ref().map(Runs::table), arguments.dim, None)?;
    destination.output.iter().try_for_each(|path| check_distinct(path, &arguments.batch.keep))?;
    let carried = |table, replicates| {
        kept.as_ref().filter(|_| arguments.batch.carry).map(|kept| kept.carried(table, replicates)).transpose()
    };
    let mut output = destination.open(
        *n,
        &space,
        &source.options,
        kept.as_ref().map_or(Ok(None), |kept| carried(kept.table(), &[]))?,
    )?;
    let (signals, spinner) = (Signals::catch()?, ProgressBar::new_spinner());
    let space =
        prepared(&space, arguments.time.map(|time| time.saturating_sub(began.elapsed())), arguments.threads, &signals)?;
    let mut designer = Designer::new(*n, &space).seed(arguments.seed).since(began);
    if let Some(kept) = &kept {
        designer = designer.after(kept);
    }
    if let Some(time) = arguments.time {
        designer = designer.time_limit(time);
    }
    if let Some(threads) = arguments.threads {
        designer = designer.threads(threads);
    }
    if let Some(count) = destination.replicates {
        designer = designer.replicates(count as usize);
    }
    let design = designer.run_with(|_| {
        spinner.set_message(format!(
            "searching: {:.1} s; Ctrl-C takes the design as it is",
            began.elapsed().as_secs_f64()
        ));
        signals.flow()
    });
    spinner.finish_and_clear();
    let design = design?;
    let Design { table, replicates, outcome, .. } = &design;
    let (details, rivals) = (Details::new(outcome, arguments.seed).warning(&design.warnings), outcome.rivals()?);
    destination.deliver(
        output.as_mut(),
        Delivery { table, copies: replicates, carried: carried(table, replicates)? },
        Measure::Moments,
        outcome.exact(),
        Compared { details: &details, compared: rivals.iter().copied().collect() },
    )?;
    details.warn();
    if !destination.json {
        summarise(arguments, &design, &rivals, output.as_ref().map(Output::path), began.elapsed());
    }
    Ok(())
}

fn summarise(
    arguments: &Arguments,
    Design { table, replicates, problem, outcome, .. }: &Design,
    rivals: &[(&str, f64)],
    output: Option<&Path>,
    time: Duration,
) {
    let (n, dim) = (problem.n(), problem.dim());
    let copies = if replicates.is_empty() { String::new() } else { format!("{} replicates of ", replicates.len()) };
    let kept =
        problem.kept().map(|kept| format!(" The first {} are the ones that you kept.", kept.n())).unwrap_or_default();
    note(format_args!("Made {copies}{n} runs of {dim} factors in {:.1} s.{kept}", time.as_secs_f64()));
    if outcome.status() == Status::Interrupted {
        note("The search was interrupted, so a longer one would do better.");
    }
    let ours = outcome.value().figure();
    let ratios: Vec<_> =
        rivals.iter().map(|(name, value)| format!("{:.1} times that for {name}", value / ours)).collect();
    let name = if outcome.exact().is_some() { "is" } else { "is estimated at" };
    note(format_args!("Their distance from the space, by the measure `moments`, {name} {ours:.3e}. Lower is better."));
    if ours > 0.0 && !ratios.is_empty() {
        note(format_args!("It would be about {}.", ratios.join(", and ")));
    }
    let file = output.filter(|path| !crate::io::is_stream(path)).map_or("FILE".into(), typed);
    let options = if table.factors().is_some() {
        arguments.source.options.typed()
    } else {
        format!(" -d {dim}{}", arguments.source.options.typed())
    };
    let command = if replicates.is_empty() { "analyse" } else { "average" };
    let columns =
        if arguments.source.options.has_candidates() { arguments.source.typed_columns() } else { String::new() };
    note(format_args!(
        "Next, do the runs and add a column of results to the table. Leave a failed run blank. Then run:\n  stardisc {command} {file}{options}{columns}"
    ));
}
