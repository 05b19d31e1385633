//! The writer of a WAV file in its own format: whole or an excerpt, in its own encoding or as floating point.

use std::io::Write;
use std::ops::Range;

use super::chunks::Chunk;
use super::container::{self, Content, Part, fact};
use super::{EXTENSIBLE, FLOAT, PCM, Wav};
use crate::io::binary::{ChannelLayout, Codec, Patcher, RecordLayout, Segment, Storage};
use crate::io::bytes::{BUFFER_BYTES, ByteSource, read_at, write_at};
use crate::io::output::Input;
use crate::io::text::{counted, decimal};
use crate::io::{Headroom, OutputPlan, Patch, Staged, Writer};
use crate::signal::parts;
use crate::{Error, Result};

/// A chunk above this size holds pictures or the like, which an excerpt does without.
const KEPT_CHUNK_BYTES: u64 = 1 << 20;
/// Chunks that are computed from the samples: the peaks, BWF's peak envelope, and a checksum.
const DERIVED: [&[u8; 4]; 3] = [b"PEAK", b"levl", CHECKSUM];
const CHECKSUM: &[u8; 4] = b"MD5 ";

pub(in crate::io) struct WavCopy {
    patcher: Patcher,
    notes: Vec<String>,
    /// What every sample is multiplied by.
    factor: f64,
    /// Whether any sample's bytes may differ from the input's.
    is_changed: bool,
    /// The id of each [`DERIVED`] chunk in the output, and where its content starts.
    derived: Vec<([u8; 4], u64)>,
}

impl WavCopy {
    pub fn new(
        wav: &Wav,
        input: Input,
        source: &ByteSource,
        staged: Staged,
        plan: &OutputPlan,
    ) -> Result<Self> {
        let frames = input.recording().channels[0].slots(plan.excerpt);
        let (own, factor) = (wav.layout.channels[0].codec, plan.headroom.factor());
        let codec = if plan.headroom == Headroom::Float { floating(own) } else { own };
        let is_changed = codec.storage != own.storage || factor != 1.0;
        let (mut notes, mut layout) = (Vec::new(), wav.layout.clone());
        let mut derived: Vec<_> = if wav.is_intact && frames.len() == layout.records() && !is_changed {
            source.copy(0..source.len(), &mut staged.file(), staged.destination())?;
            wav.chunks.iter().map(|chunk| (chunk.id, chunk.content.start)).collect()
        } else {
            let chunks = wav.parts(source, frames.len(), codec)?;
            let data = layout.record_offset(frames.start)..layout.record_offset(frames.end);
            let starts = container::write(&staged, wav.order, &chunks, frames.len(), || {
                if !is_changed {
                    return source.copy(data.clone(), &mut staged.file(), staged.destination());
                }
                let clamped = transcode(source, data.clone(), [own, codec], factor, &staged)?;
                notes.extend((clamped > 0).then(|| {
                    format!("the gain takes {} beyond full scale", counted(clamped, "measured sample"))
                }));
                Ok(())
            })?;
            if frames.len() == layout.records() {
                // These bytes are no chunk, but may be a tag, or sound that a wrong size left out.
                source.copy(wav.end..source.len(), &mut staged.file(), staged.destination())?;
            }
            let data_start =
                chunks.iter().zip(&starts).find(|((id, _), _)| id == b"data").map_or(0, |(_, &start)| start);
            let place =
                |channel: usize| ChannelLayout { offset: channel * codec.width, per_record: 1, codec };
            let segments = vec![Segment { records: 0..frames.len(), onset: frames.start as f64 }];
            layout = RecordLayout::new(data_start, (0..layout.channels.len()).map(place).collect(), segments);
            chunks.iter().map(|(id, _)| *id).zip(starts).collect()
        };
        derived.retain(|(id, _)| DERIVED.contains(&id));
        let mut patcher = Patcher::new(input, staged, layout);
        patcher.honours_limits = false;
        Ok(Self { patcher, notes, factor, is_changed, derived })
    }

    /// Silences the floating-point samples that are still no numbers, which would poison a filter or a mix.
    fn zero_unusable(&self) -> std::io::Result<usize> {
        let (layout, file) = (&self.patcher.layout, self.patcher.staged.file());
        let codec = layout.channels[0].codec;
        let mut count = 0;
        for records in parts(0..layout.records(), BUFFER_BYTES.div_ceil(layout.record_bytes)) {
            let (offset, before) = (layout.record_offset(records.start), count);
            let mut bytes = vec![0; records.len() * layout.record_bytes];
            let mut values = vec![0.0; bytes.len() / codec.width];
            read_at(file, offset, &mut bytes)?;
            codec.decode(&bytes, &mut values);
            for (sample, _) in
                bytes.chunks_exact_mut(codec.width).zip(values).filter(|(_, value)| value.is_nan())
            {
                sample.fill(0);
                count += 1;
            }
            if count > before {
                write_at(file, offset, &bytes)?;
            }
        }
        Ok(count)
    }

    /// Says what was clamped, and which flags would keep it.
    fn clamp_note(&self) -> String {
        let (clamped, codec) = (&self.patcher.clamped, self.patcher.layout.channels[0].codec);
        let samples = counted(clamped.count, "rebuilt sample");
        let (least, most) = codec.capacity().into_inner();
        let excess = 20.0 * (clamped.lowest / least).max(clamped.highest / most).log10();
        // Rounded down, so that the gain as printed is enough.
        let gain = (10.0 * (20.0 * self.factor.log10() - excess)).floor() / 10.0;
        if codec.storage == Storage::Float || !Headroom::GAINS.contains(&gain) {
            return format!("clamped {samples} to the range that the file can hold");
        }
        format!(
            "clamped {samples}, up to {} dB beyond full scale; `fill` keeps such peaks with --float, or with --gain {} \
             on the whole recording",
            decimal((10.0 * excess).ceil() / 10.0, 1),
            decimal(gain, 1)
        )
    }
}

/// The narrowest floating point that holds every value of a codec.
fn floating(own: Codec) -> Codec {
    let width = match own.storage {
        Storage::Float => own.width,
        _ if own.width > 3 => 8,
        _ => 4,
    };
    Codec { storage: Storage::Float, width, gain: 1.0, ..own }
}

/// Appends samples in another encoding or at another level, and counts those that do not fit.
fn transcode(
    source: &ByteSource,
    data: Range<u64>,
    [from, to]: [Codec; 2],
    factor: f64,
    staged: &Staged,
) -> Result<usize> {
    let ((least, most), mut clamped) = (to.capacity().into_inner(), 0);
    let batch = BUFFER_BYTES / 8 * from.width;
    for offset in data.clone().step_by(batch) {
        let bytes = source.bytes(offset, batch.min((data.end - offset) as usize))?;
        let mut values = vec![0.0; bytes.len() / from.width];
        from.decode(&bytes, &mut values);
        let mut encoded = vec![0; values.len() * to.width];
        for (sample, value) in encoded.chunks_exact_mut(to.width).zip(values) {
            let held = (factor * value).clamp(least, most);
            clamped += usize::from((held - factor * value).abs() > to.gain / 2.0);
            to.encode(held, sample);
        }
        staged.file().write_all(&encoded).map_err(|cause| staged.failure(cause))?;
    }
    Ok(clamped)
}

impl Wav {
    /// The chunks of an output of this many frames. An excerpt keeps the tags, but no chunk that points at frames.
    fn parts<'a>(&self, source: &'a ByteSource, frames: usize, codec: Codec) -> Result<Vec<Part<'a>>> {
        let is_whole = frames == self.layout.records();
        let first = |id: &[u8; 4]| self.chunks.iter().position(|chunk| chunk.id == *id).unwrap_or(0);
        let (format, data) = (first(b"fmt "), first(b"data"));
        let fmt = self.fmt(source, &self.chunks[format], codec)?;
        let needs_fact = self.order.number(&fmt, 0..2) != Some(PCM);
        let mut head = vec![(*b"fmt ", Content::Bytes(fmt))];
        head.extend(needs_fact.then(|| fact(self.order, frames)));
        let mut parts = Vec::new();
        for (index, Chunk { id, content }) in self.chunks.iter().enumerate() {
            if index == format.min(data) {
                parts.append(&mut head);
            }
            let is_tags = || {
                Ok::<_, Error>(
                    id == b"LIST"
                        && content.end - content.start <= KEPT_CHUNK_BYTES
                        && source.bytes(content.start, 4)? == b"INFO",
                )
            };
            if index == data {
                parts.push((*id, Content::Data((frames * self.layout.channels.len() * codec.width) as u64)));
            } else if ![b"fmt ", b"fact", b"ds64"].contains(&id) && (is_whole || is_tags()?) {
                parts.push((*id, Content::Copied(source, content.clone())));
            }
        }
        if !is_whole {
            parts.sort_by_cached_key(|(id, _)| id == b"data");
        }
        Ok(parts)
    }

    /// The input's `fmt ` chunk, with the depth and sizes of `codec`.
    fn fmt(&self, source: &ByteSource, chunk: &Chunk, codec: Codec) -> Result<Vec<u8>> {
        let mut fmt = source.bytes(
            chunk.content.start,
            (chunk.content.end - chunk.content.start).min(KEPT_CHUNK_BYTES) as usize,
        )?;
        let (order, frame_bytes) = (self.order, (self.layout.channels.len() * codec.width) as u64);
        let (tag, rate) = (order.number(&fmt, 0..2), order.number(&fmt, 4..8).unwrap_or(0));
        if frame_bytes > u16::MAX.into() {
            return Err(source.fault("WAV has no room for so many channels at this depth; write a .csv"));
        }
        order.set(&mut fmt, 8..12, (rate * frame_bytes).min(u32::MAX.into()));
        order.set(&mut fmt, 12..14, frame_bytes);
        if codec.storage != self.layout.channels[0].codec.storage {
            order.set(&mut fmt, 14..16, 8 * codec.width as u64);
            if tag == Some(EXTENSIBLE) {
                order.set(&mut fmt, 18..20, 8 * codec.width as u64);
                order.set(&mut fmt, 24..28, FLOAT);
            } else {
                order.set(&mut fmt, 0..2, FLOAT);
                fmt.truncate(16);
                fmt.extend([0, 0]);
            }
        }
        Ok(fmt)
    }
}

impl Writer for WavCopy {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        self.is_changed |= patch.values.iter().any(|value| !value.is_nan());
        if self.factor == 1.0 {
            return self.patcher.patch(patch);
        }
        let scaled: Vec<f64> = patch.values.iter().map(|value| self.factor * value).collect();
        self.patcher.patch(Patch { values: &scaled, ..patch })
    }

    fn erase(&mut self, _channel: usize, _slots: Range<usize>) -> Result<()> {
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<(Staged, Vec<String>)> {
        let staged = &self.patcher.staged;
        if self.patcher.clamped.count > 0 {
            self.notes.push(self.clamp_note());
        }
        if self.patcher.layout.channels[0].codec.storage == Storage::Float {
            let zeroed = self.zero_unusable().map_err(|cause| staged.failure(cause))?;
            if zeroed > 0 {
                self.is_changed = true;
                self.notes.push(format!(
                    "wrote 0 for {} that the input has as NaN or infinite",
                    counted(zeroed, "sample")
                ));
            }
        }
        // Readers pass over JUNK, and work the peaks out again.
        for (id, start) in self.derived.iter().filter(|_| self.is_changed) {
            write_at(staged.file(), start - 8, b"JUNK").map_err(|cause| staged.failure(cause))?;
            if id == CHECKSUM {
                self.notes.push(
                    "the MD5 checksum of the samples no longer holds, so its chunk is renamed JUNK".into(),
                );
            }
        }
        Ok((self.patcher.staged, self.notes))
    }
}
