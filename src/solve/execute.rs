//! What the caller's thread does during a run: it reports, saves the best set, and ends the run.

use super::outcome::Outcome;
use super::proving::Proving;
use super::run::{Observer, Run};
use super::settings::Limit;
use super::worker;
use crate::base::error::Result;
use crate::base::status::Status;
use crate::base::threads::{ThreadPool, watch};
use crate::prove::folder::store::Store;
use crate::prove::{bound_from_kept, bound_from_levels};

impl Run<'_> {
    /// Runs the workers on `pool` until the run ends, while this thread reports on them and saves their best set.
    pub(super) fn execute(&self, pool: &ThreadPool, observer: Observer<'_>) -> Result<Outcome> {
        let (problem, stop, first) = (self.problem, self.stop, self.incumbent.best());
        let store = self.proving.and_then(Proving::store);
        let (mut interrupted, mut saved) = (false, self.incumbent.discrepancy());
        let mut poll = || {
            let best = self.incumbent.best();
            if let Some(store) = store.filter(|_| best.value.at_most() < saved)
                && store.keep_failure(store.try_save(best.witness())) != Some(false)
            {
                saved = best.value.at_most();
            }
            interrupted |= !stop.is_raised() && observer(&self.outcome(Status::Running)).is_break();
            let is_out_of_time = matches!(self.settings.limit, Limit::Time(_)) && self.used() >= self.budget.search;
            if interrupted || is_out_of_time || store.is_some_and(Store::has_failed) {
                stop.raise();
            }
        };
        poll();
        let interval = self.settings.role().poll();
        if let Some(proving) = self.proving {
            watch(interval, || proving.resume(stop), &mut poll)?;
        }
        let job = || {
            let forced = self.proving.map(|Proving { incumbent, .. }| {
                (incumbent, bound_from_kept(incumbent, stop).max(bound_from_levels(incumbent.problem())))
            });
            if problem.needs_search() {
                pool.0.broadcast(|thread| worker::work(self, thread.index()));
            }
            forced
        };
        let forced = watch(interval, job, poll);
        let mut outcome = self.outcome(match () {
            () if self.is_done() || self.is_optimal() => Status::Optimal,
            () if self.is_shard_done() => Status::ShardDone,
            () if interrupted => Status::Interrupted,
            () if problem.is_line() => Status::BestKnown,
            () => self.settings.limit_status(),
        });
        if let Some((incumbent, forced)) = forced.filter(|_| !interrupted) {
            outcome = self.finished(incumbent.problem(), outcome, &first, forced, pool, observer);
        }
        if let Some((proving, store)) = self.proving.zip(store) {
            proving.close(&outcome.best, stop);
            // The observer sees the final set, which an error cannot carry.
            store.take_failure().inspect_err(|_| _ = observer(&outcome))?;
        }
        Ok(outcome)
    }
}
