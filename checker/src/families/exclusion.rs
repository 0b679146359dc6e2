//! Replays the steps that rule out one ordering. The regions that are left always cover every set with that ordering
//! that reaches the target, and at the end there is none.

use super::region::Region;
use super::{has_side, ranks};
use crate::format::exclusion::{Exclusion, Family, Row, Side, Step, UNITS};
use crate::format::{Proof, TICKS};
use crate::interval::{Interval, exact};

/// No multiplier is larger, so that no sum overflows.
const MAX_MULTIPLIER: f64 = 1e100;
/// This bounds the memory for the regions that wait.
const MAX_REGIONS: usize = 4096;

/// A box with the limit on n times its volume, in ticks: from below if it is closed, and from above if it is open.
struct Limited {
    closed: bool,
    sides: [Side; 2],
    limit: i64,
}

struct Replay {
    n: usize,
    boxes: Vec<Limited>,
}

/// Whether `exclusion` shows that no set with its ordering reaches `target`.
pub(crate) fn holds(exclusion: &Exclusion, proof: &Proof, target: i64) -> bool {
    let (&Proof { n, family, .. }, mut sorted) = (proof, exclusion.rows.clone());
    sorted.sort_unstable();
    if family.is_star() || !sorted.into_iter().eq(0..n) {
        return false;
    }
    let limited = |&(closed, sides): &(bool, [Side; 2])| {
        sides.iter().all(|&side| has_side(family, n, closed, side)).then_some(())?;
        let holds = |side: Side, rank: usize| {
            let (start, end) = ranks(n, closed, side);
            (start..end).contains(&rank) != side.2
        };
        let count = (0..n).filter(|&column| holds(sides[0], column) && holds(sides[1], exclusion.rows[column])).count();
        Some(Limited { closed, sides, limit: count as i64 * TICKS + if closed { -target } else { target } })
    };
    let replay = exclusion.boxes.iter().map(limited).collect::<Option<_>>().map(|boxes| Replay { n, boxes });
    replay.and_then(|replay| replay.run(family, &exclusion.steps)).is_some()
}

fn multiplier(value: f64) -> Option<Interval> {
    (0.0..MAX_MULTIPLIER).contains(&value).then(|| exact(value))
}

impl Replay {
    fn run(&self, family: Family, steps: &[Step]) -> Option<()> {
        let mut regions = vec![Region::new(self.n)];
        if family == Family::Periodic {
            (0..2).try_for_each(|axis| regions[0].bound(axis, (0, 1, false), 0, true))?;
        }
        for step in steps {
            let mut region = regions.pop()?;
            match *step {
                Step::Narrow(ref boxes) => {
                    boxes
                        .iter()
                        .try_for_each(|&(index, axis)| self.narrow(&mut region, self.boxes.get(index)?, axis))?;
                    regions.push(region);
                }
                Step::Split(axis, side, length) => {
                    (axis < 2 && side.0.max(side.1) < self.n + 2 && regions.len() < MAX_REGIONS).then_some(())?;
                    for (mut half, is_cap) in [(region.clone(), true), (region, false)] {
                        half.bound(axis, side, length, is_cap)?;
                        regions.push(half);
                    }
                }
                Step::Empty(index) => self.is_past_limit(&region, self.boxes.get(index)?).then_some(())?,
                Step::Rows(ref rows) => self.check_rows(&region, rows)?,
                Step::Areas(ref terms) => self.check_areas(terms)?,
            }
        }
        regions.is_empty().then_some(())
    }

    /// What the side on `axis` would be, as a fraction, if the box were at its limit and its other side were as
    /// favourable as the region allows.
    fn at_limit(&self, region: &Region, limited: &Limited, axis: usize) -> (i128, i128) {
        let (least, most) = region.range(1 - axis, limited.sides[1 - axis]);
        let other = if limited.closed { most } else { least };
        (i128::from(limited.limit) * i128::from(UNITS / TICKS) * i128::from(UNITS), self.n as i128 * i128::from(other))
    }

    fn narrow(&self, region: &mut Region, limited: &Limited, axis: usize) -> Option<()> {
        let side = *limited.sides.get(axis)?;
        let (above, below) = self.at_limit(region, limited, axis);
        let length = (above > 0 && below > 0).then(|| above / below + i128::from(!limited.closed))?;
        // A cap that was rounded past the most that the side can be says nothing new.
        region.bound(axis, side, length.min(region.range(axis, side).1.into()) as i64, !limited.closed)
    }

    fn is_past_limit(&self, region: &Region, limited: &Limited) -> bool {
        let ((least, most), (above, below)) = (region.range(0, limited.sides[0]), self.at_limit(region, limited, 0));
        if limited.closed { i128::from(most) * below < above } else { i128::from(least) * below > above }
    }

    fn volume_limit(&self, limited: &Limited) -> Interval {
        exact(limited.limit as f64) / exact((self.n as i64 * TICKS) as f64)
    }

    fn check_rows(&self, region: &Region, rows: &[Row]) -> Option<()> {
        // The sum of the rows says that the sum of these times the positions is at most `allowed`.
        let (mut factors, mut allowed) = ([(); 2].map(|()| vec![exact(0.0); self.n + 2]), exact(0.0));
        let mut add = |axis: usize, (low, high, wraps): Side, factor: Interval| {
            for (position, sign) in [(high, 1.0), (low, -1.0), (self.n + 1, f64::from(wraps))] {
                factors[axis][position] = factors[axis][position] + factor * exact(sign);
            }
        };
        let in_units = |length: i64| exact(length as f64 / UNITS as f64);
        for row in rows {
            let bound = match *row {
                Row::Tangent(index, p, q) => {
                    let limited = self.boxes.get(index).filter(|limited| limited.closed)?;
                    let (p, q) = (multiplier(p)?, multiplier(q)?);
                    add(0, limited.sides[0], exact(0.0) - p);
                    add(1, limited.sides[1], exact(0.0) - q);
                    exact(-2.0 * (p * q * self.volume_limit(limited)).root_below())
                }
                Row::Envelope(index, weight) => {
                    let (limited, weight) =
                        (self.boxes.get(index).filter(|limited| !limited.closed)?, multiplier(weight)?);
                    let most = [0, 1].map(|axis| in_units(region.range(axis, limited.sides[axis]).1));
                    (0..2).for_each(|axis| add(axis, limited.sides[axis], weight * most[1 - axis]));
                    weight * (self.volume_limit(limited) + most[0] * most[1])
                }
                Row::Difference(axis, low, high, weight) => {
                    (axis < 2 && low.max(high) < self.n + 2).then_some(())?;
                    add(axis, (low, high, false), multiplier(weight)?);
                    exact(weight) * in_units(region.range(axis, (low, high, false)).1)
                }
            };
            allowed = allowed + bound;
        }
        let term = |(axis, position): (usize, usize)| {
            let (least, most) = region.range(axis, (0, position, false));
            factors[axis][position] * Interval { low: in_units(least).low, high: in_units(most).high }
        };
        let sum: Interval =
            (0..2).flat_map(|axis| (0..self.n + 2).map(move |position| (axis, position))).map(term).sum();
        (sum.low > allowed.high).then_some(())
    }

    /// The positions cut the square into cells whose areas add up to 1, so the weighted sum of the boxes' volumes is at
    /// least its value for some one cell.
    fn check_areas(&self, terms: &[(usize, f64)]) -> Option<()> {
        let signed = |&(index, weight): &(usize, f64)| {
            let limited = self.boxes.get(index)?;
            Some((limited, multiplier(weight)? * exact(if limited.closed { -1.0 } else { 1.0 })))
        };
        let terms = terms.iter().map(signed).collect::<Option<Vec<_>>>()?;
        let allowed: Interval = terms.iter().map(|&(limited, weight)| weight * self.volume_limit(limited)).sum();
        let covers = |(low, high, wraps): Side, gap: usize| {
            if wraps { gap >= low || gap < high } else { (low..high).contains(&gap) }
        };
        let is_too_much = |(across, up): (usize, usize)| {
            let over =
                terms.iter().filter(|(limited, _)| covers(limited.sides[0], across) && covers(limited.sides[1], up));
            over.map(|term| term.1).sum::<Interval>().low > allowed.high
        };
        (0..=self.n).flat_map(|across| (0..=self.n).map(move |up| (across, up))).all(is_too_much).then_some(())
    }
}
