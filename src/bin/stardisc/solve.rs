//! `stardisc solve`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use stardisc::io::Table;
use stardisc::{Bounder, Engine, Formulation, Member, Model, Outcome, PointSet, Problem, Settings, Status};

use crate::checkpoint::Checkpoint;
use crate::destination::Destination;
use crate::guard::{check_bare, check_distinct, check_same_kind};
use crate::history::History;
use crate::input::{Size, Source, duration, usual_measure};
use crate::output::{check_extension, note, output_path};
use crate::report::{Bound, Known, status_as_written, warn_of_shape};
use crate::signals::Signals;
use crate::summary::Details;
use crate::units::Units;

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
    #[arg(long, value_name = "FILE", conflicts_with = "replicates")]
    keep: Option<PathBuf>,
    /// Put one point in each of the n slices of every axis
    #[arg(long)]
    latin: bool,
    /// Save both bounds over time: as .csv or .json, or drawn as .png or .svg; may be repeated
    #[arg(long, value_name = "FILE", value_parser = output_path())]
    history: Vec<PathBuf>,
    /// Record a checkable proof in this folder, or carry on with the one it holds
    #[arg(long, value_name = "DIR", help_heading = PROOF)]
    certificate: Option<PathBuf>,
    /// Start each new proof from this many parts. Any part that runs long is split further
    #[arg(long, requires = "certificate", help_heading = PROOF)]
    parts: Option<usize>,
    /// Be worker I of K that share the proof of optimality through the certificate's folder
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

    fn check_outputs(&self, problem: &Problem, units: &Units, start: Option<&Table>) -> Result<()> {
        for path in &self.history {
            check_distinct(
                path,
                [&self.start, &self.keep, &self.destination.output]
                    .into_iter()
                    .flatten()
                    .chain(self.source.options.files()),
            )?;
            stardisc::io::check_writable(path)?;
            if !stardisc::plot::is_picture(path) {
                check_extension(path);
                check_same_kind(path, &["seconds,discrepancy,lower_bound\n", "\"history\":"])?;
            }
        }
        // The kept file may hold more than coordinates, such as the results that were paid for.
        if let Some(path) = &self.destination.output {
            check_distinct(path, &self.keep)?;
            self.start.iter().zip(start).try_for_each(|(input, table)| check_bare(path, input, table))?;
        }
        self.destination.check(problem.n(), &units.space(problem.dim())?, &self.source.options)
    }
}

impl Arguments {
    fn problem(&self, units: &Units, dim: Option<usize>, kept: Option<&Table>) -> Result<Problem> {
        let (size, measure) =
            (self.size.problem(dim)?, self.size.measure().unwrap_or(usual_measure(units.factors.as_ref())));
        let space = units.space(size.dim())?;
        ensure!(
            space.is_independent() || self.destination.replicates.is_none(),
            "a randomised copy would leave this space: use `stardisc design --replicates`"
        );
        let problem =
            kept.into_iter().try_fold(Problem::in_space(size.n(), &space, measure)?, Problem::keeping_table)?;
        if units.factors.is_some() && self.size.measure().is_none() {
            note(format_args!(
                "this minimises {measure} discrepancy: to plan runs whose results you will average, use `stardisc design`"
            ));
        }
        let has_no_choice = kept.is_some_and(|kept| kept.points().n() == problem.n())
            || (problem.dim() == 1 && !problem.measure().is_mean_square())
            || self.members.as_ref().is_some_and(Vec::is_empty);
        if self.seed.is_some() && has_no_choice && self.destination.replicates.is_none() {
            note("warning: this run makes no random choice, so the seed has no effect");
        }
        Ok(if self.latin { problem.latin() } else { problem })
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, destination, .. } = arguments;
    let [kept, start] =
        [&arguments.keep, &arguments.start].map(|path| path.as_deref().map(|path| source.read(path)).transpose());
    let (kept, start, seed) = (kept?, start?, arguments.seed.unwrap_or(0));
    let given = kept.as_ref().or(start.as_ref());
    let units = given.map_or_else(|| source.units(), |table| Ok(Units::of(table)))?;
    let problem = arguments.problem(&units, given.map(|table| table.points().dim()).or(units.dim()), kept.as_ref())?;
    arguments.check_outputs(&problem, &units, start.as_ref())?;
    let kept_count = problem.kept().map_or(0, PointSet::n);
    let written = move |points: &PointSet| kept.iter().try_fold(units.table(points)?, Table::starting_with);
    let rounded =
        move |points: &PointSet| written(points).map_or_else(|_| points.clone(), |table| table.points().clone());

    let (signals, spinner, mut history) = (Signals::catch()?, ProgressBar::new_spinner(), History::new(&problem));
    let mut checkpoint = destination.output.as_deref().and_then(Checkpoint::new);
    let mut last = None;
    let result = stardisc::solve_with(&problem, &arguments.settings(start.as_ref()).rounding(rounded), |outcome| {
        // Only a run that fails at its end shows its final state here.
        if outcome.status() != Status::Running {
            last = Some(outcome.clone());
        }
        history.record(outcome);
        spinner.set_message(state(outcome));
        if let Some(Err(error)) = checkpoint.as_mut().map(|checkpoint| {
            checkpoint.update(outcome.estimate().unwrap_or(outcome.at_least()), || Table::of(&problem, outcome))
        }) {
            spinner.suspend(|| note(format_args!("warning: {error}")));
        }
        signals.flow()
    });
    spinner.finish_and_clear();
    // A run that fails midway, on a full disk say, still delivers its set.
    let (outcome, failure) = match (result, last) {
        (Ok(outcome), _) => (outcome, Ok(())),
        (Err(error), Some(outcome)) => (outcome, Err(error)),
        (Err(error), None) => return Err(error.into()),
    };

    let table = Table::of(&problem, &outcome)?;
    let known = Known::from(&outcome).as_written(&table, outcome.points(), problem.measure())?;
    let status = status_as_written(outcome.status(), known, outcome.lower_bound(), arguments.tolerance);
    let details = Details::new(&problem, &outcome, known, status, seed, arguments.latin, &table);
    destination.deliver((&table, &destination.copies(&table, seed)?), problem.measure(), known.exact(), &details)?;
    warn_of_shape(outcome.points(), kept_count);
    details.warn(&table);
    history.record(&outcome);
    arguments.history.iter().try_for_each(|path| history.save(path))?;
    failure?;
    if destination.json { Ok(()) } else { details.summarise(&problem) }
}

fn state(outcome: &Outcome) -> String {
    let (known, seconds) = (Known::from(outcome), outcome.elapsed().as_secs_f64());
    format!("best {known}  {}  {seconds:.1} s", Bound::new(outcome.lower_bound(), known))
}
