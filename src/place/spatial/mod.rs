//! Rules out a two-dimensional ordering under any measure, by spatial branch-and-bound.
//!
//! A closed box, a·b ≥ c, is convex and is relaxed by its tangents. An open box, a·b ≤ c, is relaxed by
//! McCormick's inequality over the region, which tightens as the region is split. A region is
//! dropped only if tightening empties it or HiGHS's multipliers pass an outward-rounded check.

mod areas;
mod region;

use stardisc_checker::format::exclusion::{Exclusion, Row, Step};

use self::region::Ranges;
use super::coordinates::tidied;
use super::linear::{Inequality, Program, is_refutation};
use super::sequential::{descend, over_lengths, variable};
use crate::base::meter::Meter;
use crate::base::sort::sort_by_number;
use crate::measure::boxes::Side;
use crate::measure::boxes::family::{FamilyBox, Length, critical_boxes};
use crate::problem::Family;
use crate::problem::ordering::Ordering;
use crate::problem::target::Target;
use crate::space::points::PointSet;

/// Rounds of adding violated rows before a region is split instead.
const ROUNDS: usize = 12;
/// A length this well known is not split again; the search gives up rather than guess.
const NARROWEST: f64 = 1e-10;
/// The first regions at which to look for coordinates that reach the target, then every this many.
const DESCENT_INTERVAL: usize = 64;
/// An ordering that has taken this many regions may have a flat optimum, so its areas are tried.
const AREAS_AFTER: usize = 10;

/// How a turn of the search ended.
pub(crate) enum Progress {
    /// No coordinates reach the target.
    Refuted,
    /// There are regions left.
    Paused,
    /// These coordinates reach it, or all but. `None` if HiGHS failed.
    Placed(Option<PointSet>),
}

pub(crate) struct Spatial {
    ordering: Ordering,
    target: Target,
    /// Only those that the target does not satisfy by itself.
    boxes: Vec<FamilyBox>,
    all_boxes: Vec<FamilyBox>,
    /// Each with the boxes and tangent points whose rows mattered to its parent.
    regions: Vec<(Ranges, Vec<Cut>)>,
    visited: usize,
    /// What has been done to the regions so far.
    steps: Vec<Step>,
}

/// A box, and for a closed one the ratio of its lengths at which to take the tangent.
type Cut = (usize, f64);

/// Where a row of a relaxation comes from.
#[derive(Clone, Copy)]
enum Source {
    Box(Cut),
    /// The region's bound on a length of an axis.
    Difference(usize, Length),
}

impl Source {
    fn cut(self) -> Option<Cut> {
        match self {
            Self::Box(cut) => Some(cut),
            Self::Difference(..) => None,
        }
    }
}

/// The optimum of a region's relaxation.
struct Relaxed {
    /// The positions that come closest to satisfying it.
    at: Vec<Vec<f64>>,
    /// The box whose looseness holds the bound down most, if any does so noticeably.
    culprit: Option<usize>,
}

impl Spatial {
    /// For the periodic measure, the first point must have the lowest rank on both axes: it is put at the origin.
    pub(crate) fn new(ordering: Ordering, family: Family, target: Target) -> Self {
        let all_boxes = critical_boxes(&ordering, family);
        let binds = |counted: &&FamilyBox| counted.side == Side::Open || counted.count as f64 > target.scaled();
        let mut region = Ranges::new(ordering.n());
        if family.wraps() {
            assert_eq!(ordering.ranks(1)[0], 0, "a periodic set is shifted to have a point at the origin");
            region.pin_to_origin();
        }
        let boxes = all_boxes.iter().filter(binds).cloned().collect();
        Self { ordering, target, boxes, all_boxes, regions: vec![(region, Vec::new())], visited: 0, steps: Vec::new() }
    }

    pub(crate) fn ordering(&self) -> &Ordering {
        &self.ordering
    }

    /// Its reasoning, once it has refuted the ordering.
    pub(crate) fn exclusion(self) -> Exclusion {
        let described =
            |counted: &FamilyBox| (counted.side == Side::Closed, [0, 1].map(|axis| counted.lengths[axis].side()));
        Exclusion {
            rows: self.ordering.ranks(1).into(),
            boxes: self.boxes.iter().map(described).collect(),
            steps: self.steps,
        }
    }

    pub(crate) fn advance(&mut self, meter: &mut Meter<'_>) -> Progress {
        while meter.running() {
            let Some((mut region, mut cuts)) = self.regions.pop() else { return Progress::Refuted };
            let mut work = 0;
            let inhabited = region.tighten(&self.boxes, self.target, &mut self.steps, &mut work);
            meter.spend(work);
            if !inhabited {
                continue;
            }
            let Relaxed { at, culprit } = match self.relax(&region, &mut cuts, meter) {
                Some(Ok(relaxed)) => relaxed,
                Some(Err(rows)) => {
                    self.steps.push(Step::Rows(rows));
                    continue;
                }
                None => return self.give_up(region, cuts, None),
            };
            let choice = self.choose_split(&region, &at, culprit);
            if choice.is_none() || self.visited % DESCENT_INTERVAL == DESCENT_INTERVAL / 8 {
                let n = self.ordering.n();
                let lines = at.iter().map(|line| line[1..=n].to_vec()).collect();
                let points = descend(&self.ordering, &self.all_boxes, &lines, |_, _| false, meter);
                if choice.is_none() || self.reaches_target(&points) {
                    return self.give_up(region, cuts, Some(points));
                }
            }
            self.visited += 1;
            if self.visited == AREAS_AFTER
                && let Some(terms) = areas::refutation(self.ordering.n(), &self.boxes, self.target, meter)
            {
                self.steps = vec![Step::Areas(terms)];
                self.regions.clear();
                continue;
            }
            if let Some((axis, length, value)) = choice {
                self.regions
                    .extend(region.split(axis, length, value, &mut self.steps).map(|half| (half, cuts.clone())));
            }
        }
        Progress::Paused
    }

    /// Keeps the region, so that asking again can never turn into a refutation.
    fn give_up(&mut self, region: Ranges, cuts: Vec<Cut>, points: Option<PointSet>) -> Progress {
        self.regions.push((region, cuts));
        Progress::Placed(points)
    }

    fn reaches_target(&self, points: &PointSet) -> bool {
        let at: Vec<_> =
            Ordering::split(points).1.iter().map(|line| crate::measure::boxes::family::positions(line)).collect();
        self.boxes.iter().all(|counted| self.violation(counted, &at) <= 0.0)
    }

    /// The limit on a box's volume, before rounding.
    fn limit(&self, counted: &FamilyBox) -> f64 {
        (counted.count as f64 - counted.side.sign() * self.target.scaled()) / self.ordering.n() as f64
    }

    fn violation(&self, counted: &FamilyBox, at: &[Vec<f64>]) -> f64 {
        counted.side.sign() * (self.limit(counted) - counted.volume(at))
    }

    /// The coefficients of a closed box's sides in its tangent.
    fn tangent(&self, (index, ratio): Cut) -> (f64, f64) {
        let limit = self.limit(&self.boxes[index]);
        ((limit / ratio).sqrt(), (limit * ratio).sqrt())
    }

    /// A row with its `multiplier`, as a certificate records it.
    fn recorded(&self, source: Source, multiplier: f64) -> Row {
        match source {
            Source::Difference(axis, Length { low, high, .. }) => Row::Difference(axis, low, high, multiplier),
            Source::Box((index, _)) if self.boxes[index].side == Side::Open => Row::Envelope(index, multiplier),
            Source::Box(cut) => {
                let (p, q) = self.tangent(cut);
                Row::Tangent(cut.0, multiplier * p, multiplier * q)
            }
        }
    }

    /// A row that every set in the region satisfies if it reaches the target.
    fn row(&self, region: &Ranges, (index, ratio): Cut) -> Inequality {
        let (counted, n) = (&self.boxes[index], self.ordering.n());
        let limit = self.limit(counted);
        if counted.side == Side::Closed {
            // p·a + q·b ≥ 2·√(p·q·a·b) for any positive p and q.
            let (p, q) = self.tangent((index, ratio));
            let least = ((p * q).next_down() * limit.next_down()).next_down().sqrt().next_down();
            over_lengths(n, counted, &[-p, -q], -2.0 * least)
        } else {
            // (most_a − a)·(most_b − b) ≥ 0.
            let [most_a, most_b] = [0, 1].map(|axis| region.range(axis, counted.lengths[axis]).1);
            over_lengths(n, counted, &[most_b, most_a], (limit.next_up() + (most_a * most_b).next_up()).next_up())
        }
    }

    /// Its optimum, or the rows that refute it. `None` on failure.
    fn relax(&self, region: &Ranges, cuts: &mut Vec<Cut>, meter: &mut Meter<'_>) -> Option<Result<Relaxed, Vec<Row>>> {
        let n = self.ordering.n();
        let from_zero = |at: usize| region.range(at / (n + 2), Length { low: 0, high: at % (n + 2), wraps: false });
        let mut ranges: Vec<_> = (0..2 * (n + 2)).map(from_zero).collect();
        let slack = ranges.len();
        ranges.push((-1.0, 10.0));
        let loosened = |mut row: Inequality| {
            row.terms.push((slack, -1.0));
            row
        };
        let mut rows: Vec<_> = cuts.iter().map(|&cut| loosened(self.row(region, cut))).collect();
        let mut sources: Vec<_> = cuts.drain(..).map(Source::Box).collect();
        let mut program = Program::new(&ranges, &rows, meter);
        for round in 0.. {
            let solution = program.solve(meter)?;
            let (values, excess) = (&solution.values, solution.values[slack]);
            if excess > 0.0 && is_refutation(&ranges[..slack], &rows, &solution.multipliers) {
                let used = sources.into_iter().zip(solution.multipliers).filter(|&(_, multiplier)| multiplier > 0.0);
                return Some(Err(used.map(|(source, multiplier)| self.recorded(source, multiplier)).collect()));
            }
            let at: Vec<Vec<f64>> = values[..slack].chunks(n + 2).map(<[f64]>::to_vec).collect();
            let mut fresh: Vec<_> =
                (self.candidate_cuts(&at).map(|cut| (Source::Box(cut), loosened(self.row(region, cut)))))
                    .chain(difference_rows(region, n))
                    .map(|(cut, row)| (row.surplus(values), cut, row))
                    .filter(|&(surplus, ..)| surplus > (0.02 * excess.abs()).max(1e-9))
                    .collect();
            meter.spend(150 * (self.boxes.len() + 2 * n * n));
            if fresh.is_empty() || round == ROUNDS {
                let is_tight = |row: &Inequality| row.surplus(values) > -2.0 * excess.abs() - 1e-8;
                // Rows without a multiplier may be loose too, but splitting for them would not raise the bound.
                let gains = sources.iter().zip(&solution.multipliers).filter_map(|(cut, multiplier)| {
                    cut.cut().map(|(index, _)| (multiplier * (self.violation(&self.boxes[index], &at) - excess), index))
                });
                let culprit = gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.01 * excess.abs());
                cuts.extend(rows.iter().zip(sources).filter_map(|(row, cut)| cut.cut().filter(|_| is_tight(row))));
                let at = at.into_iter().map(tidied).collect();
                return Some(Ok(Relaxed { at, culprit: culprit.map(|(_, index)| index) }));
            }
            sort_by_number(&mut fresh, |cut| -cut.0);
            for (_, cut, row) in fresh.into_iter().take(6 * n) {
                program.add(&row);
                rows.push(row);
                sources.push(cut);
            }
        }
        None
    }

    fn candidate_cuts(&self, at: &[Vec<f64>]) -> impl Iterator<Item = Cut> {
        self.boxes.iter().enumerate().map(|(index, counted)| {
            let [a, b] = [0, 1].map(|axis| counted.lengths[axis].at(&at[axis]).max(1e-3));
            (index, a / b)
        })
    }

    /// The wider side of the culprit or else the most violated box, and where to split it.
    /// `None` if nothing is violated or can be split.
    fn choose_split(&self, region: &Ranges, at: &[Vec<f64>], culprit: Option<usize>) -> Option<(usize, Length, f64)> {
        let weight = |counted: &FamilyBox| self.violation(counted, at);
        let worst =
            self.boxes.iter().max_by(|a, b| weight(a).total_cmp(&weight(b))).filter(|worst| weight(worst) > 0.0)?;
        let counted = culprit.map_or(worst, |index| &self.boxes[index]);
        let ranges = [0, 1].map(|axis| region.range(axis, counted.lengths[axis]));
        let spread = |(low, high): (f64, f64)| (high - low) / high.max(NARROWEST);
        let axis = usize::from(spread(ranges[1]) > spread(ranges[0]));
        let (low, high) = ranges[axis];
        let value = f64::midpoint(counted.lengths[axis].at(&at[axis]).clamp(low, high), f64::midpoint(low, high));
        (high - low > NARROWEST).then_some((axis, counted.lengths[axis], value))
    }
}

fn difference_rows(region: &Ranges, n: usize) -> impl Iterator<Item = (Source, Inequality)> {
    let pairs = (0..2).flat_map(move |axis| (1..=n).flat_map(move |high| (1..=n).map(move |low| (axis, low, high))));
    pairs.filter(|&(_, low, high)| low != high).map(move |(axis, low, high)| {
        let length = Length { low, high, wraps: false };
        let terms = vec![(variable(n, axis, high), 1.0), (variable(n, axis, low), -1.0)];
        (Source::Difference(axis, length), Inequality { terms, bound: region.range(axis, length).1 })
    })
}
