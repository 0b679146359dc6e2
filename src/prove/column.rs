//! The column engine: depth-first search over the two-dimensional orderings, from the right.
//!
//! A frontier never rejects a column that some set at the target has, so an
//! exhausted search is a proof. It shares no reasoning with the clause relaxation.

use stardisc_checker::format::Term;
use stardisc_checker::format::exact::Tie;

use super::{Refuter, Verdict, exact};
use crate::base::meter::Meter;
use crate::incumbent::CubeIncumbent;
use crate::place::frontier::{Choices, Frontier, Limits};
use crate::place::{Bounder, Placement};
use crate::problem::ordering::Ordering;
use crate::problem::target::Target;
use crate::prove::parts::part::Part;

/// One column of the current branch.
#[derive(Clone, Default)]
struct Level {
    frontier: Frontier,
    choices: Choices,
}

pub(super) struct ColumnSearch {
    n: usize,
    target: Target,
    bounder: Bounder,
    limits: Limits,
    /// Indexed by column. `choices.rows` holds the rows not yet tried.
    levels: Vec<Level>,
    rows: Vec<usize>,
    ties: Vec<Tie>,
    /// The part in hand, and the column being chosen.
    position: Option<(usize, usize)>,
}

impl ColumnSearch {
    /// A part fixes the rows of the last two columns.
    pub(super) fn parts(n: usize) -> usize {
        n * n
    }

    pub(super) fn new(n: usize, target: Target, bounder: Bounder) -> Self {
        let limits = Limits::new(n, target);
        let mut levels = vec![Level::default(); n];
        levels[n - 1].frontier = limits.start();
        Self { n, target, bounder, limits, levels, rows: vec![0; n], ties: Vec::new(), position: None }
    }

    fn open(&mut self, column: usize, part: usize) {
        let n = self.n;
        let Level { frontier, choices } = &mut self.levels[column];
        frontier.choices(&self.limits, choices);
        match n - column {
            1 => choices.rows &= 1 << (part / n),
            2 => choices.rows &= 1 << (part % n),
            _ => {}
        }
        // Exchanging the axes keeps the discrepancy, so the top point's column may be
        // taken to be at least the last point's row.
        if column < n - 1 && column <= self.rows[n - 1] && frontier.unused >> (n - 1) == 1 {
            choices.rows &= 1 << (n - 1);
        }
    }

    /// Whether a tie holds for every ordering that has the current rows from this column on.
    fn is_tied(&self, column: usize) -> bool {
        self.ties.iter().any(|tie| tie.boxes.iter().all(|term| is_forced(term, &self.rows, column)))
    }
}

impl Refuter for ColumnSearch {
    fn refute(&mut self, part: &Part, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Verdict {
        let (n, part) = (self.n, part.index());
        let mut column = match self.position.take() {
            Some((paused, column)) if paused == part => column,
            _ => {
                self.open(n - 1, part);
                n - 1
            }
        };
        while column < n {
            if !meter.running() || incumbent.top() < self.target {
                self.position = Some((part, column));
                return Verdict::Paused;
            }
            let untried = &mut self.levels[column].choices.rows;
            if *untried == 0 {
                column += 1;
                continue;
            }
            self.rows[column] = untried.trailing_zeros() as usize;
            *untried &= *untried - 1;
            if column > 0 {
                let [next, level] = self.levels.get_disjoint_mut([column - 1, column]).expect("two columns");
                level.frontier.insert(&level.choices, self.rows[column], &mut next.frontier);
                column -= 1;
                self.open(column, part);
                meter.spend(5 * self.limits.pass_work());
                continue;
            }
            let ordering = Ordering::planar(self.rows.clone());
            if !self.is_tied(0)
                && let Placement::Placed(points) = self.bounder.bound(&ordering, self.target, meter)
            {
                match exact::tie(&ordering, points, self.target, incumbent, meter) {
                    Ok(tie) => {
                        incumbent.note_tie(tie.clone());
                        self.ties.push(tie);
                    }
                    Err(verdict) => {
                        // The ordering stays untried, so that asking again can never turn into a refutation.
                        self.levels[0].choices.rows |= 1 << self.rows[0];
                        self.position = Some((part, 0));
                        return verdict;
                    }
                }
            }
            // Very many orderings can share a tie, so the search jumps back to the last column that matters to it.
            column = (1..n).take_while(|&column| self.is_tied(column)).last().unwrap_or(0);
        }
        Verdict::Refuted
    }
}

/// Whether a box has the count that `term` needs in every ordering that has these `rows` from this `column` on.
fn is_forced(term: &Term, rows: &[usize], column: usize) -> bool {
    let (right, top) = (term.cut[0], term.cut[1]);
    let undecided = column.saturating_sub(right);
    // The points below the top that lie in the box, or in an undecided column to its right.
    let most = top - rows[right + undecided..].iter().filter(|&&row| row < top).count();
    if term.closed { most.saturating_sub(undecided) >= term.count } else { most.min(right) <= term.count }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{all_orderings, seeded};

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn a_count_is_forced_exactly_if_every_completion_has_it(
            rows in Just(Vec::from_iter(0..6_usize)).prop_shuffle(),
            (right, top, count, column) in (0..=6_usize, 0..=6_usize, 0..5_usize, 0..5_usize),
            closed: bool,
        ) {
            let term = Term { cut: vec![right, top], closed, count, weight: 1 };
            let holds = |first: Ordering| {
                let completed = first.ranks(1).iter().map(|&at| rows[at]).chain(rows[column..].iter().copied());
                let held = Ordering::planar(completed.collect()).count(&term.cut);
                if closed { held >= count } else { held <= count }
            };
            prop_assert_eq!(is_forced(&term, &rows, column), all_orderings(column, 2).all(holds));
        }
    }
}
