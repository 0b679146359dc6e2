//! The files of a part, as the engine writes and reads them.

use std::hash::BuildHasher;
use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::dimacs::Dimacs;
use super::refutation::Refutation;
use super::relaxation::Meanings;
use crate::base::atomic;
use crate::clauses::Lemma;
use stardisc_checker::format::{
    DRAFT, Dictionary, FORMULA, LEMMAS, PART, Part, Proof, REFUTATION, VARIABLES_VERSION, read_text,
};

/// What an engine's variables mean, as its parts' folder must have it.
pub(in crate::prove) struct VariablesFile {
    pub(in crate::prove) key: u64,
    /// `None` once the folder is known to have it.
    unwritten: Option<Vec<u8>>,
}

impl VariablesFile {
    pub(super) fn new(meanings: &Meanings) -> Self {
        let dictionary = Dictionary { format_version: VARIABLES_VERSION, variables: meanings.variables() };
        let text = serde_json::to_vec(&dictionary).expect("numbers and names can be written");
        // Any reader of JSON keeps this many bits.
        Self { key: rustc_hash::FxBuildHasher.hash_one(&text) >> 16, unwritten: Some(text) }
    }

    /// Writes the file unless it is there. One that says something else is never replaced, since stored parts may rest
    /// on it.
    pub(in crate::prove) fn store(&mut self, certificate: &Path, proof: &Proof) -> io::Result<()> {
        let Some(text) = &self.unwritten else { return Ok(()) };
        let path = proof.variables_file(certificate, self.key);
        if !path.exists() {
            let draft = atomic::draft(&proof.folder(certificate), DRAFT, |sink| {
                let mut packed = GzEncoder::new(sink, Compression::default());
                packed.write_all(text)?;
                packed.finish().map(drop)
            })?;
            atomic::publish(draft, &path)?;
        }
        let meaning = |text: &[u8]| serde_json::from_slice::<serde_json::Value>(text).ok();
        if !read_text(&path).is_ok_and(|stored| stored == *text || meaning(&stored) == meaning(text)) {
            // The folder of a rung that another thread has given up is gone.
            path.metadata()?;
            return Err(io::Error::other(format!(
                "{} is damaged: it does not hold the variables that its name stands for: start again in a new folder",
                path.display()
            )));
        }
        self.unwritten = None;
        Ok(())
    }
}

/// The archive of a part.
pub(super) fn archive(part: &Part, refutation: &Refutation<'_>, lemmas: &[u8]) -> io::Result<Vec<u8>> {
    let (mut formula, mut steps) = (Vec::new(), Vec::new());
    refutation.write_formula(&mut formula)?;
    refutation.write_steps(&mut steps)?;
    packed(&[(PART, &serde_json::to_vec(part)?[..]), (LEMMAS, lemmas), (FORMULA, &formula), (REFUTATION, &steps)])
}

/// The lines of a file of lemmas, each after its offset.
pub(in crate::prove) fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    text.split_inclusive('\n').scan(0, |next, line| Some((std::mem::replace(next, *next + line.len() as u64), line)))
}

pub(super) fn read_lemma(line: &str, dimacs: &Dimacs) -> Option<Lemma> {
    let mut words = line.strip_suffix(" 0\n")?.split(' ').skip(1);
    let glue = words.next()?.parse().ok()?;
    Some(Lemma {
        number: 0,
        glue,
        clause: words.map(|word| dimacs.literal(word.parse().ok()?)).collect::<Option<_>>()?,
    })
}

/// The archive of some `files`. Readers stop at the one that they want, so the small ones should come first.
fn packed(files: &[(&str, &[u8])]) -> io::Result<Vec<u8>> {
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    for &(name, content) in files {
        let mut header = tar::Header::new_ustar();
        header.set_size(content.len() as u64);
        header.set_mode(0o644);
        archive.append_data(&mut header, name, content)?;
    }
    archive.into_inner()?.finish()
}
