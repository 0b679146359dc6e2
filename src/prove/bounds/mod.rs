//! Bounds that need no ladder: closed forms, kept points, and lattices.

pub(super) mod best_lattice;
pub(super) mod closed_form;
pub(super) mod kept;
pub(super) mod peeling;
