//! Whether the runs that failed lie together, in a region that one or two factors mark out.

use statrs::function::factorial::ln_binomial;

use crate::base::sort::sort_by_number;
use crate::space::Table;
use crate::space::text::words::{brief, short};

/// Failures at random would be taken for a cluster in no more than this share of studies.
const FALSE_ALARMS: f64 = 0.05;
/// Pairs of factors are tried in up to this many dimensions, and each word of a factor with up to this many.
const MOST_PAIRED: usize = 20;
const MOST_WORDS: usize = 20;

/// A way in which the rows can be ranked, so that a region is the first few of them.
#[derive(Clone, Copy)]
enum Direction {
    /// An axis and a sign.
    Along(usize, f64),
    /// An axis and one of its words.
    Word(usize, usize),
    Diagonal([(usize, f64); 2]),
}

fn directions(table: &Table) -> Vec<Direction> {
    let factors = table.own_space().varying();
    let sides =
        || (0..factors.len()).filter(|&axis| factors[axis].is_numeric()).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
    let words = (0..factors.len()).filter_map(|axis| {
        Some((axis, factors[axis].levels().filter(|&count| !factors[axis].is_numeric() && count <= MOST_WORDS)?))
    });
    let pairs = sides()
        .filter(|_| factors.len() <= MOST_PAIRED)
        .flat_map(|one| sides().filter(move |other| other.0 > one.0).map(move |other| [one, other]));
    (sides().map(|(axis, sign)| Direction::Along(axis, sign)))
        .chain(words.flat_map(|(axis, count)| (0..count).map(move |word| Direction::Word(axis, word))))
        .chain(pairs.map(Direction::Diagonal))
        .collect()
}

/// A sentence on the region in which the rows that have `failed` lie, if chance would hardly put them so.
pub(super) fn cluster(table: &Table, failed: &[usize]) -> Option<String> {
    let (n, all, factors, rows) =
        (table.points().n(), failed.len(), table.own_space().varying(), Vec::from_iter(table.rows()));
    let height = |direction: Direction, row: usize| match direction {
        Direction::Along(axis, sign) => sign * factors[axis].number(rows[row][axis]),
        Direction::Word(axis, word) => f64::from(rows[row][axis] == word as f64),
        Direction::Diagonal(sides) => sides.iter().map(|&(axis, sign)| sign * table.points().get(row, axis)).sum(),
    };
    // The chance that so many rows hold at least so many of the failures, as in Fisher's exact test.
    let chance = |size: usize, held: usize| {
        let ways = |count: usize| {
            ln_binomial(size as u64, count as u64) + ln_binomial((n - size) as u64, (all - count) as u64)
        };
        (held..=all.min(size)).map(|count| (ways(count) - ln_binomial(n as u64, all as u64)).exp()).sum::<f64>()
    };
    let (directions, mut best) = (directions(table), None::<(f64, Direction, [usize; 2], f64)>);
    for &direction in &directions {
        let mut ranked = Vec::from_iter((0..n).map(|row| (height(direction, row), failed.binary_search(&row).is_ok())));
        sort_by_number(&mut ranked, |run| -run.0);
        let (mut held, mut counted) = (0, 0);
        for (pair, size) in ranked.windows(2).zip(1..) {
            held += usize::from(pair[0].1);
            if pair[0].0 > pair[1].0 && std::mem::replace(&mut counted, held) < held {
                let likelihood = chance(size, held);
                best = best.filter(|best| best.0 <= likelihood).or(Some((
                    likelihood,
                    direction,
                    [size, held],
                    pair[0].0.midpoint(pair[1].0),
                )));
            }
        }
    }
    let (_, direction, [size, held], edge) =
        best.filter(|best| best.0 * ((directions.len() * all) as f64) < FALSE_ALARMS)?;
    let name = |axis: usize| brief(factors[axis].name());
    let region = match direction {
        Direction::Along(axis, sign) => {
            format!("{} {} {}", name(axis), if sign > 0.0 { '>' } else { '<' }, short(sign * edge))
        }
        Direction::Word(axis, word) => format!("{} is {}", name(axis), brief(&factors[axis].text(word as f64))),
        Direction::Diagonal(sides) => sides
            .map(|(axis, sign)| format!("{} is {}", name(axis), if sign > 0.0 { "high" } else { "low" }))
            .join(" and "),
    };
    Some(format!(
        "the failed runs cluster where {region}: {held} of the {size} runs there failed, and {} of the other {}. If runs cannot succeed there, a rule `where …` that leaves that region out serves better than more runs",
        all - held,
        n - size
    ))
}
