//! The engineer's way in: a design for a space, with no other choice to make.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::failures::cluster;
use super::replicates::replicated;
use crate::base::error::{Error, Result};
use crate::io::Runs;
use crate::problem::{Measure, Problem};
use crate::solve::{Outcome, Settings, solve_with};
use crate::space::{Space, Support, Table};

const MAX_REPLICATES: usize = 10_000;
const MAX_VALUES: usize = 20_000_000;
/// The usual effort, in seconds of each thread. The size of a design is n²·d for independent factors, and otherwise
/// n·d.
struct Effort {
    size_per_second: f64,
    /// A small design has converged by then.
    converged: f64,
}

const INDEPENDENT_EFFORT: Effort = Effort { size_per_second: 1.2e4, converged: 1.9 };
const CLOUD_EFFORT: Effort = Effort { size_per_second: 200.0, converged: 2.4 };
const LEAST_EFFORT: f64 = 0.1;
/// A very large design gets the root of its size over this.
const LARGE_SIZE: f64 = 60.0;
/// No design gets more than this.
const MOST_EFFORT: f64 = 5.0;
/// Up to this many replicates share the effort of one design, and more each add to it.
const SHARING_REPLICATES: f64 = 10.0;

/// Makes a design of n runs, whose plain average is as near as it can be to the mean over a space.
///
/// It minimises [`Measure::Moments`], and is Latin where the factors are independent.
///
/// ```
/// use stardisc::{Designer, Space};
///
/// let space: Space = "heat = 300:450\nload = normal(10, 2)".parse()?;
/// let design = Designer::new(12, &space).run()?;
/// let results: Vec<f64> = design.table.rows().map(|row| row[0] * row[1]).collect();
/// assert!((design.table.average(&results, None)?.mean - 3750.0).abs() < 5.0);
/// # Ok::<(), stardisc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Designer {
    n: usize,
    space: Space,
    kept: Option<Table>,
    /// The kept rows whose runs failed, and the replicates that the kept rows make up.
    failed: Vec<usize>,
    earlier: Vec<Table>,
    replicates: Option<usize>,
    time: Option<Duration>,
    began: Option<Instant>,
    threads: Option<usize>,
    seed: u64,
}

/// What a [`Designer`] has made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// The runs, or with replicates, those of the first that is new.
    pub table: Table,
    /// The runs of each replicate, if any were asked for.
    pub replicates: Vec<Table>,
    /// The problem that was solved.
    pub problem: Problem,
    /// The search that made [`Self::table`], or the first of the replicates that are new.
    pub outcome: Outcome,
    /// The outcome's warnings, and any on where the kept runs failed.
    pub warnings: Vec<String>,
}

impl Designer {
    /// For `n` runs, kept ones included.
    pub fn new(n: usize, space: &Space) -> Self {
        Self {
            n,
            space: space.clone(),
            kept: None,
            failed: Vec::new(),
            earlier: Vec::new(),
            replicates: None,
            time: None,
            began: None,
            threads: None,
            seed: 0,
        }
    }

    /// Runs that come first, exactly as they are. Default: none.
    pub fn keeping(self, rows: Table) -> Self {
        Self { kept: Some(rows), failed: Vec::new(), earlier: Vec::new(), ..self }
    }

    /// Keeps `runs`. A row that lacks the result of any of their responses stays in the table, but new runs fill its
    /// hole. If they are replicates of n runs each, they are the first of [`Self::replicates`].
    pub fn after(self, runs: &Runs) -> Self {
        let rows = 0..runs.table().points().n();
        let failed =
            rows.clone().filter(|&row| runs.responses.iter().any(|response| response.1[row].is_nan())).collect();
        let copy = |copy| {
            runs.table().chosen(&Vec::from_iter(
                rows.clone().filter(|&row| runs.copies.as_ref().is_some_and(|all| all[row] == copy)),
            ))
        };
        Self {
            kept: Some(runs.table().clone()),
            failed,
            earlier: (0..runs.replicate_count()).filter_map(copy).collect(),
            ..self
        }
    }

    /// Makes this many designs, whose spread gives an average its error bar. They are independent, and each row is
    /// distributed as the space is, so their plain means are unbiased. That makes each less accurate than one design
    /// would be. Default: one design.
    pub fn replicates(self, count: usize) -> Self {
        Self { replicates: Some(count), ..self }
    }

    /// Searches for this long in all. By default the effort goes by the size, and the same seed and number of threads
    /// give the same design on one kind of processor.
    pub fn time_limit(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// As [`Settings::since`].
    pub fn since(self, began: Instant) -> Self {
        Self { began: Some(began), ..self }
    }

    /// Default: one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// # Errors
    /// If the size is past a limit, the space is empty, or the kept rows do not fit it.
    pub fn run(&self) -> Result<Design> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Like [`Self::run`], but shows `observer` the search many times a second. If it breaks, the design is finished at
    /// once. [`Space::prepared`] does the same for the step before the search, in a space with rules.
    ///
    /// # Errors
    /// As [`Self::run`].
    pub fn run_with(&self, mut observer: impl FnMut(&Outcome) -> ControlFlow<()>) -> Result<Design> {
        let (mut problem, count) =
            (Problem::in_space(self.n, &self.space, Measure::Moments)?, self.replicates.unwrap_or(1));
        if !(1..=MAX_REPLICATES).contains(&count) || count * self.n * self.space.dim() > MAX_VALUES {
            return Err(Error::Invalid(format!(
                "there can be 1 to {MAX_REPLICATES} replicates, with 20 million values in all"
            )));
        }
        self.check_kept()?;
        let (n, dim) = (self.n as f64, self.space.dim() as f64);
        let (size, Effort { size_per_second: unit, converged: most }) = match self.space.support() {
            Support::Independent => {
                problem = problem.latin();
                (n * n * dim, INDEPENDENT_EFFORT)
            }
            Support::Region(_) | Support::Candidates(_) => (n * dim, CLOUD_EFFORT),
        };
        if let Some(kept) = self.kept.as_ref().filter(|_| self.replicates.is_none()) {
            problem = problem.keeping_table(kept)?.with_failed(self.failed.clone());
        }
        let effort = (size / unit).clamp(LEAST_EFFORT, most).max((size / unit / LARGE_SIZE).sqrt().min(MOST_EFFORT));
        let settings = self.settings(effort * (count as f64 / SHARING_REPLICATES).max(1.0));
        let (outcome, replicates) = match self.replicates {
            Some(count) => {
                // New replicates owe nothing to the earlier ones, even with the seed that made those.
                let mixed = |seed: u64, value: &f64| {
                    (seed ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
                };
                let seed = self.earlier.iter().flat_map(Table::values).fold(self.seed, mixed);
                let (outcome, new) =
                    replicated(&problem, &settings.seed(seed), count - self.earlier.len(), &mut observer)?;
                (outcome, [self.earlier.clone(), new].concat())
            }
            None => (solve_with(&problem, &settings, observer)?, Vec::new()),
        };
        let cluster =
            problem.kept_table().filter(|_| !self.failed.is_empty()).and_then(|kept| cluster(kept, &self.failed));
        let warnings = outcome.warnings().into_iter().chain(cluster).collect();
        Ok(Design { table: outcome.table(), replicates, outcome, problem, warnings })
    }

    fn check_kept(&self) -> Result<()> {
        let (kept, other) =
            (self.earlier.len(), self.earlier.iter().map(|table| table.points().n()).find(|&size| size != self.n));
        Err(Error::Unsupported(match (self.replicates, other) {
            (None, _) if kept > 1 => format!("the kept runs are {kept} replicates: ask for more replicates than that, or choose one set"),
            (Some(_), _) if kept == 0 && self.kept.is_some() => "each replicate needs runs of its own, so they cannot share kept rows: only runs with a column `replicate` can get more".into(),
            (Some(_), Some(other)) => format!("a kept replicate has {other} runs, but n = {}: all must have as many", self.n),
            (Some(count), None) if count <= kept => format!("{kept} replicates are kept, and their number counts those too: ask for more than {kept}"),
            (Some(_), None) if self.earlier.iter().any(|table| *table.own_space() != self.space) => "the kept rows were read with other factors or bounds than the design has".into(),
            _ => return Ok(()),
        }))
    }

    fn settings(&self, effort: f64) -> Settings {
        let mut settings = Settings::default().seed(self.seed).since(self.began.unwrap_or_else(Instant::now));
        if let Some(threads) = self.threads {
            settings = settings.threads(threads);
        }
        let units = 1e3 * effort * settings.threads as f64;
        match self.time {
            Some(time) => settings.time_limit(time),
            None => settings.work_budget(units as u64),
        }
    }
}
