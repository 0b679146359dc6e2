//! Regions whose boxes differ by less than single precision can tell. These are settled in double precision.
//!
//! A design with few levels has exponentially many boxes that tie with the worst, and one with many coordinates at a
//! wall has as many that nearly do.

use super::view::View;
use crate::measure::boxes::Side;
use crate::measure::evaluate::results::Witness;

/// A region is close if its plain bound is less than this above the floor. It must be below the worth of one point.
pub(super) const CLOSE: f64 = 1e-3;

/// The two extreme boxes of a region.
pub(super) struct Extremes<'a> {
    view: &'a View,
    low: Vec<usize>,
    high: Vec<usize>,
    smallest: Witness,
    largest: Witness,
}

/// What a look in double precision says of an open region.
pub(super) enum Verdict {
    /// No box is above the floor.
    Done,
    /// Split this axis after this rank, and search the lower half first.
    Split(usize, usize),
    NotClose,
}

impl<'a> Extremes<'a> {
    pub(super) fn new(view: &'a View, side: Side, [low, high]: [Vec<usize>; 2]) -> Self {
        Self { view, smallest: view.witness(side, &low), largest: view.witness(side, &high), low, high }
    }

    pub(super) fn worst(&self) -> Witness {
        self.smallest.clone().worse(self.largest.clone())
    }

    fn bound(&self) -> f64 {
        let n = self.view.n as f64;
        match self.largest.side {
            Side::Closed => self.largest.count as f64 - n * self.smallest.volume,
            Side::Open => n * self.largest.volume - self.smallest.count as f64,
        }
    }

    /// Whether no box is above `floor`, which must be at least [`Self::worst`].
    pub(super) fn is_settled(&self, floor: f64) -> bool {
        // If all boxes hold the same points, one of the two extremes is the worst.
        self.smallest.count == self.largest.count || self.bound() <= floor
    }

    /// In a close open region, a box above `floor` must leave out every point that the smallest box leaves out. The
    /// point that costs the most volume to leave out gives both a bound and the place to split.
    pub(super) fn verdict(&self, floor: f64) -> Verdict {
        if self.is_settled(floor) {
            return Verdict::Done;
        }
        if self.bound() > floor + CLOSE {
            return Verdict::NotClose;
        }
        // For each point: the largest share of the volume that is left without it, and the face that leaves that.
        let mut exits: Vec<Option<(f64, usize, usize)>> = vec![None; self.view.n];
        for axis in 0..self.view.dim {
            let (high, full) = (self.high[axis], self.view.length(axis, self.high[axis]));
            for rank in self.low[axis]..self.view.n {
                let fraction = if rank >= high { f64::INFINITY } else { self.view.length(axis, rank) / full };
                let exit = &mut exits[usize::from(self.view.points(axis)[rank])];
                if exit.is_none_or(|(best, ..)| fraction > best) {
                    *exit = Some((fraction, axis, rank));
                }
            }
        }
        let dearest = exits.into_iter().flatten().filter(|exit| exit.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((fraction, axis, rank)) = dearest else { return Verdict::NotClose };
        let rounding = 1.0 + 4.0 * (self.view.dim + 2) as f64 * f64::EPSILON;
        let bound = self.view.n as f64 * self.largest.volume * fraction * rounding - self.smallest.count as f64;
        if bound <= floor { Verdict::Done } else { Verdict::Split(axis, rank) }
    }
}
