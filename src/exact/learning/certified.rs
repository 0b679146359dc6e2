//! The learning engine for one part of a certificate, in a solver of its own.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::formula::Literal;
use super::trace::Trace;
use super::{Learning, Scope};
use crate::certificate::{FORMULA, PART, Part, Proof, REFUTATION, VERSION};
use crate::exact::store::Store;
use crate::exact::{Refuter, Verdict};
use crate::incumbent::Incumbent;
use crate::meter::{Meter, Stop};
use crate::place::Bounder;
use crate::target::Target;

pub(in crate::exact) struct Certified<'a> {
    store: &'a Store,
    proof: Proof,
    /// `None` if its record could not be started.
    learning: Option<Learning<'a>>,
}

impl Scope {
    pub(in crate::exact) fn of(proof: &Proof) -> Self {
        Self::new(proof.n, proof.dim, proof.n + 1 - proof.first, proof.cells)
    }

    pub(in crate::exact) fn proof(self, target: Target, parts: usize) -> Proof {
        Proof { n: self.n, dim: self.dim, first: self.first, cells: self.cells, parts, target: target.units() }
    }
}

impl<'a> Certified<'a> {
    pub(in crate::exact) fn new(
        store: &'a Store,
        (proof, part): (Proof, usize),
        target: Target,
        bounder: Bounder,
        incumbent: &'a Incumbent,
        stop: &'a Stop,
    ) -> Self {
        let learning = store.attempt(tempfile::tempfile_in(store.folder())).map(|spool| {
            let mut learning = Learning::new(Scope::of(&proof), target, bounder, incumbent, stop);
            learning.sat.record(Trace::new(spool));
            learning.exclude_other_parts(part, proof.parts);
            learning
        });
        Self { store, proof, learning }
    }
}

impl Learning<'_> {
    /// The rows of the last two columns put a set in a class, and the classes are dealt to the parts in turn.
    fn exclude_other_parts(&mut self, part: usize, parts: usize) {
        let (Scope { n, first, .. }, side) = (self.scope, self.scope.side());
        let columns = if side > 2 { 2 } else { 1 };
        for class in (0..side.pow(columns)).filter(|class| class % parts != part) {
            let elsewhere = |digit: u32| {
                let (column, end) = (n - 1 - digit as usize, first + class / side.pow(digit) % side);
                [
                    !self.counts.pair(0, column, 1, end),
                    if end > first { self.counts.pair(0, column, 1, end - 1) } else { Literal::FALSE },
                ]
            };
            self.formula.add(&(0..columns).flat_map(elsewhere).collect::<Vec<_>>());
        }
    }

    /// Writes a refuted part into a draft folder, and then gives that its name in one step.
    fn save(&mut self, certificate: &Path, proof: Proof, part: usize, stop: &Stop) -> io::Result<()> {
        fs::create_dir_all(proof.folder(certificate))?;
        let draft = tempfile::Builder::new().prefix(".draft-").tempdir_in(proof.folder(certificate))?;
        let create = |name| File::create(draft.path().join(name)).map(|file| BufWriter::with_capacity(1 << 18, file));
        let finish = |mut file: BufWriter<File>| {
            file.flush()?;
            file.get_ref().sync_all()?;
            file.get_ref().metadata().map(|metadata| metadata.len())
        };
        let (mut formula, mut refutation, mut description) = (create(FORMULA)?, create(REFUTATION)?, create(PART)?);
        let variables = self.formula.variables;
        self.sat.trace().map_or(Ok(()), |trace| trace.write(variables, &mut formula, &mut refutation, stop))?;
        let described = Part {
            format_version: VERSION,
            proof,
            part: part + 1,
            target: self.target.units(),
            bytes: [finish(formula)?, finish(refutation)?],
            variables: std::mem::take(&mut self.formula.meanings),
            conflicts: self.conflicts.iter().map(|conflict| conflict.terms()).collect(),
        };
        serde_json::to_writer(&mut description, &described)?;
        finish(description)?;
        // Another worker may have finished the same part, and its result is as good.
        let name = proof.part_folder(certificate, part);
        fs::rename(draft.path(), &name).or_else(|cause| if name.is_dir() { Ok(()) } else { Err(cause) })
    }
}

impl Refuter for Certified<'_> {
    fn refute(&mut self, part: usize, incumbent: &Incumbent, meter: &mut Meter<'_>) -> Verdict {
        let Some(learning) = &mut self.learning else { return Verdict::Failed };
        let verdict = learning.refute_under(&[], incumbent, meter).unwrap_or(Verdict::Failed);
        let written = match verdict {
            Verdict::Refuted => learning.save(self.store.folder(), self.proof, part, meter.stop()),
            _ => learning.sat.trace().map_or(Ok(()), Trace::check),
        };
        match written {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Verdict::Paused,
            written => self.store.attempt(written).map_or(Verdict::Failed, |()| verdict),
        }
    }
}
