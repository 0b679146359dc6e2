//! `stardisc solve`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;
use stardisc::io::Table;
use stardisc::{Baseline, Bounder, Engine, Formulation, Member, Model, Outcome, Problem, Settings, Status};

use crate::checkpoint::Checkpoint;
use crate::guard::{check_bare, check_distinct};
use crate::history::History;
use crate::input::{Size, Source, duration};
use crate::output::{
    Bound, Destination, as_written, check_extension, note, output_path, status_as_written, warn_of_shape,
};
use crate::signals::Signals;

const PROOF: &str = "Proofs";

/// Find the best set for n points, and prove how close to optimal it is
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  stardisc solve -n 21\n  stardisc solve -n 100 --time 30s -o points.csv")]
pub(crate) struct Arguments {
    #[command(flatten)]
    size: Size,
    /// Stop after this long, such as 500ms, 30s, 2m or 1h; a bare number is seconds
    #[arg(long, default_value = "10s", value_parser = duration, allow_hyphen_values = true)]
    time: Duration,
    /// Stop after this much work instead (about a millisecond a unit); with one thread the run repeats exactly
    #[arg(long, value_name = "UNITS", conflicts_with = "time")]
    work: Option<u64>,
    /// The number of threads [default: one for each core]
    #[arg(long)]
    threads: Option<usize>,
    /// The source of all random choices [default: 0]
    #[arg(long)]
    seed: Option<u64>,
    /// A set is optimal once it is within this of the lower bound
    #[arg(long, default_value = "1e-6", allow_hyphen_values = true)]
    tolerance: f64,
    /// Start the search and the proof from this set
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Leave these points exactly as they are, and add the rest; n counts them too
    #[arg(long, value_name = "FILE")]
    keep: Option<PathBuf>,
    /// Save both bounds over time: as .csv or .json, or drawn as .png or .svg; may be repeated
    #[arg(long, value_name = "FILE", value_parser = output_path())]
    history: Vec<PathBuf>,
    /// Record a checkable proof in this folder, or carry on with the one it holds
    #[arg(long, value_name = "DIR", help_heading = PROOF)]
    certificate: Option<PathBuf>,
    /// Split each new proof into this many independent parts
    #[arg(long, requires = "certificate", help_heading = PROOF)]
    parts: Option<usize>,
    /// Do only every Kth part of the proof of optimality, from part I
    #[arg(long, value_name = "I/K", requires = "certificate", value_parser = shard, help_heading = PROOF)]
    shard: Option<(usize, usize)>,
    /// The method that proves lower bounds
    #[arg(long, value_enum, default_value_t, help_heading = PROOF)]
    engine: Engine,
    /// The model that the model engine solves
    #[arg(long, value_enum, default_value_t, help_heading = PROOF)]
    formulation: Formulation,
    /// Add the paper's optional constraints to that model
    #[arg(long, help_heading = PROOF)]
    strengthen: bool,
    /// How the engine places the orderings it reaches
    #[arg(long, value_enum, default_value_t, help_heading = PROOF)]
    bounder: Bounder,
    /// Search with these members only, or with none if the list is left empty [default: all]
    #[arg(long, value_enum, value_delimiter = ',', num_args = 0..)]
    members: Option<Vec<Member>>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    source: Source,
}

#[derive(Serialize)]
struct Details {
    #[serde(flatten)]
    bound: Bound,
    rigorous: bool,
    status: Status,
    seconds: f64,
    seed: u64,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers.ok_or_else(|| "expected I/K, such as 3/8".into())
}

impl Arguments {
    fn settings(&self, start: Option<&Table>) -> Settings {
        let mut settings =
            (Settings::default().time_limit(self.time).seed(self.seed.unwrap_or(0)).tolerance(self.tolerance))
                .engine(self.engine)
                .model(Model::new(self.formulation).strengthened(self.strengthen))
                .bounder(self.bounder);
        if let Some(units) = self.work {
            settings = settings.work_budget(units);
        }
        if let Some(threads) = self.threads {
            settings = settings.threads(threads);
        }
        if let Some(members) = &self.members {
            settings = settings.members(members.iter().copied());
        }
        if let Some(start) = start {
            settings = settings.start(start.points().clone());
        }
        if let Some(folder) = &self.certificate {
            settings = settings.certificate(folder);
        }
        if let Some(parts) = self.parts {
            settings = settings.parts(parts);
        }
        if let Some((index, count)) = self.shard {
            settings = settings.shard(index, count);
        }
        settings
    }

    fn check_outputs(&self, dim: usize, start: Option<&Table>) -> Result<()> {
        for path in &self.history {
            check_distinct(path, [&self.start, &self.keep, &self.destination.output].into_iter().flatten())?;
            stardisc::io::check_writable(path)?;
            if !stardisc::plot::is_picture(path) {
                check_extension(path);
            }
        }
        // The kept file may hold more than coordinates, such as the results that were paid for.
        if let Some(path) = &self.destination.output {
            check_distinct(path, &self.keep)?;
            self.start.iter().zip(start).try_for_each(|(input, table)| check_bare(path, input, table))?;
        }
        self.destination.check(dim)
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, destination, .. } = arguments;
    let [kept, start] =
        [&arguments.keep, &arguments.start].map(|path| path.as_deref().map(|path| source.read(path)).transpose());
    let (kept, start) = (kept?, start?);
    let given = kept.as_ref().or(start.as_ref());
    let mut problem = arguments.size.problem(given.map(|table| table.points().dim()).or(source.ranges.dim()))?;
    if let Some(kept) = &kept {
        problem = problem.keeping(kept.points().clone())?;
    }
    source.ranges.check(problem.dim())?;
    arguments.check_outputs(problem.dim(), start.as_ref())?;
    let kept_count = problem.kept().map_or(0, |kept| kept.n());
    let is_fixed =
        problem.dim() == 1 || kept_count == problem.n() || arguments.members.as_ref().is_some_and(Vec::is_empty);
    if arguments.seed.is_some() && is_fixed {
        note("warning: this run makes no random choice, so the seed has no effect");
    }
    let table = |outcome: &Outcome| {
        let table = Table::new(outcome.points(), given.map_or(source.ranges.bounds.as_ref(), Table::bounds))?;
        kept.iter().try_fold(table, Table::starting_with)
    };

    let (signals, spinner, mut history) = (Signals::catch()?, ProgressBar::new_spinner(), History::new(&problem));
    let mut checkpoint = destination.output.as_deref().and_then(Checkpoint::new);
    let mut last = None;
    let result = stardisc::solve_with(&problem, &arguments.settings(start.as_ref()), |outcome| {
        // Only a run that fails at its end shows its final state here.
        if outcome.status() != Status::Running {
            last = Some(outcome.clone());
        }
        history.record(outcome);
        spinner.set_message(state(outcome));
        if let Some(Err(error)) =
            checkpoint.as_mut().map(|checkpoint| checkpoint.update(outcome.discrepancy(), || table(outcome)))
        {
            spinner.suspend(|| note(format_args!("warning: {error}")));
        }
        signals.flow()
    });
    spinner.finish_and_clear();
    // A run that fails midway, on a full disk say, still delivers its set.
    let (outcome, failure) = match result {
        Ok(outcome) => (outcome, Ok(())),
        Err(error) => match last {
            Some(outcome) => (outcome, Err(error)),
            None => return Err(error.into()),
        },
    };

    let table = table(&outcome)?;
    let discrepancy = as_written(&table, outcome.points(), problem.measure(), outcome.discrepancy())?;
    let details = Details {
        bound: Bound::new(outcome.lower_bound(), discrepancy),
        rigorous: outcome.is_rigorous(),
        status: status_as_written(outcome.status(), discrepancy, outcome.lower_bound(), arguments.tolerance),
        seconds: outcome.elapsed().as_secs_f64(),
        seed: arguments.seed.unwrap_or(0),
    };
    destination.deliver(&table, problem.measure(), Some(discrepancy), &details)?;
    warn_of_shape(outcome.points(), kept_count);
    history.record(&outcome);
    arguments.history.iter().try_for_each(|path| history.save(path))?;
    failure?;
    if destination.json { Ok(()) } else { summarise(&problem, discrepancy, &details) }
}

fn state(outcome: &Outcome) -> String {
    let (best, seconds) = (outcome.discrepancy(), outcome.elapsed().as_secs_f64());
    format!("best {best:.7}  {}  {seconds:.1} s", Bound::new(outcome.lower_bound(), best))
}

fn summarise(problem: &Problem, discrepancy: f64, details: &Details) -> Result<()> {
    let (n, dim, measure) = (problem.n(), problem.dim(), problem.measure());
    note(format_args!("{n} points in dimension {dim}, {measure} discrepancy: {}", details.status));
    note(format_args!("  best {discrepancy:.7}  {}  {:.1} s", details.bound, details.seconds));
    if !details.rigorous {
        note("  this bound relies on HiGHS and on floating-point tolerances: it is a reference, not a proof");
    }
    for (baseline, name) in [(Baseline::Fibonacci, "Fibonacci"), (Baseline::Sobol, "Sobol'")] {
        let value = stardisc::evaluate(&baseline.generate(n, dim, 0)?, measure)?.discrepancy;
        note(format_args!("  {name:<9} {value:.7}  ({:.2} times ours)", value / discrepancy));
    }
    Ok(())
}
