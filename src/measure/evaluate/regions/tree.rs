//! The depth-first search of one thread: sixteen regions in hand, and the others on a stack.

use fearless_simd::prelude::*;

use super::batch::Batch;
use super::ties::{CLOSE, Extremes, Verdict};
use super::view::View;
use crate::base::lanes::{LANES, each, in_lanes};
use crate::measure::boxes::Side;
use crate::measure::evaluate::results::Witness;

/// Rounds between splits. One or four take a third longer.
const ROUNDS: u32 = 2;
/// An open region is split by volume once its chord accounts for this share of the slack, which saves two thirds of the
/// rounds.
const CHORD_SHARE: f32 = 0.5;

/// A region at rest: the lowest and highest rank of each face, its tangent and its range of z, then any weights of its
/// points.
pub(super) type Region = Vec<f32>;

pub(super) struct Tree<'a> {
    view: &'a View,
    side: Side,
    batch: Batch,
    active: u16,
    /// The rounds that each lane has had since its last split.
    ages: [u32; LANES],
    /// Regions, one after another.
    stack: Vec<f32>,
    /// Boxes at or below this are of no interest.
    floor: f64,
    least_logs: Vec<f32>,
    /// The worst box found above the floor.
    pub(super) worst: Option<Witness>,
}

impl<'a> Tree<'a> {
    /// The search of `region`, or of all boxes of a side.
    pub(super) fn new(view: &'a View, side: Side, region: Option<Region>) -> Self {
        let stack = region.unwrap_or_else(|| {
            let highest = view.n - usize::from(side == Side::Closed);
            let spans = (0..view.dim).flat_map(|_| [0.0, highest as f32]);
            spans.chain([-1.0, -1e9, 0.0]).chain(vec![0.5; if side == Side::Open { view.n } else { 0 }]).collect()
        });
        let batch = Batch::new(view, side == Side::Closed);
        Self {
            view,
            side,
            batch,
            active: 0,
            ages: [0; LANES],
            stack,
            floor: -1.0,
            least_logs: vec![0.0; view.n + 1],
            worst: None,
        }
    }

    fn region_len(&self) -> usize {
        2 * self.view.dim + 3 + if self.side == Side::Open { self.view.n } else { 0 }
    }

    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.batch.work)
    }

    /// Gives away the oldest waiting region, which is the largest, if there are enough left to fill the lanes.
    pub(super) fn spare(&mut self) -> Option<Region> {
        (self.stack.len() > 4 * self.region_len()).then(|| self.stack.drain(..self.region_len()).collect())
    }

    fn raise_floor(&mut self, floor: f64) {
        if floor > self.floor {
            self.floor = floor;
            // The factor is far more than the rounding of z.
            let least = |count: usize| (((count as f64 + floor) / self.view.n as f64).max(1e-12).log2() - 1e-4) as f32;
            self.least_logs = (0..=self.view.n).map(least).collect();
        }
    }

    /// Searches for a box of at least `floor`, for about this much `work`. True once the search is over.
    pub(super) fn advance(&mut self, floor: f64, work: usize) -> bool {
        self.raise_floor(floor);
        match self.side {
            Side::Closed => in_lanes!(simd => self.search::<_, true>(simd, work)),
            Side::Open => in_lanes!(simd => self.search::<_, false>(simd, work)),
        }
    }

    #[inline(always)]
    fn search<S: Simd, const CLOSED: bool>(&mut self, simd: S, work: usize) -> bool {
        while self.batch.work < work {
            for lane in each(!self.active) {
                if !self.stack.is_empty() {
                    self.pop(lane);
                }
            }
            if self.active == 0 {
                return true;
            }
            let floor = (self.floor as f32).next_down();
            let round = self.batch.round::<S, CLOSED>(simd, self.view, self.active, floor, &self.least_logs);
            self.active &= !round.pruned;
            for lane in each(self.active) {
                let is_one_box = self.batch.axis.0[lane] < 0.0;
                let is_promising = round.promising >> lane & 1 == 1;
                if is_one_box || is_promising {
                    self.evaluate(lane);
                }
                self.ages[lane] += 1;
                let is_due = self.ages[lane] >= ROUNDS;
                if is_one_box
                    || (is_promising && self.extremes(lane).is_settled(self.floor))
                    || (!CLOSED && is_due && self.take_close(lane))
                {
                    self.active &= !(1 << lane);
                } else if is_due {
                    self.split(lane);
                }
            }
        }
        false
    }

    fn evaluate(&mut self, lane: usize) {
        let faces: Vec<usize> = self.batch.spans.iter().map(|span| span.pick.0[lane] as usize).collect();
        let witness = self.view.witness(self.side, &faces);
        self.batch.work += 100 + self.view.n * self.view.dim / 4;
        self.note(witness);
    }

    fn note(&mut self, witness: Witness) {
        if witness.scaled >= self.floor {
            self.raise_floor(witness.scaled);
            self.worst = Some(match self.worst.take() {
                Some(earlier) => witness.worse(earlier),
                None => witness,
            });
        }
    }

    /// The extreme boxes of the lane's region, which are noted.
    fn extremes(&mut self, lane: usize) -> Extremes<'a> {
        let ends = [0, 1]
            .map(|end| self.batch.spans.iter().map(|span| [&span.low, &span.high][end].0[lane] as usize).collect());
        let extremes = Extremes::new(self.view, self.side, ends);
        self.batch.work += 200 + self.view.n * self.view.dim / 2;
        self.note(extremes.worst());
        extremes
    }

    /// Settles an open region that is close to the floor, or stacks both of its halves. False for any other region.
    fn take_close(&mut self, lane: usize) -> bool {
        // The plain bound is the largest volume less a whole number, so most regions are told apart by that volume
        // alone.
        let z: f32 = self.batch.spans.iter().map(|span| span.high_log.0[lane]).sum();
        let above = self.view.n as f64 * f64::from(z.exp2()) - self.floor;
        if (above - above.round()).abs() > CLOSE {
            return false;
        }
        match self.extremes(lane).verdict(self.floor) {
            Verdict::NotClose => return false,
            Verdict::Done => {}
            Verdict::Split(axis, rank) => {
                for (end, value) in [(0, rank + 1), (1, rank)] {
                    let start = self.push(lane);
                    self.stack[start + 2 * axis + end] = value as f32;
                }
            }
        }
        true
    }

    /// Stacks a copy of the lane's region, and says where it starts.
    fn push(&mut self, lane: usize) -> usize {
        let (batch, start) = (&mut self.batch, self.stack.len());
        self.stack.extend(batch.spans.iter().flat_map(|span| [span.low.0[lane], span.high.0[lane]]));
        self.stack.extend([batch.tangent.0[lane], batch.z_low.0[lane], batch.z_high.0[lane]]);
        if self.side == Side::Open {
            self.stack.extend(batch.weights[..self.view.n].iter().map(|weights| weights.0[lane]));
        }
        batch.work += 30 + self.view.n / 2;
        start
    }

    /// Leaves one half in the lane, and stacks the other.
    fn split(&mut self, lane: usize) {
        let start = self.push(lane);
        let batch = &mut self.batch;
        let (axis, cut) = (batch.axis.0[lane] as usize, batch.cut.0[lane]);
        self.ages[lane] = 0;
        if self.side == Side::Open && batch.chord_gap.0[lane] > CHORD_SHARE * batch.slack.0[lane].max(1.0) {
            self.stack[start + 2 * self.view.dim + 1] = batch.z_middle.0[lane];
            batch.z_high.0[lane] = batch.z_middle.0[lane];
            return;
        }
        let span = &mut batch.spans[axis];
        self.stack[start + 2 * axis + 1] = cut;
        (span.low.0[lane], span.low_log.0[lane]) = (cut + 1.0, self.view.logs(axis)[cut as usize + 1]);
    }

    fn pop(&mut self, lane: usize) {
        let start = self.stack.len() - self.region_len();
        let (ends, rest) = self.stack[start..].split_at(2 * self.view.dim);
        for (axis, (span, &[low, high])) in self.batch.spans.iter_mut().zip(ends.as_chunks().0).enumerate() {
            let logs = self.view.logs(axis);
            (span.low.0[lane], span.high.0[lane]) = (low, high);
            (span.low_log.0[lane], span.high_log.0[lane]) = (logs[low as usize], logs[high as usize]);
        }
        (self.batch.tangent.0[lane], self.batch.z_low.0[lane], self.batch.z_high.0[lane]) = (rest[0], rest[1], rest[2]);
        self.batch.weights.iter_mut().zip(&rest[3..]).for_each(|(weights, &weight)| weights.0[lane] = weight);
        self.stack.truncate(start);
        (self.active, self.ages[lane]) = (self.active | 1 << lane, 0);
        self.batch.work += 30 + self.view.n / 2;
    }
}
