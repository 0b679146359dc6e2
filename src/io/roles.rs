//! What the name of a column says about it.

use super::values::is_among;
use crate::space::text::words::REPLICATE;

/// Each role of a column in a table of factors, and then what else people call it.
const FACTOR_ROLES: [&str; 22] = [
    "name factor parameter param variable input factor_name parameter_name variable_name",
    "low lower min minimum lower_bound lower_limit min_value lb lo from",
    "high upper max maximum upper_bound upper_limit max_value ub hi to",
    "note notes group groups unit units description comment comments default nominal memo remark remarks source",
    "distribution dist dists law pdf",
    "type kind dtype",
    "scale",
    "log log_scale logscale logarithmic",
    "choices levels values options categories",
    "value constant",
    "step increment step_size",
    "mean average avg",
    "sd std stdev stddev std_dev standard_deviation",
    "cov cv coefficient_of_variation",
    "mode most_likely likely peak",
    "mu",
    "sigma",
    "shape",
    "location loc",
    "a alpha n trials",
    "b beta p probability",
    "df degrees degrees_of_freedom",
];
/// What programs and people call a column that numbers the rows, whatever it holds.
const INDEX_NAMES: &str = "index idx id i no nr row run point sample unnamed:_0 eval_id";
/// What they call a column of whole numbers that says how a design is laid out, and how other names of such columns
/// end.
const LAYOUT_NAMES: &str = "std stdorder runorder pttype centerpt block blocks trial";
const LAYOUT_ENDINGS: &str = "no nr num number id index order";

pub(super) fn folded(text: &str) -> String {
    text.trim().trim_end_matches('.').to_lowercase().replace(". ", " ").replace([' ', '-', '.'], "_")
}

/// A remark in brackets, as in `Step (optional)`, makes no difference. `Scale (log)` and `CoV (%)` are no mere remarks.
pub(super) fn factor_role(name: &str) -> Option<&'static str> {
    let remark = name
        .find(['(', '[', '*'])
        .filter(|&at| !name[at..].contains('%') && !name[at..].to_lowercase().contains("log"));
    let name = folded(&name[..remark.unwrap_or(name.len())]);
    FACTOR_ROLES.iter().find(|names| is_among(&name, names))?.split(' ').next()
}

/// Whether it is one of x1, x2, ….
pub(super) fn is_axis(name: &str) -> bool {
    name.strip_prefix(['x', 'X']).is_some_and(|rest| rest.parse::<u32>().is_ok())
}

pub(super) fn is_note(name: &str) -> bool {
    is_among(name.trim(), "note notes comment comments remark remarks")
}

/// Whether a column with this name numbers the rows or holds remarks.
pub(super) fn is_index_or_note(name: &str) -> bool {
    let name = folded(name.trim_end_matches('#'));
    let stem = name.trim_end_matches("_no").trim_end_matches("_id");
    stem.is_empty()
        || is_note(&name)
        || stem == REPLICATE
        || is_among(stem, INDEX_NAMES)
        || is_among(&name, INDEX_NAMES)
}

/// Whether a column of whole numbers with this name says how a design is laid out.
pub(super) fn is_layout(name: &str) -> bool {
    is_among(&folded(name).replace('_', ""), LAYOUT_NAMES)
}

pub(super) fn is_date(name: &str) -> bool {
    folded(name).split('_').any(|word| is_among(word, "date day datum timestamp"))
}

/// Whether it is a name like `Test No.`.
pub(super) fn ends_as_index(name: &str) -> bool {
    folded(name).rsplit('_').next().is_some_and(|last| last.ends_with('#') || is_among(last, LAYOUT_ENDINGS))
}
