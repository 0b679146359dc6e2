//! `stardisc verify`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;
use stardisc::{Value, Verified};

use crate::output::{note, print};
use crate::report::{Bound, Report};

/// Check a certificate, with no solver
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stardisc solve -n 21 --certificate proof21 -o points.csv\n  stardisc verify proof21"
)]
pub(crate) struct Arguments {
    /// The certificate's folder
    folder: PathBuf,
    /// The number of parts that are checked side by side [default: one for each core]
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Details {
    #[serde(flatten)]
    bound: Bound,
    parts: usize,
    pending_parts: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    levels: Vec<Option<usize>>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Verified { n, dim, measure, levels, discrepancy, lower_bound, parts, pending_parts, .. } =
        stardisc::verify_on(&arguments.folder, arguments.threads.map_or(0, NonZeroUsize::get), || {
            ControlFlow::Continue(())
        })?;
    if !pending_parts.is_empty() {
        let list: Vec<String> = pending_parts.iter().map(usize::to_string).collect();
        note(format_args!(
            "a proof of a higher bound is unfinished, and was not checked; its missing parts: {}",
            list.join(", ")
        ));
    }
    let checked = Some(discrepancy).filter(|value| !value.is_nan());
    let bound = Bound::new(lower_bound, checked.map_or(Value::Between(lower_bound, 1.0), Value::Exact));
    // Enough to show by how much the two differ.
    let decimals = checked
        .filter(|&value| value > lower_bound)
        .map_or(7, |value| (1.0 - (value - lower_bound).log10()).clamp(7.0, 15.0) as usize);
    let decimals = if decimals > 7 { decimals + 1 } else { decimals };
    let witness = checked.map_or("too large to check".into(), |value| format!("{:.decimals$}", Value::Exact(value)));
    if arguments.json {
        return Report::new((n, dim), measure, checked, Details { bound, parts, pending_parts, levels }).print();
    }
    let counts: Vec<String> =
        levels.iter().map(|count| count.map_or("any".into(), |count| count.to_string())).collect();
    let levels =
        if counts.is_empty() { String::new() } else { format!(", among sets on {} levels", counts.join(" × ")) };
    print(|sink| {
        writeln!(
            sink,
            "verified: {n} points in dimension {dim}, {measure} discrepancy{levels}\n  witness {witness}  {bound:.decimals$}"
        )
    })
}
