//! Designs for a space that is known by its cloud. Rows are first chosen from the cloud, which settles the discrete
//! factors and gives each piece of the region its share. The continuous values then descend, behind a soft wall.

use std::iter::zip;

use rand::Rng;

use super::pool;
use super::task::Task;
use crate::base::lbfgs;
use crate::base::meter::Meter;
use crate::measure::squares::radial::Radial;
use crate::measure::squares::scale::Scale;
use crate::search::Random;
use crate::space::Support;
use crate::space::rules::Rules;
use crate::space::text::spec::Kind;

/// If the rows can move afterwards, choosing them from the cloud gets this share of the work.
const POOL_TIME_SHARE: f64 = 0.05;
/// It gets this much more, times the fraction of the factors that cannot move, since nothing else settles those.
const FIXED_POOL_TIME_SHARE: f64 = 0.9;
/// For each descent, its share of the work that is left.
const DESCENT_TIME_SHARES: [f64; 2] = [0.8, 1.0];
/// How hard the rules push back in each. Soft rules let points slide.
const STIFFNESSES: [f64; 2] = [3.0, 100.0];
/// A factor with this many steps first moves as if it were continuous.
const MANY_STEPS: usize = 16;
/// The step in places by which a constraint's slope is found.
const PROBE: f64 = 1e-7;
/// A value that is large beside its range needs a longer step, of this many of its last bits.
const PROBE_BITS: f64 = 1e3;
/// The work of the walls, for each variable.
const WALL_WORK: f64 = 30.0;
/// A row is walked back in this many steps. The first is a millionth of the way.
const WALK_STEPS: i32 = 48;
/// Each step is this fraction of the next.
const WALK_RATIO: f64 = 0.75;
/// A row that ends outside is walked back towards each of this many of the nearest rows of the pool.
const NEAREST_ROWS: usize = 12;

/// Moves the continuous values of rows within a region.
struct Mover<'a> {
    task: &'a Task,
    scales: &'a [Scale],
    rules: &'a Rules,
    /// The axes that move by themselves. Continuous pivots follow them.
    moving: Vec<usize>,
    /// For each axis. A distribution goes no further than the pool does, since the kernel cannot tell how unlikely its
    /// tails are.
    limits: Vec<(f64, f64)>,
}

impl<'a> Mover<'a> {
    fn new(task: &'a Task, rules: &'a Rules, pool: &[f64], moves_steps: bool) -> Self {
        let scales = &task.moments.scales;
        let limits = |(axis, scale): (usize, &Scale)| match *scale.factor.kind {
            Kind::Distribution(_) => {
                let column = pool.iter().skip(axis).step_by(scales.len());
                column.fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)))
            }
            _ => scale.factor.limits(),
        };
        let moves = |&axis: &usize| match *scales[axis].factor.kind {
            _ if rules.pivots.iter().any(|pivot| pivot.axis == axis) => false,
            Kind::Steps { count, .. } => {
                moves_steps
                    && count >= MANY_STEPS
                    && rules.pivots.iter().all(|pivot| pivot.terms.iter().all(|term| term.0 != axis))
            }
            _ => scales[axis].factor.levels().is_none(),
        };
        Self {
            task,
            scales,
            rules,
            moving: (0..scales.len()).filter(moves).collect(),
            limits: scales.iter().enumerate().map(limits).collect(),
        }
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
    fn add_slope(&self, axis: usize, slope: f64, variables: &[f64], gradient: &mut [f64]) {
        let alone = [(axis, 1.0)];
        let terms = self.pivots().find(|pivot| pivot.axis == axis).map_or(&alone[..], |pivot| &pivot.terms);
        for (at, coefficient) in
            terms.iter().filter_map(|term| Some((self.moving.binary_search(&term.0).ok()?, term.1)))
        {
            gradient[at] += slope * coefficient * self.scales[self.moving[at]].value(variables[at]).1;
        }
    }

    /// About the squared distance in places from a filled row to the region. Adds its slopes to `own`.
    fn wall(&self, variables: &[f64], row: &[f64], home: &[f64], gradient: &mut [f64]) -> f64 {
        let (mut sum, mut inside) = (0.0, row.to_vec());
        let clamp = |row: &mut [f64]| {
            for axis in self.moving.iter().copied().chain(self.pivots().map(|pivot| pivot.axis)) {
                row[axis] = row[axis].clamp(self.limits[axis].0, self.limits[axis].1);
            }
        };
        clamp(&mut inside);
        for axis in (0..row.len()).filter(|&axis| inside[axis] != row[axis]) {
            let unit = self.scales[axis].value(self.scales[axis].place(inside[axis])).1;
            sum += ((row[axis] - inside[axis]) / unit).powi(2);
            self.add_slope(axis, 2.0 * (row[axis] - inside[axis]) / (unit * unit), variables, gradient);
        }
        for (_, condition) in &self.rules.conditions {
            let excess = condition.excess(&inside);
            if excess == 0.0 {
                continue;
            }
            let (mut moved, mut probe) = (variables.to_vec(), row.to_vec());
            let mut slope = |at: usize| {
                let (value, rate) = self.scales[self.moving[at]].value(variables[at]);
                let length = PROBE.max(PROBE_BITS * f64::EPSILON * (value / rate).abs());
                let [down, up] = [-length, length].map(|step| {
                    moved[at] = variables[at] + step;
                    self.fill(&moved, &mut probe);
                    clamp(&mut probe);
                    condition.excess(&probe)
                });
                moved[at] = variables[at];
                // The side that is further out has the slope of the wall, even if the other is inside.
                if up > down { (up - excess) / length } else { (excess - down) / length }
            };
            let normal: Vec<f64> = (0..variables.len()).map(&mut slope).collect();
            let steepness: f64 = normal.iter().map(|slope| slope * slope).sum();
            if steepness.is_normal() && excess * excess < steepness {
                sum += excess * excess / steepness;
                gradient
                    .iter_mut()
                    .zip(normal)
                    .for_each(|(gradient, slope)| *gradient += 2.0 * excess * slope / steepness);
                continue;
            }
            // Where a formula is undefined or flat, the way back is to where the row came from.
            for ((gradient, variable), home) in gradient.iter_mut().zip(variables).zip(home) {
                (sum, *gradient) = (sum + (variable - home).powi(2), *gradient + 2.0 * (variable - home));
            }
        }
        sum
    }

    /// Descends from `rows`, which are in the region, and may leave it by about the inverse of `stiffness`.
    fn descend(&self, radial: &Radial, rows: &mut [f64], stiffness: f64, is_threaded: bool, meter: &mut Meter<'_>) {
        let (dim, count, kept) = (self.scales.len(), self.moving.len(), self.task.kept().len());
        let mut places = self.task.moments.places(rows);
        let home: Vec<f64> =
            places[kept..].chunks_exact(dim).flat_map(|row| self.moving.iter().map(|&axis| row[axis])).collect();
        let threads = if is_threaded { rayon::current_num_threads() } else { 1 };
        let work = radial.work(rows.len() / dim) / threads as f64 + (lbfgs::WORK + WALL_WORK) * home.len() as f64;
        let mut by_place = vec![0.0; places.len()];
        let best = lbfgs::minimise(home.clone(), &mut |variables, gradient| {
            meter.progress()?;
            meter.spend(work as usize);
            let mut walls = 0.0;
            for (point, (variables, gradient)) in
                variables.chunks_exact(count).zip(gradient.chunks_exact_mut(count)).enumerate()
            {
                let (row, places) = (&mut rows[kept + point * dim..][..dim], &mut places[kept + point * dim..][..dim]);
                self.fill(variables, row);
                walls += self.wall(variables, row, &home[point * count..], gradient);
                gradient.iter_mut().for_each(|gradient| *gradient *= stiffness);
                self.moving.iter().zip(variables).for_each(|(&axis, &place)| places[axis] = place);
                for (axis, scale) in self.pivots().map(|pivot| (pivot.axis, &self.scales[pivot.axis])) {
                    places[axis] = scale.place(if scale.is_logarithmic() {
                        row[axis].max(scale.factor.limits().0)
                    } else {
                        row[axis]
                    });
                }
            }
            let energy = radial.energy(&places, is_threaded, &mut by_place);
            for (point, (variables, gradient)) in
                variables.chunks_exact(count).zip(gradient.chunks_exact_mut(count)).enumerate()
            {
                let (places, by_place) = (&places[kept + point * dim..], &by_place[kept + point * dim..]);
                self.moving.iter().zip(&mut *gradient).for_each(|(&axis, gradient)| *gradient += by_place[axis]);
                for pivot in self.pivots() {
                    self.add_slope(
                        pivot.axis,
                        by_place[pivot.axis] / self.scales[pivot.axis].value(places[pivot.axis]).1,
                        variables,
                        gradient,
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

    /// Puts `row` on its steps and equations, and says whether it is then in the region, and off any limit that it
    /// moved to.
    fn settle(&self, row: &mut [f64]) -> bool {
        let axes = self.task.moments.space.varying();
        self.moving.iter().for_each(|&axis| {
            row[axis] = axes[axis].nearest(row[axis].clamp(self.limits[axis].0, self.limits[axis].1))
        });
        let is_clear_of_limits = |&axis: &usize| {
            axes[axis].levels().is_some() || (axes[axis].limits().0 < row[axis] && row[axis] < axes[axis].limits().1)
        };
        self.moving.iter().all(is_clear_of_limits)
            && self.rules.complete(axes, row) == 0.0
            && self
                .pivots()
                .all(|pivot| (self.limits[pivot.axis].0..=self.limits[pivot.axis].1).contains(&row[pivot.axis]))
            && self.rules.admit(axes, row)
    }

    /// Moves `row` the least way into the region, towards where it was `before` or a row of `pool`, whose places follow
    /// it.
    fn repair(&self, row: &mut [f64], before: &[f64], (pool, places): (&[f64], &[f64])) {
        let (dim, outside) = (row.len(), row.to_vec());
        if self.settle(row) {
            return;
        }
        let placed = self.task.moments.places(row);
        let distance = |places: &[f64]| places.iter().zip(&placed).map(|(a, b)| (a - b).powi(2)).sum::<f64>().to_bits();
        let mut near: Vec<_> = places.chunks_exact(dim).map(distance).zip(pool.chunks_exact(dim)).collect();
        let count = NEAREST_ROWS.min(near.len());
        near.select_nth_unstable_by_key(count - 1, |near| near.0);
        let walked = |inside: &[f64]| {
            (0..=WALK_STEPS).find_map(|step| {
                let (mut trial, fraction) = (outside.clone(), WALK_RATIO.powi(WALK_STEPS - step));
                self.moving.iter().for_each(|&axis| trial[axis] += fraction * (inside[axis] - outside[axis]));
                self.settle(&mut trial).then_some(trial)
            })
        };
        let ends = near[..count].iter().map(|near| near.1).chain([before]).filter_map(walked);
        row.copy_from_slice(
            &ends.min_by_key(|end| distance(&self.task.moments.places(end))).unwrap_or_else(|| before.into()),
        );
    }
}

pub(super) fn design(
    task: &Task,
    radial: &Radial,
    is_threaded: bool,
    meter: &mut Meter<'_>,
    rng: &mut Random,
) -> Vec<f64> {
    let (dim, kept, space) = (task.problem.dim(), task.kept(), task.problem.space());
    let rules = match space.support() {
        Support::Region(region) => {
            Some(&*region.rules).filter(|rules| !Mover::new(task, rules, &[], true).moving.is_empty())
        }
        Support::Independent | Support::Candidates(_) => None,
    };
    let time_share = rules.map_or(1.0, |rules| {
        let fixed = dim - rules.pivots.len() - Mover::new(task, rules, &[], true).moving.len();
        POOL_TIME_SHARE + FIXED_POOL_TIME_SHARE * fixed as f64 / dim as f64
    });
    let size = pool::size(task, radial, rules.is_some(), time_share * meter.left());
    let pool = pool::rows(task, size, rng.random::<u32>().into());
    let places = task.moments.places(&pool);
    let mut chosen: Vec<usize> =
        (0..task.problem.n() - kept.len() / dim).map(|slot| slot % (pool.len() / dim)).collect();
    meter.with_time_share(time_share, |stage| {
        pool::choose(radial, (&places, &task.moments.places(kept), dim), &mut chosen, stage, rng)
    });
    let mut rows: Vec<f64> =
        kept.iter().chain(chosen.iter().flat_map(|&at| &pool[at * dim..][..dim])).copied().collect();
    for (moves_steps, (time_share, stiffness)) in zip([true, false], zip(DESCENT_TIME_SHARES, STIFFNESSES)) {
        if let Some(rules) = rules.filter(|_| meter.progress().is_some()) {
            let (mover, before) = (Mover::new(task, rules, &pool, moves_steps), rows.clone());
            meter.with_time_share(time_share, |stage| mover.descend(radial, &mut rows, stiffness, is_threaded, stage));
            rows.chunks_exact_mut(dim)
                .zip(before.chunks_exact(dim))
                .skip(kept.len() / dim)
                .for_each(|(row, before)| mover.repair(row, before, (&pool, &places)));
        }
    }
    rows
}
