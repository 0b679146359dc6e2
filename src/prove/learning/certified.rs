//! The learning engine, storing each part in a certificate and taking its lemmas from there.

use std::io;

use super::part_files::lines;
use super::recording::Recording;
use crate::base::meter::Meter;
use crate::incumbent::CubeIncumbent;
use crate::prove::parts::audit::Audit;
use crate::prove::parts::part::Part;
use crate::prove::{Refuter, Verdict};
use stardisc_checker::format::stored::StoredPart;
use stardisc_checker::format::tree::{Damage, Node, Summary};
use stardisc_checker::format::{LEMMAS, MAX_LEMMA_BYTES, Question, read_whole};

pub(in crate::prove) struct Certified<'a> {
    pub(in crate::prove) audit: &'a Audit,
    pub(in crate::prove) recording: Recording,
}

/// `None` if the write failed, which ends the run unless another thread has given the rung up and removed its folder.
fn written<T>(audit: &Audit, result: io::Result<T>) -> Option<T> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound && audit.store.folder().exists() => None,
        result => audit.store.attempt(result),
    }
}

impl Certified<'_> {
    /// Takes in the lemmas of a part that the one in hand lies in.
    fn learn_from(&mut self, above: &Node) -> Result<(), String> {
        let (folder, recording) = (self.audit.store.folder(), &mut self.recording);
        let part = above.read(folder, &recording.proof)?;
        if (part.target, part.variables_key) != (recording.learning.target.ticks(), recording.variables.key) {
            return Ok(());
        }
        let files = StoredPart::new(folder, &recording.proof, &above.name).whole()?;
        let bytes = read_whole(files.open(LEMMAS)?, LEMMAS, MAX_LEMMA_BYTES)?;
        let imported = recording.import((above.name.clone(), part.generation), lines(&String::from_utf8_lossy(&bytes)));
        imported.ok_or_else(|| format!("{LEMMAS} is malformed"))
    }

    /// Turns to a part, with the lemmas of those that it lies in.
    fn enter(&mut self, node: &Node) -> Result<(), Damage> {
        for (depth, name) in node.name.above().enumerate() {
            if self.recording.learning.learned_from.insert(name.clone()) {
                let above = Node { name, path: node.path[..depth].into() };
                self.learn_from(&above).map_err(|reason| Damage::Part(above.name, reason))?;
            }
        }
        let parent = || node.name.above().last().unwrap_or_else(|| node.name.clone());
        self.recording.enter(node).ok_or_else(|| Damage::Part(parent(), "a question is outside the relaxation".into()))
    }

    /// Stores the part in hand, as refuted or as split by `question`. False if another worker got there first.
    fn store(&mut self, node: &Node, question: Option<Question>, meter: &mut Meter<'_>) -> io::Result<bool> {
        let (folder, proof) = (self.audit.store.folder(), self.recording.proof);
        self.recording.variables.store(folder, &proof)?;
        let (part, archive) = self.recording.finish(node, question, meter)?;
        let is_first = self.audit.store.write_part(&proof, &node.name, &archive)?;
        if is_first {
            self.audit.note_written(proof, node.name.clone(), Summary::of(&part));
        }
        Ok(is_first)
    }

    fn finish(&mut self, node: &Node, question: Option<Question>, meter: &mut Meter<'_>) -> Verdict {
        match written(self.audit, self.store(node, question, meter)) {
            Some(true) => Verdict::Stored,
            Some(false) => Verdict::Overtaken,
            None => Verdict::Failed,
        }
    }
}

impl Refuter for Certified<'_> {
    fn refute(&mut self, Part { node, .. }: &Part, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Verdict {
        let (store, proof) = (&self.audit.store, self.recording.proof);
        if self.recording.learning.part.as_ref() != Some(&node.name) {
            let entered = self.enter(node).map_err(|damage| store.damage(&proof, damage));
            // The folder of a rung that another thread has given up is gone.
            if (entered.is_err() && !proof.folder(store.folder()).exists()) || store.keep_failure(entered).is_none() {
                return Verdict::Failed;
            }
        }
        let verdict = self.recording.search(incumbent, meter);
        if let Verdict::Refuted = verdict { self.finish(node, None, meter) } else { verdict }
    }

    fn split(&mut self, part: &Part, meter: &mut Meter<'_>) -> Verdict {
        self.recording.question().map_or(Verdict::Paused, |question| self.finish(&part.node, Some(question), meter))
    }
}
