//! What EDF and WAV share: records of one size, each with a fixed place for every channel.
//! A WAV frame is a record with one sample a channel.

mod codec;
mod patcher;

use std::ops::Range;

use super::source::{BUFFER_BYTES, Source};
use crate::Result;
pub(super) use codec::{Codec, Storage};
pub(super) use patcher::Patcher;

/// Other channels' bytes are read along with the wanted ones while that costs less than a system call.
const BRIDGED_BYTES: usize = 4096;

/// One channel's place in a record.
#[derive(Clone, Debug)]
pub(super) struct Lane {
    /// Bytes from the start of the record.
    pub offset: usize,
    pub per_record: usize,
    pub codec: Codec,
}

impl Lane {
    pub fn bytes(&self) -> Range<usize> {
        self.offset..self.offset + self.per_record * self.codec.width
    }
}

/// Records that follow each other in time as they do in the file.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Run {
    pub records: Range<usize>,
    /// The time of the first, in record durations from slot 0.
    pub onset: f64,
}

impl Run {
    pub fn end(&self) -> f64 {
        self.onset + self.records.len() as f64
    }

    pub fn slots(&self, lane: &Lane) -> Range<usize> {
        let first = (self.onset * lane.per_record as f64).round() as usize;
        first..first + self.records.len() * lane.per_record
    }
}

/// Where every sample of a file is.
#[derive(Clone, Debug)]
pub(super) struct Raster {
    pub data_start: u64,
    pub record_bytes: usize,
    pub lanes: Vec<Lane>,
    /// In order of time, and never empty.
    pub runs: Vec<Run>,
}

/// Consecutive samples of one channel that one read or write covers.
pub(super) struct Span {
    /// The file offset of the first.
    pub offset: u64,
    /// Bytes from there to the end of the last.
    pub bytes: usize,
    /// Their indices within the slots that were asked for.
    pub samples: Range<usize>,
    /// Samples before the first foreign bytes, and then between foreign bytes.
    first_piece: usize,
    per_piece: usize,
    foreign_bytes: usize,
    width: usize,
}

impl Span {
    /// Each stretch that holds this channel alone: its bytes in the span, and its samples.
    pub fn pieces(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        let (mut byte, mut sample, mut count) = (0, self.samples.start, self.first_piece);
        std::iter::from_fn(move || {
            let taken = count.min(self.samples.end - sample);
            let piece = (byte..byte + taken * self.width, sample..sample + taken);
            (byte, sample, count) = (piece.0.end + self.foreign_bytes, piece.1.end, self.per_piece);
            (taken > 0).then_some(piece)
        })
    }
}

impl Raster {
    /// Records that hold these lanes and no more.
    pub fn new(data_start: u64, lanes: Vec<Lane>, runs: Vec<Run>) -> Self {
        Self { data_start, record_bytes: lanes.last().map_or(0, |lane| lane.bytes().end), lanes, runs }
    }

    pub fn records(&self) -> usize {
        self.runs.last().map_or(0, |run| run.records.end)
    }

    pub fn record_offset(&self, record: usize) -> u64 {
        self.data_start + record as u64 * self.record_bytes as u64
    }

    /// The length of a channel's grid.
    pub fn slots(&self, channel: usize) -> usize {
        self.runs.last().map_or(0, |run| run.slots(&self.lanes[channel]).end)
    }

    /// The reads or writes that cover those of `slots` which the file holds.
    pub fn spans(&self, channel: usize, slots: Range<usize>) -> impl Iterator<Item = Span> {
        let lane = &self.lanes[channel];
        let Range { start, end } = slots;
        let first_run = self.runs.partition_point(|run| run.slots(lane).end <= start);
        self.runs[first_run..].iter().take_while(move |run| run.slots(lane).start < end).flat_map(
            move |run| {
                let held = run.slots(lane);
                let (mut slot, stop) = (start.max(held.start), end.min(held.end));
                std::iter::from_fn(move || {
                    let sample = run.records.start * lane.per_record + slot - held.start;
                    let span = (slot < stop).then(|| self.span(lane, sample, slot - start..stop - start))?;
                    slot += span.samples.len();
                    Some(span)
                })
            },
        )
    }

    /// The longest span worth one system call, from the lane's `sample`-th stored sample.
    fn span(&self, lane: &Lane, sample: usize, wanted: Range<usize>) -> Span {
        let width = lane.codec.width;
        let offset_of = |sample: usize| {
            self.record_offset(sample / lane.per_record)
                + (lane.offset + sample % lane.per_record * width) as u64
        };
        let foreign_bytes = self.record_bytes - lane.bytes().len();
        let first_piece = lane.per_record - sample % lane.per_record;
        let further_records =
            if foreign_bytes <= BRIDGED_BYTES { BUFFER_BYTES / self.record_bytes } else { 0 };
        let count = wanted.len().min(first_piece + further_records * lane.per_record).min(BUFFER_BYTES);
        Span {
            offset: offset_of(sample),
            bytes: (offset_of(sample + count - 1) - offset_of(sample)) as usize + width,
            samples: wanted.start..wanted.start + count,
            first_piece: if foreign_bytes == 0 { count } else { first_piece },
            per_piece: lane.per_record,
            foreign_bytes,
            width,
        }
    }

    /// Decodes the slots from `start` on into `values`, leaving alone those that the file lacks.
    pub fn read(&self, source: &Source, channel: usize, start: usize, values: &mut [f64]) -> Result<()> {
        let codec = &self.lanes[channel].codec;
        self.visit(source, channel, start..start + values.len(), |bytes, samples| {
            codec.decode(bytes, &mut values[samples])
        })
    }

    /// As [`Raster::read`], without decoding.
    pub fn read_bytes(&self, source: &Source, channel: usize, start: usize, stored: &mut [u8]) -> Result<()> {
        let width = self.lanes[channel].codec.width;
        self.visit(source, channel, start..start + stored.len() / width, |bytes, samples| {
            stored[samples.start * width..samples.end * width].copy_from_slice(bytes);
        })
    }

    /// Passes on the bytes of consecutive samples, with their indices within `slots`.
    fn visit(
        &self,
        source: &Source,
        channel: usize,
        slots: Range<usize>,
        mut take: impl FnMut(&[u8], Range<usize>),
    ) -> Result<()> {
        let mut buffer = Vec::new();
        for span in self.spans(channel, slots) {
            buffer.resize(span.bytes, 0);
            source.read_at(span.offset, &mut buffer)?;
            span.pieces().for_each(|(bytes, samples)| take(&buffer[bytes], samples));
        }
        Ok(())
    }
}
