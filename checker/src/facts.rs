//! What is true of every set that reaches a target, stated from the definitions.
//!
//! Each quantity has a range, and facts relate a few quantities.

use std::collections::HashMap;

use crate::format::{Proof, Quantity, TICKS, Variables};

const MAX_VARIABLES: usize = 1 << 24;

/// A quantity's index.
pub(crate) type Id = usize;

pub(crate) type Range = (i64, i64);

pub(crate) enum Fact {
    /// `Σ coefficient · quantity ≤ bound`.
    Linear(Vec<(i64, Id)>, i64),
    /// The first cell is that of the product of the other two.
    Product([Id; 3]),
    /// A closed or open box is within the target: its count, and the cells of the two factors of its volume.
    Within(bool, [Id; 3]),
    /// Not all of these counts are at least (closed) or at most (open) these values.
    Conflict(Vec<(bool, Id, i64)>),
}

pub(crate) struct Facts {
    pub(crate) proof: Proof,
    pub(crate) target: i64,
    /// Cells in the unit interval.
    pub(crate) grid: i64,
    /// The cell of the empty product.
    pub(crate) one: Id,
    pub(crate) ids: HashMap<Quantity, Id>,
    /// The cut of each quantity that is a count.
    pub(crate) cuts: Vec<Option<Vec<usize>>>,
    pub(crate) ranges: Vec<Range>,
    pub(crate) facts: Vec<Fact>,
    /// The facts that name each quantity.
    pub(crate) mentions: Vec<Vec<usize>>,
    /// Variable v + 1 says that this quantity is at least this value.
    pub(crate) meanings: Vec<(Id, i64)>,
    /// Whether the facts are impossible as they stand, so that any clause follows.
    pub(crate) is_empty: bool,
}

impl Facts {
    /// The proof must be within the verifier's limits.
    pub(crate) fn new(proof: Proof, target: i64, variables: &[Variables]) -> Result<Self, String> {
        let Proof { n, dim, first, cells, .. } = proof;
        let mut this = Self {
            proof,
            target,
            grid: (n * cells) as i64,
            one: 0,
            ids: HashMap::new(),
            cuts: Vec::new(),
            ranges: Vec::new(),
            facts: Vec::new(),
            mentions: Vec::new(),
            meanings: Vec::new(),
            is_empty: false,
        };
        this.one = this.id(Quantity::Cell(Vec::new()));
        let extend = |cuts: Vec<Vec<usize>>, _| {
            cuts.iter().flat_map(|cut| (first..=n).map(|end| [cut, &[end][..]].concat())).collect()
        };
        for cut in (0..dim).fold(vec![Vec::new()], extend) {
            this.add_boxes(&cut);
            (0..dim).filter(|&axis| cut[axis] < n).for_each(|axis| this.add_step(axis, &cut));
        }
        this.add_sorted_axes();
        this.add_family();
        for block in variables {
            let id = *this
                .ids
                .get(&block.quantity)
                .ok_or_else(|| format!("{:?} is outside the relaxation", block.quantity))?;
            if block.count > MAX_VARIABLES - this.meanings.len() || block.from.unsigned_abs() > 1 << 40 {
                return Err("the variables are past the limits".into());
            }
            this.meanings.extend((0..block.count as i64).map(|at| (id, block.from + at)));
        }
        this.is_empty = this.ranges.iter().any(|range| range.0 > range.1)
            || this.facts.iter().any(|fact| this.is_impossible(fact, &this.ranges));
        Ok(this)
    }

    pub(crate) fn is_impossible(&self, fact: &Fact, ranges: &[Range]) -> bool {
        let (low, high) = (|id: Id| ranges[id].0, |id: Id| ranges[id].1);
        match *fact {
            Fact::Linear(ref terms, bound) => {
                terms.iter().map(|&(factor, id)| (factor * low(id)).min(factor * high(id))).sum::<i64>() > bound
            }
            Fact::Product([product, a, b]) => {
                let (least, most) = self.product_range(ranges[a], ranges[b]);
                high(product) < least || low(product) > most
            }
            Fact::Within(closed, [count, a, b]) => {
                // Both sides are n · volume, times grid² and the ticks in a point.
                let volume = |area: i64| i128::from(area) * self.proof.n as i128 * i128::from(TICKS);
                let limit =
                    |count: i64, target: i64| i128::from(count * TICKS + target) * i128::from(self.grid * self.grid);
                if closed {
                    volume(self.end(ranges[a]) * self.end(ranges[b])) < limit(low(count), -self.target)
                } else {
                    volume(low(a).max(0) * low(b).max(0)) > limit(high(count), self.target)
                }
            }
            Fact::Conflict(ref terms) => {
                terms.iter().all(|&(closed, id, count)| if closed { low(id) >= count } else { high(id) <= count })
            }
        }
    }

    /// A value is below the end of its highest cell, unless it is 1.
    fn end(&self, cells: Range) -> i64 {
        (cells.1 + 1).clamp(0, self.grid)
    }

    fn product_range(&self, a: Range, b: Range) -> Range {
        let may_be_one = a.1 == self.grid && b.1 == self.grid;
        (a.0 * b.0 / self.grid, (self.end(a) * self.end(b) - i64::from(!may_be_one)) / self.grid)
    }

    pub(crate) fn add(&mut self, fact: Fact) {
        let ids: Vec<Id> = match &fact {
            Fact::Linear(terms, _) => terms.iter().map(|term| term.1).collect(),
            Fact::Product(ids) | Fact::Within(_, ids) => ids.to_vec(),
            Fact::Conflict(terms) => terms.iter().map(|term| term.1).collect(),
        };
        ids.into_iter().for_each(|id| self.mentions[id].push(self.facts.len()));
        self.facts.push(fact);
    }

    fn add_equation(&mut self, terms: Vec<(i64, Id)>) {
        self.add(Fact::Linear(terms.iter().map(|&(factor, id)| (-factor, id)).collect(), 0));
        self.add(Fact::Linear(terms, 0));
    }

    /// The index of a count, a step or a cell, which gets its range when it is first named.
    pub(crate) fn id(&mut self, quantity: Quantity) -> Id {
        if let Some(&id) = self.ids.get(&quantity) {
            return id;
        }
        let (n, mut factors) = (self.proof.n as i64, None);
        let range = match &quantity {
            Quantity::Count(cut) => {
                let left_out: i64 = cut.iter().map(|&end| n - end as i64).sum();
                ((n - left_out).max(0), cut.iter().fold(n, |most, &end| most.min(end as i64)))
            }
            Quantity::Step(axis, cut) => {
                let others = || cut.iter().enumerate().filter(|(other, _)| other != axis).map(|(_, &end)| end as i64);
                (others().all(|end| end == n).into(), others().all(|end| end > 0).into())
            }
            Quantity::Cell(coordinates) => match coordinates[..] {
                [] => (self.grid, self.grid),
                [(_, rank)] => {
                    // The window of a rank, and under star discrepancy the raising of every coordinate to f.
                    let lowest = if self.proof.family.is_star() { self.target } else { 0 };
                    let cell = |ticks: i64| (ticks * self.proof.cells as i64 / TICKS).min(self.grid);
                    (
                        cell(((rank as i64 + 1) * TICKS - self.target).max(lowest)),
                        cell(rank as i64 * TICKS + self.target),
                    )
                }
                [ref leading @ .., last] => {
                    let (a, b) = (self.id(Quantity::Cell(leading.to_vec())), self.id(Quantity::Cell(vec![last])));
                    factors = Some((a, b));
                    self.product_range(self.ranges[a], self.ranges[b])
                }
            },
            Quantity::Block(_) | Quantity::Span(..) | Quantity::Rest(..) => {
                unreachable!("the other families define those")
            }
        };
        let id = self.define(quantity, range);
        if let Some((a, b)) = factors {
            self.add(Fact::Product([id, a, b]));
        }
        id
    }

    pub(crate) fn define(&mut self, quantity: Quantity, range: Range) -> Id {
        let id = self.ranges.len();
        self.ranges.push(range);
        self.mentions.push(Vec::new());
        self.cuts.push(if let Quantity::Count(cut) = &quantity { Some(cut.clone()) } else { None });
        self.ids.insert(quantity, id);
        id
    }

    /// Adds the closed and open box of a cut, and drops the counts that they rule out at once.
    fn add_boxes(&mut self, cut: &[usize]) {
        let Proof { n, dim, first, .. } = self.proof;
        let count = self.id(Quantity::Count(cut.to_vec()));
        for closed in [true, false].into_iter().filter(|&closed| !closed || !cut.contains(&first)) {
            // A closed box ends at the last rank it holds, and an open one at the next, or at 1.
            let faces = cut.iter().map(|&end| end - usize::from(closed)).enumerate().filter(|&(_, rank)| rank < n);
            let (leading, last) = faces.partition(|&(axis, _)| axis + 1 < dim);
            let fact = Fact::Within(closed, [count, self.id(Quantity::Cell(leading)), self.id(Quantity::Cell(last))]);
            let (mut low, mut high) = self.ranges[count];
            while low <= high {
                self.ranges[count] = if closed { (high, high) } else { (low, low) };
                if !self.is_impossible(&fact, &self.ranges) {
                    break;
                }
                (low, high) = if closed { (low, high - 1) } else { (low + 1, high) };
            }
            self.ranges[count] = (low, high);
            self.add(fact);
        }
    }

    /// "The point of `rank` on `axis` has a rank below `end` on `other`."
    pub(crate) fn pair(&mut self, axis: usize, rank: usize, other: usize, end: usize) -> Id {
        let mut cut = vec![self.proof.n; self.proof.dim];
        (cut[axis], cut[other]) = (rank, end);
        self.id(Quantity::Step(axis, cut))
    }

    fn add_step(&mut self, axis: usize, cut: &[usize]) {
        let up =
            |along: usize| cut.iter().enumerate().map(|(at, &end)| end + usize::from(at == along)).collect::<Vec<_>>();
        let step = self.id(Quantity::Step(axis, cut.to_vec()));
        let terms =
            vec![(1, self.id(Quantity::Count(cut.to_vec()))), (1, step), (-1, self.id(Quantity::Count(up(axis))))];
        self.add_equation(terms);
        let others: Vec<usize> = (0..cut.len()).filter(|&other| other != axis && cut[other] < self.proof.n).collect();
        let mut inside_on_each = vec![(-1, step)];
        for &other in &others {
            let wider = self.id(Quantity::Step(axis, up(other)));
            self.add(Fact::Linear(vec![(1, step), (-1, wider)], 0));
            // Moving a cut up on two axes gains the same in either order.
            let (before, after) =
                (self.id(Quantity::Step(other, cut.to_vec())), self.id(Quantity::Step(other, up(axis))));
            self.add(Fact::Linear(vec![(1, wider), (-1, step), (1, before), (-1, after)], 0));
            inside_on_each.push((1, self.pair(axis, cut[axis], other, cut[other])));
        }
        self.add(Fact::Linear(inside_on_each, others.len() as i64 - 1));
    }

    /// Each axis is sorted, and the axes are sorted by their top point's highest other rank.
    fn add_sorted_axes(&mut self) {
        let Proof { n, dim, first, .. } = self.proof;
        for (axis, rank) in (0..dim).flat_map(|axis| (first..n).map(move |rank| (axis, rank))) {
            if rank + 1 < n {
                let [low, high] = [rank, rank + 1].map(|rank| self.id(Quantity::Cell(vec![(axis, rank)])));
                self.add(Fact::Linear(vec![(1, low), (-1, high)], 0));
            }
            if axis > 0 {
                let top = |along: usize| {
                    Quantity::Step(along, (0..dim).map(|at| if at == along { n - 1 } else { rank }).collect())
                };
                let terms = vec![(1, self.id(top(axis - 1))), (-1, self.id(top(axis)))];
                self.add(Fact::Linear(terms, 0));
            }
        }
    }
}
