//! `stardisc place`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::{Exact, Measure, Problem, Value};
use anyhow::Result;
use serde::Serialize;

use super::destination::{Delivery, Destination, Digits};
use super::input::Source;
use super::output::{note, warn};

/// Move points to the lowest star discrepancy that keeps their order along every axis
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stardisc generate fibonacci -n 21 -o lattice.csv\n  stardisc place lattice.csv -o placed.csv"
)]
pub(crate) struct Arguments {
    /// The points, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    digits: Digits,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    source: Source,
}

#[derive(Serialize)]
struct Details<'a> {
    #[serde(flatten)]
    value: Value,
    /// The discrepancy of the points as they were given.
    before: f64,
    ordering_value: Option<&'a Exact>,
}

pub(crate) fn run(Arguments { file, digits, destination, source }: &Arguments) -> Result<()> {
    let given = source.read(file)?;
    let (n, space) = (given.points().n(), given.space()?);
    digits.check(&Problem::in_space(n, &space, Measure::Star)?)?;
    let mut output = destination.open(n, &space, &source.options, None)?;
    let (outcome, exact) = given.placed(|| ControlFlow::Continue(()))?;
    let outcome = digits.applied(outcome)?;
    let (table, value, before) =
        (outcome.table(), outcome.value(), crate::evaluate(given.points(), Measure::Star)?.discrepancy);
    let details = Details { value, before, ordering_value: exact.as_ref() };
    destination.deliver(
        output.as_mut(),
        Delivery::new(&table, &destination.copies(&table, 0)?),
        Measure::Star,
        value.exact(),
        &details,
    )?;
    warn(outcome.warnings());
    if !destination.json {
        note(format_args!("{n} points in dimension {}, star discrepancy: placed", space.dim()));
        note(format_args!("  {value:.decimals$}, from {:.decimals$}", Value::Exact(before), decimals = digits.shown()));
        exact
            .iter()
            .for_each(|exact| note(format_args!("  the best for this ordering is exactly {}", exact.in_words(n))));
    }
    Ok(())
}
