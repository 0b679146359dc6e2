//! Short cycles whose root is exactly the incumbent's value.
//!
//! Where that value is a simple fraction, many cycles share it. Just above it none of them is a conflict, so the search
//! would have to refute by longer ways all that they rule out. Each is therefore made a tie as soon as it closes.

use stardisc_checker::format::Term;
use stardisc_checker::format::exact::Tie;

use crate::base::meter::Meter;
use crate::incumbent::CubeIncumbent;
use crate::place::exact::ExactPlacement;
use crate::problem::ordering::Ordering;

/// In the units of the solver's weights. Such a cycle is within this of a clash at the target of an exact proof.
pub(super) const NEARNESS: i32 = 128;
/// The root of a longer cycle may differ from the value by less than floating point can tell. The checker would then
/// find no optimum.
const MAX_BOXES: usize = 6;
/// About a hundred times the rounding error of a cycle's logarithm.
const ROUNDING: f64 = 1e-13;

pub(super) struct Plateau {
    n: usize,
    scaled: f64,
    /// That of the incumbent's ordering, which reaches the value. It goes with the first of the others.
    first: Option<Tie>,
}

impl Plateau {
    pub(super) fn new(incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Option<Self> {
        let ExactPlacement { scaled, tie, .. } =
            ExactPlacement::new(&Ordering::split(incumbent.best().points()).0, meter)?;
        Some(Self { n: incumbent.problem().n(), scaled, first: Some(tie) })
    }

    /// The ties that are to be added because of a `cycle`.
    pub(super) fn ties(&mut self, cycle: Vec<Term>) -> Vec<Tie> {
        let logarithm = |term: &Term| {
            let sign = if term.closed { 1.0 } else { -1.0 };
            sign * ((term.count as f64 - sign * self.scaled) / self.n as f64).ln()
        };
        let is_tied = cycle.len() <= MAX_BOXES && cycle.iter().map(logarithm).sum::<f64>().abs() < ROUNDING;
        if is_tied {
            self.first.take().into_iter().chain([Tie { boxes: cycle, ranks: Vec::new() }]).collect()
        } else {
            Vec::new()
        }
    }
}
