//! The options that say what a set stands for: ranges, named factors with their rules, or a table of candidates.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use stardisc::io::{Bounds, Definition, Reader, Table};
use stardisc::{PointSet, Space};

use crate::output::note;

/// No more factors than this are echoed.
const MOST_ECHOED: usize = 60;

#[derive(clap::Args)]
pub(crate) struct UnitOptions {
    /// A file with one factor or rule a line, SALib's parameter file, or a table of name, low and high
    #[arg(long, value_name = "FILE")]
    pub(crate) factors: Option<PathBuf>,
    /// A named factor, repeated for each: 300:450, 1e-5:1e-1:log, 1:8:int, argon,neon,air, normal(210,10) or a constant
    #[arg(long, value_name = "NAME=SPEC", allow_hyphen_values = true)]
    factor: Vec<String>,
    /// A constraint between factors, such as 'a + b <= 1'; may be repeated
    #[arg(long = "where", value_name = "CONSTRAINT", allow_hyphen_values = true)]
    constraints: Vec<String>,
    /// A table whose rows are the only points to choose from
    #[arg(long, value_name = "FILE", conflicts_with_all = ["factor", "factors", "constraints", "bounds"])]
    candidates: Option<PathBuf>,
    /// Without factors, the range of each axis, such as 0:10,-5:5, or one range for all [default: 0:1]
    #[arg(long, value_name = "LOW:HIGH,…", allow_hyphen_values = true, conflicts_with_all = ["factor", "factors", "constraints"])]
    bounds: Option<Bounds>,
    /// The files are read and echoed once.
    #[arg(skip)]
    known: OnceLock<Units>,
}

/// At most one of the two is there.
#[derive(Clone)]
pub(crate) struct Units {
    pub(crate) bounds: Option<Bounds>,
    pub(crate) factors: Option<Space>,
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn std::io::Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin().lock()));
    }
    Ok(Box::new(std::fs::File::open(path).with_context(|| format!("cannot read {}", path.display()))?))
}

impl UnitOptions {
    /// The files that they name.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.factors.iter().chain(&self.candidates)
    }

    pub(crate) fn has_candidates(&self) -> bool {
        self.candidates.is_some()
    }

    /// Of a table of candidates, `reader` chooses the columns.
    pub(crate) fn units(&self, reader: &Reader) -> Result<Units> {
        if let Some(units) = self.known.get() {
            return Ok(units.clone());
        }
        let factors = match &self.candidates {
            Some(path) => Some(reader.read_candidates(open(path)?, &path.display().to_string())?),
            None if self.factors.is_none() && self.factor.is_empty() => {
                ensure!(self.constraints.is_empty(), "a constraint needs named factors: give --factor or --factors");
                None
            }
            None => {
                let listed = self.factors.iter().try_fold(Definition::default(), |all, path| all.file(path))?;
                let all = self.factor.iter().fold(listed, |all, factor| all.line(factor));
                Some(self.constraints.iter().fold(all, |all, constraint| all.rule(constraint)).space()?)
            }
        };
        factors.iter().for_each(echo);
        Ok(self.known.get_or_init(|| Units { bounds: self.bounds.clone(), factors }).clone())
    }

    /// The same options as they are typed, but for single factors and constraints.
    pub(crate) fn typed(&self) -> String {
        let files = [("--factors", &self.factors), ("--candidates", &self.candidates)];
        let files = files.into_iter().filter_map(|(flag, path)| Some(format!(" {flag} {}", path.as_ref()?.display())));
        let has_more = !self.factor.is_empty() || !self.constraints.is_empty() || self.bounds.is_some();
        files.chain(has_more.then(|| " ...".into())).collect()
    }
}

/// Says how each factor and rule was understood.
fn echo(space: &Space) {
    let shown = &space.columns()[..space.columns().len().min(MOST_ECHOED)];
    let width = shown.iter().map(|factor| factor.name().chars().count()).max().unwrap_or(0).min(30);
    note(
        space
            .candidate_count()
            .map_or("factors:".into(), |count| format!("{count} candidates, compared by these columns:")),
    );
    shown.iter().for_each(|factor| note(format_args!("  {:width$}  {}", factor.name(), factor.meaning())));
    if shown.len() < space.columns().len() {
        note(format_args!("  and {} more", space.columns().len() - shown.len()));
    }
    space.rules().take(MOST_ECHOED).for_each(|rule| note(format_args!("  {rule}")));
}

impl Units {
    pub(crate) fn of(table: &Table) -> Self {
        Self { bounds: table.bounds().cloned(), factors: table.factors().cloned() }
    }

    pub(crate) fn dim(&self) -> Option<usize> {
        self.bounds.as_ref().and_then(Bounds::dim).or(self.factors.as_ref().map(Space::dim))
    }

    /// The space of a set of dimension `dim`.
    pub(crate) fn space(&self, dim: usize) -> Result<Space> {
        let Some(factors) = &self.factors else { return Ok(Space::cube(dim, self.bounds.as_ref())?) };
        ensure!(factors.dim() == dim, "{} factors vary, but the points have dimension {dim}", factors.dim());
        Ok(factors.clone())
    }

    /// For each axis, or empty.
    pub(crate) fn levels(&self) -> Vec<Option<usize>> {
        self.factors.as_ref().map(Space::levels).unwrap_or_default()
    }

    pub(crate) fn is_discrete(&self) -> bool {
        self.factors.iter().flat_map(Space::axes).any(|factor| factor.levels().is_some())
    }

    pub(crate) fn table(&self, points: &PointSet) -> stardisc::Result<Table> {
        self.factors
            .as_ref()
            .map_or_else(|| Table::new(points, self.bounds.as_ref()), |factors| Table::with_factors(points, factors))
    }

    /// The table of a set that was made without regard to levels.
    pub(crate) fn assigned(&self, points: &PointSet) -> Result<Table> {
        let table = self.table(points)?;
        let Some(factors) = self.factors.as_ref().filter(|_| self.is_discrete()) else { return Ok(table) };
        note("levels were given to a continuous set by rank: `stardisc design` searches among discrete designs");
        Ok(self.table(&factors.assign(points))?)
    }
}
