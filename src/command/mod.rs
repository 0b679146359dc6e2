//! The `stardisc` command.

mod analyse;
mod average;
mod batch;
mod best;
mod design;
mod destination;
mod eval;
mod files;
mod generate;
mod input;
mod lattice;
mod model;
mod output;
mod place;
mod plot;
mod progress;
mod report;
mod results;
mod signals;
mod solve;
mod summary;
mod units;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

/// The most uniform point sets for a given n, with proofs of how close to optimal they are.
#[derive(Parser)]
#[command(
    name = "stardisc",
    version,
    after_help = "Examples:\n  stardisc design -n 20 --factor heat=300:450 --factor gas=argon,neon -o runs.csv\n  stardisc analyse runs.csv --factor heat=300:450 --factor gas=argon,neon\n  stardisc solve -n 21 -o points.csv"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Design(Box<design::Arguments>),
    Analyse(Box<analyse::Arguments>),
    Average(Box<average::Arguments>),
    Solve(Box<solve::Arguments>),
    Best(best::Arguments),
    Place(place::Arguments),
    Eval(eval::Arguments),
    Generate(generate::Arguments),
    Plot(plot::Arguments),
    Verify(verify::Arguments),
    Progress(progress::Arguments),
    Lattice(lattice::Arguments),
    Model(model::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  stardisc completions bash > stardisc.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the licences of HiGHS and the other work that this program contains
    #[command(after_help = "Example:\n  stardisc notices")]
    Notices,
}

/// Runs the `stardisc` command with these `arguments`, of which the first is its name, and gives its exit status.
/// It takes over Ctrl-C and SIGTERM, and ends the process if it is asked for help or cannot parse them.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    run(arguments.into_iter().collect())
}

fn run(arguments: Vec<OsString>) -> u8 {
    let result = match Cli::parse_from(arguments).command {
        Command::Design(arguments) => design::run(&arguments),
        Command::Analyse(arguments) => analyse::run(&arguments),
        Command::Average(arguments) => average::run(&arguments),
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Best(arguments) => best::run(&arguments),
        Command::Place(arguments) => place::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Plot(arguments) => plot::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Progress(arguments) => progress::run(&arguments),
        Command::Lattice(arguments) => lattice::run(&arguments),
        Command::Model(arguments) => model::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "stardisc", &mut script);
            output::print(|sink| sink.write_all(&script))
        }
        Command::Notices => output::print(|sink| sink.write_all(include_bytes!("../../NOTICES"))),
    };
    result.map_or_else(
        |error| {
            output::note(format_args!("error: {error:#}"));
            1
        },
        |()| 0,
    )
}
