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

mod base;
mod catalogue;
mod certificate;
mod clauses;
mod incumbent;
pub mod io;
mod measure;
mod place;
#[cfg(feature = "plot")]
pub mod plot;
mod problem;
mod prove;
mod released;
mod search;
mod solve;
mod space;
mod study;
#[cfg(test)]
mod testing;
mod verify;

pub use base::error::{Error, Result, WayOut};
pub use base::status::Status;
pub use catalogue::{Entry, best, catalogue, weighted_catalogue};
pub use certificate::progress::{ProofProgress, proof_progress};
pub use measure::evaluate::{Bracket, Evaluation, WorstBox, bracket, evaluate, evaluate_with};
pub use measure::value::Value;
pub use place::{Bounder, place};
pub use problem::{Measure, Problem, Weighted};
pub use prove::{Engine, Formulation, Lattice, Model, best_lattice, run_task};
pub use released::Measured;
pub use search::Member;
pub use solve::{Executor, Outcome, Settings, solve, solve_on, solve_with};
pub use space::baseline::Baseline;
pub use space::points::PointSet;
pub use space::{Space, Table};
pub use study::analyse::{Analyser, Analysis, Chance, Figure, Importance, ImportanceKind, Limit, Outcomes, Prediction};
pub use study::average::Average;
pub use study::copies::{replicates, unbiased_points};
pub use study::design::{Design, Designer};
pub use verify::{Verified, verify, verify_on, verify_with};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
