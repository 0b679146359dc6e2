//! Runs a long job on threads of its own, while the caller's thread reports on it.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::error::{Error, Result};

pub(crate) const MAX_THREADS: usize = 1024;
/// Short enough to keep a time limit and to feel instant after Ctrl-C.
const INTERVAL: Duration = Duration::from_millis(20);

/// For 0, one thread for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    if threads > MAX_THREADS {
        return Err(Error::Invalid(format!("the number of threads must be at most {MAX_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Error::Failed(format!("cannot start {threads} threads: {cause}")))
}

/// Runs `job` on another thread, and calls `poll` here at intervals until it ends.
pub(crate) fn watch<T: Send>(job: impl FnOnce() -> T + Send, mut poll: impl FnMut()) -> T {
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

/// Locks shared state. If another thread panicked with it the run is lost, so this one follows.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().expect("another thread panicked")
}
