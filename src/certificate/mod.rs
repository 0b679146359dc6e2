//! A certificate: its format, and its folder on disk.

pub(crate) mod folder;
mod format;

pub(crate) use self::format::*;
