//! How the usual ways to choose rows compare with a table.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::base::error::Result;
use crate::measure::evaluate::bracket;
use crate::measure::squares::Moments;
use crate::problem::Measure;
use crate::solve::Outcome;
use crate::space::baseline::{Baseline, fibonacci_lattice};
use crate::space::cloud::part;
use crate::space::{Support, Table};

/// The usual designs are each drawn this often, within this many pairs of rows and axes in all.
const DRAWS: usize = 8;
const DRAWN_PAIRS: usize = 100_000_000;
/// A classical set is a rival only if it is evaluated within this.
const PATIENCE: Duration = Duration::from_millis(60);

type Rivals = Vec<(&'static str, f64)>;

fn rivals(moments: &Moments, n: usize) -> Result<Rivals> {
    let (space, dim) = (&moments.space, moments.space.dim());
    let draws = (DRAWN_PAIRS / (n * n * dim)).clamp(1, DRAWS);
    let typical = |rows: &dyn Fn(usize) -> Result<Vec<f64>>| -> Result<f64> {
        let squares = (0..draws).map(|draw| Ok(moments.value(&rows(draw)?).powi(2))).sum::<Result<f64>>()?;
        Ok((squares / draws as f64).sqrt())
    };
    let (cloud, is_even) = match space.support() {
        Support::Independent => {
            let of = |baseline: Baseline| typical(&|draw| Ok(space.rows(&baseline.generate(n, dim, draw as u64)?)));
            return Ok(vec![
                ("Sobol' points", of(Baseline::ScrambledSobol)?),
                ("a Latin hypercube", of(Baseline::Latin)?),
            ]);
        }
        Support::Region(region) => region.cloud(space.varying()).map(|cloud| (&cloud.rows, cloud.is_even))?,
        Support::Candidates(candidates) => (&candidates.values, false),
    };
    let (all, row) = (cloud.len() / dim, |at: usize| &cloud[at * dim..][..dim]);
    let random = typical(&|draw| Ok(part(all, n, draw as u64).into_iter().flat_map(row).copied().collect()))?;
    let filtered =
        is_even.then(|| typical(&|draw| Ok((0..n).flat_map(|at| row((draw * n + at) % all)).copied().collect())));
    Ok(filtered
        .transpose()?
        .map(|value| ("filtered Sobol' points", value))
        .into_iter()
        .chain([("random rows", random)])
        .collect())
}

impl Table {
    /// The usual ways to choose as many rows in its space, each with its name and its value under `measure`. Under
    /// `moments` that is a typical value. Otherwise they are the classical sets that can be evaluated at once, and
    /// there are none if the factors have levels.
    ///
    /// # Errors
    /// If the space is empty, or n²·d is past 2·10¹⁰.
    pub fn rivals(&self, measure: Measure) -> Result<Rivals> {
        if measure == Measure::Moments {
            return rivals(&Moments::new(&self.space()?, self.points().n())?, self.points().n());
        }
        let (mut found, n, dim) = (Vec::new(), self.points().n(), self.points().dim());
        let lattice = fibonacci_lattice(n, dim).map(|points| Ok((points, "Fibonacci lattice")));
        let others = Baseline::CLASSICAL
            .into_iter()
            .map(|(baseline, name)| baseline.generate(n, dim, 0).map(|points| (points, name)));
        for rival in lattice.into_iter().chain(others).filter(|_| !self.own_space().has_levels()) {
            let (points, name) = rival?;
            let value = bracket(&points, measure, 0, PATIENCE, |_| ControlFlow::Continue(()))?.exact();
            found.extend(value.map(|value| (name, value)));
        }
        Ok(found)
    }
}

impl Outcome {
    /// Those of [`Table::rivals`]. There are none for a table with failed runs, which holds more rows than count.
    ///
    /// # Errors
    /// As [`Table::rivals`].
    pub fn rivals(&self) -> Result<Rivals> {
        match &self.moments {
            _ if !self.problem().failed().is_empty() => Ok(Vec::new()),
            Some(moments) => rivals(moments, self.problem().n()),
            None => self.table().rivals(self.problem().measure()),
        }
    }
}
