//! Figures from plain series. Callers describe a [`Figure`]; this module lays it out and draws it.
//!
//! One layout makes a list of shapes, which is written as SVG or filled in by `tiny-skia`, so the
//! two formats agree. A charting crate would not do: `plotters` draws thick lines without
//! anti-aliasing, and neither wraps text nor sets a legend outside the data.

mod calendar;
mod clip;
mod colour;
mod colour_bar;
mod encode;
mod figure;
mod layout;
mod legend;
mod marks;
mod paint;
mod raster;
mod ruler;
mod scene;
mod style;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

pub(crate) use figure::{Axis, Figure, Ink, Mark, Panel, Scale, Series};
pub(crate) use raster::{HeatMap, Thumbnail};

use crate::Result;

/// The kind of image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageFormat {
    Png,
    Svg,
}

impl ImageFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
        }
    }
}

/// The bytes of an image file.
pub(crate) fn render(figure: &Figure, format: ImageFormat) -> Result<Vec<u8>> {
    let scene = layout::arrange(figure);
    match format {
        ImageFormat::Png => paint::png(&scene),
        ImageFormat::Svg => Ok(svg::document(&scene)?.into_bytes()),
    }
}
