//! `stardisc best`.

use std::path::PathBuf;

use crate::plot::Curves;
use crate::{Entry, Problem, Status, Value};
use anyhow::{Result, anyhow, ensure};
use serde::Serialize;
use serde_json::json;

use super::destination::{Delivery, Destination};
use super::input::Goal;
use super::output::{note, print, print_json, warn};
use super::report::{Bound, JSON_VERSION, Report};
use super::summary::{in_words, note_ranked_levels};
use super::units::UnitOptions;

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
    /// Draw the stored discrepancies and bounds against n, beside Kronecker's and Sobol's points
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
    value: Value,
    #[serde(flatten)]
    bound: Bound,
    status: Status,
    made_by: &'a str,
    bound_by: &'a str,
}

impl<'a> Details<'a> {
    fn stored(entry: &'a Entry) -> Self {
        Self::new(entry, Value::Exact(entry.discrepancy), entry.status())
    }

    fn new(entry: &'a Entry, value: Value, status: Status) -> Self {
        let bound = Bound::new(entry.lower_bound, value);
        Self { value, bound, status, made_by: &entry.made_by, bound_by: &entry.bound_by }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { goal, options, destination, .. } = arguments;
    let Some(n) = arguments.n else {
        ensure!(destination.output.is_none(), "say with -n which set to write");
        let Some(path) = &arguments.plot else { return list(goal, destination.json) };
        let curves = Curves::of_catalogue(goal.dim.unwrap_or(2), goal.measure()?.unwrap_or_default())?;
        return Ok(curves.save(&mut destination.overwrite.picture(path)?)?);
    };
    let space = options.space(&crate::io::Reader::default(), goal.dim, Some(2))?;
    let problem = Problem::new(n, space.dim())?.with_measure(goal.measure()?.unwrap_or_default())?;
    let entry = crate::best(&problem).map_err(|error| {
        let flags = problem.measure().to_string().replace('(', " --weights ").replace(')', "");
        anyhow!("{error} with `stardisc solve -n {n} -d {} --measure {flags}`", problem.dim())
    })?;
    let outcome = entry.in_space(&space)?;
    let (table, value) = (outcome.table(), outcome.value());
    let details = Details::new(&entry, value, outcome.status());
    note_ranked_levels(&space);
    destination.deliver(
        destination.open(n, &space, options, None)?.as_mut(),
        Delivery::new(&table, &destination.copies(&table, arguments.seed)?),
        entry.measure,
        value.exact(),
        &details,
    )?;
    warn(outcome.warnings());
    if !destination.json {
        note(format_args!(
            "{n} points in dimension {}, {} discrepancy: {}",
            entry.dim,
            entry.measure,
            in_words(details.status)
        ));
        note(format_args!("  best {value}  {}\n  made by {}", details.bound, entry.made_by));
    }
    Ok(())
}

fn list(goal: &Goal, json: bool) -> Result<()> {
    let measure = goal.measure()?;
    let is_wanted = |entry: &Entry| {
        goal.dim.is_none_or(|dim| dim == entry.dim)
            && measure.is_none_or(|measure| {
                measure == entry.measure || (!goal.has_weights() && measure.name == entry.measure.name)
            })
    };
    let entries: Vec<Entry> = crate::catalogue().filter(is_wanted).collect();
    if json {
        let reports = entries.iter().map(|entry| {
            Report::new((entry.n, entry.dim), entry.measure, Some(entry.discrepancy), Details::stored(entry))
        });
        return print_json(&json!({"format_version": JSON_VERSION, "entries": reports.collect::<Vec<_>>()}));
    }
    print(|sink| {
        entries.iter().try_for_each(|entry| {
            let (Entry { n, dim, discrepancy, .. }, Details { bound, status, .. }) = (entry, Details::stored(entry));
            writeln!(sink, "{:<10}  d = {dim:<2}  n = {n:<4}  {discrepancy:.7}  {bound}  {status}", entry.measure)
        })
    })?;
    note(format_args!("{} sets; for any other size use `stardisc solve`", entries.len()));
    Ok(())
}
