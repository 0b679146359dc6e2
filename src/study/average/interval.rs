//! The 95% interval that replicates support.
//!
//! Student's interval takes the replicates' errors to be normal. Those of an even design often are not: one slice in a
//! long tail, or one run more at a level, may make up all of the error, and then a few replicates often agree by
//! chance. So it is widened twice.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::independence::Relation;
use super::plan::Plan;
use crate::base::algebra::dot;

/// An event that no run has shown may yet happen this often in as many runs, at a confidence of 95%.
const UNSEEN_EVENTS: f64 = 3.0;
/// Replicates whose means differ by less than this share of the results' range differ by rounding.
const ROUNDING: f64 = 1e-12;

fn student(count: f64) -> f64 {
    StudentsT::new(0.0, 1.0, (count - 1.0).max(1.0)).expect("it has a degree of freedom").inverse_cdf(0.975)
}

/// The standard error of the weighted mean of independent figures, each with its share, and the number that they are
/// worth.
fn spread(figures: &[(f64, f64)]) -> (f64, f64) {
    let mean: f64 = figures.iter().map(|(fraction, figure)| fraction * figure).sum();
    let length =
        figures.iter().fold(0.0, |length, (fraction, figure)| (fraction.sqrt() * (figure - mean)).hypot(length));
    (length / (figures.len() as f64 - 1.0).sqrt(), figures.len() as f64)
}

/// The standard error, and the ends of the interval less the mean. `results` are as `plan` takes them, and `rising` are
/// those that are known. Adds to `warnings` what limits it.
pub(super) fn error_bar(
    plan: &Plan,
    relation: &Relation,
    results: &[f64],
    sorted: &[f64],
    warnings: &mut Vec<String>,
) -> Option<(f64, [f64; 2])> {
    let (replicates, runs) = (plan.replicates(results), sorted.len() as f64);
    if replicates.len() < 2 {
        return None;
    }
    let ((error, count), range) = (spread(&replicates), sorted[sorted.len() - 1] - sorted[0]);
    let around = |reach: f64| [-reach, reach];
    match relation {
        Relation::Alone => None,
        _ if range == 0.0 => {
            warnings.push(format!(
                "all {runs} results are equal, which supports no interval: up to {:.2}% of the space may still give another",
                100.0 * (1.0 - 0.05_f64.powf(runs.recip()))
            ));
            None
        }
        Relation::Repeated if error <= ROUNDING * range => {
            warnings.push("the replicates share their rows and their means, so they support no interval".into());
            None
        }
        Relation::Repeated => {
            warnings.push("the replicates share their rows, so the interval is for noise alone, and leaves out the error of the design".into());
            Some((error, around(student(count) * error)))
        }
        Relation::Dependent(reason) => {
            warnings.push(format!(
                "{reason}, so their spread cannot support an interval: this one is as wide as random runs would make it, and `design --replicates` gives a narrow one"
            ));
            let (of_runs, runs) = spread(&Vec::from_iter(sorted.iter().map(|&result| (runs.recip(), result))));
            Some((error.max(of_runs), around((student(count) * error).max(student(runs) * of_runs))))
        }
        Relation::Independent => {
            // A few runs might have fallen on the other side of the widest gap between the results.
            let gap = sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
            let least = UNSEEN_EVENTS * gap / runs;
            let reach = (student(count) * error).max(least);
            // The best weights show an error that the replicates happen to share.
            let shared = plan.best.as_ref().map_or(0.0, |best| dot(best, results) - plan.mean(results));
            let error = if error > ROUNDING * range { error } else { least / student(count) };
            Some((error, [shared.min(0.0) - reach, shared.max(0.0) + reach]))
        }
    }
}
