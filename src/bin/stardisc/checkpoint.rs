//! Keeps the output file up to date during a run, so that killing the run loses little.

use std::path::Path;
use std::time::{Duration, Instant};

use stardisc::Result;
use stardisc::io::Table;

const AFTER_FAILURE: Duration = Duration::from_secs(10);

pub(crate) struct Checkpoint<'a> {
    path: &'a Path,
    saved: f64,
    /// After a slow or failed write, the next one waits.
    not_before: Instant,
}

impl<'a> Checkpoint<'a> {
    /// `None` for a pipe or a device, which gets the final set only.
    pub(crate) fn new(path: &'a Path) -> Option<Self> {
        (!stardisc::io::is_stream(path)).then(|| Self { path, saved: f64::INFINITY, not_before: Instant::now() })
    }

    /// Writes `table` if `rank`, its value or estimate, is the lowest so far.
    pub(crate) fn update(&mut self, rank: f64, table: impl FnOnce() -> Result<Table>) -> Result<()> {
        let began = Instant::now();
        if rank < self.saved && began >= self.not_before {
            self.not_before = began + AFTER_FAILURE;
            table()?.write(self.path)?;
            (self.saved, self.not_before) = (rank, Instant::now() + 4 * began.elapsed());
        }
        Ok(())
    }
}
