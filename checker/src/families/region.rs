//! A region of coordinates: an upper bound on every difference of two positions on an axis.

use crate::format::exclusion::{Side, UNITS};

#[derive(Clone)]
pub(super) struct Region {
    /// By axis: at `[a][b]`, the most that position a less position b can be.
    most: [Vec<Vec<i64>>; 2],
}

impl Region {
    /// All sorted coordinates of `n` points.
    pub(super) fn new(n: usize) -> Self {
        let row = |a: usize| Vec::from_iter((0..n + 2).map(|b| if a > b { UNITS } else { 0 }));
        let mut most = Vec::from_iter((0..n + 2).map(row));
        most[0][n + 1] = -UNITS;
        Self { most: [most.clone(), most] }
    }

    /// The least and the most that a side can be.
    pub(super) fn range(&self, axis: usize, (low, high, wraps): Side) -> (i64, i64) {
        let turn = UNITS * i64::from(wraps);
        (turn - self.most[axis][low][high], turn + self.most[axis][high][low])
    }

    /// Keeps the coordinates where a side is at most `length` if it `is_cap`, and otherwise at least that. `None` if
    /// the length is outside its range.
    pub(super) fn bound(
        &mut self,
        axis: usize,
        side @ (low, high, wraps): Side,
        length: i64,
        is_cap: bool,
    ) -> Option<()> {
        let (least, most) = self.range(axis, side);
        let difference = (least..=most).contains(&length).then(|| length - UNITS * i64::from(wraps))?;
        let (from, to, step) = if is_cap { (high, low, difference) } else { (low, high, -difference) };
        let onward = self.most[axis][to].clone();
        for row in &mut self.most[axis] {
            let reach = row[from] + step;
            row.iter_mut().zip(&onward).for_each(|(most, rest)| *most = (reach + rest).min(*most));
        }
        Some(())
    }
}
