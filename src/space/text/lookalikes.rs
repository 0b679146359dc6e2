//! Lines that are no rule, but that a person may have meant as one. None of them may pass for a factor or a constant.

use std::collections::HashSet;

use super::words::{brief, number, plain, quoted};
use crate::space::factor::Factor;

/// What people start a rule with, in lower case.
const KEYWORDS: [&str; 16] = [
    "where",
    "correlate",
    "correlation",
    "corr",
    "cor",
    "rho",
    "subject to",
    "such that",
    "s.t.",
    "constraint",
    "constrain",
    "require",
    "given",
    "if",
    "when",
    "not",
];
const COMPARISONS: [char; 6] = ['<', '>', '!', '≤', '≥', '≠'];
/// Signs that stand between two values. The first two are also common in names, such as x-offset and m/s.
const OPERATORS: [char; 10] = ['-', '/', '+', '*', '^', '×', '·', '−', '÷', ','];
const JOINS: [&str; 3] = ["and", "or", "not"];

/// What follows the keyword that `name` starts with, if it has one.
fn after_keyword(name: &str) -> Option<(&'static str, &str)> {
    KEYWORDS.into_iter().find_map(|keyword| {
        let (first, rest) = name.split_at_checked(keyword.len())?;
        (first.eq_ignore_ascii_case(keyword) && rest.starts_with([' ', '\t', '(', ':']))
            .then(|| (keyword, rest.trim_start_matches([' ', '\t', ':'])))
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|mark: char| !mark.is_alphanumeric() && !"_.".contains(mark)).filter(|word| !word.is_empty())
}

/// Whether one of these `signs` has a value on each side, and stands outside brackets or is `spaced`.
fn has_between(text: &str, signs: &[char], spaced: bool) -> bool {
    text.match_indices(signs).any(|(at, sign)| {
        let (before, after) = (&text[..at], &text[at + sign.len()..]);
        let is_value = |mark: char| mark.is_alphanumeric() || "_.`()".contains(mark);
        let is_outside = before.matches(['(', '[']).count() == before.matches([')', ']']).count();
        before.trim_end().ends_with(is_value)
            && after.trim_start().starts_with(is_value)
            && if spaced { before.ends_with(' ') && after.starts_with(' ') } else { is_outside }
    })
}

/// Whether a name might be taken for part of a rule, in some file.
fn needs_quotes(name: &str) -> bool {
    name.starts_with(['"', '`', '#'])
        || name.chars().skip(1).any(|mark| mark == '=')
        || (name.ends_with(COMPARISONS) && !name.starts_with('<'))
        || after_keyword(name).is_some()
        || has_between(name, &OPERATORS, false)
        || has_between(name, &COMPARISONS, false)
}

/// As a line that is read back as the same factor.
impl std::fmt::Display for Factor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = if needs_quotes(self.name()) { quoted(self.name()) } else { self.name().into() };
        write!(formatter, "{name}={}", self.spec())
    }
}

/// Why the line of `factor`, whose name has no quotes, cannot be taken for one. `names` are those of all factors, in
/// lower case.
pub(super) fn refusal(factor: &Factor, names: &HashSet<String>) -> Option<String> {
    let (name, spec) = (factor.name(), factor.spec());
    let is_factor = |word: &str| {
        let is_other =
            |word: &str| word.to_lowercase() != name.to_lowercase() && names.contains(&plain(word).to_lowercase());
        is_other(word) || is_other(word.trim_start_matches(|mark: char| mark.is_ascii_digit() || mark == '.'))
    };
    let (keyword, left) = after_keyword(name).map_or((None, name), |(keyword, rest)| (Some(keyword), rest));
    let mentions =
        words(left).any(is_factor) || left.split(OPERATORS).any(|part| is_factor(part.trim().trim_matches('`')));
    let is_formula =
        mentions && words(left).all(|word| is_factor(word) || number(word).is_some() || JOINS.contains(&word));
    let has_operator = has_between(left, &OPERATORS, false);
    let has_plain_operator =
        has_between(left, &OPERATORS[2..OPERATORS.len() - 1], false) || has_between(left, &OPERATORS[..2], true);
    let compares = (left.ends_with(COMPARISONS) && !left.starts_with('<')) || has_between(left, &COMPARISONS, false);
    // The right side of a rule is a number, perhaps with a decimal comma, or a formula.
    let has_comma = spec.split_once(',').is_some_and(|(whole, rest)| number(&format!("{whole}.{rest}")).is_some());
    let is_number = number(spec).is_some() || has_comma;
    let is_value = is_number || (factor.is_constant() && mentions);
    let is_call = left.split_once('(').is_some_and(|(function, inner)| {
        !function.ends_with(' ') && inner.contains(',') && words(inner).all(is_factor)
    });
    let is_suspect = (keyword.is_some() && (mentions || (is_number && has_operator)))
        || (compares && (mentions || is_number))
        || (is_formula && (has_operator || is_value))
        || (is_value && (is_call || (has_plain_operator && (mentions || factor.is_constant()))));
    is_suspect.then(|| {
        let value = if has_comma { spec.replace(',', ".") } else { spec.into() };
        let rule = match keyword {
            Some("correlate" | "correlation" | "corr" | "cor" | "rho") => format!("correlate {} = {value}", left.trim_matches(['(', ')'])),
            _ if left.ends_with(COMPARISONS) => format!("where {left}= {value}"),
            _ => format!("where {left} = {value}"),
        };
        format!(
            "it may be a rule or a factor. A rule is written like `{}`, with a decimal point, with * in a product, and with each name as its factor has it. For a factor, put the name in double quotes: `{} = {}`",
            brief(&rule),
            quoted(&brief(name)),
            brief(spec)
        )
    })
}
