//! Shapley effects, after Owen: what a factor adds to the variance that is explained, as a mean over all orders of the
//! factors.
//!
//! What some factors explain is found by least squares, from the predictions over the cloud. So the model is never
//! asked about a row outside its space. One factorisation, with the terms in the order in which they become known,
//! serves a whole order.

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::statistic::sorted;
use crate::base::algebra::{Cholesky, Matrix, dot};
use crate::base::sort::sort_by_number;
use crate::base::threads::par_map;
use crate::study::model::data::{Axis, variance};
use crate::study::model::effort::{Effort, Step};

/// The most terms, and the fewest rows for each.
const MOST_TERMS: usize = 240;
const ROWS_FOR_A_TERM: usize = 6;
/// A factor alone gets a broken line of up to this many pieces. That many words get a term each.
const PIECES: usize = 10;
/// Terms are added in this many rounds, each time the products that best explain what is left.
const ROUNDS: usize = 4;
/// Products are made from so many of the terms that explain most, and from the first terms of each factor.
const PARENTS: usize = 24;
const FIRST_TERMS: usize = 2;
/// Up to this many orders are all taken. Of more, a sample of this size is, each also backwards.
const ORDERS: usize = 120;
/// Equations make some terms sums of others.
const RIDGE: f64 = 1e-8;

/// A function of some factors over the cloud, with a mean of 0 and a length of 1.
#[derive(Clone)]
struct Term {
    axes: Vec<usize>,
    values: Vec<f64>,
}

impl Term {
    fn new(axes: Vec<usize>, values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values = Vec::from_iter(values);
        let (mean, length) =
            (values.iter().sum::<f64>() / values.len() as f64, (variance(&values) * values.len() as f64).sqrt());
        let is_varied = length > 1e-9 * mean.abs();
        values.iter_mut().for_each(|value| *value = (*value - mean) / length);
        is_varied.then_some(Self { axes, values })
    }

    fn times(&self, other: &Self) -> Option<Self> {
        Self::new([&self.axes[..], &other.axes].concat(), self.values.iter().zip(&other.values).map(|(a, b)| a * b))
    }
}

/// The terms of one factor, the plainest first.
fn own_terms(axis: usize, is_words: bool, column: &[f64], most: usize) -> Vec<Term> {
    let sorted = sorted(column.into());
    let mut levels = Vec::from_iter(sorted.chunk_by(|a, b| a == b));
    let term = |function: &dyn Fn(f64) -> f64| Term::new(vec![axis], column.iter().map(|&fraction| function(fraction)));
    if is_words {
        levels.sort_by_key(|level| std::cmp::Reverse(level.len()));
        return levels
            .iter()
            .take(PIECES)
            .filter_map(|level| term(&|fraction| f64::from(fraction == level[0])))
            .collect();
    }
    // Each knot halves one of the widest pieces that are left.
    let knot = |at: usize| sorted[(sorted.len() as f64 * f64::from((at as u8).reverse_bits()) / 256.0) as usize];
    let kinks = (1..most.min(levels.len() - 1)).filter_map(|at| term(&|fraction| (fraction - knot(at)).abs()));
    term(&|fraction| fraction).into_iter().chain(kinks).collect()
}

struct Squares {
    terms: Vec<Term>,
    pairs: Matrix,
    /// Each term's product with the response.
    along: Vec<f64>,
}

impl Squares {
    fn new(terms: Vec<Term>, response: &Term) -> Self {
        let all = Matrix::from_fn(response.values.len(), terms.len(), |row, term| terms[term].values[row]);
        Self {
            pairs: all.view().gram(),
            along: terms.iter().map(|term| dot(&term.values, &response.values)).collect(),
            terms,
        }
    }

    fn root(&self, terms: &[usize]) -> Option<(Cholesky, Matrix)> {
        let root = Cholesky::with_ridge(
            &Matrix::from_fn(terms.len(), terms.len(), |a, b| self.pairs[(terms[a], terms[b])]),
            RIDGE,
        )?;
        Some((root, Matrix::from_fn(terms.len(), 1, |at, _| self.along[terms[at]])))
    }

    /// What each of some `terms` explains beyond those before it.
    fn gains(&self, terms: &[usize]) -> Vec<f64> {
        self.root(terms).map_or(Vec::new(), |(root, along)| {
            root.whitened(along).column(0).iter().map(|entry| entry * entry).collect()
        })
    }

    /// With up to `more` products of a term and one of the `firsts`.
    fn grown(self, firsts: &[Term], response: &Term, more: usize) -> Self {
        let mut all = Vec::from_iter(0..self.terms.len());
        let Some((root, along)) = self.root(&all) else { return self };
        let (mut left, gains) = (response.values.clone(), self.gains(&all));
        for (term, weight) in self.terms.iter().zip(root.solve(along).column(0)) {
            left.iter_mut().zip(&term.values).for_each(|(left, value)| *left -= weight * value);
        }
        sort_by_number(&mut all, |&term| -gains[term]);
        let parents =
            Vec::from_iter(all.iter().take(PARENTS).map(|&at| &self.terms[at]).chain(firsts.iter().take(2 * PARENTS)));
        let pairs = (0..parents.len()).flat_map(|a| (0..firsts.len()).map(move |b| (a, b)));
        let merit = |(a, b): (usize, usize)| {
            let terms = parents[a]
                .values
                .iter()
                .zip(&firsts[b].values)
                .zip(&left)
                .map(|((a, b), left)| (a * b * left, (a * b).powi(2)));
            let (sum, squares) = terms.fold((0.0, f64::MIN_POSITIVE), |sums, term| (sums.0 + term.0, sums.1 + term.1));
            (sum * sum / squares, a, b)
        };
        let mut products = par_map(pairs, merit);
        sort_by_number(&mut products, |product| -product.0);
        products.dedup_by(|a, b| b.0 - a.0 <= 1e-9 * b.0);
        let new = Vec::from_iter(products.iter().filter_map(|&(_, a, b)| parents[a].times(&firsts[b])).take(more));
        Self::new([self.terms, new].concat(), response)
    }
}

fn orders(dim: usize) -> Vec<Vec<usize>> {
    if (1..=dim).try_fold(1, |count, next| Some(count * next).filter(|&count| count <= ORDERS)).is_some() {
        let insert = |orders: Vec<Vec<usize>>, axis: usize| {
            orders
                .iter()
                .flat_map(|order| (0..=axis).map(move |at| [&order[..at], &[axis], &order[at..]].concat()))
                .collect()
        };
        return (0..dim).fold(vec![Vec::new()], insert);
    }
    let (mut order, mut rng) = (Vec::from_iter(0..dim), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0));
    let next = |at: usize| {
        if at.is_multiple_of(2) {
            order.shuffle(&mut rng)
        } else {
            order.reverse()
        }
        order.clone()
    };
    (0..2 * ORDERS).map(next).collect()
}

/// For each factor: what it explains alone, and its Shapley effect, each with the error of its computation.
pub(super) fn fractions(axes: &[Axis], rows: &[f64], results: &[f64], effort: &Effort<'_>) -> Vec<[(f64, f64); 2]> {
    let (dim, most) = (axes.len(), MOST_TERMS.min(results.len() / ROWS_FOR_A_TERM));
    let Some(response) = Term::new(Vec::new(), results.iter().copied()) else { return vec![[(0.0, 0.0); 2]; dim] };
    let terms_of = |axis: usize| {
        own_terms(
            axis,
            axes[axis].is_words,
            &Vec::from_iter(rows[axis..].iter().step_by(dim).copied()),
            (most / 2 / dim).clamp(FIRST_TERMS, PIECES),
        )
    };
    let main_terms = par_map(0..dim, terms_of);
    let firsts = main_terms
        .iter()
        .zip(axes)
        .flat_map(|(terms, axis)| terms.iter().take(if axis.is_words { PIECES } else { FIRST_TERMS }));
    let (firsts, mut squares) = (Vec::from_iter(firsts.cloned()), Squares::new(main_terms.concat(), &response));
    let more = most.saturating_sub(squares.terms.len()) / ROUNDS;
    for _ in (0..ROUNDS).take_while(|_| more > 0 && effort.allows(Step::Ranking)) {
        squares = squares.grown(&firsts, &response, more);
    }
    let along = |order: &Vec<usize>| {
        let turn = |term: usize| order.iter().rposition(|axis| squares.terms[term].axes.contains(axis)).unwrap_or(0);
        let (mut terms, mut gains) = (Vec::from_iter(0..squares.terms.len()), vec![0.0; dim]);
        terms.sort_by_cached_key(|&term| turn(term));
        terms.iter().zip(squares.gains(&terms)).for_each(|(&term, gain)| gains[order[turn(term)]] += gain);
        gains
    };
    let gains = par_map(&orders(dim), along);
    // What the terms leave, and what they would explain of anything.
    let explained = gains[0].iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let error = (1.0 - explained).max(0.0) / 2.0 + (squares.terms.len() as f64).sqrt() / results.len() as f64;
    let of_axis = |axis: usize| {
        let alone = Vec::from_iter(
            (0..squares.terms.len()).filter(|&term| squares.terms[term].axes.iter().all(|&other| other == axis)),
        );
        let pairs = Vec::from_iter(
            gains.chunks(2).map(|pair| pair.iter().map(|gains| gains[axis]).sum::<f64>() / pair.len() as f64),
        );
        let sampling = if gains.len() > ORDERS { (variance(&pairs) / ORDERS as f64).sqrt() } else { 0.0 };
        [
            (squares.gains(&alone).iter().sum(), error),
            (pairs.iter().sum::<f64>() / pairs.len() as f64 / explained, error.hypot(sampling)),
        ]
    };
    (0..dim).map(of_axis).collect()
}
