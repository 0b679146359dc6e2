//! The kernels of the mean-square measures, and of the stand-ins for the others.
//!
//! With K the product over the axes of a kernel, m its mean over one point and c that over both, the mean square is
//! c − (2/n) Σ m(x) + (1/n²) Σ Σ K(x, y). On one axis every kernel here is a(x) + a(y) + b·t + q·t², with t = |g(x) −
//! g(y)|.

use super::kernel_table::Row;
use super::weights::Weights;

/// The chance that a face of a stand-in's box is short of the wall.
const SHORT: f64 = 0.8;

/// A product over the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a kernel is copied once for each job")]
pub(crate) enum Kernel {
    /// 1 + γ·η with a weight γ for each axis, or η alone with none.
    Measure(&'static Row, Option<Weights>),
    /// 1 − 0.8·max(x, y)^power: star boxes that are large, and often span an axis.
    LargeBoxes { power: f64 },
    /// The mean of that and its mirror image.
    LargeCornerBoxes { power: f64 },
}

/// A kernel on one axis, in some unit.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The coefficients of 1, u, |u| and u² in a and in m, with u = x − ½. A stand-in adds its `powers` to these.
    pub(crate) own: [f64; 4],
    pub(crate) mean: [f64; 4],
    /// b, q and c.
    pub(crate) linear: f64,
    pub(crate) square: f64,
    pub(crate) total: f64,
    powers: Option<Powers>,
}

#[derive(Clone, Copy)]
struct Powers {
    power: f64,
    is_mirrored: bool,
}

/// What a kernel knows of one coordinate: a, g and m, or their derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub(crate) own: f64,
    pub(crate) place: f64,
    pub(crate) mean: f64,
}

impl Kernel {
    /// A number near 1 whose multiples of the kernel's coefficients are exact in binary, but for any weights.
    pub(crate) fn factor(&self) -> f64 {
        match *self {
            Self::Measure(row, _) => row.denominator / 64.0,
            Self::LargeBoxes { .. } | Self::LargeCornerBoxes { .. } => 1.0,
        }
    }

    /// On one axis, times [`Self::factor`].
    pub(crate) fn exact_shape(&self, axis: usize) -> Shape {
        let stand_in = |power: f64, is_mirrored: bool| Shape {
            own: [0.5, 0.0, 0.0, 0.0],
            mean: [1.0 - SHORT / (power + 1.0), 0.0, 0.0, 0.0],
            linear: -SHORT / if is_mirrored { 4.0 } else { 2.0 },
            square: 0.0,
            total: 1.0 - 2.0 * SHORT / (power + 2.0),
            powers: Some(Powers { power, is_mirrored }),
        };
        match *self {
            Self::LargeBoxes { power } => stand_in(power, false),
            Self::LargeCornerBoxes { power } => stand_in(power, true),
            Self::Measure(row, ref weights) => {
                let (constant, weight) =
                    weights.as_ref().map_or((0.0, 1.0), |weights| (self.factor(), weights.on(axis)));
                let weighted = |coefficient: f64| coefficient * weight / 64.0;
                let (mut own, mut mean) = (row.own.map(weighted), row.mean.map(weighted));
                own[0] += constant / 2.0;
                mean[0] += constant;
                let (linear, square) = (weighted(row.linear), weighted(row.square));
                Shape { own, mean, linear, square, total: weighted(row.total) + constant, powers: None }
            }
        }
    }

    /// On one axis, over its total, which keeps products near 1.
    pub(crate) fn shape(&self, axis: usize) -> Shape {
        let shape = self.exact_shape(axis);
        let scaled = |coefficient: f64| coefficient / shape.total;
        Shape {
            own: shape.own.map(scaled),
            mean: shape.mean.map(scaled),
            linear: scaled(shape.linear),
            square: scaled(shape.square),
            total: 1.0,
            ..shape
        }
    }

    pub(crate) fn shapes(&self, dim: usize) -> Vec<Shape> {
        (0..dim).map(|axis| self.shape(axis)).collect()
    }

    /// c, over all `dim` axes.
    pub(crate) fn total(&self, dim: usize) -> f64 {
        (0..dim).map(|axis| self.exact_shape(axis).total / self.factor()).product()
    }

    /// No product of its [shapes](Self::shape) is higher.
    pub(crate) fn highest(&self, dim: usize) -> f64 {
        let on_diagonal =
            |shape: &Shape| [0.0, 0.5, 1.0].map(|x| 2.0 * shape.terms(x).own).into_iter().fold(0.0, f64::max);
        self.shapes(dim).iter().map(on_diagonal).product()
    }

    /// Its value for two coordinates.
    pub(crate) fn pair(&self, axis: usize, x: f64, y: f64) -> f64 {
        self.exact_shape(axis).pair(x, y) / self.factor()
    }

    /// The c and γ of a kernel c + γ·(t² − t + 1/6) that can be taken from it and leave a kernel.
    pub(crate) fn periodic_part(&self, axis: usize) -> Option<(f64, f64)> {
        let Self::Measure(row, Some(ref weights)) = *self else { return None };
        let [constant, weight] = row.periodic_part?.map(|coefficient| coefficient * weights.on(axis) / row.denominator);
        Some((1.0 + constant, weight))
    }

    /// Whether that part is all of it.
    pub(crate) fn is_periodic(&self) -> bool {
        matches!(self, Self::Measure(row, _) if row.mean[1..] == [0.0; 3])
    }

    /// Whether it has no constant term, so that it sees no projection onto fewer axes.
    pub(crate) fn is_bare(&self) -> bool {
        matches!(self, Self::Measure(_, None))
    }

    /// Whether a set on the walls has the value of no points at all.
    pub(crate) fn vanishes_at_walls(&self) -> bool {
        [0.0, 1.0].iter().all(|&wall| self.exact_shape(0).terms(wall).mean == 0.0)
    }
}

impl Shape {
    #[inline(always)]
    pub(crate) fn terms(&self, x: f64) -> Terms {
        let off = x - 0.5;
        let value =
            |[constant, linear, kink, square]: [f64; 4]| constant + (linear + square * off) * off + kink * off.abs();
        let (own, mean) = (value(self.own), value(self.mean));
        let Some(Powers { power, is_mirrored }) = self.powers else { return Terms { own, place: x, mean } };
        let (up, down) = (x.powf(power), if is_mirrored { (1.0 - x).powf(power) } else { 0.0 });
        let moment = 2.0 * power / (power + 1.0) * (x * up + (1.0 - x) * down);
        Terms { own: own + self.linear * (up + down), place: up - down, mean: mean + self.linear * moment }
    }

    /// The derivatives of [`Self::terms`].
    #[inline(always)]
    pub(crate) fn derivatives(&self, x: f64) -> Terms {
        let off = x - 0.5;
        let slope = |[_, linear, kink, square]: [f64; 4]| linear + 2.0 * square * off + kink * off.signum();
        let Some(Powers { power, is_mirrored }) = self.powers else {
            return Terms { own: slope(self.own), place: 1.0, mean: slope(self.mean) };
        };
        let rise = |length: f64| power * length.powf(power - 1.0);
        let (up, down) = (rise(x), if is_mirrored { rise(1.0 - x) } else { 0.0 });
        Terms {
            own: self.linear * (up - down),
            place: up + down,
            mean: 2.0 * self.linear * (x * up - (1.0 - x) * down),
        }
    }

    pub(crate) fn pair(&self, x: f64, y: f64) -> f64 {
        let (first, second) = (self.terms(x), self.terms(y));
        let distance = (first.place - second.place).abs();
        first.own + second.own + distance * (self.linear + self.square * distance)
    }

    /// Any kernel here that is negative is so at the distance ½ or 1.
    pub(crate) fn is_positive(&self) -> bool {
        self.pair(0.25, 0.75).min(self.pair(0.0, 1.0)) >= -1e-12
    }

    /// Over all shifts modulo 1 of both coordinates, its mean is its total + this·(t² − t + 1/6). That is only roughly
    /// so for a stand-in.
    pub(crate) fn shifted_weight(&self) -> f64 {
        -2.0 * self.linear - self.square
    }
}
