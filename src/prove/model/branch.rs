//! The model engine: spatial branch-and-bound on a published model, with f held at the target.
//!
//! A node is a range for every variable. Ranges are tightened row by row, then bounded by
//! McCormick's relaxation on HiGHS. It works in plain floating point with tolerances, so it
//! is a reference to compare the other engines with rather than a proof.

use std::collections::HashMap;

use super::algebra::{Algebra, Sum};
use crate::base::meter::Meter;
use crate::incumbent::CubeIncumbent;
use crate::place::linear::{Inequality, Program, Solution, is_refutation};
use crate::place::polished;
use crate::problem::target::Target;
use crate::prove::parts::part::Part;
use crate::prove::{Refuter, Verdict};

/// A row may be missed by this much without pruning.
const TOLERANCE: f64 = 1e-9;
/// A row that can be missed by no more than this is left out of the relaxation. The strengthening fixes the lowest
/// lines at f, and a box that is always tight would leave no room to the others, and so no multipliers to branch by.
const NEGLIGIBLE: f64 = 1e-7;
/// Tightening goes on while some range shrinks by this share.
const PROGRESS: f64 = 0.01;
/// Missing any other row costs this many times as much as missing a box.
const BREACH_COST: f64 = 1000.0;
/// A part fixes this many binaries.
const PART_BINARIES: usize = 6;

type Ranges = Vec<(f64, f64)>;

struct Relaxed {
    values: Vec<f64>,
    /// The wider factor of the product whose error matters most, if it can be split.
    factor: Option<usize>,
}

pub(in crate::prove) struct ModelSearch {
    model: Algebra,
    target: Target,
    /// Every row as `sum ≤ 0`.
    rows: Vec<Sum>,
    binaries: Vec<usize>,
    /// The distinct products. In the relaxation each is a variable, after the model's own.
    products: Vec<(usize, usize)>,
    linearised: Vec<Inequality>,
    part: Option<usize>,
    /// With whether the node's ordering has been placed already.
    nodes: Vec<(Ranges, bool)>,
}

impl ModelSearch {
    pub(in crate::prove) const PARTS: usize = 1 << PART_BINARIES;

    pub(super) fn new(model: Algebra, target: Target) -> Self {
        let reversed = model.rows.iter().filter(|row| row.is_equality).map(|row| Sum::default().plus(-1.0, &row.sum));
        let rows: Vec<Sum> = model.rows.iter().map(|row| row.sum.clone()).chain(reversed).collect();
        let (mut products, mut index) = (Vec::new(), HashMap::new());
        let mut linearise = |sum: &Sum| {
            let product = sum.product.map(|(first, second, coefficient)| {
                let at = *index.entry((first, second)).or_insert_with(|| {
                    products.push((first, second));
                    model.variables.len() + products.len() - 1
                });
                (at, coefficient)
            });
            Inequality { terms: sum.terms.iter().copied().chain(product).collect(), bound: TOLERANCE - sum.constant }
        };
        let linearised = rows.iter().map(&mut linearise).collect();
        let binaries = (0..model.variables.len()).filter(|&at| model.variables[at].is_binary()).collect();
        Self { model, target, rows, binaries, products, linearised, part: None, nodes: Vec::new() }
    }

    /// `None` if the part sets a binary that the model does not have.
    fn root(&self, part: usize) -> Option<Ranges> {
        let mut ranges = vec![(0.0, 1.0); self.model.variables.len()];
        let f = self.target.scaled() / self.model.n as f64;
        ranges[Algebra::DISCREPANCY] = (f, f);
        for (bit, &binary) in self.binaries.iter().take(PART_BINARIES).enumerate() {
            let value = (part >> bit & 1) as f64;
            ranges[binary] = (value, value);
        }
        (part >> self.binaries.len().min(PART_BINARIES) == 0).then_some(ranges)
    }

    /// False if some row cannot be met.
    fn tighten(&self, ranges: &mut Ranges, meter: &mut Meter<'_>) -> bool {
        let mut moved = true;
        while std::mem::take(&mut moved) && !meter.stop().is_raised() {
            for sum in &self.rows {
                meter.spend(10 + 4 * sum.terms.len());
                let best = |range: (f64, f64), coefficient: f64| if coefficient > 0.0 { range.0 } else { range.1 };
                let product = sum
                    .product
                    .map_or(0.0, |(a, b, factor)| factor * best(ranges[a], factor) * best(ranges[b], factor));
                let least = sum
                    .terms
                    .iter()
                    .fold(sum.constant + product, |least, &(at, slope)| least + slope * best(ranges[at], slope));
                let room = TOLERANCE - least;
                if room < 0.0 {
                    return false;
                }
                // With the other factor at its best, a product is linear in each of its variables.
                let factors = sum.product.map(|(a, b, factor)| {
                    [(a, factor * best(ranges[b], factor)), (b, factor * best(ranges[a], factor))]
                });
                for &(at, slope) in sum.terms.iter().chain(factors.iter().flatten()) {
                    let (low, high) = ranges[at];
                    if slope.abs() * (high - low) > room {
                        let reach = if self.model.variables[at].is_binary() { 0.0 } else { room / slope.abs() };
                        ranges[at] = if slope > 0.0 { (low, low + reach) } else { (high - reach, high) };
                        moved |= reach < (1.0 - PROGRESS) * (high - low);
                    }
                }
            }
        }
        true
    }

    /// The solution that leaves the boxes most room, `Some(None)` if the relaxation is refuted, or `None` on failure.
    fn relax(&self, ranges: &Ranges, meter: &mut Meter<'_>) -> Option<Option<Relaxed>> {
        let mut all = ranges.clone();
        all.extend(self.products.iter().map(|&(a, b)| (ranges[a].0 * ranges[b].0, ranges[a].1 * ranges[b].1)));
        // Rows with f in them share one slack, which may be negative. The others share a dear one, so there is always a
        // solution.
        let (room, breach, cost) = (all.len(), all.len() + 1, all.len() + 2);
        let can_bind = |row: &&Inequality| {
            row.terms.iter().map(|&(at, slope)| (slope * all[at].0).max(slope * all[at].1)).sum::<f64>()
                > row.bound + NEGLIGIBLE
        };
        let mut rows: Vec<Inequality> = self.linearised.iter().filter(can_bind).cloned().collect();
        for row in &mut rows {
            let is_box = row.terms.first() == Some(&(Algebra::DISCREPANCY, -(self.model.n as f64)));
            row.terms.push((if is_box { room } else { breach }, -1.0));
        }
        let mut used: Vec<usize> = rows
            .iter()
            .flat_map(|row| &row.terms)
            .map(|term| term.0)
            .filter(|at| (ranges.len()..room).contains(at))
            .collect();
        used.sort_unstable();
        used.dedup();
        let first_envelope = rows.len();
        for &at in &used {
            let (a, b) = self.products[at - ranges.len()];
            let ((low_a, high_a), (low_b, high_b)) = (ranges[a], ranges[b]);
            for (end_a, end_b, sign) in
                [(low_a, low_b, 1.0), (high_a, high_b, 1.0), (low_a, high_b, -1.0), (high_a, low_b, -1.0)]
            {
                let terms = vec![(a, sign * end_b), (b, sign * end_a), (at, -sign)];
                rows.push(Inequality { terms, bound: sign * end_a * end_b + TOLERANCE });
            }
        }
        rows.push(Inequality { terms: vec![(room, 1.0), (breach, BREACH_COST), (cost, -1.0)], bound: 0.0 });
        all.extend([(-1.0, f64::INFINITY), (0.0, f64::INFINITY), (-1.0, f64::INFINITY)]);
        let Solution { values, multipliers } = Program::new(&all, &rows, meter).solve(meter)?;
        if is_refutation(&all[..room], &rows, &multipliers) {
            return Some(None);
        }
        // A product's error matters as far as the solution leans on its envelope.
        let weigh = |(&at, envelope): (&usize, &[f64])| {
            let (a, b) = self.products[at - ranges.len()];
            ((values[at] - values[a] * values[b]).abs() * (1e-4 + envelope.iter().sum::<f64>()), a, b)
        };
        let worst = used
            .iter()
            .zip(multipliers[first_envelope..].chunks(4))
            .map(weigh)
            .max_by(|first, second| first.0.total_cmp(&second.0));
        let width = |at: &usize| ranges[*at].1 - ranges[*at].0;
        let factor =
            worst.map(|(_, a, b)| if width(&a) > width(&b) { a } else { b }).filter(|at| width(at) > TOLERANCE);
        Some(Some(Relaxed { values, factor }))
    }

    /// Looks for a better incumbent near the relaxation's solution.
    fn try_ordering(&self, values: &[f64], incumbent: &CubeIncumbent, meter: &mut Meter<'_>) {
        let points = self.model.points(values).off_the_edges();
        let placed = polished(&points, incumbent.problem(), incumbent.discrepancy() * self.model.n as f64, meter);
        incumbent.offer(placed.unwrap_or(points), meter);
    }
}

impl Refuter for ModelSearch {
    fn refute(&mut self, part: &Part, incumbent: &CubeIncumbent, meter: &mut Meter<'_>) -> Verdict {
        let part = part.index();
        if self.part.replace(part) != Some(part) {
            self.nodes = self.root(part).map(|ranges| (ranges, false)).into_iter().collect();
        }
        while meter.running() && incumbent.discrepancy() > self.target.discrepancy(self.model.n) {
            let Some((mut ranges, placed)) = self.nodes.pop() else { return Verdict::Refuted };
            if !self.tighten(&mut ranges, meter) {
                continue;
            }
            let Some(relaxed) = self.relax(&ranges, meter) else {
                self.part = None;
                return Verdict::Failed;
            };
            let Some(Relaxed { values, factor }) = relaxed else { continue };
            let open_binary = self.binaries.iter().copied().find(|&at| ranges[at].0 < ranges[at].1);
            if open_binary.is_none() && (!placed || self.nodes.len().is_multiple_of(8)) {
                self.try_ordering(&values, incumbent, meter);
            }
            let spatial = || {
                factor
                    .map(|at| (at, f64::midpoint(ranges[at].0, ranges[at].1)))
                    .map(|(at, middle)| (at, middle, middle))
            };
            let Some((at, below, above)) = open_binary.map(|at| (at, 0.0, 1.0)).or_else(spatial) else {
                self.part = None;
                return Verdict::unrefuted(
                    Some(self.model.points(&values).off_the_edges()),
                    self.target,
                    incumbent,
                    meter,
                );
            };
            for range in [(ranges[at].0, below), (above, ranges[at].1)] {
                ranges[at] = range;
                self.nodes.push((ranges.clone(), open_binary.is_none()));
            }
        }
        Verdict::Paused
    }
}
