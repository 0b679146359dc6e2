//! The dual simplex method on the logarithms of an ordering's coordinates, with its basis in whole numbers.
//!
//! F appears only on the right-hand sides, and loosens every row as it rises. So a basis stays dual feasible when F
//! moves up to the root of a conflict, and the last such root is the ordering's value.

use num_integer::Integer;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stardisc_checker::format::Term;

use crate::base::meter::Meter;
use crate::measure::boxes::{Side, critical};
use crate::place::conflict::CountedBox;
use crate::problem::ordering::Ordering;

/// The inverse of the basis is dense, so each pivot takes the square of this.
const MAX_COORDINATES: usize = 400;
const MAX_BOXES: usize = 200_000;
/// For each coordinate. The orderings of the catalogue take fewer than ten.
const MAX_PIVOTS: usize = 200;
/// A row that is violated by no more than this is taken to be tight. Rounding stays below a hundredth of it.
const TIGHT: f64 = 1e-11;
/// A closed box whose count is no further above F than this is taken to have no limit.
const VANISHED: f64 = 1e-9;

/// Σ sign · logarithm ≤ the bound of its box, or ≤ 0 for a row that keeps an axis sorted.
struct Row {
    terms: Vec<(usize, i64)>,
    counted: Option<CountedBox>,
}

pub(super) struct Vertex {
    pub(super) scaled: f64,
    /// The one whose root that is, unless it is 1/2.
    pub(super) conflict: Option<Vec<Term>>,
    /// For each tight row that has a box: whether that is closed, and its count.
    pub(super) basis: Vec<Option<(bool, usize)>>,
    /// By tight row and coordinate: the inverse of the basis, times its `determinant`.
    pub(super) inverse: Vec<Vec<i64>>,
    pub(super) determinant: i64,
}

impl Row {
    fn bound(&self, n: usize, scaled: f64) -> f64 {
        self.counted.as_ref().map_or(0.0, |counted| match counted.limit(scaled) {
            ..=VANISHED => f64::INFINITY,
            limit => -counted.side.sign() * (limit / n as f64).ln(),
        })
    }
}

/// The first keep the axes sorted, with one for each coordinate.
fn rows(ordering: &Ordering, meter: &mut Meter<'_>) -> Option<Vec<Row>> {
    let (n, size) = (ordering.n(), Some(ordering.n() * ordering.dim()).filter(|&size| size <= MAX_COORDINATES)?);
    let sorted = |at: usize| Row {
        terms: [(at, 1)].into_iter().chain((at % n + 1 < n).then_some((at + 1, -1))).collect(),
        counted: None,
    };
    let mut rows = Vec::from_iter((0..size).map(sorted));
    critical::for_each(ordering, meter, |side, cut, count| {
        if rows.len() < MAX_BOXES {
            let counted = CountedBox { side, cut: cut.into(), count };
            let terms = counted.faces(n).map(|(axis, rank)| (axis * n + rank, -side.sign() as i64)).collect();
            rows.push(Row { terms, counted: Some(counted) });
        }
    });
    (rows.len() < MAX_BOXES && !meter.stop().is_raised()).then_some(rows)
}

/// The F above `failing` at which the bounds of the weighted rows add up to zero.
fn root(conflict: &[(&Row, i64)], n: usize, failing: f64) -> f64 {
    let (mut low, mut high) = (failing, n as f64);
    while low.next_up() < high {
        let middle = low.midpoint(high);
        let sum: f64 = conflict.iter().map(|&(row, weight)| weight as f64 * row.bound(n, middle)).sum();
        if sum < 0.0 { low = middle } else { high = middle }
    }
    high
}

fn terms(conflict: &[(&Row, i64)]) -> Option<Vec<Term>> {
    let boxes = conflict.iter().filter_map(|&(row, weight)| Some((row.counted.as_ref()?, weight)));
    let divisor = boxes.clone().fold(0, |divisor, (_, weight)| weight.gcd(&divisor));
    boxes.map(|(counted, weight)| Some(counted.term((weight / divisor).try_into().ok()?))).collect()
}

struct Basis {
    rows: Vec<usize>,
    /// As in [`Vertex`].
    inverse: Vec<Vec<i64>>,
    determinant: i64,
}

impl Basis {
    /// That of the vertex where every coordinate is 1.
    fn at_corner(n: usize, size: usize) -> Self {
        let column = |row: usize| (0..size).map(|at| i64::from(at / n == row / n && at <= row)).collect();
        Self { rows: (0..size).collect(), inverse: (0..size).map(column).collect(), determinant: 1 }
    }

    /// `row` is the sum of the tight rows times `factors`, over the determinant. `None` on overflow.
    fn pivot(&mut self, leaving: usize, row: usize, factors: &[i64]) -> Option<()> {
        let (pivot, kept) = (factors[leaving], self.inverse[leaving].clone());
        for (at, (column, &factor)) in self.inverse.iter_mut().zip(factors).enumerate() {
            if at != leaving && (factor != 0 || pivot != self.determinant) {
                for (entry, other) in column.iter_mut().zip(&kept) {
                    *entry = i64::from(i32::try_from((pivot * *entry - factor * other) / self.determinant).ok()?);
                }
            }
        }
        (self.rows[leaving], self.determinant) = (row, pivot);
        Some(())
    }
}

/// `None` if the ordering is too large, or the run is stopped.
pub(super) fn solve(ordering: &Ordering, meter: &mut Meter<'_>) -> Option<Vertex> {
    let (n, size, rows) = (ordering.n(), ordering.n() * ordering.dim(), rows(ordering, meter)?);
    // A generic objective leaves no two ratios equal, so no basis comes twice.
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let objective = Vec::from_iter((0..size).map(|_| rng.random_range(1.0..2.0)));
    let bounds_at = |scaled: f64| Vec::from_iter(rows.iter().map(|row| row.bound(n, scaled)));
    let (mut basis, mut scaled, mut conflict, mut bounds) = (Basis::at_corner(n, size), 0.5, None, bounds_at(0.5));
    for _ in (0..MAX_PIVOTS * size).take_while({
        let stop = meter.stop();
        move |_| !stop.is_raised()
    }) {
        meter.spend(size * size + 4 * rows.len());
        let mut logarithms = vec![0.0; size];
        for (&row, column) in basis.rows.iter().zip(&basis.inverse) {
            let bound = bounds[row] / basis.determinant as f64;
            logarithms.iter_mut().zip(column).for_each(|(sum, &entry)| *sum += entry as f64 * bound);
        }
        let excess = |(row, bound): (&Row, &f64)| {
            row.terms.iter().map(|&(at, sign)| sign as f64 * logarithms[at]).sum::<f64>() - bound
        };
        let (entering, excess) = rows.iter().zip(&bounds).map(excess).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if excess <= TIGHT {
            let described =
                |&row: &usize| rows[row].counted.as_ref().map(|counted| (counted.side == Side::Closed, counted.count));
            let Basis { rows, inverse, determinant } = basis;
            return Some(Vertex {
                scaled,
                conflict,
                basis: rows.iter().map(described).collect(),
                inverse,
                determinant,
            });
        }
        let factor = |column: &Vec<i64>| rows[entering].terms.iter().map(|&(at, sign)| sign * column[at]).sum();
        let factors: Vec<i64> = basis.inverse.iter().map(factor).collect();
        let ratio = |at: usize| {
            basis.inverse[at].iter().zip(&objective).map(|(&entry, gain)| entry as f64 * gain).sum::<f64>()
                / factors[at] as f64
        };
        match (0..size).filter(|&at| factors[at] > 0).map(|at| (ratio(at), at)).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, leaving)) => basis.pivot(leaving, entering, &factors)?,
            None => {
                let tight = basis.rows.iter().zip(&factors).filter(|(_, factor)| **factor < 0);
                let mut weighted = Vec::from_iter(tight.map(|(&row, factor)| (&rows[row], -factor)));
                weighted.push((&rows[entering], basis.determinant));
                (scaled, conflict) = (root(&weighted, n, scaled), Some(terms(&weighted)?));
                bounds = bounds_at(scaled);
                if basis.rows.iter().any(|&row| bounds[row].is_infinite()) {
                    basis = Basis::at_corner(n, size);
                }
            }
        }
    }
    None
}
