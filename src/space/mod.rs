//! What a set stands for: factors with their distributions, the rules between them, or a table of candidates.
//!
//! A *row* has one value for each factor that varies. Its *coordinates* put each value on the unit interval, by that
//! factor's own distribution function.

pub(crate) mod baseline;
pub(crate) mod bounds;
mod by_mean;
pub(crate) mod candidates;
pub(crate) mod cell;
pub(crate) mod cloud;
pub(crate) mod condition;
mod copula;
mod counts;
pub(crate) mod definition;
mod digits;
pub(crate) mod distribution;
pub(crate) mod equations;
pub(crate) mod factor;
pub(crate) mod levels;
pub(crate) mod points;
mod prepare;
pub(crate) mod region;
pub(crate) mod rules;
pub(crate) mod sequence;
pub(crate) mod table;
mod term;
#[cfg(test)]
mod tests;
pub(crate) mod text;

pub use self::definition::Space;
pub(crate) use self::definition::{Identity, Naming, Support};
pub use self::table::Table;
