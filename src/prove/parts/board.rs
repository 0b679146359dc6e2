//! The unfinished parts of a rung, and who takes which.
//!
//! Threads and shards work the same way. The parts of a certified rung are those that its folder lacks, so any
//! number of runs can share it, and those of any other are kept in memory.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::part::Part;
use crate::base::error::Result;
use crate::prove::Verdict;
use crate::prove::folder::locks::{Lock, freshen};
use crate::prove::folder::store::Store;
use stardisc_checker::format::Name;
use stardisc_checker::format::stored::StoredPart;
use stardisc_checker::format::tree::Tree;

/// A shard may go by what a network file system has cached of the folder for this long.
const STALE: Duration = Duration::from_millis(250);

pub(in crate::prove) enum Board<'a> {
    Memory {
        free: Vec<Part>,
        taken: usize,
    },
    /// Other runs may be on the open parts that this one has not `taken`.
    Folder {
        store: &'a Store,
        tree: Tree,
        taken: Vec<Name>,
        /// When a shard last made sure that it sees the folder as it is.
        freshened: Option<Instant>,
    },
}

/// Lower is better. A worker stays beside its `last` part, where what it has learned is of most use, or else takes a
/// large one.
fn rank(name: &Name, last: Option<&Name>) -> (Reverse<usize>, usize, usize) {
    let (depth, parent) = (name.answers.len(), name.answers.get(..name.answers.len().wrapping_sub(1)));
    let is_beside =
        last.zip(parent).is_some_and(|(last, parent)| last.root == name.root && last.answers.starts_with(parent));
    (Reverse(if is_beside { depth } else { 0 }), depth, name.root)
}

impl Board<'_> {
    pub(in crate::prove) fn of_roots(roots: usize) -> Self {
        Self::Memory { free: (0..roots).rev().map(Part::root).collect(), taken: 0 }
    }

    pub(in crate::prove) fn tree(&self) -> Option<&Tree> {
        match self {
            Self::Memory { .. } => None,
            Self::Folder { tree, .. } => Some(tree),
        }
    }

    /// The parts that were not finished at the last look, taken or not.
    pub(in crate::prove) fn unfinished(&self) -> usize {
        match self {
            Self::Memory { free, taken } => free.len() + taken,
            Self::Folder { tree, .. } => tree.open.len(),
        }
    }

    /// Looks for parts that have been stored.
    pub(in crate::prove) fn refresh(&mut self) -> Result<()> {
        let Self::Folder { store, tree, freshened, .. } = self else { return Ok(()) };
        if let Some(time) = freshened.as_mut().filter(|time| time.elapsed() > STALE) {
            *time = Instant::now();
            freshen(&tree.proof.folder(store.folder())).map_err(|cause| store.io(cause))?;
        }
        store.refresh(tree, |_| true)
    }

    /// A part that nobody is on, with the lock that keeps other runs from it.
    pub(in crate::prove) fn take(&mut self, last: Option<&Name>) -> Result<Option<(Part, Option<Lock>)>> {
        self.refresh()?;
        match self {
            Self::Memory { free, taken } => {
                // Halves lie behind the roots, which are in order.
                let first = free.partition_point(|part| part.node.path.is_empty()).saturating_sub(1);
                let best = (first..free.len()).min_by_key(|&at| rank(&free[at].node.name, last));
                *taken += usize::from(best.is_some());
                Ok(best.map(|at| (free.remove(at), None)))
            }
            Self::Folder { store, tree, taken, .. } => {
                let mut nodes: Vec<_> = tree.open.iter().filter(|node| !taken.contains(&node.name)).collect();
                nodes.sort_by_key(|node| rank(&node.name, last));
                for node in nodes {
                    let lock =
                        Lock::part(&tree.proof.folder(store.folder()), &node.name).map_err(|cause| store.io(cause))?;
                    // Its last holder may have stored it since the look.
                    if lock.is_some() && !StoredPart::new(store.folder(), &tree.proof, &node.name).exists() {
                        taken.push(node.name.clone());
                        return Ok(Some((Part { node: node.clone(), inherited: Vec::new() }, lock)));
                    }
                }
                Ok(None)
            }
        }
    }

    /// Takes back a part. Unless `verdict` has finished it, it is free again.
    pub(in crate::prove) fn give_back(&mut self, mut part: Part, verdict: Verdict) -> Result<()> {
        match self {
            Self::Memory { free, taken } => {
                *taken -= 1;
                match verdict {
                    Verdict::Refuted => {}
                    Verdict::Split(question, lemmas_of_part) => {
                        part.inherited.push(lemmas_of_part);
                        let half = |answer| Part {
                            node: part.node.half(&question, answer),
                            inherited: part.inherited.clone(),
                        };
                        free.extend([true, false].map(half));
                    }
                    _ => free.insert(if part.node.path.is_empty() { 0 } else { free.len() }, part),
                }
                Ok(())
            }
            Self::Folder { store, tree, taken, .. } => {
                taken.retain(|name| *name != part.node.name);
                store.refresh(tree, |name| *name == part.node.name)
            }
        }
    }
}
