//! `stardisc solve`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::ProgressBar;
use serde::Serialize;
use stardisc::{Baseline, Bounder, Engine, Formulation, Member, Model, Outcome, Problem, Settings, Status};

use crate::output::{Destination, Report, note, rounded_down};
use crate::signals::Signals;

/// Find the best set for n points, and prove how close to optimal it is
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  stardisc solve -n 21\n  stardisc solve -n 100 --time 30s -o points.csv")]
pub(crate) struct Arguments {
    #[command(flatten)]
    size: crate::Size,
    /// Stop after this long, such as 500ms, 30s, 2m or 1h; a bare number is seconds
    #[arg(long, default_value = "10s", value_parser = crate::duration, allow_hyphen_values = true)]
    time: Duration,
    /// Stop after this much work instead (about a millisecond a unit); with one thread the run repeats exactly
    #[arg(long, value_name = "UNITS", conflicts_with = "time")]
    work: Option<u64>,
    /// The number of threads [default: one for each core]
    #[arg(long)]
    threads: Option<usize>,
    /// The source of all random choices
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// A set is optimal once it is within this of the lower bound
    #[arg(long, default_value = "1e-6", allow_hyphen_values = true)]
    tolerance: f64,
    /// Start the search and the proof from this set
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Leave these points exactly as they are, and add the rest; n counts them too
    #[arg(long, value_name = "FILE")]
    keep: Option<PathBuf>,
    /// Record a checkable proof in this folder, or carry on with the one it holds
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,
    /// Split each new proof into this many independent parts
    #[arg(long, requires = "certificate")]
    parts: Option<usize>,
    /// Do only every Kth part of the proof of optimality, from part I
    #[arg(long, value_name = "I/K", requires = "certificate", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// The method that proves lower bounds
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// The model that the model engine solves
    #[arg(long, value_enum, default_value_t)]
    formulation: Formulation,
    /// Add the paper's optional constraints to that model
    #[arg(long)]
    strengthen: bool,
    /// How the engine places the orderings it reaches
    #[arg(long, value_enum, default_value_t)]
    bounder: Bounder,
    /// Search with these members only, or with none if the list is left empty [default: all]
    #[arg(long, value_enum, value_delimiter = ',', num_args = 0..)]
    members: Option<Vec<Member>>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Serialize)]
struct Details {
    lower_bound: f64,
    rigorous: bool,
    gap: f64,
    status: Status,
    seconds: f64,
    seed: u64,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers.ok_or_else(|| "expected I/K, such as 3/8".into())
}

impl Arguments {
    fn settings(&self) -> Result<Settings> {
        let mut settings = (Settings::default().time_limit(self.time).seed(self.seed).tolerance(self.tolerance))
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
        if let Some(path) = &self.start {
            settings = settings.start(crate::read_points(path)?);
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
        Ok(settings)
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    let mut problem = arguments.size.problem()?;
    if let Some(path) = &arguments.keep {
        problem = problem.keeping(crate::read_points(path)?)?;
    }
    let settings = arguments.settings()?;
    arguments.destination.check()?;
    let signals = Signals::catch()?;
    let spinner = ProgressBar::new_spinner();
    let mut checkpoint = arguments.destination.output.as_deref().and_then(Checkpoint::new);
    let mut latest = None;
    let result = stardisc::solve_with(&problem, &settings, |outcome| {
        latest = Some(outcome.clone());
        spinner.set_message(state(outcome));
        if let Some(Err(error)) = checkpoint.as_mut().map(|checkpoint| checkpoint.update(outcome)) {
            spinner.suspend(|| note(format_args!("warning: {error}")));
        }
        signals.flow()
    });
    spinner.finish_and_clear();
    // A run that fails midway, on a full disk say, still delivers its set.
    let (outcome, failure) = match result {
        Ok(outcome) => (outcome, Ok(())),
        Err(error) => match latest {
            Some(outcome) => (outcome, Err(error)),
            None => return Err(error.into()),
        },
    };

    let details = Details {
        lower_bound: outcome.lower_bound(),
        rigorous: outcome.is_rigorous(),
        gap: outcome.gap(),
        status: outcome.status(),
        seconds: outcome.elapsed().as_secs_f64(),
        seed: arguments.seed,
    };
    let report = Report::new(outcome.points(), problem.measure(), Some(outcome.discrepancy()), details);
    arguments.destination.deliver(outcome.points(), report)?;
    failure?;
    if arguments.destination.json { Ok(()) } else { summarise(&problem, &outcome) }
}

fn state(outcome: &Outcome) -> String {
    format!(
        "best {:.7}  lower bound {}  gap {:.2}%  {:.1} s",
        outcome.discrepancy(),
        rounded_down(outcome.lower_bound()),
        100.0 * outcome.gap(),
        outcome.elapsed().as_secs_f64()
    )
}

fn summarise(problem: &Problem, outcome: &Outcome) -> Result<()> {
    let (n, dim, measure) = (problem.n(), problem.dim(), problem.measure());
    note(format_args!("{n} points in dimension {dim}, {measure} discrepancy: {}", outcome.status()));
    note(format_args!("  {}", state(outcome)));
    if !outcome.is_rigorous() {
        note("  this bound relies on HiGHS and on floating-point tolerances: it is a reference, not a proof");
    }
    for (baseline, name) in [(Baseline::Fibonacci, "Fibonacci"), (Baseline::Sobol, "Sobol'")] {
        let value = stardisc::evaluate(&baseline.generate(n, dim, 0)?, measure)?.discrepancy;
        note(format_args!("  {name:<9} {value:.7}  ({:.2} times ours)", value / outcome.discrepancy()));
    }
    Ok(())
}

/// Keeps the output file up to date during a run, so that killing the run loses nothing.
struct Checkpoint<'a> {
    path: &'a Path,
    saved: f64,
    /// After a slow or failed write, the next one waits.
    not_before: Instant,
}

impl<'a> Checkpoint<'a> {
    /// `None` for a pipe or a device, which gets the final set only.
    fn new(path: &'a Path) -> Option<Self> {
        (path.is_file() || !path.exists()).then(|| Self { path, saved: f64::INFINITY, not_before: Instant::now() })
    }

    fn update(&mut self, outcome: &Outcome) -> stardisc::Result<()> {
        let began = Instant::now();
        if outcome.discrepancy() < self.saved && began >= self.not_before {
            self.not_before = began + Duration::from_secs(10);
            stardisc::io::write(self.path, outcome.points())?;
            (self.saved, self.not_before) = (outcome.discrepancy(), Instant::now() + 4 * began.elapsed());
        }
        Ok(())
    }
}
