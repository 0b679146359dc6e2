//! The part of the relaxation that ties counts to coordinates.
//!
//! Each coordinate, and each product of the leading coordinates of a box, is known by
//! its grid cell: the number ⌊value · grid⌋. Products are sums of logarithms, which are
//! whole numbers rounded outward, so every set that reaches the target satisfies every clause.

use super::counts::Counts;
use super::relaxation::Relaxation;
use super::scope::Scope;
use crate::clauses::{NEVER, Number, View};
use crate::measure::boxes::Side;
use crate::problem::target::Target;
use stardisc_checker::format::Quantity;

/// Whole steps in one natural logarithm.
const LOG_SCALE: f64 = (1 << 24) as f64;

/// A box with the numbers that describe it.
pub(super) struct Described {
    pub(super) side: Side,
    pub(super) count: Number,
    pub(super) lengths: [Number; 2],
}

/// The cells of coordinates and products. Position n on an axis stands for the coordinate 1.
pub(super) struct Volumes {
    scope: Scope,
    target: Target,
    grid: i64,
    /// For each axis, by position from the scope's first.
    coordinates: Vec<Vec<Number>>,
    /// The product over all axes but the last, indexed by the scope.
    bases: Vec<Number>,
}

impl Volumes {
    pub(super) fn new(scope: Scope, target: Target, formula: &mut Relaxation) -> Self {
        let grid = (scope.n * scope.cells) as i64;
        let mut this = Self { scope, target, grid, coordinates: Vec::new(), bases: Vec::new() };
        this.coordinates = (0..scope.dim).map(|axis| this.axis(formula, axis)).collect();
        // Each product comes with the coordinates in it.
        let mut bases = vec![(formula.number(grid, grid), Vec::new())];
        for axis in 0..scope.dim - 1 {
            let pairs = bases
                .iter()
                .flat_map(|base| (scope.first..).zip(&this.coordinates[axis]).map(move |next| (base, next)));
            let multiply = |((base, factors), (rank, &next)): (&(Number, Vec<_>), _)| {
                let factors: Vec<_> = factors.iter().copied().chain((rank < scope.n).then_some((axis, rank))).collect();
                match factors.len() {
                    _ if rank == scope.n => (*base, factors),
                    1 => (next, factors),
                    _ => (this.product(formula, Quantity::Cell(factors.clone()), *base, next), factors),
                }
            };
            bases = pairs.map(multiply).collect();
        }
        this.bases = bases.into_iter().map(|base| base.0).collect();
        this
    }

    /// Rank r lies in [(r + 1 − F)/n, (r + F)/n], and for star discrepancy may be raised to f.
    fn axis(&self, formula: &mut Relaxation, axis: usize) -> Vec<Number> {
        let Scope { n, first, cells, .. } = self.scope;
        let cell = |ticks: i64| (ticks * cells as i64 / Target::ONE).min(self.grid);
        let lowest = if self.scope.family.is_from_origin() { self.target.ticks() } else { 0 };
        let mut line: Vec<Number> = (first as i64..n as i64)
            .map(|rank| {
                let low = ((rank + 1) * Target::ONE - self.target.ticks()).max(lowest);
                formula.quantity(
                    Quantity::Cell(vec![(axis, rank as usize)]),
                    cell(low),
                    cell(rank * Target::ONE + self.target.ticks()),
                )
            })
            .collect();
        for pair in line.windows(2) {
            for value in pair[1].low + 1..=pair[0].high {
                formula.add(&[!pair[0].at_least(value), pair[1].at_least(value)]);
            }
        }
        line.push(formula.number(self.grid, self.grid));
        line
    }

    /// Cells in the unit interval.
    pub(super) fn grid(&self) -> i64 {
        self.grid
    }

    /// The cell of a position from 1 to n + 1, in a scope that starts at rank 0.
    pub(super) fn position(&self, axis: usize, position: usize) -> Number {
        self.coordinates[axis][position - 1]
    }

    /// The end of a cell, which nothing in it passes.
    fn end(&self, cell: i64) -> i64 {
        (cell + 1).min(self.grid)
    }

    fn product(&self, formula: &mut Relaxation, quantity: Quantity, left: Number, right: Number) -> Number {
        // Unless both factors are 1, one of them is strictly below the end of its cell.
        let highest =
            |a: i64, b: i64| if a.min(b) == self.grid { a } else { (self.end(a) * self.end(b) - 1) / self.grid };
        let lowest = |a: i64, b: i64| a * b / self.grid;
        let product = formula.quantity(quantity, lowest(left.low, right.low), highest(left.high, right.high));
        self.add_product(formula, Side::Closed, (product, &|cell| self.at_least(cell)), [left, right]);
        self.add_product(formula, Side::Open, (product, &|cell| self.at_most(cell)), [left, right]);
        product
    }

    /// The two factors of a box's volume, if the scope has them.
    fn factors(&self, side: Side, cut: &[usize]) -> Option<(Number, Number)> {
        let first = self.scope.first;
        let position = |&end: &usize| end.checked_sub(usize::from(side == Side::Closed)).filter(|&at| at >= first);
        let positions = cut.iter().map(position).collect::<Option<Vec<usize>>>()?;
        let (&last, leading) = positions.split_last()?;
        Some((self.bases[self.scope.index(leading)], self.coordinates[leading.len()][last - first]))
    }

    /// The counts of `cut` that the windows of its coordinates allow.
    pub(super) fn count_range(&self, cut: &[usize]) -> (i64, i64) {
        let divisor = i128::from(self.grid * self.scope.cells as i64);
        let points = |area: i64| i128::from(area) * i128::from(Target::ONE);
        let (slack, one) = (i128::from(self.target.ticks()) * divisor, i128::from(Target::ONE) * divisor);
        let fewest =
            self.factors(Side::Open, cut).map(|(base, last)| -(slack - points(base.low * last.low)).div_euclid(one));
        let most = (self.factors(Side::Closed, cut))
            .map(|(base, last)| (slack + points(self.end(base.high) * self.end(last.high))).div_euclid(one));
        (fewest.map_or(0, |count| count as i64), most.map_or(i64::MAX, |count| count as i64))
    }

    /// The closed and the open box of a cut.
    pub(super) fn describe(&self, counts: &Counts, cut: &[usize]) -> impl Iterator<Item = Described> + use<> {
        let describe =
            |side| Some(Described { side, count: counts.count(cut), lengths: self.factors(side, cut)?.into() });
        [Side::Closed, Side::Open].map(describe).into_iter().flatten()
    }

    /// Adds "the box is long enough for what it holds if it is closed, and short enough if it is open".
    pub(super) fn add_box(&self, formula: &mut Relaxation, &Described { side, count, lengths }: &Described) {
        self.add_product(
            formula,
            side,
            (count, &|count| count_weight(side, count, self.scope.n, self.target)),
            lengths,
        );
    }

    /// Says that the product of two cells is at least what `number` asks for if `side` is closed, and at most if it
    /// is open. In logarithms that is a sum.
    fn add_product(
        &self,
        formula: &mut Relaxation,
        side: Side,
        (number, asks): (Number, &dyn Fn(i64) -> i32),
        [a, b]: [Number; 2],
    ) {
        let (at_least, at_most) = (&|cell| self.at_least(cell), &|cell| self.at_most(cell));
        formula.add_sum(match side {
            Side::Closed => [(View::AtLeast(number), asks), (View::AtMost(a), at_most), (View::AtMost(b), at_most)],
            Side::Open => [(View::AtMost(number), asks), (View::AtLeast(a), at_least), (View::AtLeast(b), at_least)],
        });
    }

    /// The weight of "it is at least in this cell".
    fn at_least(&self, cell: i64) -> i32 {
        weight(1.0, cell as f64 / self.grid as f64)
    }

    /// The weight of "it is at most in this cell". A length on the line between two cells may be taken to be in either.
    fn at_most(&self, cell: i64) -> i32 {
        weight(-1.0, self.end(cell) as f64 / self.grid as f64)
    }
}

/// The weight of "a box holds at least `count` points" if it is closed, and of "at most" if it is open.
pub(super) fn count_weight(side: Side, count: i64, n: usize, target: Target) -> i32 {
    weight(side.sign(), (count as f64 - side.sign() * target.scaled()) / n as f64)
}

/// `sign` times the logarithm, rounded down. The extra step is millions of times the error of `ln`.
pub(super) fn weight(sign: f64, value: f64) -> i32 {
    if value <= 1e-6 && sign > 0.0 { NEVER } else { (sign * value.max(1e-6).ln() * LOG_SCALE).floor() as i32 - 1 }
}
