//! One thread of a run: it gives each turn to whichever job is furthest behind its share.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::settings::Limit;
use super::{Run, shares};
use crate::meter::{Meter, Stop};
use crate::prove::{Engine, Prover};
use crate::search::{Member, Searcher};

/// A turn is this share of the thread's time so far, so that switching stays cheap as a run grows long.
const TURN_SHARE: f64 = 0.03;
/// The shortest and the longest turn.
const TURNS: (f64, f64) = (1e6, 2e9);
/// A thread with nothing to do looks again after this many nanoseconds at most.
const LONGEST_NAP: f64 = 2e6;

struct Job {
    /// `None` for the prover.
    member: Option<Member>,
    /// Made at its first turn, since a member with no share should take no memory.
    searcher: Option<Box<dyn Searcher>>,
    /// The cost of its turns, each divided by its share at the time.
    used: f64,
    /// Its time and its work so far. Their ratio corrects the meter for this machine.
    cost: f64,
    work: f64,
}

/// Ends the run when a thread does, also by a panic.
struct StopOnExit<'a>(&'a Stop);

impl Drop for StopOnExit<'_> {
    fn drop(&mut self) {
        self.0.raise();
    }
}

pub(super) fn work(run: &Run<'_>, thread: usize) {
    let settings = run.settings;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(settings.seed);
    (0..thread).for_each(|_| rng.long_jump());
    let mut prover = Prover::new(&run.ladder, run.incumbent, settings.bounder);
    let members = settings.members.iter().copied().map(Some).chain((settings.engine != Engine::None).then_some(None));
    let mut jobs: Vec<Job> =
        members.map(|member| Job { member, searcher: None, used: 0.0, cost: 0.0, work: 0.0 }).collect();
    // The incumbent's discrepancy, and when it was first seen.
    let mut last_best = (f64::INFINITY, 0.0);
    let _stop = StopOnExit(run.stop);

    while !run.stop.is_raised() && !run.is_optimal() && !run.ladder.is_shard_done() {
        let (used, left) = run.used_and_left();
        if left <= 0.0 {
            return;
        }
        if run.incumbent.discrepancy() < last_best.0 {
            last_best = (run.incumbent.discrepancy(), used);
        }
        let proving = shares::prover(run.problem, run.ladder.is_at_top(), used / (last_best.1 + TURNS.0));
        let share = |job: &Job| job.member.map_or(proving, |member| shares::member(member, run.problem));
        let all_shares: f64 = jobs.iter().map(share).sum();
        let job = jobs.iter_mut().min_by(|a, b| a.used.total_cmp(&b.used)).expect("the settings name a job");
        let turn = (used * TURN_SHARE).clamp(TURNS.0, TURNS.1).min(left * TURN_SHARE + TURNS.0);
        let pace = (job.work + TURNS.0) / (job.cost + TURNS.0);
        let mut meter =
            Meter::new(run.stop, (turn * pace) as u64 + 1).with_horizon(left * pace * share(job) / all_shares);
        let began = Instant::now();
        match job.member {
            None => prover.advance(&mut meter),
            Some(member) => {
                let searcher = job.searcher.get_or_insert_with(|| {
                    rng.jump();
                    member.searcher(&run.shared, rng.clone()).expect("every member takes every measure")
                });
                searcher.advance(&run.shared, &mut meter);
            }
        }
        // A prover with no free part is charged for its turn all the same, so that every budget runs out.
        let is_idle = meter.spent() == 0;
        if is_idle && settings.members.is_empty() {
            std::thread::sleep(Duration::from_nanos(turn.min(LONGEST_NAP) as u64));
            run.work.fetch_add(turn as u64, Relaxed);
            continue;
        }
        let cost = match settings.limit {
            Limit::Time(_) => began.elapsed().as_nanos() as f64,
            Limit::Work(_) => meter.spent() as f64,
        };
        job.cost += cost;
        job.work += meter.spent() as f64;
        // A prover with no free part gives way for a while.
        job.used += cost.max(turn / 8.0) / share(job);
        run.work.fetch_add(meter.spent(), Relaxed);
    }
}

impl Run<'_> {
    /// The time or work that one thread has used, and has left, in the units of the meter.
    fn used_and_left(&self) -> (f64, f64) {
        let (used, limit) = match self.settings.limit {
            Limit::Time(time) => (self.began.elapsed().as_nanos() as f64, time.as_nanos() as f64),
            Limit::Work(work) => {
                let threads = self.settings.threads as f64;
                (self.work.load(Relaxed) as f64 / threads, work as f64 / threads)
            }
        };
        (used, limit - used)
    }
}
