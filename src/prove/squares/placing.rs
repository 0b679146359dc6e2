//! The least periodic mean square that one ordering of points in the plane can have.
//!
//! Within an ordering each pair's kernel is a polynomial in its two distances, and for weights up to about 3 it lies
//! above a paraboloid that touches it. So the slopes at any one placement bound every placement. `docs/squares.md` has
//! the proof.

/// The most points whose orderings are gone through.
pub(super) const MOST_POINTS: usize = 18;
/// An energy here is a sum of a few hundred terms near 1, and is off by far less than this.
pub(super) const MARGIN: f64 = 1e-11;
/// The most steps of a descent. Each gains a fixed share, so it is ample.
const MOST_STEPS: usize = 300;

pub(super) type Line = [f64; MOST_POINTS];

/// The kernel (1 + γ₁·B)(1 + γ₂·B) of n points. Its *energy* is n² times its mean square.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub(super) n: usize,
    pub(super) weights: [f64; 2],
}

/// An ordering at its best, as far as that was followed.
pub(super) struct Placed {
    /// No placement has a lower energy.
    pub(super) bound: f64,
    pub(super) energy: f64,
    pub(super) coordinates: [Line; 2],
}

impl Plane {
    /// For each axis, the μ for which every pair's kernel lies above its tangent by μ times the squared change of its
    /// distance, if no pair is closer round the circle than `gap` on either axis. `None` unless both are positive.
    pub(super) fn bends(&self, gap: f64) -> Option<[f64; 2]> {
        let ([first, second], slope) = (self.weights, (1.0 - 2.0 * gap).max(0.0));
        let crossing = slope * slope + 2.0 * slope * (1.0 - slope) / 3.0 + (1.0 - slope).powi(2) / 6.0;
        let bends = self.weights.map(|weight| weight - first * second * (1.0 / 12.0 + crossing / 4.0) - MARGIN);
        (gap > 0.0 && bends[0] > 0.0 && bends[1] > 0.0).then_some(bends)
    }

    /// Descends from even spacing, with each point in the row that `rows` gives, until the bound is at least `enough`,
    /// or can rise no further.
    pub(super) fn place(&self, rows: &[usize], enough: f64) -> Placed {
        let (n, [first, second]) = (self.n, self.weights);
        let even = |rank: usize| (rank as f64 + 0.5) / n as f64;
        let mut at: [Line; 2] = [std::array::from_fn(even), std::array::from_fn(|point| even(rows[point.min(n - 1)]))];
        let mut placed = Placed { bound: 0.0, energy: f64::INFINITY, coordinates: at };
        for _ in 0..MOST_STEPS {
            let (mut gradient, mut gap) = ([[0.0; MOST_POINTS]; 2], 0.5_f64);
            let mut energy = n as f64 * ((1.0 + first / 6.0) * (1.0 + second / 6.0) - 1.0);
            for (point, other) in (0..n).flat_map(|point| (0..point).map(move |other| (point, other))) {
                let side = if rows[point] > rows[other] { 1.0 } else { -1.0 };
                let (across, up) = (at[0][point] - at[0][other], side * (at[1][point] - at[1][other]));
                gap = gap.min(across.min(1.0 - across).min(up.min(1.0 - up)));
                let [sideways, upwards] =
                    [(first, across), (second, up)].map(|(weight, t)| weight * (t * (t - 1.0) + 1.0 / 6.0));
                energy += 2.0 * (sideways + upwards + sideways * upwards);
                let pulls = [
                    first * (2.0 * across - 1.0) * (1.0 + upwards),
                    side * second * (2.0 * up - 1.0) * (1.0 + sideways),
                ];
                for (gradient, pull) in gradient.iter_mut().zip(pulls) {
                    (gradient[point], gradient[other]) = (gradient[point] + 2.0 * pull, gradient[other] - 2.0 * pull);
                }
            }
            // A step that has left the ordering shows nothing about it.
            let Some(bends) = self.bends(gap) else { break };
            let fall = |axis: usize| {
                gradient[axis].iter().map(|slope| slope * slope).sum::<f64>() / (8.0 * n as f64 * bends[axis])
            };
            let fall = fall(0) + fall(1);
            placed = Placed { bound: placed.bound.max(energy - fall - MARGIN), energy, coordinates: at };
            if placed.bound >= enough || fall < MARGIN {
                break;
            }
            for ((line, gradient), weight) in at.iter_mut().zip(gradient).zip(self.weights) {
                line.iter_mut().zip(gradient).for_each(|(value, slope)| *value -= slope / (4.0 * n as f64 * weight));
            }
        }
        placed
    }
}
