//! CaDiCaL, run for a limited amount of work at a time.

use rustsat::solvers::{ControlSignal, GetInternalStats, Learn, Solve, SolveIncremental, SolverResult, Terminate};
use rustsat::types::{Clause, Lit, TernaryVal};
use rustsat_cadical::{CaDiCaL, Limit, ProofTracerHandle};

use super::exchange::Peer;
use super::formula::Literal;
use super::trace::Trace;
use crate::meter::Meter;

/// The work of adding one literal, and of one propagation.
const LITERAL_WORK: usize = 40;
const PROPAGATION_WORK: usize = 350;

/// A received clause is never forgotten, so long ones cost more than they save (tried at n = 30 and 36).
const LONGEST_SHARED: usize = 12;

/// Stable mode alone halves a proof. The other two are repeated at every call, and never pay for it here.
const OPTIONS: [(&str, i32); 3] = [("stabilizeonly", 1), ("lucky", 0), ("inprobing", 0)];

/// CaDiCaL takes its defaults from `CADICAL_*` variables, so all that soundness rests on is set here.
const PINNED_OFF: [&str; 14] = [
    // These add variables or clauses that do not follow by unit propagation, which could be neither shared nor checked.
    "factor",
    "block",
    "cover",
    "condition",
    "instantiate",
    "elimdef",
    // These change what the tracer is told, or how assumptions are kept between calls.
    "lrat",
    "frat",
    "idrup",
    "lidrup",
    "veripb",
    "externallrat",
    "ilb",
    "check",
];

pub(super) struct Sat<'a> {
    solver: CaDiCaL<'a, 'static>,
    clause: Vec<Lit>,
    /// Declared after the solver, which must be dropped first.
    trace: Option<ProofTracerHandle<Trace>>,
}

impl<'a> Sat<'a> {
    /// `abandoned` is polled during a search, and ends it when true.
    pub(super) fn new(abandoned: impl Fn() -> bool + 'a) -> Self {
        let mut solver = CaDiCaL::default();
        for (name, value) in OPTIONS.into_iter().chain(PINNED_OFF.map(|name| (name, 0))) {
            solver.set_option(name, value).expect("CaDiCaL 2.2 has this option");
        }
        solver.attach_terminator(move || if abandoned() { ControlSignal::Terminate } else { ControlSignal::Continue });
        Self { solver, clause: Vec::new(), trace: None }
    }

    /// Records all reasoning. To be called before the first clause is added.
    pub(super) fn record(&mut self, trace: Trace) {
        self.trace = Some(self.solver.connect_proof_tracer(trace, true));
    }

    /// Sends its short learned clauses to `peer` from now on.
    pub(super) fn publish(&mut self, peer: Peer) {
        let send =
            move |clause: Clause| peer.send(&clause.iter().map(|lit| lit.to_ipasir()).chain([0]).collect::<Vec<_>>());
        self.solver.attach_learner(send, LONGEST_SHARED);
    }

    pub(super) fn trace(&mut self) -> Option<&mut Trace> {
        self.trace.as_ref().map(|handle| self.solver.proof_tracer_mut(handle))
    }

    /// Adds DIMACS literals, where a zero ends a clause. `None` if the solver is out of memory.
    pub(super) fn add(&mut self, literals: &[i32], meter: &mut Meter<'_>) -> Option<()> {
        meter.spend(LITERAL_WORK * literals.len());
        for &literal in literals {
            if literal == 0 {
                self.solver.add_clause_ref(self.clause.as_slice()).ok()?;
                self.clause.clear();
            } else {
                self.clause.push(Lit::from_ipasir(literal).ok()?);
            }
        }
        Some(())
    }

    /// Searches under `assumptions` for about the rest of the turn. `None` if the solver fails.
    pub(super) fn solve(&mut self, assumptions: &[Literal], meter: &mut Meter<'_>) -> Option<SolverResult> {
        if assumptions.contains(&Literal::FALSE) {
            return Some(SolverResult::Unsat);
        }
        let open = assumptions.iter().filter(|&&literal| literal != Literal::TRUE);
        let assumptions: Vec<Lit> = open.map(|literal| Lit::from_ipasir(literal.0).ok()).collect::<Option<_>>()?;
        let before = self.solver.propagations();
        let conflict_work = (before * PROPAGATION_WORK / (self.solver.conflicts() + 1)).clamp(20_000, 2_000_000);
        let conflicts = (meter.remaining() / conflict_work as u64).clamp(200, 1 << 30);
        self.solver.set_limit(Limit::Conflicts(conflicts as i32)).ok()?;
        let result = self.solver.solve_assumps(&assumptions).ok()?;
        meter.spend(20_000 + (self.solver.propagations() - before) * PROPAGATION_WORK);
        Some(result)
    }

    /// The value of `literal` in the solution just found.
    pub(super) fn is_true(&self, literal: Literal) -> bool {
        match literal {
            Literal::TRUE => true,
            Literal::FALSE => false,
            _ => Lit::from_ipasir(literal.0).is_ok_and(|lit| matches!(self.solver.lit_val(lit), Ok(TernaryVal::True))),
        }
    }
}
