//! The files that are read, and what is said about them.

use std::path::Path;

use crate::io::{Source, Table};
use crate::{Error, WayOut};
use anyhow::anyhow;

use super::output::note;

/// A file, or standard input for `-`.
pub(crate) fn open(path: &Path) -> Source<'_> {
    if path == Path::new("-") { Source::stream(std::io::stdin(), &name_of(path)) } else { Source::file(path) }
}

pub(crate) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Says what was assumed of a file and if `skips` count what was skipped, and which of its rows are not in the space.
pub(crate) fn describe(table: &Table, name: &str, skips: bool) {
    for sentence in table.notes().iter().cloned().chain(table.omissions().filter(|_| skips)) {
        note(format_args!("{name}: {sentence}"));
    }
    let strays: Vec<_> = table.strays().iter().map(|row| (row + 1).to_string()).collect();
    if !strays.is_empty() {
        let more = if strays.len() > 10 { format!(" and {} more", strays.len() - 10) } else { String::new() };
        note(format_args!(
            "warning: {name}: these rows lie between steps or outside the space, and are taken as they are: {}{more}",
            strays[..strays.len().min(10)].join(", ")
        ));
    }
}

/// Spells a reader's options as flags.
pub(crate) fn with_flags(error: Error) -> anyhow::Error {
    let Error::Format { name, reason, ways_out, .. } = &error else { return error.into() };
    let flag = |option: &str, value: &str| match option {
        "transpose" => format!("--{option}"),
        _ => format!("--{option} {value}"),
    };
    anyhow!("{name}: {reason}{}", WayOut::advice(ways_out, flag))
}
