//! The `stardisc` command.

mod eval;
mod generate;
mod output;
mod signals;
mod solve;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};
use stardisc::PointSet;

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
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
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
