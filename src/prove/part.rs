//! A piece of a rung: the sets that give certain answers.

use std::sync::Arc;

use crate::certificate::Name;
use crate::certificate::tree::Node;
use crate::clauses::Lemma;
use crate::problem::target::Target;

#[derive(Clone)]
pub(super) struct Part {
    pub(super) node: Node,
    /// From the parts that it lies in. A certificate keeps them in its folder instead.
    pub(super) lessons: Vec<Arc<Lesson>>,
}

/// What had been learned when a part was split.
#[derive(Debug, PartialEq)]
pub(super) struct Lesson {
    pub(super) part: Name,
    pub(super) target: Target,
    pub(super) lemmas: Vec<Lemma>,
}

impl Part {
    pub(super) fn root(index: usize) -> Self {
        Self { node: Node::root(index), lessons: Vec::new() }
    }

    /// The index of its root, from 0.
    pub(super) fn index(&self) -> usize {
        self.node.name.root - 1
    }
}
