//! The engineer's half: a design for a space, its replicates, and what the results of its runs say.

pub(crate) mod analyse;
pub(crate) mod average;
pub(crate) mod design;
mod failures;
mod figures;
mod mapped;
mod model;
pub(crate) mod replicates;
mod rivals;
