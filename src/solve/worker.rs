//! One thread of a run: it gives each turn to whichever job is furthest behind its share.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::role::proving_share;
use super::run::Run;
use super::settings::Limit;
use crate::meter::{Meter, Stop};
use crate::prove::{Engine, Prover};
use crate::search::{Member, Searcher, Stage};
use crate::threads::lock;

/// A turn is this share of the thread's time so far, so that switching stays cheap as a run grows long.
const TURN_SHARE: f64 = 0.03;
/// The shortest and the longest turn.
const TURNS: (f64, f64) = (1e6, 2e9);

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
    let (settings, problem, role) = (run.settings, run.problem, run.settings.role());
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(settings.own_seed());
    (0..thread).for_each(|_| rng.long_jump());
    let mut prover = Prover::new(&run.ladder, run.incumbent, settings.bounder);
    let members = settings.members.iter().filter(|member| member.searcher(problem).is_some()).copied().map(Some);
    let has_prover = settings.engine != Engine::None && problem.family().is_some();
    let new_job = |member| Job { member, searcher: None, share: 0.0, used: 0.0, cost: 0.0, work: 0.0 };
    let mut jobs: Vec<Job> = members.chain(has_prover.then_some(None)).map(new_job).collect();
    // The incumbent's value, and when it was first seen.
    let mut last_best = (f64::INFINITY, 0.0);
    let (mut current, mut waited) = (None, 0.0);
    let _stop = StopOnExit(run.stop);
    role.prepare_thread();

    while !run.stop.is_raised() && !run.is_optimal() && !run.ladder.is_shard_done() {
        let used = run.used();
        if used >= run.budget.search {
            return;
        }
        if run.incumbent.to_beat() < last_best.0 {
            last_best = (run.incumbent.to_beat(), used);
        }
        // One member alone has nobody to hand over to.
        let (stage, end) = if settings.members.len() == 1 {
            (Stage::Rest, run.budget.search)
        } else {
            Stage::after(problem, used, run.budget.search)
        };
        let stage = role.searches(last_best.0 < run.first_value).then_some(stage);
        if current.replace(stage) != Some(stage) {
            share_among_members(&mut jobs, run, stage);
        }
        let proving = proving_share(problem, run.ladder.is_at_top(), used / (last_best.1 + TURNS.0), run.budget.search);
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
        let is_idle = meter.spent() == 0 && job.member.is_none();
        if let Some((nap, charge)) = role.nap(waited, turn, !settings.members.is_empty()).filter(|_| is_idle) {
            run.stop.sleep(Duration::from_nanos(nap as u64));
            run.work.fetch_add(charge as u64, Relaxed);
            waited += nap;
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

/// Starts a stage, or with none stops the members. Their shares add up to 1, and nobody is behind.
fn share_among_members(jobs: &mut [Job], run: &Run<'_>, stage: Option<Stage>) {
    let leader = *lock(&run.leader);
    let deserved: Vec<Option<f64>> = jobs.iter().map(|job| job.member?.share(run.problem, stage?, leader)).collect();
    // If the caller has chosen only members that are not expected to win, they share alike.
    let otherwise = f64::from(stage.is_some() && deserved.iter().all(Option::is_none));
    let shares: Vec<f64> =
        jobs.iter().zip(deserved).map(|(job, share)| job.member.map_or(0.0, |_| share.unwrap_or(otherwise))).collect();
    let all = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    jobs.iter_mut().zip(shares).for_each(|(job, share)| (job.share, job.used) = (share / all, 0.0));
}
