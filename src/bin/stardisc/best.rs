//! `stardisc best`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use serde::Serialize;
use serde_json::json;
use stardisc::plot::{Curves, Scale};
use stardisc::{Baseline, Entry, Status};

use crate::destination::Destination;
use crate::input::Goal;
use crate::output::{note, print, print_json};
use crate::report::{Bound, JSON_VERSION, Known, Report, status_as_written, warn_of_shape};
use crate::summary::in_words;
use crate::units::UnitOptions;

/// Up to this n·d², a set is evaluated within a few hundredths of a second.
const QUICK_SIZE: usize = 4000;

/// Give the best stored set at once, or without -n list what is stored
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stardisc best -n 64 --bounds 0:10,-5:5 -o points.csv\n  stardisc best --list -d 3"
)]
pub(crate) struct Arguments {
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    n: Option<usize>,
    #[command(flatten)]
    goal: Goal,
    /// List the stored sets, for the dimension and measure if those are given
    #[arg(long, conflicts_with_all = ["n", "output"])]
    list: bool,
    /// Draw the stored discrepancies and bounds against n, beside Fibonacci's and Sobol's
    #[arg(long, value_name = "FILE.png|FILE.svg", conflicts_with_all = ["n", "output", "list", "json"])]
    plot: Option<PathBuf>,
    #[command(flatten)]
    options: UnitOptions,
    /// The seed of the replicates
    #[arg(long, default_value_t = 0, requires = "replicates")]
    seed: u64,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Serialize)]
struct Details<'a> {
    #[serde(flatten)]
    known: Known,
    #[serde(flatten)]
    bound: Bound,
    status: Status,
    made_by: &'a str,
    bound_by: &'a str,
}

impl<'a> Details<'a> {
    fn stored(entry: &'a Entry) -> Self {
        Self::new(entry, Known::exactly(entry.discrepancy))
    }

    fn new(entry: &'a Entry, discrepancy: Known) -> Self {
        Self {
            known: discrepancy,
            bound: Bound::new(entry.lower_bound, discrepancy),
            status: status_as_written(entry.status(), discrepancy, entry.lower_bound, Entry::TOLERANCE),
            made_by: &entry.made_by,
            bound_by: &entry.bound_by,
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { goal, options, destination, .. } = arguments;
    let Some(n) = arguments.n else {
        ensure!(destination.output.is_none(), "say with -n which set to write");
        return arguments.plot.as_deref().map_or_else(|| list(goal, destination.json), |path| plot(goal, path));
    };
    let units = options.units(&stardisc::io::Reader::default())?;
    let problem = goal.problem(n, units.dim())?;
    let entry = stardisc::best(&problem).map_err(|error| {
        anyhow!("{error} with `stardisc solve -n {n} -d {} --measure {}`", problem.dim(), problem.measure())
    })?;
    let points = entry.points();
    let table = units.assigned(&points)?;
    let discrepancy = match Known::exactly(entry.discrepancy) {
        // Evaluating a large set again takes seconds, and mapping moves only its last digits.
        stored
            if !entry.measure.is_mean_square()
                && entry.dim > 2
                && n * entry.dim.pow(2) > QUICK_SIZE
                && !units.is_discrete() =>
        {
            stored.moved(&points, table.points())
        }
        stored => stored.as_written(&table, &points, entry.measure)?,
    };
    let details = match units.is_discrete() {
        true => Details {
            known: discrepancy,
            status: Status::BestKnown,
            bound: Bound::new(entry.lower_bound, discrepancy),
            ..Details::stored(&entry)
        },
        false => Details::new(&entry, discrepancy),
    };
    destination.check(n, &units.space(entry.dim)?, options)?;
    destination.deliver(
        (&table, &destination.copies(&table, arguments.seed)?),
        entry.measure,
        discrepancy.exact(),
        &details,
    )?;
    warn_of_shape(&points, 0);
    if !destination.json {
        note(format_args!(
            "{n} points in dimension {}, {} discrepancy: {}",
            entry.dim,
            entry.measure,
            in_words(details.status)
        ));
        note(format_args!("  best {discrepancy}  {}\n  made by {}", details.bound, entry.made_by));
    }
    Ok(())
}

fn list(goal: &Goal, json: bool) -> Result<()> {
    let is_wanted = |entry: &Entry| {
        goal.dim.is_none_or(|dim| dim == entry.dim) && goal.measure.is_none_or(|measure| measure == entry.measure)
    };
    let entries: Vec<Entry> = stardisc::catalogue().filter(is_wanted).collect();
    if json {
        let reports = entries.iter().map(|entry| {
            Report::new((entry.n, entry.dim), entry.measure, Some(entry.discrepancy), Details::stored(entry))
        });
        return print_json(&json!({"format_version": JSON_VERSION, "entries": reports.collect::<Vec<_>>()}));
    }
    print(|sink| {
        entries.iter().try_for_each(|entry| {
            let (Entry { n, dim, discrepancy, .. }, Details { bound, status, .. }) = (entry, Details::stored(entry));
            writeln!(
                sink,
                "{:<8}  d = {dim:<2}  n = {n:<4}  {discrepancy:.7}  {bound}  {status}",
                entry.measure.to_string()
            )
        })
    })?;
    note(format_args!("{} sets; for any other size use `stardisc solve`", entries.len()));
    Ok(())
}

fn plot(goal: &Goal, path: &Path) -> Result<()> {
    let (dim, measure) = (goal.dim.unwrap_or(2), goal.measure.unwrap_or_default());
    let entries: Vec<Entry> =
        stardisc::catalogue().filter(|entry| (entry.dim, entry.measure) == (dim, measure)).collect();
    let mut curves = Curves::new(format!("{measure} discrepancy in dimension {dim}"), Scale::Points)
        .with("stardisc", entries.iter().map(|entry| (entry.n as f64, entry.discrepancy)))
        .with("lower bound", entries.iter().map(|entry| (entry.n as f64, entry.lower_bound)));
    for (baseline, name) in [(Baseline::Fibonacci, "Fibonacci"), (Baseline::Sobol, "Sobol'")] {
        let value = |entry: &Entry| {
            Ok((entry.n as f64, stardisc::evaluate(&baseline.generate(entry.n, dim, 0)?, measure)?.discrepancy))
        };
        curves = curves.with(name, entries.iter().map(value).collect::<Result<Vec<_>>>()?);
    }
    Ok(curves.save(path)?)
}
