//! Which method each member has for a problem. A new member is added to the list here.

use super::boxes::{anneal, descent, insertion, lattice, repair};
use super::squares::hop::Hopper;
use super::squares::kernel::Annealer;
use super::{Member, Random, Searcher, Shared, Task};
use crate::base::meter::Meter;
use crate::place::frontier;
use crate::problem::{Cube, Family, MAX_POINTS, Objective, Problem};

/// What the members of a run work on.
pub(crate) enum Context<'a> {
    Cube(Shared<'a>),
    Moments(&'a Task, &'a crate::incumbent::Incumbent),
}

/// One thread's instance of a member. Each call is a turn.
pub(crate) type Turns<'a> = Box<dyn FnMut(&mut Meter<'_>) + 'a>;

type Maker<'a> = Box<dyn FnOnce(Random) -> Box<dyn Searcher> + 'a>;

fn maker<'a, S: Searcher + 'static>(make: impl FnOnce(Random) -> S + 'a) -> Option<Maker<'a>> {
    Some(Box::new(|rng| Box::new(make(rng))))
}

impl Member {
    pub(crate) const ALL: [Self; 7] =
        [Self::Lattice, Self::Insertion, Self::Anneal, Self::Kernel, Self::Descent, Self::Repair, Self::Hop];

    /// Whether it has a method for the problem.
    pub(crate) fn takes(self, problem: &Problem) -> bool {
        match problem.description().objective {
            Objective::Moments => self == Self::Kernel,
            Objective::WorstBox(_) | Objective::MeanSquare(_) => {
                problem.cube().is_ok_and(|cube| self.on_cube(&cube).is_some())
            }
        }
    }

    /// Its instance for a `thread`. `None` unless it [takes](Self::takes) the problem.
    pub(crate) fn start<'a>(self, context: &'a Context<'_>, thread: usize, mut rng: Random) -> Option<Turns<'a>> {
        Some(match context {
            Context::Cube(shared) => {
                let mut searcher = self.on_cube(shared.problem)?(rng);
                Box::new(move |meter| searcher.advance(shared, meter))
            }
            Context::Moments(task, incumbent) => Box::new(move |meter| task.search(incumbent, thread, &mut rng, meter)),
        })
    }

    fn on_cube(self, problem: &Cube) -> Option<Maker<'_>> {
        let (n, is_planar, family) = (problem.n(), problem.is_planar(), problem.family());
        // The first three list all boxes, or evaluate many sets.
        let few_boxes = family.filter(|_| problem.is_small());
        match self {
            Self::Anneal if is_planar => maker(move |rng| anneal::Walk::new(n, rng)),
            Self::Anneal => few_boxes.and_then(|family| maker(move |rng| anneal::Cooling::new(family, rng))),
            Self::Insertion if is_planar && n <= frontier::MAX_POINTS => maker(move |rng| insertion::Beam::new(n, rng)),
            Self::Insertion if !problem.is_restricted() => {
                few_boxes.and_then(|family| maker(move |rng| insertion::Growth::new(family, rng)))
            }
            Self::Lattice if is_planar => maker(move |rng| lattice::Planar::new(n, rng)),
            Self::Lattice if n <= problem.dim() && problem.is_free() && family.is_some_and(Family::is_mirrored) => {
                maker(lattice::TwoLevel)
            }
            Self::Lattice if few_boxes.is_some() || family.is_none() => maker(lattice::Kronecker::new),
            Self::Kernel if n <= MAX_POINTS => {
                Annealer::kernel(problem).and_then(|kernel| maker(move |rng| Annealer::new(problem, kernel, rng)))
            }
            Self::Descent => family
                .filter(|family| family.is_anchored())
                .and_then(|family| maker(move |rng| descent::Descent::new(family, rng))),
            Self::Repair if is_planar && (2..=frontier::MAX_POINTS).contains(&n) => {
                maker(move |rng| repair::Repair::new(n, rng))
            }
            Self::Hop => Hopper::kernel(problem).and_then(|kernel| maker(move |rng| Hopper::new(problem, kernel, rng))),
            Self::Insertion | Self::Lattice | Self::Kernel | Self::Repair => None,
        }
    }
}
