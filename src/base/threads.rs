//! Shares jobs among threads, and reports on a long one from the caller's thread.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::base::error::{Error, Result};

pub(crate) const MAX_THREADS: usize = 1024;
/// Short enough to keep a time limit and to feel instant after Ctrl-C.
pub(crate) const POLL: Duration = Duration::from_millis(20);
/// Nobody watches a shard, and each look may take the core from one that is at work.
pub(crate) const SHARD_POLL: Duration = Duration::from_millis(200);
/// A sleeping thread looks for a stop this often.
pub(crate) const SLEEP_POLL: Duration = Duration::from_millis(100);
/// How long a thread that asks for it keeps a shared core.
#[cfg(target_os = "linux")]
const LONG_TURN: Duration = Duration::from_millis(20);

/// A job whose type is hidden. The code that starts threads is slow to compile, and in this form all callers share it.
type Job<'a> = &'a mut (dyn FnMut() + Send);

/// The result of `job`, which `run` must call.
fn result_of<T: Send>(job: impl FnOnce() -> T + Send, run: impl FnOnce(Job<'_>)) -> T {
    let (mut job, mut result) = (Some(job), None);
    run(&mut || result = job.take().map(|job| job()));
    result.expect("the job has run")
}

/// Threads of rayon's, apart from its global ones.
pub(crate) struct ThreadPool(pub(crate) rayon::ThreadPool);

impl ThreadPool {
    /// For 0, one thread for each core.
    pub(crate) fn new(threads: usize) -> Result<Self> {
        if threads > MAX_THREADS {
            return Err(Error::Invalid(format!("the number of threads must be at most {MAX_THREADS}")));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(Self).map_err(|cause| Error::Failed(format!("cannot start {threads} threads: {cause}")))
    }

    /// Runs `job` here, with all the parallel work that it starts.
    pub(crate) fn install<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        result_of(job, |job| self.0.install(job))
    }
}

/// The results of `job` for all `items` in their order, from rayon's threads. Each item should take a microsecond or
/// more.
pub(crate) fn par_map<I: Send, T: Send>(items: impl IntoIterator<Item = I>, job: impl Fn(I) -> T + Sync) -> Vec<T> {
    // rayon's iterators are slow to compile, and in this form all callers share one.
    fn each(count: usize, job: &(dyn Fn(usize) + Sync)) {
        (0..count).into_par_iter().with_max_len(1).for_each(job);
    }
    let slots = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    each(slots.len(), &|at| {
        let (item, result) = &mut *lock(&slots[at]);
        *result = item.take().map(&job);
    });
    slots.iter().map(|slot| lock(slot).1.take().expect("every job has run")).collect()
}

/// Does the jobs that other threads of this pool have left for rayon, for about this `time`.
pub(crate) fn help(time: Duration) {
    let began = Instant::now();
    while began.elapsed() < time {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
    }
}

/// Runs `job` on another thread, and calls `poll` here after every `interval` until it ends.
pub(crate) fn watch<T: Send>(interval: Duration, job: impl FnOnce() -> T + Send, mut poll: impl FnMut()) -> T {
    fn shared(interval: Duration, job: Job<'_>, poll: &mut dyn FnMut()) {
        let (alive, ended) = channel::<()>();
        std::thread::scope(|scope| {
            let thread = scope.spawn(move || {
                let _alive = alive;
                job();
            });
            while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                poll();
            }
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        });
    }
    result_of(job, |job| shared(interval, job, &mut poll))
}

/// Locks shared state. If another thread panicked with it the run is lost, so this one follows.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().expect("another thread panicked")
}

/// Asks the system to switch away from this thread less often, if it has to share a core. Each switch costs it its
/// caches. Its policy and its share stay as they are. Linux grants this from version 6.12.
pub(crate) fn ask_for_long_turns() {
    #[cfg(target_os = "linux")]
    // SAFETY: the attributes are plain numbers, and both calls stay within the size that they are given.
    unsafe {
        let mut attributes: libc::sched_attr = std::mem::zeroed();
        let is_read = libc::syscall(libc::SYS_sched_getattr, 0, &raw mut attributes, size_of_val(&attributes), 0) == 0;
        if is_read && [libc::SCHED_OTHER, libc::SCHED_BATCH].contains(&(attributes.sched_policy as i32)) {
            attributes.sched_runtime = LONG_TURN.as_nanos() as u64;
            libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    #[cfg(target_os = "linux")]
    fn long_turns_are_granted_where_the_system_has_them_and_leave_the_priority() {
        // SAFETY: the attributes are plain numbers, and the call stays within the size that it is given.
        let attributes = || unsafe {
            let mut attributes: libc::sched_attr = std::mem::zeroed();
            libc::syscall(libc::SYS_sched_getattr, 0, &raw mut attributes, size_of_val(&attributes), 0);
            (attributes.sched_nice, attributes.sched_runtime)
        };
        let on_own_thread = std::thread::spawn(move || {
            // SAFETY: `nice` takes and gives a plain number, for this thread alone.
            unsafe { libc::nice(3) };
            let (priority, turn) = attributes();
            super::ask_for_long_turns();
            // Before version 6.12, Linux reports no length of a turn.
            assert_eq!(attributes(), (priority, if turn == 0 { 0 } else { 20_000_000 }));
        });
        on_own_thread.join().unwrap();
    }
}
