//! Our JSON: an object with a `points` field, whatever else it reports. A bare list of rows is read too.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::json;

use super::bounds::Bounds;
use super::doubt::Parsed;
use super::options::Reader;
use super::reading::other_sets;
use super::table::Table;

const VERSION: u32 = 1;
/// What our reports say about their points. It is made anew for a new set, so skipping it loses nothing.
const REPORTED: [&str; 17] = [
    "measure",
    "discrepancy",
    "at_least",
    "at_most",
    "squared",
    "lower_bound",
    "gap",
    "rigorous",
    "status",
    "seconds",
    "seed",
    "made_by",
    "bound_by",
    "parameters",
    "restricted",
    "factors",
    "replicates",
];

#[derive(Default, Deserialize)]
struct Document {
    format_version: Option<u32>,
    n: Option<usize>,
    dim: Option<usize>,
    bounds: Option<Vec<(f64, f64)>>,
    points: Option<Vec<Vec<f64>>>,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

/// A title line may open with a bracket too, but not with two.
pub(super) fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|mark| !mark.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('[' | ']' | '{')))
}

pub(super) fn parse(text: &str, reader: &Reader) -> Parsed<Table> {
    let malformed = |cause| format!("cannot read it as JSON with a list of points: {cause}");
    let mut skipped = Vec::new();
    let document = if text.trim_start().starts_with('[') {
        Document { points: serde_json::from_str(text).map_err(malformed)?, ..Document::default() }
    } else {
        let documents: serde_json::Result<Vec<Document>> =
            serde_json::Deserializer::from_str(text).into_iter().collect();
        let mut documents = documents.map_err(malformed)?;
        let set = reader.choose_set(documents.len(), || "one JSON object follows another".into())?;
        skipped = other_sets(set, documents.len());
        documents.swap_remove(set)
    };
    let foreign = document.others.keys().filter(|key| !REPORTED.contains(&key.as_str()));
    skipped.extend(foreign.map(|key| format!("the field {key:?}")));
    if let Some(version) = document.format_version.filter(|&version| version != VERSION) {
        return Err(format!("it has format version {version}, and this release reads version {VERSION}").into());
    }
    let rows = document.points.ok_or("the JSON object has no \"points\"")?;
    let width = document.dim.or(rows.first().map(Vec::len)).unwrap_or(0);
    if let Some(at) = rows.iter().position(|row| row.len() != width) {
        return Err(format!("point {} has {} coordinates, but the dimension is {width}", at + 1, rows[at].len()).into());
    }
    if let Some(n) = document.n.filter(|&n| n != rows.len()) {
        return Err(format!("it has {} points, but says that n is {n}", rows.len()).into());
    }
    let mut reader = reader.clone();
    if let (None, Some(ranges)) = (&reader.bounds, document.bounds) {
        let own =
            Bounds::new(ranges).and_then(|own| own.check(width).map(|()| own)).map_err(|error| error.to_string())?;
        let chosen = reader.chosen_columns(width, &[])?;
        let narrowed =
            chosen.and_then(|columns| Bounds::new(columns.into_iter().map(|column| own.range(column)).collect()).ok());
        reader.bounds = narrowed.or(Some(own));
    }
    reader.matrix((rows.len(), width), |row, column| rows[row][column], skipped)
}

pub(super) fn write(sink: &mut dyn Write, table: &Table) -> io::Result<()> {
    let (n, dim, points) = (table.points().n(), table.points().dim(), table.rows().collect::<Vec<_>>());
    writeln!(
        sink,
        "{}",
        json!({"format_version": VERSION, "n": n, "dim": dim, "bounds": table.bounds(), "points": points})
    )
}
