//! Removes what a proof's folder has no use for.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::format::{DRAFT, Proof, entries};
use super::tree::{Damage, Tree};

/// Reads the tree of `proof`, after removing every part that lies in a missing one or cites one.
///
/// Those are left only when a damaged part has been removed, and would not fit the one that is proven in its place.
pub(crate) fn pruned_tree(certificate: &Path, proof: Proof) -> Result<Tree, Damage> {
    loop {
        // Whatever a listed part rests on was stored before it, and so is in a tree that is read afterwards.
        let mut unfounded: HashSet<_> = entries(&proof.folder(certificate), "part-").collect();
        let tree = Tree::read(certificate, proof)?;
        for name in tree.stored.keys() {
            let cites = || {
                tree.node(name)
                    .read(certificate, &proof)
                    .map(|part| part.cites)
                    .map_err(|reason| (name.clone(), reason))
            };
            if tree.open.is_empty() || cites()?.iter().all(|citation| tree.stored.contains_key(&citation.part)) {
                unfounded.remove(&proof.part_folder(certificate, name));
            }
        }
        let remove = |path: &PathBuf| {
            let draft = tempfile::Builder::new().prefix(DRAFT).tempdir_in(proof.folder(certificate));
            draft.is_ok_and(|draft| fs::rename(path, draft.path().join("part")).is_ok())
        };
        if tree.open.is_empty() || unfounded.iter().filter(|path| remove(path)).count() == 0 {
            return Ok(tree);
        }
    }
}

/// Removes the drafts and locks that killed runs have left in the folder of a finished proof.
pub(crate) fn sweep(folder: &Path) {
    // What cannot be removed only takes up room.
    entries(folder, ".").for_each(|path| _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)));
}
