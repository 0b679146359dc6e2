//! The table of results that `average` and `analyse` read, and what both say of it.

use std::path::{Path, PathBuf};

use crate::io::{Output, Reader, Runs, check_distinct};
use anyhow::{Result, ensure};
use serde::Serialize;
use serde_json::json;

use super::files::{describe, name_of, open, with_flags};
use super::input::Source;
use super::output::{Overwrite, STANDARD_OUTPUT, check_extension, has_extension, note, print, print_json, warn};
use super::report::JSON_VERSION;

#[derive(clap::Args)]
#[command(
    mut_arg("columns", |flag| flag.help("With --candidates, the columns that are the factors, such as x,y").help_heading(None)),
    mut_args(|flag| if ["header", "set"].contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag })
)]
pub(crate) struct Results {
    /// The design with its columns of results, in which a blank, NaN, NA or a spreadsheet's error is a failed run
    file: PathBuf,
    #[command(flatten)]
    source: Source,
    /// The number of factors, if they have no names: they are the first columns, or those called x1, x2, …
    #[arg(short, long)]
    dim: Option<usize>,
    /// A column of results; may be repeated [default: every other column of numbers]
    #[arg(long, value_name = "NAME")]
    response: Vec<String>,
    /// A result that marks a failed run, such as -1 or FAIL; may be repeated
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    failed: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) overwrite: Overwrite,
}

impl Results {
    /// Every file that is read.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.options.files().chain([&self.file])
    }

    /// Fails now if no table could be written to `path`.
    pub(crate) fn output(&self, path: &Path) -> Result<Output> {
        check_distinct(path, self.files())?;
        check_extension(path);
        ensure!(
            !has_extension(path, &["json", "npy"]),
            "the output is written as a table: name a .csv, .tsv, .txt or .xlsx file"
        );
        self.overwrite.output(path)
    }

    pub(crate) fn reader(&self) -> Result<Reader> {
        let mut reader = self.source.reader()?;
        (reader.responses, reader.failed) = (self.response.clone(), self.failed.clone());
        if let Some(dim) = self.dim {
            (reader.factors, reader.bounds) = (Some(self.source.space(None, Some(dim), None)?), None);
        }
        Ok(reader)
    }

    pub(crate) fn read(&self) -> Result<Runs> {
        let runs = self.reader()?.read_runs(open(&self.file)).map_err(with_flags)?;
        describe(runs.table(), &name_of(&self.file), true);
        Ok(runs)
    }
}

pub(crate) fn print_report(runs: &Runs, responses: impl Serialize) -> Result<()> {
    let points = runs.table().points();
    print_json(&json!({"format_version": JSON_VERSION, "n": points.n(), "dim": points.dim(), "responses": responses}))
}

/// To standard error if a table has gone to standard output.
pub(crate) fn print_text(text: &str, output: Option<&Path>) -> Result<()> {
    if output.is_some_and(|path| path.as_os_str() == STANDARD_OUTPUT) {
        note(text.trim_end());
        return Ok(());
    }
    print(|sink| sink.write_all(text.as_bytes()))
}

/// From each response's name and its warnings. One that all of them have is said once.
pub(crate) fn warn_of<'a>(responses: impl Iterator<Item = (&'a String, &'a Vec<String>)> + Clone) {
    let mut said = std::collections::HashSet::new();
    for (name, warnings) in responses.clone() {
        let is_common = |sentence: &String| responses.clone().all(|other| other.1.contains(sentence));
        let sentences = warnings
            .iter()
            .map(|sentences| if is_common(sentences) { sentences.clone() } else { format!("{name}: {sentences}") });
        warn(sentences.filter(|sentence| said.insert(sentence.clone())));
    }
}
