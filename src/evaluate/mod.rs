//! The value of a set: exactly, or as a proven interval.

mod calls;
mod cell;
mod job;
mod margins;
mod mean_square;
mod method;
mod partition;
mod progress;
mod regions;
mod sweep;
#[cfg(test)]
mod tests;
mod value;

pub use self::calls::{bracket, evaluate, evaluate_with};
pub(crate) use self::calls::{estimate, score, settle};
pub(crate) use self::method::evaluation_work;
pub use self::value::{Bracket, Evaluation, WorstBox};
pub(crate) use self::value::{Scored, Value};
