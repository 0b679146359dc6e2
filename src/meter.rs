//! Work accounting, and the stop signal that threads share.
//!
//! Members count their own work instead of reading a clock, so one thread with a
//! work budget repeats exactly. Work counts in about the nanoseconds that it takes on the reference machine.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Raised once, to end a run.
#[derive(Debug, Default)]
pub(crate) struct Stop(AtomicBool);

/// For work that nothing stops.
pub(crate) static NEVER: Stop = Stop(AtomicBool::new(false));

impl Stop {
    pub(crate) fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Sleeps for `time`, or until soon after it is raised.
    pub(crate) fn sleep(&self, mut time: Duration) {
        while !time.is_zero() && !self.is_raised() {
            let nap = time.min(crate::threads::SLEEP_POLL);
            std::thread::sleep(nap);
            time -= nap;
        }
    }
}

/// The work that a member may do in one turn, and what it has done.
pub(crate) struct Meter<'a> {
    stop: &'a Stop,
    allowance: u64,
    spent: u64,
    horizon: f64,
    has_improved: bool,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(stop: &'a Stop, allowance: u64) -> Self {
        Self { stop, allowance, spent: 0, horizon: f64::INFINITY, has_improved: false }
    }

    pub(crate) fn with_horizon(self, horizon: f64) -> Self {
        Self { horizon, ..self }
    }

    /// The work that this job can expect to do on this thread before the run ends.
    pub(crate) fn horizon(&self) -> f64 {
        self.horizon - self.spent as f64
    }

    pub(crate) fn spend(&mut self, work: usize) {
        self.spent += work as u64;
    }

    /// Notes that this turn has found the best set so far.
    pub(crate) fn credit(&mut self) {
        self.has_improved = true;
    }

    pub(crate) fn has_improved(&self) -> bool {
        self.has_improved
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    pub(crate) fn remaining(&self) -> u64 {
        self.allowance.saturating_sub(self.spent)
    }

    /// Whether the turn goes on. A step that cannot pause may run past it, but must watch [`Self::stop`].
    pub(crate) fn running(&self) -> bool {
        self.spent < self.allowance && !self.stop.is_raised()
    }

    pub(crate) fn stop(&self) -> &'a Stop {
        self.stop
    }
}
