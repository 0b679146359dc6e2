//! How far the proof in a certificate's folder has come. Nothing here is checked.

use std::path::Path;

use serde::Serialize;

use super::locks;
use crate::base::error::{Error, Result};
use stardisc_checker::format::tree::Tree;
use stardisc_checker::format::{Claim, TICKS};

/// Easy parts finish first, so those that are open cost about this many times as much. Fitted at n = 48 and 56.
const LATE_PARTS: f64 = 4.0;

/// The state of a certificate's highest proof, as its files give it. Only [`verify`](crate::verify) checks them.
#[derive(Clone, Debug, PartialEq, Serialize)]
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
    /// A rough estimate of the work that is left, in the same unit. `None` until a part has been refuted.
    pub estimated_work_left: Option<f64>,
}

/// Looks at the certificate in the folder `certificate`, which runs may be working on, and changes nothing there.
///
/// # Errors
/// [`Error::Rejected`] if it is no certificate, or its files do not form a tree.
pub fn proof_progress(certificate: &Path) -> Result<ProofProgress> {
    let Claim { n, dim, measure, lower_bound, proof, pending, .. } =
        Claim::read(certificate).map_err(Error::Rejected)?;
    let highest =
        proof.into_iter().chain(pending).filter(|proof| proof.fits(n, dim, &measure)).max_by_key(|proof| proof.target);
    let tree = highest.map(|proof| Tree::read(certificate, proof)).transpose();
    let tree = tree.map_err(|damage| Error::Rejected(damage.to_string()))?;
    let running = highest.map_or(0, |proof| locks::parts_in_hand(&proof.folder(certificate)));
    let none = ProofProgress {
        n,
        dim,
        target: lower_bound,
        parts_done: 0,
        parts_open: 0,
        parts_running: 0,
        workers: 0,
        work_done: 0.0,
        estimated_work_left: Some(0.0),
    };
    Ok(ProofProgress {
        parts_running: running,
        workers: locks::workers(certificate),
        ..tree.map_or(none, |tree| ProofProgress::of(&tree, n, dim))
    })
}

impl ProofProgress {
    /// With nobody at work.
    pub(crate) fn of(tree: &Tree, n: usize, dim: usize) -> Self {
        Self {
            n,
            dim,
            target: tree.target as f64 / TICKS as f64 / n as f64,
            parts_done: tree.stored.len(),
            parts_open: tree.open.len(),
            parts_running: 0,
            workers: 0,
            work_done: tree.stored.values().fold(0.0, |sum, part| sum + part.work as f64 / 1e9),
            estimated_work_left: work_left(tree),
        }
    }
}

/// Takes each open part to cost what those at its depth have, with all below them.
fn work_left(tree: &Tree) -> Option<f64> {
    let depths = tree.stored.keys().map(|name| name.answers.len() + 1).max().unwrap_or(0);
    // For each depth: the stored parts, those of them that are split, and their work.
    let mut levels = vec![[0.0; 3]; depths];
    for (name, part) in &tree.stored {
        let [parts, splits, work] = &mut levels[name.answers.len()];
        (*parts, *splits, *work) =
            (*parts + 1.0, *splits + f64::from(part.question.is_some()), *work + part.work as f64 / 1e9);
    }
    let mut costs = vec![0.0; depths + 1];
    for (depth, [parts, splits, work]) in levels.into_iter().enumerate().rev() {
        costs[depth] = (work + 2.0 * splits * costs[depth + 1]) / parts;
    }
    let left = tree.open.iter().fold(0.0, |sum, node| sum + costs[node.path.len().min(depths.saturating_sub(1))]);
    tree.stored.values().any(|part| part.question.is_none()).then_some(LATE_PARTS * left)
}
