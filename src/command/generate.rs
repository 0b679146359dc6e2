//! `stardisc generate`.

use std::time::Duration;

use crate::{Baseline, Measure, Value};
use anyhow::Result;

use super::destination::{Delivery, Destination};
use super::output::note;
use super::summary::note_ranked_levels;
use super::units::UnitOptions;

/// How long the points wait for their discrepancy.
const PATIENCE: Duration = Duration::from_secs(1);

/// Write a classical point set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc generate sobol -n 64 -d 3 -o cube.csv")]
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
    options: UnitOptions,
    #[command(flatten)]
    destination: Destination,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { baseline, n, options, destination, .. } = arguments;
    let (space, seed) =
        (options.space(&crate::io::Reader::default(), arguments.dim, Some(2))?, arguments.seed.unwrap_or(0));
    let table = space.table(&baseline.generate(*n, space.dim(), seed)?)?;
    note_ranked_levels(&space);
    let mut output = destination.open(*n, &space, options, None)?;
    if arguments.seed.is_some() && !baseline.is_random() && destination.replicates.is_none() {
        note("warning: this construction is fixed, so the seed has no effect");
    }
    let copies =
        destination.replicates.map(|count| baseline.replicates(*n, &space, count as usize, seed)).transpose()?;
    // Only JSON has a place for the discrepancy, and a large set is made far faster than it is evaluated.
    let value = destination
        .has_json()
        .then(|| super::eval::evaluated(&table, Measure::Star, 0, PATIENCE))
        .transpose()?
        .map(|found| found.0);
    if value.is_some_and(|value| value.exact().is_none()) {
        note("the discrepancy is null, since it would take long: `stardisc eval` takes the time");
    }
    destination.deliver(
        output.as_mut(),
        Delivery::new(&table, &copies.unwrap_or_default()),
        Measure::Star,
        value.and_then(Value::exact),
        value,
    )
}
