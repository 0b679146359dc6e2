//! The options that say what a set stands for: ranges, named factors with their rules, or a table of candidates.

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::Space;
use crate::io::{Bounds, Definition, Reader};
use anyhow::{Context, Result, ensure};

use super::files::{open, with_flags};
use super::output::{note, typed};

/// No more factors than this are echoed.
const MOST_ECHOED: usize = 60;

#[derive(clap::Args)]
pub(crate) struct UnitOptions {
    /// A file with one factor or rule a line, SALib's parameter file, or a table or workbook of names, distributions
    /// and parameters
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
    pub(crate) bounds: Option<Bounds>,
    /// The files are read and echoed once.
    #[arg(skip)]
    known: OnceLock<Option<Space>>,
}

impl UnitOptions {
    /// The files that they name.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.factors.iter().chain(&self.candidates)
    }

    pub(crate) fn has_candidates(&self) -> bool {
        self.candidates.is_some()
    }

    /// The space of a set of dimension `dim`. Unnamed factors number `usual` if neither that nor the bounds say.
    pub(crate) fn space(&self, reader: &Reader, dim: Option<usize>, usual: Option<usize>) -> Result<Space> {
        let Some(named) = self.named(reader)? else {
            let dim = dim.or(self.bounds.as_ref().and_then(Bounds::dim)).or(usual).context(
                "say what varies: give --factors FILE, --factor NAME=SPEC, --candidates FILE, or -d for unnamed factors",
            )?;
            return Ok(Space::cube(dim, self.bounds.as_ref())?);
        };
        let dim = dim.unwrap_or(named.dim());
        ensure!(named.dim() == dim, "{} factors vary, but the points have dimension {dim}", named.dim());
        Ok(named)
    }

    /// The space of any named factors. Of a table of candidates, `reader` chooses the columns.
    pub(crate) fn named(&self, reader: &Reader) -> Result<Option<Space>> {
        if let Some(space) = self.known.get() {
            return Ok(space.clone());
        }
        let factors = match &self.candidates {
            Some(path) => Some(reader.read_candidates(open(path)).map_err(with_flags)?),
            None if self.factors.is_none() && self.factor.is_empty() => {
                ensure!(self.constraints.is_empty(), "a constraint needs named factors: give --factor or --factors");
                None
            }
            None => {
                let listed = self
                    .factors
                    .iter()
                    .try_fold(Definition::default(), |all, path| all.file(path, reader))
                    .map_err(with_flags)?;
                let all = self.factor.iter().fold(listed, |all, factor| all.line(factor));
                Some(self.constraints.iter().fold(all, |all, constraint| all.rule(constraint)).space()?)
            }
        };
        factors.iter().for_each(echo);
        Ok(self.known.get_or_init(|| factors).clone())
    }

    /// The same options as they are typed, but for single factors and constraints.
    pub(crate) fn typed(&self) -> String {
        let files = [("--factors", &self.factors), ("--candidates", &self.candidates)];
        let files = files.into_iter().filter_map(|(flag, path)| Some(format!(" {flag} {}", typed(path.as_ref()?))));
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
    space.notes().iter().take(MOST_ECHOED).for_each(note);
}
