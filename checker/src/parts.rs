//! Checks the stored parts of a tree, each by itself.
//!
//! A part's lemmas follow from the facts and from lemmas of lower generations, so all of them hold. A part with no
//! question also derives the empty clause, from those and its answers.

use std::path::Path;

use rayon::prelude::*;

use super::facts::Facts;
use super::judge::Judge;
use super::lrat::{Checker, has_lemma};
use crate::format::stored::{Files, StoredPart};
use crate::format::tree::{Damage, Node, Summary, Tree};
use crate::format::{
    Dictionary, FORMULA, LEMMAS, MAX_LEMMA_BYTES, Name, PART, Part, Proof, REFUTATION, Variables, read_json, read_whole,
};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

struct Checks<'a> {
    certificate: &'a Path,
    proof: &'a Proof,
    /// What is known of each part of the tree.
    stored: &'a dyn Fn(&Name) -> Option<Summary>,
    stop: &'a AtomicBool,
}

/// A target and its variables, on which parts rest.
pub struct Basis {
    proof: Proof,
    target: i64,
    /// That of its file of variables.
    pub key: u64,
    facts: Facts,
}

impl Basis {
    /// From the file of variables that has this `key`.
    pub fn read(certificate: &Path, proof: Proof, target: i64, key: u64) -> Result<Self, String> {
        let dictionary: Dictionary<Vec<Variables>> = read_json(&proof.variables_file(certificate, key))?;
        Ok(Self { proof, target, key, facts: Facts::new(proof, target, &dictionary.variables)? })
    }

    /// Checks the `files` of a part for `node` that is not stored yet, and gives it. It must rest on this basis.
    pub fn check(
        &self,
        certificate: &Path,
        node: &Node,
        files: &Files,
        stored: &dyn Fn(&Name) -> Option<Summary>,
        stop: &AtomicBool,
    ) -> Result<Part, String> {
        let part = node.read_from(files.open(PART)?, &self.proof)?;
        if (part.target, Summary::of(&part).variables_key) != (self.target, Some(self.key)) {
            return Err("it has another target or other variables than were asked for".into());
        }
        Checks { certificate, proof: &self.proof, stored, stop }
            .check(node, &part, files, Some(&self.facts))
            .map(|()| part)
    }
}

/// Checks the stored parts on rayon's threads, and gives the first that fails.
pub fn check_parts(certificate: &Path, tree: &Tree, stop: &AtomicBool) -> Result<(), Damage> {
    let mut names = Vec::from_iter(tree.stored.keys());
    let basis = |name: &Name| (tree.stored[name].target, tree.stored[name].variables_key);
    // A part comes after those that it cites, so the first failure is the cause of any others.
    names.sort_by_key(|name| (basis(name), tree.stored[*name].generation));
    for group in names.chunk_by(|a, b| basis(a) == basis(b)) {
        let (target, key) = basis(group[0]);
        let facts = key.map(|key| {
            let path = tree.proof.variables_file(certificate, key);
            Basis::read(certificate, tree.proof, target, key).map(|basis| basis.facts).map_err(|reason| {
                let part = StoredPart::new(certificate, &tree.proof, group[0]).whole();
                part.map_or_else(|damage| Damage::Part(group[0].clone(), damage), |_| Damage::Variables(path, reason))
            })
        });
        let facts = facts.transpose()?;
        let failure = |&name: &&Name| {
            check_stored(certificate, tree, name, facts.as_ref(), stop).err().map(|reason| (name.clone(), reason))
        };
        if let Some((name, reason)) = group.par_iter().with_max_len(1).find_map_first(failure) {
            return Err(tree.blame(certificate, &name, reason));
        }
    }
    Ok(())
}

fn check_stored(
    certificate: &Path,
    tree: &Tree,
    name: &Name,
    facts: Option<&Facts>,
    stop: &AtomicBool,
) -> Result<(), String> {
    if stop.load(Relaxed) {
        return Err("interrupted".into());
    }
    let (proof, node) = (&tree.proof, tree.node(name));
    let files = StoredPart::new(certificate, proof, name).whole()?;
    let part = node.read_from(files.open(PART)?, proof)?;
    if tree.stored.get(name) != Some(&Summary::of(&part)) {
        return Err("it changed while it was being checked".into());
    }
    Checks { certificate, proof, stored: &|name| tree.stored.get(name).cloned(), stop }
        .check(&node, &part, &files, facts)
}

impl Checks<'_> {
    /// Makes sure that `part` may cite the one with this name.
    fn check_citation(&self, part: &Part, name: &Name) -> Result<(), String> {
        let cited = (self.stored)(name).ok_or_else(|| format!("it cites part {name}, which is not in the tree"))?;
        if (cited.target, cited.variables_key) != (part.target, Some(part.variables_key)) {
            Err(format!("it cites part {name}, which has another target or other variables"))
        } else if cited.generation >= part.generation {
            Err(format!("it cites part {name}, which is not of a lower generation"))
        } else {
            Ok(())
        }
    }

    /// `facts` are those of its target and variables, unless it has variables of its own.
    fn check(&self, node: &Node, part: &Part, files: &Files, facts: Option<&Facts>) -> Result<(), String> {
        let (proof, name) = (self.proof, &node.name);
        part.cites.iter().try_for_each(|citation| self.check_citation(part, &citation.part))?;
        let facts_of_part;
        let facts = match facts {
            Some(facts) => facts,
            None => {
                facts_of_part = Facts::new(part.proof, part.target, &part.variables)?;
                &facts_of_part
            }
        };
        let mut judge = Judge::new(facts, part)?;
        let mut answers = Some(proof.root_answers(name.root - 1).chain(node.path.iter().cloned()));
        let mut cited = part.cites.iter().flat_map(|citation| citation.offsets.iter().map(|&at| (&citation.part, at)));
        let mut source = None;
        let justify = |clause: &[i32], left: i64| {
            if let Some((other, offset)) = cited.next() {
                let lemmas = match source.take().filter(|&(last, _)| last == other) {
                    Some((_, lemmas)) => lemmas,
                    None => read_whole(
                        StoredPart::new(self.certificate, proof, other).open(LEMMAS)?,
                        LEMMAS,
                        MAX_LEMMA_BYTES,
                    )?,
                };
                let is_there = has_lemma(&source.insert((other, lemmas)).1, offset, clause)?;
                return if is_there { Ok(false) } else { Err(format!("part {other} has no such lemma")) };
            }
            // Version 1 has no lemmas, so any of its clauses may rest on the answers.
            if let Some(answers) = answers.take_if(|_| part.format_version == 1 || left < part.assumed as i64) {
                judge.assume(answers)?;
            }
            let is_assumed = answers.is_none() && part.format_version > 1;
            if judge.justify(clause) {
                Ok(is_assumed)
            } else {
                Err("the clause does not follow from the definitions".into())
            }
        };
        let mut checker = Checker::read(files.open(FORMULA)?, facts.meanings.len(), part.format_version, justify)
            .map_err(|reason| format!("{FORMULA}: {reason}"))?;
        let is_refuted =
            checker.replay(files.open(REFUTATION)?, self.stop).map_err(|reason| format!("{REFUTATION}: {reason}"))?;
        if !is_refuted && part.question.is_none() {
            return Err(format!("{REFUTATION}: it ends before the empty clause"));
        }
        if part.format_version == 1 {
            return Ok(());
        }
        checker.check_lemmas(files.open(LEMMAS)?).map_err(|reason| format!("{LEMMAS}: {reason}"))
    }
}
