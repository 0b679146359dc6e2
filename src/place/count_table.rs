//! The count of every cut of a two-dimensional ordering, kept up to date under swaps.

use crate::base::simd::vectorised;
use crate::problem::ordering::inverse;

/// Lines are read this many counts at a time, and padded so that a block may start at any cut.
pub(super) const BLOCK: usize = 16;

/// Both axes are stored alike, so that a line of counts along either is contiguous.
pub(crate) struct CountTable {
    n: usize,
    width: usize,
    /// `partner[axis][rank]`: that point's rank on the other axis.
    partner: [Vec<usize>; 2],
    /// `table[axis][a * width + b]`: the count of the cut at `a` on this axis and `b` on the other.
    table: [Vec<u16>; 2],
}

impl CountTable {
    pub(crate) fn new(n: usize) -> Self {
        let width = (n + 1 + BLOCK).next_multiple_of(BLOCK);
        Self { n, width, partner: [Vec::new(), Vec::new()], table: [(); 2].map(|()| vec![0; (n + 1) * width]) }
    }

    /// Takes the ordering whose column `i` has its point in `rows[i]`, filling only cuts of at least `first`.
    pub(crate) fn load(&mut self, rows: &[usize], first: usize) {
        self.partner = [rows.to_vec(), inverse(rows)];
        for axis in 0..2 {
            fill(&mut self.table[axis], self.width, &self.partner[axis], &self.partner[1 - axis], first);
        }
    }

    /// For each rank on `axis`, that point's rank on the other axis.
    pub(crate) fn partners(&self, axis: usize) -> &[usize] {
        &self.partner[axis]
    }

    /// The counts of the cuts at `cut` on `axis`.
    #[inline(always)]
    pub(crate) fn line(&self, axis: usize, cut: usize) -> &[u16] {
        &self.table[axis][cut * self.width..][..=self.n]
    }

    /// A block of that line, which may run into its padding.
    #[inline(always)]
    pub(super) fn block(&self, axis: usize, cut: usize, start: usize) -> &[u16; BLOCK] {
        block(&self.table[axis], cut * self.width + start)
    }

    /// Exchanges the points of ranks `cut - 1` and `cut` on `axis`, and says whether counts rose.
    pub(crate) fn swap(&mut self, axis: usize, cut: usize) -> bool {
        let (leaving, entering) = (self.partner[axis][cut - 1], self.partner[axis][cut]);
        self.partner[axis].swap(cut - 1, cut);
        self.partner[1 - axis].swap(leaving, entering);
        let change = if entering < leaving { 1 } else { u16::MAX };
        let (from, to, width) = (leaving.min(entering) + 1, leaving.max(entering), self.width);
        let add = |count: &mut u16| *count = count.wrapping_add(change);
        self.table[axis][cut * width..][from..=to].iter_mut().for_each(add);
        self.table[1 - axis][from * width + cut..=to * width + cut].iter_mut().step_by(width).for_each(add);
        entering < leaving
    }
}

#[inline(always)]
pub(super) fn block<T>(values: &[T], start: usize) -> &[T; BLOCK] {
    values[start..start + BLOCK].try_into().expect("the slice has that length")
}

vectorised! {
    fn fill(table: &mut [u16], width: usize, partner: &[usize], back: &[usize], first: usize) {
        let mut count = 0;
        for (other, &partner) in back.iter().enumerate() {
            count += u16::from(partner < first);
            table[first * width + other + 1] = count;
        }
        for (rank, &other) in partner.iter().enumerate().skip(first) {
            let (before, after) = table[rank * width..].split_at_mut(width);
            for start in (first..=partner.len()).step_by(BLOCK) {
                let (previous, edge) = (block(before, start), other as i16 - start as i16);
                let next: [u16; BLOCK] = std::array::from_fn(|lane| previous[lane].wrapping_add((lane as i16 > edge).into()));
                after[start..start + BLOCK].copy_from_slice(&next);
            }
        }
    }
}
