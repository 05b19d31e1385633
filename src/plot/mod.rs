//! Figures from plain series. Callers describe a [`Figure`]; this module lays it out and draws it.

mod figure;

pub(crate) use figure::{Axis, Figure, Ink, Mark, Panel, Scale, Series};

use crate::{Error, Result};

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
pub(crate) fn render(_figure: &Figure, _format: ImageFormat) -> Result<Vec<u8>> {
    Err(Error::invalid("no renderer"))
}
