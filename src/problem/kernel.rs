//! The kernels of the mean-square measures, and of the stand-ins for the others.
//!
//! With K the product over the axes of a kernel, m its mean over one point and c that over both, the mean square is
//! c − (2/n) Σ m(x) + (1/n²) Σ Σ K(x, y). On one axis every kernel here is a(x) + a(y) + b·t + q·t², with t = |g(x) −
//! g(y)|.

use super::weights::Weights;

/// The chance that a face of a stand-in's box is short of the wall.
const SHORT: f64 = 0.8;

/// A kernel on one axis. Its methods give it times [`Self::factor`], which makes every coefficient exact in binary.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a kernel is copied once for each job")]
pub(crate) enum Kernel {
    /// 1 + (|x − ½| + |y − ½| − t)/2.
    Centered,
    /// 3/2 − t·(1 − t).
    Wraparound,
    /// 15/8 − (|x − ½| + |y − ½|)/4 − 3t/4 + t²/2.
    Mixture,
    /// 1 − max(x, y).
    L2Star,
    /// (4 − t)·3/11.
    Smooth,
    /// 1 + γ·(t² − t + 1/6), with γ the axis's weight.
    Torus(Weights),
    /// 1 − 0.8·max(x, y)^power: star boxes that are large, and often span an axis.
    LargeBoxes { power: f64 },
    /// The mean of that and its mirror image.
    LargeCornerBoxes { power: f64 },
}

/// What a kernel knows of one coordinate: a, g and m.
#[derive(Clone, Copy)]
pub(crate) struct AtCoordinate {
    pub(crate) own: f64,
    pub(crate) place: f64,
    pub(crate) mean: f64,
}

impl Kernel {
    pub(crate) fn factor(&self) -> f64 {
        match *self {
            Self::Centered | Self::Wraparound | Self::Mixture | Self::L2Star | Self::Torus(_) => 0.75,
            Self::Smooth => 11.0 / 16.0,
            Self::LargeBoxes { .. } | Self::LargeCornerBoxes { .. } => 1.0,
        }
    }

    /// b and q.
    pub(crate) fn coefficients(&self, axis: usize) -> (f64, f64) {
        match *self {
            Self::Centered | Self::L2Star => (-0.375, 0.0),
            Self::Wraparound => (-0.75, 0.75),
            Self::Mixture => (-0.5625, 0.375),
            Self::Smooth => (-0.1875, 0.0),
            Self::Torus(ref weights) => (-0.75 * weights.on(axis), 0.75 * weights.on(axis)),
            Self::LargeBoxes { .. } => (-SHORT / 2.0, 0.0),
            Self::LargeCornerBoxes { .. } => (-SHORT / 4.0, 0.0),
        }
    }

    pub(crate) fn terms(&self, axis: usize, x: f64) -> AtCoordinate {
        let off = (x - 0.5).abs();
        let large = |x: f64, power: f64| {
            let place = x.powf(power);
            AtCoordinate {
                own: 0.5 - SHORT / 2.0 * place,
                place,
                mean: 1.0 - SHORT * (1.0 + power * x * place) / (power + 1.0),
            }
        };
        let (own, mean) = match *self {
            Self::Centered => (0.375 + 0.375 * off, 0.75 + 0.375 * (off - off * off)),
            Self::Wraparound => (0.5625, 1.0),
            Self::Mixture => (0.703125 - 0.1875 * off, 1.25 - 0.1875 * (off + off * off)),
            Self::L2Star => (0.375 * (1.0 - x), 0.375 * (1.0 - x) * (1.0 + x)),
            Self::Smooth => (0.375, 0.703125 - 0.1875 * off * off),
            Self::Torus(ref weights) => (0.375 + weights.on(axis) / 16.0, 0.75),
            Self::LargeBoxes { power } => return large(x, power),
            Self::LargeCornerBoxes { power } => {
                let (up, down) = (large(x, power), large(1.0 - x, power));
                return AtCoordinate {
                    own: up.own.midpoint(down.own),
                    place: up.place - down.place,
                    mean: up.mean.midpoint(down.mean),
                };
            }
        };
        AtCoordinate { own, place: x, mean }
    }

    /// c.
    pub(crate) fn total(&self) -> f64 {
        match *self {
            Self::Centered => 13.0 / 16.0,
            Self::Wraparound => 1.0,
            Self::Mixture => 19.0 / 16.0,
            Self::L2Star => 0.25,
            Self::Torus(_) => 0.75,
            Self::Smooth => 11.0 / 16.0,
            Self::LargeBoxes { power } | Self::LargeCornerBoxes { power } => 1.0 - 2.0 * SHORT / (power + 2.0),
        }
    }

    /// Its value for two coordinates, without the factor.
    pub(crate) fn pair(&self, axis: usize, x: f64, y: f64) -> f64 {
        let (first, second, (linear, square)) = (self.terms(axis, x), self.terms(axis, y), self.coefficients(axis));
        let distance = (first.place - second.place).abs();
        (first.own + second.own + distance * (linear + square * distance)) / self.factor()
    }

    /// The c and γ, without the factor, of a kernel c + γ·(t² − t + 1/6) that can be taken from it and leave a kernel.
    pub(crate) fn periodic_part(&self, axis: usize) -> Option<(f64, f64)> {
        match *self {
            Self::Wraparound => Some((4.0 / 3.0, 1.0)),
            Self::Torus(ref weights) => Some((1.0, weights.on(axis))),
            Self::Mixture => Some((31.0 / 24.0, 0.5)),
            Self::Centered | Self::L2Star | Self::Smooth | Self::LargeBoxes { .. } | Self::LargeCornerBoxes { .. } => {
                None
            }
        }
    }

    /// Whether that part is all of it.
    pub(crate) fn is_periodic(&self) -> bool {
        matches!(self, Self::Wraparound | Self::Torus(_))
    }

    /// That of a measure's own kernel, which its terms at four coordinates fix.
    pub(crate) fn shape(&self, axis: usize) -> Shape {
        let ([low, middle, near, high], total) = ([0.0, 0.5, 0.75, 1.0].map(|x| self.terms(axis, x)), self.total());
        let (rise, ends) = (high.mean - low.mean, high.mean + low.mean - 2.0 * middle.mean);
        let bend = 4.0 * ends - 16.0 * (near.mean - middle.mean - rise / 4.0);
        Shape {
            own: [middle.own, high.own - low.own, high.own + low.own - 2.0 * middle.own].map(|own| own / total),
            mean: [middle.mean, rise, ends - bend / 2.0, bend].map(|own| own / total),
            linear: self.coefficients(axis).0 / total,
            square: self.coefficients(axis).1 / total,
        }
    }
}

/// A kernel on one axis over its total, as polynomials in u = x − ½.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The coefficients of 1, u and |u| in a.
    pub(crate) own: [f64; 3],
    /// Those of 1, u, |u| and u² in m.
    pub(crate) mean: [f64; 4],
    /// b and q.
    pub(crate) linear: f64,
    pub(crate) square: f64,
}

impl Shape {
    /// No value of the kernel is higher.
    pub(crate) fn highest(&self) -> f64 {
        2.0 * self.own[0] + self.own[1].abs() + self.own[2].max(0.0)
    }

    /// Only a periodic kernel can be negative, and it is lowest at half the circle.
    pub(crate) fn is_positive(&self) -> bool {
        2.0 * self.own[0] + self.linear / 2.0 + self.square / 4.0 >= 0.0
    }
}
