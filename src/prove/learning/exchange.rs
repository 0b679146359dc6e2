//! Passes learned clauses between the threads that work on one relaxation.
//!
//! A scope and a target fix the variables and what they mean, and a learned clause never depends on the part it
//! came from. So it holds for every solver of the same scope and target, and for no other.

use std::sync::{Arc, Mutex};

use super::scope::Scope;
use crate::problem::target::Target;
use crate::threads::lock;

/// For each solver, the DIMACS clauses that it has not taken yet.
type Inboxes = Mutex<Vec<Vec<i32>>>;

/// Where solvers meet. It remembers only the latest relaxation.
#[derive(Default)]
pub(in crate::prove) struct Exchange(Mutex<Option<(Scope, Target, Arc<Inboxes>)>>);

/// One solver's end of the exchange.
#[derive(Clone)]
pub(super) struct Peer {
    inboxes: Arc<Inboxes>,
    own: usize,
}

impl Exchange {
    pub(super) fn join(&self, scope: Scope, target: Target) -> Peer {
        let mut latest = lock(&self.0);
        latest.take_if(|latest| (latest.0, latest.1) != (scope, target));
        let inboxes = Arc::clone(&latest.get_or_insert_with(|| (scope, target, Arc::default())).2);
        let own = lock(&inboxes).len();
        lock(&inboxes).push(Vec::new());
        Peer { inboxes, own }
    }
}

impl Peer {
    /// Gives the others whole clauses, each ended by a zero.
    pub(super) fn send(&self, literals: &[i32]) {
        for (_, inbox) in lock(&self.inboxes).iter_mut().enumerate().filter(|&(index, _)| index != self.own) {
            inbox.extend(literals);
        }
    }

    pub(super) fn receive(&self) -> Vec<i32> {
        std::mem::take(&mut lock(&self.inboxes)[self.own])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_reaches_only_the_other_solvers_of_its_relaxation() {
        let (exchange, scope, target) = (Exchange::default(), Scope::new(9, 2, 10, 8), Target::from_scaled(1.1));
        let [sender, other] = [(); 2].map(|()| exchange.join(scope, target));
        let higher = exchange.join(scope, Target::from_scaled(1.2));
        let finer = exchange.join(Scope::new(9, 2, 10, 9), Target::from_scaled(1.2));
        sender.send(&[1, -2, 0]);
        higher.send(&[3, 0]);
        assert_eq!(other.receive(), [1, -2, 0]);
        assert!([sender, other, higher, finer].iter().all(|peer| peer.receive().is_empty()));
    }
}
