//! What share of the time each member deserves. The figures follow who finds the best sets at each size.

use super::Member;
use super::squares::kernel::Annealer;
use crate::problem::{Cube, Family, Symmetry};

/// Where the members' standings are not known in advance, the first two stages of a run end at these shares of it.
const STAGE_ENDS: [f64; 2] = [0.1, 0.25];
/// In a long run they end after this much work.
const MOST_STAGE_WORK: [f64; 2] = [3e10, 9e10];

/// A sequence under a worst box has only a start, of this share, and so has any other sequence and a subset.
const SEQUENCE_START: f64 = 0.45;
const OTHER_START: f64 = 0.2;

/// A stretch of a run in which the shares stay as they are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    /// The kernel member makes a start for the others.
    Start,
    /// The others each show what they make of it.
    Trial,
    /// Most of the time goes to the member that holds the best set.
    Rest,
}

/// Whether the members that list all boxes win for certain.
pub(crate) fn is_settled(problem: &Cube) -> bool {
    problem.is_set() && !problem.is_restricted() && can_anneal_win(problem, 1000)
}

/// Whether `anneal` and `descent` are close enough for a trial.
fn is_contested(problem: &Cube) -> bool {
    can_anneal_win(problem, if problem.dim() == 3 { 4500 } else { 1500 })
}

/// Among anchored boxes, `descent` overtakes `anneal` as n·d² grows past `most`.
fn can_anneal_win(problem: &Cube, most: usize) -> bool {
    let (n, dim, is_anchored) = (problem.n(), problem.dim(), problem.family().is_some_and(Family::is_anchored));
    problem.is_small() && (!is_anchored || dim <= 2 || (dim <= 6 && n * dim.pow(2) <= most))
}

/// Whether a mean square has so many points that a search does best to begin with a lattice.
fn is_large(problem: &Cube) -> bool {
    problem.n() >= 128
}

/// Whether descent on a mean square beats annealing it. It does so soonest where the kernel has no constant term.
fn can_descent_win(problem: &Cube) -> bool {
    let is_bare = problem.measure().kernel().is_some_and(|kernel| kernel.is_bare());
    let fewest = if is_bare { 1000 } else { 8000 };
    // Where pairs can attract, points gather in ties that exchanges never make.
    let has_ties = is_bare && problem.measure().kernel().is_some_and(|kernel| !kernel.shape(0).is_positive());
    (has_ties && !problem.is_restricted())
        || problem.n() > Annealer::MAX_POINTS
        || (is_large(problem) && problem.dim() > 3 && problem.n() * problem.dim() >= fewest)
}

impl Stage {
    /// The stage after `used` of a search of length `whole`, and where it ends.
    pub(crate) fn after(problem: &Cube, used: f64, whole: f64) -> (Self, f64) {
        let [start, trial] = [0, 1].map(|stage| (STAGE_ENDS[stage] * whole).min(MOST_STAGE_WORK[stage]));
        let first =
            whole * if problem.is_sequence() && problem.family().is_some() { SEQUENCE_START } else { OTHER_START };
        match used {
            _ if !problem.is_set() => {
                if used < first {
                    (Self::Start, first)
                } else {
                    (Self::Rest, whole)
                }
            }
            _ if is_settled(problem) || (problem.family().is_none() && !is_large(problem)) => (Self::Rest, whole),
            _ if used < start => (Self::Start, start),
            _ if used < trial && is_contested(problem) => (Self::Trial, trial),
            _ => (Self::Rest, whole),
        }
    }
}

/// All that a share depends on.
#[derive(Clone, Copy)]
enum Situation {
    MeanSquare,
    Start,
    Trial,
    /// After those two, this member is expected to win.
    LedBy(Member),
    /// The rest are settled: with kept points, in the plane with so many points, or elsewhere.
    Kept,
    Planar(usize),
    Spatial(usize),
}

impl Situation {
    fn of(problem: &Cube, stage: Stage, leader: Option<Member>) -> Self {
        match stage {
            Stage::Start => Self::Start,
            _ if problem.family().is_none() => Self::MeanSquare,
            Stage::Trial => Self::Trial,
            Stage::Rest if !is_settled(problem) => Self::LedBy(match leader {
                Some(Member::Anneal | Member::Insertion | Member::Lattice) if is_contested(problem) => Member::Anneal,
                Some(Member::Kernel) if !problem.family().is_some_and(Family::is_anchored) => Member::Kernel,
                _ if problem.family().is_some_and(Family::is_anchored) => Member::Descent,
                _ => Member::Anneal,
            }),
            Stage::Rest if problem.kept().is_some() => Self::Kept,
            Stage::Rest if problem.is_planar() => Self::Planar(problem.n()),
            Stage::Rest => Self::Spatial(problem.n()),
        }
    }
}

/// Hops beat annealing on small sets, and for longer where sliding gains most, as it does with no constant term.
fn hop_time_share(problem: &Cube) -> Option<f64> {
    let size = problem.n()
        * problem.dim()
        * if problem.measure().kernel().is_some_and(|kernel| kernel.is_bare()) { 1 } else { 2 };
    match size * if problem.is_restricted() { 3 } else { 1 } {
        ..=200 => Some(8.0),
        201..=300 => Some(1.0),
        _ => None,
    }
}

impl Member {
    /// Its share of the members' time, or `None` if it is not expected to find the best set. Only the ratios of
    /// the shares count. `leader` is the member that holds the best set.
    pub(crate) fn time_share(self, problem: &Cube, stage: Stage, leader: Option<Self>) -> Option<f64> {
        use Situation::{Kept, LedBy, MeanSquare, Planar, Spatial, Start, Trial};
        if !problem.is_set() {
            let last = match problem.pool() {
                Some(_) => problem.family().map_or(Self::Kernel, |_| Self::Anneal),
                None => Self::Descent,
            };
            return (self == if stage == Stage::Start { Self::Kernel } else { last }).then_some(1.0);
        }
        let (situation, dim) = (Situation::of(problem, stage, leader), problem.dim());
        match self {
            Self::Lattice => match situation {
                MeanSquare => (!is_large(problem) && (dim <= 3 || problem.description().symmetry == Symmetry::Shifts))
                    .then_some(0.05),
                Start if problem.family().is_none() || problem.n() > Annealer::MAX_POINTS => Some(1.0),
                Start => (dim <= 4 || (problem.n() <= dim && problem.family().is_some_and(Family::is_mirrored)))
                    .then_some(if problem.n() < 500 { 0.43 } else { 0.1 }),
                LedBy(Self::Anneal) | Kept | Spatial(..=32) => Some(0.02),
                Planar(..=45) | Spatial(_) => Some(0.15),
                Planar(..=127) => Some(0.25),
                Planar(..=600) => Some(0.39),
                Planar(_) => Some(0.699),
                Trial | LedBy(_) => None,
            },
            Self::Insertion => match situation {
                Kept => Some(0.08),
                Planar(..=45) => Some(0.7),
                Planar(..=80) => Some(0.4),
                Planar(..=127) => Some(0.15),
                Spatial(..=32) => Some(0.03),
                Planar(..=600) | Spatial(_) => Some(0.01),
                Planar(_) => Some(0.001),
                MeanSquare | Start | Trial | LedBy(_) => None,
            },
            Self::Anneal => match situation {
                Trial => Some(0.5),
                LedBy(Self::Anneal) | Kept | Spatial(..=32) => Some(0.95),
                Spatial(_) => Some(0.85),
                Planar(..=45) => Some(0.15),
                Planar(..=80) => Some(0.35),
                Planar(..=600) => Some(0.6),
                LedBy(Self::Kernel) | Planar(_) => Some(0.3),
                MeanSquare | Start | LedBy(_) => None,
            },
            Self::Repair => match situation {
                Planar(30..=127) => Some(3.0),
                MeanSquare | Start | Trial | LedBy(_) | Kept | Planar(_) | Spatial(_) => None,
            },
            Self::Kernel => match situation {
                MeanSquare => (!can_descent_win(problem)).then_some(1.0),
                Start => problem.family().map(|_| 1.0),
                LedBy(Self::Kernel) => Some(0.7),
                Trial | LedBy(_) | Kept | Planar(_) | Spatial(_) => None,
            },
            Self::Hop => match situation {
                MeanSquare => hop_time_share(problem).filter(|_| !can_descent_win(problem)),
                Start | Trial | LedBy(_) | Kept | Planar(_) | Spatial(_) => None,
            },
            Self::Descent => match situation {
                Trial => Some(0.5),
                LedBy(Self::Descent) => Some(1.0),
                MeanSquare => can_descent_win(problem).then_some(1.0),
                Start | LedBy(_) | Kept | Planar(_) | Spatial(_) => None,
            },
        }
    }
}
