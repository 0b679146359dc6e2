//! A response that jumps: a model of the results on each side of a gap, and a classifier that says on which side a row
//! lies.

use rand::Rng;

use super::blend::Blend;
use super::data::{Data, Range};
use super::effort::{Effort, Step};
use super::{Draws, Model};
use crate::base::algebra::Matrix;

/// A gap may be a jump if it has this fraction of the range.
const GAP_FRACTION: f64 = 0.15;
/// It must also be this many times as wide as the gaps beside it.
const GAP_RATIO: f64 = 6.0;
/// The fewest runs on each side, and the gaps that are looked at there.
const FEWEST: usize = 3;
/// A smooth model whose misses are on average below this share of the gap has followed the jump, as it does between two
/// words.
const FOLLOWED: f64 = 0.003;

/// The results on one side.
#[derive(Clone, Debug)]
struct Regime {
    range: Range,
    /// In shares of that range. Equal results need none.
    model: Option<Model>,
    /// Its values keep to its half of the gap, and to within its own range's width of its results.
    limits: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Regimes {
    gap: [f64; 2],
    /// Its latent value is above ½ in the upper regime.
    border: Blend,
    sides: [Regime; 2],
    pub(super) left_out: Vec<f64>,
}

/// The widest gap in the results that may be a jump.
fn gap(data: &Data) -> Option<[f64; 2]> {
    let mut sorted = data.results.clone();
    sorted.sort_by(f64::total_cmp);
    let width = |at: usize| sorted[at] - sorted[at - 1];
    let gaps = Vec::from_iter((1..sorted.len()).filter(|&at| width(at) > 0.0));
    let stands_out = |&(rank, &at): &(usize, &usize)| {
        let beside = &gaps[rank.saturating_sub(FEWEST)..gaps.len().min(rank + FEWEST + 1)];
        let usual = (beside.iter().map(|&at| width(at)).sum::<f64>() - width(at)) / (beside.len() - 1).max(1) as f64;
        let is_between_ties =
            sorted[..at].ends_with(&[sorted[at - 1]; FEWEST]) && sorted[at..].starts_with(&[sorted[at]; FEWEST]);
        at.min(sorted.len() - at) >= FEWEST
            && width(at) > GAP_FRACTION.max(1.5 * data.step)
            && (width(at) > GAP_RATIO * usual || is_between_ties)
    };
    let at = *gaps
        .iter()
        .enumerate()
        .filter(stands_out)
        .map(|gap| gap.1)
        .max_by(|&&a, &&b| width(a).total_cmp(&width(b)))?;
    Some([sorted[at - 1], sorted[at]])
}

impl Regime {
    /// `room` is its half of all values.
    fn new(mut data: Data, room: [f64; 2], probes: &[f64], effort: &Effort<'_>) -> Option<Self> {
        let (range, is_constant) =
            (Range::of(data.results.iter().copied()), data.results.iter().all(|&result| result == data.results[0]));
        data.results.iter_mut().for_each(|result| *result = range.unit_value(*result));
        (data.scatter, data.step) = (data.scatter / (range.1 * range.1), data.step / range.1);
        let model = if is_constant { None } else { Some(Model::new(&data, probes, effort)?) };
        Some(Self { range, model, limits: [range.value(-1.0).max(room[0]), range.value(2.0).min(room[1])] })
    }

    fn value(&self, unit_value: f64) -> f64 {
        self.range.value(unit_value).clamp(self.limits[0], self.limits[1])
    }
}

/// A regime without a model has the share 0 in every row.
fn or_zero<T: Copy + Default>(found: Option<&[T]>, at: usize) -> T {
    found.map_or_else(T::default, |found| found[at])
}

impl Regimes {
    /// `None` unless the results have a gap, and regimes predict runs that they have not seen better than the `smooth`
    /// model does.
    pub(super) fn beating(smooth: &Model, data: &Data, probes: &[f64], effort: &Effort<'_>) -> Option<Self> {
        let missed = |guesses: &[f64]| {
            guesses.iter().enumerate().map(|(at, &guess)| data.miss(at, guess).abs()).sum::<f64>() / data.n() as f64
        };
        let (gap, before) = (gap(data)?, missed(smooth.left_out()));
        if before < FOLLOWED * (gap[1] - gap[0]) || !effort.allows(Step::Ranking) {
            return None;
        }
        let (middle, effort) = (gap[0].midpoint(gap[1]), |parts: u32| effort.part(parts));
        let results = data.results.iter().map(|&result| f64::from(result > middle)).collect();
        let border = Data { results, scatter: 0.0, ..data.clone() }.censored([0.0, 1.0], 1.0);
        let border = Blend::new(&border, probes, &effort(4))?;
        let lower = Regime::new(data.part(|at| data.results[at] < middle), [f64::MIN, middle], probes, &effort(3))?;
        let upper = Regime::new(data.part(|at| data.results[at] > middle), [middle, f64::MAX], probes, &effort(2))?;
        let (sides, mut seen) = ([lower, upper], [0, 0]);
        let guess = |at: usize| {
            let (actual, guessed) = (usize::from(data.results[at] > middle), usize::from(border.left_out[at] > 0.5));
            seen[actual] += 1;
            sides[guessed].value(sides[guessed].model.as_ref().map_or(0.0, |model| match guessed == actual {
                true => model.left_out()[seen[actual] - 1],
                false => model.predict(data.row(at))[0],
            }))
        };
        let left_out = Vec::from_iter((0..data.n()).map(guess));
        (missed(&left_out) < before).then_some(Self { gap, border, sides, left_out })
    }

    fn of_sides<T>(&self, mut job: impl FnMut(&Model) -> T) -> [Option<T>; 2] {
        self.sides.each_ref().map(|side| side.model.as_ref().map(&mut job))
    }

    pub(super) fn jumps(&self) -> Vec<[f64; 2]> {
        let [lower, upper] = self.sides.each_ref().map(|side| {
            Vec::from_iter(side.model.iter().flat_map(Model::jumps).map(|ends| ends.map(|end| side.range.value(end))))
        });
        [lower, vec![self.gap], upper].concat()
    }

    pub(super) fn work(&self, dim: usize) -> usize {
        self.border.work(dim) + self.of_sides(|model| model.work(dim)).into_iter().flatten().sum::<usize>()
    }

    /// The value in the regime that a latent value of the `border` points to, from the `share` that each would have.
    fn chosen(&self, border: f64, unit_value: impl Fn(usize) -> f64) -> f64 {
        let side = usize::from(border > 0.5);
        self.sides[side].value(unit_value(side))
    }

    pub(super) fn predict(&self, rows: &[f64]) -> Vec<f64> {
        let sides = self.of_sides(|model| model.predict(rows));
        let of_row = |(at, border): (usize, f64)| self.chosen(border, |side| or_zero(sides[side].as_deref(), at));
        self.border.predict(rows).into_iter().enumerate().map(of_row).collect()
    }

    pub(super) fn bands(&self, rows: &[f64], deviations: f64) -> Vec<[f64; 3]> {
        let sides = self.of_sides(|model| model.bands(rows, deviations));
        let of_row = |(at, border): (usize, [f64; 3])| {
            [0, 1, 2].map(|end| self.chosen(border[end], |side| or_zero(sides[side].as_deref(), at)[end]))
        };
        self.border.bands(rows, deviations).into_iter().enumerate().map(of_row).collect()
    }

    /// Each part's errors are stretched as that part needs.
    pub(super) fn draws(&self, rows: &[f64], count: usize, rng: &mut impl Rng) -> Option<Vec<Draws>> {
        let border = self.border.draws(rows, count, self.border.stretch, rng)?;
        let sides = self.of_sides(|model| model.draws(rows, count, model.stretch(), rng));
        if sides.iter().flatten().any(Option::is_none) {
            return None;
        }
        let sides = sides.map(Option::flatten);
        let joined = |pick: fn(&[Draws]) -> Option<&Draws>| {
            let (border, sides) = (pick(&border)?, sides.each_ref().map(|side| pick(side.as_ref()?)));
            let value = |of: &dyn Fn(&Draws) -> f64| self.chosen(of(border), |side| sides[side].map_or(0.0, of));
            let matrix = |of: fn(&Draws) -> &Matrix| {
                Matrix::from_fn(count, of(border).columns(), |row, draw| value(&|draws| of(draws)[(row, draw)]))
            };
            Some(Draws {
                middle: (0..count).map(|row| value(&|draws| draws.middle[row])).collect(),
                without_noise: matrix(|draws| &draws.without_noise),
                with_noise: matrix(|draws| &draws.with_noise),
            })
        };
        Some(vec![joined(<[Draws]>::first)?, joined(<[Draws]>::last)?])
    }
}
