//! Writes an excerpt of a WAV file, or a new one.

use std::io::{BufWriter, Write};

use super::chunks::{Order, UNKNOWN_SIZE};
use super::{FLOAT, PCM, Wav};
use crate::io::binary::{Codec, Patcher, RecordLayout, Segment, Storage};
use crate::io::bytes::{BUFFER_BYTES, ByteSource};
use crate::io::convert::{carried, rate_hz, whole};
use crate::io::output::Input;
use crate::io::overlay::Overlay;
use crate::io::text::{SYNTHETIC, counted, names};
use crate::io::{OutputPlan, Staged};
use crate::signal::{Source, parts};
use crate::{Error, Result};

/// A chunk above this size holds pictures or the like, which an excerpt does without.
const KEPT_CHUNK_BYTES: u64 = 1 << 20;

/// All that comes before the first sample.
fn head(order: Order, fmt: &[u8], lists: &[Vec<u8>], frames: usize, data_bytes: u64) -> Vec<u8> {
    let chunk = |id: &[u8; 4], content: &[u8]| {
        [id, &order.bytes(content.len() as u32), content, &[0][..content.len() % 2]].concat()
    };
    let short = |size: u64| order.bytes(size.try_into().unwrap_or(UNKNOWN_SIZE));
    let mut chunks = chunk(b"fmt ", fmt);
    // Every format but plain PCM must state its number of frames.
    if order.number(fmt, 0..2) != Some(PCM) {
        chunks.extend(chunk(b"fact", &short(frames as u64)));
    }
    chunks.extend(lists.iter().flat_map(|list| chunk(b"LIST", list)));
    let size = 4 + chunks.len() as u64 + 8 + data_bytes.next_multiple_of(2);
    if size < u64::from(UNKNOWN_SIZE) || order.big_endian {
        let magic = if order.big_endian { b"RIFX" } else { b"RIFF" };
        return [magic, &short(size), b"WAVE", &chunks[..], b"data", &short(data_bytes)].concat();
    }
    let sizes = [size + 36, data_bytes, frames as u64].map(u64::to_le_bytes).concat();
    let (ds64, unknown) = (chunk(b"ds64", &[&sizes[..], &[0; 4]].concat()), short(u64::MAX));
    [b"RF64", &unknown, b"WAVE", &ds64[..], &chunks, b"data", &unknown].concat()
}

impl Wav {
    /// A copy in the input's own depth. An excerpt keeps the tags, but no chunk that counts frames.
    pub fn copy(
        &self,
        input: Input,
        source: &ByteSource,
        staged: Staged,
        plan: &OutputPlan,
    ) -> Result<Patcher> {
        let frames = input.recording().channels[0].slots(plan.excerpt);
        if frames.len() == self.layout.records() {
            return Patcher::of_copy(input, source, staged, &self.layout);
        }
        let contents = |id: &[u8; 4]| -> Result<Vec<Vec<u8>>> {
            let sizes = self.chunks.iter().map(|chunk| (chunk, chunk.content.end - chunk.content.start));
            let kept =
                sizes.filter(|&(chunk, size)| chunk.id == *id && (size <= KEPT_CHUNK_BYTES || id == b"fmt "));
            kept.map(|(chunk, size)| source.bytes(chunk.content.start, size as usize)).collect()
        };
        let mut lists = contents(b"LIST")?;
        lists.retain(|list| list.starts_with(b"INFO"));
        let data = self.layout.record_offset(frames.start)..self.layout.record_offset(frames.end);
        let data_bytes = data.end - data.start;
        let head = head(self.order, &contents(b"fmt ")?[0], &lists, frames.len(), data_bytes);
        let failed = |cause| Error::io(staged.destination(), cause);
        staged.file().write_all(&head).map_err(failed)?;
        source.copy(data, &mut staged.file(), staged.destination())?;
        staged.file().write_all(&[0][..data_bytes as usize % 2]).map_err(failed)?;
        let segments = vec![Segment { records: 0..frames.len(), onset: frames.start as f64 }];
        let layout = RecordLayout { data_start: head.len() as u64, segments, ..self.layout.clone() };
        Ok(Patcher::new(input, staged, layout, Vec::new()))
    }
}

/// A new file of floating-point samples, which hold physical values as they are.
pub(in crate::io) struct WavEncoder {
    channels: Vec<usize>,
    rate_hz: u32,
}

impl WavEncoder {
    pub fn new(
        input: &dyn Source,
        plan: &OutputPlan,
        notes: &mut Vec<String>,
    ) -> std::result::Result<Self, String> {
        let first = plan.channels[0];
        let rate = rate_hz(input, first)?;
        let same_rate = |channel: usize| input.recording().channels[channel].rate_hz == Some(rate);
        if let Some(&other) = plan.channels.iter().find(|&&channel| !same_rate(channel)) {
            return Err(format!(
                "WAV has one rate, and {} differ in theirs; choose channels with --channel",
                names(input.recording(), &[first, other])
            ));
        }
        let channels = carried(input, plan, same_rate, notes);
        let rate_hz = whole(rate).and_then(|rate| u32::try_from(rate).ok()).ok_or_else(|| {
            format!("WAV needs a whole number of samples a second, not {rate:.6}; write a .csv or an .edf")
        })?;
        if 8 * channels.len() > usize::from(u16::MAX) {
            return Err(format!("WAV has no room for {} channels; write a .csv or an .edf", channels.len()));
        }
        Ok(Self { channels, rate_hz })
    }

    /// Four bytes a sample if they lose nothing of the input, and eight otherwise.
    fn width(&self, input: &dyn Source) -> Result<usize> {
        let mut exact = true;
        for &channel in &self.channels {
            let fits = |&value: &f64| value.is_nan() || f64::from(value as f32) == value;
            if exact {
                input.scan_all(channel, &mut |values| exact &= values.iter().all(fits))?;
            }
        }
        Ok(if exact { 4 } else { 8 })
    }

    pub fn write(&self, overlay: &Overlay, notes: &mut Vec<String>) -> Result<()> {
        let recording = overlay.input.recording();
        let width = self.width(&*overlay.input)?;
        let codec = Codec { storage: Storage::Float, width, big_endian: false, gain: 1.0, offset: 0.0 };
        let (frames, frame_bytes) =
            (recording.channels[self.channels[0]].samples, width * self.channels.len());
        let fmt = [
            &[FLOAT as u16, self.channels.len() as u16].map(u16::to_le_bytes).concat()[..],
            &[self.rate_hz, self.rate_hz.saturating_mul(frame_bytes as u32)].map(u32::to_le_bytes).concat(),
            &[frame_bytes as u16, 8 * width as u16, 0].map(u16::to_le_bytes).concat(),
        ];
        let comment = format!("{SYNTHETIC}\0");
        let tags = [b"INFOICMT", &(comment.len() as u32).to_le_bytes()[..], comment.as_bytes()].concat();
        let lists = Vec::from_iter(recording.synthetic.then_some(tags));
        let head =
            head(Order { big_endian: false }, &fmt.concat(), &lists, frames, (frames * frame_bytes) as u64);
        let failed = |cause| overlay.staged.failure(cause);
        let mut file = BufWriter::new(overlay.staged.file());
        file.write_all(&head).map_err(failed)?;
        let (mut missing, mut peak, most) = (0, 0f64, *codec.capacity().end());
        for slots in parts(0..frames, 4 * BUFFER_BYTES / frame_bytes) {
            let mut bytes = vec![0; slots.len() * frame_bytes];
            for (index, &channel) in self.channels.iter().enumerate() {
                for (frame, value) in
                    bytes.chunks_exact_mut(frame_bytes).zip(overlay.read(channel, slots.clone())?)
                {
                    missing += usize::from(value.is_nan());
                    peak = peak.max(value.abs());
                    if !value.is_nan() {
                        codec.encode(value.clamp(-most, most), &mut frame[index * width..][..width]);
                    }
                }
            }
            file.write_all(&bytes).map_err(failed)?;
        }
        if missing > 0 {
            notes.push(format!("WAV cannot say \"missing\"; wrote 0 for {}", counted(missing, "sample")));
        }
        if peak > 1.0 {
            notes.push(
                "the samples keep their physical values, which go beyond 1; a player will clip them".into(),
            );
        }
        file.flush().map_err(failed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_beyond_4_gib_gets_an_rf64_head_with_its_true_sizes() {
        let (order, data_bytes) = (Order { big_endian: false }, 5 << 30);
        let head = head(order, &[1, 0, 1, 0, 1, 0, 0, 0, 2, 0, 0, 0, 2, 0, 16, 0], &[], 5 << 29, data_bytes);
        assert_eq!([&head[..8], &head[12..16]], [b"RF64\xff\xff\xff\xff", &b"ds64"[..]]);
        let sizes = [20, 28, 36].map(|at| order.number(&head, at..at + 8).unwrap());
        assert_eq!(sizes, [head.len() as u64 + data_bytes - 8, data_bytes, 5 << 29]);
        assert!(head.ends_with(b"data\xff\xff\xff\xff"));
    }
}
