//! Channels held in memory.

use std::ops::Range;

use crate::Result;
use crate::io::Reader;
use crate::signal::{Recording, Source, TimeRange};

/// More samples than this (256 MB) are streamed, not held.
const MOST_LOADED: usize = 1 << 25;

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
