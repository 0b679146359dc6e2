//! The parameters of a distribution that is given as data sheets give it: by its mean, and its standard deviation or
//! their ratio.

use std::f64::consts::PI;

use statrs::consts::EULER_MASCHERONI;
use statrs::function::gamma::ln_gamma;

use super::text::words::number;

/// The shapes of Weibull's distribution among which one is looked for.
const SHAPES: (f64, f64) = (0.05, 1e5);

/// The shape at which the standard deviation of Weibull's distribution is this `ratio` of its mean.
fn weibull_shape(ratio: f64) -> Option<f64> {
    let is_wider =
        |shape: f64| ln_gamma(1.0 + 2.0 / shape) - 2.0 * ln_gamma(1.0 + 1.0 / shape) > (ratio * ratio).ln_1p();
    let halved = |(low, high): (f64, f64), _| {
        let middle = (low * high).sqrt();
        if is_wider(middle) { (middle, high) } else { (low, middle) }
    };
    (is_wider(SHAPES.0) && !is_wider(SHAPES.1)).then(|| (0..60).fold(SHAPES, halved).0)
}

/// From `arguments` such as `mean=50, sd=10` or `mean=50, cov=0.2`.
pub(super) fn parameters(name: &str, arguments: &str) -> Result<Vec<f64>, String> {
    let named = |argument: &str| {
        argument.split_once('=').and_then(|(key, value)| Some((key.trim().to_lowercase(), number(value)?)))
    };
    let mut given: Vec<(String, f64)> = arguments.split(',').map(named).collect::<Option<_>>().unwrap_or_default();
    given.sort_by_key(|argument| argument.0 != "mean");
    let (mean, deviation) = match Vec::from_iter(given.iter().map(|argument| (argument.0.as_str(), argument.1)))[..] {
        [("mean", mean)] if ["exponential", "poisson"].contains(&name) => return Ok(vec![mean]),
        [("mean", mean), ("sd" | "std", deviation)] => (mean, deviation),
        [("mean", mean), ("cov", ratio)] => (mean, ratio * mean.abs()),
        _ => {
            return Err(format!(
                "give its parameters in order with no names, or write {name}(mean=…, sd=…) or {name}(mean=…, cov=…)"
            ));
        }
    };
    let (ratio, scale) = (deviation / mean, deviation * 6_f64.sqrt() / PI);
    let found = match name {
        "normal" => Some(vec![mean, deviation]),
        "gumbel" => Some(vec![mean - EULER_MASCHERONI * scale, scale]),
        "lognormal" | "gamma" | "weibull" if mean <= 0.0 => None,
        "lognormal" => Some(vec![mean.ln() - (ratio * ratio).ln_1p() / 2.0, (ratio * ratio).ln_1p().sqrt()]),
        "gamma" => Some(vec![ratio.powi(-2), deviation * ratio]),
        "weibull" => weibull_shape(ratio).map(|shape| vec![shape, mean / ln_gamma(1.0 + 1.0 / shape).exp()]),
        _ => {
            return Err(
                "only normal, lognormal, gumbel, gamma and weibull can be given by their mean and deviation".into()
            );
        }
    };
    found
        .filter(|_| deviation > 0.0)
        .ok_or_else(|| format!("no {name} distribution has the mean {mean} and the standard deviation {deviation}"))
}
