//! The learning engine for one part of a certificate, in a solver of its own.

use std::io;

use super::trace::Trace;
use super::{Learning, Scope};
use crate::certificate::Proof;
use crate::incumbent::Incumbent;
use crate::meter::{Meter, Stop};
use crate::place::Bounder;
use crate::problem::target::Target;
use crate::prove::audit::Audit;
use crate::prove::{Refuter, Verdict};

pub(in crate::prove) struct Certified<'a> {
    audit: &'a Audit,
    proof: Proof,
    /// `None` if its record could not be started.
    learning: Option<Learning<'a>>,
}

impl Scope {
    pub(in crate::prove) fn of(proof: &Proof) -> Self {
        Self::new(proof.n, proof.dim, proof.n + 1 - proof.first, proof.cells)
    }

    pub(in crate::prove) fn proof(self, target: Target, parts: usize) -> Proof {
        Proof { n: self.n, dim: self.dim, first: self.first, cells: self.cells, parts, target: target.ticks() }
    }
}

impl<'a> Certified<'a> {
    pub(in crate::prove) fn new(
        audit: &'a Audit,
        (proof, part): (Proof, usize),
        target: Target,
        bounder: Bounder,
        incumbent: &'a Incumbent,
        stop: &'a Stop,
    ) -> Self {
        let learning = audit.store.attempt(tempfile::tempfile_in(audit.store.folder())).map(|spool| {
            let mut learning = Learning::new(Scope::of(&proof), target, bounder, incumbent, stop);
            learning.sat.record(Trace::new(spool));
            learning.exclude_other_parts(part, proof.parts);
            learning
        });
        Self { audit, proof, learning }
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
}

impl Refuter for Certified<'_> {
    fn refute(&mut self, part: usize, incumbent: &Incumbent, meter: &mut Meter<'_>) -> Verdict {
        let Some(learning) = &mut self.learning else { return Verdict::Failed };
        let verdict = learning.refute_under(&[], incumbent, meter).unwrap_or(Verdict::Failed);
        let written = match verdict {
            Verdict::Refuted => {
                learning.save(self.audit.store.folder(), self.proof, part, meter.stop()).map(|is_ours| {
                    if is_ours {
                        self.audit.trust(self.proof, part, learning.target);
                    }
                })
            }
            _ => learning.sat.trace().map_or(Ok(()), Trace::check),
        };
        match written {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Verdict::Paused,
            // Another thread has given the rung up, and removed its folder.
            Err(cause) if cause.kind() == io::ErrorKind::NotFound && self.audit.store.folder().exists() => {
                Verdict::Failed
            }
            written => self.audit.store.attempt(written).map_or(Verdict::Failed, |()| verdict),
        }
    }
}
