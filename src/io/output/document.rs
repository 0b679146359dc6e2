//! Files that are no tables, and the seal by which ours are known until someone edits them.

use std::path::Path;

use super::Content;
use crate::base::error::Result;

/// A file's bytes, and how to tell another of ours of its kind, which it may replace.
#[derive(Clone, Debug)]
pub struct Document {
    bytes: Vec<u8>,
    kind: &'static str,
    is_ours: fn(&[u8]) -> bool,
}

/// Where a format has room for a seal, which holds the checksum of all that comes before it.
#[derive(Clone, Copy)]
pub(crate) enum Seal {
    Svg,
    Png,
    Lp,
    /// The comment of an archive, which names a kind of workbook.
    Zip(&'static str),
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut sum = flate2::Crc::new();
    sum.update(bytes);
    sum.sum()
}

impl Seal {
    /// What follows the `body` of a sealed file.
    fn ending(self, body: &[u8]) -> Vec<u8> {
        let text = |kind: &str| format!("stardisc {kind} {:08x}", checksum(body));
        let chunk = |content: &[u8]| {
            [&(content.len() as u32 - 4).to_be_bytes(), content, &checksum(content).to_be_bytes()].concat()
        };
        match self {
            Self::Svg => format!("<!-- {} -->\n", text("picture")).into(),
            Self::Png => [chunk(format!("tEXtSoftware\0{}", text("picture")).as_bytes()), chunk(b"IEND")].concat(),
            Self::Lp => format!("\\ {}\nEnd\n", text("model")).into(),
            Self::Zip(kind) => [&(text(kind).len() as u16).to_le_bytes(), text(kind).as_bytes()].concat(),
        }
    }

    /// The seal takes the place of the format's own ending: the last chunk, the last line, or the length of no comment.
    pub(crate) fn apply(self, mut bytes: Vec<u8>) -> Vec<u8> {
        let own_ending = match self {
            Self::Svg => 0,
            Self::Png => 12,
            Self::Lp => "End\n".len(),
            Self::Zip(_) => 2,
        };
        bytes.truncate(bytes.len() - own_ending);
        bytes.extend(self.ending(&bytes));
        bytes
    }

    pub(crate) fn is_on(self, bytes: &[u8]) -> bool {
        bytes.len().checked_sub(self.ending(&[]).len()).is_some_and(|end| bytes.ends_with(&self.ending(&bytes[..end])))
    }
}

impl Document {
    pub(crate) fn new(bytes: Vec<u8>, kind: &'static str, is_ours: fn(&[u8]) -> bool) -> Self {
        Self { bytes, kind, is_ours }
    }

    /// A model in the LP format, whose last line is `End`.
    pub fn model(bytes: Vec<u8>) -> Self {
        Self::new(Seal::Lp.apply(bytes), "model", |earlier| Seal::Lp.is_on(earlier))
    }

    /// A warm start for a model. That format has no comments, but a solver's own solution starts with its objective.
    pub(crate) fn warm_start(bytes: Vec<u8>) -> Self {
        Self::new(bytes, "warm start", |earlier| {
            let is_value = |line: &str| line.split_once(' ').is_some_and(|(_, value)| value.parse::<f64>().is_ok());
            String::from_utf8_lossy(earlier).lines().all(is_value)
        })
    }
}

impl Content for Document {
    fn bytes(&self, _: &Path) -> Result<Vec<u8>> {
        Ok(self.bytes.clone())
    }

    fn lacks(&self, earlier: Vec<u8>) -> Option<String> {
        (!(self.is_ours)(&earlier))
            .then(|| format!("holds something else than a {} just as stardisc wrote it", self.kind))
    }
}
