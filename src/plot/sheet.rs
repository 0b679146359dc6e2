//! The sheet of an analysis: the distribution, the importances, the leading effects, and how well the model predicts.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, round_ticks};
use super::{Area, Drawn, Picture, caption, check, save, write, write_upright};
use crate::base::error::{Error, Result};
use crate::base::sort::sort_by_number;
use crate::io::Output;
use crate::space::text::words::short;
use crate::study::analyse::findings::Effect;
use crate::study::analyse::text::ordinal;
use crate::study::analyse::{Analysis, Figure, ImportanceKind};

const SIZE: (u32, u32) = (1400, 790);
const MOST_SHEETS: usize = 40;
const BARS: usize = 48;
/// As a fraction of the panel, which is about two pixels.
const NARROWEST_BAR: f64 = 0.003;
/// The distribution is shown without this share at each end, unless a percentile or a limit lies there.
const TAIL: f64 = 0.002;
const MOST_STEPS: f64 = 6.0;
const MOST_FACTORS: usize = 10;
/// The most letters on a line of the sentences below a sheet. The sheets grow to hold them.
const LINE_LETTERS: usize = 180;
/// In pixels.
const LINE_HEIGHT: u32 = 18;
const DARK: RGBColor = RGBColor(31, 100, 170);
const LIGHT: RGBColor = RGBColor(170, 202, 232);
const ALARM: RGBColor = RGBColor(200, 50, 40);
const GREY: RGBColor = RGBColor(150, 150, 150);

/// The least and the greatest of something.
type Ends = (f64, f64);

/// With a margin, and never empty.
fn ends(values: impl IntoIterator<Item = f64>) -> Ends {
    let (low, high) =
        values.into_iter().fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = if high > low { 0.04 * (high - low) } else { 0.05 * low.abs().max(1e-3) };
    (low - margin, high + margin)
}

fn fraction((low, high): Ends, value: f64) -> f64 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

fn ticks(ends: Ends) -> Vec<(f64, String)> {
    round_ticks(ends, MOST_STEPS).into_iter().map(|(value, label)| (fraction(ends, value), label)).collect()
}

/// A framed part of a sheet, in which places are shares of its width and its height.
struct Panel<'a, 'b> {
    area: &'a Area<'b>,
    corner: (i32, i32),
    size: (i32, i32),
}

impl Panel<'_, '_> {
    fn at(&self, (x, y): (f64, f64)) -> (i32, i32) {
        (
            self.corner.0 + (x * f64::from(self.size.0)).round() as i32,
            self.corner.1 + ((1.0 - y) * f64::from(self.size.1)).round() as i32,
        )
    }

    fn line(&self, from: (f64, f64), to: (f64, f64), style: impl Into<ShapeStyle>) -> Drawn {
        self.area.draw(&PathElement::new([self.at(from), self.at(to)], style))
    }

    fn fill(&self, from: (f64, f64), to: (f64, f64), colour: impl Color) -> Drawn {
        self.area.draw(&Rectangle::new([self.at((from.0, to.1)), self.at((to.0, from.1))], colour.filled()))
    }

    fn write(&self, text: &str, size: i32, anchor: HPos, place: (f64, f64), (right, down): (i32, i32)) -> Drawn {
        write(self.area, text, size, anchor, (self.at(place).0 + right, self.at(place).1 + down))
    }

    /// With a title above, a label below, and ticks across and up.
    fn frame(&self, [title, label]: [&str; 2], across: &[(f64, String)], up: &[(f64, String)]) -> Drawn {
        self.area.draw(&Rectangle::new([self.at((0.0, 1.0)), self.at((1.0, 0.0))], GREY))?;
        self.write(title, 18, HPos::Left, (0.0, 1.0), (0, -16))?;
        self.write(&caption(label, self.size.0 as usize / 8), 15, HPos::Center, (0.5, 0.0), (0, 38))?;
        let room = self.size.0 as usize / across.len().max(1) / 7;
        for (x, text) in across {
            self.line((*x, 0.0), (*x, -5.0 / f64::from(self.size.1)), BLACK)?;
            // A label reaches out only so far that it cannot meet one of the next panel.
            let text = caption(text, room.max(7));
            let edge = (3.5 * text.chars().count() as f64 - 7.0) / f64::from(self.size.0);
            self.write(&text, 14, HPos::Center, (x.min(1.0 - edge).max(edge), 0.0), (0, 16))?;
        }
        up.iter().try_for_each(|(y, text)| {
            self.line((0.0, *y), (-5.0 / f64::from(self.size.0), *y), BLACK)?;
            self.write(text, 14, HPos::Right, (0.0, *y), (-8, 0))
        })
    }

    fn distribution(&self, analysis: &Analysis) -> Drawn {
        let results = &analysis.shown.results;
        let cut = (TAIL * results.len() as f64) as usize;
        let shown = &results[cut..results.len() - cut];
        let marks = analysis
            .percentiles
            .iter()
            .map(|percentile| percentile.1.value)
            .chain(analysis.chances.iter().map(|chance| chance.limit.value()));
        let (range, mut counts) = (ends(shown.iter().copied().chain(marks)), [0.0; BARS]);
        // The bars end where the results do, so that none reaches past a floor or a cap.
        let [first, last] = [shown[0], shown[shown.len() - 1]].map(|end| fraction(range, end));
        let width = ((last - first) / BARS as f64).max(NARROWEST_BAR);
        for &result in shown {
            counts[(((fraction(range, result) - first) / width) as usize).min(BARS - 1)] += 1.0;
        }
        let (top, edge) = (counts.into_iter().fold(0.0, f64::max) / 0.72, |bar: usize| first + width * bar as f64);
        (0..BARS)
            .filter(|&bar| counts[bar] > 0.0)
            .try_for_each(|bar| self.fill((edge(bar), 0.0), (edge(bar + 1), counts[bar] / top), LIGHT))?;
        let percentiles = analysis.percentiles.iter().map(|&(percentage, figure)| {
            (figure, format!("{}: {}", ordinal(percentage), analysis.percentile_in_words(figure)[0]), DARK)
        });
        let limits = analysis.chances.iter().map(|chance| {
            let label = format!(
                "{} {} {}",
                analysis.chance_in_words(chance.figure)[0],
                chance.limit.side(),
                short(chance.limit.value())
            );
            (Figure::bare(chance.limit.value()), label, ALARM)
        });
        let mut marks = Vec::from_iter(percentiles.chain(limits));
        sort_by_number(&mut marks, |mark| mark.0.value);
        let place = |at: usize| (fraction(range, marks[at].0.value), 0.92 - 0.06 * (at % 4) as f64);
        for (at, (figure, _, colour)) in marks.iter().enumerate() {
            if let Some([low, high]) = figure.interval {
                self.fill((fraction(range, low), 0.0), (fraction(range, high), place(at).1), colour.mix(0.15))?;
            }
            self.line((place(at).0, 0.0), place(at), colour.stroke_width(2))?;
        }
        // The labels come last, and hide any line that crosses them.
        for (at, (_, label, _)) in marks.iter().enumerate() {
            let ((x, y), half) = (place(at), 3.5 * label.chars().count() as f64 / f64::from(self.size.0));
            let x = x.min(0.99 - half).max(half + 0.01);
            self.fill((x - half, y + 0.005), (x + half, y + 0.06), WHITE)?;
            self.write(label, 14, HPos::Center, (x, y), (0, -9))?;
        }
        self.frame(["How the results are distributed", &analysis.name], &ticks(range), &[])
    }

    fn importances(&self, analysis: &Analysis) -> Drawn {
        let mut all = Vec::from_iter(
            analysis.importance.iter().filter(|importance| !analysis.untold.contains(&importance.factor)),
        );
        sort_by_number(&mut all, |importance| -importance.total.value);
        all.truncate(MOST_FACTORS);
        let most = |figure: Figure| figure.interval.map_or(figure.value, |ends| ends[1]);
        let range = (
            0.0,
            104.0
                * all.iter().map(|importance| most(importance.total).max(most(importance.alone))).fold(0.05, f64::max),
        );
        let (height, mut names) = (1.0 / all.len().max(4) as f64, Vec::new());
        for (at, importance) in all.iter().enumerate() {
            let middle = 1.0 - (at as f64 + 0.5) * height;
            for (figure, colour, y) in
                [(importance.total, DARK, middle + 0.18 * height), (importance.alone, LIGHT, middle - 0.18 * height)]
            {
                self.fill(
                    (0.0, y - 0.17 * height),
                    (fraction(range, 100.0 * figure.value), y + 0.17 * height),
                    colour,
                )?;
                if let Some([low, high]) = figure.interval {
                    self.line(
                        (fraction(range, 100.0 * low), y),
                        (fraction(range, 100.0 * high), y),
                        BLACK.stroke_width(2),
                    )?;
                }
            }
            names.push((middle, caption(&importance.factor, 20)));
        }
        let label = match analysis.importance_kind {
            ImportanceKind::Sobol => "% of the variance: in total (dark), and alone (light)",
            ImportanceKind::Shapley => "% of the variance: Shapley effect (dark), and alone (light)",
        };
        self.frame(["Which factors matter", label], &ticks(range), &names)
    }

    /// The first has the title and the scale of them all.
    fn effect(&self, Effect { factor, steps }: &Effect, range: Ends, is_first: bool) -> Drawn {
        let axis = Axis::new(factor, steps.iter().map(|step| step.0));
        let place = |&(value, band): &(f64, [f64; 3]), end: usize| (axis.unit_value(value), fraction(range, band[end]));
        if factor.listed().is_some() {
            for step in steps {
                self.line(place(step, 0), place(step, 2), LIGHT.stroke_width(8))?;
                self.area.draw(&Circle::new(self.at(place(step, 1)), 4, DARK.filled()))?;
            }
        } else {
            let band = steps.iter().map(|step| place(step, 0)).chain(steps.iter().rev().map(|step| place(step, 2)));
            self.area.draw(&Polygon::new(Vec::from_iter(band.map(|corner| self.at(corner))), LIGHT))?;
            steps
                .windows(2)
                .try_for_each(|pair| self.line(place(&pair[0], 1), place(&pair[1], 1), DARK.stroke_width(2)))?;
        }
        let (title, up) =
            if is_first { ("The mean result against each leading factor", ticks(range)) } else { ("", Vec::new()) };
        self.frame([title, factor.name()], &axis.ticks(), &up)
    }

    fn left_out(&self, analysis: &Analysis) -> Drawn {
        let range = ends(analysis.shown.left_out.iter().flat_map(|&(result, guess)| [result, guess]));
        self.line((0.0, 0.0), (1.0, 1.0), GREY)?;
        for &(result, guess) in &analysis.shown.left_out {
            self.area.draw(&Circle::new(
                self.at((fraction(range, result), fraction(range, guess))),
                3,
                DARK.mix(0.7).filled(),
            ))?;
        }
        self.write(
            &format!("{:.1}% explained", (1000.0 * analysis.explained).floor() / 10.0),
            15,
            HPos::Left,
            (0.0, 1.0),
            (10, 16),
        )?;
        write_upright(
            self.area,
            "prediction from the other runs",
            (self.corner.0 - 76, self.corner.1 + self.size.1 / 2),
        )?;
        self.frame(["How well the model predicts", "result"], &ticks(range), &ticks(range))
    }
}

/// What the results were taken for, and each warning, in lines that fit the sheet.
fn sentences(analysis: &Analysis) -> Vec<String> {
    let kind = Some(analysis.outcomes.to_string()).filter(|kind| !kind.is_empty());
    let all = kind.map(|kind| format!("The results were taken for {kind}.")).into_iter();
    let mut lines = Vec::<String>::new();
    for sentence in all.chain(analysis.warnings.iter().map(|warning| format!("Warning: {warning}"))) {
        for (at, word) in sentence.split(' ').enumerate() {
            match lines.last_mut().filter(|line| at > 0 && line.chars().count() + word.chars().count() < LINE_LETTERS) {
                Some(line) => line.extend([" ", word]),
                None => lines.push(word.into()),
            }
        }
    }
    lines
}

struct Sheets<'a>(&'a [Analysis]);

impl Picture for Sheets<'_> {
    fn size(&self) -> (u32, u32) {
        let lines = self.0.iter().map(|analysis| sentences(analysis).len()).max().unwrap_or(0);
        (SIZE.0, (SIZE.1 + LINE_HEIGHT * lines as u32) * self.0.len() as u32)
    }

    fn draw(&self, whole: &Area<'_>) -> Drawn {
        for (area, analysis) in whole.split_evenly((self.0.len(), 1)).iter().zip(self.0) {
            let [mean, deviation] = [analysis.mean_in_words(), analysis.deviation_in_words()];
            let title = format!(
                "{}: mean {} ({}), standard deviation {} ({})",
                caption(&analysis.name, 30),
                mean[0],
                mean[1],
                deviation[0],
                deviation[1]
            );
            write(area, &title, 23, HPos::Left, (30, 28))?;
            let (panel, effects) = (|corner, size| Panel { area, corner, size }, &analysis.shown.effects);
            panel((90, 90), (640, 270)).distribution(analysis)?;
            if !effects.is_empty() {
                panel((900, 90), (470, 270)).importances(analysis)?;
            } else if !analysis.shown.left_out.is_empty() {
                write(area, "The runs show no effect of any single factor.", 18, HPos::Left, (90, 434))?;
            }
            if !analysis.shown.left_out.is_empty() {
                panel((1100, 450), (270, 270)).left_out(analysis)?;
            }
            let range = ends(effects.iter().flat_map(|effect| &effect.steps).flat_map(|step| step.1));
            let width = 920 / effects.len().max(2) as i32;
            for (at, effect) in (0..).zip(effects) {
                panel((90 + at * width, 450), (width - 26, 270)).effect(effect, range, at == 0)?;
            }
            for (at, line) in (0..).zip(sentences(analysis)) {
                write(area, &caption(&line, usize::MAX), 14, HPos::Left, (30, 788 + LINE_HEIGHT as i32 * at))?;
            }
        }
        Ok(())
    }
}

/// Draws one sheet for each analysis, one below the other, as PNG or SVG.
///
/// # Errors
/// If there is none or there are over 40, or the file cannot be written.
pub fn save_sheets(analyses: &[Analysis], output: &mut Output) -> Result<()> {
    check(output)?;
    if !(1..=MOST_SHEETS).contains(&analyses.len()) {
        return Err(Error::Invalid(format!(
            "a picture has the sheets of 1 to {MOST_SHEETS} responses: name those that you want"
        )));
    }
    save(&Sheets(analyses), output)
}
