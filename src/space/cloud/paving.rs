//! Covers a group's region with boxes of its uniform numbers, by interval arithmetic.
//!
//! A box is dropped only if no row in it can meet the rules. So no piece of the region is ever lost, however small or
//! far off.

use std::collections::BinaryHeap;

use super::sampler::Sampler;
use crate::space::condition::Verdict;
use crate::space::distribution::normal_score;

/// The work is bounded by this many verdicts, times the numbers and rules that go into one.
const MOST_WORK: usize = 400_000;
/// Splitting ends once the boxes in doubt hold less than this share of what is left.
const ENOUGH_DOUBT: f64 = 0.1;
/// A slab that settles a comparison is cut off if it has this share of its box. Its edge is found by this many
/// bisections.
const THINNEST_SLAB: f64 = 0.25;
const BISECTIONS: usize = 12;

/// The ends of each uniform number.
type Sides = Vec<(f64, f64)>;

struct Node {
    sides: Sides,
    /// The volume of the boxes within it that are left.
    mass: f64,
    /// The number along which it is split, and the first of its two halves.
    split: Option<(usize, usize)>,
}

pub(super) struct Paving(Vec<Node>);

struct Judge<'a> {
    sampler: &'a Sampler<'a>,
    /// The least and the greatest value of each axis in a box.
    ends: [Vec<f64>; 2],
    work: usize,
}

fn with_side(sides: &Sides, at: usize, side: (f64, f64)) -> Sides {
    let mut sides = sides.clone();
    sides[at] = side;
    sides
}

impl Judge<'_> {
    fn set(&mut self, axis: usize, (low, high): (f64, f64)) {
        // Listed numbers are drawn in rising order, but a value is a place in the list.
        let unsorted = self.sampler.axes[axis].listed().filter(|levels| low != high && !levels.is_in_order);
        (self.ends[0][axis], self.ends[1][axis]) =
            unsorted.map_or((low, high), |levels| (0.0, levels.texts.len() as f64 - 1.0));
    }

    fn verdict(&mut self, sides: &Sides) -> Verdict {
        let sampler @ Sampler { axes, rules, free, pivots, conditions, .. } = self.sampler;
        self.work += free.len() + pivots.len() + conditions.len();
        for (at, &axis) in free.iter().enumerate() {
            let score = |is_high: bool| {
                let part = |other: usize| {
                    let (weight, (low, high)) = (rules.copula.root[at][other], sides[other]);
                    weight * normal_score(if (weight > 0.0) == is_high { high } else { low })
                };
                sampler.at_score(axis, (0..=at).map(part).sum())
            };
            let ends = match at < sampler.correlated {
                true => [false, true].map(score),
                false => [sides[at].0, sides[at].1].map(|end| axes[axis].quantile(end)),
            };
            self.set(axis, ends.into());
        }
        let mut open = 0;
        for pivot in pivots {
            let (mut low, mut high, mut size) = (pivot.constant, pivot.constant, pivot.constant.abs());
            for &(axis, coefficient) in &pivot.terms {
                let (factor, is_single) = (&axes[axis], self.ends[0][axis] == self.ends[1][axis]);
                let ends = match factor.listed().is_some_and(|levels| !is_single && !levels.is_in_order) {
                    true => factor.limits().into(),
                    false => self.ends.each_ref().map(|ends| factor.number(ends[axis])),
                };
                let [a, b] = ends.map(|end| coefficient * end);
                (low, high, size) = (low + a.min(b), high + a.max(b), size + a.abs().max(b.abs()));
            }
            let (factor, noise) = (&axes[pivot.axis], 1e-13 * size);
            let (least, most) = factor.limits();
            if high + noise < least || low - noise > most {
                return Verdict::Fails;
            }
            open += usize::from(low < least) + usize::from(high > most);
            self.set(pivot.axis, (factor.nearest(low), factor.nearest(high)));
        }
        let of_conditions = conditions.iter().map(|(_, condition)| condition.verdict(&self.ends[0], &self.ends[1]));
        Verdict::joined(of_conditions.chain([Verdict::Open(open)]), Verdict::Fails)
    }

    /// Where to split a box that depends on `open` comparisons: at the edge of the thickest slab that depends on fewer,
    /// or else in the middle of its longest side.
    fn cut(&mut self, sides: &Sides, open: usize) -> (usize, f64) {
        let length = |at: usize| sides[at].1 - sides[at].0;
        let longest = (0..sides.len()).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        let mut best = (THINNEST_SLAB, longest, sides[longest].0.midpoint(sides[longest].1));
        for (at, is_low) in (0..sides.len()).flat_map(|at| [(at, true), (at, false)]) {
            let (low, high) = sides[at];
            let edge = |fraction: f64| if is_low { low + fraction * length(at) } else { high - fraction * length(at) };
            let mut settles = |fraction: f64| {
                let side = if is_low { (low, edge(fraction)) } else { (edge(fraction), high) };
                self.verdict(&with_side(sides, at, side)).open() < open
            };
            if settles(best.0) {
                let (mut thin, mut thick) = (best.0, 1.0);
                for _ in 0..BISECTIONS {
                    let middle = thin.midpoint(thick);
                    *(if settles(middle) { &mut thin } else { &mut thick }) = middle;
                }
                best = (thin, at, edge(thin));
            }
        }
        (best.1, best.2)
    }
}

impl Paving {
    /// The one box of all its uniform numbers.
    pub(super) fn whole(sampler: &Sampler<'_>) -> Self {
        Self(vec![Node { sides: vec![(0.0, 1.0); sampler.free.len()], mass: 1.0, split: None }])
    }

    pub(super) fn new(sampler: &Sampler<'_>) -> Self {
        let mut judge = Judge { sampler, ends: [(); 2].map(|()| vec![0.0; sampler.axes.len()]), work: 0 };
        let Self(mut nodes) = Self::whole(sampler);
        // The largest box in doubt comes first. Positive doubles order as their bits do.
        let open = judge.verdict(&nodes[0].sides).open();
        let mut undecided =
            BinaryHeap::from_iter((open > 0 && !sampler.free.is_empty()).then_some((1_f64.to_bits(), 0, open)));
        let mut sure = 0.0;
        while judge.work < MOST_WORK
            && undecided.iter().map(|undecided_cell| f64::from_bits(undecided_cell.0)).sum::<f64>()
                > ENOUGH_DOUBT * sure
            && let Some((_, node, open)) = undecided.pop()
        {
            let sides = nodes[node].sides.clone();
            let (at, edge) = judge.cut(&sides, open);
            nodes[node].split = Some((at, nodes.len()));
            for side in [(sides[at].0, edge), (edge, sides[at].1)] {
                let sides = with_side(&sides, at, side);
                let mut mass: f64 = sides.iter().map(|side| side.1 - side.0).product();
                match judge.verdict(&sides) {
                    Verdict::Fails => mass = 0.0,
                    Verdict::Holds => sure += mass,
                    Verdict::Open(open) => undecided.push((mass.to_bits(), nodes.len(), open)),
                }
                nodes.push(Node { sides, mass, split: None });
            }
        }
        for node in (0..nodes.len()).rev() {
            if let Some((_, first)) = nodes[node].split {
                nodes[node].mass = nodes[first].mass + nodes[first + 1].mass;
            }
        }
        Self(nodes)
    }

    /// Maps uniform numbers evenly into the boxes. Each split stretches one of them, so points that were even stay so.
    pub(super) fn map(&self, uniforms: &mut [f64]) {
        let mut node = &self.0[0];
        while let Some((at, first)) = node.split {
            let fraction = self.0[first].mass / node.mass;
            (node, uniforms[at]) = match uniforms[at] {
                uniform if uniform < fraction || fraction >= 1.0 => (&self.0[first], uniform / fraction),
                uniform => (&self.0[first + 1], ((uniform - fraction) / (1.0 - fraction)).max(0.0)),
            };
        }
        uniforms
            .iter_mut()
            .zip(&node.sides)
            .for_each(|(uniform, side)| *uniform = side.0 + *uniform * (side.1 - side.0));
    }
}
