//! The whole answer from one design: a response's spread, its percentiles, what matters, and how sure all that is.
//!
//! Figures. The model's figure is that of the predictions over 8,192 to 524,288 rows of the space. 200 draws of the
//! process on a few hundred of those rows add what it cannot predict, such as noise. An interval combines the spread of
//! those draws, the error of a mean of the missed predictions, the difference between the anchor and the blend, and the
//! error of the sample of rows.
//!
//! Counting. Each figure has a second estimate, from the results alone. They get weights that are not negative if the
//! design is uneven, and runs that cover too little of the space are not counted. Its interval is the one for random
//! runs: Student's with Johnson's allowance for skewness, Bonett's for the standard deviation, the binomial one for a
//! percentile, and Wilson's for a chance. The two estimates are weighed by their precisions, where an even design
//! counts as more precise than random runs unless the results are noisy. The interval lies between the two intervals,
//! and keeps more of the counted one the more the model misses.
//!
//! Importances. Sobol's indices come from the estimators of Saltelli and Jansen. For Shapley effects, which Owen
//! proposed for this purpose, the predictions over the space are fitted by least squares with broken lines of each
//! factor and their products. So the model is never asked about a row outside its space. The interval of a share allows
//! that whatever the model misses belongs to that factor, or to none.

mod answers;
mod counting;
mod domain;
mod effects;
mod failed;
pub(crate) mod findings;
mod importance;
mod layout;
mod response;
mod shapley;
mod spread;
mod statistic;
mod study;
pub(crate) mod text;
mod warnings;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub use self::findings::{Analysis, Chance, Figure, Importance, ImportanceKind, Limit, Prediction};
use self::response::Question;
use self::study::Study;
use super::model::effort::Effort;
pub use super::model::outcomes::Outcomes;
use crate::base::error::{Error, Result};
use crate::base::meter::Stop;
use crate::base::threads::{POLL, ThreadPool, watch};
use crate::io::Runs;
use crate::space::Table;

/// A model's matrices have the square of this many numbers, and take its cube to solve.
const MAX_RUNS: usize = 4096;
const MAX_FACTORS: usize = 100;
/// Percentiles and limits each.
const MAX_QUESTIONS: usize = 1000;

/// Fits a model to each response of some runs, and answers questions about it over their whole space.
///
/// ```
/// use stardisc::io::Runs;
/// use stardisc::{Analyser, Designer, Limit};
///
/// let table = Designer::new(20, &"load = normal(10, 1)\narea = 2:3".parse()?).run()?.table;
/// let stress = table.rows().map(|row| row[0] / row[1]).collect();
/// let runs = Runs::new(table, vec![("stress".into(), stress)])?;
/// let found = Analyser::default().limit(None, Limit::Above(5.0)).run(&runs)?.remove(0);
/// assert!((found.mean.value - 10.0 * 1.5_f64.ln()).abs() < 0.01 && found.chances[0].figure.value < 0.1);
/// println!("{found}");
/// # Ok::<(), stardisc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Analyser {
    percentages: Vec<f64>,
    limits: Vec<(Option<String>, Limit)>,
    ranges: Vec<(Option<String>, [f64; 2])>,
    time: Option<Duration>,
    threads: usize,
}

impl Default for Analyser {
    fn default() -> Self {
        Self { percentages: vec![5.0, 50.0, 95.0], limits: Vec::new(), ranges: Vec::new(), time: None, threads: 0 }
    }
}

impl Analyser {
    /// Each lies strictly between 0 and 100. Default: 5, 50 and 95.
    pub fn percentiles(self, percentages: impl IntoIterator<Item = f64>) -> Self {
        let mut percentages = Vec::from_iter(percentages);
        percentages.sort_by(f64::total_cmp);
        percentages.dedup();
        Self { percentages, ..self }
    }

    /// Asks for one more chance. The `response` needs no name if it is the only one.
    pub fn limit(mut self, response: Option<&str>, limit: Limit) -> Self {
        self.limits.push((response.map(Into::into), limit));
        self
    }

    /// Declares a range that a response cannot leave. Either end may be infinite. The `response` needs no name if it is
    /// the only one.
    pub fn within(mut self, response: Option<&str>, low: f64, high: f64) -> Self {
        self.ranges.push((response.map(Into::into), [low, high]));
        self
    }

    /// For all responses together. By default the effort goes by the size, and the same runs give the same answers.
    pub fn time_limit(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Default: one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The number of the response that each limit is for, and likewise each range.
    fn check(&self, runs: &Runs) -> Result<[Vec<usize>; 2]> {
        let (n, dim) = (runs.table().points().n(), runs.table().points().dim());
        if n > MAX_RUNS || dim > MAX_FACTORS {
            return Err(Error::TooLarge(format!(
                "{n} runs of {dim} factors are past the limit of {MAX_RUNS} runs and {MAX_FACTORS} factors for an analysis: take a random part of the runs, or hold some factors constant"
            )));
        } else if self.percentages.len().max(self.limits.len()) > MAX_QUESTIONS {
            return Err(Error::TooLarge(format!(
                "there can be at most {MAX_QUESTIONS} percentiles, and as many limits"
            )));
        } else if let Some(wrong) =
            self.percentages.iter().find(|&&percentage| !(percentage > 0.0 && percentage < 100.0))
        {
            return Err(Error::Invalid(format!("a percentile lies strictly between 0 and 100, and {wrong} does not")));
        }
        let names = Vec::from_iter(runs.responses.iter().map(|response| response.0.as_str()));
        let response = |name: &Option<String>, what: &str, value: String| {
            let find = |name: &str| {
                let alike = || names.iter().position(|known| known.to_lowercase() == name.to_lowercase());
                names.iter().position(|known| *known == name).or_else(alike)
            };
            Err(Error::Invalid(match name.as_deref().map(|name| (name, find(name))) {
                None if names.len() == 1 => return Ok(0),
                Some((_, Some(at))) => return Ok(at),
                None => {
                    format!("the responses are {names:?}, so say which the {what} {value} is for, as in NAME={value}")
                }
                Some((name, None)) => format!("a {what} is for {name:?}, but the responses are {names:?}"),
            }))
        };
        let limits = self.limits.iter().map(|(name, limit)| match limit.value() {
            value if value.is_finite() => response(name, "limit", value.to_string()),
            value => Err(Error::Invalid(format!("a limit must be a number, and not {value}"))),
        });
        let ranges = self.ranges.iter().map(|(name, [low, high])| match low < high {
            true => response(name, "range", format!("{low}:{high}")),
            false => Err(Error::Invalid(format!(
                "a range goes from a lower number to a higher one, and {low}:{high} does not"
            ))),
        });
        Ok([limits.collect::<Result<_>>()?, ranges.collect::<Result<_>>()?])
    }

    /// One analysis for each response.
    ///
    /// # Errors
    /// If there are over 4,096 runs or 100 factors, a percentile, a limit or a range has no meaning, a result is
    /// outside its range, or a response has no result.
    pub fn run(&self, runs: &Runs) -> Result<Vec<Analysis>> {
        self.run_with(runs, |_| ControlFlow::Continue(()))
    }

    /// Like [`Self::run`], but shows `observer` the share that is done, many times a second. If it breaks, the answers
    /// are given as soon as they can be, with a warning.
    ///
    /// # Errors
    /// As [`Self::run`] and [`Space::prepared`](crate::Space::prepared).
    pub fn run_with(&self, runs: &Runs, mut observer: impl FnMut(f64) -> ControlFlow<()>) -> Result<Vec<Analysis>> {
        let (began, owners, pool) = (Instant::now(), self.check(runs)?, ThreadPool::new(self.threads)?);
        let space = runs.table().space()?.prepared(self.time, self.threads, |_| observer(0.0))?;
        let table = &Table::of_rows(&space, runs.table().values().into())?;
        let (stop, count, [done, reached]) = (Stop::default(), runs.responses.len(), [0, 0].map(AtomicU64::new));
        let job = || {
            let study = &Study::new(table, &space, runs.table().lines())?;
            let answer = |(at, (name, results)): (usize, &(String, Vec<f64>))| {
                done.store(at as u64, Relaxed);
                let limits =
                    self.limits.iter().zip(&owners[0]).filter(|owned| *owned.1 == at).map(|owned| owned.0.1).collect();
                let ranges = self.ranges.iter().zip(&owners[1]).filter(|owned| *owned.1 == at).map(|owned| owned.0.1);
                let within = ranges.fold([f64::NEG_INFINITY, f64::INFINITY], |a, b| [a[0].max(b[0]), a[1].min(b[1])]);
                let time = self.time.map(|time| time.saturating_sub(began.elapsed()) / (count - at) as u32);
                // The least work on a model cannot be cut short, so it is begun late for the first response only.
                let has_time = at == 0 || !(stop.is_raised() || time == Some(Duration::ZERO));
                let question =
                    Question { study, name, results, percentages: &self.percentages, limits, within, has_time };
                Ok(Analysis { unit: runs.unit(name), ..question.answer(&Effort::new(time, &stop, &reached))? })
            };
            runs.responses.iter().enumerate().map(answer).collect()
        };
        let poll = || {
            if observer((done.load(Relaxed) as f64 + reached.load(Relaxed) as f64 / 100.0) / count as f64).is_break() {
                stop.raise();
            }
        };
        watch(POLL, || pool.install(job), poll)
    }
}
