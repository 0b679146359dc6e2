//! Handing out the parts of a rung, and recording them in a certificate.

pub(super) mod audit;
pub(super) mod board;
pub(super) mod part;
pub(super) mod recorder;
