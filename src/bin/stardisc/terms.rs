//! The options that say what the axes of the cube stand for: ranges, or named factors.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use stardisc::PointSet;
use stardisc::io::{Bounds, Factor, Factors, Table};

use crate::output::note;

#[derive(clap::Args)]
pub(crate) struct TermOptions {
    /// The range of each axis in files and output, such as 0:10,-5:5, or one range for all [default: 0:1]
    #[arg(long, value_name = "LOW:HIGH,…", allow_hyphen_values = true, conflicts_with_all = ["factor", "factors"])]
    bounds: Option<Bounds>,
    /// A named factor, repeated for each: 300:450, 1e-5:1e-1:log, 1:8:int, 0:10:step=2.5, argon,neon,air or a constant
    #[arg(long, value_name = "NAME=SPEC", allow_hyphen_values = true)]
    factor: Vec<Factor>,
    /// A file with one such factor a line
    #[arg(long, value_name = "FILE")]
    pub(crate) factors: Option<PathBuf>,
}

/// At most one of the two is there.
#[derive(Clone)]
pub(crate) struct Terms {
    pub(crate) bounds: Option<Bounds>,
    pub(crate) factors: Option<Factors>,
}

impl TermOptions {
    pub(crate) fn terms(&self) -> Result<Terms> {
        let listed = self.factors.as_deref().map(Factors::read).transpose()?.unwrap_or_default();
        let all = [listed, self.factor.clone()].concat();
        let factors = (self.factors.is_some() || !all.is_empty()).then(|| Factors::new(all)).transpose()?;
        Ok(Terms { bounds: self.bounds.clone(), factors })
    }
}

impl Terms {
    pub(crate) fn of(table: &Table) -> Self {
        Self { bounds: table.bounds().cloned(), factors: table.factors().cloned() }
    }

    pub(crate) fn dim(&self) -> Option<usize> {
        self.bounds.as_ref().and_then(Bounds::dim).or(self.factors.as_ref().map(Factors::dim))
    }

    /// For each axis, or empty.
    pub(crate) fn levels(&self) -> Vec<Option<usize>> {
        self.factors.as_ref().map(Factors::levels).unwrap_or_default()
    }

    /// The columns of a set of dimension `dim`, or an error if it could not be mapped.
    pub(crate) fn width(&self, dim: usize) -> Result<usize> {
        let table = self.table(&PointSet::new(dim, vec![0.5; dim]).context("the dimension must be at least 1")?)?;
        Ok(table.factors().map_or(dim, |factors| factors.columns().len()))
    }

    pub(crate) fn table(&self, points: &PointSet) -> stardisc::Result<Table> {
        self.factors
            .as_ref()
            .map_or_else(|| Table::new(points, self.bounds.as_ref()), |factors| Table::with_factors(points, factors))
    }

    /// The table of a set that was made without regard to levels.
    pub(crate) fn assigned(&self, points: &PointSet) -> Result<Table> {
        let Some(factors) = self.factors.as_ref().filter(|_| self.levels().iter().any(Option::is_some)) else {
            return Ok(self.table(points)?);
        };
        ensure!(
            factors.dim() == points.dim(),
            "{} factors vary, but the points have dimension {}",
            factors.dim(),
            points.dim()
        );
        note("levels were given to a continuous set by rank: `stardisc solve` searches among discrete designs");
        Ok(self.table(&factors.assign(points))?)
    }
}
