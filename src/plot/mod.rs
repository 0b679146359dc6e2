//! Pictures as PNG or SVG, with a font of their own.

mod axis;
mod canvas;
mod curves;
mod heat;
mod maps;
mod pairs;
mod scatter;
mod sheet;
mod usual;

use std::io::Cursor;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use self::canvas::Canvas;
pub(crate) use self::curves::Curves;
pub use self::sheet::save_sheets;
pub use self::usual::Drawing;
use crate::base::error::{Error, Result};
use crate::io::{self, Document, Output, Seal};

/// The embedded font's name. An SVG viewer takes it as a list of fonts to try.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

type Area<'a> = DrawingArea<Canvas<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Something that can be drawn in either format.
trait Picture {
    fn size(&self) -> (u32, u32);
    fn draw(&self, area: &Area<'_>) -> Drawn;
}

/// Whether the extension of `path` is `png` or `svg`.
pub(crate) fn is_picture(path: &Path) -> bool {
    matches!(io::extension(path).as_str(), "png" | "svg")
}

fn picture(bytes: Vec<u8>) -> Document {
    Document::new(bytes, "picture", |earlier| Seal::Svg.is_on(earlier) || Seal::Png.is_on(earlier))
}

/// Decides now, before anything is drawn, that a picture may go to `output`.
///
/// # Errors
/// Unless its name ends in `.png` or `.svg`, and as [`Output::check`].
pub(crate) fn check(output: &mut Output) -> Result<()> {
    if !is_picture(output.path()) {
        return Err(Error::Invalid(format!(
            "a picture's name must end in .png or .svg, and {} does not",
            output.path().display()
        )));
    }
    output.check(&picture(Vec::new()))
}

fn save(drawn: &dyn Picture, output: &mut Output) -> Result<()> {
    let path = output.path();
    let failed = |cause: &dyn std::fmt::Display| Error::Failed(format!("cannot draw {}: {cause}", path.display()));
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| failed(&"the font is damaged"))?;
    let size = drawn.size();
    let bytes = if io::extension(path) == "svg" {
        let mut text = String::new();
        render(drawn, Canvas::Svg(SVGBackend::with_string(&mut text, size))).map_err(|cause| failed(&cause))?;
        Seal::Svg.apply(text.into())
    } else {
        let (mut pixels, mut bytes) = (image::RgbImage::new(size.0, size.1), Cursor::new(Vec::new()));
        render(drawn, Canvas::Png(BitMapBackend::with_buffer(&mut pixels, size))).map_err(|cause| failed(&cause))?;
        pixels.write_to(&mut bytes, image::ImageFormat::Png).map_err(|cause| failed(&cause))?;
        Seal::Png.apply(bytes.into_inner())
    };
    output.write(&picture(bytes))
}

fn render(picture: &dyn Picture, canvas: Canvas<'_>) -> Drawn {
    let area = canvas.into_drawing_area();
    area.fill(&WHITE)?;
    picture.draw(&area)?;
    area.present()
}

/// The end of `text`, at most `most` characters long, without the control characters that XML forbids.
fn caption(text: &str, most: usize) -> String {
    let excess = text.chars().count().saturating_sub(most);
    let printable =
        |mark: char| if mark.is_control() || matches!(mark, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { mark };
    (excess > 0)
        .then_some('…')
        .into_iter()
        .chain(text.chars().skip(excess + usize::from(excess > 0)).map(printable))
        .collect()
}

/// `text` on at most `lines` lines of `most` characters, broken between words where it can be. What does not fit is cut
/// from the last.
fn wrapped(text: &str, most: usize, lines: usize) -> Vec<String> {
    let (mut found, mut rest) = (Vec::new(), text.trim());
    while found.len() + 1 < lines
        && let Some((end, _)) = rest.char_indices().nth(most)
    {
        let cut = rest[..end].rfind([' ', '_', '-', ',']).filter(|&at| at >= end / 3).map_or(end, |at| at + 1);
        found.push(caption(rest[..cut].trim_end(), most));
        rest = rest[cut..].trim_start();
    }
    found.push(caption(rest, most));
    found
}

/// A tick's label, without the noise in its last digits.
fn tick(value: &f64) -> String {
    format!("{value:.3e}").parse::<f64>().unwrap_or(*value).to_string()
}

fn write(area: &Area<'_>, text: &str, size: i32, anchor: HPos, at: (i32, i32)) -> Drawn {
    area.draw_text(text, &TextStyle::from((FONT, size).into_font()).pos(Pos::new(anchor, VPos::Center)), at)
}

fn write_upright(area: &Area<'_>, text: &str, at: (i32, i32)) -> Drawn {
    let style = TextStyle::from((FONT, 15).into_font().transform(FontTransform::Rotate270));
    area.draw_text(text, &style.pos(Pos::new(HPos::Center, VPos::Center)), at)
}
