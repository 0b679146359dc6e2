//! Lattice-parameter search: try the orderings of lattices, and place the promising ones.

mod kronecker;
mod planar;
mod two_level;

pub(super) use self::kronecker::Kronecker;
pub(super) use self::planar::Planar;
pub(super) use self::two_level::TwoLevel;
