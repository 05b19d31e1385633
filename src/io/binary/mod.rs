//! What EDF and WAV share: records of one size, each with a fixed place for every channel.
//! A WAV frame is a record with one sample a channel.

mod codec;
mod patcher;

use std::ops::Range;

use super::bytes::{BUFFER_BYTES, ByteSource};
use crate::Result;
pub(super) use codec::{Codec, Quantisation, Storage};
pub(super) use patcher::Patcher;

/// Other channels' bytes are read along with the wanted ones while that costs less than a system call.
const BRIDGED_BYTES: usize = 4096;

/// One channel's place in a record.
#[derive(Clone, Debug)]
pub(super) struct ChannelLayout {
    /// Bytes from the start of the record.
    pub offset: usize,
    pub per_record: usize,
    pub codec: Codec,
}

impl ChannelLayout {
    pub fn bytes(&self) -> Range<usize> {
        self.offset..self.offset + self.per_record * self.codec.width
    }
}

/// Records that follow each other in time as they do in the file.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Segment {
    pub records: Range<usize>,
    /// The time of the first, in record durations from slot 0.
    pub onset: f64,
}

impl Segment {
    pub fn end(&self) -> f64 {
        self.onset + self.records.len() as f64
    }

    pub fn slots(&self, place: &ChannelLayout) -> Range<usize> {
        let first = (self.onset * place.per_record as f64).round() as usize;
        first..first + self.records.len() * place.per_record
    }
}

/// Where every sample of a file is.
#[derive(Clone, Debug)]
pub(super) struct RecordLayout {
    pub data_start: u64,
    pub record_bytes: usize,
    pub channels: Vec<ChannelLayout>,
    /// In order of time, and never empty.
    pub segments: Vec<Segment>,
}

/// Consecutive samples of one channel that one read or write covers.
pub(super) struct Span {
    /// The file offset of the first.
    pub offset: u64,
    /// Bytes from there to the end of the last.
    pub bytes: usize,
    /// Their indices within the slots that were asked for.
    pub samples: Range<usize>,
    /// Samples left in the first record; samples in each later one.
    first_piece: usize,
    per_piece: usize,
    /// The other channels' bytes in a record.
    other_bytes: usize,
    width: usize,
}

impl Span {
    /// Each stretch that holds this channel alone: its bytes in the span, and its samples.
    pub fn pieces(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        let (mut byte, mut sample, mut count) = (0, self.samples.start, self.first_piece);
        std::iter::from_fn(move || {
            let taken = count.min(self.samples.end - sample);
            let piece = (byte..byte + taken * self.width, sample..sample + taken);
            (byte, sample, count) = (piece.0.end + self.other_bytes, piece.1.end, self.per_piece);
            (taken > 0).then_some(piece)
        })
    }
}

impl RecordLayout {
    /// Records that hold these channels and no more.
    pub fn new(data_start: u64, channels: Vec<ChannelLayout>, segments: Vec<Segment>) -> Self {
        Self {
            data_start,
            record_bytes: channels.last().map_or(0, |place| place.bytes().end),
            channels,
            segments,
        }
    }

    pub fn records(&self) -> usize {
        self.segments.last().map_or(0, |segment| segment.records.end)
    }

    pub fn record_offset(&self, record: usize) -> u64 {
        self.data_start + record as u64 * self.record_bytes as u64
    }

    /// The length of a channel's grid.
    pub fn slots(&self, channel: usize) -> usize {
        self.segments.last().map_or(0, |segment| segment.slots(&self.channels[channel]).end)
    }

    /// The reads or writes that cover those of `slots` which the file holds.
    pub fn spans(&self, channel: usize, slots: Range<usize>) -> impl Iterator<Item = Span> {
        let place = &self.channels[channel];
        let Range { start, end } = slots;
        let first_segment = self.segments.partition_point(|segment| segment.slots(place).end <= start);
        self.segments[first_segment..]
            .iter()
            .take_while(move |segment| segment.slots(place).start < end)
            .flat_map(move |segment| {
                let held = segment.slots(place);
                let (mut slot, stop) = (start.max(held.start), end.min(held.end));
                std::iter::from_fn(move || {
                    let sample = segment.records.start * place.per_record + slot - held.start;
                    let span = (slot < stop).then(|| self.span(place, sample, slot - start..stop - start))?;
                    slot += span.samples.len();
                    Some(span)
                })
            })
    }

    /// The longest span worth one system call, from the channel's `sample`-th stored sample.
    fn span(&self, place: &ChannelLayout, sample: usize, wanted: Range<usize>) -> Span {
        let width = place.codec.width;
        let offset_of = |sample: usize| {
            self.record_offset(sample / place.per_record)
                + (place.offset + sample % place.per_record * width) as u64
        };
        let other_bytes = self.record_bytes - place.bytes().len();
        let first_piece = place.per_record - sample % place.per_record;
        let further_records = if other_bytes <= BRIDGED_BYTES { BUFFER_BYTES / self.record_bytes } else { 0 };
        let count = wanted.len().min(first_piece + further_records * place.per_record).min(BUFFER_BYTES);
        Span {
            offset: offset_of(sample),
            bytes: (offset_of(sample + count - 1) - offset_of(sample)) as usize + width,
            samples: wanted.start..wanted.start + count,
            first_piece: if other_bytes == 0 { count } else { first_piece },
            per_piece: place.per_record,
            other_bytes,
            width,
        }
    }

    /// Decodes the slots from `start` on into `values`, leaving alone those that the file lacks.
    pub fn read(&self, source: &ByteSource, channel: usize, start: usize, values: &mut [f64]) -> Result<()> {
        let codec = &self.channels[channel].codec;
        self.visit(source, channel, start..start + values.len(), |bytes, samples| {
            codec.decode(bytes, &mut values[samples])
        })
    }

    /// As [`RecordLayout::read`], without decoding.
    pub fn read_bytes(
        &self,
        source: &ByteSource,
        channel: usize,
        start: usize,
        stored: &mut [u8],
    ) -> Result<()> {
        let width = self.channels[channel].codec.width;
        self.visit(source, channel, start..start + stored.len() / width, |bytes, samples| {
            stored[samples.start * width..samples.end * width].copy_from_slice(bytes);
        })
    }

    /// Passes on the bytes of consecutive samples, with their indices within `slots`.
    fn visit(
        &self,
        source: &ByteSource,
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
