//! A clause-learning solver for bounded whole numbers. It knows nothing of point sets.
//!
//! Beside clauses it takes sums and differences of weights, which it propagates directly, and turns into clauses only
//! where a conflict needs them. A general SAT solver would have to be given all those clauses, and a difference has too
//! many.

mod analysis;
mod differences;
mod formula;
mod given;
mod lemmas;
mod number;
mod order;
mod record;
mod solver;
mod step;
mod store;
#[cfg(test)]
mod tests;
mod trail;

pub(crate) use self::formula::{Formula, NEVER, View};
pub(crate) use self::lemmas::Lemma;
pub(crate) use self::number::{Literal, Number};
pub(crate) use self::record::{Derivation, Hint};
pub(crate) use self::solver::{Answer, Solver};
