//! A matrix of scatter plots, one for each pair of axes, with the axes' names on its diagonal. A mixture of three gets
//! a triangle.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::scatter::{KEPT, Panel};
use super::{Area, Drawn, FONT, Picture, caption, check, save, tick, wrapped, write};
use crate::base::error::{Error, Result};
use crate::io::Output;
use crate::space::Space;
use crate::space::Table;
use crate::space::text::spec::Kind;

const MAX_DIM: usize = 50;
/// The most points in all panels together, which keeps an SVG file to about 100 MB.
const MAX_MARKS: usize = 2_600_000;
/// The space is shown by this many rows of its cloud.
const BACKDROP_ROWS: usize = 1 << 17;
/// It is shown in up to this many dimensions.
const BACKDROP_DIM: usize = 20;
/// In pixels: the space between panels, above them, and for ticks to their left and below. A lone triangle has this
/// side.
const GAP: i32 = 14;
const TOP: i32 = 44;
const LEFT: i32 = 74;
const BOTTOM: i32 = 44;
const TRIANGLE: i32 = 720;
/// A tick's label has up to this many letters. The margins grow for long ones.
const LABEL_LETTERS: usize = 40;
/// About the pixels of one letter.
const LETTER_WIDTH: i32 = 7;
/// The lines that a name may take.
const NAME_LINES: usize = 3;
/// In pixels.
const NAME_LINE_HEIGHT: i32 = 16;

/// The projections of a set on every pair of its axes, in the user's units and with its space behind them.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct Pairs {
    title: String,
    table: Table,
    /// For each row.
    are_kept: Vec<bool>,
}

struct Sheet<'a> {
    pairs: &'a Pairs,
    space: &'a Space,
    axes: Vec<Axis>,
    cloud: &'a [f64],
    /// Three axes whose numbers have a fixed sum, and that sum.
    mixture: Option<([usize; 3], f64)>,
}

impl Pairs {
    /// The axes show the table's names and ranges.
    pub(crate) fn new(title: impl Into<String>, table: &Table) -> Self {
        Self { title: title.into(), table: table.clone(), are_kept: vec![false; table.points().n()] }
    }

    /// Marks the rows that `kept` has too. Default: none.
    pub(crate) fn marking(self, kept: &Table) -> Self {
        let bits = |row: &[f64]| row.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
        let kept: std::collections::HashSet<_> = kept.rows().map(bits).collect();
        Self { are_kept: self.table.rows().map(|row| kept.contains(&bits(row))).collect(), ..self }
    }

    /// Writes PNG or SVG, as the extension says.
    ///
    /// # Errors
    /// Unless the set has 2 to 50 dimensions and not too many points for them, or if the file cannot be written.
    pub(crate) fn save(&self, output: &mut Output) -> Result<()> {
        check(output)?;
        let (n, dim) = (self.table.points().n(), self.table.points().dim());
        if !(2..=MAX_DIM).contains(&dim) || n * dim * (dim - 1) / 2 > MAX_MARKS {
            return Err(Error::Unsupported(format!(
                "a matrix of pairs takes 2 to {MAX_DIM} dimensions and {MAX_MARKS} marks, not {n} points in dimension {dim}"
            )));
        }
        let space = &self.table.space()?;
        let is_uneven =
            !space.is_independent() || space.axes().any(|factor| matches!(*factor.kind, Kind::Distribution(_)));
        let cloud = &if is_uneven && dim <= BACKDROP_DIM { space.sample(BACKDROP_ROWS)? } else { Vec::new() };
        let axes = space
            .axes()
            .enumerate()
            .map(|(axis, factor)| Axis::new(factor, self.table.rows().map(|row| row[axis])))
            .collect();
        save(&Sheet { pairs: self, space, axes, cloud, mixture: mixture(space) }, output)
    }
}

fn mixture(space: &Space) -> Option<([usize; 3], f64)> {
    space.compiled()?.pivots.iter().find_map(|pivot| {
        let [(a, -1.0), (b, -1.0)] = pivot.terms[..] else { return None };
        let mut axes = [a, b, pivot.axis];
        axes.sort_unstable();
        (pivot.constant > 0.0 && axes.iter().all(|&axis| space.varying()[axis].limits().0 >= 0.0))
            .then_some((axes, pivot.constant))
    })
}

impl Sheet<'_> {
    fn is_triangle(&self) -> bool {
        self.mixture.is_some() && self.axes.len() == 3
    }

    /// That of a panel of the matrix.
    fn side(&self) -> i32 {
        (1200 / self.axes.len() as i32).clamp(100, 340)
    }

    /// The letters of the longest label on an axis.
    fn longest(&self, axis: usize) -> usize {
        self.axes[axis].ticks().iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0).min(LABEL_LETTERS)
    }

    /// The letters that fit between two ticks of an axis that runs across.
    fn room(&self, axis: usize) -> usize {
        (self.side() / LETTER_WIDTH) as usize / self.axes[axis].ticks().len().max(1)
    }

    /// Whether its labels would run into each other even in two rows, and so run down the page.
    fn is_turned(&self, axis: usize) -> bool {
        self.longest(axis) > (2 * self.room(axis)).max(6)
    }

    /// The margins to the left and below.
    fn margins(&self) -> (i32, i32) {
        let (dim, width) = (self.axes.len(), |axis| self.longest(axis) as i32 * LETTER_WIDTH + GAP);
        let left = (1..dim).map(width).fold(LEFT, i32::max);
        (left, (0..dim - 1).filter(|&axis| self.is_turned(axis)).map(width).fold(BOTTOM, i32::max))
    }

    fn fill(&self, area: &Area<'_>, panel: Panel, place: impl Fn(&[f64]) -> (f64, f64)) -> Drawn {
        panel.shade(area, self.cloud.chunks_exact(self.axes.len()).map(&place))?;
        panel.mark(area, self.pairs.table.rows().map(place).zip(self.pairs.are_kept.iter().copied()))
    }

    fn draw_triangle(&self, area: &Area<'_>, panel: Panel, (axes, total): ([usize; 3], f64)) -> Drawn {
        let place =
            |[_, right, top]: [f64; 3]| (0.08 + 0.84 * (right + top / 2.0), 0.13 + 0.84 * top * 0.75_f64.sqrt());
        self.fill(area, panel, |row| place(axes.map(|axis| self.space.varying()[axis].number(row[axis]) / total)))?;
        for (corner, axis) in axes.into_iter().enumerate() {
            // Along each line, this part has one share of the whole.
            let at = |unit_value: f64, other: usize| {
                panel.pixel(place(std::array::from_fn(|along| {
                    if along == corner {
                        unit_value
                    } else {
                        f64::from(along == (corner + other) % 3) * (1.0 - unit_value)
                    }
                })))
            };
            for fifths in 0..5 {
                let (unit_value, shade) = (f64::from(fifths) / 5.0, if fifths == 0 { 0.7 } else { 0.15 });
                area.draw(&PathElement::new([at(unit_value, 1), at(unit_value, 2)], BLACK.mix(shade)))?;
                let ((x, y), (dx, dy)) = (at(unit_value, 2), [(-20, -8), (0, 14), (20, -8)][corner]);
                write(
                    area,
                    &if fifths > 0 { tick(&(unit_value * total)) } else { String::new() },
                    12,
                    HPos::Center,
                    (x + dx, y + dy),
                )?;
            }
            let ((x, y), (dx, dy, anchor)) =
                (at(0.5, 2), [(-44, -14, HPos::Right), (0, 36, HPos::Center), (44, -14, HPos::Left)][corner]);
            for (line, below) in wrapped(&self.pairs.table.label(axis).0, 16, NAME_LINES).iter().zip(0..) {
                write(area, line, 16, anchor, (x + dx, y + dy + NAME_LINE_HEIGHT * below))?;
            }
        }
        Ok(())
    }

    fn draw_ticks(&self, area: &Area<'_>, panel: Panel, axis: usize, is_across: bool) -> Drawn {
        let ticks = self.axes[axis].ticks();
        // Labels that would run into each other take two rows.
        let is_crowded = self.longest(axis) >= self.room(axis);
        for (at, (unit_value, label)) in ticks.into_iter().enumerate() {
            let (x, y) = panel.pixel(if is_across { (unit_value, 0.0) } else { (0.0, unit_value) });
            area.draw(&PathElement::new([(x, y), if is_across { (x, y + 4) } else { (x - 4, y) }], BLACK))?;
            let label = caption(&label, LABEL_LETTERS);
            match is_across {
                true if self.is_turned(axis) => {
                    let style = TextStyle::from((FONT, 12).into_font().transform(FontTransform::Rotate90));
                    area.draw_text(&label, &style.pos(Pos::new(HPos::Left, VPos::Center)), (x, y + 7))?;
                }
                true => write(area, &label, 12, HPos::Center, (x, y + 13 + 14 * i32::from(is_crowded && at % 2 == 1)))?,
                false => write(area, &label, 12, HPos::Right, (x - 7, y))?,
            }
        }
        Ok(())
    }
}

impl Picture for Sheet<'_> {
    fn size(&self) -> (u32, u32) {
        let across = if self.is_triangle() { TRIANGLE + GAP } else { self.axes.len() as i32 * (self.side() + GAP) };
        let (left, bottom) = self.margins();
        ((left + across + GAP) as u32, (TOP + across + bottom) as u32)
    }

    fn draw(&self, area: &Area<'_>) -> Drawn {
        let (Pairs { title, table, are_kept }, dim, side) = (self.pairs, self.axes.len(), self.side());
        write(
            area,
            &format!("{}: {} points in dimension {dim}", caption(title, 30), are_kept.len()),
            18,
            HPos::Left,
            (GAP, TOP / 2),
        )?;
        if are_kept.contains(&true) {
            let right = self.size().0 as i32 - GAP;
            area.draw(&Rectangle::new([(right - 9, TOP / 2 - 4), (right, TOP / 2 + 5)], KEPT.filled()))?;
            write(area, "kept", 15, HPos::Right, (right - 16, TOP / 2))?;
        }
        let left = self.margins().0;
        let corner = |row: usize, column: usize| (left + column as i32 * (side + GAP), TOP + row as i32 * (side + GAP));
        if let Some(mixture) = self.mixture {
            // The upper half of the matrix is free.
            let spare = Panel { corner: corner(0, dim.div_ceil(2)), side: (dim / 2) as i32 * (side + GAP) - GAP };
            self.draw_triangle(
                area,
                if self.is_triangle() { Panel { corner: (LEFT / 2, TOP), side: TRIANGLE } } else { spare },
                mixture,
            )?;
        }
        for (row, column) in
            (0..dim).filter(|_| !self.is_triangle()).flat_map(|row| (0..=row).map(move |column| (row, column)))
        {
            let panel = Panel { corner: corner(row, column), side };
            let (frame, (x, y), letters) =
                ([panel.pixel((0.0, 1.0)), panel.pixel((1.0, 0.0))], panel.pixel((0.5, 0.5)), side as usize / 8);
            if row == column {
                let (name, [low, high]) = table.label(row);
                area.draw(&Rectangle::new(frame, BLACK.mix(0.05).filled()))?;
                let size = if name.chars().count() < letters { 16 } else { 13 };
                for (line, above) in
                    wrapped(&name, side as usize * 15 / 8 / size as usize, NAME_LINES).iter().rev().zip(0..)
                {
                    write(area, line, size, HPos::Center, (x, y - 8 - NAME_LINE_HEIGHT * above))?;
                }
                let lines = if let Kind::Distribution(_) = *self.space.varying()[row].kind {
                    let mut lines = wrapped(self.space.varying()[row].spec(), letters, 2).into_iter();
                    [(); 2].map(|()| lines.next().unwrap_or_default())
                } else if !self.space.varying()[row].is_numeric() {
                    [format!("{} levels", self.space.varying()[row].levels().unwrap_or(0)), String::new()]
                } else {
                    [low, format!("to {high}")]
                };
                write(area, &caption(&lines[0], letters), 13, HPos::Center, (x, y + 14))?;
                write(area, &caption(&lines[1], letters), 13, HPos::Center, (x, y + 30))?;
                continue;
            }
            self.fill(area, panel, |values| {
                (self.axes[column].unit_value(values[column]), self.axes[row].unit_value(values[row]))
            })?;
            area.draw(&Rectangle::new(frame, BLACK.mix(0.4)))?;
            for (axis, is_across) in [(column == 0).then_some((row, false)), (row + 1 == dim).then_some((column, true))]
                .into_iter()
                .flatten()
            {
                self.draw_ticks(area, panel, axis, is_across)?;
            }
        }
        Ok(())
    }
}
