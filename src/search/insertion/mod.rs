//! Incremental point insertion.

mod beam;
mod growth;

pub(super) use self::beam::Beam;
pub(super) use self::growth::Growth;
