//! The tree of a proof's parts, as far as its folder has it.
//!
//! A stored part is either refuted, or split by a question into two that cover it. So the tree is complete when no
//! part is open, and every set then lies in one that is refuted.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::exact::Tie;
use super::stored::StoredPart;
use super::{Answer, MAX_JSON_BYTES, Name, PART, Part, Proof, Question, TICKS, Term, parse_json, read_whole};
use crate::Refuted;

/// This keeps a name within what file systems allow.
pub const MAX_DEPTH: usize = 200;

/// A place in the tree.
#[derive(Clone, Debug)]
pub struct Node {
    pub name: Name,
    /// The answers below its root.
    pub path: Vec<Answer>,
}

impl Node {
    /// Roots count from 0 here, and from 1 in every name and message.
    pub fn root(index: usize) -> Self {
        Self { name: Name { root: index + 1, answers: String::new() }, path: Vec::new() }
    }

    pub fn half(&self, question: &Question, answer: bool) -> Self {
        let name = Name { root: self.name.root, answers: format!("{}{}", self.name.answers, u8::from(answer)) };
        Self { name, path: self.path.iter().cloned().chain([(question.clone(), answer)]).collect() }
    }

    /// Reads the part, and makes sure that it is the one that belongs here.
    pub fn read(&self, certificate: &Path, proof: &Proof) -> Result<Part, String> {
        self.read_from(StoredPart::new(certificate, proof, &self.name).open(PART)?, proof)
    }

    /// Likewise from any `source` of its description.
    pub fn read_from(&self, source: impl std::io::Read, proof: &Proof) -> Result<Part, String> {
        let found: Part = parse_json(&read_whole(source, PART, MAX_JSON_BYTES)?, PART)?;
        found.question.iter().try_for_each(Question::check)?;
        let is_box = |term: &Term| {
            term.cut.len() == proof.dim && term.cut.iter().chain([&term.count]).all(|&number| number <= proof.n)
        };
        let (stated, n) = (found.proof, proof.n as f64 * TICKS as f64);
        if (stated.n, stated.dim) != (proof.n, proof.dim) {
            Err(format!("it belongs to another problem, with n = {} in dimension {}", stated.n, stated.dim))
        } else if stated.target != proof.target || !(1..=proof.target).contains(&found.target) {
            let [theirs, ours] = [found.target, proof.target].map(|target| target as f64 / n);
            Err(format!("it belongs to another target, {theirs} instead of {ours}"))
        } else if stated != *proof || found.part != self.name.root {
            Err(format!(
                "it belongs to another split: it is part {} of {}, from cut {}",
                found.part, stated.parts, stated.first
            ))
        } else if !found.path.iter().map(|step| &step.0).eq(self.path.iter().map(|step| &step.0)) {
            Err("it belongs to another tree: its questions are not those that lead here".into())
        } else if found.path != self.path {
            Err("it belongs to another branch: its answers are not those that lead here".into())
        } else if found.format_version == 1 && (found.question.is_some() || !found.cites.is_empty()) {
            Err("a part of version 1 has no question, and cites none".into())
        } else if !found.ties.iter().all(|tie| proof.family.is_star() && tie.boxes.iter().all(is_box)) {
            Err("a tie has a box that is outside the relaxation".into())
        } else if found.generation > u64::MAX / 2 {
            Err("its generation is past the limit".into())
        } else if found.question.is_some() && self.path.len() >= MAX_DEPTH {
            Err("it is split past the limit on depth".into())
        } else {
            Ok(found)
        }
    }
}

/// What the rest of a tree needs to know of a stored part.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub question: Option<Question>,
    pub target: i64,
    /// `None` for version 1, which has variables of its own and no lemmas.
    pub variables_key: Option<u64>,
    pub generation: u64,
    pub work: u64,
    pub ties: Vec<Tie>,
}

impl Summary {
    pub fn of(part: &Part) -> Self {
        let &Part { format_version, target, generation, work, variables_key, .. } = part;
        let variables_key = (format_version > 1).then_some(variables_key);
        Self { question: part.question.clone(), target, variables_key, generation, work, ties: part.ties.clone() }
    }
}

/// What cannot be used, and why.
#[derive(Debug)]
pub enum Damage {
    Part(Name, String),
    /// A file of variables, on which many parts rest.
    Variables(PathBuf, String),
}

impl std::fmt::Display for Damage {
    fn fmt(&self, sink: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Part(name, reason) => write!(sink, "part {name}: {reason}"),
            Self::Variables(path, reason) => write!(sink, "{} is damaged: {reason}", path.display()),
        }
    }
}

#[derive(Clone)]
pub struct Tree {
    pub proof: Proof,
    pub stored: BTreeMap<Name, Summary>,
    /// The parts that it needs and does not have.
    pub open: Vec<Node>,
    /// The lowest target of any stored part, which a complete tree refutes but for its ties.
    pub target: i64,
}

impl Tree {
    pub fn read(certificate: &Path, proof: Proof) -> Result<Self, Damage> {
        let open = (0..proof.parts).map(Node::root).collect();
        let mut tree = Self { proof, stored: BTreeMap::new(), open, target: proof.target };
        tree.refresh(certificate, |_| true).map(|()| tree)
    }

    /// Takes in the parts that have been stored since, among the open ones that are `wanted`.
    pub fn refresh(&mut self, certificate: &Path, wanted: impl Fn(&Name) -> bool) -> Result<(), Damage> {
        let mut next = 0;
        while let Some(node) = self.open.get(next) {
            if !wanted(&node.name) || !StoredPart::new(certificate, &self.proof, &node.name).exists() {
                next += 1;
                continue;
            }
            let part =
                node.read(certificate, &self.proof).map_err(|reason| self.blame(certificate, &node.name, reason))?;
            let node = self.open.swap_remove(next);
            self.open
                .extend(part.question.iter().flat_map(|question| [true, false].map(|yes| node.half(question, yes))));
            self.target = self.target.min(part.target);
            self.stored.insert(node.name, Summary::of(&part));
        }
        Ok(())
    }

    /// What is at fault if the part with this `name` fails. It may only seem wrong because it lies in, or cites, a
    /// broken archive.
    pub fn blame(&self, certificate: &Path, name: &Name, reason: String) -> Damage {
        let cites = self.node(name).read(certificate, &self.proof).into_iter().flat_map(|part| part.cites);
        let broken = |other: Name| {
            let reason = StoredPart::new(certificate, &self.proof, &other).whole().err()?;
            Some(Damage::Part(other, reason))
        };
        let others = name.above().chain(cites.map(|citation| citation.part));
        others
            .filter(|other| self.stored.contains_key(other))
            .find_map(broken)
            .unwrap_or(Damage::Part(name.clone(), reason))
    }

    /// The place of a stored part.
    pub fn node(&self, name: &Name) -> Node {
        let questions = name.above().filter_map(|above| self.stored.get(&above)?.question.clone());
        Node { name: name.clone(), path: questions.zip(name.answers.chars().map(|digit| digit == '1')).collect() }
    }

    /// What it shows, if it is complete and its parts hold.
    pub fn refuted(&self) -> Refuted {
        let ties = self.stored.values().flat_map(|part| &part.ties).cloned().collect();
        Refuted { n: self.proof.n, target: self.target, ties }
    }

    /// The names of the open parts, in order.
    pub fn missing(&self) -> Vec<&Name> {
        let mut names: Vec<_> = self.open.iter().map(|node| &node.name).collect();
        names.sort_unstable();
        names
    }
}
