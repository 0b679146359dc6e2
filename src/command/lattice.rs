//! `stardisc lattice`.

use std::time::{Duration, Instant};

use crate::{Measure, Status, Value};
use anyhow::{Result, ensure};
use serde::Serialize;

use super::destination::{Delivery, Destination};
use super::input::duration;
use super::output::{note, warn};
use super::report::Bound;
use super::signals::Signals;
use super::summary::in_words;
use super::units::UnitOptions;

/// Find the plane lattice with the lowest star discrepancy, and prove that no other is lower
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc lattice -n 30 --parameters 2")]
pub(crate) struct Arguments {
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    n: usize,
    /// 1 for the points (i/n, {i·r}), 2 for ({i·r1}, {i·r2})
    #[arg(long, default_value_t = 1)]
    parameters: usize,
    /// Stop after this long, such as 500ms, 30s, 2m or 1h; a bare number is seconds
    #[arg(long, default_value = "10s", value_parser = duration, allow_hyphen_values = true)]
    time: Duration,
    #[command(flatten)]
    options: UnitOptions,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Serialize)]
struct Details<'a> {
    parameters: &'a [f64],
    #[serde(flatten)]
    value: Value,
    #[serde(flatten)]
    bound: Bound,
    status: Status,
    seconds: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { n, options, destination, .. } = arguments;
    let space = options.space(&crate::io::Reader::default(), Some(2), None)?;
    ensure!(!space.has_levels(), "a lattice has no discrete factors");
    let mut output = destination.open(*n, &space, options, None)?;
    let (signals, began) = (Signals::catch()?, Instant::now());
    let lattice = crate::best_lattice(*n, arguments.parameters, arguments.time, || signals.flow())?;
    let (parameters, outcome) = (&lattice.parameters, lattice.in_space(&space)?);
    let (table, value, status) = (outcome.table(), outcome.value(), outcome.status());
    let bound = Bound::new(outcome.lower_bound(), value);
    let details = Details { parameters, value, bound, status, seconds: began.elapsed().as_secs_f64() };
    destination.deliver(
        output.as_mut(),
        Delivery::new(&table, &destination.copies(&table, 0)?),
        Measure::Star,
        value.exact(),
        &details,
    )?;
    warn(outcome.warnings());
    if !destination.json {
        note(format_args!("lattice of {n} points with parameters {parameters:?}: {}", in_words(status)));
        note(format_args!("  discrepancy {value}  {} over the family", details.bound));
    }
    Ok(())
}
