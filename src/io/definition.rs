//! Factors files: our own, SALib's parameter file, and a table of names with low and high values.

use std::path::Path;
use std::str::FromStr;

use super::reader::read_file;
use super::text::{self, MARKS, Readings};
use crate::error::{Error, Result};
use crate::space::Space;
use crate::space::factor::Factor;
use crate::space::statements::{Statement, sorted};
use crate::space::words::brief;

/// The lines that define a [`Space`], gathered from files and from elsewhere. `docs/factors.md` has their form.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Definition {
    statements: Vec<Statement>,
    /// These come after any that the lines define.
    factors: Vec<Factor>,
}

impl Definition {
    /// Adds the lines of a factors file. Blank lines and those that start with `#` are skipped.
    ///
    /// # Errors
    /// If the file cannot be read, or is a table with a faulty row.
    pub fn file(self, path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let refusal = |reason| Error::Format { name: name.clone(), reason, ways_out: Vec::new() };
        self.text(&text::decode(&read_file(path)?).map_err(|doubt| refusal(doubt.reason))?, &format!(" of {name}"))
            .map_err(refusal)
    }

    fn text(mut self, text: &str, source: &str) -> std::result::Result<Self, String> {
        let lines = text::numbered(text).map(|(line, number)| (line.trim(), number));
        let lines: Vec<_> =
            lines.filter(|(line, _)| text::has_content(line) && !line.starts_with('#')).take(20_000).collect();
        let is_table = lines.iter().all(|(line, _)| !line.contains('=') || line.starts_with("sep="));
        let own = || lines.iter().map(|&(line, number)| (line.to_owned(), number)).collect();
        let statements: Vec<_> = is_table.then(|| from_table(&lines)).flatten().transpose()?.unwrap_or_else(own);
        self.statements.extend(
            statements.into_iter().map(|(text, number)| Statement { origin: format!("line {number}{source}"), text }),
        );
        Ok(self)
    }

    /// Adds one line: a factor such as `heat = 300:450`, or a rule such as `where a + b <= 1` or `correlate a, b = 0.5`.
    pub fn line(mut self, text: &str) -> Self {
        self.statements.push(Statement { origin: String::new(), text: text.trim().into() });
        self
    }

    /// Adds a factor.
    pub fn factor(mut self, factor: Factor) -> Self {
        self.factors.push(factor);
        self
    }

    /// Adds a constraint, with or without its word `where`, or a line `correlate …`.
    pub fn rule(self, text: &str) -> Self {
        let has_keyword = text.split_whitespace().next().is_some_and(|word| ["where", "correlate"].contains(&word));
        self.line(&if has_keyword { text.into() } else { format!("where {text}") })
    }

    /// The space that the lines define.
    ///
    /// # Errors
    /// If a line has no meaning, a name is unknown, or equations or correlations contradict each other. The error names the lines.
    pub fn space(&self) -> Result<Space> {
        let (listed, rules) = sorted(&self.statements)?;
        Space::from_parts([listed, self.factors.clone()].concat(), &rules, None, None)
    }
}

/// The lines of a factors file.
impl FromStr for Space {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Definition::default().text(text, "").map_err(Error::Invalid)?.space()
    }
}

impl Space {
    /// The factors in a file that has no rules. [`Definition`] reads any factors file.
    ///
    /// # Errors
    /// If the file cannot be read, or a line is no factor.
    pub fn read(path: &Path) -> Result<Vec<Factor>> {
        let refusal = |reason| Error::Format { name: path.display().to_string(), reason, ways_out: Vec::new() };
        let (factors, rules) =
            sorted(&Definition::default().file(path)?.statements).map_err(|error| refusal(error.to_string()))?;
        rules.first().map_or(Ok(factors), |rule| {
            Err(refusal(format!("{} is a rule, which a list of factors cannot hold", rule.label())))
        })
    }
}

/// What people call the columns of a name, its low and high value, a group and a distribution, in SALib's order.
const HEADINGS: [&[&str]; 5] = [
    &["name", "factor", "parameter", "param", "variable", "input"],
    &["low", "lower", "min", "minimum", "lower_bound", "lower bound", "lb", "lo", "from"],
    &["high", "upper", "max", "maximum", "upper_bound", "upper bound", "ub", "hi", "to"],
    &["group", "groups", "unit", "units", "description", "note", "notes", "comment", "comments", "default", "nominal"],
    &["dist", "dists", "distribution", "scale"],
];

/// Each row of a table as one of our lines. `None` if it is no such table.
fn from_table(lines: &[(&str, usize)]) -> Option<std::result::Result<Vec<(String, usize)>, String>> {
    let number = |field: &str| Readings::of(field).value(None);
    let heading = |name: &str| HEADINGS.iter().position(|names| names.contains(&name.to_lowercase().as_str()));
    let is_header = |fields: &[std::borrow::Cow<'_, str>]| {
        [1, 2].iter().all(|&kind| fields.iter().any(|name| heading(name) == Some(kind)))
    };
    let header = lines
        .iter()
        .take(20)
        .enumerate()
        .flat_map(|(at, line)| MARKS.map(|mark| (at, mark, text::fields(line.0, mark))))
        .find(|found| is_header(&found.2));
    let (mark, columns, rows) = match header {
        Some((at, mark, names)) => {
            if let Some(name) = names.iter().skip(1).find(|name| !name.is_empty() && heading(name).is_none()) {
                return Some(Err(format!(
                    "line {}: the column {:?} has no known meaning: leave name, low, high, and perhaps group and distribution",
                    lines[at].1,
                    brief(name)
                )));
            }
            let column = |kind: usize| names.iter().position(|name| heading(name) == Some(kind));
            (mark, [column(0).or(Some(0)), column(1), column(2), column(4)], &lines[at + 1..])
        }
        None => {
            let fits = |&mark: &Option<char>| matches!(&text::fields(lines[0].0, mark)[..], [_, low, high, ..] if number(low).and(number(high)).is_some());
            lines.first()?;
            ([Some(';'), Some('\t'), Some(','), None].into_iter().find(fits)?, [0, 1, 2, 4].map(Some), lines)
        }
    };
    let all: Vec<_> = rows.iter().map(|row| text::fields(row.0, mark)).collect();
    let shown = Readings::evidence(all.iter().flatten().map(|field| Readings::of(field))).unwrap_or_default();
    let line = |(fields, &(_, at)): (&Vec<std::borrow::Cow<'_, str>>, &(&str, usize))| {
        let [name, low, high, law] =
            columns.map(|column| column.and_then(|column| fields.get(column)).map_or("", |field| field));
        let value = |field: &str| {
            Some(Readings::of(field))
                .filter(|own| shown.is_some() || own.doubt().is_none() || field.contains('.'))
                .and_then(|own| own.value(shown))
        };
        let (a, b) = value(low)
            .zip(value(high))
            .ok_or_else(|| format!("line {at}: expected a name, a low and a high value, each a plain number"))?;
        // SALib's two numbers mean something else for each distribution.
        let spec = match law.to_lowercase().as_str() {
            _ if columns[3] == Some(4)
                && (fields.iter().skip(5).any(|field| !field.is_empty())
                    || (rows.len() == lines.len() && mark == Some(',') && law.parse::<f64>().is_ok())) =>
            {
                return Err(format!(
                    "line {at}: expected a name, a low and a high value, and perhaps a group and a distribution"
                ));
            }
            "" | "unif" | "uniform" | "linear" | "na" => format!("{a:?}:{b:?}"),
            "logunif" | "log" => format!("{a:?}:{b:?}:log"),
            "int" => format!("{a:?}:{b:?}:int"),
            "norm" => format!("normal({a:?}, {b:?})"),
            "lognorm" => format!("lognormal({a:?}, {b:?})"),
            "weibull" => format!("weibull({a:?}, {b:?})"),
            "triang" => format!("triangular(0, {:?}, {a:?})", a * b),
            other => {
                return Err(format!(
                    "line {at}: {:?} is none of unif, logunif, norm, lognorm, triang and weibull: write NAME = SPEC lines instead",
                    brief(other)
                ));
            }
        };
        Ok((format!("{name}={spec}"), at))
    };
    Some(all.iter().zip(rows).map(line).collect())
}
