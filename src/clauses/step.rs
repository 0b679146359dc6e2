//! The clause behind an event, made when a conflict asks for it.

use super::number::Literal;
use super::store::Store;
use super::trail::{Reason, Trail};

/// One step of a derivation.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// The clause of the negations of these. If it explains an event, the last is that event's.
    Given([Literal; 3]),
    /// Likewise, of this range of the trail's cycles.
    Cycle((u32, u32)),
    Stored(u32),
    /// This event of level 0.
    Root(usize),
}

impl Step {
    /// Why the event `at` gives `literal`. `None` for a decision.
    #[inline]
    pub(super) fn explain(at: usize, literal: Literal, trail: &Trail) -> Option<Self> {
        let event = &trail.events[at];
        match event.reason {
            Reason::Decision => None,
            Reason::Short([a, b]) => Some(Self::Given([a, b, !event.bound])),
            Reason::Long(clause) => Some(Self::Stored(clause)),
            Reason::Cycle(cycle) => Some(Self::Cycle(cycle)),
            Reason::Sum(premises) => {
                let [a, b] = weakened(premises, -trail.weight(!literal), trail);
                Some(Self::Given([a, b, !literal]))
            }
        }
    }

    /// Whether `holds` is true of each literal that led to the bound `conclusion`, or to a conflict if that is `None`.
    #[inline]
    pub(super) fn all_premises(
        self,
        conclusion: Option<Literal>,
        trail: &Trail,
        store: &Store,
        mut holds: impl FnMut(Literal) -> bool,
    ) -> bool {
        let premises = match &self {
            Self::Given(literals) => literals,
            Self::Cycle(cycle) => trail.cycle(*cycle),
            Self::Stored(at) => {
                return store.literals(*at).iter().all(|&other| Some(other) == conclusion || holds(!other));
            }
            Self::Root(_) => return true,
        };
        premises[..premises.len() - usize::from(conclusion.is_some())].iter().all(|&premise| holds(premise))
    }
}

/// The weakest forms of `premises` whose weights still add up to more than `room`.
#[inline]
pub(super) fn weakened<const N: usize>(premises: [Literal; N], room: i32, trail: &Trail) -> [Literal; N] {
    let mut slack = premises.iter().map(|&premise| trail.weight(premise)).sum::<i32>() - room;
    premises.map(|premise| {
        let (weights, limit) = (trail.weights_up_to(premise), trail.weight(premise));
        let steps = weights.iter().rev().skip(1).take_while(|&&weight| limit - weight < slack).count();
        slack -= limit - weights[weights.len() - 1 - steps];
        Literal(premise.0 - steps as u32)
    })
}
