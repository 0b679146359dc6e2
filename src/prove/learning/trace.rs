//! Records CaDiCaL's reasoning, and writes the part of it that the empty clause rests on.
//!
//! The record goes to a nameless file, since it can outgrow memory. Walking it backwards finds
//! the clauses that are needed, and walking it forwards writes them as DIMACS and LRAT.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use rustsat_cadical::{CaDiCaLClause, ClauseId, TraceProof};

use crate::meter::Stop;

const UNUSED: u32 = u32::MAX;

pub(super) struct Trace {
    /// For each clause: the number of its literals, those, and the indices of its antecedents, as 32-bit words.
    spool: BufWriter<File>,
    /// Where each clause starts in the spool, in words, and where the last one ends.
    starts: Vec<u64>,
    is_original: Vec<bool>,
    /// The index of each of the solver's clause numbers.
    indices: Vec<u32>,
    empty: Option<usize>,
    failure: Option<io::Error>,
    bytes: Vec<u8>,
}

impl Trace {
    pub(super) fn new(spool: File) -> Self {
        let spool = BufWriter::with_capacity(1 << 18, spool);
        Self {
            spool,
            starts: vec![0],
            is_original: Vec::new(),
            indices: Vec::new(),
            empty: None,
            failure: None,
            bytes: Vec::new(),
        }
    }

    /// The first write that failed, if any has.
    pub(super) fn check(&mut self) -> io::Result<()> {
        self.failure.as_ref().map_or(Ok(()), |cause| Err(io::Error::new(cause.kind(), cause.to_string())))
    }

    fn record(&mut self, id: ClauseId, clause: &CaDiCaLClause<'_>, antecedents: Option<&[ClauseId]>) {
        if self.empty.is_some() || self.failure.is_some() {
            return;
        }
        let index = self.is_original.len();
        let literals = clause.iter().map(|literal| literal.to_ipasir() as u32);
        let hints = antecedents.unwrap_or_default().iter().map(|hint| self.indices[hint.0 as usize]);
        self.bytes.clear();
        self.bytes.extend([clause.len() as u32].into_iter().chain(literals).chain(hints).flat_map(u32::to_ne_bytes));
        self.failure = self.spool.write_all(&self.bytes).err();
        self.starts.push(self.starts[index] + self.bytes.len() as u64 / 4);
        self.is_original.push(antecedents.is_none());
        self.indices.resize(self.indices.len().max(id.0 as usize + 1), UNUSED);
        self.indices[id.0 as usize] = index as u32;
        self.empty = clause.is_empty().then_some(index);
    }

    fn read(&mut self, source: &mut impl Read, index: usize, words: &mut Vec<u32>) -> io::Result<()> {
        self.bytes.resize(4 * (self.starts[index + 1] - self.starts[index]) as usize, 0);
        source.read_exact(&mut self.bytes)?;
        words.clear();
        words.extend(self.bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)));
        Ok(())
    }

    /// Fails with [`io::ErrorKind::Interrupted`] if the run is stopped first.
    pub(super) fn write(
        &mut self,
        variables: i32,
        formula: &mut impl Write,
        refutation: &mut impl Write,
        stop: &Stop,
    ) -> io::Result<()> {
        self.check()?;
        self.spool.flush()?;
        let running = || if stop.is_raised() { Err(io::Error::from(io::ErrorKind::Interrupted)) } else { Ok(()) };
        let empty = self.empty.ok_or_else(|| io::Error::other("the solver derived no empty clause"))?;
        let (mut spool, mut words) = (self.spool.get_ref().try_clone()?, Vec::new());

        // The last clause that each one is needed for.
        let mut last_use = vec![UNUSED; empty + 1];
        last_use[empty] = empty as u32;
        for index in (0..=empty).rev() {
            if last_use[index] != UNUSED && !self.is_original[index] {
                running()?;
                spool.seek(SeekFrom::Start(4 * self.starts[index]))?;
                self.read(&mut spool, index, &mut words)?;
                for &hint in &words[1 + words[0] as usize..] {
                    last_use[hint as usize] =
                        if last_use[hint as usize] == UNUSED { index as u32 } else { last_use[hint as usize] };
                }
            }
        }
        let originals =
            (0..=empty).filter(|&index| last_use[index] != UNUSED && self.is_original[index]).count() as i64;
        writeln!(formula, "p cnf {variables} {originals}")?;

        spool.rewind()?;
        let mut spool = io::BufReader::with_capacity(1 << 18, spool);
        let (mut numbers, mut last) = (vec![0; empty + 1], [originals, 0]);
        for index in 0..=empty {
            running()?;
            self.read(&mut spool, index, &mut words)?;
            if last_use[index] == UNUSED {
                continue;
            }
            last[usize::from(self.is_original[index])] += 1;
            numbers[index] = last[usize::from(self.is_original[index])];
            let (literals, hints) = words[1..].split_at(words[0] as usize);
            let literals = literals.iter().map(|&word| i64::from(word as i32));
            if self.is_original[index] {
                write_line(formula, literals)?;
                continue;
            }
            let number = |hint: &u32| numbers[*hint as usize];
            write_line(
                refutation,
                [numbers[index]].into_iter().chain(literals).chain([0]).chain(hints.iter().map(number)),
            )?;
            let mut finished = hints.iter().filter(|&&hint| last_use[hint as usize] == index as u32).peekable();
            if index < empty && finished.peek().is_some() {
                write!(refutation, "{} d ", numbers[index])?;
                write_line(refutation, finished.map(number))?;
            }
        }
        if self.is_original[empty] {
            writeln!(refutation, "2 0 1 0")?;
        }
        Ok(())
    }
}

/// The numbers, and a closing zero.
fn write_line(sink: &mut impl Write, numbers: impl Iterator<Item = i64>) -> io::Result<()> {
    let mut digits = itoa::Buffer::new();
    for number in numbers {
        sink.write_all(digits.format(number).as_bytes())?;
        sink.write_all(b" ")?;
    }
    sink.write_all(b"0\n")
}

/// Deletions are ignored: a clause that the solver puts aside and restores keeps its number.
impl TraceProof for Trace {
    fn add_original_clause(&mut self, id: ClauseId, _redundant: bool, clause: &CaDiCaLClause<'_>, restored: bool) {
        if !restored {
            self.record(id, clause, None);
        }
    }

    fn add_derived_clause(
        &mut self,
        id: ClauseId,
        _redundant: bool,
        clause: &CaDiCaLClause<'_>,
        antecedents: &[ClauseId],
    ) {
        self.record(id, clause, Some(antecedents));
    }
}
