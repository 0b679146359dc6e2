//! The mean of a response over a space, from the runs that gave a result.
//!
//! A design's accuracy comes from cancellation, which one missing row undoes. The weights that sum to 1 and give the other
//! rows the least mean square restore most of it. They cannot undo failures that depend on the response.

mod weights;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use self::weights::Weigher;
use crate::error::{Error, Result};
use crate::space::Space;

/// What the runs say of one response.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Average {
    /// The response's name.
    pub name: String,
    /// The estimate of its mean over the space, with the best weights for the runs that gave a result.
    pub mean: f64,
    /// The mean of those results, with equal weights.
    pub plain_mean: f64,
    /// The number of runs that gave a result.
    pub used: usize,
    /// The number of those that did not.
    pub failed: usize,
    /// From the spread of the replicates' means. `None` unless at least two replicates have a result.
    pub standard_error: Option<f64>,
    /// Student's 95% interval for the mean, likewise.
    pub interval: Option<[f64; 2]>,
    /// The weight of each row in [`Self::mean`], which is 0 if its run failed.
    #[serde(skip)]
    pub weights: Vec<f64>,
}

/// `rows` lie end to end. `copies` numbers each row's replicate from 0, and a response has a result for each row, or none.
pub(crate) fn averages(
    space: &Space,
    rows: &[f64],
    copies: Option<&[usize]>,
    responses: &[(String, Vec<Option<f64>>)],
) -> Result<Vec<Average>> {
    let n = rows.len() / space.dim();
    if responses.iter().any(|response| response.1.len() != n) || copies.is_some_and(|copies| copies.len() != n) {
        return Err(Error::Invalid(format!("each of the {n} rows needs one result, and with replicates one label")));
    }
    let mut groups = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    (0..n).for_each(|row| groups.entry(copies.map_or(0, |copies| copies[row])).or_default().push(row));
    let mut weigher = Weigher::new(space, rows, groups.values().map(Vec::len).max().unwrap_or(0))?;
    let average = |(name, results): &(String, Vec<Option<f64>>)| {
        let result = |row: usize| results[row].filter(|value| !value.is_nan());
        if let Some(row) = (0..n).find(|&row| result(row).is_some_and(f64::is_infinite)) {
            return Err(Error::Invalid(format!(
                "row {} of {name:?} is infinite: give NaN for a run that failed",
                row + 1
            )));
        }
        let used: Vec<Vec<usize>> = groups
            .values()
            .map(|rows| rows.iter().copied().filter(|&row| result(row).is_some()).collect::<Vec<_>>())
            .filter(|rows| !rows.is_empty())
            .collect();
        if used.is_empty() {
            return Err(Error::Invalid(format!("no run has a result for {name:?}")));
        }
        let (mut weights, mut means, count) = (vec![0.0; n], Vec::new(), used.len() as f64);
        for (rows, own) in used.iter().zip(weigher.weights(&used)?) {
            rows.iter().zip(own).for_each(|(&row, weight)| weights[row] = weight / count);
            // Taking one result off first makes the mean of a constant exact.
            let first = result(rows[0]).unwrap_or_default();
            means.push(
                first
                    + rows
                        .iter()
                        .zip(own)
                        .map(|(&row, weight)| weight * (result(row).unwrap_or_default() - first))
                        .sum::<f64>(),
            );
        }
        let (mean, used) = (means.iter().sum::<f64>() / count, used.iter().map(Vec::len).sum());
        let error = (count > 1.0)
            .then(|| means.iter().fold(0.0, |length, own| (own - mean).hypot(length)) / (count * (count - 1.0)).sqrt());
        let reach =
            error.zip(StudentsT::new(0.0, 1.0, count - 1.0).ok()).map(|(error, law)| error * law.inverse_cdf(0.975));
        let plain_mean = (0..n).filter_map(result).sum::<f64>() / used as f64;
        Ok(Average {
            name: name.clone(),
            mean,
            plain_mean,
            used,
            failed: n - used,
            standard_error: error,
            interval: reach.map(|reach| [mean - reach, mean + reach]),
            weights,
        })
    };
    responses.iter().map(average).collect()
}
