//! Lattice-parameter search: try the orderings of lattices, and place the promising ones.

mod kronecker;
mod planar;

pub(super) use self::kronecker::Kronecker;
pub(super) use self::planar::Planar;
