//! What a set stands for: factors with their distributions, the rules between them, or a table of candidates.
//!
//! A *row* has one value for each factor that varies. Its *coordinates* put each value on the unit interval, by that
//! factor's own distribution function.

pub(crate) mod bounds;
pub(crate) mod candidates;
mod chains;
mod cloud;
pub(crate) mod condition;
pub(crate) mod definition;
mod digits;
pub(crate) mod equations;
pub(crate) mod factor;
pub(crate) mod law;
pub(crate) mod levels;
mod linear;
mod parser;
pub(crate) mod rules;
mod sampler;
mod sequence;
pub(crate) mod spec;
pub(crate) mod statements;
#[cfg(test)]
mod tests;
pub(crate) mod words;

pub use self::definition::Space;
