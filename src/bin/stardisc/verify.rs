//! `stardisc verify`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use stardisc::{Measure, Verified};

use crate::output::{JSON_VERSION, note, print, rounded_down};

/// Check a certificate, with no solver
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc solve -n 21 --certificate proof21 -o points.csv\n  stardisc verify proof21")]
pub(crate) struct Arguments {
    /// The certificate's folder
    folder: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Verified { n, dim, discrepancy, lower_bound, parts, pending_parts, .. } = stardisc::verify(&arguments.folder)?;
    if !pending_parts.is_empty() {
        let list: Vec<String> = pending_parts.iter().map(usize::to_string).collect();
        note(format_args!("a proof of a higher bound is unfinished, and was not checked; its missing parts: {}", list.join(", ")));
    }
    if arguments.json {
        let report = json!({
            "format_version": JSON_VERSION, "n": n, "dim": dim, "measure": Measure::Star, "discrepancy": discrepancy,
            "lower_bound": lower_bound, "gap": (discrepancy - lower_bound) / discrepancy, "parts": parts,
            "pending_parts": pending_parts,
        });
        return print(|sink| writeln!(sink, "{report}"));
    }
    let bound = rounded_down(lower_bound);
    print(|sink| writeln!(sink, "verified: the lowest star discrepancy of {n} points in dimension {dim} is from {bound} to {discrepancy}"))
}
