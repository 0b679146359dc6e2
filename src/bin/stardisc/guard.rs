//! Keeps an output from destroying a file that holds more than would be written back.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use stardisc::io::{Table, is_stream, named_columns};

/// Whether writing `output` would replace `input`, for which `-` is standard input.
fn replaces(output: &Path, input: &Path) -> bool {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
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

/// Refuses to write `width` columns over a table with more, such as a design to which results have been added.
pub(crate) fn check_no_wider(path: &Path, width: usize) -> Result<()> {
    if let Some(found) = (!is_stream(path)).then(|| named_columns(path)).flatten().filter(|&found| found > width) {
        bail!(
            "{} holds a table of {found} named columns, and would be overwritten by {width}: remove it, or write to another file",
            path.display()
        );
    }
    Ok(())
}
