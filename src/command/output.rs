//! Results go to standard output or a file, and everything else to standard error.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::io::Output;
use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use serde::Serialize;

pub(crate) use crate::io::STANDARD_OUTPUT;

/// Extensions that promise a format which is not written.
const NOT_TEXT: [&str; 21] = [
    "xls", "xlsm", "xlsb", "ods", "numbers", "parquet", "feather", "arrow", "mat", "h5", "hdf5", "npz", "pkl", "rds",
    "gz", "zip", "pdf", "png", "svg", "docx", "xml",
];

/// Reads the name of an output, for which `-` is standard output.
pub(crate) fn output_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| if path == Path::new("-") { STANDARD_OUTPUT.into() } else { path })
}

/// Warns if the name of a file that gets text promises something else.
pub(crate) fn check_extension(path: &Path) {
    if has_extension(path, &NOT_TEXT) {
        note(format_args!(
            "warning: {} is plain text, whatever its name: use .xlsx or .csv for a spreadsheet",
            path.display()
        ));
    }
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

/// The option of every command that writes a file.
#[derive(clap::Args)]
pub(crate) struct Overwrite {
    /// Replace a file even if it holds results, notes or anything else that its new content lacks
    #[arg(long)]
    force: bool,
}

impl Overwrite {
    pub(crate) fn output(&self, path: &Path) -> Result<Output> {
        Ok(Output::new(path, self.force, |sentence| note(sentence))?)
    }

    /// Fails now if a picture could not go to `path`.
    pub(crate) fn picture(&self, path: &Path) -> Result<Output> {
        let mut output = self.output(path)?;
        crate::plot::check(&mut output)?;
        Ok(output)
    }
}

/// As a shell takes it for one word.
pub(crate) fn typed(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    let is_plain = !word.is_empty() && word.chars().all(|mark| mark.is_alphanumeric() || "-_.,:=/".contains(mark));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}

pub(crate) fn warn(sentences: impl IntoIterator<Item = impl Display>) {
    sentences.into_iter().for_each(|sentence| note(format_args!("warning: {sentence}")));
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string(value)?;
    print(|sink| writeln!(sink, "{json}"))
}

/// Writes to standard output. A reader that has seen enough is no error.
pub(crate) fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut sink = BufWriter::new(io::stdout().lock());
    match content(&mut sink).and_then(|()| sink.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error. If that is closed there is nobody left to tell.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
