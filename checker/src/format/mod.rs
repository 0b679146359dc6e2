//! The files of a certificate, as plain data. `FORMAT.md` is their specification.

#![allow(missing_docs, reason = "the specification describes each field")]

mod archive;
pub mod exact;
pub mod exclusion;
pub mod spectrum;
pub mod stored;
pub mod tree;

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::exact::{Optimum, Tie};
use self::exclusion::{Exclusion, Family};

pub const VERSION: u32 = 4;
/// Files of variables are as they were in this version, so that new parts can cite the lemmas of older ones.
pub const VARIABLES_VERSION: u32 = 2;
pub const CLAIM: &str = "claim.json";
pub const PART: &str = "part.json";
pub const FORMULA: &str = "formula.cnf";
pub const REFUTATION: &str = "proof.lrat";
pub const LEMMAS: &str = "lemmas.txt";
pub const PART_FILES: [&str; 4] = [PART, LEMMAS, FORMULA, REFUTATION];
pub const VARIABLES: &str = "variables-";
/// What the name of an unfinished file or folder starts with.
pub const DRAFT: &str = ".draft-";
pub const MAX_PARTS: usize = 10_000;
/// A target is this many ticks to the point.
pub const TICKS: i64 = 1 << 32;
const MAX_CUTS: usize = 50_000;
const MAX_AXES: usize = 6;
const MAX_CORNER_POINTS: usize = 64;
const MAX_EXTREME_POINTS: usize = 16;
const MAX_CELLS: usize = 256;
const MAX_JSON_BYTES: u64 = 64 << 20;
pub const MAX_LEMMA_BYTES: u64 = 256 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    pub format_version: u32,
    pub n: usize,
    pub dim: usize,
    pub measure: String,
    /// For a mean square: each axis's number of levels, if any axis has some. The bound is then about sets on those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Option<usize>>,
    /// `None` if the witness has not been evaluated exactly.
    pub discrepancy: Option<f64>,
    pub lower_bound: f64,
    /// What backs the lower bound. Without one it rests on peeling alone.
    pub proof: Option<Proof>,
    /// An unfinished proof of a higher bound, which claims nothing.
    pub pending: Option<Proof>,
    /// The optimum with no tolerance, if the proof or peeling gives that.
    #[serde(default)]
    pub exact: Option<Optimum>,
    pub points: Vec<Vec<f64>>,
}

impl Claim {
    /// The claim of this `certificate`.
    pub fn read(certificate: &Path) -> Result<Self, String> {
        read_json(&certificate.join(CLAIM))
    }

    pub fn proofs(&self) -> impl Iterator<Item = Proof> + use<> {
        self.proof.into_iter().chain(self.pending)
    }
}

/// One relaxation, and the roots of its tree of parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Proof {
    /// If this is less than the claim's, shrinking carries the proof up.
    pub n: usize,
    /// The leading axes that it uses.
    pub dim: usize,
    /// The lowest cut.
    pub first: usize,
    /// Grid cells in 1/n.
    pub cells: usize,
    /// The number of roots.
    pub parts: usize,
    /// n·f in ticks when the proof was begun. A part has a lower target if a better set had been found by then.
    pub target: i64,
    /// The boxes that it uses. Those of star discrepancy belong to every family.
    #[serde(default, skip_serializing_if = "Family::is_star")]
    pub family: Family,
}

impl Proof {
    /// Whether it is about this problem, and within limits that are well past what `solve` writes.
    pub fn fits(&self, n: usize, dim: usize, measure: &str) -> bool {
        let is_whole = Family::of(measure) == Some(self.family) && (self.n, dim, self.first) == (n, 2, 0);
        let has_boxes = match self.family {
            Family::Star => Family::of(measure).is_some(),
            Family::Corner => is_whole && n <= MAX_CORNER_POINTS,
            Family::Extreme | Family::Periodic => is_whole && n <= MAX_EXTREME_POINTS,
        };
        has_boxes
            && (self.n <= n && self.first < self.n && (2..=dim.min(MAX_AXES)).contains(&self.dim))
            && (self.n + 1 - self.first).checked_pow(self.dim as u32).is_some_and(|cuts| cuts <= MAX_CUTS)
            && (1..=MAX_CELLS).contains(&self.cells)
            && (1..=MAX_PARTS).contains(&self.parts)
            && (1..=TICKS * self.n as i64).contains(&self.target)
    }

    pub fn folder(&self, certificate: &Path) -> PathBuf {
        certificate.join(format!("proof-{}-{}", self.target, self.first))
    }

    /// The file of the variables that have this `key`: the plain one of version 2 if that is there, or else the
    /// compressed one.
    pub fn variables_file(&self, certificate: &Path, key: u64) -> PathBuf {
        let plain = self.folder(certificate).join(format!("{VARIABLES}{key}.json"));
        if plain.exists() { plain } else { plain.with_extension("json.gz") }
    }

    /// The bits of a root, from 0, answer a fixed list of questions, as far as is needed to tell it from the others.
    pub fn root_answers(&self, root: usize) -> impl Iterator<Item = Answer> + use<> {
        let Self { n, dim, first, parts, .. } = *self;
        let is_asked = move |&bit: &usize| root % (1 << bit) + (1 << bit) < parts && first + bit.div_ceil(2) < n;
        (0..).take_while(is_asked).map(move |bit| {
            let mut cut = vec![n; dim];
            (cut[bit % 2], cut[1 - bit % 2]) = (n - 1 - bit.div_ceil(2), first.max(3 * n / 4));
            (Question { quantity: Quantity::Step(bit % 2, cut), at_least: 1 }, root >> bit & 1 == 0)
        })
    }
}

/// Whether a count or a step is at least so much.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Question {
    pub quantity: Quantity,
    pub at_least: i64,
}

impl Question {
    /// A part with a higher target raises the coordinates further, which keeps the counts and steps but not the cells.
    pub fn check(&self) -> Result<(), &'static str> {
        let is_fair = self.quantity.may_be_asked() && self.at_least.unsigned_abs() < 1 << 40;
        is_fair.then_some(()).ok_or("a question is not about a count or a step")
    }
}

pub type Answer = (Question, bool);

/// A part's root, and the answers that lead from there to it. It is written like `1` or `1-011`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Name {
    /// From 1.
    pub root: usize,
    /// A digit for each, which is 1 for yes.
    pub answers: String,
}

impl Name {
    /// The parts that it lies in, from its root down.
    pub fn above(&self) -> impl Iterator<Item = Self> {
        (0..self.answers.len()).map(|depth| Self { root: self.root, answers: self.answers[..depth].into() })
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, sink: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(sink, "{}{}{}", self.root, if self.answers.is_empty() { "" } else { "-" }, self.answers)
    }
}

/// A part's `part.json`. The fields with defaults are those that only some versions have.
#[derive(Debug, Serialize, Deserialize)]
pub struct Part {
    pub format_version: u32,
    pub proof: Proof,
    /// Its root, from 1.
    pub part: usize,
    #[serde(default)]
    pub path: Vec<Answer>,
    pub target: i64,
    /// What splits it. Without one, it is refuted.
    #[serde(default)]
    pub question: Option<Question>,
    /// It cites only parts of a lower generation.
    #[serde(default)]
    pub generation: u64,
    /// About the nanoseconds that it took. Nothing rests on this.
    #[serde(default)]
    pub work: u64,
    #[serde(default)]
    pub variables_key: u64,
    /// The first clauses of its formula.
    #[serde(default)]
    pub cites: Vec<Citation>,
    /// The number of last clauses of its formula that state its answers.
    #[serde(default)]
    pub assumed: usize,
    #[serde(default, skip_serializing)]
    pub variables: Vec<Variables>,
    pub conflicts: Vec<Vec<Term>>,
    #[serde(default)]
    pub ties: Vec<Tie>,
    #[serde(default)]
    pub exclusions: Vec<Exclusion>,
}

/// Some lemmas of another part.
#[derive(Debug, Serialize, Deserialize)]
pub struct Citation {
    pub part: Name,
    /// Where their lines start, in bytes.
    pub offsets: Vec<u64>,
}

/// A file of variables.
#[derive(Serialize, Deserialize)]
pub struct Dictionary<T> {
    pub format_version: u32,
    pub variables: T,
}

/// The next `count` variables, which say that `quantity` is at least `from`, `from + 1`, and so on.
#[derive(Debug, Serialize, Deserialize)]
pub struct Variables {
    pub quantity: Quantity,
    pub from: i64,
    pub count: usize,
}

/// A whole number that every set has.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quantity {
    /// The points in a cut.
    Count(Vec<usize>),
    /// What that count gains when the cut moves up by one on an axis.
    Step(usize, Vec<usize>),
    /// ⌊n · cells · product⌋ for the product of these coordinates, each an axis and a rank.
    Cell(Vec<(usize, usize)>),
    /// The points whose ranks are in `start..end` on each of two axes.
    Block([(usize, usize); 2]),
    /// The cell of the distance on an axis from the coordinate of one rank to that of a higher one.
    Span(usize, usize, usize),
    /// A total less another quantity.
    Rest(i64, Box<Quantity>),
}

impl Quantity {
    /// Whether a question may be about it.
    pub fn may_be_asked(&self) -> bool {
        matches!(self, Self::Count(_) | Self::Step(..))
    }
}

/// One box of a conflict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub closed: bool,
    pub cut: Vec<usize>,
    pub count: usize,
    pub weight: u32,
}

/// Reads a whole file of at most `most` bytes.
pub fn read_whole(source: impl Read, name: &str, most: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    source.take(most + 1).read_to_end(&mut bytes).map_err(|cause| format!("cannot read {name}: {cause}"))?;
    if bytes.len() as u64 > most { Err(format!("{name} is past the limit of {} MiB", most >> 20)) } else { Ok(bytes) }
}

/// The text of one of our JSON files, which is compressed if its name says so.
pub fn read_text(path: &Path) -> Result<Vec<u8>, String> {
    let (name, file) = (path.file_name().unwrap_or_default().to_string_lossy(), open(path)?);
    match name.ends_with(".gz") {
        true => read_whole(flate2::read::MultiGzDecoder::new(file), &name, MAX_JSON_BYTES),
        false => read_whole(file, &name, MAX_JSON_BYTES),
    }
}

/// Reads one of our JSON files, after checking its size and version.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    parse_json(&read_text(path)?, &path.file_name().unwrap_or_default().to_string_lossy())
}

fn parse_json<T: DeserializeOwned>(bytes: &[u8], name: &str) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let malformed = |cause| format!("{name} is malformed: {cause}");
    match serde_json::from_slice::<Versioned>(bytes).map_err(malformed)?.format_version {
        1..=VERSION => serde_json::from_slice(bytes).map_err(malformed),
        other => Err(format!("{name} has format version {other}, and this release reads versions up to {VERSION}")),
    }
}

/// Opens a regular file. A pipe or a device might never end.
pub fn open(path: &Path) -> Result<std::fs::File, String> {
    let name = path.file_name().unwrap_or_default().display();
    if !path.is_file() {
        return Err(format!("{name} is missing"));
    }
    std::fs::File::open(path).map_err(|cause| format!("cannot read {name}: {cause}"))
}
