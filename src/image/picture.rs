//! A picture in memory.

use crate::{Error, Result};

/// A grey or colour picture, with or without alpha, of 8 or 16 bits a sample.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) channels: usize,
    pub(super) bits: u8,
    pub(super) samples: Vec<u16>,
    /// The colour profile, resolution, orientation and texts of the file that it came from.
    pub(super) metadata: png::Info<'static>,
}

impl Picture {
    /// The most pixels that a picture may have.
    pub const MOST_PIXELS: usize = 100_000_000;

    /// A picture from its `samples`: row after row from the top, with the channels of a pixel together.
    /// One to four channels are grey, grey and alpha, RGB, and RGBA.
    ///
    /// # Errors
    /// If the sizes disagree or pass [`Picture::MOST_PIXELS`], `bits` is not 8 or 16, or a sample does not fit.
    pub fn new(width: usize, height: usize, channels: usize, bits: u8, samples: Vec<u16>) -> Result<Self> {
        check_size(width, height).map_err(Error::invalid)?;
        if !(1..=4).contains(&channels) || ![8, 16].contains(&bits) {
            return Err(Error::invalid(format!(
                "a picture has 1 to 4 channels of 8 or 16 bits, not {channels} of {bits}"
            )));
        }
        if samples.len() != width * height * channels {
            return Err(Error::invalid(format!(
                "{} samples do not make {width} x {height} pixels of {channels} each",
                samples.len()
            )));
        }
        let picture = Self { width, height, channels, bits, samples, metadata: png::Info::default() };
        match picture.samples.iter().position(|&sample| sample > picture.peak()) {
            Some(index) => Err(Error::invalid(format!(
                "sample {index} is {}, which does not fit in 8 bits; give 16",
                picture.samples[index]
            ))),
            None => Ok(picture),
        }
    }

    /// The pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The samples in a pixel, alpha included.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The bits in a sample: 8 or 16.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// The samples, in the order of [`Picture::new`].
    pub fn samples(&self) -> &[u16] {
        &self.samples
    }

    /// The level of white.
    pub(crate) fn peak(&self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    /// White by the bits in use. A sensor of 10 to 14 bits often leaves the upper ones of 16 empty.
    pub(crate) fn used_peak(&self) -> u16 {
        if self.bits == 8 {
            return self.peak();
        }
        let highest = self.pixels().flat_map(|pixel| &pixel[..self.colours()]).max().copied().unwrap_or(0);
        if highest < 1 << 14 { (highest + 1).next_power_of_two().max(256) - 1 } else { self.peak() }
    }

    /// The channels other than alpha: 1 or 3.
    pub(crate) fn colours(&self) -> usize {
        if self.channels < 3 { 1 } else { 3 }
    }

    pub(super) fn pixels(&self) -> std::slice::ChunksExact<'_, u16> {
        self.samples.chunks_exact(self.channels)
    }

    pub(crate) fn pixel(&self, x: usize, y: usize) -> &[u16] {
        &self.samples[(y * self.width + x) * self.channels..][..self.channels]
    }

    pub(crate) fn check_same_size(&self, what: &str, width: usize, height: usize) -> Result<()> {
        if (width, height) == (self.width, self.height) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "{what} has {width} x {height} pixels and the picture {} x {}; give them one size",
            self.width, self.height
        )))
    }
}

pub(super) fn check_size(width: usize, height: usize) -> std::result::Result<(), String> {
    match width.saturating_mul(height) {
        0 => Err(format!("a picture of {width} x {height} pixels is empty")),
        1..=Picture::MOST_PIXELS => Ok(()),
        _ => Err(format!(
            "{width} x {height} pixels is past the limit of {} megapixels; crop the picture or scale it down",
            Picture::MOST_PIXELS / 1_000_000
        )),
    }
}
