//! Heat maps of local discrepancy, side by side on one colour scale.

use plotters::element::BitMapElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::heat::{SIDE, heat};
use super::{Area, Drawn, Picture, caption, check, save, tick, write, write_upright};
use crate::base::error::{Error, Result};
use crate::io::Output;
use crate::measure::evaluate::{Evaluation, evaluate};
use crate::problem::{Family, Measure};
use crate::space::Table;
use crate::space::points::PointSet;

/// All pairs of ten axes.
const MAX_PANELS: usize = 45;
/// In pixels: a map's side, a panel with its captions, the map's place in it, and the room for the colour scale.
const MAP: i32 = SIDE as i32;
const PANEL: (i32, i32) = (MAP + 100, MAP + 110);
const INSET: (i32, i32) = (80, 60);
const LEGEND: i32 = 125;
const WORST_BOX: RGBColor = RGBColor(255, 40, 40);

/// One heat map for each set, or in three or more dimensions for each pair of its axes.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct HeatMaps {
    measure: Measure,
    is_truncated: bool,
    sets: Vec<(String, PointSet, Vec<Label>)>,
}

/// What an axis is called, and the values at its ends.
type Label = (String, [String; 2]);

struct Panel {
    title: String,
    axes: [Label; 2],
    points: PointSet,
    evaluation: Evaluation,
}

struct Sheet<'a> {
    maps: &'a HeatMaps,
    panels: Vec<Panel>,
    family: Family,
    columns: usize,
    /// The top of the colour scale.
    hottest: f64,
}

impl HeatMaps {
    /// A picture with no set yet.
    pub(crate) fn new(measure: Measure) -> Self {
        Self { measure, is_truncated: false, sets: Vec::new() }
    }

    /// Blanks what is more than 1/n below a set's discrepancy. Default: no.
    pub(crate) fn truncated(self, is_truncated: bool) -> Self {
        Self { is_truncated, ..self }
    }

    /// Adds a set, whose axes show the table's ranges and names.
    pub(crate) fn with_table(mut self, title: impl Into<String>, table: &Table) -> Self {
        let axes = (0..table.points().dim()).map(|axis| table.label(axis)).collect();
        self.sets.push((title.into(), table.points().clone(), axes));
        self
    }

    /// Writes PNG or SVG, as the extension says.
    ///
    /// # Errors
    /// If a set has one dimension or cannot be evaluated, there are no maps or over 45, or the file cannot be written.
    pub(crate) fn save(&self, output: &mut Output) -> Result<()> {
        check(output)?;
        let family = (self.measure.family())
            .ok_or_else(|| Error::Unsupported(format!("{} discrepancy has no local value to map", self.measure)))?;
        if let Some((title, ..)) = self.sets.iter().find(|(_, points, _)| points.dim() < 2) {
            return Err(Error::Unsupported(format!("a heat map needs two dimensions, and {title} has one")));
        }
        let count: usize = self.sets.iter().map(|(_, points, _)| points.dim() * (points.dim() - 1) / 2).sum();
        if !(1..=MAX_PANELS).contains(&count) {
            return Err(Error::TooLarge(format!(
                "a picture holds 1 to {MAX_PANELS} maps, one for each pair of axes, not {count}"
            )));
        }
        let mut panels = Vec::new();
        for (title, set, labels) in &self.sets {
            for axes in (0..set.dim()).flat_map(|first| (first + 1..set.dim()).map(move |second| [first, second])) {
                let points = PointSet::from_fn(set.n(), 2, |point, axis| set.get(point, axes[axis]));
                let title = if set.dim() > 2 {
                    format!("{title}, axes {} and {}", axes[0] + 1, axes[1] + 1)
                } else {
                    title.clone()
                };
                let axes = axes.map(|axis| labels[axis].clone());
                panels.push(Panel { title, axes, evaluation: evaluate(&points, self.measure)?, points });
            }
        }
        let hottest = panels.iter().fold(0.0, |hottest, panel| panel.evaluation.discrepancy.max(hottest));
        let columns = if count.is_multiple_of(3) && count <= 12 { 3 } else { count.min(count.isqrt().max(4)) };
        save(&Sheet { maps: self, panels, family, columns, hottest }, output)
    }
}

impl Picture for Sheet<'_> {
    fn size(&self) -> (u32, u32) {
        (
            (self.columns as i32 * PANEL.0 + LEGEND) as u32,
            self.panels.len().div_ceil(self.columns) as u32 * PANEL.1 as u32,
        )
    }

    fn draw(&self, area: &Area<'_>) -> Drawn {
        for (at, panel) in self.panels.iter().enumerate() {
            let (column, row) = ((at % self.columns) as i32, (at / self.columns) as i32);
            self.draw_panel(area, panel, (column * PANEL.0 + INSET.0, row * PANEL.1 + INSET.1))?;
        }
        let (left, top) = (self.columns as i32 * PANEL.0 + 10, INSET.1);
        draw_pixels(area, (left, top), 20, |_, y| colour(y as f64 / (SIDE - 1) as f64))?;
        for unit_value in [0.0, 0.25, 0.5, 0.75, 1.0] {
            write(
                area,
                &tick(&(unit_value * self.hottest)),
                14,
                HPos::Left,
                (left + 26, top + ((1.0 - unit_value) * f64::from(MAP)) as i32),
            )?;
        }
        write(area, "local", 14, HPos::Left, (left, top - 40))?;
        write(area, "discrepancy", 14, HPos::Left, (left, top - 22))?;
        area.draw(&Rectangle::new([(left, top + MAP + 24), (left + 20, top + MAP + 38)], WORST_BOX.stroke_width(2)))?;
        write(area, "worst box", 14, HPos::Left, (left + 26, top + MAP + 31))
    }
}

impl Sheet<'_> {
    fn draw_panel(&self, area: &Area<'_>, panel: &Panel, (left, top): (i32, i32)) -> Drawn {
        let (Evaluation { discrepancy, worst_box }, n, measure) =
            (&panel.evaluation, panel.points.n(), self.maps.measure);
        let place = |x: f64, y: f64| {
            (left + (x * f64::from(MAP)).round() as i32, top + ((1.0 - y) * f64::from(MAP)).round() as i32)
        };
        let (heat, floor) =
            (heat(&panel.points, self.family), if self.maps.is_truncated { discrepancy - 1.0 / n as f64 } else { 0.0 });
        let paint = |x: usize, y: usize| {
            Some(f64::from(heat[y][x]))
                .filter(|&value| value >= floor)
                .map_or([255; 3], |value| colour(value / self.hottest))
        };
        draw_pixels(area, (left, top), SIDE, paint)?;
        area.draw(&Rectangle::new([place(0.0, 1.0), place(1.0, 0.0)], BLACK))?;

        let [across, up] = [0, 1].map(|axis| match (worst_box.lower[axis], worst_box.upper[axis]) {
            (low, high) if high < low || (high == low && worst_box.volume > 0.0) => vec![(0.0, high), (low, 1.0)],
            ends => vec![ends],
        });
        for (x, y) in across.iter().flat_map(|x| up.iter().map(move |y| (x, y))) {
            area.draw(&Rectangle::new([place(x.0, y.1), place(x.1, y.0)], WORST_BOX.stroke_width(2)))?;
        }
        let radius = (30.0 / (n as f64).sqrt()).clamp(1.0, 4.0) as i32;
        for point in panel.points.iter() {
            area.draw(&Circle::new(place(point[0], point[1]), radius + 1, BLACK.filled()))?;
            area.draw(&Circle::new(place(point[0], point[1]), radius, WHITE.filled()))?;
        }

        let (middle, bottom) = (left + MAP / 2, top + MAP);
        write(area, &caption(&panel.title, 44), 19, HPos::Center, (middle, top - 40))?;
        write(area, &format!("n = {n}, {measure} discrepancy {discrepancy:.6}"), 15, HPos::Center, (middle, top - 18))?;
        let [(across, across_ends), (up, up_ends)] = &panel.axes;
        for (at, end) in [0.0, 1.0].into_iter().enumerate() {
            write(area, &caption(&across_ends[at], 12), 14, HPos::Center, (place(end, 0.0).0, bottom + 16))?;
            write(area, &caption(&up_ends[at], 8), 14, HPos::Right, (left - 10, place(0.0, end).1))?;
        }
        write(area, &caption(across, 32), 15, HPos::Center, (middle, bottom + 16))?;
        write_upright(area, &caption(up, 32), (left - 18, top + MAP / 2))
    }
}

fn colour(unit_value: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(unit_value).into_array()
}

/// Draws a raster as high as a map. `paint` counts its rows from the bottom.
fn draw_pixels(area: &Area<'_>, corner: (i32, i32), width: usize, paint: impl Fn(usize, usize) -> [u8; 3]) -> Drawn {
    let pixels = (0..SIDE * width).flat_map(|at| paint(at % width, SIDE - 1 - at / width)).collect();
    let raster: Option<BitMapElement<'_, _>> =
        BitMapElement::with_owned_buffer(corner, (width as u32, SIDE as u32), pixels);
    area.draw(&raster.expect("there are three bytes for each pixel"))
}
