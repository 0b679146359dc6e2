//! Runs a long job while the caller's own thread reports on it.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Short enough to keep a time limit and to feel instant after Ctrl-C.
const INTERVAL: Duration = Duration::from_millis(20);

/// Runs `job` on another thread, and calls `poll` here at intervals until it ends.
///
/// On one of rayon's threads the job runs in place and is not polled: waiting there could starve the job.
pub(crate) fn watch<T: Send>(job: impl FnOnce() -> T + Send, poll: impl FnMut()) -> T {
    if rayon::current_thread_index().is_some() { job() } else { watch_thread(job, poll) }
}

/// Like [`watch`], for a job that brings its own threads.
pub(crate) fn watch_thread<T: Send>(job: impl FnOnce() -> T + Send, mut poll: impl FnMut()) -> T {
    let (alive, ended) = channel::<()>();
    std::thread::scope(|scope| {
        let thread = scope.spawn(move || {
            let _alive = alive;
            job()
        });
        while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            poll();
        }
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
