//! What a set stands for.

pub(crate) mod bounds;
pub(crate) mod factor;
pub(crate) mod factors;
