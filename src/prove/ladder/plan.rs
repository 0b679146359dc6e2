//! Which target to try next, and with which relaxation. Nothing here affects soundness.

use super::work::{self, COLUMN_WORK, COST_RATIO, WORTH_TRYING, proof_work};
use crate::problem::{Cube, Family};
use crate::prove::bounds::closed_form::carries_up;
use crate::prove::learning::Scope;
use crate::prove::{Engine, Model};

/// With time for fewer steps than this, each of which multiplies the work by [`COST_RATIO`], the last rung begins.
const STEPS_FOR_LAST_RUNG: f64 = 2.1;
/// It stays this many steps below what the time allows.
const LAST_RUNG_MARGIN: f64 = 0.35;
/// The one before it stays this many below.
const EARLIER_RUNG_MARGIN: f64 = 1.7;

/// An engine and its relaxation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::prove) enum Method {
    Column,
    Model(Model, Family),
    Learning(Scope),
}

/// What the rungs so far have shown about the next.
pub(crate) struct Plan {
    n: usize,
    /// A bound for fewer dimensions holds for more, so this may be below the problem's.
    dim: usize,
    /// The star boxes belong to every family, so this may be star although the problem's is not.
    family: Family,
    /// The method for every rung, if the caller chose one that has no options.
    fixed: Option<Method>,
    /// The estimate of the proof's work. `None` if the rungs relax the problem, and so cannot prove a set optimal.
    whole_work: Option<f64>,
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
    /// `None` if no engine bounds the problem's measure.
    pub(crate) fn new(problem: &Cube, engine: Engine, model: Model) -> Option<Self> {
        let n = problem.n();
        let asked_family = problem.family().filter(|_| problem.dim() > 1)?;
        let is_worth_trying = |family, dim| proof_work(family, dim, n) < WORTH_TRYING;
        let dim =
            (4..=problem.dim()).rev().find(|&dim| is_worth_trying(Family::Star, dim)).unwrap_or(problem.dim().min(3));
        let family = if is_worth_trying(asked_family, problem.dim()) { asked_family } else { Family::Star };
        let whole_work = proof_work(asked_family, problem.dim(), n);
        let fixed = match engine {
            Engine::Column => Some(Method::Column),
            Engine::Auto if problem.is_planar() && whole_work < COLUMN_WORK => Some(Method::Column),
            Engine::Model => Some(Method::Model(model, asked_family)),
            Engine::Auto | Engine::Learning | Engine::None => None,
        };
        let is_relaxed = dim < problem.dim() || family != asked_family || !problem.is_free();
        let ceiling = if is_relaxed { work::reach(family, dim) } else { f64::INFINITY };
        // The model engine is thousands of times slower.
        let whole_work = (!is_relaxed).then_some(if engine == Engine::Model { 1e3 * whole_work } else { whole_work });
        let step = work::usual_step(family, dim, 1.05);
        Some(Self { n, dim, family, fixed, whole_work, last: None, step, widening: 0, ceiling })
    }

    /// About the work of the proof of optimality.
    pub(crate) fn whole_work(&self) -> f64 {
        self.whole_work.unwrap_or(f64::INFINITY)
    }

    /// Whether a proof of optimality at this scaled target may still succeed.
    pub(in crate::prove) fn can_prove(&self, top: f64) -> bool {
        self.whole_work.is_some() && top < self.ceiling
    }

    /// The work that proving `top` should take, if that is worth beginning now.
    pub(in crate::prove) fn proof_work(&self, proven: f64, top: f64, work_left: f64) -> Option<f64> {
        let whole = self.whole_work.filter(|_| top > proven + 1e-9 && self.can_prove(top))?;
        let leap = work::leap_ratio((self.family, self.dim) == (Family::Star, 2));
        // Near the top the rungs so far say more than the size does.
        let after_rungs = self.last.and_then(|(_, work)| {
            let ratio = leap.min(work_left / work / COST_RATIO).max(1.0);
            (self.height_after(proven, ratio.log(COST_RATIO).max(1.0)) >= top).then_some(ratio * work)
        });
        after_rungs.or((whole < work_left && whole < WORTH_TRYING || top <= proven.max(self.floor()) + self.step)
            .then_some(whole.min(work_left)))
    }

    /// The next scaled target above `proven`, up to `top`. `None` if there is no room for another.
    /// `is_beside_proof` leaves the last step to that.
    pub(in crate::prove) fn target(&self, proven: f64, top: f64, work_left: f64, is_beside_proof: bool) -> Option<f64> {
        let steps = match self.last.map(|(_, work)| (work_left / work).log(COST_RATIO)) {
            // The first rung is a cheap one, even if peeling has given a head start.
            None => {
                let usual =
                    if self.dim > 2 { 2.0 } else { 1.0 } + (self.floor() - proven.max(self.floor())) / self.step;
                usual.max(0.4 * self.usual_step(proven) / self.step)
            }
            // There is time for one more rung only, so it takes most of that time.
            Some(affordable) if affordable < STEPS_FOR_LAST_RUNG => (affordable - LAST_RUNG_MARGIN).max(0.1),
            // The one before that is kept cheap, since the last one's bound will replace it.
            Some(affordable) => (affordable - EARLIER_RUNG_MARGIN).min(1.0),
        };
        let wanted = (proven.max(self.floor()) + steps * self.step).min(top);
        let target = if wanted < self.ceiling { wanted } else { f64::midpoint(proven, self.ceiling) };
        let has_room = !is_beside_proof || target < top - self.step / 2.0;
        (has_room && top > proven + 1e-9 && (target >= top || target > proven + 1e-4)).then_some(target)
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

    /// Whether a rung that has had `work` so far was set too high, so that a lower one should replace it.
    pub(in crate::prove) fn is_overdue(&self, scaled_target: f64, work: f64) -> bool {
        self.last.is_some_and(|(last, last_work)| {
            work > 1e9 + 8.0 * last_work * COST_RATIO.powf(((scaled_target - last) / self.step).max(1.0))
        })
    }

    pub(in crate::prove) fn method(&self, scaled_target: f64, is_proof: bool) -> Method {
        let Self { dim, family, widening, .. } = *self;
        // A refutation for fewer points holds for more, but only below the lemma's threshold and for star boxes.
        let can_shrink = |fewer: &usize| !is_proof && family.is_from_origin() && carries_up(*fewer, dim, scaled_target);
        let n = work::cheapest_size(dim, scaled_target, widening)
            .filter(can_shrink)
            .map_or(self.n, |fewer| fewer.min(self.n));
        let (side, cells) = work::relaxation(family, (n, dim), scaled_target, widening, is_proof);
        self.fixed.unwrap_or_else(|| Method::Learning(Scope::new(n, dim, side, cells).with_family(family)))
    }

    pub(in crate::prove) fn refuted(&mut self, scaled_target: f64, work: f64) {
        if let Some((last, last_work)) = self.last {
            // Rungs only get steeper, and one noisy measurement should not stall the climb.
            let measured = (scaled_target - last) / (work / last_work).log(COST_RATIO).max(1e-3);
            self.step = measured.clamp(0.5 * self.step, 1.1 * self.step);
        }
        self.step = self.step.min(self.usual_step(scaled_target));
        self.last = Some((scaled_target, work.max(1.0)));
    }

    fn usual_step(&self, scaled_target: f64) -> f64 {
        work::usual_step(self.family, self.dim, scaled_target)
    }

    pub(in crate::prove) fn overdue(&mut self) {
        self.step /= 2.0;
    }

    /// A corner admitted the target: the next is wider, or if it cannot be, the target is out of reach.
    pub(in crate::prove) fn too_loose(&mut self, scaled_target: f64, method: Method, is_top: bool) {
        // One widening may be lost in rounding, but not two.
        for _ in 0..2 {
            self.widening += 1;
            if self.method(scaled_target, is_top) != method {
                return;
            }
        }
        self.failed(scaled_target);
    }

    pub(in crate::prove) fn failed(&mut self, scaled_target: f64) {
        self.ceiling = scaled_target;
    }
}
