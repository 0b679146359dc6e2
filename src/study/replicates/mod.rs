//! The replicates of a design. They are independent, and each row is distributed as the space is.
//!
//! Designs that are only optimised all prefer the same kind of place. They share an error, which their spread cannot
//! show. So here chance has the last word: it shifts an optimised ordering, or chooses between two optimised halves.

mod shifted;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use rand::{Rng, SeedableRng};

pub use self::shifted::{replicates, unbiased_points};
use crate::base::error::Result;
use crate::base::meter::Stop;
use crate::base::status::Status;
use crate::base::threads::{POLL, ThreadPool, par_map, watch};
use crate::incumbent::Solution;
use crate::measure::squares::{Form, Moments};
use crate::problem::{Measure, Problem};
use crate::search::{Halver, Random};
use crate::solve::{Outcome, Settings, solve_with};
use crate::space::{Support, Table};

/// With less work than this for each row, the halves of a sample are left much as chance made them.
const LEAST_WORK: f64 = 2e3;

type Observer<'a> = &'a mut dyn FnMut(&Outcome) -> ControlFlow<()>;

struct Replicator<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    moments: Arc<Moments>,
    began: Instant,
}

impl Replicator<'_> {
    /// From the new `rows` of a replicate, and the numbers that they have if they are candidates.
    fn table(&self, mut rows: Vec<f64>, numbers: &[Option<usize>]) -> Result<Table> {
        self.moments.round(&mut rows, self.problem.is_latin().then_some(self.problem.n()));
        Table::identified(self.problem.space(), rows, numbers, &[])
    }

    fn outcome(&self, table: &Table, status: Status) -> Outcome {
        let solution = Solution::new(table.clone(), self.moments.judged(table.values()));
        let mut outcome = Outcome::new(self.problem, solution.into(), status, self.began.elapsed());
        outcome.moments = Some(self.moments.clone());
        outcome
    }

    /// Random copies of one ordering, which is optimised under a measure that no shift changes.
    fn shifted(&self, count: usize, observer: Observer<'_>) -> Result<(Outcome, Vec<Table>)> {
        let (space, n) = (self.problem.space(), self.problem.n());
        let shiftable =
            Problem::new(n, space.dim())?.with_measure(Measure::Wraparound)?.with_levels(space.levels())?.latin();
        let found = solve_with(&shiftable, self.settings, observer)?;
        let copies = replicates(found.points(), &space.levels(), count, self.settings.seed)?;
        let tables = copies.iter().map(|points| self.table(space.rows(points), &[])).collect::<Result<Vec<_>>>()?;
        Ok((self.outcome(&tables[0], found.status()), tables))
    }

    fn halved(
        &self,
        halver: &Halver<'_>,
        count: usize,
        pool: &ThreadPool,
        observer: Observer<'_>,
    ) -> Result<(Outcome, Vec<Table>)> {
        let (stop, mut seeds) = (Stop::default(), Random::seed_from_u64(self.settings.seed));
        let whole = self.settings.meter(self.began, &stop);
        let each = whole.left() / count.div_ceil(self.settings.threads) as f64;
        let draw = |seed: u64, length: f64| {
            let chosen = whole
                .clone()
                .stage(length.min(whole.left()), |stage| halver.draw(stage, &mut Random::seed_from_u64(seed)));
            let rows = chosen.iter().flat_map(|&row| halver.row(row as u32)).copied().collect();
            self.table(rows, &chosen.into_iter().map(Some).collect::<Vec<_>>())
        };
        let shown = self.outcome(&draw(seeds.random(), 0.0)?, Status::Running);
        let seeds: Vec<u64> = (0..count).map(|_| seeds.random()).collect();
        let mut poll = || {
            if !stop.is_raised() && observer(&shown.at(self.began.elapsed())).is_break() {
                stop.raise();
            }
        };
        poll();
        let all = || par_map(&seeds, |&seed| draw(seed, each)).into_iter().collect::<Result<Vec<_>>>();
        let tables = watch(POLL, || pool.install(all), poll)?;
        let mut outcome =
            self.outcome(&tables[0], if stop.is_raised() { Status::Interrupted } else { self.settings.limit_status() });
        outcome.is_unsearched = each < LEAST_WORK * self.problem.n() as f64;
        Ok((outcome, tables))
    }
}

/// `count` replicates, and an outcome that holds the first. An interruption leaves them as many and as unbiased, but
/// less even.
pub(super) fn replicated(
    problem: &Problem,
    settings: &Settings,
    count: usize,
    observer: Observer<'_>,
) -> Result<(Outcome, Vec<Table>)> {
    settings.check(problem)?;
    let (began, pool) = (settings.start_time(), ThreadPool::new(settings.threads)?);
    let problem = &settings.prepared(problem, began)?;
    let (space, n) = (problem.space(), problem.n());
    let replicator = Replicator { problem, settings, moments: pool.install(|| Moments::new(space, n))?.into(), began };
    let cloud = match space.support() {
        Support::Independent => &[][..],
        Support::Region(region) => &region.cloud(space.varying())?.rows,
        Support::Candidates(candidates) => &candidates.values,
    };
    match &replicator.moments.form {
        Form::Product(_) => replicator.shifted(count, observer),
        Form::Radial(radial) => replicator.halved(
            &pool.install(|| Halver::new(&replicator.moments, radial, cloud, n)),
            count,
            &pool,
            observer,
        ),
    }
}
