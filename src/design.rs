//! The engineer's way in: a design for a space, with no other choice to make.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::time::Duration;

use serde::Serialize;

use crate::average::{Average, averages};
use crate::baseline::Baseline;
use crate::error::{Error, Result};
use crate::io::Table;
use crate::moments::Moments;
use crate::moments::radial::part;
use crate::problem::{Measure, Problem};
use crate::solve::{Outcome, Settings, solve_with};
use crate::space::Space;
use crate::status::Status;

const MAX_REPLICATES: usize = 10_000;
/// A replicate is optimised beside up to this many earlier ones, with up to that many rows in all. Replicates that are optimised
/// alone all prefer the same kind of place. They then share an error, which their spread does not show.
const EARLIER_REPLICATES: usize = 4;
const JOINT_ROWS: usize = 2048;
/// The usual designs are each drawn this often, within this many pairs of rows and axes in all.
const DRAWS: usize = 8;
const DRAWN_PAIRS: usize = 100_000_000;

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
    replicates: Option<usize>,
    time: Option<Duration>,
    threads: Option<usize>,
    seed: u64,
}

/// What a [`Designer`] has made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// The runs, or with replicates, those of the first.
    pub table: Table,
    /// The runs of each replicate, if any were asked for.
    pub replicates: Vec<Table>,
    /// The problem that was solved.
    pub problem: Problem,
    /// The search that made [`Self::table`].
    pub outcome: Outcome,
}

/// A set's value under [`Measure::Moments`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The root of the mean square.
    pub value: f64,
    /// False if it is an estimate, which rests on a sample of the space.
    pub is_exact: bool,
}

impl Designer {
    /// For `n` runs, kept ones included.
    pub fn new(n: usize, space: &Space) -> Self {
        Self { n, space: space.clone(), kept: None, replicates: None, time: None, threads: None, seed: 0 }
    }

    /// Runs that come first, exactly as they are. Default: none.
    pub fn keeping(self, rows: Table) -> Self {
        Self { kept: Some(rows), ..self }
    }

    /// Makes this many designs, whose spread gives an average its error bar. Each makes up for the errors of those before it, so
    /// they are neither independent nor exactly unbiased, and the error bar is on the safe side. Default: one design.
    pub fn replicates(self, count: usize) -> Self {
        Self { replicates: Some(count), ..self }
    }

    /// Searches for this long in all. By default the effort goes by the size, and the same seed and number of threads
    /// give the same design on one kind of processor.
    pub fn time_limit(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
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

    /// Like [`Self::run`], but shows `observer` the search many times a second. If it breaks, the design is finished at once.
    /// The search for a replicate also holds the rows of earlier ones.
    ///
    /// # Errors
    /// As [`Self::run`].
    pub fn run_with(&self, mut observer: impl FnMut(&Outcome) -> ControlFlow<()>) -> Result<Design> {
        let (began, count) = (std::time::Instant::now(), self.replicates.unwrap_or(1));
        let mut problem = Problem::in_space(self.n, &self.space, Measure::Moments)?;
        if !(1..=MAX_REPLICATES).contains(&count) || count * self.n * self.space.dim() > 20_000_000 {
            return Err(Error::Invalid(format!(
                "there can be 1 to {MAX_REPLICATES} replicates, with 20 million values in all"
            )));
        } else if self.replicates.is_some() && self.kept.is_some() {
            return Err(Error::Unsupported(
                "each replicate needs runs of its own, so they cannot share kept rows".into(),
            ));
        }
        problem = if self.space.is_independent() { problem.latin() } else { problem };
        problem = self.kept.iter().try_fold(problem, Problem::keeping_table)?;
        let (base, window) = (self.threads.into_iter().fold(Settings::default(), Settings::threads), self.window()?);
        let (mut tables, mut first) = (Vec::<Table>::new(), None);
        for copy in 0..count {
            let earlier: Vec<f64> =
                tables[copy.saturating_sub(window)..].iter().flat_map(Table::values).copied().collect();
            let own = problem.for_replicate(copy, count, &earlier)?;
            let settings = base.clone().seed(self.seed.wrapping_add((copy as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
            let settings = match self.time {
                Some(time) => settings.time_limit(time.saturating_sub(began.elapsed()) / (count - copy) as u32),
                None => settings.effort_for(&own, count),
            };
            let outcome = solve_with(&own, &settings, &mut observer)?;
            tables.push(Table::of(&own, &outcome)?.after(earlier.len() / self.space.dim())?);
            let is_interrupted = outcome.status() == Status::Interrupted;
            first.get_or_insert(outcome);
            if is_interrupted {
                break;
            }
        }
        let table = if self.replicates.is_some() { tables[0].clone() } else { tables.remove(0) };
        Ok(Design { table, replicates: tables, outcome: first.expect("there is a replicate"), problem })
    }

    /// How many earlier replicates each one is optimised beside.
    fn window(&self) -> Result<usize> {
        let window = (JOINT_ROWS / self.n).clamp(2, EARLIER_REPLICATES + 1) - 1;
        if self.replicates.is_none() || self.space.is_independent() {
            return Ok(window);
        }
        // Here the new rows differ from the earlier ones, which must leave a wide choice.
        let rows = self
            .space
            .cloud()?
            .chunks_exact(self.space.dim())
            .map(|row| row.iter().map(|value| value.to_bits()).collect());
        let choices = self.space.candidate_count().unwrap_or_else(|| rows.collect::<HashSet<Vec<u64>>>().len());
        Ok(window.min((choices / self.n / 2).saturating_sub(1)))
    }
}

impl Table {
    /// Its value under [`Measure::Moments`] over its [space](Self::space). Each row counts where it really is.
    ///
    /// # Errors
    /// If the space is empty, or n²·d is past 2·10¹⁰.
    pub fn moments(&self) -> Result<Measured> {
        let moments = Moments::new(&self.space()?, self.points().n())?;
        Ok(Measured { value: moments.value(self.values()), is_exact: moments.is_exact() })
    }

    /// The usual ways to choose as many rows in its space, each with its name and its typical value under [`Measure::Moments`].
    ///
    /// # Errors
    /// As [`Self::moments`].
    pub fn rivals(&self) -> Result<Vec<(&'static str, f64)>> {
        let (space, n, dim) = (self.space()?, self.points().n(), self.points().dim());
        let (moments, draws) = (Moments::new(&space, n)?, (DRAWN_PAIRS / (n * n * dim)).clamp(1, DRAWS));
        let typical = |rows: &dyn Fn(usize) -> Result<Vec<f64>>| {
            let squares = (0..draws).map(|draw| Ok(moments.value(&rows(draw)?).powi(2))).sum::<Result<f64>>()?;
            Ok::<_, Error>((squares / draws as f64).sqrt())
        };
        if space.is_independent() {
            let of = |baseline: Baseline| typical(&|draw| space.rows(&baseline.generate(n, dim, draw as u64)?));
            return Ok(vec![
                ("Sobol' points", of(Baseline::ScrambledSobol)?),
                ("a Latin hypercube", of(Baseline::Latin)?),
            ]);
        }
        let cloud = space.cloud()?;
        let (all, row) = (cloud.len() / dim, |at: usize| &cloud[at * dim..][..dim]);
        let random = (
            "random rows",
            typical(&|draw| Ok(part(all, n, false, draw as u64).into_iter().flat_map(row).copied().collect()))?,
        );
        let filtered = space
            .is_filtered()
            .then(|| typical(&|draw| Ok((0..n).flat_map(|at| row((draw * n + at) % all)).copied().collect())));
        Ok(filtered.transpose()?.map(|value| ("filtered Sobol' points", value)).into_iter().chain([random]).collect())
    }

    /// The mean over its [space](Self::space) of a response with these `results`, one for each row. NaN is a failed run.
    /// With a label for each row's replicate, it has an error bar.
    ///
    /// ```
    /// let runs = stardisc::Designer::new(20, &"x = 0:1\ny = 0:2".parse()?).run()?.table;
    /// let mut results: Vec<f64> = runs.rows().map(|row| row[0] + row[1]).collect();
    /// results[3] = f64::NAN;
    /// assert!((runs.average(&results, None)?.mean - 1.5).abs() < 0.01);
    /// # Ok::<(), stardisc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a list has another length, every run failed, or a replicate has over 4,096 rows.
    pub fn average(&self, results: &[f64], replicates: Option<&[usize]>) -> Result<Average> {
        let response = ("the response".to_owned(), results.iter().copied().map(Some).collect());
        Ok(averages(&self.space()?, self.values(), replicates, &[response])?.remove(0))
    }
}
