//! How long the work on one response may go on, and how far it has come.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::base::meter::Stop;

/// The steps of an analysis. Each number is the percentage of the time that may have passed at its end.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Plain = 15,
    Ridges = 30,
    Refining = 50,
    Checking = 58,
    Predicting = 70,
    Ranking = 88,
}

pub(crate) struct Effort<'a> {
    began: Instant,
    time: Option<Duration>,
    stop: &'a Stop,
    /// The last step that has asked, for whoever shows the progress.
    reached: &'a AtomicU64,
    is_cut_short: Arc<AtomicBool>,
}

impl<'a> Effort<'a> {
    pub(crate) fn new(time: Option<Duration>, stop: &'a Stop, reached: &'a AtomicU64) -> Self {
        reached.store(0, Relaxed);
        Self { began: Instant::now(), time, stop, reached, is_cut_short: Arc::default() }
    }

    /// For a further model, which gets one of so many `parts` of the time that is left.
    pub(super) fn part(&self, parts: u32) -> Self {
        let time = self.time.map(|time| time.saturating_sub(self.began.elapsed()) / parts);
        Self { began: Instant::now(), time, is_cut_short: self.is_cut_short.clone(), ..*self }
    }

    /// Whether `step` may do more.
    pub(crate) fn allows(&self, step: Step) -> bool {
        self.reached.fetch_max(step as u64, Relaxed);
        let is_over =
            self.stop.is_raised() || self.time.is_some_and(|time| self.began.elapsed() > time / 100 * step as u32);
        self.is_cut_short.fetch_or(is_over, Relaxed);
        !is_over
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        self.is_cut_short.load(Relaxed)
    }
}
