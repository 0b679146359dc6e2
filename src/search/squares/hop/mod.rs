//! Basin hopping on a mean square: change the ordering, let every coordinate slide, and only then accept or reject.

mod elite;
mod set;
mod slide;

use rand::Rng;

use self::elite::Elite;
use self::set::{Real, Sliding};
use self::slide::{Limits, Slider};
use super::freedom::{WHOLE, oriented, ranges};
use crate::base::meter::Meter;
use crate::base::sort::{order_of, sort_by_number};
use crate::problem::kernel::{Kernel, Shape};
use crate::problem::{Cube, Symmetry};
use crate::search::episodes::Episodes;
use crate::search::{Random, Searcher, Shared};
use crate::space::baseline::Baseline;
use crate::space::points::{PointSet, middle};

/// The most products of pairs that are kept, over all axes. Past that a hop takes too long to be of use.
const MOST_PRODUCTS: usize = 1 << 19;
/// The highest kernel that single precision has room for.
const HIGHEST_KERNEL: f64 = 1e20;
/// The first temperature, as a share of the energy of one point and one axis past the first. It falls with the square
/// of what is left of the episode.
const HEAT: f64 = 0.45;
/// An episode has from this many hops to ten times as many, for each pair of points. A hop is about so many sweeps.
const FEWEST_HOPS: f64 = 6.0;
const HOP_SWEEPS: f64 = 4.0;
/// This fraction of the episodes starts from the best of some lattices.
const LATTICE_CHANCE: f64 = 0.4;
/// Such an episode spends this share on choosing it.
const LATTICE_TIME_SHARE: f64 = 0.1;
/// It is so much cooler.
const LATTICE_COOLING: f64 = 0.5;
/// The shares of the changes that draw a whole point afresh, and that move one coordinate. The others exchange two.
const REDRAWN: f64 = 0.02;
const MOVED: f64 = 0.3;
/// A coordinate goes anywhere this often, and otherwise up to so many ranks.
const FAR: f64 = 0.2;
const NEAR_RANKS: f64 = 4.0;
/// A hop makes a further change this often.
const FURTHER: f64 = 0.1;
/// Single precision tells no energies apart that are closer than this share.
const BLUR: f64 = 2e-6;
/// A set within this share of the best may be the better once it has slid to the end.
const PROMISING: f64 = 1e-4;
/// That takes no more than this much work, and so many sweeps.
const FINISHING_WORK: usize = 30_000_000;
const MOST_SWEEPS: usize = 3000;

pub(in crate::search) struct Hopper {
    rng: Random,
    rough: Slider<f32>,
    fine: Slider<f64>,
    /// The set in hand, and the one that is tried. `None` between episodes.
    sets: Option<[Sliding<f32>; 2]>,
    episodes: Episodes,
    elite: Elite,
    /// The episode's first temperature, and whether it begins by choosing a lattice.
    heat: f64,
    tries_lattices: bool,
    /// What turns the square of a value into an energy.
    scale: f64,
    /// The rough energies of the last two sets that slid to the end: one that was the best so far, and one that was
    /// not.
    finished: [f64; 2],
}

fn slider<T: Real>(problem: &Cube, kernel: Kernel) -> Slider<T> {
    let shapes: Vec<Shape> = kernel.shapes(problem.dim());
    let spread =
        problem.conformed(&PointSet::from_fn(problem.n(), problem.dim(), |point, _| middle(point, problem.n())));
    let is_loose = ranges(problem, &spread).iter().map(|axis_ranges| axis_ranges.first() == Some(&WHOLE)).collect();
    let wraps = problem.is_free() && problem.description().symmetry == Symmetry::Shifts;
    Slider::new(problem.n(), &shapes, wraps, is_loose)
}

/// Where `points` slide to within about this much `work`, if the problem is one that hops are for.
pub(super) fn slid(problem: &Cube, points: &PointSet, work: f64, meter: &mut Meter<'_>) -> Option<PointSet> {
    let most_sweeps = (work as usize / (problem.dim() * Slider::<f64>::step_work(problem.n()))).min(MOST_SWEEPS);
    let kernel = Hopper::kernel(problem).filter(|_| most_sweeps > 0)?;
    let (mut set, limits) =
        (Sliding::<f64>::of(problem, points), Limits { wanted: f64::INFINITY, tolerance: 1e-10, most_sweeps });
    meter.spend(slider(problem, kernel).descend(&mut set, 0, limits));
    Some(set.points(problem))
}

impl Hopper {
    /// The one that it hops on, if it takes the problem.
    pub(in crate::search) fn kernel(problem: &Cube) -> Option<Kernel> {
        let kernel = problem.measure().kernel()?;
        let (n, dim) = (problem.n(), problem.dim());
        let highest: f64 = kernel.highest(dim);
        let slides = (0..dim).any(|axis| problem.restriction().levels(axis).is_none());
        (problem.is_set() && dim > 1 && slides && n * n * dim <= MOST_PRODUCTS && highest < HIGHEST_KERNEL)
            .then_some(kernel)
    }

    pub(in crate::search) fn new(problem: &Cube, kernel: Kernel, rng: Random) -> Self {
        let (n, dim) = (problem.n(), problem.dim());
        Self {
            rng,
            rough: slider(problem, kernel),
            fine: slider(problem, kernel),
            sets: None,
            episodes: Episodes::default(),
            elite: Elite::default(),
            heat: 0.0,
            tries_lattices: false,
            scale: (n * n) as f64 / kernel.total(dim),
            finished: [0.0; 2],
        }
    }

    fn begin(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) -> [Sliding<f32>; 2] {
        let (n, dim, problem) = (shared.n, shared.dim, shared.problem);
        let hop_work = HOP_SWEEPS * (dim * Slider::<f32>::step_work(n)) as f64;
        let longest = FEWEST_HOPS * 10_f64.powf(self.rng.random()) * (n * n) as f64 * hop_work;
        self.episodes.begin((longest / 10.0, longest), meter.horizon());
        self.heat = HEAT / (n * (dim - 1)) as f64;
        if let Some(set) = self.elite.take(&mut self.rng) {
            (self.heat, self.tries_lattices) = (self.heat * 0.1_f64.powf(self.rng.random()), false);
            return [set.clone(), set];
        }
        self.tries_lattices = problem.kept().is_none() && self.rng.random_bool(LATTICE_CHANCE);
        self.heat *= if self.tries_lattices { LATTICE_COOLING } else { 1.0 };
        let start = Baseline::Latin.generate(n, dim, self.rng.random()).expect("the size is within the limits");
        let mut set = Sliding::of(problem, &problem.conformed(&start));
        meter.spend(300 * n * dim + self.rough.descend(&mut set, 0, Self::limits(f64::INFINITY)));
        [set.clone(), set]
    }

    fn limits(wanted: f64) -> Limits {
        Limits { wanted, tolerance: 1e-5, most_sweeps: 100 }
    }

    /// Gives the coordinates of each axis the order of a shifted Kronecker or rank-1 lattice. Gives the work.
    fn draw_lattice(&mut self, set: &mut Sliding<f32>) -> usize {
        let (n, rng) = (set.n, &mut self.rng);
        for (axis, &is_loose) in self.rough.is_loose.iter().enumerate() {
            let whole = if axis == 0 { 1 } else { rng.random_range(0..n) };
            let step = if axis > 0 && rng.random() { rng.random() } else { whole as f64 / n as f64 };
            let shift: f64 = rng.random();
            let points = order_of((0..n).map(|point| (shift + point as f64 * step).fract()));
            let mut cells: Vec<_> = (0..n).map(|point| set.cell(point, axis)).collect();
            sort_by_number(&mut cells, |cell| cell[0]);
            for (rank, (point, [value, low, high])) in points.into_iter().zip(cells).enumerate() {
                set.put(point, axis, [if is_loose { middle(rank, n) } else { value }, low, high]);
            }
        }
        40 * n * self.rough.is_loose.len()
    }

    /// Changes the ordering of the points from `kept` on, and gives the axis that it changed last.
    fn change(&mut self, set: &mut Sliding<f32>, kept: usize) -> usize {
        let (n, dim, rng) = (set.n, self.rough.is_loose.len(), &mut self.rng);
        let (axis, point, kind): (_, _, f64) = (rng.random_range(0..dim), rng.random_range(kept..n), rng.random());
        let cell = set.cell(point, axis);
        let near = cell[0] + rng.random_range(-NEAR_RANKS..NEAR_RANKS) / n as f64;
        let place = if rng.random_bool(FAR) || !(0.0..1.0).contains(&near) { rng.random() } else { near };
        if !self.rough.is_loose[axis] || kind > REDRAWN + MOVED {
            let other = set.nearest(axis, place, point, kept);
            set.put(point, axis, set.cell(other, axis));
            set.put(other, axis, cell);
        } else if kind > REDRAWN {
            set.put(point, axis, [place, WHOLE.0, WHOLE.1]);
        } else {
            for axis in (0..dim).filter(|&axis| self.rough.is_loose[axis]) {
                set.put(point, axis, [rng.random(), WHOLE.0, WHOLE.1]);
            }
        }
        if self.rng.random_bool(FURTHER) { self.change(set, kept) } else { axis }
    }

    /// Lets a promising set slide to the end in double precision, and offers it if it is the best.
    fn finish(&mut self, set: &Sliding<f32>, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        let (best, problem) = (shared.incumbent.to_beat().powi(2) * self.scale, shared.problem);
        if set.energy > best * (1.0 + PROMISING)
            || self.finished.iter().any(|seen| (set.energy / seen - 1.0).abs() < BLUR)
        {
            return;
        }
        let mut fine = Sliding::of(problem, &set.points(problem));
        let most_sweeps = (FINISHING_WORK / (shared.dim * Slider::<f64>::step_work(shared.n))).min(MOST_SWEEPS);
        let limits = Limits { wanted: best * (1.0 + PROMISING / 3.0), tolerance: 1e-13, most_sweeps };
        meter.spend(self.fine.descend(&mut fine, 0, limits));
        let is_best = fine.energy < best * (1.0 - 1e-11);
        self.finished[usize::from(!is_best)] = set.energy;
        if is_best {
            let points = oriented(problem, fine.points(problem), &mut self.rng, meter);
            shared.incumbent.offer(points, meter);
        }
    }
}

impl Searcher for Hopper {
    fn advance(&mut self, shared: &Shared<'_>, meter: &mut Meter<'_>) {
        while meter.running() {
            let [mut set, mut tried] = self.sets.take().unwrap_or_else(|| self.begin(shared, meter));
            let before = meter.spent();
            self.finish(&set, shared, meter);
            tried.copy_from(&set);
            let (axis, allowed) = if self.tries_lattices && self.episodes.progress() < LATTICE_TIME_SHARE {
                meter.spend(self.draw_lattice(&mut tried));
                (0, 0.0)
            } else {
                let heat = self.heat * (1.0 - self.episodes.progress()).powi(2);
                (self.change(&mut tried, shared.problem.kept_count()), -heat * self.rng.random::<f64>().ln())
            };
            let wanted = set.energy * (1.0 + allowed);
            meter.spend(100 + self.rough.descend(&mut tried, (axis + 1) % shared.dim, Self::limits(wanted)));
            if tried.energy < wanted {
                std::mem::swap(&mut set, &mut tried);
            }
            self.episodes.advance((meter.spent() - before) as usize, meter.horizon());
            match self.episodes.progress() < 1.0 {
                true => self.sets = Some([set, tried]),
                false => {
                    self.finish(&set, shared, meter);
                    self.elite.add(set);
                }
            }
        }
    }
}
