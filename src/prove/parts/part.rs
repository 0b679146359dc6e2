//! A piece of a rung: the sets that give certain answers.

use std::sync::Arc;

use crate::clauses::Lemma;
use crate::problem::target::Target;
use stardisc_checker::format::Name;
use stardisc_checker::format::tree::Node;

#[derive(Clone)]
pub(in crate::prove) struct Part {
    pub(in crate::prove) node: Node,
    /// From the parts that it lies in. A certificate keeps them in its folder instead.
    pub(in crate::prove) inherited: Vec<Arc<PartLemmas>>,
}

/// What had been learned when a part was split.
#[derive(Debug, PartialEq)]
pub(in crate::prove) struct PartLemmas {
    pub(in crate::prove) part: Name,
    pub(in crate::prove) target: Target,
    pub(in crate::prove) lemmas: Vec<Lemma>,
}

impl Part {
    pub(in crate::prove) fn root(index: usize) -> Self {
        Self { node: Node::root(index), inherited: Vec::new() }
    }

    /// The index of its root, from 0.
    pub(in crate::prove) fn index(&self) -> usize {
        self.node.name.root - 1
    }
}
