//! Patches a staged EDF or WAV file in place.

use std::ops::RangeInclusive;

use super::RecordLayout;
use crate::Result;
use crate::io::bytes::{read_at, write_at};
use crate::io::output::Input;
use crate::io::{Patch, Staged};

pub(in crate::io) struct Patcher {
    pub input: Input,
    pub staged: Staged,
    /// The output's records, with onsets on the input's grid.
    pub layout: RecordLayout,
    /// Whether values keep to their channel's declared range, and not only to what their bytes can hold.
    pub honours_limits: bool,
    pub clamped: ClampCount,
    /// For each channel, whether the input goes beyond that range; found out when it first matters.
    exceeds_limits: Vec<Option<bool>>,
    buffer: Vec<u8>,
}

/// The values that did not fit.
#[derive(Default)]
pub(in crate::io) struct ClampCount {
    pub count: usize,
    /// The extremes of them and of 0.
    pub lowest: f64,
    pub highest: f64,
}

impl Patcher {
    pub fn new(input: Input, staged: Staged, layout: RecordLayout) -> Self {
        let (clamped, exceeds_limits) = (ClampCount::default(), vec![None; layout.channels.len()]);
        Self { input, staged, layout, honours_limits: true, clamped, exceeds_limits, buffer: Vec::new() }
    }

    /// The range to clamp `values` to. A channel that honours its declared range goes on doing so, since
    /// other readers clip to it; one that does not may use all that its bytes can hold.
    fn bounds(&mut self, channel: usize, values: &[f64]) -> Result<RangeInclusive<f64>> {
        let codec = self.layout.channels[channel].codec;
        let capacity = codec.capacity();
        let Some((low, high)) =
            self.input.recording().channels[channel].limits.filter(|_| self.honours_limits)
        else {
            return Ok(capacity);
        };
        let fit = |limit: f64| limit.clamp(*capacity.start(), *capacity.end());
        let declared = fit(low)..=fit(high);
        let slack = codec.gain.abs() / 2.0;
        let beyond = |&value: &f64| value < declared.start() - slack || value > declared.end() + slack;
        let known = &mut self.exceeds_limits[channel];
        if known.is_none() && declared != capacity && values.iter().any(beyond) {
            let mut exceeds = false;
            self.input.scan_all(channel, &mut |values| exceeds |= values.iter().any(beyond))?;
            *known = Some(exceeds);
        }
        Ok(if *known == Some(true) { capacity } else { declared })
    }

    pub fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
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
                    if (held - value).abs() > codec.gain.abs() / 2.0 {
                        let ClampCount { count, lowest, highest } = &mut self.clamped;
                        (*count, *lowest, *highest) = (*count + 1, lowest.min(value), highest.max(value));
                    }
                    codec.encode(held, sample);
                }
            }
            write_at(self.staged.file(), span.offset, &self.buffer).map_err(failed)?;
        }
        Ok(())
    }
}
