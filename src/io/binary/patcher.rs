//! Patches a staged EDF or WAV file in place.

use std::ops::{Range, RangeInclusive};

use super::{Raster, Run};
use crate::Result;
use crate::io::source::{read_at, write_at};
use crate::io::text::counted;
use crate::io::{Patch, Reader, Staged, Writer};

/// The writer of an output in its input's own format.
pub(in crate::io) struct Patcher {
    input: Reader,
    staged: Staged,
    /// The output's records, with onsets on the input's grid.
    raster: Raster,
    /// Runs that the input lacks.
    added: Vec<Run>,
    tallies: Vec<Tally>,
    notes: Vec<String>,
    buffer: Vec<u8>,
}

#[derive(Clone, Default)]
struct Tally {
    /// Whether the input goes beyond its own declared range; found out when it first matters.
    exceeds_limits: Option<bool>,
    clamped: usize,
    patched_in_added: usize,
}

impl Patcher {
    pub fn new(input: &Reader, staged: Staged, raster: Raster, added: Vec<Run>, notes: Vec<String>) -> Self {
        let tallies = vec![Tally::default(); raster.lanes.len()];
        Self { input: input.clone(), staged, raster, added, tallies, notes, buffer: Vec::new() }
    }

    /// An output that starts as the input's very bytes.
    pub fn of_copy(input: &Reader, staged: Staged, raster: &Raster) -> Result<Self> {
        input.source().copy(0..input.source().len(), &mut staged.file(), staged.destination())?;
        Ok(Self::new(input, staged, raster.clone(), Vec::new(), Vec::new()))
    }

    /// The range to clamp `values` to. A channel that honours its declared range goes on doing so, since
    /// other readers clip to it; one that does not may use all that its bytes can hold.
    fn bounds(&mut self, channel: usize, values: &[f64]) -> Result<RangeInclusive<f64>> {
        let codec = self.raster.lanes[channel].codec;
        let capacity = codec.capacity();
        let Some((low, high)) = self.input.recording().channels[channel].limits else { return Ok(capacity) };
        let fit = |limit: f64| limit.clamp(*capacity.start(), *capacity.end());
        let declared = fit(low)..=fit(high);
        let slack = codec.gain.abs() / 2.0;
        let beyond = |&value: &f64| value < declared.start() - slack || value > declared.end() + slack;
        let tally = &mut self.tallies[channel];
        if tally.exceeds_limits.is_none() && declared != capacity && values.iter().any(beyond) {
            let mut exceeds = false;
            self.input.scan(channel, |values| exceeds |= values.iter().any(beyond))?;
            tally.exceeds_limits = Some(exceeds);
        }
        Ok(if tally.exceeds_limits == Some(true) { capacity } else { declared })
    }

    fn count_added(&mut self, patch: &Patch<'_>) {
        let lane = &self.raster.lanes[patch.channel];
        let end = patch.start + patch.values.len();
        let first = self.added.partition_point(|run| run.slots(lane).end <= patch.start);
        for slots in
            self.added[first..].iter().map(|run| run.slots(lane)).take_while(|slots| slots.start < end)
        {
            let values =
                &patch.values[slots.start.saturating_sub(patch.start)..slots.end.min(end) - patch.start];
            self.tallies[patch.channel].patched_in_added +=
                values.iter().filter(|value| !value.is_nan()).count();
        }
    }
}

impl Writer for Patcher {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        let bounds = self.bounds(patch.channel, patch.values)?;
        self.count_added(&patch);
        let codec = self.raster.lanes[patch.channel].codec;
        let failed = |cause| self.staged.failure(cause);
        for span in self.raster.spans(patch.channel, patch.start..patch.start + patch.values.len()) {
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
                    self.tallies[patch.channel].clamped +=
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
        let clamped: usize = self.tallies.iter().map(|tally| tally.clamped).sum();
        if clamped > 0 {
            self.notes.push(format!(
                "clamped {} to the range that the file can hold; a .csv output has no such limit",
                counted(clamped, "rebuilt sample")
            ));
        }
        let added_records: usize = self.added.iter().map(|run| run.records.len()).sum();
        let unpatched: Vec<usize> = (0..self.tallies.len())
            .filter(|&channel| self.input.role(channel).has_values())
            .filter(|&channel| {
                self.tallies[channel].patched_in_added < added_records * self.raster.lanes[channel].per_record
            })
            .collect();
        if !unpatched.is_empty() {
            self.notes.push(format!(
                "the added records hold a constant, not an estimate, where nothing was rebuilt: {}",
                self.input.names(&unpatched)
            ));
        }
        Ok((self.staged, self.notes))
    }
}
