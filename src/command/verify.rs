//! `stardisc verify`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::{Exact, Value, Verified};
use anyhow::Result;
use serde::Serialize;

use super::output::{note, print};
use super::report::{Bound, Report};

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
    exact: Option<Exact>,
    parts: usize,
    pending_parts: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    levels: Vec<Option<usize>>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let threads = arguments.threads.map_or(0, NonZeroUsize::get);
    let verified = crate::verify_with(&arguments.folder, threads, || ControlFlow::Continue(()))?;
    if !verified.pending_parts.is_empty() {
        let list: Vec<String> = verified.pending_parts.iter().map(usize::to_string).collect();
        note(format_args!(
            "a proof of a higher bound is unfinished, and was not checked; its missing parts: {}",
            list.join(", ")
        ));
    }
    if !arguments.json {
        return print(|sink| writeln!(sink, "{verified}"));
    }
    let Verified { n, dim, measure, levels, discrepancy, lower_bound, exact, parts, pending_parts, .. } = verified;
    let checked = Some(discrepancy).filter(|value| !value.is_nan());
    let bound = Bound::new(lower_bound, checked.map_or(Value::Between(lower_bound, 1.0), Value::Exact));
    Report::new((n, dim), measure.parse()?, checked, Details { bound, exact, parts, pending_parts, levels }).print()
}
