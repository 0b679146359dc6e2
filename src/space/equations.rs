//! Linear equations, solved for one factor each, so that the other factors can be chosen freely.

use super::factor::Factor;
use super::text::spec::Kind;

/// A coefficient below this share of its row's largest is what rounding has left of a zero.
const NEGLIGIBLE: f64 = 1e-13;
/// An equation holds to this share of its terms, which leaves room for adding them in another order.
const PRECISION: f64 = 2e-14;

/// A factor whose number follows from those of the free ones.
#[derive(Debug)]
pub(crate) struct Pivot {
    pub(crate) axis: usize,
    pub(crate) constant: f64,
    pub(crate) terms: Vec<(usize, f64)>,
    /// The rules that went into it.
    pub(super) rules: Vec<usize>,
}

impl Pivot {
    /// The number that it must have in `row`, and the size of the terms that make that up.
    pub(crate) fn number(&self, axes: &[Factor], row: &[f64]) -> (f64, f64) {
        let terms = self.terms.iter().map(|&(axis, coefficient)| coefficient * axes[axis].number(row[axis]));
        terms.fold((self.constant, self.constant.abs()), |(sum, size), term| (sum + term, size + term.abs()))
    }

    /// How far its own number in `row` is from that one, or zero if rounding explains it.
    pub(super) fn excess(&self, axes: &[Factor], row: &[f64]) -> f64 {
        self.gap(axes, row, self.number(axes, row))
    }

    fn gap(&self, axes: &[Factor], row: &[f64], (wanted, size): (f64, f64)) -> f64 {
        let gap = (axes[self.axis].number(row[self.axis]) - wanted).abs();
        if gap <= PRECISION * size { 0.0 } else { gap }
    }

    /// Gives it the value that the equations ask for, or its nearest, and says what [`Self::excess`] is left.
    pub(super) fn complete(&self, axes: &[Factor], row: &mut [f64]) -> f64 {
        let wanted = self.number(axes, row);
        row[self.axis] = axes[self.axis].nearest(wanted.0);
        self.gap(axes, row, wanted)
    }
}

/// Of two coefficients. What rounding leaves of a zero is zero.
pub(super) fn difference(value: f64, other: f64) -> f64 {
    if (value - other).abs() <= NEGLIGIBLE * value.abs() { 0.0 } else { value - other }
}

/// Each equation is its rule, and coefficients and a constant that add up to zero. No pivot `is_correlated`.
/// An error has the rules at fault.
pub(super) fn solve(
    equations: Vec<(usize, Vec<f64>)>,
    axes: &[Factor],
    is_correlated: impl Fn(usize) -> bool,
) -> Result<Vec<Pivot>, (Vec<usize>, &'static str)> {
    let dim = axes.len();
    let widths: Vec<f64> = axes.iter().map(|factor| factor.width().max(1e-290)).collect();
    let mut solved: Vec<(usize, Vec<f64>, Vec<usize>)> = Vec::new();
    let eliminate = |(form, rules): (&mut Vec<f64>, &mut Vec<usize>),
                     (axis, other, its_rules): &(usize, Vec<f64>, Vec<usize>)| {
        let factor = form[*axis];
        for (coefficient, other) in form.iter_mut().zip(other) {
            *coefficient = difference(*coefficient, factor * other);
        }
        rules.extend(its_rules.iter().filter(|_| factor != 0.0));
        rules.sort_unstable();
        rules.dedup();
    };
    for (rule, mut form) in equations {
        let mut rules = vec![rule];
        solved.iter().for_each(|earlier| eliminate((&mut form, &mut rules), earlier));
        // A plain range loses fewest rows if it is wide, and needs no weights.
        let merit = |axis: usize| {
            let plainness = (
                axes[axis].levels().is_none(),
                !is_correlated(axis),
                matches!(*axes[axis].kind, Kind::Range(_) | Kind::Steps { .. }),
            );
            (plainness, (form[axis].abs() * widths[axis]).to_bits())
        };
        match (0..dim).filter(|&axis| form[axis] != 0.0).max_by_key(|&axis| merit(axis)) {
            None if form[dim] == 0.0 => {}
            None => return Err((rules, "the space is empty: no values can meet")),
            Some(axis) if is_correlated(axis) => {
                return Err((rules, "an equation needs a factor that is in no correlation, and none is left for"));
            }
            Some(axis) => {
                let new = (axis, form.iter().map(|value| value / form[axis]).collect(), rules);
                solved.iter_mut().for_each(|(_, form, rules)| eliminate((form, rules), &new));
                solved.push(new);
            }
        }
    }
    let pivot = |(axis, form, rules): (usize, Vec<f64>, Vec<usize>)| {
        let terms = (0..dim).filter(|&other| other != axis && form[other] != 0.0).map(|other| (other, -form[other]));
        Pivot { axis, constant: 0.0 - form[dim], terms: terms.collect(), rules }
    };
    Ok(solved.into_iter().map(pivot).collect())
}
