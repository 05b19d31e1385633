//! Where the pipeline gets its samples.

use std::ops::Range;

use crate::Result;
use crate::io::{Reader, parts};
use crate::signal::{Recording, TimeRange};

/// The slots read at a time in a pass over a whole channel.
const CHUNK: usize = 1 << 16;

/// More samples than this (256 MB) are streamed, not held.
const MOST_LOADED: usize = 1 << 25;

pub(crate) trait Source: Sync {
    fn recording(&self) -> &Recording;

    /// Physical values, NaN where missing.
    fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>>;

    /// Visits `slots` in consecutive pieces, each with its first slot.
    fn scan(&self, channel: usize, slots: Range<usize>, visit: &mut dyn FnMut(usize, &[f64])) -> Result<()> {
        for part in parts(slots, CHUNK) {
            visit(part.start, &self.read(channel, part)?);
        }
        Ok(())
    }
}

impl Source for Reader {
    fn recording(&self) -> &Recording {
        self.recording()
    }

    fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>> {
        self.read(channel, slots)
    }
}

/// Channels read once and held, for work that goes over them many times.
pub(crate) struct Loaded<'a> {
    reader: &'a Reader,
    /// The first slot and the samples of each channel that is held.
    held: Vec<Option<(usize, Vec<f64>)>>,
}

impl<'a> Loaded<'a> {
    /// Only slots within `excerpt` may be read afterwards.
    pub fn new(reader: &'a Reader, channels: &[usize], excerpt: TimeRange) -> Result<Self> {
        let mut held = vec![None; reader.recording().channels.len()];
        let mut room = MOST_LOADED;
        for &channel in channels {
            let slots = reader.recording().channels[channel].slots(excerpt);
            if let Some(left) = room.checked_sub(slots.len()) {
                held[channel] = Some((slots.start, reader.read(channel, slots)?));
                room = left;
            }
        }
        Ok(Self { reader, held })
    }
}

impl Source for Loaded<'_> {
    fn recording(&self) -> &Recording {
        self.reader.recording()
    }

    fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>> {
        match &self.held[channel] {
            Some((first, samples)) => Ok(samples[slots.start - first..slots.end - first].to_vec()),
            None => self.reader.read(channel, slots),
        }
    }
}
