//! The ladder of rising targets, its plan, and the provers that climb it.

pub(super) mod plan;
pub(super) mod prover;
pub(super) mod rungs;
pub(super) mod track;
pub(super) mod work;
