//! The boxes of corner, extreme and periodic discrepancy, in terms of ranks.
//!
//! However ties are broken, a closed side holds at least the points from its first position to its last, and an open
//! one at most those strictly between them.

pub(crate) mod cycles;
pub(crate) mod exclusion;
mod facts;
mod region;
pub(crate) mod witness;

use crate::format::exclusion::{Family, Side};

/// Whether the boxes of `family` have such a side.
fn has_side(family: Family, n: usize, closed: bool, (low, high, wraps): Side) -> bool {
    let is_in_order =
        if wraps { high.saturating_add(closed.into()) <= low } else { low.saturating_add((!closed).into()) <= high };
    let is_of_family = match family {
        Family::Star => !wraps && low == 0,
        Family::Corner => !wraps && (low == 0 || high == n + 1),
        Family::Extreme => !wraps,
        Family::Periodic => low.min(high) > 0 && low.max(high) <= n,
    };
    is_in_order && is_of_family && low.max(high) <= n + 1
}

/// The ranks `start..end` that a side holds, or that it leaves out if it wraps.
fn ranks(n: usize, closed: bool, (low, high, wraps): Side) -> (usize, usize) {
    let (first, last) = if wraps { (high, low) } else { (low, high) };
    if closed == wraps { (first, last - 1) } else { (first.saturating_sub(1), last.min(n)) }
}
