//! One surface for both formats, so that each picture is compiled once.

use std::io;

use plotters::prelude::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingErrorKind};

type Done = Result<(), DrawingErrorKind<io::Error>>;

pub(super) enum Canvas<'a> {
    Svg(SVGBackend<'a>),
    Png(BitMapBackend<'a>),
}

macro_rules! forward {
    ($canvas:ident.$($call:tt)+) => {
        match $canvas {
            Canvas::Svg(backend) => backend.$($call)+,
            Canvas::Png(backend) => {
                backend.$($call)+.map_err(|cause| DrawingErrorKind::DrawingError(io::Error::other(cause.to_string())))
            }
        }
    };
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = io::Error;

    fn get_size(&self) -> (u32, u32) {
        match self {
            Self::Svg(backend) => backend.get_size(),
            Self::Png(backend) => backend.get_size(),
        }
    }

    fn ensure_prepared(&mut self) -> Done {
        forward!(self.ensure_prepared())
    }

    fn present(&mut self) -> Done {
        forward!(self.present())
    }

    fn draw_pixel(&mut self, at: BackendCoord, colour: BackendColor) -> Done {
        forward!(self.draw_pixel(at, colour))
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Done {
        forward!(self.draw_line(from, to, style))
    }

    fn draw_rect<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S, fill: bool) -> Done {
        forward!(self.draw_rect(from, to, style, fill))
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Done {
        forward!(self.draw_path(Vec::from_iter(path), style))
    }

    fn draw_circle<S: BackendStyle>(&mut self, centre: BackendCoord, radius: u32, style: &S, fill: bool) -> Done {
        forward!(self.draw_circle(centre, radius, style, fill))
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, corners: I, style: &S) -> Done {
        forward!(self.fill_polygon(Vec::from_iter(corners), style))
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Done {
        forward!(self.draw_text(text, style, at))
    }

    fn blit_bitmap(&mut self, at: BackendCoord, size: (u32, u32), pixels: &[u8]) -> Done {
        forward!(self.blit_bitmap(at, size, pixels))
    }
}
