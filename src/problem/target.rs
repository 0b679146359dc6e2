//! The discrepancy that a proof tries to refute.
//!
//! Throughout the crate a name with `scaled` in it holds n·f, a number of points,
//! and any other discrepancy is the plain f.

/// n·f as a whole multiple of 2⁻³², so that adding it to a count is exact in `f64` and in integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Target {
    ticks: i64,
}

impl Target {
    /// A *tick* is the step between targets, and this many make one point.
    pub(crate) const ONE: i64 = stardisc_checker::format::TICKS;
    /// No set is below 1/(2n).
    pub(crate) const TRIVIAL: Self = Self { ticks: Self::ONE / 2 };

    /// The nearest target at or below `scaled`.
    pub(crate) fn from_scaled(scaled: f64) -> Self {
        Self { ticks: (scaled * Self::ONE as f64).floor() as i64 }
    }

    pub(crate) fn from_ticks(ticks: i64) -> Self {
        Self { ticks }
    }

    pub(crate) fn ticks(self) -> i64 {
        self.ticks
    }

    /// The one whose refutation proves a set of `n` points with this `discrepancy` optimal.
    pub(crate) fn proving(discrepancy: f64, tolerance: f64, n: usize) -> Self {
        Self::from_scaled((discrepancy - tolerance / 2.0) * n as f64).max(Self::TRIVIAL)
    }

    /// One that a set of `n` points with this `discrepancy` reaches, whatever the rounding of that. It moves in coarse
    /// steps, so that a gain in the last digits does not start a proof again.
    pub(crate) fn reached_by(discrepancy: f64, n: usize) -> Self {
        const STEP: i64 = 1 << 12;
        const MARGIN: i64 = 10;
        Self { ticks: ((Self::from_scaled(discrepancy * n as f64).ticks + MARGIN) / STEP + 1) * STEP }
    }

    pub(crate) fn scaled(self) -> f64 {
        self.ticks as f64 / Self::ONE as f64
    }

    /// The plain discrepancy for `n` points, rounded down so that it can stand as a lower bound.
    pub(crate) fn discrepancy(self, n: usize) -> f64 {
        (self.scaled() / n as f64).next_down()
    }
}
