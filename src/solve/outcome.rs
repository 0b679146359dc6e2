//! What a solve has reached.

use std::sync::Arc;
use std::time::Duration;

use stardisc_checker::Exact;

use crate::base::error::Result;
use crate::base::meter::{Meter, NEVER};
use crate::base::sort::sort_by_number;
use crate::base::status::Status;
use crate::incumbent::Solution;
use crate::measure::evaluate::Prefixes;
use crate::measure::squares::Moments;
use crate::measure::value::Value;
use crate::problem::Problem;
use crate::prove::folder::progress::ProofProgress;
use crate::space::Table;
use crate::space::points::PointSet;

/// The work for the prefixes of a sequence whose run was interrupted.
const BRIEF_WORK: f64 = 2e8;
/// A point is on a wall within this share of a slice.
const WALL: f64 = 0.01;
/// A warning comes with this share of the points there.
const ON_WALLS: f64 = 0.1;

/// The best set and the best lower bound, during a run or at its end.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) problem: Problem,
    pub(super) best: Arc<Solution>,
    pub(super) lower_bound: f64,
    pub(super) tolerance: f64,
    pub(crate) optimum: Option<Exact>,
    pub(super) is_rigorous: bool,
    pub(super) is_forced: bool,
    /// Whether the limit left next to no time to search.
    pub(crate) is_unsearched: bool,
    pub(super) status: Status,
    pub(super) elapsed: Duration,
    pub(super) proof: Option<ProofProgress>,
    /// The measure, if it is `moments`. That takes a while to set up for a cloud.
    pub(crate) moments: Option<Arc<Moments>>,
}

impl Outcome {
    /// With no lower bound.
    pub(crate) fn new(problem: &Problem, best: Arc<Solution>, status: Status, elapsed: Duration) -> Self {
        Self {
            problem: problem.clone(),
            best,
            lower_bound: 0.0,
            tolerance: 0.0,
            optimum: None,
            is_rigorous: true,
            is_forced: false,
            is_unsearched: false,
            status,
            elapsed,
            proof: None,
            moments: None,
        }
    }

    /// The same at a later time.
    pub(crate) fn at(&self, elapsed: Duration) -> Self {
        Self { elapsed, ..self.clone() }
    }

    /// Sentences on what would surprise someone who runs its set as a design.
    pub fn warnings(&self) -> Vec<String> {
        let (problem, table) = (&self.problem, &self.best.table);
        let crowded: Vec<_> = problem.crowded_axes().into_iter().map(|axis| table.label(axis).0).collect();
        let outliers = if self.moments.is_some() {
            problem.n() - problem.without_outliers().n() - problem.failed().len()
        } else {
            0
        };
        let cause = if problem.kept().is_some() { "kept points" } else { "levels" };
        let mut points: Vec<&[f64]> = self.points().iter().collect();
        let is_at_edge = points[problem.kept_count()..].iter().copied().flatten().any(|&value| value as f32 == 1.0);
        sort_by_number(&mut points, |point| point[0]);
        let is_diagonal =
            problem.n() > 1 && problem.dim() > 1 && points.is_sorted_by(|a, b| a.iter().zip(*b).all(|(a, b)| a <= b));
        let sentences = [
            (is_at_edge && self.moments.is_none() && problem.pool().is_none(), "a coordinate rounds to 1 in single precision, because of the tolerance or the digits that were asked for".into()),
            (self.is_on_walls(), format!("many points lie on the walls, where {} discrepancy does not see them: weights give a set that fills the cube", problem.measure())),
            (is_diagonal && problem.space().is_independent(), "the points lie on the diagonal, so they cannot tell the axes' effects apart: use more points".into()),
            (self.status == Status::Rounded, "the set was optimal, but rounding its values took it past the tolerance".into()),
            (self.is_forced, format!("the {cause} alone fix the value, so the new points were spread as far apart as it allows")),
            (!crowded.is_empty(), format!("kept points share a slice on {}, so as many slices stay empty", crowded.join(", "))),
            (outliers > 0, format!("{outliers} of the kept rows lie well outside the space, so the new ones were chosen without regard to them")),
            (self.is_unsearched, "the search had no time, so the rows are in the space but hardly optimised: allow more, or set no limit".into()),
        ];
        sentences.into_iter().filter_map(|(applies, sentence)| applies.then_some(sentence)).collect()
    }

    /// Whether the measure has paid a share of the new points for leaving the inside of the cube.
    fn is_on_walls(&self) -> bool {
        let (n, kept) = (self.problem.n(), self.problem.kept_count());
        let is_on_wall = |point: &&[f64]| point.iter().any(|x| x.min(1.0 - x) < WALL / n.max(100) as f64);
        self.problem.measure().kernel().is_some_and(|kernel| kernel.vanishes_at_walls())
            && self.points().iter().skip(kept).filter(is_on_wall).count() as f64 > ON_WALLS * (n - kept) as f64
    }

    /// The problem that it is for.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The best set in the values of its space. Kept rows are as they were given.
    pub fn table(&self) -> Table {
        self.problem.written(&self.best.table).expect("the set is one of its own problem")
    }

    /// The same outcome for the set as [`Self::table`] has it. Mapping to the user's units may round, which moves the
    /// value a little, and may turn [`Status::Optimal`] into [`Status::Rounded`].
    ///
    /// # Errors
    /// As [`evaluate`](crate::evaluate).
    pub(crate) fn as_written(&self) -> Result<Self> {
        let (table, measure) = (self.table(), self.problem.measure());
        if self.best.prefixes.is_some() {
            // The run has rounded a sequence before its last evaluation, unless it was interrupted.
            let known = self.best.prefixes.clone().filter(|_| table.points() == self.points());
            let prefixes = known.unwrap_or_else(|| {
                Prefixes::new(table.points(), measure, 1, (BRIEF_WORK, true), &mut Meter::new(&NEVER, 0))
            });
            return Ok(Self { best: Solution::of_sequence(&self.problem, table, prefixes).into(), ..self.clone() });
        }
        // That search works on the written values throughout.
        let value = if self.moments.is_some() {
            self.value()
        } else {
            table.value_from(self.points(), self.value(), measure)?
        };
        Ok(Self { best: Solution::new(table, value).into(), ..self.clone() }.bounded(self.lower_bound, self.tolerance))
    }

    /// With this bound. It stays optimal only if its value is within `tolerance` of that.
    pub(crate) fn bounded(self, lower_bound: f64, tolerance: f64) -> Self {
        let value = self.estimate().unwrap_or(self.at_most());
        let is_rounded =
            self.status == Status::Optimal && value - lower_bound > self.problem.measure().slack(tolerance, value);
        let status = if is_rounded { Status::Rounded } else { self.status };
        Self { lower_bound: lower_bound.min(self.at_most()), tolerance, status, ..self }
    }

    /// What is known of the value of [`Self::points`].
    pub fn value(&self) -> Value {
        match self.best.value {
            Value::Between(at_least, at_most) => Value::Between(at_least.max(self.lower_bound), at_most),
            known @ (Value::Exact(_) | Value::Estimate(_)) => known,
        }
    }

    /// The best set. Kept points come first, and no other has a coordinate of exactly 0 or 1, unless it is a row of a
    /// pool.
    pub fn points(&self) -> &PointSet {
        self.best.points()
    }

    /// For a [subset](Problem::among): which row of the pool each point is, from 0. A kept point may be none.
    pub fn rows(&self) -> Option<Vec<Option<usize>>> {
        Some(self.problem.pool()?.rows_of(self.points(), self.problem.kept_count()))
    }

    /// For a [sequence](Problem::sequence): what is known of the value of its first point, its first two, and so on.
    pub fn prefixes(&self) -> Option<&[Value]> {
        Some(&self.best.prefixes.as_ref()?.values)
    }

    /// What falls as a run goes on.
    pub(crate) fn score(&self) -> f64 {
        if self.problem.is_sequence() { self.best.score } else { self.value().figure() }
    }

    /// The exact evaluator's value for [`Self::points`], or NaN if [`Self::exact`] has none.
    pub fn discrepancy(&self) -> f64 {
        self.exact().unwrap_or(f64::NAN)
    }

    /// The same value, unless the set was too large to evaluate in time. `docs/usage.md` lists the sizes that never
    /// are.
    pub fn exact(&self) -> Option<f64> {
        self.best.value.exact()
    }

    /// The value under [`Measure::Moments`](crate::Measure::Moments), if it rests on a sample of the space. Nothing is
    /// then exact, and the interval is from zero to infinity.
    pub fn estimate(&self) -> Option<f64> {
        self.best.value.estimate()
    }

    /// The lower end of a proven interval for the set's discrepancy.
    pub fn at_least(&self) -> f64 {
        self.best.value.at_least().max(self.lower_bound)
    }

    /// Its upper end. The two are equal if the value is exact.
    pub fn at_most(&self) -> f64 {
        self.best.value.at_most()
    }

    /// A proven bound: no set that the problem allows has a lower discrepancy.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The optimum itself, if some set is proven to reach it and none to be below it by any amount. That set may touch
    /// a wall, so [`Self::points`] can be a little above it.
    ///
    /// ```
    /// let outcome = stardisc::solve(&stardisc::Problem::new(8, 2)?, &stardisc::Settings::default())?;
    /// assert_eq!(outcome.exact_optimum().and_then(|exact| exact.fraction(8)).as_deref(), Some("17/128"));
    /// # Ok::<(), stardisc::Error>(())
    /// ```
    pub fn exact_optimum(&self) -> Option<&Exact> {
        self.optimum.as_ref()
    }

    /// False if the bound comes from the model engine, which relies on floating-point tolerances.
    pub fn is_rigorous(&self) -> bool {
        self.is_rigorous
    }

    /// Whether the kept points or the levels alone fix the value. The new points have then been spread by distance
    /// instead.
    pub fn is_forced(&self) -> bool {
        self.is_forced
    }

    /// (discrepancy − lower bound) / discrepancy, which is NaN if the discrepancy is.
    pub fn gap(&self) -> f64 {
        (self.discrepancy() - self.lower_bound) / self.discrepancy()
    }

    /// How far the proof has come, if an [`Executor`](crate::Executor) does it.
    pub fn proof(&self) -> Option<&ProofProgress> {
        self.proof.as_ref()
    }

    /// Whether and why the run has ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}
