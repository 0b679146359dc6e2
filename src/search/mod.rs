//! The members of the portfolio, which find good sets and prove nothing.

mod anneal;
mod insertion;
mod lattice;
mod pool;
mod soft;

use rand_xoshiro::Xoshiro256PlusPlus;

use self::pool::Pool;
use crate::evaluate::score;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::place::network::Network;
use crate::place::{frontier, polished};
use crate::problem::Problem;
use crate::problem::points::PointSet;

type Random = Xoshiro256PlusPlus;

/// Placement seldom gains more than this factor on a set that has been annealed.
const PLACED_WITHIN: f64 = 1.02;

/// A way of finding sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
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
    problem: &'a Problem,
    incumbent: &'a Incumbent,
    /// Promising orderings that wait to be annealed.
    seeds: Pool,
}

impl<'a> Shared<'a> {
    pub(crate) fn new(incumbent: &'a Incumbent) -> Self {
        let problem = incumbent.problem();
        Self { n: problem.n(), dim: problem.dim(), problem, incumbent, seeds: Pool::default() }
    }

    fn scaled_incumbent(&self) -> f64 {
        self.incumbent.discrepancy() * self.n as f64
    }

    /// A set is worth evaluating only below this, which keeps rounding from passing for progress.
    fn scaled_to_beat(&self) -> f64 {
        (self.incumbent.discrepancy() - 1e-9) * self.n as f64
    }

    /// Places the ordering in `network`, offers it if it is the best so far, and gives its scaled discrepancy.
    fn offer_placed(&self, network: &mut Network, meter: &mut Meter<'_>) -> Option<f64> {
        let scaled = network.optimum(f64::INFINITY, meter)?;
        if scaled < self.scaled_to_beat() {
            self.incumbent.offer(network.points(scaled, meter), meter);
        }
        Some(scaled)
    }

    /// Offers `points`, and then their best placement if that has a chance of beating the incumbent.
    fn polish(&self, points: &PointSet, meter: &mut Meter<'_>) {
        let points = self.problem.conformed(points);
        let Some(scored) = score(points.clone(), self.problem.measure(), meter) else { return };
        let promising = scored.discrepancy < self.incumbent.discrepancy() * PLACED_WITHIN;
        self.incumbent.improve(scored);
        if promising && let Some(placed) = polished(&points, self.problem, self.scaled_to_beat(), meter) {
            self.incumbent.offer(placed, meter);
        }
    }
}

/// One thread's instance of a member.
pub(crate) trait Searcher {
    /// Searches until the turn ends, and offers what it finds to the incumbent.
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>);
}

impl Member {
    /// `None` if it has no method for the problem.
    pub(crate) fn searcher(self, shared: &Shared<'_>, rng: Random) -> Option<Box<dyn Searcher>> {
        let (n, problem) = (shared.n, shared.problem);
        let planar = problem.is_planar();
        Some(match self {
            Self::Anneal if planar => Box::new(anneal::Walk::new(n, rng)),
            Self::Anneal => Box::new(anneal::Cooling::new(problem.family()?, rng)),
            Self::Insertion if planar && n <= frontier::MAX_POINTS => Box::new(insertion::Beam::new(n, rng)),
            Self::Insertion => Box::new(insertion::Growth::new(problem.family()?, rng)),
            Self::Lattice if planar => Box::new(lattice::Planar::new(n, rng)),
            Self::Lattice => Box::new(lattice::Kronecker::new(rng)),
        })
    }
}
