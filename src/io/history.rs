//! The upper and lower bound of a run over time.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::format::extension;
use crate::base::error::{Error, Result};
use crate::base::status::Status;
use crate::problem::{Problem, Weighted};
use crate::solve::Outcome;

const VERSION: u32 = 1;
const HEADER: &str = "seconds,discrepancy,lower_bound\n";

/// The value and the lower bound of a run over time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    format_version: u32,
    pub(crate) n: usize,
    pub(crate) dim: usize,
    pub(crate) measure: Weighted,
    pub(crate) history: Vec<Step>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Step {
    pub(crate) seconds: f64,
    /// Null while the set has only an interval.
    pub(crate) discrepancy: Option<f64>,
    pub(crate) lower_bound: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) interval: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) estimate: Option<f64>,
}

impl History {
    /// With no step yet.
    pub fn new(problem: &Problem) -> Self {
        Self {
            format_version: VERSION,
            n: problem.n(),
            dim: problem.dim(),
            measure: problem.weighted(),
            history: Vec::new(),
        }
    }

    /// Reads the JSON that [`Self::write`] has written.
    ///
    /// # Errors
    /// If the file cannot be read, or holds something else.
    pub fn read(path: &Path) -> Result<Self> {
        let name = format!("cannot read {} as the JSON that `solve --history` writes", path.display());
        let refusal = |reason| Error::Format { name: name.clone(), reason, ways_out: Vec::new() };
        let history: Self =
            serde_json::from_slice(&super::reader::read_file(path)?).map_err(|cause| refusal(cause.to_string()))?;
        if history.format_version == VERSION {
            Ok(history)
        } else {
            Err(refusal(format!("this release reads format version {VERSION} only")))
        }
    }

    /// Checks that any file at `path` is a history too.
    ///
    /// # Errors
    /// If it is not.
    pub fn check_replaces(path: &Path) -> Result<()> {
        super::guard::check_same_kind(path, &[HEADER, "\"history\":"])
    }

    /// Notes a change of either bound, and the end of the run.
    pub fn record(&mut self, outcome: &Outcome) {
        let (discrepancy, lower_bound) = (outcome.exact(), outcome.lower_bound());
        let estimate = outcome.estimate();
        let interval = discrepancy.or(estimate).is_none().then(|| [outcome.at_least(), outcome.at_most()]);
        let is_new = self.history.last().is_none_or(|last| {
            (last.discrepancy, last.lower_bound, last.interval, last.estimate)
                != (discrepancy, lower_bound, interval, estimate)
        });
        if is_new || outcome.status() != Status::Running {
            self.history.push(Step {
                seconds: outcome.elapsed().as_secs_f64(),
                discrepancy,
                lower_bound,
                interval,
                estimate,
            });
        }
    }

    /// Writes JSON if the extension says so, and otherwise CSV.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: &Path) -> Result<()> {
        if extension(path) == "json" {
            return super::write_bytes(
                path,
                format!("{}\n", serde_json::to_string(self).expect("numbers can be written")).as_bytes(),
            );
        }
        let rows: String = self
            .history
            .iter()
            .map(|step| {
                format!(
                    "{},{},{}\n",
                    step.seconds,
                    step.discrepancy.map(|value| value.to_string()).unwrap_or_default(),
                    step.lower_bound
                )
            })
            .collect();
        super::write_bytes(path, format!("{HEADER}{rows}").as_bytes())
    }
}
