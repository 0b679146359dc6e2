//! The members of the portfolio, which find good sets and prove nothing.

mod anneal;
mod descent;
mod episodes;
mod insertion;
mod kernel;
mod lattice;
mod lbfgs;
pub(crate) mod moments;
mod pool;
mod repair;
mod shares;
mod soft;
mod spread;

use rand_xoshiro::Xoshiro256PlusPlus;

use self::pool::Pool;
pub(crate) use self::shares::{Stage, is_settled};
pub(crate) use self::spread::spread;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::names::named;
use crate::place::network::Network;
use crate::place::{frontier, polished};
use crate::points::PointSet;
use crate::problem::ordering::Ordering;
use crate::problem::{Cube, Family, MAX_POINTS};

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
    /// Annealing of a mean square, which is the measure or stands in for it.
    Kernel,
    /// Descent on a soft maximum over sampled boxes.
    Descent,
    /// The exact solver, which keeps part of a good ordering and looks for a better one.
    Repair,
}

named!(Member, "member", Anneal, Insertion, Lattice, Kernel, Descent, Repair);

/// What the members of all threads have in common.
pub(crate) struct Shared<'a> {
    n: usize,
    dim: usize,
    problem: &'a Cube,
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
        self.incumbent.to_beat() * self.n as f64
    }

    /// A set is worth evaluating only below this, which keeps rounding from passing for progress.
    fn scaled_to_beat(&self) -> f64 {
        (self.incumbent.to_beat() - 1e-9) * self.n as f64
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
    /// Gives a value that the first is not below, unless the run was stopped.
    fn polish(&self, points: &PointSet, meter: &mut Meter<'_>) -> Option<f64> {
        let candidate = self.incumbent.judge(&self.problem.conformed(points), meter)?;
        let (value, points) = (candidate.value.at_least(), candidate.points.clone());
        let promising = value < self.incumbent.to_beat() * PLACED_WITHIN;
        self.incumbent.improve(candidate, meter);
        if promising && let Some(placed) = polished(&points, self.problem, self.scaled_to_beat(), meter) {
            self.incumbent.offer(placed, meter);
        }
        Some(value)
    }

    /// Polishes the last set of an episode, and passes its ordering on to the other members.
    fn conclude(&self, points: &PointSet, meter: &mut Meter<'_>) {
        if let Some(value) = self.polish(points, meter) {
            self.seeds.add(value * self.n as f64, Ordering::split(points).0);
        }
    }
}

/// One thread's instance of a member.
pub(crate) trait Searcher {
    /// Searches until the turn ends, and offers what it finds to the incumbent.
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>);
}

type Maker = fn(&Cube, Random) -> Box<dyn Searcher>;

impl Member {
    pub(crate) const ALL: [Self; 6] =
        [Self::Lattice, Self::Insertion, Self::Anneal, Self::Kernel, Self::Descent, Self::Repair];

    /// What makes one thread's instance. `None` if it has no method for the problem.
    pub(crate) fn searcher(self, problem: &Cube) -> Option<Maker> {
        let (n, is_planar) = (problem.n(), problem.is_planar());
        // The first three list all boxes, or evaluate many sets.
        let has_few_boxes = problem.family().is_some() && problem.is_small();
        fn boxes(problem: &Cube) -> Family {
            problem.family().expect("the member is only for measures with boxes")
        }
        Some(match self {
            Self::Anneal if is_planar => |problem, rng| Box::new(anneal::Walk::new(problem.n(), rng)),
            Self::Anneal if has_few_boxes => |problem, rng| Box::new(anneal::Cooling::new(boxes(problem), rng)),
            Self::Insertion if is_planar && n <= frontier::MAX_POINTS => {
                |problem, rng| Box::new(insertion::Beam::new(problem.n(), rng))
            }
            Self::Insertion if has_few_boxes && !problem.is_restricted() => {
                |problem, rng| Box::new(insertion::Growth::new(boxes(problem), rng))
            }
            Self::Lattice if is_planar => |problem, rng| Box::new(lattice::Planar::new(problem.n(), rng)),
            Self::Lattice
                if n <= problem.dim() && problem.is_free() && problem.family().is_some_and(Family::is_mirrored) =>
            {
                |_, rng| Box::new(lattice::TwoLevel(rng))
            }
            Self::Lattice if has_few_boxes || problem.measure().is_mean_square() => {
                |_, rng| Box::new(lattice::Kronecker::new(rng))
            }
            Self::Kernel if n <= MAX_POINTS => |problem, rng| Box::new(kernel::Annealer::new(problem, rng)),
            Self::Descent if problem.family().is_some_and(Family::is_anchored) => {
                |problem, rng| Box::new(descent::Descent::new(boxes(problem), rng))
            }
            Self::Repair if is_planar && (2..=frontier::MAX_POINTS).contains(&n) => {
                |problem, rng| Box::new(repair::Repair::new(problem.n(), rng))
            }
            Self::Anneal | Self::Insertion | Self::Lattice | Self::Kernel | Self::Descent | Self::Repair => {
                return None;
            }
        })
    }
}
