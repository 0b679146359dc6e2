//! Designs for a space that is known by its cloud. Rows are first chosen from the cloud, which settles the discrete
//! factors and gives each piece of the region its share. The continuous values then descend, behind a soft wall.

use std::collections::HashSet;

use rand::Rng;

use super::{Pace, Task, pool};
use crate::moments::radial::{Radial, part};
use crate::moments::scale::Scale;
use crate::search::{Random, lbfgs};
use crate::space::rules::Rules;
use crate::space::spec::Kind;

/// The share of the work that goes to choosing rows of the cloud, if they can then move.
const POOL_SHARE: f64 = 0.05;
/// For each descent: its share of the work that is left, and how hard the rules push back. Soft rules let points slide.
const DESCENTS: [(f64, f64); 2] = [(0.8, 3.0), (1.0, 100.0)];
/// The most kernels that a pool keeps, of four bytes each.
const MAX_KERNELS: usize = 1 << 25;
/// A factor with this many steps first moves as if it were continuous.
const MANY_STEPS: usize = 16;
/// The step in places by which a constraint's slope is found.
const PROBE: f64 = 1e-7;
/// A row that ends outside is walked back towards each of this many of the nearest rows of the pool.
const REFUGES: usize = 12;

struct Region<'a> {
    task: &'a Task<'a>,
    scales: &'a [Scale],
    rules: &'a Rules,
    /// The axes that move by themselves. Continuous pivots follow them.
    moving: Vec<usize>,
}

impl<'a> Region<'a> {
    fn new(task: &'a Task<'a>, moves_steps: bool) -> Self {
        let (scales, rules) = (&task.moments.scales, task.moments.space.compiled());
        let moves = |&axis: &usize| match *scales[axis].factor.kind {
            _ if rules.pivots.iter().any(|pivot| pivot.axis == axis) => false,
            Kind::Steps { count, .. } => {
                moves_steps
                    && count >= MANY_STEPS
                    && rules.pivots.iter().all(|pivot| pivot.terms.iter().all(|term| term.0 != axis))
            }
            _ => scales[axis].factor.levels().is_none(),
        };
        Self { task, scales, rules, moving: (0..scales.len()).filter(moves).collect() }
    }

    fn pivots(&self) -> impl Iterator<Item = &crate::space::equations::Pivot> {
        self.rules.pivots.iter().filter(|pivot| self.scales[pivot.axis].factor.levels().is_none())
    }

    /// Sets the values that follow from the moving places, however far outside their limits that is.
    fn fill(&self, variables: &[f64], row: &mut [f64]) {
        self.moving.iter().zip(variables).for_each(|(&axis, &place)| row[axis] = self.scales[axis].value(place).0);
        for pivot in self.pivots() {
            row[pivot.axis] = pivot.number(self.task.moments.space.varying(), row).0;
        }
    }

    /// Adds to `own` what `slope` in the value of `axis` means for the moving places.
    fn add_slope(&self, axis: usize, slope: f64, variables: &[f64], own: &mut [f64]) {
        let alone = [(axis, 1.0)];
        let terms = self.pivots().find(|pivot| pivot.axis == axis).map_or(&alone[..], |pivot| &pivot.terms);
        for (at, coefficient) in
            terms.iter().filter_map(|term| Some((self.moving.binary_search(&term.0).ok()?, term.1)))
        {
            own[at] += slope * coefficient * self.scales[self.moving[at]].value(variables[at]).1;
        }
    }

    /// About the squared distance in places from a filled row to the region. Adds its slopes to `own`.
    fn wall(&self, variables: &[f64], row: &[f64], home: &[f64], own: &mut [f64]) -> f64 {
        let (mut sum, mut inside) = (0.0, row.to_vec());
        let clamp = |row: &mut [f64]| {
            for axis in self.moving.iter().copied().chain(self.pivots().map(|pivot| pivot.axis)) {
                let (low, high) = self.scales[axis].factor.limits();
                row[axis] = row[axis].clamp(low, high);
            }
        };
        clamp(&mut inside);
        for axis in (0..row.len()).filter(|&axis| inside[axis] != row[axis]) {
            let unit = self.scales[axis].value(self.scales[axis].place(inside[axis])).1;
            sum += ((row[axis] - inside[axis]) / unit).powi(2);
            self.add_slope(axis, 2.0 * (row[axis] - inside[axis]) / (unit * unit), variables, own);
        }
        for (_, condition) in &self.rules.conditions {
            let excess = condition.excess(&inside);
            if excess == 0.0 {
                continue;
            }
            let (mut moved, mut probe) = (variables.to_vec(), row.to_vec());
            let mut slope = |at: usize| {
                let [down, up] = [-PROBE, PROBE].map(|step| {
                    moved[at] = variables[at] + step;
                    self.fill(&moved, &mut probe);
                    clamp(&mut probe);
                    condition.excess(&probe)
                });
                moved[at] = variables[at];
                // The side that is further out has the slope of the wall, even if the other is inside.
                if up > down { (up - excess) / PROBE } else { (excess - down) / PROBE }
            };
            let slopes: Vec<f64> = (0..variables.len()).map(&mut slope).collect();
            let steepness: f64 = slopes.iter().map(|slope| slope * slope).sum();
            if steepness.is_normal() && excess * excess < steepness {
                sum += excess * excess / steepness;
                own.iter_mut().zip(slopes).for_each(|(own, slope)| *own += 2.0 * excess * slope / steepness);
                continue;
            }
            // Where a formula is undefined or flat, the way back is to where the row came from.
            for ((own, variable), home) in own.iter_mut().zip(variables).zip(home) {
                (sum, *own) = (sum + (variable - home).powi(2), *own + 2.0 * (variable - home));
            }
        }
        sum
    }

    /// Descends from `rows`, which are in the region, and may leave it by about the inverse of `stiffness`.
    fn descend(&self, radial: &Radial, rows: &mut [f64], stiffness: f64, is_threaded: bool, pace: &mut Pace<'_>) {
        let (dim, count, kept) = (self.scales.len(), self.moving.len(), self.task.kept.len());
        let mut places = self.task.moments.places(rows);
        let home: Vec<f64> =
            places[kept..].chunks_exact(dim).flat_map(|row| self.moving.iter().map(|&axis| row[axis])).collect();
        let threads = if is_threaded { rayon::current_num_threads() } else { 1 };
        let work = radial.work(rows.len() / dim) / threads as f64 + (lbfgs::WORK + 30.0) * home.len() as f64;
        let mut slopes = vec![0.0; places.len()];
        let best = lbfgs::minimise(home.clone(), |variables, own| {
            pace.progress()?;
            pace.spend(work);
            let mut walls = 0.0;
            for (point, (variables, own)) in variables.chunks_exact(count).zip(own.chunks_exact_mut(count)).enumerate()
            {
                let (row, places) = (&mut rows[kept + point * dim..][..dim], &mut places[kept + point * dim..][..dim]);
                self.fill(variables, row);
                walls += self.wall(variables, row, &home[point * count..], own);
                own.iter_mut().for_each(|own| *own *= stiffness);
                self.moving.iter().zip(variables).for_each(|(&axis, &place)| places[axis] = place);
                for (axis, scale) in self.pivots().map(|pivot| (pivot.axis, &self.scales[pivot.axis])) {
                    places[axis] = scale.place(if scale.is_logarithmic() {
                        row[axis].max(scale.factor.limits().0)
                    } else {
                        row[axis]
                    });
                }
            }
            let energy = radial.energy(&places, is_threaded, &mut slopes);
            for (point, (variables, own)) in variables.chunks_exact(count).zip(own.chunks_exact_mut(count)).enumerate()
            {
                let (places, slopes) = (&places[kept + point * dim..], &slopes[kept + point * dim..]);
                self.moving.iter().zip(&mut *own).for_each(|(&axis, own)| *own += slopes[axis]);
                for pivot in self.pivots() {
                    self.add_slope(
                        pivot.axis,
                        slopes[pivot.axis] / self.scales[pivot.axis].value(places[pivot.axis]).1,
                        variables,
                        own,
                    );
                }
            }
            Some(energy + stiffness * walls)
        });
        rows[kept..]
            .chunks_exact_mut(dim)
            .zip(best.chunks(count.max(1)))
            .for_each(|(row, variables)| self.fill(variables, row));
    }

    /// Puts `row` on its steps and equations, and says whether it is then in the region, and off any limit that it moved to.
    fn settle(&self, row: &mut [f64]) -> bool {
        let axes = self.task.moments.space.varying();
        self.moving.iter().for_each(|&axis| row[axis] = axes[axis].nearest(row[axis]));
        let is_off_limits = |&axis: &usize| {
            axes[axis].levels().is_some() || (axes[axis].limits().0 < row[axis] && row[axis] < axes[axis].limits().1)
        };
        self.moving.iter().all(is_off_limits) && self.rules.complete(axes, row) == 0.0 && self.rules.admit(axes, row)
    }

    /// Moves `row` the least way into the region, towards where it was `before` or a row of `pool`, whose places follow it.
    fn repair(&self, row: &mut [f64], before: &[f64], (pool, places): (&[f64], &[f64])) {
        let (dim, outside) = (row.len(), row.to_vec());
        if self.settle(row) {
            return;
        }
        let own = self.task.moments.places(row);
        let distance = |places: &[f64]| places.iter().zip(&own).map(|(a, b)| (a - b).powi(2)).sum::<f64>().to_bits();
        let mut near: Vec<_> = places.chunks_exact(dim).map(distance).zip(pool.chunks_exact(dim)).collect();
        let count = REFUGES.min(near.len());
        near.select_nth_unstable_by_key(count - 1, |near| near.0);
        let walked = |refuge: &[f64]| {
            (0..=48).find_map(|step| {
                let (mut trial, share) = (outside.clone(), 0.75_f64.powi(48 - step));
                self.moving.iter().for_each(|&axis| trial[axis] += share * (refuge[axis] - outside[axis]));
                self.settle(&mut trial).then_some(trial)
            })
        };
        let ends = near[..count].iter().map(|near| near.1).chain([before]).filter_map(walked);
        row.copy_from_slice(
            &ends.min_by_key(|end| distance(&self.task.moments.places(end))).unwrap_or_else(|| before.into()),
        );
    }
}

/// Rows of the cloud to choose from, end to end. A table's may be alike, and none is a kept one.
fn pool(task: &Task<'_>, size: usize, seed: u64) -> Vec<f64> {
    let (space, dim) = (&task.moments.space, task.problem.dim());
    let cloud = space.cloud().expect("the measure has it");
    let (all, row) = (cloud.len() / dim, |at: usize| &cloud[at * dim..][..dim]);
    if let Some(table) = space.candidates() {
        let taken: HashSet<_> = table.find(space.varying(), task.kept).into_iter().flatten().collect();
        return part(all, size + taken.len(), false, seed)
            .into_iter()
            .filter(|at| !taken.contains(at))
            .flat_map(row)
            .copied()
            .collect();
    }
    let bits = |row: &[f64]| row.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    let mut seen: HashSet<_> = task.kept.chunks_exact(dim).map(bits).collect();
    let rows = (0..all).map(|at| row((at + seed as usize % all) % all));
    let new: Vec<f64> = rows.filter(|row| seen.insert(bits(row))).take(size).flatten().copied().collect();
    // With too few combinations left, the kept ones come up again.
    if new.len() + task.kept.len() < task.problem.n() * dim {
        new.into_iter()
            .chain(task.kept.chunks_exact(dim).filter(|row| !space.is_stray(row)).flatten().copied())
            .collect()
    } else {
        new
    }
}

pub(super) fn design(
    task: &Task<'_>,
    radial: &Radial,
    start: Option<&[f64]>,
    is_threaded: bool,
    pace: &mut Pace<'_>,
    rng: &mut Random,
) -> Vec<f64> {
    let (dim, kept) = (task.problem.dim(), task.kept.len());
    let new = task.problem.n() - kept / dim;
    let regions = [true, false].map(|moves_steps| Region::new(task, moves_steps));
    let can_move = !regions[0].moving.is_empty() && task.moments.space.candidates().is_none();
    let share = if can_move { POOL_SHARE } else { 1.0 };
    // The pool's means may take a fifth of its stage.
    let affordable = (0.2 * share * pace.left() / radial.mean_work()) as usize;
    let wanted = if can_move { (16 * new).max(2048) } else { 1 << 16 };
    let pool = pool(
        task,
        wanted.min(affordable).min(MAX_KERNELS / new.max(1)).max(2 * new).max(64),
        rng.random::<u32>().into(),
    );
    let (places, size) = (task.moments.places(&pool), pool.len() / dim);
    let mut rows = start.map(<[f64]>::to_vec).unwrap_or_else(|| {
        let (mut chosen, mut own): (Vec<usize>, _) =
            ((0..new).map(|slot| slot % size).collect(), pace.within(share * pace.left()));
        own.begin(1.0);
        pool::choose(radial, (&places, &task.moments.places(task.kept), dim), &mut chosen, &mut own, rng);
        pace.resume(&own);
        task.kept.iter().chain(chosen.iter().flat_map(|&at| &pool[at * dim..][..dim])).copied().collect()
    });
    for (region, (share, stiffness)) in regions.iter().zip(DESCENTS).filter(|_| can_move) {
        pace.begin(share);
        if pace.progress().is_some() {
            let before = rows.clone();
            region.descend(radial, &mut rows, stiffness, is_threaded, pace);
            rows.chunks_exact_mut(dim)
                .zip(before.chunks_exact(dim))
                .skip(kept / dim)
                .for_each(|(row, before)| region.repair(row, before, (&pool, &places)));
        }
    }
    rows
}
