//! The learning engine, making the files of each part that it finishes. It reads and writes nothing itself.

use std::io;
use std::rc::Rc;

use super::dimacs::Dimacs;
use super::part_files::{VariablesFile, archive, read_lemma};
use super::refutation::{Library, Refutation, Stored};
use super::{Learning, Reasons, Scope};
use crate::base::meter::Meter;
use crate::incumbent::CubeIncumbent;
use crate::place::Bounder;
use crate::problem::target::Target;
use crate::prove::Verdict;
use stardisc_checker::format::tree::Node;
use stardisc_checker::format::{Name, Part, Proof, Question, VERSION};

pub(in crate::prove) struct Recording {
    pub(super) proof: Proof,
    pub(super) learning: Learning,
    dimacs: Dimacs,
    pub(in crate::prove) variables: VariablesFile,
    /// Where the solver's lemmas are stored, but for those of the part in hand.
    library: Library,
    /// Of the part in hand.
    work: u64,
}

impl Scope {
    pub(in crate::prove) fn of(proof: &Proof) -> Self {
        Self::new(proof.n, proof.dim, proof.n + 1 - proof.first, proof.cells).with_family(proof.family.into())
    }

    pub(in crate::prove) fn proof(self, target: Target, parts: usize) -> Proof {
        let Self { n, dim, first, cells, family } = self;
        Proof { n, dim, first, cells, parts, target: target.ticks(), family: family.into() }
    }
}

impl Recording {
    /// `None` if the relaxation is too large.
    pub(in crate::prove) fn new(proof: Proof, target: Target, bounder: Bounder, meter: &mut Meter<'_>) -> Option<Self> {
        let learning = Learning::new(Scope::of(&proof), target, bounder, true, meter)?;
        let (variables, dimacs) = (VariablesFile::new(&learning.meanings), Dimacs::new(&learning.meanings));
        Some(Self { proof, learning, dimacs, variables, library: Library::default(), work: 0 })
    }

    /// Takes in some `lines` of the lemmas of a stored `part`, each with its offset. It must have this target and these
    /// variables. `None` if one is malformed.
    pub(in crate::prove) fn import<'a>(
        &mut self,
        part: (Name, u64),
        lines: impl Iterator<Item = (u64, &'a str)>,
    ) -> Option<()> {
        let part = Rc::new(part);
        for (offset, line) in lines {
            let lemma = read_lemma(line, &self.dimacs)?;
            self.library.insert(
                self.learning.solver.import(&lemma),
                Stored { part: Rc::clone(&part), offset, clause: lemma.clause },
            );
        }
        Some(())
    }

    /// Turns to a part. `None` if one of its questions is outside the relaxation.
    pub(in crate::prove) fn enter(&mut self, node: &Node) -> Option<()> {
        self.work = 0;
        self.learning.enter(&node.name, self.proof.root_answers(node.name.root - 1).chain(node.path.iter().cloned()))
    }

    pub(in crate::prove) fn search(&mut self, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Verdict {
        let (before, verdict) = (meter.spent(), self.learning.search(incumbent, meter));
        self.work += meter.spent() - before;
        verdict
    }

    /// What would split the part in hand.
    pub(in crate::prove) fn question(&mut self) -> Option<Question> {
        self.learning.question()
    }

    /// The part in hand, as refuted or as split by `question`, and its archive. Later parts may cite it, so it has to
    /// be stored.
    pub(in crate::prove) fn finish(
        &mut self,
        node: &Node,
        question: Option<Question>,
        meter: &mut Meter<'_>,
    ) -> io::Result<(Part, Vec<u8>)> {
        let Learning { solver, assumptions, reasons, target, .. } = &mut self.learning;
        let Reasons { conflicts, ties, exclusions, .. } = reasons.clone();
        let (lemmas, record) = (solver.take_lemmas(), solver.take_record());
        let refutation = Refutation::new(&record, &lemmas, assumptions, &self.library, &self.dimacs);
        let refutation = refutation.ok_or_else(|| io::Error::other("the solver's reasoning does not hold"))?;
        meter.spend(refutation.work());
        let part = Part {
            format_version: VERSION,
            proof: self.proof,
            part: node.name.root,
            path: node.path.clone(),
            target: target.ticks(),
            question,
            generation: refutation.generation(),
            work: self.work + refutation.work() as u64,
            variables_key: self.variables.key,
            cites: refutation.citations(),
            assumed: refutation.assumed(),
            variables: Vec::new(),
            conflicts,
            ties,
            exclusions,
        };
        let (text, listed) = refutation.lemma_file(&lemmas)?;
        let (bytes, source) = (archive(&part, &refutation, &text)?, Rc::new((node.name.clone(), part.generation)));
        self.library.extend(
            listed
                .into_iter()
                .map(|(lemma, offset, clause)| (lemma, Stored { part: Rc::clone(&source), offset, clause })),
        );
        self.library = solver.kept().filter_map(|lemma| self.library.remove_entry(&lemma)).collect();
        Ok((part, bytes))
    }
}
