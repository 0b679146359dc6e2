//! How far the proof in a certificate's folder has come. Nothing here is checked.

use std::collections::BTreeMap;
use std::path::Path;

use super::format::{CLAIM, Claim, TICKS, read_json};
use super::locks;
use super::tree::Tree;
use crate::error::{Error, Result};

/// The state of a certificate's highest proof, as its files give it. Only [`verify`](crate::verify) checks them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProofProgress {
    /// The number of points.
    pub n: usize,
    /// The number of dimensions.
    pub dim: usize,
    /// The lower bound that the proof aims at.
    pub target: f64,
    /// The parts that are stored.
    pub parts_done: usize,
    /// The parts that are known to be needed and are not stored. Each may yet be split.
    pub parts_open: usize,
    /// Those of the open parts that a worker is on.
    pub parts_running: usize,
    /// The runs that are alive in the folder.
    pub workers: usize,
    /// The work in the stored parts, in seconds of one core of the reference machine.
    pub work_done: f64,
    /// An estimate of the work that is left, in the same unit. `None` until a part has been refuted.
    pub estimated_work_left: Option<f64>,
}

/// Looks at the certificate in the folder `certificate`, which runs may be working on, and changes nothing there.
///
/// # Errors
/// [`Error::Rejected`] if it is no certificate, or its files do not form a tree.
pub fn proof_progress(certificate: &Path) -> Result<ProofProgress> {
    let Claim { n, dim, lower_bound, proof, pending, .. } =
        read_json(&certificate.join(CLAIM)).map_err(Error::Rejected)?;
    let highest = proof.into_iter().chain(pending).filter(|proof| proof.fits(n, dim)).max_by_key(|proof| proof.target);
    let tree = highest.map(|proof| Tree::read(certificate, proof)).transpose();
    let tree = tree.map_err(|(name, reason)| Error::Rejected(format!("part {name}: {reason}")))?;
    let tree = tree.as_ref();
    Ok(ProofProgress {
        n,
        dim,
        target: tree.map_or(lower_bound, |tree| tree.target as f64 / TICKS as f64 / n as f64),
        parts_done: tree.map_or(0, |tree| tree.stored.len()),
        parts_open: tree.map_or(0, |tree| tree.open.len()),
        parts_running: highest.map_or(0, |proof| locks::parts_in_hand(&proof.folder(certificate))),
        workers: locks::workers(certificate),
        work_done: tree
            .iter()
            .flat_map(|tree| tree.stored.values())
            .fold(0.0, |sum, part| sum + part.work as f64 / 1e9),
        estimated_work_left: tree.map_or(Some(0.0), work_left),
    })
}

/// Takes each open part to cost what the part beside it does, once that has been refuted or estimated itself.
fn work_left(tree: &Tree) -> Option<f64> {
    // For each stored part: the work in it and below it, and what is left there if that can be told.
    let mut below = BTreeMap::new();
    for (name, part) in tree.stored.iter().rev() {
        let half = |digit| below.remove(&super::Name { root: name.root, answers: format!("{}{digit}", name.answers) });
        let halves = if part.question.is_some() { [0, 1].map(half) } else { [Some((0.0, Some(0.0))); 2] };
        below.insert(name.clone(), joined(part.work as f64 / 1e9, &halves));
    }
    let roots: Vec<_> = (0..tree.proof.parts).map(|root| below.remove(&super::tree::Node::root(root).name)).collect();
    joined(0.0, &roots).1
}

/// The work done in `siblings` and by their parent's `own`, and what is left if each unknown one is like the others.
fn joined(own: f64, siblings: &[Option<(f64, Option<f64>)>]) -> (f64, Option<f64>) {
    let known: Vec<f64> = siblings.iter().flatten().filter_map(|&(done, left)| Some(done + left?)).collect();
    let usual = (!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64);
    let each = siblings.iter().map(|sibling| sibling.unwrap_or((0.0, None)));
    let left = each.clone().map(|(done, left)| left.or(usual.map(|usual| (usual - done).max(done)))).sum();
    (own + each.map(|sibling| sibling.0).sum::<f64>(), left)
}
