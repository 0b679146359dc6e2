//! `stardisc eval`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use stardisc::{Bracket, Error, Measure, PointSet, WorstBox};

use crate::input::{Source, duration};
use crate::output::{note, print};
use crate::report::{Known, Report};
use crate::signals::Signals;

/// Print the exact discrepancy of a point file, and name its worst box
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc generate sobol -n 64 | stardisc eval -")]
pub(crate) struct Arguments {
    /// The points, or - for standard input
    file: PathBuf,
    /// What is measured [default: star, or moments for a space with rules or candidates]
    #[arg(long, value_enum)]
    measure: Option<Measure>,
    /// Stop after this long with a proven interval, as Ctrl-C does at any time
    #[arg(long, value_parser = duration, allow_hyphen_values = true)]
    time: Option<Duration>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The number of threads [default: one for each core]
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    source: Source,
}

#[derive(Serialize)]
struct Details<'a> {
    #[serde(flatten)]
    known: Known,
    worst_box: &'a Option<WorstBox>,
    seconds: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let table = arguments.source.read(&arguments.file)?;
    let measure = arguments.measure.unwrap_or(crate::input::usual_measure(table.factors()));
    let (points, threads) = (table.points(), arguments.threads.map_or(0, NonZeroUsize::get));
    let began = Instant::now();
    let found = (measure != Measure::Moments).then(|| {
        // The problem says why a space cannot have this measure.
        if let Some(space) = table.factors().filter(|space| !space.is_independent()) {
            stardisc::Problem::in_space(1, space, measure)?;
        }
        bracket(points, measure, threads, arguments.time.unwrap_or(Duration::MAX))
    });
    let found = found.transpose()?;
    let known = found.as_ref().map_or_else(|| table.moments().map(Known::from), |found| Ok(Known::from(found)))?;
    if arguments.json {
        let details = Details {
            known,
            worst_box: &found.and_then(|found| found.worst_box),
            seconds: began.elapsed().as_secs_f64(),
        };
        Report::new((points.n(), points.dim()), measure, known.exact(), details).print()?;
    } else {
        print(|sink| {
            writeln!(sink, "{}", known.exact().or(known.estimate).map_or(known.to_string(), |value| value.to_string()))
        })?;
        found.iter().for_each(|found| describe(found, points.n(), measure));
        if known.estimate.is_some() {
            note("this is an estimate, from a sample of the space");
        }
    }
    // A script that set no limit counts on the exact value.
    if known.exact().or(known.estimate).is_none() && arguments.time.is_none() {
        Err(Error::Interrupted.into())
    } else {
        Ok(())
    }
}

fn describe(found: &Bracket, n: usize, measure: Measure) {
    if let Some(root) = found.exact().filter(|_| measure.is_mean_square()) {
        note(format_args!("squared: {}", root * root));
    }
    let Some(worst_box) = &found.worst_box else { return };
    let close = if worst_box.closed { ']' } else { ')' };
    let sides = worst_box.lower.iter().zip(&worst_box.upper).map(|(low, high)| format!("[{low}, {high}{close}"));
    note(format_args!(
        "worst box{}: {} holds {} of {n} points, where its volume calls for {:.4}",
        if found.exact().is_some() { "" } else { " found" },
        sides.collect::<Vec<_>>().join(" × "),
        worst_box.count,
        worst_box.volume * n as f64
    ));
}

/// Evaluates until done, out of time or interrupted, and on a terminal shows the interval narrowing.
pub(crate) fn bracket(points: &PointSet, measure: Measure, threads: usize, limit: Duration) -> Result<Bracket> {
    let signals = Signals::catch()?;
    let spinner = ProgressBar::new_spinner().with_style(ProgressStyle::with_template("evaluating: {msg}  {elapsed}")?);
    let found = stardisc::bracket(points, measure, threads, limit, |found| {
        spinner.set_message(Known::from(found).to_string());
        signals.flow()
    });
    spinner.finish_and_clear();
    found.map_err(|error| anyhow!("{}", error.to_string().replace("give a time limit", "give --time")))
}
