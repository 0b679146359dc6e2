//! How the time is divided.

use super::Run;
use crate::search::Member;

pub(super) fn share(member: Option<Member>, _run: &Run<'_>) -> f64 {
    match member { Some(Member::Anneal) => tune!("SA", 1), Some(Member::Insertion) => tune!("SI", 1), Some(Member::Lattice) => tune!("SL", 1), None => tune!("SP", 3) }
}
