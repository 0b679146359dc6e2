//! `stardisc generate`.

use std::time::Duration;

use anyhow::Result;
use stardisc::{Baseline, Measure};

use crate::destination::Destination;
use crate::output::note;
use crate::units::UnitOptions;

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
    options: UnitOptions,
    #[command(flatten)]
    destination: Destination,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { baseline, n, options, destination, .. } = arguments;
    let (units, seed) = (options.units(&stardisc::io::Reader::default())?, arguments.seed.unwrap_or(0));
    let dim = arguments.dim.or(units.dim()).unwrap_or(2);
    let table = units.assigned(&baseline.generate(*n, dim, seed)?)?;
    destination.check(*n, &units.space(dim)?, options)?;
    if arguments.seed.is_some() && !baseline.is_random() && destination.replicates.is_none() {
        note("warning: this construction is fixed, so the seed has no effect");
    }
    let copies = match destination.replicates.filter(|_| baseline.is_random() && !units.is_discrete()) {
        Some(count) => {
            let copy = |copy: u32| units.table(&baseline.generate(*n, dim, seed ^ u64::from(copy) << 32)?);
            (1..=count).map(copy).collect::<stardisc::Result<_>>()?
        }
        None => destination.copies(&table, seed)?,
    };
    // Only JSON has a place for the discrepancy, and a large set is made far faster than it is evaluated.
    let found =
        destination.has_json().then(|| crate::eval::bracket(table.points(), Measure::Star, 0, PATIENCE)).transpose()?;
    if found.as_ref().is_some_and(|found| found.exact().is_none()) {
        note("the discrepancy is null, since it would take long: `stardisc eval` takes the time");
    }
    destination.deliver(
        (&table, &copies),
        Measure::Star,
        found.as_ref().and_then(|found| found.exact()),
        found.as_ref().map(crate::report::Known::from),
    )
}
