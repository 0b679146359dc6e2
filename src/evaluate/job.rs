//! Runs the evaluator of a measure: on one thread or many, with progress, within a limit.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::partition::{Partition, Walker};
use super::sweep::Sweep;
use super::value::{Evaluation, Scored, Witness, WorstBox};
use crate::boxes::Side;
use crate::error::{Error, Result};
use crate::meter::{Meter, Stop};
use crate::problem::points::PointSet;
use crate::problem::{Family, Measure, Objective};
use crate::threads::{thread_pool, watch};

/// Evaluations estimated to take longer on one thread are refused.
const MAX_HOURS: f64 = 24.0;
const HOUR: f64 = 3600e9;
/// The table of intervals for the extreme and periodic measures stays under a gigabyte up to here.
const MAX_SWEPT_POINTS: usize = 3000;
/// Below this much work, starting threads costs more than it saves.
const SMALL_WORK: f64 = 1e7;

/// The exact discrepancy of `points`, up to floating-point rounding. Large sets use rayon's threads.
///
/// # Errors
/// If the evaluation is estimated to take over a day on one thread,
/// or is extreme or periodic with over 3,000 points in two or more dimensions.
pub fn evaluate(points: &PointSet, measure: Measure) -> Result<Evaluation> {
    let stop = Stop::default();
    let job = Job::checked(points, measure, &stop)?;
    job.evaluation(job.worst())
}

/// Like [`evaluate`], on `threads` threads of its own, or for 0 on one for each core.
/// It calls `observer` on this thread many times a second with the share of pieces done.
///
/// # Errors
/// As [`evaluate`], and [`Error::Interrupted`] if `observer` breaks.
pub fn evaluate_with(
    points: &PointSet,
    measure: Measure,
    threads: usize,
    mut observer: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<Evaluation> {
    let stop = Stop::default();
    let job = Job::checked(points, measure, &stop)?;
    if !job.threaded {
        return job.evaluation(job.worst());
    }
    let pool = thread_pool(threads)?;
    let poll = || {
        if observer(job.progress.load(Relaxed) as f64 / Job::WHOLE as f64).is_break() {
            stop.raise();
        }
    };
    job.evaluation(watch(|| pool.install(|| job.worst()), poll))
}

/// Evaluates on this thread, for the solver. `None` if the run was stopped first.
pub(crate) fn score(points: PointSet, measure: Measure, meter: &mut Meter<'_>) -> Option<Scored> {
    let job = Job::new(&points, measure, meter.stop());
    let discrepancy = job.worst()?.scaled / points.n() as f64;
    meter.spend(job.work.into_inner());
    Some(Scored { points, discrepancy })
}

struct Job<'a> {
    points: &'a PointSet,
    family: Family,
    stop: &'a Stop,
    threaded: bool,
    /// Out of [`Self::WHOLE`].
    progress: AtomicUsize,
    work: AtomicUsize,
}

impl<'a> Job<'a> {
    const WHOLE: usize = 1 << 30;

    fn new(points: &'a PointSet, measure: Measure, stop: &'a Stop) -> Self {
        let Objective::WorstBox(family) = measure.description().objective;
        Self { points, family, stop, threaded: false, progress: 0.into(), work: 0.into() }
    }

    /// A job within the limits, threaded if that pays.
    fn checked(points: &'a PointSet, measure: Measure, stop: &'a Stop) -> Result<Self> {
        let job = Self::new(points, measure, stop);
        Ok(Self { threaded: job.checked_work()? >= SMALL_WORK, ..job })
    }

    fn evaluation(&self, worst: Option<Witness>) -> Result<Evaluation> {
        let Witness { scaled, side, count, lower, upper, volume } = worst.ok_or(Error::Interrupted)?;
        let worst_box = WorstBox { lower, upper, closed: side == Side::Closed, count, volume };
        Ok(Evaluation { discrepancy: scaled / self.points.n() as f64, worst_box })
    }

    /// The corners of the cube that boxes are anchored at.
    fn corners(&self) -> f64 {
        if self.family.is_mirrored() { 2_f64.powi(self.points.dim() as i32) } else { 1.0 }
    }

    /// An estimate of the work, or an error if that is past the limit.
    fn checked_work(&self) -> Result<f64> {
        let (n, dim, measure) = (self.points.n(), self.points.dim(), self.family.measure());
        let work = if self.family.is_anchored() {
            // The partition has far fewer cells than the grid has boxes, so probing is seldom needed.
            let grid = (n as f64 + 1.0).powi(dim as i32) * self.corners();
            let estimate = || (Partition::new(self.points, self.stop).estimated_work() + 1e3) * self.corners();
            if grid < MAX_HOURS * HOUR { grid } else { estimate().max(SMALL_WORK) }
        } else if dim > 1 && n > MAX_SWEPT_POINTS {
            return Err(Error::TooLarge(format!(
                "{n} points are past the limit of {MAX_SWEPT_POINTS} for {measure} discrepancy"
            )));
        } else {
            Sweep::work(n, dim, self.family)
        };
        if work <= MAX_HOURS * HOUR {
            return Ok(work);
        }
        Err(Error::TooLarge(format!(
            "the exact {measure} discrepancy of {n} points in dimension {dim} would take about {:.0e} hours on one \
             thread, and the limit is {MAX_HOURS}: use fewer points or dimensions",
            work / HOUR,
        )))
    }

    /// `None` if stopped.
    fn worst(&self) -> Option<Witness> {
        let worst = if self.family.is_anchored() {
            let corners = (0..self.corners() as usize).take_while(|_| !self.stop.is_raised());
            corners.filter_map(|corner| self.worst_from(corner)).reduce(worse)
        } else {
            let sweep = Sweep::new(self.points, self.family, self.stop);
            self.work.fetch_add(Sweep::work(self.points.n(), self.points.dim(), self.family) as usize, Relaxed);
            self.over_pieces(sweep.pieces(), || (), |(), piece| sweep.search(piece))
        };
        worst.filter(|_| !self.stop.is_raised())
    }

    /// The worst box anchored at the corner that has a 1 on each axis whose bit is set.
    fn worst_from(&self, corner: usize) -> Option<Witness> {
        let is_mirrored = |axis: usize| corner.checked_shr(axis as u32).is_some_and(|bits| bits % 2 == 1);
        let mirrored = PointSet::from_fn(self.points.n(), self.points.dim(), |point, axis| {
            if is_mirrored(axis) { 1.0 - self.points.get(point, axis) } else { self.points.get(point, axis) }
        });
        self.work.fetch_add(50 * mirrored.coordinates().len(), Relaxed);
        let partition = Partition::new(&mirrored, self.stop);
        let mut worst = self.over_pieces(
            partition.slabs(),
            || Walker::new(&partition),
            |walker, slab| {
                walker.search_slab(slab);
                self.work.fetch_add(std::mem::take(&mut walker.work), Relaxed);
                walker.worst.take()
            },
        )?;
        for axis in (0..mirrored.dim()).filter(|&axis| is_mirrored(axis)) {
            // Mirroring twice may round, so look the coordinate up.
            let face = mirrored.iter().position(|point| point[axis] == worst.upper[axis]);
            worst.lower[axis] = face.map_or(1.0 - worst.upper[axis], |point| self.points.get(point, axis));
            worst.upper[axis] = 1.0;
        }
        Some(worst)
    }

    fn over_pieces<S>(
        &self,
        pieces: usize,
        scratch: impl Fn() -> S + Sync + Send,
        search: impl Fn(&mut S, usize) -> Option<Witness> + Sync + Send,
    ) -> Option<Witness> {
        let step = |scratch: &mut S, piece| {
            let worst = if self.stop.is_raised() { None } else { search(scratch, piece) };
            self.progress.fetch_add(Self::WHOLE / pieces / self.corners() as usize, Relaxed);
            worst
        };
        if self.threaded {
            (0..pieces).into_par_iter().map_init(scratch, step).flatten().reduce_with(worse)
        } else {
            let mut scratch = scratch();
            (0..pieces).filter_map(|piece| step(&mut scratch, piece)).reduce(worse)
        }
    }
}

fn worse(first: Witness, second: Witness) -> Witness {
    if second.scaled > first.scaled { second } else { first }
}
