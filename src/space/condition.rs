//! A constraint whose names have been given their factors, and by how much a row misses it.

use super::factor::Factor;
use super::parser::Syntax;
use super::words::{brief, number, plain};

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 19] = [
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("log", f64::ln),
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("log2", f64::log2),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
];
/// Between discrete factors, sides this close are equal, so that 0.1 + 0.2 is 0.3.
const NOISE: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Least,
    Greatest,
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(f64),
    Value(usize),
    /// A number for each level of an axis.
    Listed(usize, Vec<f64>),
    Binary(Operator, Box<[Term; 2]>),
    Call(Function, Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Compare { sides: [Term; 2], relation: Relation, is_discrete: bool },
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Term {
    fn at(&self, row: &[f64]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Value(axis) => row[*axis],
            Self::Listed(axis, numbers) => numbers[row[*axis] as usize],
            Self::Call(function, argument) => function(argument.at(row)),
            Self::Binary(operator, operands) => {
                // Most operands are values, which need no call.
                let [a, b] = operands
                    .each_ref()
                    .map(|term| if let Self::Value(axis) = term { row[*axis] } else { term.at(row) });
                match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide if b == 0.0 => f64::NAN,
                    Operator::Divide => a / b,
                    Operator::Power if b == 2.0 => a * a,
                    Operator::Power => a.powf(b),
                    Operator::Least | Operator::Greatest if a.is_nan() || b.is_nan() => f64::NAN,
                    Operator::Least => a.min(b),
                    Operator::Greatest => a.max(b),
                }
            }
        }
    }

    /// A coefficient for the number on each of `dim` axes, and then a constant. `None` unless it is linear.
    fn linear(&self, dim: usize) -> Option<Vec<f64>> {
        let single =
            |at: usize, value: f64| (0..=dim).map(|other| if other == at { value } else { 0.0 }).collect::<Vec<_>>();
        let constant = |form: &[f64]| form[..dim].iter().all(|&coefficient| coefficient == 0.0).then_some(form[dim]);
        let scaled = |form: Vec<f64>, factor: f64| form.into_iter().map(|value| value * factor).collect();
        match self {
            Self::Number(value) => Some(single(dim, *value)),
            Self::Value(axis) | Self::Listed(axis, _) => Some(single(*axis, 1.0)),
            Self::Call(function, argument) => Some(single(dim, function(constant(&argument.linear(dim)?)?))),
            Self::Binary(operator, operands) => {
                let (a, b) = (operands[0].linear(dim)?, operands[1].linear(dim)?);
                match (operator, constant(&a), constant(&b)) {
                    (_, Some(a), Some(b)) => {
                        Some(single(dim, Self::Binary(*operator, Box::new([a, b].map(Self::Number))).at(&[])))
                    }
                    (Operator::Add, ..) => Some(a.iter().zip(&b).map(|(a, b)| a + b).collect()),
                    (Operator::Subtract, ..) => Some(a.iter().zip(&b).map(|(a, b)| a - b).collect()),
                    (Operator::Multiply, Some(factor), _) => Some(scaled(b, factor)),
                    (Operator::Multiply, _, Some(factor)) => Some(scaled(a, factor)),
                    (Operator::Divide, _, Some(divisor)) => Some(scaled(a, 1.0 / divisor)),
                    _ => None,
                }
            }
        }
    }
}

impl Condition {
    /// Zero if `row` meets it, NaN if it is undefined there, and otherwise the more the further it is from doing so.
    pub(crate) fn excess(&self, row: &[f64]) -> f64 {
        match self {
            Self::Compare { sides, relation, is_discrete } => {
                let (left, right) = (sides[0].at(row), sides[1].at(row));
                let is_noise =
                    *is_discrete && (left - right).abs() <= NOISE * left.abs().max(right.abs()).clamp(1e-3, 1e12);
                let gap = if is_noise { 0.0 } else { left - right };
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
            Self::All(parts) => parts.iter().map(|part| part.excess(row)).fold(0.0, |sum, own| {
                if (sum + own).is_nan() && sum.max(own) > 0.0 { sum.max(own) } else { sum + own }
            }),
            Self::Any(parts) => parts.iter().map(|part| part.excess(row)).fold(f64::INFINITY, |least, own| {
                if least == 0.0 || own == 0.0 {
                    0.0
                } else if own.is_nan() || least.is_nan() {
                    f64::NAN
                } else {
                    least.min(own)
                }
            }),
        }
    }

    /// The left side less the right, as [`Term::linear`] gives it, if it is one linear comparison of numbers.
    pub(super) fn linear(&self, axes: &[Factor]) -> Option<(Vec<f64>, Relation)> {
        let Self::Compare { sides, relation, .. } = self else { return None };
        let form = Term::Binary(Operator::Subtract, Box::new(sides.clone())).linear(axes.len())?;
        let is_numeric = form.iter().zip(axes).all(|(&coefficient, factor)| coefficient == 0.0 || factor.is_numeric());
        (is_numeric && form.iter().all(|value| value.is_finite())).then_some((form, *relation))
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

/// Gives names their meaning among the factors of a space, constants included.
pub(super) struct Names<'a>(pub(super) &'a [Factor]);

impl Names<'_> {
    /// A factor, and its axis unless it is a constant.
    pub(super) fn find(&self, name: &str) -> Result<(&Factor, Option<usize>), String> {
        let wanted = plain(name);
        let at = self.0.iter().position(|factor| plain(factor.name()) == wanted).ok_or_else(|| {
            let known: Vec<_> = self.0.iter().take(20).map(|factor| brief(factor.name())).collect();
            format!(
                "there is no factor {:?}: the factors are {}, and a level goes in double quotes",
                brief(name),
                known.join(", ")
            )
        })?;
        let axis = self.0[..at].iter().filter(|factor| !factor.is_constant()).count();
        Ok((&self.0[at], (!self.0[at].is_constant()).then_some(axis)))
    }

    /// The condition that `tree` states, or unless it is `affirmed`, its opposite.
    pub(super) fn condition(&self, tree: &Syntax, affirmed: bool) -> Result<Condition, String> {
        let (sign, parts) = match tree {
            Syntax::Operation(sign, parts) if tree.is_condition() => (*sign, parts),
            _ => return Err("it compares nothing: a constraint needs one of <, <=, >, >=, = and !=".into()),
        };
        let all = || parts.iter().map(|part| self.condition(part, affirmed)).collect::<Result<_, _>>();
        let (relation, is_turned) = match (sign, affirmed) {
            ("not", _) => return self.condition(&parts[0], !affirmed),
            ("and", true) | ("or", false) => return all().map(Condition::All),
            ("and" | "or", _) => return all().map(Condition::Any),
            ("<", true) | (">=", false) => (Relation::Below, false),
            (">", true) | ("<=", false) => (Relation::Below, true),
            ("<=", true) | (">", false) => (Relation::AtMost, false),
            (">=", true) | ("<", false) => (Relation::AtMost, true),
            ("=", true) | ("!=", false) => (Relation::Equal, false),
            _ => (Relation::Unequal, false),
        };
        let mut sides = match self.words(&parts[0], &parts[1]).or_else(|| self.words(&parts[1], &parts[0])) {
            Some(_) if matches!(relation, Relation::Below | Relation::AtMost) => {
                return Err("levels that are words have no order: compare them with = or !=".into());
            }
            Some(sides) => sides?,
            None => [self.term(&parts[0])?, self.term(&parts[1])?],
        };
        sides.rotate_left(is_turned.into());
        let is_discrete =
            tree.names().into_iter().all(|name| self.find(name).map_or(true, |found| found.0.levels().is_some()));
        Ok(Condition::Compare { sides, relation, is_discrete })
    }

    /// Two sides that are equal when the factor `one` has the level that `other` is, if either of them is words.
    fn words(&self, one: &Syntax, other: &Syntax) -> Option<Result<[Term; 2], String>> {
        let Syntax::Name(name) = one else { return None };
        let (factor, axis) = self.find(name).ok()?;
        let levels = factor.listed().filter(|_| !factor.is_numeric() || matches!(other, Syntax::Text(_)))?;
        let level = |text: &str| levels.find(text, number(text)).map(|level| level as f64);
        let known = |text: &str| {
            level(text)
                .map(Term::Number)
                .ok_or_else(|| format!("{:?} is no level of the factor {:?}", brief(text), factor.name()))
        };
        let other = match other {
            Syntax::Text(text) => known(text),
            Syntax::Number(value) => known(&value.to_string()),
            Syntax::Name(name) => self.find(name).and_then(|(other, axis)| {
                let texts = &other.listed().ok_or("words cannot be compared with a range")?.texts;
                let places: Vec<f64> = texts.iter().map(|text| level(text).unwrap_or(-1.0)).collect();
                Ok(axis.map_or(Term::Number(places[0]), |axis| Term::Listed(axis, places.clone())))
            }),
            Syntax::Operation(..) | Syntax::Call(..) => return None,
        };
        Some(other.map(|other| [axis.map_or(Term::Number(0.0), Term::Value), other]))
    }

    fn term(&self, tree: &Syntax) -> Result<Term, String> {
        let binary = |operator, parts: &[Syntax]| {
            parts[1..].iter().try_fold(self.term(&parts[0])?, |left, right| {
                Ok(Term::Binary(operator, Box::new([left, self.term(right)?])))
            })
        };
        match tree {
            &Syntax::Number(value) => Ok(Term::Number(value)),
            Syntax::Text(text) => Err(format!(
                "the text {:?} is no number: compare it with a factor that has levels, or put a name in backticks",
                brief(text)
            )),
            Syntax::Name(name) => match self.find(name) {
                Err(_) if name == "pi" => Ok(Term::Number(std::f64::consts::PI)),
                Err(unknown) => Err(unknown),
                Ok((factor, _)) if !factor.is_numeric() => {
                    Err(format!("the levels of {name:?} are words, so it can only be compared with one of them"))
                }
                Ok((factor, None)) => Ok(Term::Number(factor.number(0.0))),
                Ok((factor, Some(axis))) => Ok(factor
                    .listed()
                    .and_then(|levels| levels.numbers.clone())
                    .map_or(Term::Value(axis), |numbers| Term::Listed(axis, numbers))),
            },
            Syntax::Operation("+", parts) => binary(Operator::Add, parts),
            Syntax::Operation("-", parts) => binary(Operator::Subtract, parts),
            Syntax::Operation("*", parts) => binary(Operator::Multiply, parts),
            Syntax::Operation("/", parts) => binary(Operator::Divide, parts),
            Syntax::Operation("^", parts) => binary(Operator::Power, parts),
            Syntax::Operation(..) => Err("a condition is no number".into()),
            Syntax::Call(name, arguments) => match (name.to_lowercase().as_str(), &arguments[..]) {
                ("min", [_, _, ..]) => binary(Operator::Least, arguments),
                ("max", [_, _, ..]) => binary(Operator::Greatest, arguments),
                ("pow", [_, _]) => binary(Operator::Power, arguments),
                (name, [argument]) if let Some(known) = FUNCTIONS.iter().find(|known| known.0 == name) => {
                    Ok(Term::Call(known.1, self.term(argument)?.into()))
                }
                _ => Err(format!(
                    "there is no function {} of {} values: there are min, max and pow, and of one value {}",
                    brief(name),
                    arguments.len(),
                    FUNCTIONS.map(|known| known.0).join(", ")
                )),
            },
        }
    }
}
