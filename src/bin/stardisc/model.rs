//! `stardisc model`.

use std::path::PathBuf;

use anyhow::Result;
use stardisc::{Formulation, Model};

use crate::input::{Size, Source};
use crate::output::{check_distinct, note};

/// Write a published mixed-integer model as an LP file, for Gurobi or SCIP
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stardisc model assignment -n 8 --strengthen -o model.lp")]
pub(crate) struct Arguments {
    /// The model
    formulation: Formulation,
    #[command(flatten)]
    size: Size,
    /// Add the paper's optional constraints
    #[arg(long)]
    strengthen: bool,
    /// Keep the coordinates on an axis this far apart; above 0 the model's bound is none for the true optimum
    #[arg(long, default_value_t = 0.0, allow_hyphen_values = true)]
    epsilon: f64,
    /// Also write this set as a warm start, beside the model with the extension .sol
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// The LP file
    #[arg(short, long, value_name = "FILE.lp")]
    output: PathBuf,
    #[command(flatten)]
    source: Source,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let start = arguments.start.as_deref().map(|path| arguments.source.read(path)).transpose()?;
    let problem = arguments.size.problem(start.as_ref().map(|start| start.points().dim()))?;
    check_distinct(&arguments.output, &arguments.start)?;
    let model = Model::new(arguments.formulation).strengthened(arguments.strengthen).separation(arguments.epsilon);
    stardisc::io::check_writable(&arguments.output)?;
    let mut files = vec![(arguments.output.clone(), model.to_lp(&problem)?)];
    if let Some(start) = start {
        let path = arguments.output.with_extension("sol");
        check_distinct(&path, arguments.start.iter().chain([&arguments.output]))?;
        files.push((path, model.to_solution(&problem, start.points())?));
    }
    for (path, bytes) in files {
        stardisc::io::write_bytes(&path, &bytes)?;
        note(format_args!("wrote {}", path.display()));
    }
    Ok(())
}
