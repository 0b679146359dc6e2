//! The solver against enumeration, on small random formulas with clauses, sums and differences.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::base::meter::{self, Meter};

const NUMBERS: usize = 7;
const VALUES: i64 = 4;
const NODES: usize = 4;

/// A number, a value, and whether the number is at least that or below it.
type Bound = (usize, i64, bool);

/// A formula in plain terms. A view is a number and whether it is that of the lower bounds.
struct Plain {
    clauses: Vec<Vec<Bound>>,
    sums: Vec<[(usize, bool); 3]>,
    edges: Vec<((usize, usize), (usize, bool))>,
    /// Each number's weights are its value times 10 plus the first of these, and the second less that.
    offsets: [[i32; 2]; NUMBERS],
}

impl Plain {
    fn random(rng: &mut impl Rng) -> Self {
        let clauses =
            (0..rng.random_range(0..22)).map(|_| (0..rng.random_range(2..6)).map(|_| bound(rng)).collect()).collect();
        let numbers = |rng: &mut _| rand::seq::index::sample_array::<_, 3>(rng, NUMBERS).unwrap();
        let sums = (0..rng.random_range(0..9)).map(|_| numbers(rng).map(|number| (number, rng.random()))).collect();
        let pairs = (0..NODES).flat_map(|from| (0..NODES).filter(move |&to| to != from).map(move |to| (from, to)));
        let views = rand::seq::index::sample(rng, 2 * NUMBERS, NODES * (NODES - 1));
        let edges = pairs.zip(views.iter().map(|view| (view / 2, view % 2 == 0))).collect();
        Self {
            clauses,
            sums,
            edges,
            offsets: [(); NUMBERS].map(|()| [rng.random_range(-26..-14), rng.random_range(4..16)]),
        }
    }

    fn weight(&self, (number, is_lower): (usize, bool), value: i64) -> i32 {
        if is_lower { self.offsets[number][0] + 10 * value as i32 } else { self.offsets[number][1] - 10 * value as i32 }
    }

    fn admits(&self, values: &[i64]) -> bool {
        let weight = |view: (usize, bool)| self.weight(view, values[view.0]);
        // Without a positive cycle, the heaviest paths stop growing.
        let mut paths = [0; NODES];
        let mut grows = || {
            let before = paths;
            self.edges.iter().for_each(|&((from, to), view)| paths[from] = paths[from].max(paths[to] + weight(view)));
            paths != before
        };
        self.clauses.iter().all(|clause| clause.iter().any(|&bound| holds(bound, values)))
            && self.sums.iter().all(|sum| sum.map(weight).iter().sum::<i32>() <= 0)
            && !(0..=NODES).all(|_| grows())
    }

    fn formula(&self) -> (Formula, Vec<Number>) {
        let mut formula = Formula::default();
        let numbers: Vec<_> = (0..NUMBERS).map(|_| formula.number(0, VALUES - 1)).collect();
        let view = |(number, is_lower): (usize, bool)| {
            if is_lower { View::AtLeast(numbers[number]) } else { View::AtMost(numbers[number]) }
        };
        let weights = |view: (usize, bool)| move |value| self.weight(view, value);
        for clause in &self.clauses {
            formula.add(&clause.iter().map(|&bound| literal(bound, &numbers)).collect::<Vec<_>>());
        }
        for &[a, b, c] in &self.sums {
            formula.add_sum([(view(a), &weights(a)), (view(b), &weights(b)), (view(c), &weights(c))]);
        }
        self.edges.iter().for_each(|&(ends, lengths)| formula.add_edge(ends, (view(lengths), &weights(lengths))));
        (formula, numbers)
    }
}

fn bound(rng: &mut impl Rng) -> Bound {
    (rng.random_range(0..NUMBERS), rng.random_range(1..VALUES), rng.random())
}

fn holds((number, value, is_lower): Bound, values: &[i64]) -> bool {
    (values[number] >= value) == is_lower
}

fn literal((number, value, is_lower): Bound, numbers: &[Number]) -> Literal {
    if is_lower { numbers[number].at_least(value) } else { numbers[number].at_most(value - 1) }
}

/// Also the plain twin of `clauses/differences.rs`: the enumeration finds cycles by relaxing one edge at a time.
#[test]
fn answers_and_lemmas_agree_with_enumeration() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let digits = |code: i64| std::array::from_fn::<_, NUMBERS, _>(|at| code / VALUES.pow(at as u32) % VALUES);
    let (mut answers, mut lemmas) = ([0; 2], 0);
    for _ in 0..600 {
        let plain = Plain::random(&mut rng);
        let solutions: Vec<_> =
            (0..VALUES.pow(NUMBERS as u32)).map(digits).filter(|values| plain.admits(values)).collect();
        let (formula, numbers) = plain.formula();
        // The second learns from the first.
        let mut solvers = [true, false].map(|is_recorded| Solver::new(&formula, is_recorded).unwrap());
        for round in 0..12 {
            let (solver, assumed) =
                (&mut solvers[round % 2], (0..round / 3).map(|_| bound(&mut rng)).collect::<Vec<_>>());
            solver.assume(assumed.iter().map(|&bound| literal(bound, &numbers)).collect());
            let is_satisfied = solver.solve(&mut Meter::new(&meter::NEVER, u64::MAX)) == Answer::Satisfied;
            let fits = |values: &[i64; NUMBERS]| assumed.iter().all(|&bound| holds(bound, values));
            assert_eq!(is_satisfied, solutions.iter().any(fits));
            answers[usize::from(is_satisfied)] += 1;
            let found = std::array::from_fn(|at| {
                (1..VALUES).filter(|&value| solver.is_true(numbers[at].at_least(value))).count() as i64
            });
            assert!(!is_satisfied || (solutions.contains(&found) && fits(&found)));
            for lemma in solver.take_lemmas() {
                let plain_bound = |literal: &Literal| {
                    (literal.threshold().0 - 1, i64::from(literal.threshold().1), literal.is_lower_bound())
                };
                assert!(
                    solutions
                        .iter()
                        .all(|values| lemma.clause.iter().any(|literal| holds(plain_bound(literal), values)))
                );
                lemmas += usize::from(lemma.clause.len() > 1);
                solvers[1 - round % 2].import(&lemma);
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 1000) && lemmas > 300, "{answers:?} answers and {lemmas} lemmas");
}

#[test]
fn a_formula_with_a_number_that_does_not_fit_gets_no_solver() {
    let mut formula = Formula::default();
    formula.number(0, 4000);
    assert!(Solver::new(&formula, false).is_some());
    formula.number(0, 5000);
    assert!(Solver::new(&formula, false).is_none());
}
