//! A constraint whose names have been given their factors, and by how much a row misses it.

use super::factor::Factor;
use super::term::{Operator, Span, Term};

/// Between discrete factors, sides are equal if they differ by this share of the size of their terms, so that 0.1 + 0.2
/// is 0.3.
const NOISE: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// `unit` is how far the sides usually differ, which makes the excesses of all comparisons alike.
    Compare {
        sides: [Term; 2],
        relation: Relation,
        is_discrete: bool,
        unit: f64,
    },
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// What a condition does throughout a box of rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Holds,
    Fails,
    /// It depends on so many comparisons.
    Open(usize),
}

impl Verdict {
    pub(super) fn open(self) -> usize {
        if let Self::Open(count) = self { count } else { 0 }
    }

    /// That of several, of which one that is `decisive` settles the matter.
    pub(super) fn joined(parts: impl Iterator<Item = Self>, decisive: Self) -> Self {
        let mut open = 0;
        for part in parts {
            if part == decisive {
                return decisive;
            }
            open += part.open();
        }
        match decisive {
            _ if open > 0 => Self::Open(open),
            Self::Fails => Self::Holds,
            Self::Holds | Self::Open(_) => Self::Fails,
        }
    }
}

fn noise(sides: &[Term; 2], row: &[f64]) -> f64 {
    NOISE * (sides[0].size(row) + sides[1].size(row))
}

impl Condition {
    /// Zero if `row` meets it, NaN if it is undefined there, and otherwise the more the further it is from doing so.
    pub(crate) fn excess(&self, row: &[f64]) -> f64 {
        match self {
            Self::Compare { sides, relation, is_discrete, unit } => {
                let gap = sides[0].at(row) - sides[1].at(row);
                let gap =
                    if *is_discrete && gap.is_finite() && gap.abs() <= noise(sides, row) { 0.0 } else { gap / unit };
                match relation {
                    _ if gap.is_nan() => f64::NAN,
                    Relation::AtMost => gap.max(0.0),
                    Relation::Below if gap < 0.0 => 0.0,
                    Relation::Below => gap.max(1e-100),
                    Relation::Equal => gap.abs(),
                    Relation::Unequal => f64::from(gap == 0.0),
                }
            }
            // A part that fails settles the matter, even if another is undefined.
            Self::All(parts) => parts.iter().map(|part| part.excess(row)).fold(0.0, |sum, excess| {
                if (sum + excess).is_nan() && sum.max(excess) > 0.0 { sum.max(excess) } else { sum + excess }
            }),
            Self::Any(parts) => parts.iter().map(|part| part.excess(row)).fold(f64::INFINITY, |least, excess| {
                if least == 0.0 || excess == 0.0 {
                    0.0
                } else if excess.is_nan() || least.is_nan() {
                    f64::NAN
                } else {
                    least.min(excess)
                }
            }),
        }
    }

    /// For the rows whose values lie between `lows` and `highs`. It never wrongly says that all of them fail.
    pub(super) fn verdict(&self, lows: &[f64], highs: &[f64]) -> Verdict {
        let (sides, relation) = match self {
            Self::Compare { sides, relation, .. } => (sides, relation),
            Self::All(parts) => {
                return Verdict::joined(parts.iter().map(|part| part.verdict(lows, highs)), Verdict::Fails);
            }
            Self::Any(parts) => {
                return Verdict::joined(parts.iter().map(|part| part.verdict(lows, highs)), Verdict::Holds);
            }
        };
        let [Span(a, b), Span(c, d)] = sides.each_ref().map(|side| side.span(lows, highs));
        let noise = noise(sides, lows).max(noise(sides, highs));
        let holds = match relation {
            // Where a side is undefined, its span shows only the edge of where it is defined.
            _ if a == b && c == d && (lows == highs || !self.excess(lows).is_nan()) => self.excess(lows) == 0.0,
            _ if a - d > noise => *relation == Relation::Unequal,
            _ if b - c < -noise => *relation != Relation::Equal,
            _ => return Verdict::Open(1),
        };
        if holds { Verdict::Holds } else { Verdict::Fails }
    }

    /// Gives each comparison its unit, from some `rows` of the factors.
    pub(super) fn calibrate(&mut self, rows: &[Vec<f64>]) {
        match self {
            Self::Compare { sides, unit, .. } => {
                let gaps = rows.iter().map(|row| (sides[0].at(row) - sides[1].at(row)).abs());
                let mut gaps: Vec<f64> = gaps.filter(|gap| gap.is_normal()).collect();
                gaps.sort_by(f64::total_cmp);
                *unit = gaps.get(gaps.len() / 2).copied().unwrap_or(1.0);
            }
            Self::All(parts) | Self::Any(parts) => parts.iter_mut().for_each(|part| part.calibrate(rows)),
        }
    }

    /// The axes that it reads, some of them more than once.
    pub(crate) fn axes(&self) -> Vec<usize> {
        match self {
            Self::Compare { sides, .. } => sides.iter().flat_map(Term::axes).collect(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::axes).collect(),
        }
    }

    /// The linear comparisons of numbers that it amounts to, if any. Each is its left side less its right, as
    /// [`Term::linear`] gives it. A bound on an absolute value is two.
    pub(super) fn linear(&self, axes: &[Factor]) -> Vec<(Vec<f64>, Relation)> {
        let Self::Compare { sides: [left, right], relation, .. } = self else { return Vec::new() };
        let less = |a: &Term, b: &Term| Term::binary(Operator::Subtract, a.clone(), b.clone());
        let lefts = match (relation, left.inside_abs()) {
            (Relation::Unequal, _) => Vec::new(),
            (Relation::Below | Relation::AtMost, Some(inner)) => vec![inner.clone(), less(&Term::Number(0.0), inner)],
            _ => vec![left.clone()],
        };
        let is_usable = |form: &Vec<f64>| {
            form.iter().zip(axes).all(|(&coefficient, factor)| coefficient == 0.0 || factor.is_numeric())
                && form.iter().all(|value| value.is_finite())
        };
        let forms = lefts.iter().filter_map(|left| less(left, right).linear(axes.len())).filter(is_usable);
        forms.map(|form| (form, *relation)).collect()
    }

    /// Whether it asks continuous values to be equal, which they are with probability zero.
    pub(super) fn has_equation(&self) -> bool {
        match self {
            Self::Compare { relation, is_discrete, .. } => *relation == Relation::Equal && !is_discrete,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_equation),
        }
    }

    /// The conditions that must all hold.
    pub(super) fn conjuncts(self) -> Vec<Self> {
        if let Self::All(parts) = self { parts.into_iter().flat_map(Self::conjuncts).collect() } else { vec![self] }
    }
}
