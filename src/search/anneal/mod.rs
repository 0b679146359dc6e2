//! Simulated annealing.

mod cooling;
mod walk;

pub(super) use self::cooling::Cooling;
pub(super) use self::walk::Walk;
