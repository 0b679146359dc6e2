//! Our JSON: an object with a `points` field, whatever else it reports. A bare list of rows is read too.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};

use super::grid::{Grid, check_size};
use super::options::Reader;
use super::refusal::{Parsed, other_sets};
use super::values::is_among;
use crate::space::bounds::Bounds;
use crate::space::cell::Cell;
use crate::space::factor::Factor;
use crate::space::text::statements::Statement;
use crate::space::{Space, Table};

const VERSION: u32 = 1;
const MAX_VALUES: usize = 10_000_000;
/// What our reports say about their points. It is made anew for a new set, so skipping it loses nothing.
const REPORTED: &str = "warnings estimate rows replicates compared unbiased measure weights discrepancy at_least at_most squared \
    lower_bound gap exact before ordering_value rigorous status seconds seed \
    made_by bound_by parameters restricted forced crowded_axes";

#[derive(Default, Deserialize)]
pub(super) struct Object {
    format_version: Option<u32>,
    n: Option<usize>,
    dim: Option<usize>,
    bounds: Option<Vec<(f64, f64)>>,
    columns: Option<Vec<String>>,
    factors: Option<Vec<String>>,
    #[serde(default)]
    rules: Vec<String>,
    points: Option<Vec<Vec<Value>>>,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
    /// Those of its file, in words.
    #[serde(skip)]
    other_sets: Vec<String>,
}

/// A title line may open with a bracket too, but not with two.
pub(super) fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|mark| !mark.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('[' | ']' | '{')))
}

/// The objects in `text`, of which there is at least one.
pub(super) fn objects(text: &str) -> Parsed<Vec<Object>> {
    check_size(text, MAX_VALUES)?;
    let read = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(text).map(|points| vec![Object { points, ..Object::default() }]),
        false => serde_json::Deserializer::from_str(text).into_iter().collect(),
    };
    let mut objects = read.map_err(|cause| format!("cannot read it as JSON with a list of points: {cause}"))?;
    let count = objects.len();
    objects.iter_mut().enumerate().for_each(|(set, object)| object.other_sets = other_sets(set, count));
    Ok(objects)
}

pub(super) fn chosen<'a>(objects: &'a [Object], reader: &Reader) -> Parsed<&'a Object> {
    let object = &objects[reader.choose_set(objects.len(), || "one JSON object follows another".into())?];
    match object.format_version.filter(|&version| version != VERSION) {
        Some(version) => {
            Err(format!("it has format version {version}, and this release reads version {VERSION}").into())
        }
        None => Ok(object),
    }
}

impl Object {
    fn width(&self) -> usize {
        self.columns
            .as_ref()
            .map(Vec::len)
            .or(self.dim)
            .or(self.points.iter().flatten().next().map(Vec::len))
            .unwrap_or(0)
    }

    /// The factors that it states, or the box of the columns that `reader` chooses.
    pub(super) fn space(&self, reader: &Reader) -> Parsed<Option<Space>> {
        if let Some(factors) = &self.factors {
            let rules =
                Vec::from_iter(self.rules.iter().map(|text| Statement { origin: String::new(), text: text.clone() }));
            return Ok(Some(Space::with_rules(
                factors.iter().map(|factor| factor.parse()).collect::<Result<_, _>>()?,
                &rules,
            )?));
        }
        let Some(bounds) = self.bounds.clone().map(Bounds::new).transpose()? else { return Ok(None) };
        bounds.check(self.width())?;
        let columns = reader.chosen_columns(self.width(), &[])?.unwrap_or_else(|| (0..self.width()).collect());
        let bounds = if reader.columns.is_empty() {
            bounds
        } else {
            Bounds::new(columns.iter().map(|&column| bounds.range(column)).collect())?
        };
        Ok(Some(Space::unnamed(columns.len(), Some(&bounds))?))
    }

    pub(super) fn grid(&self) -> Parsed<Grid> {
        let (rows, width) = (self.points.as_ref().ok_or("the JSON object has no \"points\"")?, self.width());
        if let Some(at) = rows.iter().position(|row| row.len() != width) {
            return Err(
                format!("point {} has {} coordinates, but the dimension is {width}", at + 1, rows[at].len()).into()
            );
        } else if let Some(n) = self.n.filter(|&n| n != rows.len()) {
            return Err(format!("it has {} points, but says that n is {n}", rows.len()).into());
        }
        let cell = |value: &Value| match value {
            Value::String(text) => Cell::of_text(text),
            &Value::Bool(truth) => Cell::truth(truth),
            other => other.as_f64().map_or_else(|| Cell::Text(other.to_string().into()), Cell::number),
        };
        let header = self.columns.as_ref().map(|names| names.iter().map(|name| Cell::of_text(name)).collect());
        let foreign = self.others.keys().filter(|key| !is_among(key, REPORTED)).map(|key| format!("the field {key:?}"));
        let skipped = self.other_sets.iter().cloned().chain(foreign).collect();
        Ok(Grid { skipped, ..Grid::of_array(header, rows.iter().map(|row| row.iter().map(cell).collect())) })
    }
}

impl Table {
    /// The fields that hold this table and any `replicates` in our JSON: `points`, and those that say what they mean.
    pub fn to_json(&self, replicates: &[Self]) -> Map<String, Value> {
        let cell = |cell: Cell| match cell {
            Cell::Number(value, _) => cell.text().parse::<i64>().map_or(json!(value), Value::from),
            Cell::Truth(truth, _) => json!(truth),
            other => json!(other.text()),
        };
        let rows = |table: &Self| match table.factors() {
            None => json!(table.rows().collect::<Vec<_>>()),
            Some(_) => table.cells().map(|cells| cells.into_iter().map(cell).collect::<Value>()).collect(),
        };
        let fields = [
            ("bounds", self.bounds().map(|bounds| json!(bounds))),
            ("columns", self.factors().map(|_| json!(self.header()))),
            ("factors", self.factors().map(|factors| factors.columns().iter().map(Factor::to_string).collect())),
            (
                "rules",
                self.factors()
                    .map(|factors| factors.rules().collect::<Vec<_>>())
                    .filter(|rules| !rules.is_empty())
                    .map(|rules| json!(rules)),
            ),
            ("rows", self.candidate_rows().map(|rows| json!(rows))),
            ("points", Some(rows(self))),
            ("replicates", replicates.first().map(|_| replicates.iter().map(rows).collect())),
        ];
        fields.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
    }
}

pub(super) fn write(sink: &mut dyn Write, table: &Table, replicates: &[Table]) -> io::Result<()> {
    let mut object =
        json!({"format_version": VERSION, "n": table.points().n(), "dim": table.points().dim(), "bounds": null});
    table.to_json(replicates).into_iter().for_each(|(name, value)| object[name] = value);
    writeln!(sink, "{object}")
}
