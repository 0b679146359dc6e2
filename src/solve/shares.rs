//! How the time is divided.

use crate::search::Member;

pub(super) fn member(member: Member, _n: usize, _dim: usize) -> f64 {
    match member { Member::Anneal => tune!("SA", 1), Member::Insertion => tune!("SI", 1), Member::Lattice => tune!("SL", 1) }
}
