//! Exact evaluation of a set, and the boxes that matter for an ordering.

mod cell;
pub(crate) mod critical;
mod partition;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use self::cell::Witness;
use self::partition::{Partition, Walker};
use crate::error::{Error, Result};
use crate::incumbent::{Incumbent, Scored};
use crate::meter::{Meter, Stop};
use crate::points::PointSet;
use crate::problem::Measure;
use crate::watch::watch;

/// Evaluations estimated to take longer on one thread are refused.
const MAX_HOURS: f64 = 24.0;
/// Below this many grid boxes, starting threads costs more than it saves.
const SMALL_GRID: f64 = 1e7;
/// Probing for an estimate ends after this much work, about a twentieth of a second, or this many probes.
const PROBE_WORK: usize = 50_000_000;
const PROBES: usize = 2000;

/// Whether a box includes its boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// It does, and may hold too many points.
    Closed,
    /// It does not, and may hold too few.
    Open,
}

impl Side {
    /// The factor that turns count − n·volume into this side's scaled local discrepancy.
    #[inline(always)]
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Closed => 1.0,
            Self::Open => -1.0,
        }
    }
}

/// A box at which a set's discrepancy is reached.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WorstBox {
    /// The low end on each axis.
    pub lower: Vec<f64>,
    /// The high end on each axis.
    pub upper: Vec<f64>,
    /// True if it includes its boundary and holds too many points; false if it is open and holds too few.
    pub closed: bool,
    /// The number of points inside.
    pub count: usize,
    /// Its volume.
    pub volume: f64,
}

/// A set's exact discrepancy, and where it is reached.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The largest local discrepancy over all boxes of the measure.
    pub discrepancy: f64,
    /// One box with that local discrepancy.
    pub worst_box: WorstBox,
}

impl Evaluation {
    fn new(n: usize, witness: Witness) -> Self {
        let Witness { scaled, side, count, corner } = witness;
        let (lower, volume) = (vec![0.0; corner.len()], corner.iter().product());
        let worst_box = WorstBox { lower, upper: corner, closed: side == Side::Closed, count, volume };
        Self { discrepancy: scaled / n as f64, worst_box }
    }
}

/// The exact discrepancy of `points`, up to floating-point rounding. Large sets use rayon's threads.
///
/// # Errors
/// If the evaluation is estimated to take over a day on one thread.
pub fn evaluate(points: &PointSet, measure: Measure) -> Result<Evaluation> {
    evaluate_with(points, measure, |_| ControlFlow::Continue(()))
}

/// Like [`evaluate`], but calls `observer` on this thread many times a second with the share of slabs done.
///
/// # Errors
/// As [`evaluate`], and [`Error::Interrupted`] if `observer` breaks.
pub fn evaluate_with(
    points: &PointSet,
    measure: Measure,
    mut observer: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<Evaluation> {
    let Measure::Star = measure;
    let stop = Stop::default();
    let partition = Partition::new(points, &stop);
    let grid = (points.n() as f64 + 1.0).powi(points.dim() as i32);
    let worst = if grid < SMALL_GRID || points.dim() == 1 {
        search_all(&partition).worst
    } else {
        refuse_if_hopeless(points, &partition, grid)?;
        let done = AtomicUsize::new(0);
        let search = |walker: &mut Walker<'_>, slab| {
            walker.search_slab(slab);
            done.fetch_add(1, Relaxed);
            walker.worst.take()
        };
        let slabs = (0..partition.slabs()).into_par_iter().take_any_while(|_| !stop.is_raised());
        let all = || slabs.map_init(|| Walker::new(&partition), search).flatten().reduce_with(worse);
        watch(all, || {
            if observer(done.load(Relaxed) as f64 / partition.slabs() as f64).is_break() {
                stop.raise();
            }
        })
    };
    worst.filter(|_| !stop.is_raised()).map(|worst| Evaluation::new(points.n(), worst)).ok_or(Error::Interrupted)
}

/// Evaluates on this thread, for the solver. `None` if the run was stopped first.
pub(crate) fn score(points: PointSet, meter: &mut Meter<'_>) -> Option<Scored> {
    let partition = Partition::new(&points, meter.stop());
    let Walker { worst, work, .. } = search_all(&partition);
    meter.spend(work + 50 * points.coordinates().len());
    let discrepancy = worst.filter(|_| !meter.stop().is_raised())?.scaled / points.n() as f64;
    Some(Scored { points, discrepancy })
}

fn search_all<'a>(partition: &'a Partition<'a>) -> Walker<'a> {
    let mut walker = Walker::new(partition);
    (0..partition.slabs()).for_each(|slab| walker.search_slab(slab));
    walker
}

fn worse(first: Witness, second: Witness) -> Witness {
    if second.scaled > first.scaled { second } else { first }
}

fn refuse_if_hopeless(points: &PointSet, partition: &Partition<'_>, grid: f64) -> Result<()> {
    let limit = MAX_HOURS * 3600e9;
    // The partition has far fewer cells than the grid has boxes.
    if grid < limit {
        return Ok(());
    }
    let mut walker = Walker::new(partition);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut estimates = Vec::new();
    while estimates.len() < 4 || (estimates.len() < PROBES && walker.work < PROBE_WORK) {
        estimates.push(walker.probe(&mut rng));
    }
    // The first half only serves to find a bad box, without which nothing is skipped.
    let later = &estimates[estimates.len() / 2..];
    let work = later.iter().sum::<f64>() / later.len() as f64;
    if work <= limit {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "evaluating {} points in dimension {} exactly would take about {:.0e} hours on one thread, and the limit is \
         {MAX_HOURS}: the work grows like n^(d/2), so use fewer points or dimensions",
        points.n(),
        points.dim(),
        work / 3600e9,
    )))
}

impl Incumbent {
    /// Evaluates `points` exactly, keeps them if they are the best so far, and says whether they were.
    pub(crate) fn offer(&self, points: PointSet, meter: &mut Meter<'_>) -> bool {
        score(points, meter).is_some_and(|scored| self.improve(scored))
    }
}
