//! What `solve` says about its run.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use stardisc::io::Table;
use stardisc::{Baseline, Outcome, Problem, Status};

use crate::output::note;
use crate::report::{Bound, Known};
use crate::units::Units;

/// A classical set is shown beside ours only if it is evaluated within this.
const PATIENCE: Duration = Duration::from_millis(60);

#[derive(Serialize)]
pub(crate) struct Details {
    #[serde(flatten)]
    known: Known,
    #[serde(flatten)]
    bound: Bound,
    rigorous: bool,
    status: Status,
    seconds: f64,
    seed: u64,
    /// What the bound and the status are confined to.
    restricted: Vec<&'static str>,
    forced: bool,
    /// From 1.
    crowded_axes: Vec<usize>,
    #[serde(skip)]
    has_factors: bool,
}

impl Details {
    pub(crate) fn new(
        problem: &Problem,
        outcome: &Outcome,
        known: Known,
        status: Status,
        seed: u64,
        is_latin: bool,
        table: &Table,
    ) -> Self {
        let is_discrete = Units::of(table).is_discrete();
        let restrictions = [("latin", is_latin), ("levels", is_discrete), ("kept", problem.kept().is_some())];
        Self {
            known,
            bound: Bound::new(outcome.lower_bound(), known),
            rigorous: outcome.is_rigorous(),
            status,
            seconds: outcome.elapsed().as_secs_f64(),
            seed,
            restricted: restrictions.into_iter().filter_map(|(name, applies)| applies.then_some(name)).collect(),
            forced: outcome.is_forced(),
            has_factors: table.factors().is_some(),
            crowded_axes: problem.crowded_axes().into_iter().map(|axis| axis + 1).collect(),
        }
    }

    pub(crate) fn warn(&self, table: &Table) {
        if self.forced {
            let cause = if self.restricted.contains(&"kept") { "kept points" } else { "levels" };
            note(format_args!(
                "the {cause} alone fix the value, so the new points were spread as far apart as it allows"
            ));
        }
        if !self.crowded_axes.is_empty() {
            let names: Vec<_> = self.crowded_axes.iter().map(|axis| table.label(axis - 1).0).collect();
            note(format_args!(
                "warning: kept points share a slice on {}, so as many slices stay empty",
                names.join(", ")
            ));
        }
    }

    pub(crate) fn summarise(&self, problem: &Problem) -> Result<()> {
        let (n, dim, measure) = (problem.n(), problem.dim(), problem.measure());
        note(format_args!("{n} points in dimension {dim}, {measure} discrepancy: {}", in_words(self.status)));
        let squared = self
            .known
            .exact()
            .filter(|_| measure.is_mean_square())
            .map(|root| format!("  squared {}", Known::exactly(root * root)));
        note(format_args!(
            "  best {}{}  {}  {:.1} s",
            self.known,
            squared.unwrap_or_default(),
            self.bound,
            self.seconds
        ));
        if !self.restricted.is_empty() && !measure.is_mean_square() {
            let words = |name: &&str| match *name {
                "latin" => "are Latin",
                "levels" => "use these levels equally often",
                _ => "hold the kept points",
            };
            let words: Vec<_> = self.restricted.iter().map(words).collect();
            note(format_args!("  the bound holds for sets that {}, and other sets may do better", words.join(" and ")));
        }
        if self.status == Status::ShardDone {
            note("  no part of the proof is left: `stardisc verify` checks it, and gives its bound");
        }
        if !self.rigorous {
            note("  this bound relies on HiGHS and on floating-point tolerances: it is a reference, not a proof");
        }
        // A set that is free of the levels is no rival, and `moments` depends on the space.
        let is_comparable =
            !self.restricted.contains(&"levels") && (measure != stardisc::Measure::Moments || !self.has_factors);
        let Some(ours) = self.known.exact().filter(|_| is_comparable) else { return Ok(()) };
        for (baseline, name) in [(Baseline::Fibonacci, "Fibonacci"), (Baseline::Sobol, "Sobol'")] {
            let found =
                stardisc::bracket(&baseline.generate(n, dim, 0)?, measure, 0, PATIENCE, |_| ControlFlow::Continue(()))?;
            if let Some(value) = found.exact() {
                note(format_args!("  {name:<9} {}  ({:.2} times ours)", Known::exactly(value), value / ours));
            }
        }
        Ok(())
    }
}

pub(crate) fn in_words(status: Status) -> String {
    match status {
        Status::TimeLimit => "the best found before the time ran out".into(),
        Status::WorkLimit => "the best found within the work budget".into(),
        Status::BestKnown => "the best known".into(),
        Status::ShardDone => "this shard is done".into(),
        other => other.to_string(),
    }
}
