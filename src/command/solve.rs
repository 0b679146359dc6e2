//! `stardisc solve`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::io::{Checkpoint, History, Output, Spreadsheet, Table, check_distinct};
use crate::plot::is_picture;
use crate::{Bounder, Engine, Formulation, Measure, Member, Model, Outcome, Problem, Settings, Space, Status};
use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use super::destination::{Delivery, Destination, Digits};
use super::input::{Size, Source, duration, prepared};
use super::output::{check_extension, note, output_path, warn};
use super::report::Bound;
use super::signals::Signals;
use super::summary::Details;

const PROOF: &str = "Proofs";

/// Find the best set for n points, and prove how close to optimal it is
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stardisc solve -n 21\n  stardisc solve -n 100 --time 30s -o points.csv\n  stardisc solve -n 20 --among points.csv --time 1s\n  stardisc solve -n 64 -d 3 --sequence --time 1s"
)]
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
    /// Settle for a set within this of the lower bound, or under a mean square within this share of its value
    /// [default: the exact optimum under star with no restriction, and otherwise 1e-6]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// Start the search and the proof from this set
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Leave these points exactly as they are, and add the rest; n counts them too
    #[arg(long, value_name = "FILE", conflicts_with = "replicates")]
    keep: Option<PathBuf>,
    /// Put one point in each of the n slices of every axis
    #[arg(long)]
    latin: bool,
    /// Choose n different rows of this table, and write them with all their columns. They stand for the cube or the
    /// factors, where those of --candidates stand for the table
    #[arg(long, value_name = "FILE", conflicts_with_all = ["candidates", "latin", "sequence", "replicates", "digits", "certificate"])]
    among: Option<PathBuf>,
    /// Give the points in an order in which every prefix is good; with --keep, extend that sequence
    #[arg(long, conflicts_with_all = ["candidates", "latin", "replicates", "digits", "certificate"])]
    sequence: bool,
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
    digits: Digits,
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
        let mut settings = (Settings::default().time_limit(self.time).seed(self.seed.unwrap_or(0)))
            .engine(self.engine)
            .model(Model::new(self.formulation).strengthened(self.strengthen))
            .bounder(self.bounder);
        if let Some(tolerance) = self.tolerance {
            settings = settings.tolerance(tolerance);
        }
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

    /// The file of the set, and those of the history.
    fn outputs(&self, problem: &Problem) -> Result<(Option<Output>, Vec<Output>)> {
        let history = |path: &PathBuf| {
            check_distinct(
                path,
                [&self.start, &self.keep, &self.among, &self.destination.output]
                    .into_iter()
                    .flatten()
                    .chain(self.source.options.files()),
            )?;
            if is_picture(path) {
                return self.destination.overwrite.picture(path);
            }
            let mut output = self.destination.overwrite.output(path)?;
            check_extension(path);
            output.check(&History::new(problem))?;
            Ok(output)
        };
        // The kept file may hold more than coordinates, such as the results that were paid for.
        self.destination
            .output
            .iter()
            .try_for_each(|path| check_distinct(path, self.keep.iter().chain(&self.among)))?;
        let histories = self.history.iter().map(history).collect::<Result<_>>()?;
        // Another choice among the same rows loses nothing.
        let is_there = self.destination.output.as_deref().is_some_and(std::path::Path::is_file);
        let cells = problem.pool().and_then(|pool| pool.table.file_cells());
        let carried = cells.filter(|_| self.destination.takes_columns()).map(|cells| {
            Spreadsheet::of_runs(cells.rows[..if is_there { cells.rows.len() } else { 2 }].into(), problem.space())
        });
        if cells.is_some_and(|cells| cells.rows[0].len() > cells.columns.len()) && carried.is_none() {
            note(
                "this output has no place for the pool's other columns: JSON has the numbers of the rows, and .csv has all",
            );
        }
        Ok((self.destination.open(problem.n(), problem.space(), &self.source.options, carried)?, histories))
    }

    fn problem(&self, space: &Space, [kept, pool]: [Option<&Table>; 2]) -> Result<Problem> {
        let measure = self.size.goal.measure()?.unwrap_or(Measure::usual(space));
        ensure!(
            space.is_independent() || self.destination.replicates.is_none(),
            "a randomised copy would leave this space: use `stardisc design --replicates`"
        );
        let mut problem = Problem::in_space(self.size.n, space, measure)?;
        if let Some(kept) = kept {
            problem = problem.keeping_table(kept)?;
        }
        if let Some(pool) = pool {
            problem = problem.among(pool)?;
        }
        problem = if self.sequence { problem.sequence()? } else { problem };
        problem.check_form()?;
        Ok(if self.latin { problem.latin() } else { problem })
    }

    fn advise(&self, problem: &Problem) {
        let measure = problem.measure();
        if problem.space().is_named() && problem.is_set() && matches!(self.size.goal.measure(), Ok(None)) {
            note(format_args!(
                "this minimises {measure} discrepancy: to plan runs whose results you will average, use `stardisc design`"
            ));
        }
        let has_no_choice = !problem.needs_search() || self.members.as_ref().is_some_and(Vec::is_empty);
        if self.seed.is_some() && has_no_choice && self.destination.replicates.is_none() {
            note("warning: this run makes no random choice, so the seed has no effect");
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (Arguments { source, destination, .. }, began) = (arguments, Instant::now());
    let [kept, start] =
        [&arguments.keep, &arguments.start].map(|path| path.as_deref().map(|path| source.read(path)).transpose());
    let (kept, start, seed) = (kept?, start?, arguments.seed.unwrap_or(0));
    let pool = arguments
        .among
        .as_deref()
        .map(|path| source.read_by(path, |reader, source| reader.read_pool(source)))
        .transpose()?;
    let space = source.space(pool.as_ref().or(kept.as_ref()).or(start.as_ref()), arguments.size.goal.dim, Some(2))?;
    let problem = arguments.problem(&space, [kept.as_ref(), pool.as_ref()])?;
    arguments.digits.check(&problem)?;
    arguments.advise(&problem);
    let (mut output, histories) = arguments.outputs(&problem)?;
    let (signals, left) =
        (Signals::catch()?, arguments.work.is_none().then(|| arguments.time.saturating_sub(began.elapsed())));
    let problem = problem.in_equal_space(prepared(&space, left, arguments.threads, &signals)?);
    let carried = |outcome: &Outcome| destination.takes_columns().then(|| outcome.spreadsheet()).flatten();

    let (spinner, mut history) = (ProgressBar::new_spinner(), History::new(&problem));
    let mut checkpoint = Checkpoint::default();
    let mut last = None;
    let result = crate::solve_with(&problem, &arguments.settings(start.as_ref()).since(began), |outcome| {
        // Only a run that fails at its end shows its final state here.
        if outcome.status() != Status::Running {
            last = Some(outcome.clone());
        }
        history.record(outcome);
        spinner.set_message(state(outcome));
        if let Some(output) = &mut output {
            spinner.suspend(|| warn(checkpoint.update(outcome, output, || carried(outcome)).err()));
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

    history.record(&outcome);
    let outcome = arguments.digits.applied(outcome.as_written()?)?;
    let (table, details) = (outcome.table(), Details::new(&outcome, seed));
    destination.deliver(
        output.as_mut(),
        Delivery { carried: carried(&outcome), ..Delivery::new(&table, &destination.copies(&table, seed)?) },
        problem.measure(),
        outcome.exact(),
        &details,
    )?;
    details.warn();
    for mut output in histories {
        if is_picture(output.path()) { history.curves().save(&mut output) } else { output.write(&history) }?;
    }
    failure?;
    if destination.json { Ok(()) } else { details.summarise(&outcome, arguments.digits.shown()) }
}

fn state(outcome: &Outcome) -> String {
    let (value, seconds) = (outcome.value(), outcome.elapsed().as_secs_f64());
    format!("best {value}  {}  {seconds:.1} s", Bound::new(outcome.lower_bound(), value))
}
