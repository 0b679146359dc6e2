//! The checker's verdict on a certificate.

use std::ops::ControlFlow;
use std::path::Path;

use stardisc_checker::Verified;

use crate::base::error::{Error, Result};
use crate::base::meter::{NEVER, Stop};
use crate::base::threads::{POLL, ThreadPool, watch};

/// Checks the certificate in the folder `certificate`. Parts are checked on rayon's threads.
///
/// ```
/// use stardisc::{Problem, Settings, solve, verify};
///
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path().join("proof");
/// solve(&Problem::new(8, 2)?, &Settings::default().certificate(&folder))?;
/// assert!(verify(&folder)?.lower_bound <= 17.0 / 128.0);
/// # Ok::<(), stardisc::Error>(())
/// ```
///
/// # Errors
/// [`Error::Rejected`], with the reason, unless it proves all that it claims.
pub fn verify(certificate: &Path) -> Result<Verified> {
    stardisc_checker::verify(certificate, &NEVER).map_err(Error::Rejected)
}

/// Like [`verify`], on this many `threads`, or for 0 on one for each core. Each holds one part at a time.
/// It calls `observer` on this thread many times a second.
///
/// # Errors
/// As [`verify`], and [`Error::Interrupted`] if `observer` breaks.
pub fn verify_with(
    certificate: &Path,
    threads: usize,
    mut observer: impl FnMut() -> ControlFlow<()>,
) -> Result<Verified> {
    let (pool, stop) = (ThreadPool::new(threads)?, Stop::default());
    let poll = || {
        if observer().is_break() {
            stop.raise();
        }
    };
    let checked = watch(POLL, || pool.install(|| stardisc_checker::verify(certificate, &stop)), poll);
    if stop.is_raised() { Err(Error::Interrupted) } else { checked.map_err(Error::Rejected) }
}
