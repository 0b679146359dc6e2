//! Writes what a part's lemmas and its refutation rest on, as DIMACS and LRAT.

use std::collections::HashMap;
use std::io::{self, Write};
use std::rc::Rc;

use super::dimacs::Dimacs;
use super::hints::{Hints, Source};
use crate::clauses::{Derivation, Hint, Lemma, Literal};
use stardisc_checker::format::{Citation, Name};

/// A lemma of a stored part.
pub(super) struct Stored {
    /// The part, and its generation.
    pub(super) part: Rc<(Name, u64)>,
    pub(super) offset: u64,
    pub(super) clause: Box<[Literal]>,
}

/// By the solver's numbers.
pub(super) type Library = HashMap<u32, Stored, rustc_hash::FxBuildHasher>;

/// The reasoning of one part.
pub(super) struct Refutation<'a> {
    dimacs: &'a Dimacs,
    cited: Vec<&'a Stored>,
    assumed: Vec<Literal>,
    /// Those that are needed, each with the end of its hints.
    derived: Vec<(&'a Derivation, usize)>,
    hints: Hints<'a>,
}

impl<'a> Refutation<'a> {
    /// Keeps what `lemmas` and the empty clause need of `record`. `None` if a derivation does not hold.
    pub(super) fn new(
        record: &'a [Derivation],
        lemmas: &[Lemma],
        assumptions: &[Literal],
        library: &'a Library,
        dimacs: &'a Dimacs,
    ) -> Option<Self> {
        let mut sources: HashMap<u32, Source, rustc_hash::FxBuildHasher> =
            lemmas.iter().map(|lemma| (lemma.number, Source::Derived(0))).collect();
        let mut needed = Vec::new();
        for derivation in record.iter().rev() {
            if derivation.clause.is_empty() || sources.contains_key(&derivation.lemma) {
                let used = derivation
                    .hints()
                    .filter_map(|hint| if let Hint::Lemma(lemma) = hint { Some(lemma) } else { None });
                sources.extend(used.map(|lemma| (lemma, Source::Derived(0))));
                needed.push(derivation);
            }
        }
        needed.sort_by_key(|derivation| (derivation.clause.is_empty(), derivation.lemma));
        let mut cited: Vec<_> = sources.keys().filter_map(|lemma| library.get_key_value(lemma)).collect();
        cited.sort_unstable_by(|a, b| (&a.1.part, a.1.offset).cmp(&(&b.1.part, b.1.offset)));
        sources.clear();
        sources.extend((0..).zip(&cited).map(|(place, (lemma, _))| (**lemma, Source::Cited(place))));
        let cited = cited.into_iter().map(|cited| cited.1).collect();
        let mut this = Self { dimacs, cited, assumed: Vec::new(), derived: Vec::new(), hints: Hints::new(dimacs) };
        for derivation in needed {
            if derivation.clause.is_empty() {
                this.assumed = assumptions.iter().copied().filter(|&literal| literal != Literal::TRUE).collect();
            }
            this.derive(derivation, &sources)?;
            sources.insert(derivation.lemma, Source::Derived(this.derived.len() as u32));
            this.derived.push((derivation, this.hints.sources.len()));
        }
        Some(this)
    }

    fn derive(
        &mut self,
        derivation: &Derivation,
        sources: &HashMap<u32, Source, rustc_hash::FxBuildHasher>,
    ) -> Option<()> {
        self.hints.begin(&derivation.clause);
        for (place, &literal) in (0..).zip(&self.assumed) {
            if self.hints.follow(&[literal], Some(Source::Assumed(place)))? {
                return Some(());
            }
        }
        for hint in derivation.hints() {
            let (clause, source) = match hint {
                Hint::Given(clause) => (clause, None),
                Hint::Lemma(lemma) => match *sources.get(&lemma)? {
                    source @ Source::Cited(place) => (&*self.cited[place as usize].clause, Some(source)),
                    source @ Source::Derived(place) => (&*self.derived[place as usize].0.clause, Some(source)),
                    Source::Given(_) | Source::Assumed(_) => return None,
                },
            };
            if self.hints.follow(clause, source)? {
                return Some(());
            }
        }
        None
    }

    pub(super) fn generation(&self) -> u64 {
        self.cited.iter().map(|stored| stored.part.1.saturating_add(1)).max().unwrap_or(0)
    }

    pub(super) fn citations(&self) -> Vec<Citation> {
        let citation = |same: &[&Stored]| Citation {
            part: same[0].part.0.clone(),
            offsets: same.iter().map(|stored| stored.offset).collect(),
        };
        self.cited.chunk_by(|a, b| a.part == b.part).map(citation).collect()
    }

    pub(super) fn assumed(&self) -> usize {
        self.assumed.len()
    }

    /// About the work of making and writing it.
    pub(super) fn work(&self) -> usize {
        100 * self.hints.sources.len() + 200 * self.hints.given.len()
    }

    fn id(&self, source: Source) -> i64 {
        let [cited, given, assumed] =
            [self.cited.len(), self.hints.given.len(), self.assumed.len()].map(|count| count as i64);
        1 + match source {
            Source::Cited(place) => i64::from(place),
            Source::Given(place) => cited + i64::from(place),
            Source::Assumed(place) => cited + given + i64::from(place),
            Source::Derived(place) => cited + given + assumed + i64::from(place),
        }
    }

    fn written(&self, clause: &[Literal]) -> impl Iterator<Item = i64> {
        clause.iter().filter_map(|&literal| Some(i64::from(self.dimacs.written(literal)?.0)))
    }

    pub(super) fn write_formula(&self, sink: &mut impl Write) -> io::Result<()> {
        writeln!(sink, "p cnf {} {}", self.dimacs.variables(), self.id(Source::Derived(0)) - 1)?;
        let mut given = vec![&[][..]; self.hints.given.len()];
        self.hints.given.iter().for_each(|(clause, &place)| given[place as usize] = clause);
        self.cited.iter().try_for_each(|stored| write_line(sink, self.written(&stored.clause)))?;
        given.iter().try_for_each(|clause| write_line(sink, clause.iter().map(|&literal| i64::from(literal))))?;
        self.assumed.chunks(1).try_for_each(|unit| write_line(sink, self.written(unit)))
    }

    pub(super) fn write_steps(&self, sink: &mut impl Write) -> io::Result<()> {
        let mut start = 0;
        for (place, &(derivation, end)) in (0..).zip(&self.derived) {
            let hints =
                self.hints.sources[std::mem::replace(&mut start, end)..end].iter().map(|&source| self.id(source));
            let clause = self.written(&derivation.clause).chain([0]);
            write_line(sink, [self.id(Source::Derived(place))].into_iter().chain(clause).chain(hints))?;
        }
        Ok(())
    }

    /// The file of `lemmas`, and for each its number, its offset there and its literals in the order written.
    pub(super) fn lemma_file(&self, lemmas: &[Lemma]) -> io::Result<(Vec<u8>, Vec<Listed>)> {
        let glues: HashMap<_, _> = lemmas.iter().map(|lemma| (lemma.number, lemma.glue)).collect();
        let (mut text, mut listed) = (Vec::new(), Vec::new());
        for (place, (derivation, _)) in (0..).zip(&self.derived) {
            if let Some(&glue) = glues.get(&derivation.lemma) {
                listed.push((derivation.lemma, text.len() as u64, derivation.clause.clone()));
                let head = [self.id(Source::Derived(place)), i64::from(glue)];
                write_line(&mut text, head.into_iter().chain(self.written(&derivation.clause)))?;
            }
        }
        Ok((text, listed))
    }
}

pub(super) type Listed = (u32, u64, Box<[Literal]>);

/// The numbers, and a closing zero.
fn write_line(sink: &mut impl Write, numbers: impl Iterator<Item = i64>) -> io::Result<()> {
    let mut digits = itoa::Buffer::new();
    for number in numbers {
        sink.write_all(digits.format(number).as_bytes())?;
        sink.write_all(b" ")?;
    }
    sink.write_all(b"0\n")
}
