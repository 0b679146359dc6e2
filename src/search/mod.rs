//! The members of the portfolio, which find good sets and prove nothing.

mod anneal;
mod insertion;
mod lattice;
mod pool;

use rand_xoshiro::Xoshiro256PlusPlus;

use self::pool::Pool;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::Problem;

type Random = Xoshiro256PlusPlus;

/// A way of finding sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Member {
    /// Simulated annealing on orderings and coordinates.
    Anneal,
    /// Incremental point insertion.
    Insertion,
    /// Lattice-parameter search.
    Lattice,
}

/// What the members of all threads have in common.
pub(crate) struct Shared<'a> {
    n: usize,
    dim: usize,
    incumbent: &'a Incumbent,
    /// Promising orderings that wait to be annealed.
    seeds: Pool,
}

impl<'a> Shared<'a> {
    pub(crate) fn new(problem: &Problem, incumbent: &'a Incumbent) -> Self {
        Self { n: problem.n(), dim: problem.dim(), incumbent, seeds: Pool::default() }
    }

    fn scaled_incumbent(&self) -> f64 {
        self.incumbent.discrepancy() * self.n as f64
    }

    /// A set is worth evaluating only below this, which keeps rounding from passing for progress.
    fn scaled_to_beat(&self) -> f64 {
        (self.incumbent.discrepancy() - 1e-9) * self.n as f64
    }
}

/// One thread's instance of a member.
pub(crate) trait Searcher {
    /// Searches until the turn ends, and offers what it finds to the incumbent.
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>);
}

impl Member {
    pub(crate) fn searcher(self, shared: &Shared<'_>, rng: Random) -> Box<dyn Searcher> {
        let n = shared.n;
        match self {
            Self::Anneal => Box::new(anneal::Walk::new(n, rng)),
            Self::Insertion => Box::new(insertion::Beam::new(n, rng)),
            Self::Lattice => Box::new(lattice::Planar::new(n, rng)),
        }
    }
}
