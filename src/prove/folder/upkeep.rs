//! Removes what a proof's folder has no use for. Whatever else a user keeps there stays.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use super::listing::entries;
use stardisc_checker::format::stored::StoredPart;
use stardisc_checker::format::tree::{Damage, Tree};
use stardisc_checker::format::{PART_FILES, Proof, VARIABLES};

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
                    .map_err(|reason| Damage::Part(name.clone(), reason))
            };
            if tree.open.is_empty() || cites()?.iter().all(|citation| tree.stored.contains_key(&citation.part)) {
                StoredPart::new(certificate, &proof, name)
                    .paths()
                    .into_iter()
                    .for_each(|path| _ = unfounded.remove(path));
            }
        }
        if tree.open.is_empty() || unfounded.iter().filter(|path| remove(path)).count() == 0 {
            return Ok(tree);
        }
    }
}

/// Removes what the folder of a finished proof does not need: the drafts and locks of killed runs, and unused
/// variables.
pub(crate) fn sweep(certificate: &Path, tree: &Tree) {
    let (folder, keys) = (tree.proof.folder(certificate), tree.stored.values().filter_map(|part| part.variables_key));
    let used: HashSet<_> = keys.map(|key| tree.proof.variables_file(certificate, key)).collect();
    let unused = entries(&folder, VARIABLES).filter(|path| !used.contains(path));
    // What cannot be removed only takes up room.
    entries(&folder, ".").chain(unused).for_each(|path| _ = remove(&path));
}

/// Removes a proof's files, and its folder if that leaves it empty.
pub(super) fn remove_proof(folder: &Path) {
    entries(folder, "").for_each(|path| _ = remove(&path));
    _ = fs::remove_dir(folder);
}

/// Removes a file, or the files of a part from a folder. Says whether any went.
fn remove(path: &Path) -> bool {
    if fs::remove_file(path).is_ok() {
        return true;
    }
    let removed = PART_FILES.into_iter().filter(|file| fs::remove_file(path.join(file)).is_ok()).count();
    fs::remove_dir(path).is_ok() || removed > 0
}
