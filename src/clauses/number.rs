//! Whole numbers, and the literals that bound them.

use std::ops::Not;

/// A number has fewer than 2 to this power values.
const BITS: u32 = 12;
pub(super) const MAX_SPAN: i64 = (1 << BITS) - 2;
pub(super) const MAX_NUMBERS: usize = 1 << (31 - BITS);

/// "This number is at least so much", or "at most so much".
///
/// The lower bounds of a number make up one *view* of it, and the upper bounds the other. Within a view a
/// stronger literal is greater, so a literal is true exactly if it is no greater than its view's bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(pub(super) u32);

impl Literal {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self((2 << BITS) - 1);

    /// The views of number k are 2k for its lower bounds, and 2k + 1.
    pub(crate) fn view(self) -> usize {
        (self.0 >> BITS) as usize
    }

    /// Which of the formula's numbers it bounds, and how far above that number's least value it cuts.
    /// A lower bound says that the number is at least that far above, and an upper bound that it is not.
    pub(crate) fn threshold(self) -> (usize, u32) {
        (self.view() / 2, self.lower_bound().0 & ((1 << BITS) - 1))
    }

    /// The weakest literal of the `index`th number's lower bounds, which is always true.
    pub(super) fn first_of(index: usize) -> Self {
        Self((index as u32) << (BITS + 1))
    }

    pub(crate) fn is_lower_bound(self) -> bool {
        self.view().is_multiple_of(2)
    }

    /// The one of this and its negation that is a lower bound.
    pub(super) fn lower_bound(self) -> Self {
        if self.is_lower_bound() { self } else { !self }
    }

    pub(super) fn stronger(self, by: u32) -> Self {
        Self(self.0 + by)
    }

    pub(super) fn weaker(self) -> Self {
        Self(self.0 - 1)
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::FALSE.0)
    }
}

/// A whole number in `low..=high`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Number {
    pub(crate) low: i64,
    pub(crate) high: i64,
    /// "It is at least `low`."
    pub(super) first: Literal,
}

impl Number {
    pub(crate) fn at_least(self, value: i64) -> Literal {
        if value <= self.low {
            Literal::TRUE
        } else if value > self.high {
            Literal::FALSE
        } else {
            self.first.stronger((value - self.low) as u32)
        }
    }

    pub(crate) fn at_most(self, value: i64) -> Literal {
        !self.at_least(value + 1)
    }

    /// Its place among the formula's numbers.
    pub(crate) fn index(self) -> usize {
        self.first.view() / 2
    }

    pub(crate) fn span(self) -> u32 {
        (self.high - self.low) as u32
    }

    /// The bounds that its two views start with.
    pub(super) fn widest(self) -> [Literal; 2] {
        [self.first, !self.first.stronger(self.span() + 1)]
    }
}

/// Gives every literal of a formula its place in a table, with those of one view side by side.
#[derive(Clone, Default)]
pub(super) struct Places {
    /// For each view, what is added to a literal.
    offsets: Vec<u32>,
    starts: Vec<u32>,
    pub(super) len: usize,
}

impl Places {
    pub(super) fn new(numbers: &[Number]) -> Self {
        let mut this = Self::default();
        for (number, widest) in numbers.iter().flat_map(|number| number.widest().map(|widest| (number, widest))) {
            this.offsets.push((this.len as u32).wrapping_sub(widest.0));
            this.starts.push(this.len as u32);
            this.len += number.span() as usize + 1;
        }
        this
    }

    /// The place of a view's weakest literal.
    pub(super) fn of_view(&self, view: usize) -> usize {
        self.starts[view] as usize
    }

    /// `literal` must not be false from the start.
    pub(super) fn of(&self, literal: Literal) -> usize {
        self.offsets[literal.view()].wrapping_add(literal.0) as usize
    }
}
