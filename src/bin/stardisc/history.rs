//! The upper and lower bound of a run over time, as data or as a picture.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use stardisc::plot::{Curves, Scale, is_picture};
use stardisc::{Measure, Outcome, Problem, Status};

use crate::output::{is_json, write_json};

const VERSION: u32 = 1;
const MAX_BYTES: u64 = 64 << 20;

#[derive(Serialize, Deserialize)]
pub(crate) struct History {
    format_version: u32,
    n: usize,
    dim: usize,
    measure: Measure,
    history: Vec<Step>,
}

#[derive(Serialize, Deserialize)]
struct Step {
    seconds: f64,
    /// Null while the set has only an interval.
    discrepancy: Option<f64>,
    lower_bound: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    interval: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    estimate: Option<f64>,
}

impl History {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self {
            format_version: VERSION,
            n: problem.n(),
            dim: problem.dim(),
            measure: problem.measure(),
            history: Vec::new(),
        }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<Self> {
            let history: Self = serde_json::from_reader(std::io::BufReader::new(std::io::Read::take(
                std::fs::File::open(path)?,
                MAX_BYTES,
            )))?;
            ensure!(history.format_version == VERSION, "this release reads format version {VERSION} only");
            Ok(history)
        };
        read().with_context(|| format!("cannot read {} as the JSON that `solve --history` writes", path.display()))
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

    pub(crate) fn curves(&self) -> Curves {
        let curve = |value: fn(&Step) -> f64| self.history.iter().map(move |step| (step.seconds, value(step)));
        let curves = Curves::new(
            format!("{} points in dimension {}, {} discrepancy", self.n, self.dim, self.measure),
            Scale::Seconds,
        )
        .with(
            if self.history.iter().any(|step| step.estimate.is_some()) { "best set, estimated" } else { "best set" },
            curve(|step| step.discrepancy.or(step.estimate).unwrap_or(f64::NAN)),
        )
        .with("lower bound", curve(|step| step.lower_bound));
        let estimates = curve(|step| step.interval.map_or(f64::NAN, |interval| interval[0]));
        if self.history.iter().any(|step| step.interval.is_some()) {
            curves.with("estimate, from below", estimates)
        } else {
            curves
        }
    }

    /// Writes a picture, JSON, or else CSV.
    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        if is_picture(path) {
            return Ok(self.curves().save(path)?);
        }
        if is_json(path) {
            return write_json(path, self);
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
        Ok(stardisc::io::write_bytes(path, format!("seconds,discrepancy,lower_bound\n{rows}").as_bytes())?)
    }
}
