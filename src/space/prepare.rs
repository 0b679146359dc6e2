//! Draws a space's cloud while the caller watches, and within a time limit.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::cloud::Drawing;
use super::definition::{Space, Support};
use crate::base::error::{Error, Result};
use crate::base::threads::{POLL, ThreadPool, watch};

/// The share of a run's time limit that its cloud may take. The rest is for the search.
const CLOUD_SHARE: f64 = 0.4;
/// Once the run's time is up or it is interrupted, the drawing has this much longer to find enough rows for any design.
const GRACE: Duration = Duration::from_millis(400);

impl Space {
    /// Draws the sample by which a space with rules is known, for a run that may take `time` in all. Any call that
    /// needs the sample draws it otherwise, but cannot be watched or stopped meanwhile. `threads` may be 0, for one on
    /// each core.
    ///
    /// `observer` is shown the share that is done, many times a second. If it breaks, or the time is short, the sample
    /// is smaller. The space that is returned equals this one, and is the one to go on with.
    ///
    /// # Errors
    /// If the rules leave nothing, or the region was not found in the time or before `observer` broke.
    pub fn prepared(
        &self,
        time: Option<Duration>,
        threads: usize,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Self> {
        let region = match self.support() {
            Support::Region(region) if !region.is_drawn() => region,
            Support::Region(_) | Support::Independent | Support::Candidates(_) => return Ok(self.clone()),
        };
        let (pool, drawing, began) = (ThreadPool::new(threads)?, Drawing::default(), Instant::now());
        let (limit, mut interrupted) = (time.unwrap_or(Duration::MAX), None);
        let poll = || {
            let now = began.elapsed();
            interrupted = interrupted.or_else(|| observer(drawing.progress()).is_break().then_some(now));
            if interrupted.is_some() || now.as_secs_f64() > CLOUD_SHARE * limit.as_secs_f64() {
                drawing.hurry.raise();
            }
            if now.saturating_sub(GRACE) > interrupted.unwrap_or(limit).min(limit) {
                drawing.abandon.raise();
            }
        };
        match watch(POLL, || pool.install(|| region.draw(self.varying(), &drawing)), poll) {
            Ok(hurried) => {
                Ok(hurried.map_or_else(|| self.clone(), |region| self.with_support(Support::Region(region))))
            }
            Err(Error::Interrupted) if interrupted.is_none() => Err(Error::TooLarge(format!(
                "the rules leave so thin a region that finding it takes over {:.1} s: allow more time, or set no limit",
                began.elapsed().as_secs_f64()
            ))),
            Err(error) => Err(error),
        }
    }
}
