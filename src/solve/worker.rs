//! One thread of a run: it gives each turn to whichever job is furthest behind its share.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::run::Run;
use super::settings::Limit;
use super::shares::{self, Stage};
use crate::meter::{Meter, Stop};
use crate::prove::{Engine, Prover};
use crate::search::{Member, Searcher};
use crate::threads::{ask_for_long_turns, lock};

/// A turn is this share of the thread's time so far, so that switching stays cheap as a run grows long.
const TURN_SHARE: f64 = 0.03;
/// The shortest and the longest turn.
const TURNS: (f64, f64) = (1e6, 2e9);
/// A shard with nothing to do looks again after this share of the time that it has waited, within these limits.
/// Any other thread takes the shortest.
const NAP_SHARE: f64 = 0.25;
const NAPS: (f64, f64) = (1e6, 1e9);
/// A member whose share is below this part of all members' gets no turn.
const LEAST_SHARE: f64 = 1e-4;

struct Job {
    /// `None` for the prover.
    member: Option<Member>,
    /// Made at its first turn, since a member with no share should take no memory.
    searcher: Option<Box<dyn Searcher>>,
    share: f64,
    /// The cost of its turns in this stage, each divided by its share at the time.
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
    let (settings, problem) = (run.settings, run.problem);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(settings.own_seed());
    (0..thread).for_each(|_| rng.long_jump());
    let mut prover = Prover::new(&run.ladder, run.incumbent, settings.bounder);
    let members = settings.members.iter().filter(|member| member.searcher(problem).is_some()).copied().map(Some);
    let has_prover = settings.engine != Engine::None && !problem.measure().is_mean_square();
    let new_job = |member| Job { member, searcher: None, share: 0.0, used: 0.0, cost: 0.0, work: 0.0 };
    let mut jobs: Vec<Job> = members.chain(has_prover.then_some(None)).map(new_job).collect();
    // The incumbent's value, and when it was first seen.
    let mut last_best = (f64::INFINITY, 0.0);
    let (mut current, mut waited) = (None, 0.0);
    let _stop = StopOnExit(run.stop);
    if settings.shard.is_some() {
        ask_for_long_turns();
    }

    while !run.stop.is_raised() && !run.is_optimal() && !run.ladder.is_shard_done() {
        let used = run.used();
        if used >= run.budget.search {
            return;
        }
        if run.incumbent.to_beat() < last_best.0 {
            last_best = (run.incumbent.to_beat(), used);
        }
        let (stage, end) = match settings.members.len() {
            _ if settings.shard.is_some() && last_best.0 == run.first_value => (Stage::Proof, run.budget.search),
            // One member alone has nobody to hand over to.
            1 => (Stage::Rest, run.budget.search),
            _ => shares::stage(problem, used, run.budget.search),
        };
        if current.replace(stage) != Some(stage) {
            share_among_members(&mut jobs, run, stage);
        }
        let proving =
            shares::prover(problem, run.ladder.is_at_top(), used / (last_best.1 + TURNS.0), run.budget.search);
        jobs.iter_mut().filter(|job| job.member.is_none()).for_each(|job| job.share = proving);
        let (all_shares, left) = (jobs.iter().map(|job| job.share).sum::<f64>(), end - used);
        let job = jobs.iter_mut().filter(|job| job.share > 0.0).min_by(|a, b| a.used.total_cmp(&b.used));
        let job = job.expect("the settings name a job");
        let turn = (used * TURN_SHARE).clamp(TURNS.0, TURNS.1).min(left * TURN_SHARE + TURNS.0);
        let pace = (job.work + TURNS.0) / (job.cost + TURNS.0);
        let mut meter =
            Meter::new(run.stop, (turn * pace) as u64 + 1).with_horizon(left * pace * job.share / all_shares);
        let began = Instant::now();
        match job.member {
            None => prover.advance(&mut meter),
            Some(member) => {
                let searcher = job.searcher.get_or_insert_with(|| {
                    rng.jump();
                    member.searcher(problem).expect("the jobs have methods")(problem, rng.clone())
                });
                searcher.advance(&run.shared, &mut meter);
                if meter.has_improved() {
                    *lock(&run.leader) = Some(member);
                }
            }
        }
        // A prover with no free part is charged all the same, so that every budget runs out.
        if meter.spent() == 0 && job.member.is_none() && (settings.members.is_empty() || settings.shard.is_some()) {
            let nap = (waited * NAP_SHARE).clamp(NAPS.0, NAPS.1);
            run.stop.sleep(Duration::from_nanos(nap as u64));
            run.work.fetch_add(if settings.shard.is_some() { nap } else { turn } as u64, Relaxed);
            waited += if settings.shard.is_some() { nap } else { 0.0 };
            continue;
        }
        waited = 0.0;
        let cost = match settings.limit {
            Limit::Time(_) => began.elapsed().as_nanos() as f64,
            Limit::Work(_) => meter.spent() as f64,
        };
        job.cost += cost;
        job.work += meter.spent() as f64;
        // Beside members it only gives way for a while.
        job.used += cost.max(turn / 8.0) / job.share;
        run.work.fetch_add(meter.spent(), Relaxed);
    }
}

/// Starts a stage: the members' shares add up to 1, and nobody is behind.
fn share_among_members(jobs: &mut [Job], run: &Run<'_>, stage: Stage) {
    let leader = *lock(&run.leader);
    let share = |job: &Job| job.member.map_or(0.0, |member| shares::member(member, run.problem, stage, leader));
    let all: f64 = jobs.iter().map(share).sum();
    for job in jobs {
        (job.share, job.used) = (if share(job) > LEAST_SHARE * all { share(job) / all } else { 0.0 }, 0.0);
    }
}
