//! Everything that can go wrong, each with its cause in words a user can act on.

use std::path::PathBuf;

/// The result of any fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call was refused or failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or a coordinate has no meaning, such as n = 0 or NaN.
    #[error("{0}")]
    Invalid(String),
    /// The request is meaningful but past a stated limit.
    #[error("{0}")]
    TooLarge(String),
    /// The options are each valid but do not go together.
    #[error("{0}")]
    Unsupported(String),
    /// A point file or a certificate's folder cannot be used.
    #[error("{name}: {reason}{}", WayOut::advice(ways_out, |option, value| format!("{option} = {value}")))]
    #[non_exhaustive]
    Format {
        /// The file's name.
        name: String,
        /// What is wrong, and on which line.
        reason: String,
        /// The options with which a point file can be read. Each has been tried on it.
        ways_out: Vec<WayOut>,
    },
    /// A file cannot be read or written.
    #[error("cannot {action} {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// "read" or "write".
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// A file holds something that would be lost if it were replaced.
    #[error("{} {reason}, and would be overwritten: write to another file, or replace it with --force (in Python, force=True)", path.display())]
    #[non_exhaustive]
    Occupied {
        /// The file.
        path: PathBuf,
        /// What it holds.
        reason: String,
    },
    /// The catalogue has no set for the problem.
    #[error("{0}")]
    NotCatalogued(String),
    /// A certificate does not prove what it claims.
    #[error("certificate rejected: {0}")]
    Rejected(String),
    /// The caller stopped an evaluation, which has no partial result to give.
    #[error("interrupted")]
    Interrupted,
    /// A thread or a solver that this crate relies on failed.
    #[error("{0}")]
    Failed(String),
}

/// Options of a [`Reader`](crate::io::Reader) that together make a refused file readable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WayOut {
    /// Each option's name and value.
    pub options: Vec<(&'static str, String)>,
}

impl WayOut {
    /// The end of a message that offers `ways_out`, with each option as `spell` writes it.
    pub fn advice(ways_out: &[Self], spell: impl Fn(&str, &str) -> String) -> String {
        let quoted = |way: &Self| {
            let options: Vec<_> = way.options.iter().map(|(option, value)| spell(option, value)).collect();
            format!("`{}`", options.join(" "))
        };
        let all: Vec<_> = ways_out.iter().map(quoted).collect();
        if all.is_empty() { String::new() } else { format!("; it can be read with {}", all.join(" or ")) }
    }
}
