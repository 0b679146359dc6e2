//! The rows that a subset is chosen from.

use crate::base::error::{Error, Result};
use crate::space::Table;
use crate::space::points::PointSet;

pub(crate) const MAX_ROWS: usize = 100_000;
/// A kept point is a row of the pool within this distance, which covers a spreadsheet's rounding.
const SAME: f64 = 1e-9;
/// All searches for a near row of one call compare about so many coordinates, and each at least so many rows.
const SEARCH_WORK: usize = 100_000_000;
const FEWEST_COMPARED: usize = 16;

#[derive(Debug, PartialEq)]
pub(crate) struct Pool {
    pub(crate) table: Table,
    /// The rows in dictionary order.
    sorted: Vec<usize>,
}

/// A pool from which rows are taken, each at most once.
struct Draw<'a> {
    pool: &'a Pool,
    /// By place in the dictionary order.
    is_taken: Vec<bool>,
}

impl Pool {
    pub(super) fn new(table: &Table) -> Result<Self> {
        let (points, space) = (table.points(), table.own_space());
        if points.n() > MAX_ROWS {
            return Err(Error::TooLarge(format!(
                "the pool has {} rows, which is past the limit of {MAX_ROWS}",
                points.n()
            )));
        } else if let Some(row) = table.rows().position(|row| space.is_outside(row)) {
            return Err(Error::Invalid(format!("row {} of the pool lies outside the space", row + 1)));
        }
        let mut sorted = Vec::from_iter(0..points.n());
        sorted.sort_by(|&a, &b| points.point(a).partial_cmp(points.point(b)).expect("coordinates are numbers"));
        Ok(Self { table: table.clone(), sorted })
    }

    pub(crate) fn points(&self) -> &PointSet {
        self.table.points()
    }

    /// A different row for each of the `points`: its own, or else a near one. The first `kept` have only their own.
    pub(crate) fn rows_of(&self, points: &PointSet, kept: usize) -> Vec<Option<usize>> {
        self.drawn(points, kept).1
    }

    /// The rows of the `points` after the first `kept`.
    pub(crate) fn new_rows(&self, points: &PointSet, kept: usize) -> impl Iterator<Item = usize> + use<> {
        self.rows_of(points, kept).into_iter().skip(kept).flatten()
    }

    /// Up to `count` rows that are none of the `points`: one near each of those after the first `kept`, and so round
    /// again.
    pub(crate) fn rows_around(&self, points: &PointSet, kept: usize, count: usize) -> Vec<usize> {
        let (mut draw, centres) = (self.drawn(points, kept).0, (kept..points.n()).cycle().take(count));
        centres.map_while(|point| draw.nearest(points.point(point), f64::INFINITY, count)).collect()
    }

    /// All rows that are none of the `points`.
    pub(crate) fn rows_beside(&self, points: Option<&PointSet>) -> Vec<usize> {
        let is_taken =
            points.map_or(vec![false; self.sorted.len()], |points| self.drawn(points, points.n()).0.is_taken);
        self.sorted.iter().zip(is_taken).filter(|(_, is_taken)| !is_taken).map(|(&row, _)| row).collect()
    }

    /// Whether at least `count` rows are none of the `points`. Only a small pool needs a look at them.
    pub(crate) fn has_beside(&self, points: Option<&PointSet>, count: usize) -> bool {
        self.sorted.len() >= count + points.map_or(0, PointSet::n) || self.rows_beside(points).len() >= count
    }

    /// The `first` points, and then these `rows`.
    pub(crate) fn after(&self, first: &[f64], rows: impl IntoIterator<Item = usize>) -> PointSet {
        let others = rows.into_iter().flat_map(|row| self.points().point(row));
        PointSet::new(self.points().dim(), first.iter().chain(others).copied().collect()).expect("they are in the cube")
    }

    fn drawn(&self, points: &PointSet, kept: usize) -> (Draw<'_>, Vec<Option<usize>>) {
        let mut draw = Draw { pool: self, is_taken: vec![false; self.sorted.len()] };
        let mut rows = Vec::from_iter(
            points.iter().take(kept).map(|point| draw.equal(point).or_else(|| draw.nearest(point, SAME, kept))),
        );
        rows.extend(points.iter().skip(kept).map(|point| draw.equal(point)));
        for (row, point) in rows.iter_mut().zip(points.iter()).skip(kept) {
            *row = row.or_else(|| draw.nearest(point, f64::INFINITY, points.n()));
        }
        (draw, rows)
    }
}

impl Draw<'_> {
    fn at(&self, place: usize) -> &[f64] {
        self.pool.points().point(self.pool.sorted[place])
    }

    fn place_of(&self, point: &[f64]) -> usize {
        self.pool.sorted.partition_point(|&row| self.pool.points().point(row) < point)
    }

    fn take(&mut self, place: usize) -> usize {
        self.is_taken[place] = true;
        self.pool.sorted[place]
    }

    fn equal(&mut self, point: &[f64]) -> Option<usize> {
        let place = (self.place_of(point)..self.is_taken.len()).find(|&place| !self.is_taken[place])?;
        (self.at(place) == point).then(|| self.take(place))
    }

    /// The nearest within `reach` of those that one of so many `searches` can afford to look at.
    fn nearest(&mut self, point: &[f64], reach: f64, searches: usize) -> Option<usize> {
        let (middle, each) = (self.place_of(point), (SEARCH_WORK / (2 * searches * point.len())).max(FEWEST_COMPARED));
        let mut best = (reach * reach, None);
        let sides: [&mut dyn Iterator<Item = usize>; 2] = [&mut (middle..self.is_taken.len()), &mut (0..middle).rev()];
        for places in sides {
            for place in places.filter(|&place| !self.is_taken[place]).take(each) {
                let row = self.at(place);
                if (row[0] - point[0]).powi(2) >= best.0 {
                    break;
                }
                let distance = row.iter().zip(point).map(|(a, b)| (a - b) * (a - b)).sum();
                best = if distance < best.0 { (distance, Some(place)) } else { best };
            }
        }
        best.1.map(|place| self.take(place))
    }
}
