//! `stardisc model`.

use std::path::PathBuf;

use crate::io::{Document, check_distinct};
use crate::{Formulation, Model, Problem};
use anyhow::{Result, ensure};

use super::input::{Size, Source};
use super::output::{Overwrite, note, output_path};

/// The default feasibility tolerance of Gurobi and SCIP.
const SOLVER_TOLERANCE: f64 = 1e-6;

/// Write a published mixed-integer model as an LP file, for SCIP or Gurobi (before version 11, with NonConvex=2)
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
    /// Keep the coordinates on an axis this far apart, which must be more than the solver's feasibility tolerance;
    /// above 0 the model's bound is none for the true optimum
    #[arg(long, default_value_t = 0.0, allow_hyphen_values = true)]
    epsilon: f64,
    /// Also write this set as a warm start, beside the model with the extension .sol
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// The LP file
    #[arg(short, long, value_name = "FILE.lp", value_parser = output_path())]
    output: PathBuf,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    overwrite: Overwrite,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let start = arguments.start.as_deref().map(|path| arguments.source.read(path)).transpose()?;
    let (Size { n, goal }, source) = (&arguments.size, &arguments.source);
    let space = source.space(start.as_ref(), goal.dim, Some(2))?;
    ensure!(!space.has_levels() && space.is_independent(), "a model has no discrete factors, rules or candidates");
    let problem = Problem::new(*n, space.dim())?.with_measure(goal.measure()?.unwrap_or_default())?;
    check_distinct(&arguments.output, arguments.source.options.files().chain(&arguments.start))?;
    let model = Model::new(arguments.formulation).strengthened(arguments.strengthen).separation(arguments.epsilon);
    let mut files = vec![(arguments.overwrite.output(&arguments.output)?, Document::model(model.to_lp(&problem)?))];
    if let Some(start) = start {
        ensure!(!crate::io::is_stream(&arguments.output), "a warm start goes beside the model, so name a file");
        let path = arguments.output.with_extension("sol");
        check_distinct(&path, arguments.start.iter().chain([&arguments.output]))?;
        files.push((
            arguments.overwrite.output(&path)?,
            Document::warm_start(model.to_solution(&problem, start.points())?),
        ));
    }
    files.iter_mut().try_for_each(|(output, document)| output.check(document))?;
    for (mut output, document) in files {
        output.write(&document)?;
        note(format_args!("wrote {}", output.path().display()));
    }
    note("Gurobi before version 11 needs NonConvex=2 for this model");
    if arguments.epsilon > 0.0 && arguments.epsilon <= SOLVER_TOLERANCE {
        note(format_args!(
            "warning: an epsilon at or below a solver's feasibility tolerance, usually {SOLVER_TOLERANCE:e}, separates nothing"
        ));
    }
    Ok(())
}
