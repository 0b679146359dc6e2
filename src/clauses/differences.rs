//! Propagates constraints of the form "node u less node v is at least the weight of this bound", completely.
//!
//! A matrix holds the least that each difference can be, which is the heaviest path between its two nodes. A
//! literal whose edge would close a cycle of positive weight is false, and the rest of that cycle is the reason.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};

use super::formula::{Formula, NEVER};
use super::given::Clash;
use super::number::Literal;
use super::trail::{NONE, Reason, Trail};
use crate::base::lanes::{LANES, bits, each, in_lanes};

/// Sixteen entries of a row: the least of each difference, and the last edge that raised it.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block {
    least: [i32; LANES],
    via: [u32; LANES],
}

#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
    literal: Literal,
}

pub(super) struct Differences {
    nodes: usize,
    /// Blocks in a row.
    width: usize,
    matrix: Vec<Block>,
    /// At (v, u): the most that v − u can be known to be before the edge from u to v loses a literal, and its view.
    limits: Vec<[i32; LANES]>,
    views: Vec<u32>,
    /// For each view, the nodes of its edge.
    ends: Vec<Option<(u32, u32)>>,
    /// The edges that have raised an entry.
    edges: Vec<Edge>,
    /// The blocks that have been raised since they were compared with their limits.
    raised: Vec<bool>,
    /// Room for the rows that an edge raises, each with its least difference to the edge's end.
    rows: Vec<(u32, i32)>,
    /// For each level from 1: the matrix and the limits before it, and the number of edges.
    saved: Vec<(Vec<Block>, Vec<[i32; LANES]>, usize)>,
    level: usize,
    pending: Vec<(usize, usize)>,
    /// A cycle that falls short of a clash by less than this is noted as the `near_clash`.
    pub(super) nearness: i32,
    pub(super) near_clash: Option<Vec<Literal>>,
}

impl Differences {
    pub(super) fn new(formula: &Formula, trail: &mut Trail) -> (Self, Result<(), Clash>) {
        let (nodes, width) = (formula.nodes, formula.nodes.div_ceil(LANES));
        let mut this = Self {
            nodes,
            width,
            matrix: vec![Block { least: [NEVER; LANES], via: [NONE; LANES] }; nodes * width],
            limits: vec![[i32::MAX; LANES]; nodes * width],
            views: vec![NONE; nodes * width * LANES],
            ends: vec![None; formula.weights.len()],
            edges: Vec::new(),
            raised: vec![false; nodes * width],
            rows: vec![(0, 0); nodes + 1],
            saved: Vec::new(),
            level: 0,
            pending: Vec::new(),
            nearness: 0,
            near_clash: None,
        };
        (0..nodes).for_each(|node| this.matrix[node * width + node / LANES].least[node % LANES] = 0);
        let mut outcome = Ok(());
        for &(from, to, weight) in &formula.fixed_edges {
            outcome =
                outcome.and_then(|()| this.add(Edge { from, to, literal: Literal::TRUE }, weight, trail).map(drop));
        }
        for &(from, to, view) in formula.edges.iter().rev() {
            let bound = trail.bound(view as usize);
            this.ends[view as usize] = Some((from, to));
            this.views[to as usize * width * LANES + from as usize] = view;
            this.set_limit(view as usize, trail);
            outcome = outcome
                .and_then(|()| this.add(Edge { from, to, literal: bound }, trail.weight(bound), trail).map(drop));
        }
        (this, outcome)
    }

    fn least(&self, from: usize, to: usize) -> i32 {
        self.matrix[from * self.width + to / LANES].least[to % LANES]
    }

    fn set_limit(&mut self, view: usize, trail: &Trail) {
        if let Some((from, to)) = self.ends[view] {
            self.limits[to as usize * self.width + from as usize / LANES][from as usize % LANES] =
                -trail.ranges[view][1];
        }
    }

    /// To be called when the trail begins a level, with nothing left to propagate. Gives the number of blocks.
    pub(super) fn save(&mut self) -> usize {
        self.saved.resize_with(self.saved.len().max(self.level + 1), Default::default);
        let (matrix, limits, edges) = &mut self.saved[self.level];
        matrix.clone_from(&self.matrix);
        limits.clone_from(&self.limits);
        (*edges, self.level) = (self.edges.len(), self.level + 1);
        self.matrix.len()
    }

    pub(super) fn go_back(&mut self, level: usize) {
        if level < self.level {
            let (matrix, limits, edges) = &mut self.saved[level];
            std::mem::swap(matrix, &mut self.matrix);
            std::mem::swap(limits, &mut self.limits);
            self.edges.truncate(*edges);
            self.raised.fill(false);
            self.level = level;
        }
    }

    /// Takes in a new bound. Gives the number of blocks that it changed.
    #[inline]
    pub(super) fn note(&mut self, bound: Literal, trail: &mut Trail) -> Result<usize, Clash> {
        self.set_limit(bound.view() ^ 1, trail);
        self.ends[bound.view()]
            .map_or(Ok(0), |(from, to)| self.add(Edge { from, to, literal: bound }, trail.weight(bound), trail))
    }

    fn add(&mut self, edge: Edge, weight: i32, trail: &mut Trail) -> Result<usize, Clash> {
        let (from, to) = (edge.from as usize, edge.to as usize);
        if weight <= self.least(from, to) {
            return Ok(0);
        }
        let around = weight + self.least(to, from);
        if around > -self.nearness {
            let cycle = self.cycle(edge, trail);
            if around > 0 {
                return Err(Clash::Cycle(cycle));
            }
            self.near_clash = Some(trail.cycle(cycle).into());
        }
        self.edges.push(edge);
        Ok(self.nodes / 4 + in_lanes!(simd => self.raise(simd, from, to, weight)))
    }

    /// Gives the trail the cycle that `edge` closes, with its literal last.
    fn cycle(&mut self, edge: Edge, trail: &mut Trail) -> (u32, u32) {
        let start = trail.cycles.len() as u32;
        self.pending.push((edge.to as usize, edge.from as usize));
        while let Some((from, to)) = self.pending.pop() {
            // An entry that no edge has raised is 0 on the diagonal, and elsewhere too low to matter.
            let via = self.matrix[from * self.width + to / LANES].via[to % LANES];
            if let Some(edge) = self.edges.get(via as usize) {
                trail.cycles.extend((edge.literal != Literal::TRUE).then_some(edge.literal));
                self.pending
                    .extend([(edge.to as usize, to), (from, edge.from as usize)].into_iter().filter(|(a, b)| a != b));
            }
        }
        trail.cycles.push(edge.literal);
        (start, trail.cycles.len() as u32)
    }

    /// Makes false every open literal that would close a cycle. Every bound must have been noted.
    pub(super) fn propagate(&mut self, trail: &mut Trail) -> Result<(), Clash> {
        let mut start = 0;
        while let Some((at, lanes)) = in_lanes!(simd => self.next_passed(simd, start)) {
            let (to, block) = (at / self.width, at % self.width);
            start = at + 1;
            for from in each(lanes).map(|lane| block * LANES + lane) {
                let (view, room) = (self.views[to * self.width * LANES + from] as usize, -self.least(to, from));
                if trail.ranges[view][1] <= room {
                    continue;
                }
                let is_clash = trail.ranges[view][0] > room;
                let literal = if is_clash { trail.bound(view) } else { trail.weakest_above(view, room) };
                let cycle = self.cycle(Edge { from: from as u32, to: to as u32, literal }, trail);
                if is_clash {
                    return Err(Clash::Cycle(cycle));
                }
                trail.set(!literal, Reason::Cycle(cycle));
            }
        }
        Ok(())
    }
}

impl Differences {
    /// Takes in the last edge, and gives the number of blocks that it went through. An entry can rise only if the one
    /// in its column and the row of `from` does, and the one in its row and the column of `to`.
    ///
    /// A compiler would turn the choice of `via` into a masked store, which slows a proof by half on AMD's Zen 3.
    #[inline(always)]
    fn raise<S: Simd>(&mut self, simd: S, from: usize, to: usize, weight: i32) -> usize {
        let Self { width, matrix, edges, raised, rows, .. } = self;
        let (width, mut count, mut blocks) = (*width, 0, 0);
        let (edge, matrix) = (u32x16::splat(simd, edges.len() as u32 - 1), &mut matrix[..]);
        for (at, row) in matrix.chunks_exact(width).enumerate() {
            let reach = row[from / LANES].least[from % LANES] + weight;
            rows[count] = ((at * width) as u32, reach);
            count += usize::from(reach > row[to / LANES].least[to % LANES]);
        }
        for block in 0..width {
            let [outward, onward] =
                [from, to].map(|row| i32x16::load_array_ref(simd, &matrix[row * width + block].least));
            if bits((onward + weight).simd_gt(outward)) == 0 {
                continue;
            }
            blocks += count;
            for &(row, reach) in &rows[..count] {
                let at = row as usize + block;
                let Block { least, via } = &mut matrix[at];
                let (old, new) = (i32x16::load_array_ref(simd, least), onward + reach);
                new.simd_gt(old).select(edge, u32x16::load_array_ref(simd, via)).store_array(via);
                new.max(old).store_array(least);
                raised[at] = true;
            }
        }
        blocks
    }

    /// The first raised block from `start` on in which entries have passed their limits, and a bit for each of those.
    #[inline(always)]
    fn next_passed<S: Simd>(&mut self, simd: S, start: usize) -> Option<(usize, u16)> {
        for at in start..self.raised.len() {
            if std::mem::take(&mut self.raised[at]) {
                let least = i32x16::load_array_ref(simd, &self.matrix[at].least);
                let lanes = bits(least.simd_gt(i32x16::load_array_ref(simd, &self.limits[at])));
                if lanes != 0 {
                    return Some((at, lanes));
                }
            }
        }
        None
    }
}
