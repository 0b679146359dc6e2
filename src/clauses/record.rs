//! How each learned clause was derived, for a certificate.

use super::number::Literal;

/// A clause that a derivation uses.
#[derive(Clone, Copy)]
pub(crate) enum Hint<'a> {
    /// The clause with this number, which was learned or imported.
    Lemma(u32),
    /// A clause of the formula, or an instance of one of its sums or cycles. It may hold literals that are always
    /// false.
    Given(&'a [Literal]),
}

/// Marks the word that names a lemma. Any other hint is a length, and then that many literals.
const LEMMA: u32 = 1 << 31;

/// A clause, and the clauses that become units one after another once it is supposed false, until one is false.
/// They do so where a bound counts as all the weaker bounds of its view, and some may be true already.
pub(crate) struct Derivation {
    pub(crate) lemma: u32,
    pub(crate) clause: Box<[Literal]>,
    words: Vec<Literal>,
}

impl Derivation {
    pub(super) fn new(lemma: u32, clause: &[Literal]) -> Self {
        Self { lemma, clause: clause.into(), words: Vec::new() }
    }

    pub(super) fn cite(&mut self, lemma: u32) {
        self.words.push(Literal(LEMMA | lemma));
    }

    pub(super) fn give(&mut self, clause: impl ExactSizeIterator<Item = Literal>) {
        self.words.push(Literal(clause.len() as u32));
        self.words.extend(clause);
    }

    pub(crate) fn hints(&self) -> impl Iterator<Item = Hint<'_>> {
        let mut rest = self.words.as_slice();
        std::iter::from_fn(move || {
            let &Literal(head) = rest.split_off_first()?;
            if head & LEMMA == 0 {
                rest.split_off(..head as usize).map(Hint::Given)
            } else {
                Some(Hint::Lemma(head ^ LEMMA))
            }
        })
    }
}
