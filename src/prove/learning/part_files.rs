//! The files of a part, as the engine writes and reads them.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::dimacs::Dimacs;
use super::refutation::Refutation;
use super::relaxation::Meanings;
use crate::atomic;
use crate::boxes::Side;
use crate::certificate::{DRAFT, Dictionary, FORMULA, LEMMAS, Name, PART, Part, Proof, REFUTATION, Term, VERSION};
use crate::clauses::Lemma;
use crate::place::conflict::{Conflict, CountedBox};

/// Writes the file of variables unless it is there, and gives its key.
pub(super) fn store_variables(certificate: &Path, proof: &Proof, meanings: &Meanings) -> io::Result<u64> {
    let text = serde_json::to_vec(&Dictionary { format_version: VERSION, variables: meanings.variables() })?;
    // Any reader of JSON keeps this many bits.
    let key = rustc_hash::FxBuildHasher.hash_one(&text) >> 16;
    let path = proof.variables_file(certificate, key);
    if !fs::read(&path).is_ok_and(|stored| stored == text) {
        atomic::replace_file(&path, |sink| sink.write_all(&text))?;
    }
    Ok(key)
}

fn write(path: &Path, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, File::create(path)?);
    content(&mut sink)?;
    sink.flush()?;
    sink.get_ref().sync_all()
}

/// Writes a part into a draft folder, and then gives that its name in one step. False if another worker got there first.
pub(super) fn store_part(
    certificate: &Path,
    name: &Name,
    part: &Part,
    refutation: &Refutation<'_>,
    lemmas: &[u8],
) -> io::Result<bool> {
    let draft = tempfile::Builder::new().prefix(DRAFT).tempdir_in(part.proof.folder(certificate))?;
    write(&draft.path().join(FORMULA), |sink| refutation.write_formula(sink))?;
    write(&draft.path().join(REFUTATION), |sink| refutation.write_steps(sink))?;
    write(&draft.path().join(LEMMAS), |sink| sink.write_all(lemmas))?;
    write(&draft.path().join(PART), |sink| Ok(serde_json::to_writer(sink, part)?))?;
    match fs::rename(draft.path(), part.proof.part_folder(certificate, name)) {
        Ok(()) => Ok(true),
        // A stale listing may hide the folder that is in the way.
        Err(cause) if matches!(cause.kind(), io::ErrorKind::DirectoryNotEmpty | io::ErrorKind::AlreadyExists) => {
            Ok(false)
        }
        Err(cause) => Err(cause),
    }
}

/// The lemmas in the folder of a part, each with its offset.
pub(super) fn read_lemmas(folder: &Path, dimacs: &Dimacs) -> Result<Vec<(u64, Lemma)>, String> {
    let text = io::read_to_string(crate::certificate::open(&folder.join(LEMMAS))?)
        .map_err(|cause| format!("cannot read {LEMMAS}: {cause}"))?;
    let mut next = 0;
    let lemma = |line: &str| {
        let offset = next;
        next += line.len() as u64;
        let mut words = line.strip_suffix(" 0\n")?.split(' ').skip(1);
        let glue = words.next()?.parse().ok()?;
        let clause = words.map(|word| dimacs.literal(word.parse().ok()?)).collect::<Option<_>>()?;
        Some((offset, Lemma { number: 0, glue, clause }))
    };
    text.split_inclusive('\n').map(lemma).collect::<Option<_>>().ok_or_else(|| format!("{LEMMAS} is malformed"))
}

/// A conflict as a certificate records it.
pub(super) fn terms(conflict: &Conflict) -> Vec<Term> {
    let term = |&(CountedBox { side, ref cut, count }, weight): &_| Term {
        closed: side == Side::Closed,
        cut: cut.clone(),
        count,
        weight,
    };
    conflict.terms().iter().map(term).collect()
}
