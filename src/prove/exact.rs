//! From a proof just above the best set to the optimum itself, with no tolerance.
//!
//! An ordering that survives there has a *tie*: a conflict that rules out all below the ordering's own value. So once
//! every other ordering is refuted, the lowest root of a tie is the optimum. Only the checker's word makes it one.

use stardisc_checker::format::exact::{Optimum, Tie};
use stardisc_checker::{Refuted, check_optimum};

use super::Verdict;
use super::bounds::closed_form::certified_bound;
use crate::base::meter::{Meter, NEVER};
use crate::incumbent::{CubeIncumbent, Proven};
use crate::place::Bounder;
use crate::place::coordinates::even_lines;
use crate::place::exact::ExactPlacement;
use crate::problem::ordering::Ordering;
use crate::problem::target::Target;
use crate::space::points::PointSet;

/// Whether `target` is that of an exact proof.
pub(super) fn takes_ties(target: Target, incumbent: &CubeIncumbent) -> bool {
    incumbent.near_top() < target && target <= incumbent.top()
}

/// The tie of an `ordering` that is not ruled out at `target`, and whose best coordinates are `points`. The verdict
/// instead if it has lowered the target, or should have. An engine that uses the tie must note it with the incumbent.
pub(super) fn tie(
    ordering: &Ordering,
    points: Option<PointSet>,
    target: Target,
    incumbent: &CubeIncumbent,
    meter: &mut Meter<'_>,
) -> Result<Tie, Verdict> {
    let verdict = Verdict::unrefuted(points, target, incumbent, meter);
    if !takes_ties(target, incumbent) {
        return Err(verdict);
    }
    let placement = ExactPlacement::new(ordering, meter);
    Ok(placement.ok_or(if meter.stop().is_raised() { Verdict::Paused } else { Verdict::Failed })?.tie)
}

/// The value of `placement`, if that is the optimum given what is `refuted`.
pub(crate) fn checked(placement: ExactPlacement, refuted: &Refuted) -> Option<Proven> {
    let optimum = placement.optimum()?;
    let lower_bound = check_optimum(&optimum, size_of(&optimum), refuted, &NEVER).ok()?;
    Some(Proven { optimum, lower_bound })
}

fn size_of(optimum: &Optimum) -> (usize, usize) {
    (optimum.ranks[0].len(), optimum.ranks.len())
}

/// The optimum that follows from a complete proof, if one does. The incumbent is offered a set that all but reaches it.
pub(super) fn optimum(refuted: &Refuted, incumbent: &CubeIncumbent) -> Option<Proven> {
    let (n, dim, meter) = (incumbent.problem().n(), incumbent.problem().dim(), &mut Meter::new(&NEVER, u64::MAX));
    // Each root, to the tick below it. Only the lowest can be the optimum.
    let ticks = |tie: &Tie| Refuted { ties: vec![tie.clone()], ..*refuted }.ticks();
    let lowest = Some(refuted.ticks()).filter(|&lowest| lowest < refuted.target)?;
    refuted.ties.iter().filter(|tie| !tie.ranks.is_empty() && ticks(tie) <= lowest + 1).find_map(|tie| {
        let ordering = Ordering::checked(&tie.ranks, n, dim)?;
        let proven = checked(ExactPlacement::new(&ordering, meter)?, refuted)?;
        Bounder::Auto
            .optimum(&ordering, even_lines(n, dim), f64::INFINITY, meter)
            .map(|points| incumbent.offer(points, meter));
        Some(proven)
    })
}

/// Whether peeling alone shows that nothing is below `optimum`.
pub(super) fn is_peeled(optimum: &Optimum) -> bool {
    check_optimum(optimum, size_of(optimum), &Refuted::default(), &NEVER).is_ok()
}

/// Whether the run wants an exact optimum that it does not have, even if peeling gives that of the best set.
pub(crate) fn lacks_optimum(incumbent: &CubeIncumbent) -> bool {
    let is_lacking = || incumbent.aim.is_exact && incumbent.proven().is_none();
    if is_lacking() && incumbent.discrepancy() - certified_bound(incumbent.problem()) <= incumbent.aim.tolerance {
        let (ordering, meter) = (Ordering::split(incumbent.best().points()).0, &mut Meter::new(&NEVER, u64::MAX));
        let placement = ExactPlacement::new(&ordering, meter);
        let proven = placement.and_then(|placement| match ordering.dim() {
            // That takes no search, and checking a long line would pass the time limit.
            1 => Some(Proven { optimum: placement.optimum()?, lower_bound: Target::TRIVIAL.discrepancy(ordering.n()) }),
            _ => checked(placement, &Refuted::default()),
        });
        proven.into_iter().for_each(|proven| incumbent.accept(proven));
    }
    is_lacking()
}
