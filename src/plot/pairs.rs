//! A matrix of scatter plots, one for each pair of axes, with the axes' names on its diagonal.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{Drawn, Picture, caption, check, save, write};
use crate::error::{Error, Result};
use crate::io::Table;

const MAX_DIM: usize = 50;
/// The most points in all panels together, which keeps an SVG file to about 100 MB.
const MAX_MARKS: usize = 2_600_000;
/// In pixels: the space between panels, and above them.
const GAP: i32 = 8;
const TOP: i32 = 44;

/// The projections of a set on every pair of its axes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pairs {
    title: String,
    table: Table,
}

impl Pairs {
    /// The axes show the table's names and ranges.
    pub fn new(title: impl Into<String>, table: &Table) -> Self {
        Self { title: title.into(), table: table.clone() }
    }

    /// Writes PNG or SVG, as the extension says.
    ///
    /// # Errors
    /// Unless the set has 2 to 50 dimensions and not too many points for them, or if the file cannot be written.
    pub fn save(&self, path: &Path) -> Result<()> {
        check(path)?;
        let (n, dim) = (self.table.points().n(), self.table.points().dim());
        if !(2..=MAX_DIM).contains(&dim) || n * dim * (dim - 1) / 2 > MAX_MARKS {
            return Err(Error::Unsupported(format!(
                "a matrix of pairs takes 2 to {MAX_DIM} dimensions and {MAX_MARKS} marks, not {n} points in dimension {dim}"
            )));
        }
        save(self, path)
    }

    /// The side of a panel.
    fn side(&self) -> i32 {
        (1200 / self.table.points().dim() as i32).clamp(100, 260)
    }
}

impl Picture for Pairs {
    fn size(&self) -> (u32, u32) {
        let across = self.table.points().dim() as i32 * (self.side() + GAP) + GAP;
        (across as u32, (across + TOP) as u32)
    }

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>) -> Drawn<B> {
        let (points, side) = (self.table.points(), self.side());
        let heading = format!("{}: {} points in dimension {}", caption(&self.title, 30), points.n(), points.dim());
        write(area, &heading, 18, HPos::Left, (GAP, TOP / 2))?;
        let radius = (f64::from(side) / (6.0 * (points.n() as f64).sqrt())).clamp(1.0, 4.0) as i32;
        let (colour, letters) = (RGBColor(31, 100, 170), side as usize / 8);
        for (row, column) in (0..points.dim()).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let (left, top) = (GAP + column as i32 * (side + GAP), TOP + row as i32 * (side + GAP));
            if row == column {
                let ((name, [low, high]), middle) = (self.table.label(row), left + side / 2);
                area.draw(&Rectangle::new([(left, top), (left + side, top + side)], BLACK.mix(0.05).filled()))?;
                write(area, &caption(&name, letters), 16, HPos::Center, (middle, top + side / 2 - 18))?;
                write(area, &caption(&low, letters), 13, HPos::Center, (middle, top + side / 2 + 4))?;
                write(
                    area,
                    &format!("to {}", caption(&high, letters)),
                    13,
                    HPos::Center,
                    (middle, top + side / 2 + 20),
                )?;
                continue;
            }
            area.draw(&Rectangle::new([(left, top), (left + side, top + side)], BLACK.mix(0.4)))?;
            for point in points.iter() {
                let pixels = |share: f64| (share * f64::from(side)).round() as i32;
                area.draw(&Circle::new(
                    (left + pixels(point[column]), top + pixels(1.0 - point[row])),
                    radius,
                    colour.filled(),
                ))?;
            }
        }
        Ok(())
    }
}
