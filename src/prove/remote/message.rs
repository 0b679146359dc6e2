//! What passes between the caller and a worker: one line of JSON, and then blocks of bytes whose lengths it gives.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::incumbent::Aim;
use stardisc_checker::format::{Answer, Name, Proof};

/// Both sides must have the same. It changes with the messages, and with every release.
const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), ", task version 2");

/// Its blocks are lemmas, one for each of its `sources`. Each line is a lemma's offset, a blank, and the line that is
/// there.
#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    pub(super) proof: Proof,
    pub(super) target: i64,
    pub(super) aim: Aim,
    /// The best set so far.
    pub(super) points: Vec<f64>,
    pub(super) part: Name,
    pub(super) path: Vec<Answer>,
    /// The parts that its lemmas are from, with their generations.
    pub(super) sources: Vec<(Name, u64)>,
    /// The work after which the task ends, and that after which a part is split.
    pub(super) work: u64,
    pub(super) part_work: u64,
    /// Whether workers are waiting, so that it should leave several large parts and not finish small ones.
    pub(super) spreads: bool,
}

/// Its blocks are the archives of its `parts`.
#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    /// Each comes after those that it lies in or cites.
    pub(super) parts: Vec<Name>,
    /// A better set, if one was found.
    pub(super) points: Option<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
struct Head<T> {
    version: String,
    lengths: Vec<usize>,
    content: T,
}

pub(super) fn encoded(content: impl Serialize, blocks: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let head =
        Head { version: VERSION.into(), lengths: blocks.iter().map(|block| block.as_ref().len()).collect(), content };
    let mut bytes = serde_json::to_vec(&head).expect("numbers and names can be written");
    bytes.push(b'\n');
    blocks.iter().for_each(|block| bytes.extend_from_slice(block.as_ref()));
    bytes
}

pub(super) fn decoded<T: DeserializeOwned>(bytes: &[u8]) -> Result<(T, Vec<&[u8]>), String> {
    let (line, mut rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    let malformed = |cause| format!("a message is malformed: {cause}");
    let Head { version, lengths, content } = serde_json::from_slice::<Head<&RawValue>>(line).map_err(malformed)?;
    if version != VERSION {
        return Err(format!(
            "stardisc {VERSION} got a message from stardisc {version}: install the same release on every worker"
        ));
    }
    let blocks = lengths.into_iter().map(|length| rest.split_off(..length)).collect::<Option<_>>();
    Ok((serde_json::from_slice(content.get().as_bytes()).map_err(malformed)?, blocks.ok_or("a message is cut short")?))
}
