//! Patches a staged EDF or WAV file in place.

use std::ops::{Range, RangeInclusive};

use super::{RecordLayout, Storage};
use crate::Result;
use crate::io::bytes::{BUFFER_BYTES, ByteSource, read_at, write_at};
use crate::io::output::Input;
use crate::io::text::counted;
use crate::io::{Patch, Staged, Writer};
use crate::signal::parts;

/// The writer of an output in its input's own format.
pub(in crate::io) struct Patcher {
    input: Input,
    staged: Staged,
    /// The output's records, with onsets on the input's grid.
    layout: RecordLayout,
    clamped: Vec<ClampCount>,
    notes: Vec<String>,
    buffer: Vec<u8>,
}

#[derive(Clone, Default)]
struct ClampCount {
    /// Whether the input goes beyond its own declared range; found out when it first matters.
    exceeds_limits: Option<bool>,
    clamped: usize,
}

impl Patcher {
    pub fn new(input: Input, staged: Staged, layout: RecordLayout, notes: Vec<String>) -> Self {
        let clamped = vec![ClampCount::default(); layout.channels.len()];
        Self { input, staged, layout, clamped, notes, buffer: Vec::new() }
    }

    /// An output that starts as the input's very bytes.
    pub fn of_copy(input: Input, source: &ByteSource, staged: Staged, layout: &RecordLayout) -> Result<Self> {
        source.copy(0..source.len(), &mut staged.file(), staged.destination())?;
        Ok(Self::new(input, staged, layout.clone(), Vec::new()))
    }

    /// The range to clamp `values` to. A channel that honours its declared range goes on doing so, since
    /// other readers clip to it; one that does not may use all that its bytes can hold.
    fn bounds(&mut self, channel: usize, values: &[f64]) -> Result<RangeInclusive<f64>> {
        let codec = self.layout.channels[channel].codec;
        let capacity = codec.capacity();
        let Some((low, high)) = self.input.recording().channels[channel].limits else { return Ok(capacity) };
        let fit = |limit: f64| limit.clamp(*capacity.start(), *capacity.end());
        let declared = fit(low)..=fit(high);
        let slack = codec.gain.abs() / 2.0;
        let beyond = |&value: &f64| value < declared.start() - slack || value > declared.end() + slack;
        let count = &mut self.clamped[channel];
        if count.exceeds_limits.is_none() && declared != capacity && values.iter().any(beyond) {
            let mut exceeds = false;
            self.input.scan_all(channel, &mut |values| exceeds |= values.iter().any(beyond))?;
            count.exceeds_limits = Some(exceeds);
        }
        Ok(if count.exceeds_limits == Some(true) { capacity } else { declared })
    }

    /// Silences the floating-point samples that are still no numbers, which would poison a filter or a mix.
    fn zero_unusable(&self) -> std::io::Result<usize> {
        let codec = self.layout.channels[0].codec;
        let mut count = 0;
        for records in parts(0..self.layout.records(), BUFFER_BYTES.div_ceil(self.layout.record_bytes)) {
            let (offset, before) = (self.layout.record_offset(records.start), count);
            let mut bytes = vec![0; records.len() * self.layout.record_bytes];
            let mut values = vec![0.0; bytes.len() / codec.width];
            read_at(self.staged.file(), offset, &mut bytes)?;
            codec.decode(&bytes, &mut values);
            for (sample, _) in
                bytes.chunks_exact_mut(codec.width).zip(values).filter(|(_, value)| value.is_nan())
            {
                sample.fill(0);
                count += 1;
            }
            if count > before {
                write_at(self.staged.file(), offset, &bytes)?;
            }
        }
        Ok(count)
    }
}

impl Writer for Patcher {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        let bounds = self.bounds(patch.channel, patch.values)?;
        let codec = self.layout.channels[patch.channel].codec;
        let failed = |cause| self.staged.failure(cause);
        for span in self.layout.spans(patch.channel, patch.start..patch.start + patch.values.len()) {
            let values = &patch.values[span.samples.clone()];
            if values.iter().all(|value| value.is_nan()) {
                continue;
            }
            self.buffer.resize(span.bytes, 0);
            if span.bytes > values.len() * codec.width || values.iter().any(|value| value.is_nan()) {
                read_at(self.staged.file(), span.offset, &mut self.buffer).map_err(failed)?;
            }
            for (bytes, samples) in span.pieces() {
                let pairs = self.buffer[bytes].chunks_exact_mut(codec.width).zip(&patch.values[samples]);
                for (sample, &value) in pairs.filter(|(_, value)| !value.is_nan()) {
                    let held = value.clamp(*bounds.start(), *bounds.end());
                    self.clamped[patch.channel].clamped +=
                        usize::from((held - value).abs() > codec.gain.abs() / 2.0);
                    codec.encode(held, sample);
                }
            }
            write_at(self.staged.file(), span.offset, &self.buffer).map_err(failed)?;
        }
        Ok(())
    }

    fn erase(&mut self, _channel: usize, _slots: Range<usize>) -> Result<()> {
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<(Staged, Vec<String>)> {
        let clamped: usize = self.clamped.iter().map(|count| count.clamped).sum();
        if clamped > 0 {
            self.notes.push(format!(
                "clamped {} to the range that the file can hold; a .csv output has no such limit",
                counted(clamped, "rebuilt sample")
            ));
        }
        if self.layout.channels[0].codec.storage == Storage::Float {
            let zeroed = self.zero_unusable().map_err(|cause| self.staged.failure(cause))?;
            if zeroed > 0 {
                self.notes.push(format!(
                    "wrote 0 for {} that the input has as NaN or infinite",
                    counted(zeroed, "sample")
                ));
            }
        }
        Ok((self.staged, self.notes))
    }
}
