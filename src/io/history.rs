//! The upper and lower bound of a run over time.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::output::{Content, extension};
use super::source::{MAX_BYTES, read_file};
use crate::base::error::{Error, Result};
use crate::base::status::Status;
use crate::problem::{Measure, Problem};
use crate::solve::Outcome;

const VERSION: u32 = 1;
const HEADER: &str = "seconds,discrepancy,lower_bound\n";

/// The value and the lower bound of a run over time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct History {
    format_version: u32,
    pub(crate) n: usize,
    pub(crate) dim: usize,
    pub(crate) measure: Measure,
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
    pub(crate) fn new(problem: &Problem) -> Self {
        Self {
            format_version: VERSION,
            n: problem.n(),
            dim: problem.dim(),
            measure: problem.measure(),
            history: Vec::new(),
        }
    }

    /// Reads the JSON that it is written as.
    ///
    /// # Errors
    /// If the file cannot be read, or holds something else.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let name = format!("cannot read {} as the JSON that `solve --history` writes", path.display());
        let refusal = |reason| Error::Format { name: name.clone(), reason, ways_out: Vec::new() };
        let history: Self =
            serde_json::from_slice(&read_file(path, MAX_BYTES)?).map_err(|cause| refusal(cause.to_string()))?;
        if history.format_version == VERSION {
            Ok(history)
        } else {
            Err(refusal(format!("this release reads format version {VERSION} only")))
        }
    }

    /// Notes a change of either bound, and the end of the run.
    pub(crate) fn record(&mut self, outcome: &Outcome) {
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
}

/// JSON if the extension says so, and otherwise CSV.
impl Content for History {
    fn bytes(&self, path: &Path) -> Result<Vec<u8>> {
        let line = |step: &Step| {
            format!(
                "{},{},{}\n",
                step.seconds,
                step.discrepancy.map(|value| value.to_string()).unwrap_or_default(),
                step.lower_bound
            )
        };
        Ok(match extension(path).as_str() {
            "json" => format!("{}\n", serde_json::to_string(self).expect("numbers can be written")).into(),
            _ => format!("{HEADER}{}", String::from_iter(self.history.iter().map(line))).into(),
        })
    }

    fn lacks(&self, earlier: Vec<u8>) -> Option<String> {
        let is_step = |line: &str| {
            line.split(',').count() == 3
                && line.split(',').all(|field| field.is_empty() || field.parse::<f64>().is_ok())
        };
        let is_table =
            String::from_utf8_lossy(&earlier).strip_prefix(HEADER).is_some_and(|steps| steps.lines().all(is_step));
        let is_json = || {
            serde_json::from_slice::<Self>(&earlier)
                .is_ok_and(|history| history.bytes(Path::new("as.json")).is_ok_and(|again| again == earlier))
        };
        (!is_table && !is_json()).then(|| "holds something else than a history just as stardisc wrote it".into())
    }
}
