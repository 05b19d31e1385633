//! Which samples of a picture are missing.

use super::Picture;
use super::picture::check_size;
use crate::pipeline::check_ratio;
use crate::random::stream;
use crate::signal::random_selection;
use crate::{Error, Result};

/// The flags of a pixel that is missing in every channel.
pub(super) const WHOLE: u8 = 0b1111;

/// The missing pixels of a picture. [`Mask::impulses`] may mark single channels of a pixel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    pub(super) width: usize,
    pub(super) height: usize,
    /// For each pixel, bit c is set if channel c is missing.
    pub(super) flags: Vec<u8>,
}

impl Mask {
    /// A mask from a flag for each pixel, row after row from the top.
    ///
    /// # Errors
    /// If the sizes disagree.
    pub fn new(width: usize, height: usize, missing: &[bool]) -> Result<Self> {
        check_size(width, height).map_err(Error::invalid)?;
        if missing.len() != width * height {
            return Err(Error::invalid(format!(
                "{} flags do not make {width} x {height} pixels",
                missing.len()
            )));
        }
        Ok(Self::of_pixels(width, height, missing.iter().copied()))
    }

    fn of_pixels(width: usize, height: usize, missing: impl Iterator<Item = bool>) -> Self {
        Self { width, height, flags: missing.map(|missing| WHOLE * u8::from(missing)).collect() }
    }

    /// The pixels that are neither black nor fully transparent in `drawing`. If it is black strokes on a
    /// transparent layer, the strokes.
    pub fn from_picture(drawing: &Picture) -> Self {
        let colours = drawing.colours();
        let is_coloured = |pixel: &[u16]| pixel[..colours].iter().any(|&sample| sample > 0);
        let is_visible = |pixel: &[u16]| pixel.get(colours) != Some(&0);
        let by_alpha = !drawing.pixels().all(is_visible)
            && !drawing.pixels().any(|pixel| is_visible(pixel) && is_coloured(pixel));
        let missing = drawing.pixels().map(|pixel| is_visible(pixel) && (by_alpha || is_coloured(pixel)));
        Self::of_pixels(drawing.width, drawing.height, missing)
    }

    /// A share `ratio` of the pixels, every choice of them equally likely. At least one pixel is kept.
    pub(crate) fn random(picture: &Picture, ratio: f64, seed: u64, trial: u64) -> Result<Self> {
        check_ratio(ratio)?;
        let mut stream = stream(seed, [trial, 0, 0]);
        let mut keeps = random_selection(picture.width * picture.height, ratio, &mut stream);
        Ok(Self::of_pixels(picture.width, picture.height, picture.pixels().map(|_| !keeps(true))))
    }

    /// What is missing in either mask.
    ///
    /// # Errors
    /// If they differ in size.
    pub fn union(mut self, other: &Self) -> Result<Self> {
        if (self.width, self.height) != (other.width, other.height) {
            return Err(Error::invalid(format!(
                "masks of {} x {} and {} x {} pixels cannot be joined; give them one size",
                self.width, self.height, other.width, other.height
            )));
        }
        self.flags.iter_mut().zip(&other.flags).for_each(|(flags, other)| *flags |= other);
        Ok(self)
    }

    /// For each pixel, row after row, whether any of its channels is missing.
    pub fn missing(&self) -> impl ExactSizeIterator<Item = bool> {
        self.flags.iter().map(|&flags| flags != 0)
    }

    /// The number of such pixels.
    pub fn count(&self) -> usize {
        self.missing().filter(|&missing| missing).count()
    }

    /// A grey picture that is white at those pixels, and black elsewhere.
    pub fn to_picture(&self) -> Picture {
        let samples = self.missing().map(|missing| 255 * u16::from(missing)).collect();
        Picture {
            width: self.width,
            height: self.height,
            channels: 1,
            bits: 8,
            samples,
            metadata: Default::default(),
        }
    }
}

pub(super) fn lacks(flags: u8, channel: usize) -> bool {
    flags >> channel & 1 == 1
}
