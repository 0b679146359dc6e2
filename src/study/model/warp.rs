//! A bent scale for a factor or a response. It is the logarithm of the distance from some origin beyond one end of the
//! range.
//!
//! Engineering formulas are mostly products of powers, which logarithms make simple. The origin is fitted instead of
//! being taken as zero, so nothing depends on where the user's units have theirs.

/// Below this a bend is worked out as if it were this, since the formulas divide by it.
const LEAST_BEND: f64 = 1e-4;

/// It keeps 0 and 1 where they are. Its *bend* is the logarithm of its slope at 0 over its slope at 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    bend: f64,
    /// e^bend.
    ratio: f64,
}

impl Warp {
    pub(super) fn new(bend: f64) -> Self {
        let bend = if bend.abs() < LEAST_BEND { LEAST_BEND } else { bend };
        Self { bend, ratio: bend.exp() }
    }

    /// The bend that brings `median` to the middle.
    pub(super) fn centring(median: f64) -> f64 {
        2.0 * ((1.0 - median) / median).ln()
    }

    fn distance(self, unit_value: f64) -> f64 {
        (1.0 - unit_value) + unit_value * self.ratio
    }

    /// Beyond 0 and 1 it goes on in a straight line.
    pub(super) fn at(self, unit_value: f64) -> f64 {
        let inside = unit_value.clamp(0.0, 1.0);
        let distance = self.distance(inside);
        (distance.ln() + (unit_value - inside) * (self.ratio - 1.0) / distance) / self.bend
    }

    pub(super) fn back(self, place: f64) -> f64 {
        (self.bend * place).exp_m1() / (self.ratio - 1.0)
    }

    /// The slope in the bend of the `place` that it gives to a `share` between 0 and 1.
    pub(super) fn by_bend(self, unit_value: f64, place: f64) -> f64 {
        (unit_value * self.ratio / self.distance(unit_value) - place) / self.bend
    }

    /// The logarithm of how far it stretches the scale at `share`, and the slope of that in the bend.
    pub(super) fn stretch(self, unit_value: f64) -> (f64, f64) {
        let (gain, distance) = (self.ratio - 1.0, self.distance(unit_value));
        ((gain / self.bend / distance).ln(), self.ratio / gain - self.bend.recip() - unit_value * self.ratio / distance)
    }
}
