//! The classical and assignment models of Clément, Doerr, Klamroth and Paquete.
//!
//! Box rows are multiplied by n, so that their coefficients are whole numbers. Names count from 1.

use std::collections::HashMap;

use super::algebra::{Algebra, Meaning, Sum};
use crate::measure::boxes::Side;
use crate::measure::boxes::family::{Interval, Length};
use crate::problem::Family;
use crate::prove::known_lower_bound;

const AXIS_NAMES: [char; 3] = ['x', 'y', 'z'];

fn discrepancy() -> Sum {
    Sum::of([Algebra::DISCREPANCY])
}

impl Algebra {
    /// The sorted coordinates of one axis.
    fn line(&mut self, axis: usize, separation: f64) -> Vec<usize> {
        let name = |rank: usize| format!("{}{}", AXIS_NAMES[axis], rank + 1);
        let line: Vec<usize> = (0..self.n).map(|rank| self.variable(name(rank), Meaning::Line(axis, rank))).collect();
        for pair in line.windows(2) {
            self.at_most("sorted", &Sum::constant(separation).plus(1.0, &Sum::of([pair[0]])), &Sum::of([pair[1]]));
        }
        line
    }

    /// A box's local discrepancy is at most f, unless `excuse` is 1.
    fn add_box(&mut self, side: Side, count: &Sum, volume: &Sum, excuse: &Sum) {
        let n = self.n as f64;
        let local = Sum::default().plus(side.sign(), count).plus(-side.sign() * n, volume);
        let role = if side == Side::Closed { "closed" } else { "open" };
        self.at_most(role, &local, &Sum::default().plus(n, &discrepancy()).plus(n, excuse));
    }

    /// The windows of a sorted axis, and for star discrepancy its lowest line at f.
    fn strengthen_line(&mut self, line: &[usize], family: Family) {
        for (rank, &variable) in line.iter().enumerate() {
            self.add_box(Side::Closed, &Sum::constant(rank as f64 + 1.0), &Sum::of([variable]), &Sum::default());
            self.add_box(Side::Open, &Sum::constant(rank as f64), &Sum::of([variable]), &Sum::default());
        }
        if family.is_from_origin() {
            self.equal("lowest", &Sum::of([line[0]]), &discrepancy());
        }
    }

    fn add_known_bound(&mut self, family: Family) {
        self.at_most("known", &Sum::constant(known_lower_bound(self.n, self.dim, family.measure())), &discrepancy());
    }

    /// `high` is 1/n beyond `low` if `condition` is 1, and no more than `slack` short of that if it is 0.
    ///
    /// The shift lemma gives this only where `low` is at least 1/n below the edge. While n·f ≤ 2, as for every
    /// optimum of a size that a solver can reach, the windows ensure that if two ranks lie above it.
    fn add_spacing(&mut self, low: usize, high: usize, condition: &Sum, slack: f64) {
        let gap = Sum::of([high]).plus(-1.0, &Sum::of([low]));
        self.at_most("spacing", &Sum::constant(1.0 / self.n as f64 - slack).plus(slack, condition), &gap);
    }
}

/// M5: points are numbered by rising x, and binaries order their heights.
pub(super) fn classical(n: usize, strengthened: bool, separation: f64) -> Algebra {
    let mut model = Algebra::new(n, 2);
    let one = Sum::constant(1.0);
    let x = model.line(0, separation);
    let y: Vec<usize> =
        (0..n).map(|column| model.variable(format!("y{}", column + 1), Meaning::Height(column))).collect();
    // `at_or_below[i][j]` is 1 when y_i ≤ y_j. The last columns come first, as the engine branches in this order.
    let mut at_or_below = vec![vec![one.clone(); n]; n];
    for (i, j) in (0..n).rev().flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
        let lower = Sum::of([model.variable(format!("b{}_{}", i + 1, j + 1), Meaning::Lower(i, j))]);
        let rise = Sum::of([y[j]]).plus(-1.0, &Sum::of([y[i]]));
        model.at_most("order", &Sum::constant(separation - 1.0).plus(1.0, &lower), &rise);
        model.at_most("order", &rise, &Sum::constant(-separation).plus(1.0 + separation, &lower));
        (at_or_below[j][i], at_or_below[i][j]) = (one.clone().plus(-1.0, &lower), lower);
    }
    let held = |columns: usize, j: usize| {
        at_or_below[..columns].iter().fold(Sum::default(), |sum, row| sum.plus(1.0, &row[j]))
    };
    for i in 0..n {
        for j in 0..=i {
            let (volume, excuse) = (Sum::product(x[i], y[j]), &at_or_below[j][i]);
            let excuse = if i == j { &Sum::default() } else { excuse };
            model.add_box(Side::Closed, &held(i + 1, j), &volume, excuse);
            if j < i {
                model.add_box(Side::Open, &held(i, j).plus(-1.0, &one), &volume, excuse);
            }
        }
        model.add_box(Side::Open, &held(n, i).plus(-1.0, &one), &Sum::of([y[i]]), &Sum::default());
        model.add_box(Side::Open, &Sum::constant(i as f64), &Sum::of([x[i]]), &Sum::default());
    }
    // Without a separation, tied heights could be ordered in a circle and be undercounted.
    if strengthened || separation == 0.0 {
        for (i, j, k) in (0..n).flat_map(|k| (0..k).flat_map(move |j| (0..j).map(move |i| (i, j, k)))) {
            let chain = at_or_below[i][j].clone().plus(1.0, &at_or_below[j][k]);
            model.at_most("transitive", &at_or_below[i][k], &chain);
            model.at_most("transitive", &chain.plus(-1.0, &one), &at_or_below[i][k]);
        }
    }
    if strengthened {
        model.add_known_bound(Family::Star);
        model.strengthen_line(&x, Family::Star);
        for j in 0..n {
            model.at_most("lowest", &discrepancy(), &Sum::of([y[j]]));
            for i in 0..j {
                if i + 2 < n {
                    model.add_spacing(x[i], x[j], &at_or_below[i][j], 1.0 / n as f64);
                }
                for k in (0..n).filter(|&k| k != i && k != j) {
                    let both_above = at_or_below[i][j].clone().plus(1.0, &at_or_below[i][k]).plus(-1.0, &one);
                    model.add_spacing(y[i], y[j], &both_above, 1.0 + 1.0 / n as f64);
                }
            }
        }
    }
    model
}

/// M6 and M7, for any measure: sorted lines on each axis, and binaries that put one point on every line.
pub(super) fn assignment((n, dim): (usize, usize), family: Family, strengthened: bool, separation: f64) -> Algebra {
    let mut model = Algebra::new(n, dim);
    let lines: Vec<Vec<usize>> = (0..dim).map(|axis| model.line(axis, separation)).collect();
    // The last columns come first, as the engine branches in this order.
    let places: Vec<(Vec<usize>, usize)> = (0..n.pow(dim as u32))
        .rev()
        .map(|index| {
            let ranks: Vec<usize> = (0..dim).rev().map(|digit| index / n.pow(digit as u32) % n).collect();
            let name = ranks.iter().map(|rank| (rank + 1).to_string()).collect::<Vec<_>>().join("_");
            (ranks.clone(), model.variable(format!("a{name}"), Meaning::Occupied(ranks)))
        })
        .collect();
    let count =
        |holds: &dyn Fn(&[usize]) -> bool| Sum::of(places.iter().filter(|place| holds(&place.0)).map(|place| place.1));
    for (axis, rank) in (0..dim).flat_map(|axis| (0..n).map(move |rank| (axis, rank))) {
        model.equal("assign", &count(&|ranks| ranks[axis] == rank), &Sum::constant(1.0));
    }
    let mut factors = Factors { lines: &lines, known: HashMap::new() };
    for side in [Side::Closed, Side::Open] {
        let intervals = family.intervals(n, side);
        for index in 0..intervals.len().pow(dim as u32) {
            let pick = |axis: usize| intervals[index / intervals.len().pow(axis as u32) % intervals.len()];
            let (ranges, lengths): (Vec<Interval>, Vec<Length>) = (0..dim).map(pick).unzip();
            let volume = factors.volume(&mut model, &lengths);
            let held = count(&|ranks| ranges.iter().zip(ranks).all(|(range, &rank)| range.holds(rank)));
            model.add_box(side, &held, &volume, &Sum::default());
        }
    }
    if strengthened {
        model.add_known_bound(family);
        lines.iter().for_each(|line| model.strengthen_line(line, family));
    }
    if strengthened && dim == 2 && family.is_from_origin() {
        for (axis, low, high) in (0..2).flat_map(|axis| {
            (0..n).flat_map(move |high| (0..high.min(n.saturating_sub(2))).map(move |low| (axis, low, high)))
        }) {
            for split in 1..n {
                // This is 1 when the lower rank's point is below the split on the other axis, and the higher one's is
                // not.
                let straddle = count(&|ranks| ranks[axis] == if ranks[1 - axis] < split { low } else { high });
                model.add_spacing(
                    lines[axis][low],
                    lines[axis][high],
                    &Sum::constant(-1.0).plus(1.0, &straddle),
                    1.0 / n as f64,
                );
            }
        }
    }
    model
}

/// Gives each difference of coordinates, and each product of two, one variable.
struct Factors<'a> {
    lines: &'a [Vec<usize>],
    known: HashMap<String, usize>,
}

impl Factors<'_> {
    fn volume(&mut self, model: &mut Algebra, lengths: &[Length]) -> Sum {
        let n = model.n;
        let mut factors = Vec::new();
        for (axis, &Length { low, high, wraps }) in lengths.iter().enumerate() {
            let position = |at: usize| {
                if (1..=n).contains(&at) {
                    Sum::of([self.lines[axis][at - 1]])
                } else {
                    Sum::constant(f64::from(at > 0))
                }
            };
            let length = Sum::constant(wraps.into()).plus(1.0, &position(high)).plus(-1.0, &position(low));
            match (length.terms.as_slice(), length.constant) {
                ([], 0.0) => return Sum::default(),
                ([], _) => {}
                (&[(variable, _)], 0.0) => factors.push(variable),
                _ => factors.push(self.define(model, format!("d{}{low}_{high}", AXIS_NAMES[axis]), length)),
            }
        }
        match factors[..] {
            [] => Sum::constant(1.0),
            [only] => Sum::of([only]),
            [first, second] => Sum::product(first, second),
            [first, second, .., last] => {
                let name = format!("p{}{}", model.variables[first].name, model.variables[second].name);
                Sum::product(self.define(model, name, Sum::product(first, second)), last)
            }
        }
    }

    fn define(&mut self, model: &mut Algebra, name: String, sum: Sum) -> usize {
        *self.known.entry(name).or_insert_with_key(|name| model.variable(name.clone(), Meaning::Defined(sum)))
    }
}
