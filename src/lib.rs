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

mod atomic;
mod average;
mod baseline;
mod boxes;
mod catalogue;
mod certificate;
mod cholesky;
mod clauses;
mod design;
mod error;
mod evaluate;
mod incumbent;
pub mod io;
mod lanes;
mod meter;
mod moments;
mod names;
mod place;
#[cfg(feature = "plot")]
pub mod plot;
mod points;
mod problem;
mod prove;
mod search;
mod simd;
mod solve;
mod space;
mod status;
mod sum;
#[cfg(test)]
mod testing;
mod threads;
mod verify;

pub use average::Average;
pub use baseline::Baseline;
pub use catalogue::{Entry, best, catalogue};
pub use certificate::progress::{ProofProgress, proof_progress};
pub use design::{Design, Designer, Measured};
pub use error::{Error, Result, WayOut};
pub use evaluate::{Bracket, Evaluation, WorstBox, bracket, evaluate, evaluate_with};
pub use place::{Bounder, place};
pub use points::PointSet;
pub use problem::replicates::replicates;
pub use problem::{Measure, Problem};
pub use prove::{Engine, Formulation, Lattice, Model, best_lattice};
pub use search::Member;
pub use solve::{Outcome, Settings, solve, solve_with};
pub use space::Space;
pub use status::Status;
pub use verify::{Verified, verify, verify_with};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
