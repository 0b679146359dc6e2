//! Clauses and sums over whole numbers.

use super::number::{Literal, MAX_NUMBERS, MAX_SPAN, Number};

/// A weight that keeps every sum with it below zero. No other may be further from zero than half of it.
pub(crate) const NEVER: i32 = -(1 << 29);

/// The lower or the upper bounds of a number.
#[derive(Clone, Copy)]
pub(crate) enum View {
    AtLeast(Number),
    AtMost(Number),
}

/// A view, and the weight of its literal for each value. That must not fall as the literal gets stronger, and
/// must be the same wherever the view is used.
pub(crate) type Weighed<'a> = (View, &'a dyn Fn(i64) -> i32);

pub(crate) struct Formula {
    /// The first is the constant that [`Literal::TRUE`] belongs to.
    pub(super) numbers: Vec<Number>,
    pub(super) is_minor: Vec<bool>,
    /// Each clause ends with [`Literal::FALSE`].
    pub(super) literals: Vec<Literal>,
    /// For each view that has weights, from its weakest literal to its strongest.
    pub(super) weights: Vec<Vec<i32>>,
    /// Three views each.
    pub(super) sums: Vec<[u32; 3]>,
    pub(super) nodes: usize,
    /// Two nodes, and a view or a fixed weight.
    pub(super) edges: Vec<(u32, u32, u32)>,
    pub(super) fixed_edges: Vec<(u32, u32, i32)>,
    /// Whether a number did not fit, which leaves the formula without meaning.
    pub(super) is_too_large: bool,
}

impl Default for Formula {
    fn default() -> Self {
        Self {
            numbers: vec![Number::default()],
            is_minor: vec![false],
            literals: Vec::new(),
            weights: vec![Vec::new(); 2],
            sums: Vec::new(),
            nodes: 0,
            edges: Vec::new(),
            fixed_edges: Vec::new(),
            is_too_large: false,
        }
    }
}

impl Formula {
    /// A new number. An empty range makes the formula unsatisfiable.
    pub(crate) fn number(&mut self, low: i64, high: i64) -> Number {
        if high - low > MAX_SPAN || self.numbers.len() == MAX_NUMBERS {
            self.is_too_large = true;
            return Number { low, high: low, first: Literal::TRUE };
        }
        if low > high {
            self.add(&[]);
        }
        let number = Number { low, high: high.max(low), first: Literal::first_of(self.numbers.len()) };
        self.numbers.push(number);
        self.is_minor.push(false);
        self.weights.extend([Vec::new(), Vec::new()]);
        number
    }

    /// Marks `number` as one that is better left to follow from the others than decided.
    pub(crate) fn mark_minor(&mut self, number: Number) {
        self.is_minor[number.index()] = true;
    }

    /// Adds a clause, without its false literals, unless one is true.
    pub(crate) fn add(&mut self, clause: &[Literal]) {
        if !clause.contains(&Literal::TRUE) {
            self.literals.extend(clause.iter().filter(|&&literal| literal != Literal::FALSE));
            self.literals.push(Literal::FALSE);
        }
    }

    /// The index of a view, which gets its weights when it is first named.
    fn weighed(&mut self, (view, weight): Weighed<'_>) -> u32 {
        let (View::AtLeast(number) | View::AtMost(number)) = view;
        let is_upper = matches!(view, View::AtMost(_));
        let index = number.first.view() + usize::from(is_upper);
        if self.weights[index].is_empty() && !self.is_too_large {
            let value = |step: u32| if is_upper { number.high - i64::from(step) } else { number.low + i64::from(step) };
            self.weights[index] = (0..=number.span()).map(|step| weight(value(step))).collect();
            assert!(self.weights[index].is_sorted());
            assert!(self.weights[index].iter().all(|&weight| weight == NEVER || weight.abs() < -NEVER / 2));
        }
        index as u32
    }

    /// Says that the weights of three true literals, one from each of these views, never add up to more than zero.
    pub(crate) fn add_sum(&mut self, terms: [Weighed<'_>; 3]) {
        let views = terms.map(|term| self.weighed(term));
        if views.iter().filter_map(|&view| self.weights[view as usize].last()).sum::<i32>() > 0 {
            self.sums.push(views);
        }
    }

    /// Says that node `from` less node `to` is at least the weight of each true literal of a view.
    /// A view has at most one edge, and so has each pair of nodes in each direction. No path may weigh −[`NEVER`].
    pub(crate) fn add_edge(&mut self, (from, to): (usize, usize), view: Weighed<'_>) {
        let view = self.weighed(view);
        self.edges.push((from as u32, to as u32, view));
        self.nodes = self.nodes.max(from.max(to) + 1);
    }

    /// Says that node `from` less node `to` is at least `weight`.
    pub(crate) fn add_fixed_edge(&mut self, (from, to): (usize, usize), weight: i32) {
        self.fixed_edges.push((from as u32, to as u32, weight));
        self.nodes = self.nodes.max(from.max(to) + 1);
    }

    /// A number in `0..=most` that is `whole − part`, or up to `slack` less.
    pub(crate) fn difference(&mut self, whole: Number, part: Number, slack: i64, most: i64) -> Number {
        let rest = self.number((whole.low - part.high - slack).max(0), (whole.high - part.low).min(most));
        for a in whole.low..=whole.high {
            for b in part.low..=part.high {
                self.add(&[!whole.at_least(a), !part.at_most(b), rest.at_least(a - b - slack)]);
                self.add(&[!whole.at_most(a), !part.at_least(b), rest.at_most(a - b)]);
            }
        }
        rest
    }

    /// A number that is `total − part`.
    pub(crate) fn remainder(&mut self, total: i64, part: Number) -> Number {
        let rest = self.number(total - part.high, total - part.low);
        for value in part.low..=part.high {
            self.add(&[!part.at_least(value), rest.at_most(total - value)]);
            self.add(&[!part.at_most(value), rest.at_least(total - value)]);
        }
        rest
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = &[Literal]> {
        self.literals.split_inclusive(|&literal| literal == Literal::FALSE).map(|clause| &clause[..clause.len() - 1])
    }

    /// Its size, in literals.
    pub(crate) fn size(&self) -> usize {
        self.literals.len() + 3 * self.sums.len()
    }
}
