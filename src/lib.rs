//! The most uniform point sets that can be had for a given n, with a proof of how close to optimal they are.
//!
//! ```
//! use std::time::Duration;
//! use stardisc::{Problem, Settings, Status, solve};
//!
//! let problem = Problem::new(12, 2)?;
//! let outcome = solve(&problem, &Settings::default().time_limit(Duration::from_secs(60)))?;
//! println!("{} >= optimum >= {}", outcome.discrepancy(), outcome.lower_bound());
//! assert_eq!(outcome.status(), Status::Optimal);
//! # Ok::<(), stardisc::Error>(())
//! ```

mod baseline;
mod catalogue;
mod certificate;
mod error;
mod exact;
mod incumbent;
pub mod io;
mod measure;
mod meter;
mod ordering;
mod place;
pub mod plot;
mod points;
mod problem;
mod search;
mod simd;
mod solve;
mod status;
mod target;
#[cfg(test)]
mod testing;
mod threads;
mod verify;

pub use baseline::Baseline;
pub use catalogue::{Entry, best, catalogue};
pub use error::{Error, Result, WayOut};
pub use exact::{Engine, Formulation, Lattice, Model, best_lattice};
pub use measure::{Evaluation, WorstBox, evaluate, evaluate_with};
pub use place::{Bounder, place};
pub use points::PointSet;
pub use problem::{Measure, Problem};
pub use search::Member;
pub use solve::{Outcome, Settings, solve, solve_with};
pub use status::Status;
pub use verify::{Verified, verify, verify_with};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
