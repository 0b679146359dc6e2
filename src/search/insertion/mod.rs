//! Incremental point insertion.

mod beam;

pub(super) use self::beam::Beam;
