//! `stardisc lattice`.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde::Serialize;
use stardisc::{Lattice, Measure, Status};

use crate::destination::Destination;
use crate::input::duration;
use crate::output::note;
use crate::report::{Bound, Known, status_as_written};
use crate::signals::Signals;
use crate::summary::in_words;
use crate::units::UnitOptions;

/// Twice the precision of the search.
const TOLERANCE: f64 = 2e-9;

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
    known: Known,
    #[serde(flatten)]
    bound: Bound,
    status: Status,
    seconds: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let units = arguments.options.units(&stardisc::io::Reader::default())?;
    ensure!(!units.is_discrete(), "a lattice has no discrete factors");
    arguments.destination.check(arguments.n, &units.space(2)?, &arguments.options)?;
    let (signals, began) = (Signals::catch()?, Instant::now());
    let lattice = stardisc::best_lattice(arguments.n, arguments.parameters, arguments.time, || signals.flow())?;
    let Lattice { parameters, points, discrepancy, lower_bound, status, .. } = lattice;
    let table = units.table(&points)?;
    let discrepancy = Known::exactly(discrepancy).as_written(&table, &points, Measure::Star)?;
    let status = status_as_written(status, discrepancy, lower_bound, TOLERANCE);
    let details = Details {
        parameters: &parameters,
        known: discrepancy,
        bound: Bound::new(lower_bound, discrepancy),
        status,
        seconds: began.elapsed().as_secs_f64(),
    };
    arguments.destination.deliver(
        (&table, &arguments.destination.copies(&table, 0)?),
        Measure::Star,
        discrepancy.exact(),
        &details,
    )?;
    if !arguments.destination.json {
        note(format_args!("lattice of {} points with parameters {parameters:?}: {}", points.n(), in_words(status)));
        note(format_args!("  discrepancy {discrepancy}  {} over the family", details.bound));
    }
    Ok(())
}
