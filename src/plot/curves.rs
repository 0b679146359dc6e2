//! Discrepancies and bounds against time or n.

use plotters::prelude::*;

use super::{Area, Drawn, FONT, Picture, caption, check, save, tick};
use crate::base::error::{Error, Result};
use crate::io::Output;

/// What the horizontal axis shows. Both axes are logarithmic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub(crate) enum Scale {
    /// The time in seconds. A value holds until the next.
    Seconds,
    /// The number of points.
    Points,
    /// The length k of a prefix, against k times its discrepancy.
    Prefixes,
}

/// A chart of discrepancies.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct Curves {
    title: String,
    scale: Scale,
    curves: Vec<(String, Vec<(f64, f64)>)>,
}

impl Curves {
    /// A chart with no curve yet.
    pub(crate) fn new(title: impl Into<String>, scale: Scale) -> Self {
        Self { title: title.into(), scale, curves: Vec::new() }
    }

    /// Adds a curve through these positions and discrepancies, leaving out any that are not positive and finite.
    pub(crate) fn with(mut self, name: impl Into<String>, values: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let can_show = |&(x, y): &(f64, f64)| [x, y].iter().all(|value| (1e-100..1e100).contains(value));
        self.curves.push((name.into(), values.into_iter().filter(can_show).collect()));
        self
    }

    /// Writes PNG or SVG, as the extension says.
    ///
    /// # Errors
    /// If there is nothing to draw, or the file cannot be written.
    pub(crate) fn save(&self, output: &mut Output) -> Result<()> {
        check(output)?;
        if self.curves.iter().all(|(_, values)| values.is_empty()) {
            return Err(Error::Invalid("there is nothing to draw".into()));
        }
        save(self, output)
    }

    /// The range of one coordinate with a margin, and round values within it.
    fn axis(&self, coordinate: fn(&(f64, f64)) -> f64) -> (std::ops::Range<f64>, Vec<f64>) {
        let values = self.curves.iter().flat_map(|(_, values)| values.iter().map(coordinate));
        let (low, high) = values.fold((f64::INFINITY, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
        let range = low / 1.06..high * 1.06;
        let multiples: &[f64] = match high / low {
            ..6.0 => &[1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 9.0],
            ..20.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
            ..1e4 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let decades = range.start.log10().floor() as i32..=range.end.log10() as i32;
        let ticks = decades.flat_map(|decade| multiples.iter().map(move |multiple| multiple * 10_f64.powi(decade)));
        (range.clone(), ticks.filter(|tick| range.contains(tick)).collect())
    }
}

impl Picture for Curves {
    fn size(&self) -> (u32, u32) {
        (900, 560)
    }

    fn draw(&self, area: &Area<'_>) -> Drawn {
        let [across, up] = [self.axis(|value| value.0), self.axis(|value| value.1)]
            .map(|(range, ticks)| range.log_scale().with_key_points(ticks));
        let (x_name, y_name, corner) = match self.scale {
            Scale::Seconds => ("seconds", "discrepancy", SeriesLabelPosition::UpperRight),
            Scale::Points => ("n", "discrepancy", SeriesLabelPosition::UpperRight),
            Scale::Prefixes => ("the first k points", "k × discrepancy", SeriesLabelPosition::UpperLeft),
        };
        let mut chart = (ChartBuilder::on(area).caption(caption(&self.title, 80), (FONT, 20)).margin(18))
            .x_label_area_size(45)
            .y_label_area_size(80)
            .build_cartesian_2d(across, up)?;
        (chart.configure_mesh().label_style((FONT, 15)).axis_desc_style((FONT, 16)).bold_line_style(BLACK.mix(0.1)))
            .x_desc(x_name)
            .y_desc(y_name)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .draw()?;
        for ((name, values), colour) in self.curves.iter().zip(colorous::CATEGORY10.iter().cycle()) {
            let style = RGBColor(colour.r, colour.g, colour.b).stroke_width(2);
            let mut path = Vec::new();
            for (at, &(x, y)) in values.iter().enumerate() {
                path.extend(
                    at.checked_sub(1).filter(|_| self.scale == Scale::Seconds).map(|before| (x, values[before].1)),
                );
                path.push((x, y));
            }
            // Segment by segment, since the joins of a thick line overshoot at sharp turns.
            let segments = path.windows(2).map(|ends| PathElement::new(ends, style));
            chart
                .draw_series(segments)?
                .label(caption(name, 30))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            chart.draw_series(values.last().map(|&end| Circle::new(end, 3, style.filled())))?;
        }
        let mut legend = chart.configure_series_labels();
        legend.position(corner).label_font((FONT, 15)).background_style(WHITE.mix(0.9)).border_style(BLACK).draw()
    }
}
