//! The `stardisc` command.

mod eval;
mod generate;
mod lattice;
mod model;
mod output;
mod signals;
mod solve;
mod verify;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::{Parser, Subcommand};
use stardisc::{Measure, PointSet, Problem};

/// The most uniform point sets for a given n, with proofs of how close to optimal they are.
#[derive(Parser)]
#[command(name = "stardisc", version, after_help = "Example:\n  stardisc solve -n 21 -o points.csv")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Eval(eval::Arguments),
    Generate(generate::Arguments),
    Lattice(lattice::Arguments),
    Model(model::Arguments),
    Verify(verify::Arguments),
}

/// The options that name a problem.
#[derive(clap::Args)]
struct Size {
    /// The number of points
    #[arg(short, allow_negative_numbers = true)]
    n: usize,
    /// The number of dimensions
    #[arg(short, long, default_value_t = 2)]
    dim: usize,
    /// The family of boxes
    #[arg(long, value_enum, default_value_t)]
    measure: Measure,
}

impl Size {
    fn problem(&self) -> stardisc::Result<Problem> {
        Problem::new(self.n, self.dim)?.with_measure(self.measure)
    }
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Lattice(arguments) => lattice::run(&arguments),
        Command::Model(arguments) => model::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
    };
    result.map_or_else(
        |error| {
            output::note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Reads a point file, or standard input for `-`.
fn read_points(path: &Path) -> Result<PointSet> {
    Ok(if path == Path::new("-") {
        stardisc::io::read_from(std::io::stdin().lock(), "standard input")?
    } else {
        stardisc::io::read(path)?
    })
}

fn duration(text: &str) -> Result<Duration, String> {
    let parsed = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed.ok_or_else(|| "expected a duration such as 500ms, 30s, 2m or 1h".into())
}
