//! Work accounting, and the stop signal that threads share.
//!
//! Members count their own work instead of reading a clock, so one thread with a
//! work budget repeats exactly. Work counts in about the nanoseconds that it takes on the reference machine.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Raised once, to end a run.
#[derive(Debug, Default)]
pub(crate) struct Stop(AtomicBool);

/// For work that nothing stops.
pub(crate) static NEVER: Stop = Stop(AtomicBool::new(false));

/// The checker takes the plain flag.
impl std::ops::Deref for Stop {
    type Target = AtomicBool;

    fn deref(&self) -> &AtomicBool {
        &self.0
    }
}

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
            let nap = time.min(crate::base::threads::SLEEP_POLL);
            std::thread::sleep(nap);
            time -= nap;
        }
    }
}

/// The work that a member may do in one turn, and what it has done.
#[derive(Clone)]
pub(crate) struct Meter<'a> {
    stop: &'a Stop,
    allowance: u64,
    spent: u64,
    horizon: f64,
    has_improved: bool,
    is_retired: bool,
    /// When it began, if its run has a time limit. Its [stages](Self::stage) then go by the clock.
    clock: Option<Instant>,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(stop: &'a Stop, allowance: u64) -> Self {
        Self { stop, allowance, spent: 0, horizon: f64::INFINITY, has_improved: false, is_retired: false, clock: None }
    }

    pub(crate) fn with_horizon(self, horizon: f64) -> Self {
        Self { horizon, ..self }
    }

    pub(crate) fn timed(self, is_timed: bool) -> Self {
        Self { clock: is_timed.then(Instant::now), ..self }
    }

    /// Runs `job` on a meter of its own, which allows it this much, and counts its work here. A job that does not pause
    /// between turns divides its time in this way.
    pub(crate) fn stage<T>(&mut self, length: f64, job: impl FnOnce(&mut Self) -> T) -> T {
        let mut stage = Self::new(self.stop, length as u64).timed(self.clock.is_some());
        let result = job(&mut stage);
        self.spent += stage.spent;
        self.has_improved |= stage.has_improved;
        result
    }

    /// Likewise for a `share` of what is left.
    pub(crate) fn with_time_share<T>(&mut self, time_share: f64, job: impl FnOnce(&mut Self) -> T) -> T {
        self.stage(time_share * self.left(), job)
    }

    fn used(&self) -> f64 {
        self.clock.map_or(self.spent as f64, |began| began.elapsed().as_nanos() as f64)
    }

    /// What is left of a stage.
    pub(crate) fn left(&self) -> f64 {
        if self.stop.is_raised() { 0.0 } else { (self.allowance as f64 - self.used()).max(0.0) }
    }

    /// How far a stage has come, from 0 to 1, or `None` once it is over.
    pub(crate) fn progress(&self) -> Option<f64> {
        Some(self.left()).filter(|&left| left > 0.0).map(|left| 1.0 - left / self.allowance as f64)
    }

    /// Notes that this job has no use for another turn.
    pub(crate) fn retire(&mut self) {
        self.is_retired = true;
    }

    pub(crate) fn is_retired(&self) -> bool {
        self.is_retired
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
