//! `stardisc generate`.

use std::time::Duration;

use anyhow::Result;
use stardisc::io::Table;
use stardisc::{Baseline, Error, Measure};

use crate::input::Ranges;
use crate::output::{Destination, note};

/// How long the points wait for their discrepancy.
const PATIENCE: Duration = Duration::from_secs(1);

/// Write a classical point set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc generate sobol -n 64 -d 3 -o sobol.csv")]
pub(crate) struct Arguments {
    /// The construction
    baseline: Baseline,
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    n: usize,
    /// The number of dimensions [default: that of the bounds, or else 2]
    #[arg(short, long)]
    dim: Option<usize>,
    /// The seed of a random set [default: 0]
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    ranges: Ranges,
    #[command(flatten)]
    destination: Destination,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let dim = arguments.dim.or(arguments.ranges.dim()).unwrap_or(2);
    arguments.destination.check(dim)?;
    if arguments.seed.is_some() && arguments.baseline != Baseline::Random {
        note("warning: this construction is fixed, so the seed has no effect");
    }
    let table = Table::new(
        &arguments.baseline.generate(arguments.n, dim, arguments.seed.unwrap_or(0))?,
        arguments.ranges.bounds.as_ref(),
    )?;
    // Only JSON has a place for the discrepancy, and a large set is made far faster than it is evaluated.
    let discrepancy = match arguments
        .destination
        .has_json()
        .then(|| crate::eval::evaluate(table.points(), Measure::Star, 0, PATIENCE))
    {
        None => None,
        Some(Ok(evaluation)) => Some(evaluation.discrepancy),
        Some(Err(error)) if matches!(error.downcast_ref(), Some(Error::TooLarge(_) | Error::Interrupted)) => {
            note("the discrepancy is null, since it would take long: `stardisc eval` takes the time");
            None
        }
        Some(Err(error)) => return Err(error),
    };
    arguments.destination.deliver(&table, Measure::Star, discrepancy, ())
}
