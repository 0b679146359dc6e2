//! Names, levels and numbers as people and spreadsheets spell them.

use unicode_normalization::UnicodeNormalization;

/// The name of the column that numbers the copies of a design.
pub(crate) const REPLICATE: &str = "replicate";

/// What two spellings of a name or level must share to be the same: spreadsheets add and drop quotes, and macOS stores
/// accents apart.
pub(crate) fn plain(text: &str) -> String {
    text.replace('"', "").trim().trim_start_matches('\'').nfc().collect()
}

pub(crate) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// The start of a text that may be long, for a message.
pub(crate) fn brief(text: &str) -> String {
    if text.chars().nth(60).is_some() { format!("{text:.60}…") } else { text.into() }
}

/// As a level of a factor, whatever it holds.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// `value` with this many digits after the point, or for a negative number, zeros before it.
pub(crate) fn to_decimals(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals.abs());
    // A whole number over a power of ten, both exact, is the nearest double to that decimal.
    let rounded = match decimals {
        ..=-23 | 23.. => {
            format!("{value:.*e}", (decimals + magnitude(value) - 1).clamp(0, 17) as usize).parse().unwrap_or(value)
        }
        0.. if (value * scale).abs() > 1e15 => value,
        0.. => (value * scale).round() / scale,
        _ => (value / scale).round() * scale,
    };
    rounded + 0.0
}

/// The number of digits before the point, or less that of the zeros after it.
pub(crate) fn magnitude(value: f64) -> i32 {
    value.abs().max(1e-300).log10().ceil() as i32
}

/// With six digits.
pub(crate) fn short(value: f64) -> String {
    to_within(value, 1e-5 * value.abs())
}

/// With the digits that `reach` leaves meaningful.
pub(crate) fn to_within(value: f64, reach: f64) -> String {
    let rounded = if reach.is_normal() && value.is_finite() { to_decimals(value, 1 - magnitude(reach)) } else { value };
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// The name and the spec of a line that starts with a name in double quotes or backticks, and then has its `=`.
pub(crate) fn quoted_name(line: &str) -> Option<(String, &str)> {
    let quote = line.trim_start().chars().next().filter(|mark| "\"`".contains(*mark))?;
    let rest = &line.trim_start()[1..];
    let is_end = |&at: &usize| rest[..at].matches(quote).count().is_multiple_of(2);
    // A quote within the name is doubled.
    let end =
        rest.match_indices(quote).map(|found| found.0).filter(is_end).find(|&at| !rest[at + 1..].starts_with(quote))?;
    let spec = rest[end + 1..].trim_start().strip_prefix('=').filter(|spec| !spec.starts_with('='))?;
    Some((rest[..end].replace(&String::from_iter([quote; 2]), &quote.to_string()), spec))
}
