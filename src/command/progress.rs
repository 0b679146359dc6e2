//! `stardisc progress`.

use std::path::PathBuf;
use std::time::Duration;

use crate::ProofProgress;
use anyhow::Result;
use serde::Serialize;

use super::output::{print, print_json};
use super::report::JSON_VERSION;

/// Show how far the proof in a certificate has come, without checking it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  stardisc solve -n 21 --certificate proof21 -o points.csv\n  stardisc progress proof21"
)]
pub(crate) struct Arguments {
    /// The certificate's folder
    folder: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn core_time(seconds: f64) -> String {
    match Duration::try_from_secs_f64(seconds.round()) {
        Ok(time) if seconds >= 60.0 => humantime::format_duration(time).to_string(),
        _ => format!("{seconds:.1}s"),
    }
}

#[derive(Serialize)]
struct Report<'a> {
    format_version: u32,
    #[serde(flatten)]
    progress: &'a ProofProgress,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let progress = crate::proof_progress(&arguments.folder)?;
    if arguments.json {
        return print_json(&Report { format_version: JSON_VERSION, progress: &progress });
    }
    let ProofProgress { n, dim, target, parts_done, parts_open, parts_running, workers, work_done, .. } = progress;
    let left = match progress.estimated_work_left {
        _ if parts_open == 0 => "none left: `stardisc verify` checks the proof".into(),
        Some(seconds) => format!("an estimated {} left", core_time(seconds)),
        None => "too early to estimate what is left".into(),
    };
    print(|sink| {
        writeln!(sink, "{n} points in dimension {dim}, target {target:.7}")?;
        writeln!(sink, "  parts: {parts_done} done, {parts_open} open, {parts_running} of those running")?;
        writeln!(sink, "  workers alive: {workers}")?;
        writeln!(sink, "  work of one core: {} done, {left}", core_time(work_done))
    })
}
