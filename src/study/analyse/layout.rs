//! What the rows of some runs can show, whatever their results. Runs that are left out test a model only where runs
//! are.

use super::domain::Domain;
use super::statistic::{mean, sorted};
use crate::base::algebra::dot;
use crate::space::text::words::brief;
use crate::study::model::data::variance;

/// The runs cannot tell a term from others if these leave it less than this share of the variance that they leave it in
/// the space.
const ALIASED: f64 = 0.01;

/// A function of the factors: its values in the runs, and in rows that stand for the space.
#[derive(Clone)]
struct Term([Vec<f64>; 2]);

impl Term {
    fn centred(self) -> Self {
        let middle = mean(&self.0[0]);
        Self(self.0.map(|values| values.iter().map(|value| value - middle).collect()))
    }

    fn times(&self, other: &Self) -> Self {
        Self([0, 1].map(|at| self.0[at].iter().zip(&other.0[at]).map(|(a, b)| a * b).collect())).centred()
    }

    /// What is left of it after least squares in the runs.
    fn without(&self, other: &Self) -> Self {
        let slope = dot(&self.0[0], &other.0[0]) / dot(&other.0[0], &other.0[0]).max(1e-18);
        Self([0, 1].map(|at| self.0[at].iter().zip(&other.0[at]).map(|(a, b)| a - slope * b).collect()))
    }

    fn is_below(&self, unit_value: f64) -> bool {
        let in_space = variance(&self.0[1]);
        in_space > 1e-12 && variance(&self.0[0]) < unit_value * in_space
    }

    fn is_unseen(&self) -> bool {
        self.is_below(ALIASED)
    }
}

#[derive(Default)]
pub(super) struct Layout {
    /// The axes on which the runs share a few levels, though the space has more.
    pub(super) gridded: Vec<usize>,
    /// The greatest mean square distance of such an axis from its levels, over its variance.
    pub(super) coarseness: f64,
    /// A sentence on what the runs cannot tell at all, and the axes whose importance that leaves open.
    pub(super) blind: Option<(String, Vec<usize>)>,
}

fn coarseness(Term([runs, space]): &Term) -> f64 {
    let mut levels = sorted(runs.clone());
    levels.dedup();
    let distance = |value: &f64| levels.iter().map(|level| (level - value).powi(2)).fold(f64::MAX, f64::min);
    match 2 * levels.len() <= runs.len() {
        true => mean(&Vec::from_iter(space.iter().map(distance))) / variance(space).max(1e-12),
        false => 0.0,
    }
}

/// The first term of a quadratic in the factors that the runs cannot tell from simpler ones.
fn blind(lines: &[Term], gridded: &[usize], name: impl Fn(usize) -> String) -> Option<(String, Vec<usize>)> {
    let names = |axes: &[usize]| Vec::from_iter(axes.iter().map(|&axis| name(axis))).join(", ");
    let pairs = |axes: Vec<usize>| {
        Vec::from_iter(axes.iter().flat_map(|&a| axes.iter().filter(move |&&b| a < b).map(move |&b| (a, b))))
    };
    let unvaried = Vec::from_iter((0..lines.len()).filter(|&axis| lines[axis].is_unseen()));
    if !unvaried.is_empty() {
        let names = names(&unvaried);
        return Some((
            format!("the effect of {names}, which they hardly vary: add runs that do, or make it a constant"),
            unvaried,
        ));
    }
    if let Some((a, b)) =
        pairs((0..lines.len()).collect()).into_iter().find(|&(a, b)| lines[b].without(&lines[a]).is_unseen())
    {
        let reason =
            format!("{} from {}, since the two moved together: add runs in which they do not", name(a), name(b));
        return Some((reason, vec![a, b]));
    }
    // With fewer runs than factors every factor is a sum of others, and the runs are too few anyway.
    let mut others = Vec::<Term>::new();
    for (axis, line) in lines.iter().enumerate().filter(|_| lines[0].0[0].len() > lines.len()) {
        let left = others.iter().fold(line.clone(), |left, other| left.without(other));
        if left.is_below(ALIASED * ALIASED) {
            let reason = format!(
                "{} from the other factors, since it moved as a sum of them: add runs in which it does not, or give that rule",
                name(axis)
            );
            return Some((reason, (0..lines.len()).collect()));
        }
        others.extend((variance(&left.0[0]) > 1e-12).then_some(left));
    }
    let square = |axis: usize| lines[axis].times(&lines[axis]).without(&lines[axis]);
    let straight = Vec::from_iter(gridded.iter().copied().filter(|&axis| square(axis).is_unseen()));
    if !straight.is_empty() {
        let reason = format!(
            "whether the effect of {} is straight or bent, since they have only two levels: add runs between those",
            names(&straight)
        );
        return Some((reason, Vec::new()));
    }
    pairs(gridded.into()).into_iter().find_map(|(a, b)| {
        let product = lines[a].times(&lines[b]).without(&lines[a]).without(&lines[b].without(&lines[a]));
        let reason = match (product.is_unseen(), square(b).without(&square(a)).is_unseen()) {
            (true, _) => "whether {} interact, since no run varies both: add runs that do",
            (_, true) => {
                "which of {} has a bent effect, since they leave their ends only together: add runs between those"
            }
            _ => return None,
        };
        Some((reason.replace("{}", &format!("{} and {}", name(a), name(b))), Vec::new()))
    })
}

impl Layout {
    /// Of the different `rows` of some runs. `probes` stand for the space. Both are shares, end to end.
    pub(super) fn new(rows: &[f64], probes: &[f64], domain: &Domain) -> Self {
        let dim = domain.axes.len();
        let line = |axis: usize| {
            Term([rows, probes].map(|rows| rows[axis..].iter().step_by(dim).copied().collect())).centred()
        };
        let lines = Vec::from_iter((0..dim).map(line));
        let each = Vec::from_iter(
            (0..dim).map(|axis| if domain.axes[axis].is_words { 0.0 } else { coarseness(&lines[axis]) }),
        );
        let gridded = Vec::from_iter((0..dim).filter(|&axis| each[axis] > 1e-3));
        let blind = blind(&lines, &gridded, |axis| brief(domain.factor(axis).name()));
        Self {
            coarseness: each.into_iter().fold(0.0, f64::max),
            blind: blind.map(|(reason, axes)| {
                (format!("the runs cannot tell {reason}. Until then no figure has an interval"), axes)
            }),
            gridded,
        }
    }
}
