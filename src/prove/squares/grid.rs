//! Functions on a periodic grid that are even in each axis and symmetric in each group of axes, and their Fourier
//! transform.
//!
//! Such a function needs one value for each rising list of a group's places. Ten axes of twelve steps then have 8,008.

use rustc_hash::FxHashMap;

use crate::base::algebra::{Matrix, Strided, multiply};
use stardisc_checker::format::spectrum::Group;

/// Small products of matrices are gathered until they have this many columns.
const BATCH: usize = 64;

/// The rising lists of places on the axes of one group.
struct Lists {
    /// The places on an axis.
    count: usize,
    /// For each length, in the order of a dictionary.
    by_length: Vec<Vec<Vec<u16>>>,
    /// For each length, list and place: where the list with that place added is, among those that are one longer.
    longer: Vec<Vec<u32>>,
    /// Each column counts its place's mirror image too.
    cosines: Matrix,
}

pub(super) struct Grid {
    pub(super) groups: Vec<Group>,
    lists: Vec<Lists>,
    /// For each value: how many points of the whole grid have it.
    pub(super) copies: Vec<f64>,
    scratch: [Vec<f64>; 3],
}

fn mirrored(place: usize, steps: usize) -> f64 {
    if place == 0 || 2 * place == steps { 1.0 } else { 2.0 }
}

/// The number of rising lists of a `length` on axes of so many `steps`.
fn list_count(length: usize, steps: usize) -> f64 {
    (1..=length).map(|at| (steps / 2 + at) as f64 / at as f64).product::<f64>().round()
}

pub(super) fn size(groups: &[Group]) -> f64 {
    groups.iter().map(|group| list_count(group.axes.len(), group.steps)).product()
}

/// About the work of one transform.
pub(super) fn work(groups: &[Group]) -> f64 {
    let of_group = |group: &Group| {
        let (length, steps, count) = (group.axes.len(), group.steps, (group.steps / 2 + 1) as f64);
        let columns: f64 = (0..length).map(|done| list_count(done, steps) * list_count(length - 1 - done, steps)).sum();
        size(groups) / list_count(length, steps) * columns * count * (0.9 + count / 25.0)
    };
    1000.0 + groups.iter().map(of_group).sum::<f64>()
}

impl Lists {
    fn new(group: &Group) -> Self {
        let (steps, count) = (group.steps, group.steps / 2 + 1);
        let (mut by_length, mut longer) = (vec![vec![Vec::new()]], Vec::new());
        for length in 0..group.axes.len() {
            let added = |list: &Vec<u16>, place: u16| {
                let (below, above) = list.split_at(list.partition_point(|&listed| listed < place));
                [below, &[place], above].concat()
            };
            let shorter: &Vec<Vec<u16>> = &by_length[length];
            let next: Vec<Vec<u16>> = (shorter.iter())
                .flat_map(|list| (list.last().copied().unwrap_or(0)..count as u16).map(move |place| added(list, place)))
                .collect();
            let index: FxHashMap<&[u16], u32> = next.iter().map(Vec::as_slice).zip(0..).collect();
            let all = shorter.iter().flat_map(|list| (0..count as u16).map(move |place| added(list, place)));
            longer.push(all.map(|list| index[&list[..]]).collect());
            by_length.push(next);
        }
        let angle = |turns: usize| std::f64::consts::TAU * (turns % steps) as f64 / steps as f64;
        let cosines = Matrix::from_fn(count, count, |row, column| mirrored(column, steps) * angle(row * column).cos());
        Self { count, by_length, longer, cosines }
    }

    fn whole(&self) -> &[Vec<u16>] {
        &self.by_length[self.longer.len()]
    }

    /// Transforms the group that comes first in `values`, which then comes last.
    fn transform(&self, values: &mut Vec<f64>, [next, lines, sums]: &mut [Vec<f64>; 3]) {
        let (length, count, others) = (self.longer.len(), self.count, values.len() / self.whole().len());
        // The table goes by the lists that are done, the lists that are not, and the other groups.
        for done in 0..length {
            let (longer, heads) = (&self.longer[length - 1 - done], &self.by_length[done]);
            let (width, block) = (longer.len() / count * others, values.len() / heads.len());
            let (last, batch) =
                (|head: &Vec<u16>| usize::from(head.last().copied().unwrap_or(0)), BATCH.div_ceil(width));
            next.clear();
            for (heads, blocks) in heads.chunks(batch).zip(values.chunks(batch * block)) {
                lines.clear();
                for (block, other) in
                    blocks.chunks_exact(block).flat_map(|block| (0..others).map(move |other| (block, other)))
                {
                    lines.extend(longer.iter().map(|&at| block[at as usize * others + other]));
                }
                // A list that is done goes on only with places from its last one up.
                let (first, columns) = (heads.iter().map(last).min().unwrap_or(0), heads.len() * width);
                sums.resize(columns * (count - first), 0.0);
                let cosines = self.cosines.view().part(first..count, 0..count).transposed();
                let lines = Strided::of_columns(&lines[..count * columns], count).transposed();
                multiply(sums, columns, 0.0, 1.0, lines, cosines);
                for (at, head) in heads.iter().enumerate() {
                    for row in
                        sums.chunks_exact(columns).skip(last(head) - first).map(|row| &row[at * width..][..width])
                    {
                        match others {
                            1 => next.extend_from_slice(row),
                            _ => next.extend((0..width).map(|at| row[at % others * (width / others) + at / others])),
                        }
                    }
                }
            }
            std::mem::swap(values, next);
        }
        if others > 1 {
            let length = self.whole().len();
            *values = (0..values.len()).map(|at| values[at % length * others + at / length]).collect();
        }
    }
}

impl Grid {
    pub(super) fn new(groups: Vec<Group>) -> Self {
        let lists = groups.iter().map(Lists::new).collect();
        let mut grid = Self { groups, lists, copies: Vec::new(), scratch: Default::default() };
        let copies = |group: usize, list: &[u16]| {
            let repeats = |at: usize| list[..=at].iter().filter(|&&place| place == list[at]).count() as f64;
            let each = |at: usize| mirrored(list[at].into(), grid.groups[group].steps) * (at + 1) as f64 / repeats(at);
            (0..list.len()).map(each).product::<f64>()
        };
        grid.copies = grid.tabulate(1.0, copies, |all, term| all * term);
        grid
    }

    /// For each value, what `own` gives for each group's list, folded from `start` by `join`.
    pub(super) fn tabulate<T: Copy, U: Copy>(
        &self,
        start: T,
        term: impl Fn(usize, &[u16]) -> U,
        join: impl Fn(T, U) -> T,
    ) -> Vec<T> {
        self.lists.iter().enumerate().fold(vec![start], |table, (group, lists)| {
            let owns: Vec<U> = lists.whole().iter().map(|list| term(group, list)).collect();
            table
                .into_iter()
                .flat_map(|all| owns.iter().map(move |&term| (all, term)))
                .map(|(all, term)| join(all, term))
                .collect()
        })
    }

    /// For each value, the nearest one of a `coarser` grid. `None` if that groups the axes otherwise.
    pub(super) fn nearest_in(&self, coarser: &Self) -> Option<Vec<usize>> {
        let nearest = |group: usize, list: &[u16]| {
            let (lists, scale) =
                (&coarser.lists[group], coarser.groups[group].steps as f64 / self.groups[group].steps as f64);
            let place = |step: u16| ((f64::from(step) * scale).round() as usize).min(lists.count - 1);
            let at = list
                .iter()
                .zip(&lists.longer)
                .fold(0, |at, (&step, longer)| longer[at * lists.count + place(step)] as usize);
            (at, lists.whole().len())
        };
        (self.groups.iter().map(|group| &group.axes).eq(coarser.groups.iter().map(|group| &group.axes)))
            .then(|| self.tabulate(0, nearest, |all, (at, count)| all * count + at))
    }

    /// The sum over the whole grid of each value times a cosine. Done twice, it multiplies by the number of points.
    pub(super) fn transform(&mut self, values: &mut Vec<f64>) {
        self.lists.iter().for_each(|lists| lists.transform(values, &mut self.scratch));
    }
}
