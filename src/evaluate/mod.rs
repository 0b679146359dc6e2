//! Exact evaluation of a set.

mod cell;
mod job;
mod partition;
mod sweep;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use self::job::score;
pub use self::job::{evaluate, evaluate_with};
pub(crate) use self::value::Scored;
pub use self::value::{Evaluation, WorstBox};
