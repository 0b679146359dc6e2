//! Simulated annealing.

mod walk;

pub(super) use self::walk::Walk;
