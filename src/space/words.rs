//! Names, levels and numbers as people and spreadsheets spell them.

/// The name of the column that numbers the copies of a design.
pub(crate) const REPLICATE: &str = "replicate";

/// What two spellings of a name or level must share to be the same: spreadsheets add and drop quotes.
pub(crate) fn plain(text: &str) -> String {
    text.replace('"', "").trim().trim_start_matches('\'').to_owned()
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
