//! The learning engine for one part of a certificate, in a solver of its own.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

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
    /// Bit t of the part says whether one of the top points of an axis is in the top quarter of the other.
    ///
    /// Each such fact restricts the corner where the conflicts lie, so a part is an easier problem and not just a smaller one.
    fn exclude_other_parts(&mut self, part: usize, parts: usize) {
        let Scope { n, first, .. } = self.scope;
        for bit in (0_usize..).take_while(|&bit| part % (1 << bit) + (1 << bit) < parts && first + bit.div_ceil(2) < n)
        {
            let is_low = self.counts.pair(bit % 2, n - 1 - bit.div_ceil(2), 1 - bit % 2, first.max(3 * n / 4));
            self.formula.add(&[if part >> bit & 1 == 1 { !is_low } else { is_low }]);
        }
    }

    /// Writes a refuted part into a draft folder, and then gives that its name in one step.
    /// False if another worker got there first.
    fn save(&mut self, certificate: &Path, proof: Proof, part: usize, stop: &Stop) -> io::Result<bool> {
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
        let name = proof.part_folder(certificate, part);
        match fs::rename(draft.path(), &name) {
            Ok(()) => Ok(true),
            // A stale listing may hide the folder that is in the way.
            Err(cause) if matches!(cause.kind(), io::ErrorKind::DirectoryNotEmpty | io::ErrorKind::AlreadyExists) => {
                Ok(false)
            }
            Err(cause) => Err(cause),
        }
    }
}

impl Refuter for Certified<'_> {
    fn refute(&mut self, part: usize, incumbent: &Incumbent, meter: &mut Meter<'_>) -> Verdict {
        let Some(learning) = &mut self.learning else { return Verdict::Failed };
        let verdict = learning.refute_under(&[], incumbent, meter).unwrap_or(Verdict::Failed);
        let written = match verdict {
            Verdict::Refuted => learning.save(self.store.folder(), self.proof, part, meter.stop()).map(|is_ours| {
                if is_ours {
                    self.store.trust(self.proof, part, learning.target);
                }
            }),
            _ => learning.sat.trace().map_or(Ok(()), Trace::check),
        };
        match written {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Verdict::Paused,
            written => self.store.attempt(written).map_or(Verdict::Failed, |()| verdict),
        }
    }
}
