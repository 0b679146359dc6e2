//! Writes the files of a refuted part.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Learning;
use crate::boxes::Side;
use crate::certificate::{FORMULA, PART, Part, Proof, REFUTATION, Term, VERSION};
use crate::meter::Stop;
use crate::place::conflict::{Conflict, CountedBox};

impl Learning<'_> {
    /// Writes a refuted part into a draft folder, and then gives that its name in one step.
    /// False if another worker got there first.
    pub(super) fn save(&mut self, certificate: &Path, proof: Proof, part: usize, stop: &Stop) -> io::Result<bool> {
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
            target: self.target.ticks(),
            bytes: [finish(formula)?, finish(refutation)?],
            variables: std::mem::take(&mut self.formula.meanings),
            conflicts: self.conflicts.iter().map(terms).collect(),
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

/// A conflict as a certificate records it.
fn terms(conflict: &Conflict) -> Vec<Term> {
    let term = |&(CountedBox { side, ref cut, count }, weight): &_| Term {
        closed: side == Side::Closed,
        cut: cut.clone(),
        count,
        weight,
    };
    conflict.terms().iter().map(term).collect()
}
