//! What is fitted, what is expected of it beforehand, and how it makes a kernel see the rows.

use super::censoring::Site;
use super::data::Axis;
use super::kernel::{Kernel, Part};
use super::warp::Warp;
use crate::base::algebra::dot;

/// The middle and the width of a normal prior, and the length of a usual step, which evens out the descent.
#[derive(Clone, Copy)]
pub(super) struct Prior {
    pub(super) middle: f64,
    pub(super) width: f64,
    pub(super) step: f64,
}

const fn prior(middle: f64, width: f64, step: f64) -> Prior {
    Prior { middle, width, step }
}

/// The logit of a share, the logarithm of the noise over the process's variance, and the response's bend.
const SHARE: Prior = prior(-1.0, 2.2, 1.0);
const NOISE: Prior = prior(-14.0, 6.0, 4.0);
const RESPONSE_BEND: Prior = prior(0.0, 3.0, 1.0);
/// The logarithm of the process's variance, where the results are censored or rounded. Elsewhere it needs no number.
const VARIANCE: Prior = prior(0.0, 6.0, 1.0);
/// Short lengths explain noise as well as a term for noise does. So one fit expects noise.
const NOISY_PRIOR: Prior = prior(-2.0, 3.0, 2.0);
/// That fit has this narrower prior for its lengths.
const NOISY_SCALE_WIDTH: f64 = 1.0;
/// The inverse length of one standard deviation of a factor is about this over √d.
const USUAL_SCALE: f64 = 0.35;
/// The width of the prior of its logarithm.
const SCALE_WIDTH: f64 = 2.5;
/// A factor's bend stays near the one that its distribution suggests. A freer one fits a few runs at an end, and is
/// wrong beyond them.
const BEND_WIDTH: f64 = 0.6;
/// A ridge's slope in one standardised factor.
const SLOPE: Prior = prior(0.0, 0.4, 0.15);
/// A descent starts with scales this many times the usual ones and with this much noise, from where it seldom sticks.
const FIRST_SCALE: f64 = 2.0;
const FIRST_NOISE: f64 = -9.0;
/// A new ridge has this length.
const NEW_RIDGE_LENGTH: f64 = 0.5;
/// It has this logit of its fraction.
const NEW_RIDGE_LOGIT: f64 = 0.0;
const SHRINKING: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Smooth,
    Rough,
    Radial,
}

/// A *ridge* is a further axis, which is a fitted linear form of the warped factors. Much of a formula often depends on
/// just one such sum, which on logarithmic scales is a product of powers.
#[derive(Clone, Debug)]
pub(super) struct Parameters {
    pub(super) kind: Kind,
    pub(super) expects_noise: bool,
    /// One for each run, if any is censored.
    pub(super) sites: Vec<Site>,
    /// Whether each ridge is rough.
    pub(super) ridges: Vec<bool>,
    /// As [`Self::sections`] divides them.
    pub(super) numbers: Vec<f64>,
}

/// The axes' share, the noise, the response's bend and the variance. Then for each axis the logarithm of its scale, and
/// its bend. Then for each ridge its share, and its slope in each axis.
pub(super) type Sections<'a> = (&'a mut [f64; 4], &'a mut [[f64; 2]], std::slice::ChunksExactMut<'a, f64>);

/// How a kernel sees rows of shares.
#[derive(Clone, Debug)]
pub(super) struct View {
    /// For each axis: its warp unless it is words, the inverse of its spread, and its scale.
    pub(super) axes: Vec<(Option<Warp>, f64, f64)>,
    pub(super) ridges: Vec<Vec<f64>>,
}

impl View {
    /// For each row: its place on each axis, and then on each ridge.
    pub(super) fn places(&self, rows: &[f64]) -> Vec<f64> {
        let mut all = Vec::with_capacity(rows.len() / self.axes.len() * (self.axes.len() + self.ridges.len()));
        for row in rows.chunks_exact(self.axes.len()) {
            let first = all.len();
            all.extend(
                row.iter()
                    .zip(&self.axes)
                    .map(|(&fraction, axis)| axis.0.map_or(fraction, |warp| warp.at(fraction)) * axis.1),
            );
            for ridge in &self.ridges {
                all.push(dot(ridge, &all[first..]));
            }
            all[first..].iter_mut().zip(&self.axes).for_each(|(place, axis)| *place *= axis.2);
        }
        all
    }
}

impl Parameters {
    pub(super) fn sections(numbers: &mut [f64], dim: usize) -> Sections<'_> {
        let (common, rest) = numbers.split_first_chunk_mut().expect("there are four common numbers");
        let (of_axes, ridges) = rest.split_at_mut(2 * dim);
        (common, of_axes.as_chunks_mut().0, ridges.chunks_exact_mut(dim + 1))
    }

    /// One for each number.
    pub(super) fn priors(&self, axes: &[Axis]) -> Vec<Prior> {
        let usual = (USUAL_SCALE / (axes.len() as f64).sqrt()).ln();
        let (noise, scale) = match self.expects_noise {
            true => (NOISY_PRIOR, prior(usual + FIRST_SCALE.ln(), NOISY_SCALE_WIDTH, 1.0)),
            false => (NOISE, prior(usual, SCALE_WIDTH, 1.0)),
        };
        let of_axes = axes.iter().flat_map(|axis| [scale, prior(axis.bend, BEND_WIDTH, 1.0)]);
        let of_ridges = self.ridges.iter().flat_map(|_| [SHARE].into_iter().chain(axes.iter().map(|_| SLOPE)));
        [SHARE, noise, RESPONSE_BEND, VARIANCE].into_iter().chain(of_axes).chain(of_ridges).collect()
    }

    pub(super) fn first(kind: Kind, axes: &[Axis], bend: f64) -> Self {
        let empty = Self { kind, expects_noise: false, sites: Vec::new(), ridges: Vec::new(), numbers: Vec::new() };
        let mut numbers = Vec::from_iter(empty.priors(axes).iter().map(|prior| prior.middle));
        let (common, of_axes, _) = Self::sections(&mut numbers, axes.len());
        (common[1], common[2]) = (FIRST_NOISE, bend);
        of_axes.iter_mut().for_each(|of_axes| of_axes[0] += FIRST_SCALE.ln());
        Self { numbers, ..empty }
    }

    pub(super) fn first_noisy(axes: &[Axis]) -> Self {
        let noisy = Self { expects_noise: true, ..Self::first(Kind::Smooth, axes, 0.0) };
        Self { numbers: noisy.priors(axes).iter().map(|prior| prior.middle).collect(), ..noisy }
    }

    pub(super) fn variance(&self) -> f64 {
        self.numbers[3].exp()
    }

    /// With a further ridge, along a `direction` of length 1.
    pub(super) fn with_ridge(&self, direction: &[f64], is_rough: bool) -> Self {
        let mut numbers = self.numbers.clone();
        let (common, of_axes, _) = Self::sections(&mut numbers, direction.len());
        common[1] = common[1].max(NOISE.middle);
        of_axes.iter_mut().for_each(|of_axes| of_axes[0] -= SHRINKING);
        numbers.extend([NEW_RIDGE_LOGIT].into_iter().chain(direction.iter().map(|slope| NEW_RIDGE_LENGTH * slope)));
        Self { kind: Kind::Smooth, ridges: [&self.ridges[..], &[is_rough]].concat(), numbers, ..self.clone() }
    }

    /// Its view and its kernel, the noise, and the response's warp.
    pub(super) fn unpacked(&self, axes: &[Axis]) -> (View, Kernel, f64, Warp) {
        let mut numbers = self.numbers.clone();
        let (&mut [common, noise, bend, _], of_axes, ridges) = Self::sections(&mut numbers, axes.len());
        let part =
            |reach: f64, logit: f64, is_rough: bool| Part { reach, fraction: 1.0 / (1.0 + (-logit).exp()), is_rough };
        let seen = |(axis, of_axes): (&Axis, &[f64; 2])| {
            ((!axis.is_words).then(|| Warp::new(of_axes[1])), axis.spread.recip(), of_axes[0].exp())
        };
        let mut view = View { axes: axes.iter().zip(&*of_axes).map(seen).collect(), ridges: Vec::new() };
        let reach = |axis: &(Option<Warp>, f64, f64)| if axis.0.is_some() { f64::INFINITY } else { axis.1 * axis.2 };
        let mut parts =
            Vec::from_iter(view.axes.iter().map(|axis| part(reach(axis), common, self.kind == Kind::Rough)));
        for (of_axes, &is_rough) in ridges.zip(&self.ridges) {
            parts.push(part(f64::INFINITY, of_axes[0], is_rough));
            view.ridges.push(
                of_axes[1..].iter().zip(axes).map(|(&slope, axis)| if axis.is_words { 0.0 } else { slope }).collect(),
            );
        }
        (view, Kernel { is_radial: self.kind == Kind::Radial, parts }, noise.exp(), Warp::new(bend))
    }
}
