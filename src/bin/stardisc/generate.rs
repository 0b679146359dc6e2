//! `stardisc generate`.

use anyhow::Result;
use stardisc::{Baseline, Error, Measure};

use crate::output::{Destination, Report, note};

/// Write a classical point set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc generate sobol -n 64 -d 3 -o sobol.csv")]
pub(crate) struct Arguments {
    /// The construction
    baseline: Baseline,
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    n: usize,
    /// The number of dimensions
    #[arg(short, long, default_value_t = 2)]
    dim: usize,
    /// The seed of a random set
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    destination: Destination,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    arguments.destination.check()?;
    let points = arguments.baseline.generate(arguments.n, arguments.dim, arguments.seed)?;
    // Only JSON has a place for the discrepancy, and a large set is made far faster than it is evaluated.
    let discrepancy = match arguments.destination.json.then(|| crate::eval::evaluate(&points, Measure::Star)) {
        None => None,
        Some(Ok(evaluation)) => Some(evaluation.discrepancy),
        Some(Err(error)) if matches!(error.downcast_ref(), Some(Error::TooLarge(_))) => {
            note(format_args!("the discrepancy is null: {error}"));
            None
        }
        Some(Err(error)) => return Err(error),
    };
    arguments.destination.deliver(&points, Report::new(&points, Measure::Star, discrepancy, ()))
}
