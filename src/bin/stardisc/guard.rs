//! Keeps an output from destroying a file that holds more than would be written back.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use stardisc::io::{Table, is_stream};

/// Whether writing `output` would replace `input`, for which `-` is standard input.
fn replaces(output: &Path, input: &Path) -> bool {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    // Only Unix can say which file that is. Elsewhere the name matches nothing, and the check of what the file holds protects it.
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    !is_stream(output) && resolved(output) == resolved(input)
}

/// Refuses to write `path` if that would destroy one of `others`.
pub(crate) fn check_distinct<'a>(path: &Path, others: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    ensure!(
        !others.into_iter().any(|other| replaces(path, other)),
        "{} is named twice, and would be overwritten: give each file its own name",
        path.display()
    );
    Ok(())
}

/// Refuses to write bare points over `input`, from which `table` was read, if it holds anything else.
pub(crate) fn check_bare(path: &Path, input: &Path, table: &Table) -> Result<()> {
    if let Some(omissions) = table.omissions().filter(|_| replaces(path, input)) {
        bail!(
            "{} holds more than points, and would be overwritten ({omissions}): write to another file",
            path.display()
        );
    }
    Ok(())
}

/// Refuses to write over a file unless its start has one of the marks of this kind of output.
pub(crate) fn check_same_kind(path: &Path, marks: &[&str]) -> Result<()> {
    if is_stream(path) || !path.is_file() {
        return Ok(());
    }
    let mut first = Vec::new();
    std::fs::File::open(path)?.take(200).read_to_end(&mut first)?;
    let first = String::from_utf8_lossy(&first);
    ensure!(
        first.is_empty() || marks.iter().any(|mark| first.contains(mark)),
        "{} holds something else, and would be overwritten: remove it, or write to another file",
        path.display()
    );
    Ok(())
}
