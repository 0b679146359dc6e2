//! The files of a certificate, as plain data. `docs/certificates.md` is their specification.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::problem::target::Target;

pub(crate) const VERSION: u32 = 1;
pub(crate) const CLAIM: &str = "claim.json";
pub(crate) const PART: &str = "part.json";
pub(crate) const FORMULA: &str = "formula.cnf";
pub(crate) const REFUTATION: &str = "proof.lrat";
pub(crate) const MAX_PARTS: usize = 10_000;
/// A target is this many ticks to the point.
pub(crate) const TICKS: i64 = Target::ONE;
const MAX_CUTS: usize = 50_000;
const MAX_AXES: usize = 6;
const MAX_CELLS: usize = 256;
const MAX_JSON_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub(crate) format_version: u32,
    pub(crate) n: usize,
    pub(crate) dim: usize,
    pub(crate) measure: String,
    /// `None` if the witness has not been evaluated exactly.
    pub(crate) discrepancy: Option<f64>,
    pub(crate) lower_bound: f64,
    /// What backs the lower bound. Without one it rests on peeling alone.
    pub(crate) proof: Option<Proof>,
    /// An unfinished proof of a higher bound, which claims nothing.
    pub(crate) pending: Option<Proof>,
    pub(crate) points: Vec<Vec<f64>>,
}

/// One relaxation, split into parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Proof {
    /// If this is less than the claim's, shrinking carries the proof up.
    pub(crate) n: usize,
    /// The leading axes that it uses.
    pub(crate) dim: usize,
    /// The lowest cut.
    pub(crate) first: usize,
    /// Grid cells in 1/n.
    pub(crate) cells: usize,
    pub(crate) parts: usize,
    /// n·f in ticks when the proof was begun. A part has a lower target if a better set had been found by then.
    pub(crate) target: i64,
}

impl Proof {
    /// Whether it is about this problem, and within limits that are well past what `solve` writes.
    pub(crate) fn fits(&self, n: usize, dim: usize) -> bool {
        (self.n <= n && self.first < self.n && (2..=dim.min(MAX_AXES)).contains(&self.dim))
            && (self.n + 1 - self.first).checked_pow(self.dim as u32).is_some_and(|cuts| cuts <= MAX_CUTS)
            && (1..=MAX_CELLS).contains(&self.cells)
            && (1..=MAX_PARTS).contains(&self.parts)
            && (1..=TICKS * self.n as i64).contains(&self.target)
    }

    pub(crate) fn folder(&self, certificate: &Path) -> PathBuf {
        certificate.join(format!("proof-{}-{}", self.target, self.first))
    }

    /// Parts count from 0 here, and from 1 in every name and message.
    pub(crate) fn part_folder(&self, certificate: &Path, part: usize) -> PathBuf {
        self.folder(certificate).join(format!("part-{}", part + 1))
    }

    pub(crate) fn missing_parts(&self, certificate: &Path) -> Vec<usize> {
        (0..self.parts).filter(|&part| !self.part_folder(certificate, part).is_dir()).collect()
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) format_version: u32,
    pub(crate) proof: Proof,
    /// From 1.
    pub(crate) part: usize,
    pub(crate) target: i64,
    /// The sizes of the formula and the refutation.
    pub(crate) bytes: [u64; 2],
    pub(crate) variables: Vec<Variables>,
    pub(crate) conflicts: Vec<Vec<Term>>,
}

impl Part {
    /// Reads a part's description, and makes sure that it is the one that belongs in its place.
    pub(crate) fn read(certificate: &Path, proof: &Proof, part: usize) -> Result<Self, String> {
        let found: Self = read_json(&proof.part_folder(certificate, part).join(PART))?;
        let (own, n) = (found.proof, proof.n as f64 * TICKS as f64);
        if (own.n, own.dim) != (proof.n, proof.dim) {
            Err(format!("it belongs to another problem, with n = {} in dimension {}", own.n, own.dim))
        } else if own.target != proof.target || !(1..=proof.target).contains(&found.target) {
            Err(format!(
                "it belongs to another target, {} instead of {}",
                found.target as f64 / n,
                proof.target as f64 / n
            ))
        } else if own != *proof || found.part != part + 1 {
            Err(format!(
                "it belongs to another split: it is part {} of {}, from cut {}",
                found.part, own.parts, own.first
            ))
        } else {
            Ok(found)
        }
    }
}

/// The next `count` variables, which say that `quantity` is at least `from`, `from + 1`, and so on.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Variables {
    pub(crate) quantity: Quantity,
    pub(crate) from: i64,
    pub(crate) count: usize,
}

/// A whole number that every set has.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Quantity {
    /// The points in a cut.
    Count(Vec<usize>),
    /// What that count gains when the cut moves up by one on an axis.
    Step(usize, Vec<usize>),
    /// ⌊n · cells · product⌋ for the product of these coordinates, each an axis and a rank.
    Cell(Vec<(usize, usize)>),
}

/// One box of a conflict.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Term {
    pub(crate) closed: bool,
    pub(crate) cut: Vec<usize>,
    pub(crate) count: usize,
    pub(crate) weight: u32,
}

/// Reads one of our JSON files, after checking its size and version.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let name = path.file_name().unwrap_or_default().display();
    let mut bytes = Vec::new();
    (open(path)?.take(MAX_JSON_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| format!("cannot read {name}: {cause}"))?;
    if bytes.len() as u64 > MAX_JSON_BYTES {
        return Err(format!("{name} is past the limit of {} MiB", MAX_JSON_BYTES >> 20));
    }
    let malformed = |cause| format!("{name} is malformed: {cause}");
    match serde_json::from_slice::<Versioned>(&bytes).map_err(malformed)?.format_version {
        VERSION => serde_json::from_slice(&bytes).map_err(malformed),
        other => Err(format!("{name} has format version {other}, and this release reads version {VERSION}")),
    }
}

/// Opens a regular file. A pipe or a device might never end.
pub(crate) fn open(path: &Path) -> Result<std::fs::File, String> {
    let name = path.file_name().unwrap_or_default().display();
    if !path.is_file() {
        return Err(format!("{name} is missing"));
    }
    std::fs::File::open(path).map_err(|cause| format!("cannot read {name}: {cause}"))
}
