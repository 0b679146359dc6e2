//! Lattice-parameter search: try the orderings of lattices, and place the promising ones.

mod planar;

pub(super) use self::planar::Planar;
