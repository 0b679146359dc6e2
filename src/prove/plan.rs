//! Which target to try next, and with which relaxation. Nothing here affects soundness.

use super::learning::Scope;
use super::{Engine, Model};
use crate::problem::{Measure, Problem};

/// Up to this n the column engine finishes a two-dimensional proof before the learning engine does.
const COLUMN_UP_TO: usize = 24;
/// The largest n whose relaxation keeps all its dimensions, from 3 up. Past it a projection gives more, sooner.
const OWN_DIMENSION_UP_TO: [usize; 4] = [usize::MAX, 7, 4, 3];
/// No run has refuted a higher scaled target from the star boxes of two axes.
const PLANAR_REACH: f64 = 1.34;
/// Each rung should cost about this many times the last: then the bound rises steadily, for a third of the time.
const COST_RATIO: f64 = 3.0;
/// The proof itself is tried once it should cost no more than this many times the last rung: for the star boxes
/// of the plane, and for the others, whose whole relaxation is much dearer than a lower rung's.
const LEAP_RATIOS: [f64; 2] = [40.0, 5.0];
/// Cuts times cells at most, which keeps a solver under about 300 MB.
const MAX_SIZE: usize = 200_000;

/// An engine and its relaxation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    Column,
    Model(Model),
    Learning(Scope),
}

/// What the rungs so far have shown about the next.
pub(crate) struct Plan {
    n: usize,
    /// A bound for fewer dimensions holds for more, so this may be below the problem's.
    dim: usize,
    /// The star boxes belong to every family, so this may be star although the problem's is not.
    measure: Measure,
    /// The method for every rung, if the caller chose one that has no options.
    fixed: Option<Method>,
    /// With this much work left, the plan goes straight to the proof.
    direct_work: f64,
    /// The scaled target and the work of the last finished rung.
    last: Option<(f64, f64)>,
    /// The rise in the scaled target that multiplies the work by [`COST_RATIO`].
    step: f64,
    /// How often a corner has been too small.
    widening: i32,
    /// A scaled target that is out of reach.
    ceiling: f64,
}

impl Plan {
    pub(crate) fn new(problem: &Problem, engine: Engine, model: Model) -> Self {
        let n = problem.n();
        let fits = |&dim: &usize| OWN_DIMENSION_UP_TO.get(dim - 3).is_some_and(|&most| n <= most);
        let dim = (3..=problem.dim()).rev().find(fits).unwrap_or(2);
        // The largest n whose proof takes seconds, and the largest whose own boxes fit in a relaxation.
        let (direct, own_boxes) = match (problem.measure(), problem.dim()) {
            (Measure::Star, 2) => (28, 0),
            (Measure::Star, 3) => (9, 0),
            (Measure::Star, _) => (4, 0),
            (Measure::Corner, 2) => (20, 30),
            (Measure::Extreme, 2) => (7, 12),
            (Measure::Periodic, 2) => (8, 10),
            _ => (0, 0),
        };
        let fixed = match engine {
            Engine::Column => Some(Method::Column),
            Engine::Auto
                if problem.kept().is_none() && (problem.measure(), dim) == (Measure::Star, 2) && n <= COLUMN_UP_TO =>
            {
                Some(Method::Column)
            }
            Engine::Model => Some(Method::Model(model)),
            _ => None,
        };
        let measure = if n <= own_boxes { problem.measure() } else { Measure::Star };
        let direct_work = match (problem.measure(), problem.dim(), n) {
            _ if n <= if engine == Engine::Model { direct.min(7) } else { direct } => 1e9,
            // Here the last few rungs each cost about as much as the proof.
            (Measure::Star, 3, 10..=11) => 2e10 * 4_f64.powi(n as i32 - 10),
            _ => f64::INFINITY,
        };
        let is_relaxed = dim < problem.dim() || measure != problem.measure() || problem.kept().is_some();
        let ceiling = if is_relaxed && (dim, measure) == (2, Measure::Star) { PLANAR_REACH } else { f64::INFINITY };
        let mut plan = Self { n, dim, measure, fixed, direct_work, last: None, step: 0.0, widening: 0, ceiling };
        plan.step = plan.usual_step(1.05);
        plan
    }

    /// The next scaled target above `proven`, up to `top`. `None` if there is no room for another.
    pub(super) fn target(&self, proven: f64, top: f64, work_left: f64) -> Option<f64> {
        // Off the plane a proof may take long, so one easy rung comes first and leaves a bound if time runs out.
        let is_planar = (self.measure, self.dim) == (Measure::Star, 2);
        let is_direct = work_left > self.direct_work && (is_planar || self.fixed.is_some() || self.last.is_some());
        let steps = match self.last {
            None if self.dim > 2 => 2.0,
            None => 1.0,
            Some((_, work)) => {
                let affordable = (work_left / work).log(COST_RATIO);
                let leap = LEAP_RATIOS[usize::from(!is_planar)].log(COST_RATIO).min(affordable - 1.0);
                if self.height_after(proven, leap) >= top {
                    f64::INFINITY
                } else if affordable < 1.7 {
                    // There is time for one more rung only, so it takes most of that time.
                    (affordable - 0.3).max(0.1)
                } else {
                    1.0
                }
            }
        };
        let wanted = if is_direct { top } else { (proven.max(self.floor()) + steps * self.step).min(top) };
        let target = if wanted < self.ceiling { wanted } else { f64::midpoint(proven, self.ceiling) };
        (top > proven + 1e-9 && (target >= top || target > proven + 1e-4)).then_some(target)
    }

    /// Where a climb from `height` ends after this many `rungs`, which get shorter as it goes.
    fn height_after(&self, mut height: f64, mut rungs: f64) -> f64 {
        while rungs > 0.0 {
            height += rungs.min(1.0) * self.step.min(self.usual_step(height));
            rungs -= 1.0;
        }
        height
    }

    /// Targets up to this are refuted at once, so the climb starts here even if a certificate has not shown it yet.
    fn floor(&self) -> f64 {
        if self.last.is_none() { 1.0 } else { 0.0 }
    }

    /// The parts of a certified rung: enough to keep the threads busy, and to lose little work when a run is killed.
    pub(super) fn parts(&self, scaled_target: f64, threads: usize) -> usize {
        let hardness = if self.dim == 2 { (scaled_target - 1.26) / 0.016 } else { (scaled_target - 1.55) / 0.03 };
        (threads << hardness.clamp(0.0, 4.0) as u32).min(crate::certificate::MAX_PARTS)
    }

    /// Whether a rung that has had `work` so far was set too high, so that a lower one should replace it.
    pub(super) fn is_overdue(&self, scaled_target: f64, work: f64) -> bool {
        self.last.is_some_and(|(last, last_work)| {
            work > 1e9 + 8.0 * last_work * COST_RATIO.powf(((scaled_target - last) / self.step).max(1.0))
        })
    }

    pub(super) fn method(&self, scaled_target: f64, is_top: bool) -> Method {
        let Self { n, dim, measure, .. } = *self;
        if let Some(method) = self.fixed {
            return method;
        }
        if measure != Measure::Star {
            let cells = if measure == Measure::Corner { 24 } else { 8 };
            return Method::Learning(Scope::new(n, dim, n + 1, cells).with_measure(measure));
        }
        // The side that the corner needs, and the finest useful grid, both grow with the target (measured).
        let (side, cells) = if dim == 2 {
            let points = (3.0 + 4.0 * (30.0 * (scaled_target - 1.275)).exp()) * 1.3_f64.powi(self.widening);
            ((points * n as f64).sqrt(), (32.0 + 150.0 * (scaled_target - 1.275)).clamp(8.0, 40.0))
        } else {
            let (rise, finest) = (scaled_target - 1.32, if dim == 3 { 20.0 } else { 8.0 });
            let side = (1.7 * (2.5 * rise).exp() * (n as f64).powf(0.27)).max(4.0) + f64::from(self.widening);
            (side, if is_top { finest } else { (6.0 * (2.8 * rise).exp()).clamp(5.0, finest) })
        };
        let side = side.min(n as f64) as usize + 1;
        let side = if is_top || 5 * side > 4 * n { n + 1 } else { side };
        let largest = ((MAX_SIZE as f64 / cells).powf(1.0 / dim as f64) as usize).max(2);
        Method::Learning(Scope::new(n, dim, side.min(largest), cells as usize))
    }

    pub(super) fn refuted(&mut self, scaled_target: f64, work: f64) {
        if let Some((last, last_work)) = self.last {
            // Rungs only get steeper, and one noisy measurement should not stall the climb.
            let measured = (scaled_target - last) / (work / last_work).log(COST_RATIO).max(1e-3);
            self.step = measured.clamp(0.5 * self.step, 1.1 * self.step);
        }
        self.step = self.step.min(self.usual_step(scaled_target));
        self.last = Some((scaled_target, work.max(1.0)));
    }

    /// The largest step that has been seen to hold at this height.
    fn usual_step(&self, scaled_target: f64) -> f64 {
        match (self.measure, self.dim) {
            (Measure::Star, 2) => (0.3 * (1.32 - scaled_target)).max(0.016),
            (Measure::Star, 3) => (0.45 * (1.68 - scaled_target)).clamp(0.04, 0.16),
            (Measure::Corner, _) => 0.08,
            _ => 0.16,
        }
    }

    pub(super) fn overdue(&mut self) {
        self.step /= 2.0;
    }

    /// A corner admitted the target: the next is wider, or if it cannot be, the target is out of reach.
    pub(super) fn too_loose(&mut self, scaled_target: f64, method: Method, is_top: bool) {
        // One widening may be lost in rounding, but not two.
        for _ in 0..2 {
            self.widening += 1;
            if self.method(scaled_target, is_top) != method {
                return;
            }
        }
        self.failed(scaled_target);
    }

    pub(super) fn failed(&mut self, scaled_target: f64) {
        self.ceiling = scaled_target;
    }
}
