//! Writes a new WAV file from another format.

use std::io::Write;

use super::FLOAT;
use super::chunks::Order;
use super::container::{self, Content, fact};
use crate::Result;
use crate::io::OutputPlan;
use crate::io::binary::{Codec, Storage};
use crate::io::bytes::BUFFER_BYTES;
use crate::io::convert::{carried, rate_hz, whole};
use crate::io::overlay::Overlay;
use crate::io::text::{SYNTHETIC, counted, names};
use crate::signal::{Source, parts};

/// A new file of floating-point samples, which hold physical values as they are.
pub(in crate::io) struct WavEncoder {
    channels: Vec<usize>,
    rate_hz: u32,
    /// What every sample is multiplied by.
    factor: f64,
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
        Ok(Self { channels, rate_hz, factor: plan.headroom.factor() })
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
        let order = Order { big_endian: false };
        let mut chunks = vec![(*b"fmt ", Content::Bytes(fmt.concat())), fact(order, frames)];
        chunks.extend(recording.synthetic.then_some((*b"LIST", Content::Bytes(tags))));
        chunks.push((*b"data", Content::Data((frames * frame_bytes) as u64)));
        container::write(&overlay.staged, order, &chunks, frames, || {
            self.write_frames(overlay, codec, frames, notes)
        })?;
        Ok(())
    }

    fn write_frames(
        &self,
        overlay: &Overlay,
        codec: Codec,
        frames: usize,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let frame_bytes = codec.width * self.channels.len();
        let (mut missing, mut peak, most) = (0, 0f64, *codec.capacity().end());
        for slots in parts(0..frames, 4 * BUFFER_BYTES / frame_bytes) {
            let mut bytes = vec![0; slots.len() * frame_bytes];
            for (index, &channel) in self.channels.iter().enumerate() {
                let values =
                    overlay.read(channel, slots.clone())?.into_iter().map(|value| self.factor * value);
                for (frame, value) in bytes.chunks_exact_mut(frame_bytes).zip(values) {
                    missing += usize::from(value.is_nan());
                    peak = peak.max(value.abs());
                    if !value.is_nan() {
                        codec.encode(
                            value.clamp(-most, most),
                            &mut frame[index * codec.width..][..codec.width],
                        );
                    }
                }
            }
            overlay.staged.file().write_all(&bytes).map_err(|cause| overlay.staged.failure(cause))?;
        }
        if missing > 0 {
            notes.push(format!("WAV cannot say \"missing\"; wrote 0 for {}", counted(missing, "sample")));
        }
        if peak > 1.0 {
            notes.push(
                "the samples keep their physical values, which go beyond 1; a player will clip them".into(),
            );
        }
        Ok(())
    }
}
