//! The kernel for a space that is known by its cloud: a bell of the Euclidean distance, less a small kink on each axis.
//!
//! The first matches moments and keeps points apart in any direction, and the second keeps the margins even.

use super::calibration;
use super::margin::{BETWEEN_WORDS, Margin};
use super::nodes::{Bell, Nodes};
use super::scale::{Scale, places};
use crate::base::threads::par_map;
use crate::space::cloud::part;

/// A cloud is taken to single precision in pieces of this many rows.
const PIECE: usize = 1 << 16;
/// The bell's rate times the dimension, and the kinks in the distance and on each axis times the dimension's root.
const RATE: f64 = 4.17;
const KINK: f64 = 0.019;
const AXIS_KINK: f64 = 0.0007;
/// The nodes' weights give the kernel the whole cloud's mean at this many of them.
const LANDMARKS: usize = 192;

pub(crate) struct Radial {
    bell: Bell,
    /// Of the distance on each axis.
    pub(crate) kink: f64,
    reaches: Vec<Option<f32>>,
    margins: Vec<Margin>,
    /// The weighted part of the cloud that stands for it.
    nodes: Nodes,
    pub(super) total: f64,
}

impl Radial {
    /// How many rows stand for the cloud when sets of `n` are measured.
    pub(super) fn nodes_for(n: usize) -> usize {
        (32 * n).next_power_of_two().clamp(4096, 16_384)
    }

    /// Any first part of a cloud that `is_ordered` follows the space's distribution too.
    pub(super) fn new(cloud: &[f64], scales: &[Scale], nodes: usize, is_ordered: bool) -> Self {
        let (dim, rows) = (scales.len(), cloud.len() / scales.len());
        let bell = Bell { rate: RATE / dim as f64, kink: KINK / (dim as f64).sqrt() };
        let reaches: Vec<_> = scales.iter().map(|scale| scale.is_words().then_some(BETWEEN_WORDS as f32)).collect();
        let margin = |(axis, scale): (usize, &Scale)| {
            Margin::of_sample(
                cloud[axis..].iter().step_by(dim).map(|&value| scale.place(value)).collect(),
                scale.is_words(),
            )
        };
        let margins = par_map(scales.iter().enumerate(), margin);
        let chosen = if is_ordered { (0..nodes.min(rows)).collect() } else { part(rows, nodes, 0) };
        let chosen_places: Vec<f64> =
            chosen.iter().flat_map(|&row| places(scales, &cloud[row * dim..][..dim])).collect();
        let mut weights = vec![1.0 / chosen.len() as f64; chosen.len()];
        if chosen.len() < rows {
            let landmarks = &chosen_places[..LANDMARKS * dim];
            let piece = |piece: &[f64]| {
                Nodes::new(bell, &reaches, &places(scales, piece), |_| 1.0 / rows as f64).sums(landmarks)
            };
            let pieces = par_map(cloud.chunks(PIECE * dim), piece);
            let means: Vec<f64> =
                (0..landmarks.len() / dim).map(|at| pieces.iter().map(|sums| sums[at]).sum()).collect();
            weights = calibration::weights(
                &Nodes::new(bell, &reaches, &chosen_places, |_| 1.0),
                chosen.len(),
                landmarks,
                &means,
            );
        }
        let (nodes, kink) =
            (Nodes::new(bell, &reaches, &chosen_places, |node| weights[node]), AXIS_KINK / (dim as f64).sqrt());
        let between: f64 =
            nodes.sums(&chosen_places).iter().zip(&weights).map(|(sum, &weight)| sum * f64::from(weight as f32)).sum();
        let total = between - kink * margins.iter().map(Margin::total_distance).sum::<f64>();
        Self { bell, kink, reaches, margins, nodes, total }
    }

    /// `places` as nodes, each of weight 1.
    pub(crate) fn nodes_at(&self, places: &[f64]) -> Nodes {
        Nodes::new(self.bell, &self.reaches, places, |_| 1.0)
    }

    pub(crate) fn total(&self) -> f64 {
        self.total
    }

    pub(crate) fn means(&self, places: &[f64]) -> Vec<f64> {
        let distances =
            |row: &[f64]| row.iter().zip(&self.margins).map(|(&place, margin)| margin.distance(place).0).sum::<f64>();
        self.nodes
            .sums(places)
            .into_iter()
            .zip(places.chunks_exact(self.margins.len()))
            .map(|(sum, row)| sum - self.kink * distances(row))
            .collect()
    }

    /// The kernel of each point with the earlier ones and itself.
    pub(super) fn pairs(&self, places: &[f64]) -> Vec<Vec<f64>> {
        let dim = self.margins.len();
        let pair = |a: &[f64], b: &[f64]| {
            let distances = a
                .iter()
                .zip(b)
                .zip(&self.reaches)
                .map(|((a, b), reach)| (a - b).abs().min(reach.map_or(f64::INFINITY, f64::from)));
            let (square, sum) =
                distances.fold((0.0, 0.0), |sums, distance| (sums.0 + distance * distance, sums.1 + distance));
            self.bell.at(square) - self.kink * sum
        };
        par_map(places.chunks_exact(dim).enumerate(), |(point, coordinates)| {
            places.chunks_exact(dim).take(point + 1).map(|other| pair(coordinates, other)).collect()
        })
    }

    pub(super) fn mean_square(&self, places: &[f64]) -> f64 {
        let n = (places.len() / self.margins.len()) as f64;
        self.energy(places, self.work(n as usize) > 1e6, &mut vec![0.0; places.len()]) / (n * n)
    }

    /// About the work of [`Self::energy`].
    pub(crate) fn work(&self, n: usize) -> f64 {
        n as f64
            * (self.nodes.work() * (1.0 + n as f64 / (16 * self.nodes.vectors()) as f64)
                + 80.0 * self.margins.len() as f64)
    }

    /// That of one place's mean.
    pub(crate) fn mean_work(&self) -> f64 {
        self.nodes.work()
    }

    /// n² times the mean square. Sets its slope in each place.
    pub(crate) fn energy(&self, places: &[f64], is_threaded: bool, gradient: &mut [f64]) -> f64 {
        let (dim, n) = (self.margins.len(), places.len() / self.margins.len());
        let [within, across] =
            [&self.nodes_at(places), &self.nodes].map(|nodes| nodes.total_with_gradient(places, is_threaded));
        let (size, mut distances, mut order): (_, _, Vec<usize>) = (n as f64, 0.0, (0..n).collect());
        for (axis, margin) in self.margins.iter().enumerate() {
            let place = |point: usize| places[point * dim + axis];
            order.sort_unstable_by(|&a, &b| place(a).total_cmp(&place(b)));
            if self.reaches[axis].is_some() {
                let alike: usize = order.chunk_by(|&a, &b| place(a) == place(b)).map(|same| same.len().pow(2)).sum();
                distances += BETWEEN_WORDS * (n * n - alike) as f64;
            }
            for (rank, &point) in order.iter().enumerate() {
                // In the sum of all distances, a place counts once for each that is below it, and against each above.
                let (mean, at) = (margin.distance(place(point)), point * dim + axis);
                let lead = if self.reaches[axis].is_some() { 0.0 } else { (2 * rank + 1) as f64 - size };
                distances += 2.0 * (lead * place(point) - size * mean.0);
                gradient[at] = 2.0 * (within.1[at] - size * across.1[at] - self.kink * (lead - size * mean.1));
            }
        }
        within.0 - 2.0 * size * across.0 + size * size * self.total - self.kink * distances
    }
}
