//! `stardisc eval`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use stardisc::{Evaluation, Measure, PointSet, WorstBox};

use crate::input::Source;
use crate::output::{Report, note, print};
use crate::signals::Signals;

/// Print the exact discrepancy of a point file, and name its worst box
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc generate sobol -n 64 | stardisc eval -")]
pub(crate) struct Arguments {
    /// The points, or - for standard input
    file: PathBuf,
    /// The family of boxes
    #[arg(long, value_enum, default_value_t)]
    measure: Measure,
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
struct Details {
    worst_box: WorstBox,
    seconds: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let table = arguments.source.read(&arguments.file)?;
    let (points, threads) = (table.points(), arguments.threads.map_or(0, NonZeroUsize::get));
    let began = Instant::now();
    let Evaluation { discrepancy, worst_box, .. } = evaluate(points, arguments.measure, threads, Duration::MAX)?;
    if arguments.json {
        return Report::new(
            (points.n(), points.dim()),
            arguments.measure,
            Some(discrepancy),
            Details { worst_box, seconds: began.elapsed().as_secs_f64() },
        )
        .print();
    }
    print(|sink| writeln!(sink, "{discrepancy}"))?;
    let close = if worst_box.closed { ']' } else { ')' };
    let sides = worst_box.lower.iter().zip(&worst_box.upper).map(|(low, high)| format!("[{low}, {high}{close}"));
    note(format_args!(
        "worst box: {} holds {} of {} points, where its volume calls for {:.4}",
        sides.collect::<Vec<_>>().join(" × "),
        worst_box.count,
        points.n(),
        worst_box.volume * points.n() as f64
    ));
    Ok(())
}

/// Evaluates with a progress bar on a terminal, until done or interrupted.
pub(crate) fn evaluate(points: &PointSet, measure: Measure, threads: usize, limit: Duration) -> Result<Evaluation> {
    const STEPS: u64 = 1000;
    let (signals, began) = (Signals::catch()?, Instant::now());
    let bar =
        ProgressBar::new(STEPS).with_style(ProgressStyle::with_template("evaluating {bar:30} {percent}%  {elapsed}")?);
    let evaluation = stardisc::evaluate_with(points, measure, threads, |share| {
        bar.set_position((share * STEPS as f64) as u64);
        if began.elapsed() < limit { signals.flow() } else { ControlFlow::Break(()) }
    });
    bar.finish_and_clear();
    Ok(evaluation?)
}
