//! A certificate's folder, as runs write and share it. Its format and its checks are in the crate `stardisc-checker`.

mod listing;
pub(crate) mod locks;
pub(crate) mod progress;
pub(crate) mod store;
pub(crate) mod upkeep;
pub(crate) mod verify;
