//! Reads what follows a factor's name. Text that looks like anything else is a level only if it is quoted.

use super::words::{brief, number};
use crate::space::bounds::Bounds;
use crate::space::distribution::{DISTRIBUTIONS, Distribution};
use crate::space::levels::Levels;
use crate::space::{by_mean, counts};

/// The middles of more steps than this could not be told from their ends.
const MAX_STEPS: f64 = 1e9;
/// A value is a step if it is within this share of a step from one.
pub(in crate::space) const STEP_TOLERANCE: f64 = 1e-6;

/// The share of a step by which binary rounding may move a value of this `size`.
pub(in crate::space) fn steps_in_rounding(size: f64, step: f64) -> f64 {
    2.0 * f64::EPSILON * size / step.abs()
}

type Read<T> = Result<T, String>;

#[derive(Debug)]
pub(crate) enum Kind {
    Range((f64, f64)),
    /// With the range of the decimal logarithm.
    Logarithmic((f64, f64), (f64, f64)),
    /// Values have at most this many `decimals`.
    Steps {
        low: f64,
        step: f64,
        count: usize,
        decimals: i32,
    },
    /// One level is a constant, and no axis.
    Levels(Levels),
    Distribution(Distribution),
}

/// The characters outside quotes, with their places.
fn unquoted_marks(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_quoted = false;
    text.char_indices().filter(move |&(_, mark)| {
        is_quoted ^= mark == '"';
        !is_quoted && mark != '"'
    })
}

/// Without what follows ` #`, unless that starts a level or numbers one, as in `fine, #40` and `mesh #40`.
pub(in crate::space) fn without_comment(spec: &str) -> &str {
    let mut start = 0;
    for (at, mark) in unquoted_marks(spec) {
        if mark == ',' {
            start = at + 1;
        } else if mark == '#' && spec[..at].ends_with(char::is_whitespace) {
            let (item, rest) = (spec[start..at].trim(), &spec[at + 1..]);
            let is_word = number(item).is_none() && !item.contains([':', ')']);
            let is_level = (item.is_empty() && !rest.starts_with(char::is_whitespace))
                || (is_word && rest.starts_with(|next: char| next.is_ascii_digit()));
            if !is_level {
                return spec[..at].trim_end();
            }
            start = at;
        }
    }
    spec
}

/// The pieces between commas, with their quotes. This is no table: a quote may open in the middle of a piece.
fn items(list: &str) -> Vec<&str> {
    let ends = unquoted_marks(list).filter(|mark| mark.1 == ',').map(|mark| mark.0).chain([list.len()]);
    let mut start = 0;
    ends.map(|end| list[std::mem::replace(&mut start, end + 1)..end].trim()).collect()
}

fn inside_quotes(item: &str) -> Option<&str> {
    item.strip_prefix('"')?.strip_suffix('"')
}

fn level(item: &str) -> String {
    inside_quotes(item).map_or(item.into(), |inner| inner.replace("\"\"", "\""))
}

/// The name, the arguments and what follows, if all of `spec` is one call.
fn call(spec: &str) -> Option<(String, &str, &str)> {
    let (name, mut depth) = (spec.split_once('(')?.0, 0);
    let closes = |&(_, mark): &(usize, char)| {
        depth += i32::from(mark == '(') - i32::from(mark == ')');
        mark == ')' && depth == 0
    };
    let end = unquoted_marks(spec).find(closes)?.0;
    let (arguments, rest) = (spec.get(name.len() + 1..end)?, spec[end + 1..].trim());
    let is_name =
        !name.trim().is_empty() && name.trim().chars().all(|mark| mark.is_alphanumeric() || "_.-".contains(mark));
    let name = name.trim().to_lowercase();
    let is_known = name == "levels" || DISTRIBUTIONS.iter().any(|distribution| distribution.0 == name);
    let takes_values = arguments.contains(',') || number(arguments).is_some();
    (is_name && (rest.is_empty() || rest.starts_with(':')) && (is_known || takes_values))
        .then_some((name, arguments, rest))
}

/// The two ends, if `item` starts as a range does.
fn as_range(item: &str) -> Option<(f64, f64)> {
    let mut parts = item.split(':');
    number(parts.next()?).zip(number(parts.next()?))
}

/// What a list seems meant to be, if not these levels.
fn other_meaning(spec: &str, items: &[&str]) -> Option<String> {
    let bare: Vec<&str> = items.iter().copied().filter(|item| inside_quotes(item).is_none()).collect();
    let any = |looks: &dyn Fn(&str) -> bool| bare.iter().any(|item| looks(item));
    let is_unbalanced = |item: &str| item.matches(['(', '[', '{']).count() != item.matches([')', ']', '}']).count();
    let ranges: Vec<_> = bare.iter().filter_map(|item| as_range(item)).collect();
    // Ratios and times of day, such as 1:1,1:2, are levels.
    let are_ranges = ranges.len() < items.len()
        || ranges.iter().flat_map(|&(low, high)| [low, high]).is_sorted_by(|a, b| a <= b)
            && ranges.iter().all(|range| range.0 < range.1);
    let (last, others) = items.split_last()?;
    let follows_numbers = !others.is_empty() && others.iter().all(|item| number(item).is_some());
    let is_thousands = |pair: &[&str]| {
        number(pair[0]).is_some()
            && !pair[0].starts_with('0')
            && pair[1].len() == 3
            && pair[1].starts_with('0')
            && pair[1].parse::<u32>().is_ok()
    };
    let text = if items.len() == 1 && number(spec).is_none() { bare.first().copied().unwrap_or_default() } else { "" };
    Some(match () {
        () if any(&is_unbalanced) || text.starts_with(['(', '[', '{']) || any(&|item| item != spec && call(item).is_some_and(|call| DISTRIBUTIONS.iter().any(|distribution| distribution.0 == call.0))) => {
            "brackets are for one distribution, such as normal(210, 10): write a range as LOW:HIGH, and levels as a,b,c".into()
        }
        () if !ranges.is_empty() && are_ranges => "write one range as LOW:HIGH or LOW:HIGH:log, with decimal points and no commas".into(),
        () if follows_numbers && others.len() == 2 && ["log", "int"].contains(last) => format!("write a range as {}", items.join(":")),
        () if items.len() > 1 && ranges.is_empty() && items.iter().all(|item| inside_quotes(item).is_none() && item.rsplit_once(':').is_some_and(|(_, weight)| number(weight).is_some())) => {
            format!("write weighted levels as levels({})", brief(spec))
        }
        () if any(&|item| item.contains([';', '|', '，', '、'])) => "separate levels with commas, and write numbers with decimal points".into(),
        () if any(&|item| item.len() > 1 && item.starts_with('\'') && item.ends_with('\'')) => "put a level in double quotes, or in none".into(),
        () if any(&|item| item.contains("..") || item.contains('…')) => "write a range as LOW:HIGH, LOW:HIGH:int or LOW:HIGH:step=SIZE".into(),
        () if items.windows(2).any(is_thousands) => "write numbers with no separator for thousands".into(),
        () if follows_numbers && last.split_once(' ').is_some_and(|(first, _)| number(first).is_some()) => "put a unit in the name, or after ` #`".into(),
        () if text.trim_start_matches(['-', '+', '−', '.', '±', '~']).starts_with(|mark: char| mark.is_ascii_digit()) => "that is no number: write a range as LOW:HIGH".into(),
        () if text.trim_end_matches('+').contains(['+', '*', '/', '^', '<', '>', '=']) || text.contains(" - ") => {
            "a factor cannot be a formula: give it a range and a line `where ...`, or separate levels with commas".into()
        }
        () if text.split_whitespace().count() > 2 => "separate levels with commas, and write a range as LOW:HIGH".into(),
        () if items.len() == 1 && inside_quotes(spec).is_some_and(|inner| as_range(inner).is_some() || inner.contains(',') || call(inner).is_some()) => {
            return Some(format!("{} would be a constant: leave out the quotes, or for a constant write levels({})", brief(spec), brief(spec)));
        }
        () => return None,
    } + "; or if that is text, put each level in double quotes")
}

impl Kind {
    pub(in crate::space) fn parse(spec: &str) -> Read<Self> {
        if let Some((name, arguments, rest)) = call(spec) {
            return Self::called(&name, arguments, rest);
        }
        if spec.contains(':') && !spec.contains([',', '"']) {
            return Self::range(spec);
        }
        let items = items(spec);
        match other_meaning(spec, &items) {
            Some(advice) => Err(advice),
            None => Levels::new(items.into_iter().map(level).collect(), None).map(Self::Levels),
        }
    }

    fn called(name: &str, arguments: &str, rest: &str) -> Read<Self> {
        if name == "levels" && rest.is_empty() {
            return Self::weighted(&items(arguments));
        }
        let Some((_, meanings)) = DISTRIBUTIONS.iter().find(|distribution| distribution.0 == name) else {
            let known: Vec<_> = DISTRIBUTIONS.iter().map(|(name, meanings)| format!("{name}({meanings})")).collect();
            return Err(format!(
                "there is no distribution {:?}: write one of {}; or if that is text, put it in double quotes",
                brief(name),
                known.join(", ")
            ));
        };
        let parameters: Vec<f64> = match arguments.contains('=') {
            true => by_mean::parameters(name, arguments)?,
            false => (arguments.split(',').map(number).collect::<Option<_>>())
                .ok_or_else(|| format!("write {name}({meanings}) with plain numbers"))?,
        };
        let end = |text: &str, open: f64| {
            if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok().filter(|end: &f64| !end.is_nan()) }
        };
        let cut = match rest.split(':').collect::<Vec<_>>()[..] {
            [""] => Some((f64::NEG_INFINITY, f64::INFINITY)),
            ["", low, high] => end(low, f64::NEG_INFINITY).zip(end(high, f64::INFINITY)),
            _ => None,
        };
        let cut =
            cut.ok_or_else(|| format!("cut it off as {name}(...):LOW:HIGH, where either end may be left empty"))?;
        match (name, &parameters[..]) {
            ("uniform", &[low, high]) => Self::range(&format!("{:?}:{:?}", low.max(cut.0), high.min(cut.1))),
            _ => match counts::counted(name, &parameters, cut) {
                Some(levels) => levels.map(Self::Levels),
                None => Distribution::new(name, &parameters, cut).map(Self::Distribution),
            },
        }
    }

    fn weighted(items: &[&str]) -> Read<Self> {
        let colon = |item: &str| unquoted_marks(item).filter(|mark| mark.1 == ':').last().map(|mark| mark.0);
        if items.iter().all(|item| colon(item).is_none()) {
            return Levels::new(items.iter().copied().map(level).collect(), None).map(Self::Levels);
        }
        let pair = |item: &&str| {
            let at = colon(item)?;
            Some((level(item[..at].trim()), number(&item[at + 1..]).filter(|weight| (1e-100..1e100).contains(weight))?))
        };
        let pairs: Option<(Vec<_>, Vec<_>)> = items.iter().map(pair).collect();
        let (texts, weights) =
            pairs.ok_or("give each level a weight above zero, as in levels(argon: 0.7, neon: 0.3)")?;
        Levels::new(texts, weights.iter().any(|&weight| weight != weights[0]).then_some(weights)).map(Self::Levels)
    }

    fn range(spec: &str) -> Read<Self> {
        let parts: Vec<&str> = spec.split(':').map(str::trim).collect();
        let (low, high) = as_range(spec).ok_or("a range needs two finite numbers, such as 300:450")?;
        let checked = |range| Bounds::new(vec![range]).map(|_| range).map_err(|error| error.to_string());
        checked((low, high))?;
        let steps = |step: f64| {
            let count = (high - low) / step;
            let tolerance = STEP_TOLERANCE / 10.0 + steps_in_rounding(low.abs().max(high.abs()), step);
            if !(0.5..MAX_STEPS).contains(&count) || (count - count.round()).abs() > tolerance.min(0.01) {
                return Err(format!(
                    "steps of {step} must lead from {low} to {high}, in at most {MAX_STEPS:e} of them"
                ));
            }
            let decimals = |value: f64| value.to_string().split_once('.').map_or(0, |(_, digits)| digits.len() as i32);
            Ok(Self::Steps {
                low,
                step,
                count: count.round() as usize + 1,
                decimals: decimals(low).max(decimals(step)),
            })
        };
        match parts[2..] {
            [] => Ok(Self::Range((low, high))),
            ["log"] | ["log", "int"] | ["int", "log"] if low <= 0.0 => {
                Err(format!("there is no logarithm of {low}: its range must lie above zero"))
            }
            ["log"] => Ok(Self::Logarithmic((low, high), checked((low.log10(), high.log10()))?)),
            ["int"] | ["log", "int"] | ["int", "log"] if low.fract() != 0.0 || high.fract() != 0.0 => {
                Err("both its ends must be whole numbers".into())
            }
            ["int"] => steps(1.0),
            ["log", "int"] | ["int", "log"] => counts::logarithmic(low, high).map(Self::Levels),
            [step] if step.starts_with("step=") => steps(number(&step[5..]).ok_or("its step must be a number")?),
            _ => Err("a range may end in one of :log, :int, :log:int and :step=SIZE".into()),
        }
    }
}
