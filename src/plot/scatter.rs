//! One square panel of points, with the space behind them.

use plotters::prelude::*;

use super::{Area, Drawn};

const NEW: RGBColor = RGBColor(31, 100, 170);
pub(super) const KEPT: RGBColor = RGBColor(215, 95, 15);
/// The space is shown in this many cells along a side, and this many shades.
const CELLS: usize = 44;
const SHADES: f64 = 6.0;

/// Its top left corner and its side, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub(super) corner: (i32, i32),
    pub(super) side: i32,
}

impl Panel {
    /// The pixel at these shares of the way across and up.
    pub(super) fn pixel(self, (across, up): (f64, f64)) -> (i32, i32) {
        let pixels = |unit_value: f64| (unit_value * f64::from(self.side)).round() as i32;
        (self.corner.0 + pixels(across), self.corner.1 + pixels(1.0 - up))
    }

    /// Shades it by how many of a cloud's points lie in each cell.
    pub(super) fn shade(self, area: &Area<'_>, cloud: impl Iterator<Item = (f64, f64)>) -> Drawn {
        let cells = CELLS * (self.side as usize / 200).max(1);
        let (mut counts, cell) =
            (vec![0_u32; cells * cells], |unit_value: f64| ((unit_value * cells as f64) as usize).min(cells - 1));
        cloud
            .filter(|&(x, y)| (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y))
            .for_each(|(x, y)| counts[cell(y) * cells + cell(x)] += 1);
        let most = f64::from(counts.iter().copied().max().unwrap_or(0).max(1));
        let shades: Vec<u8> =
            counts.iter().map(|&count| ((f64::from(count) / most).sqrt() * SHADES).ceil() as u8).collect();
        for (row, shades) in shades.chunks(cells).enumerate() {
            let mut start = 0;
            for run in shades.chunk_by(|a, b| a == b) {
                let corners = [(start, row + 1), (start + run.len(), row)]
                    .map(|(x, y)| self.pixel((x as f64 / cells as f64, y as f64 / cells as f64)));
                start += run.len();
                if run[0] > 0 {
                    area.draw(&Rectangle::new(
                        corners,
                        RGBColor(246 - 8 * run[0], 249 - 6 * run[0], 246 - 8 * run[0]).filled(),
                    ))?;
                }
            }
        }
        Ok(())
    }

    /// Draws points, each with whether it is kept.
    pub(super) fn mark(self, area: &Area<'_>, points: impl ExactSizeIterator<Item = ((f64, f64), bool)>) -> Drawn {
        let radius = (f64::from(self.side) / (6.0 * (points.len() as f64).sqrt())).clamp(1.0, 4.0) as i32;
        for (point, is_kept) in points {
            let (x, y) = self.pixel(point);
            match is_kept {
                true => area.draw(&Rectangle::new(
                    [(x - radius, y - radius), (x + radius + 1, y + radius + 1)],
                    KEPT.filled(),
                ))?,
                false => area.draw(&Circle::new((x, y), radius, NEW.filled()))?,
            }
        }
        Ok(())
    }
}
