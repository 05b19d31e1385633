//! Patches that wait for an output which can only be written from start to end.

use std::fs::File;
use std::ops::Range;

use super::bytes::{read_at, write_at};
use super::limits::MAGNITUDE;
use super::output::Input;
use super::{OutputPlan, Patch, Staged};
use crate::Result;
use crate::signal::{SCANNED_SLOTS, parts};

/// Stands for a sample that was marked as missing. No value is ever stored as infinite.
const ERASED: f64 = f64::INFINITY;

/// A recording with its patches. They are kept in a nameless, sparse file, so memory stays flat.
pub(super) struct Overlay {
    pub input: Input,
    pub staged: Staged,
    file: File,
    written: u64,
    /// Where the layers of each patched channel begin in the file.
    starts: Vec<Option<u64>>,
}

/// The arrays that a patched channel has in the file, in their order.
#[derive(Clone, Copy)]
pub(super) enum Layer {
    Values,
    Low,
    High,
}

impl Overlay {
    pub fn new(input: Input, staged: Staged, plan: &OutputPlan) -> Result<Self> {
        let channels = &input.recording().channels;
        let (mut starts, mut next) = (vec![None; channels.len()], 0);
        for &channel in &plan.channels {
            starts[channel] = Some(next);
            next += 8 * channels[channel].samples as u64 * if plan.intervals { 3 } else { 1 };
        }
        // The system's folder for temporary files is often in memory.
        let folder = staged.destination().parent().filter(|folder| !folder.as_os_str().is_empty());
        let file =
            tempfile::tempfile_in(folder.unwrap_or(".".as_ref())).map_err(|cause| staged.failure(cause))?;
        Ok(Self { input, staged, file, written: 0, starts })
    }

    fn offset(&self, channel: usize, layer: Layer, slot: usize) -> Option<u64> {
        let samples = self.input.recording().channels[channel].samples as u64;
        Some(self.starts[channel]? + 8 * (layer as u64 * samples + slot as u64))
    }

    /// NaN where nothing was stored. Bits are stored inverted, which makes the zeros of a hole NaN.
    pub fn layer(&self, channel: usize, layer: Layer, slots: Range<usize>) -> Result<Vec<f64>> {
        let mut bytes = vec![0; 8 * slots.len()];
        if let Some(offset) = self.offset(channel, layer, slots.start) {
            let held = self.written.saturating_sub(offset).min(bytes.len() as u64) as usize;
            read_at(&self.file, offset, &mut bytes[..held]).map_err(|cause| self.staged.failure(cause))?;
        }
        Ok(bytes.as_chunks().0.iter().map(|&word| f64::from_bits(!u64::from_ne_bytes(word))).collect())
    }

    /// Stores the values that are not NaN.
    fn store(&mut self, channel: usize, layer: Layer, start: usize, values: &[f64]) -> Result<()> {
        let Some(offset) = self.offset(channel, layer, start) else { return Ok(()) };
        let old = self.layer(channel, layer, start..start + values.len())?;
        let merged = old.iter().zip(values).map(|(old, new)| if new.is_nan() { old } else { new });
        let bytes: Vec<u8> = merged.flat_map(|value| (!value.to_bits()).to_ne_bytes()).collect();
        write_at(&self.file, offset, &bytes).map_err(|cause| self.staged.failure(cause))?;
        self.written = self.written.max(offset + bytes.len() as u64);
        Ok(())
    }

    pub fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        let ends =
            patch.interval.into_iter().flat_map(|(low, high)| [(Layer::Low, low), (Layer::High, high)]);
        for (layer, values) in ends.chain([(Layer::Values, patch.values)]) {
            let finite: Vec<f64> = values.iter().map(|value| value.clamp(-MAGNITUDE, MAGNITUDE)).collect();
            self.store(patch.channel, layer, patch.start, &finite)?;
        }
        Ok(())
    }

    pub fn erase(&mut self, channel: usize, slots: Range<usize>) -> Result<()> {
        for part in parts(slots, SCANNED_SLOTS) {
            if self.read(channel, part.clone())?.iter().any(|value| !value.is_nan()) {
                self.store(channel, Layer::Values, part.start, &vec![ERASED; part.len()])?;
            }
        }
        Ok(())
    }

    /// The patched values, NaN where missing, and whether each comes from a patch.
    pub fn read_flagged(&self, channel: usize, slots: Range<usize>) -> Result<(Vec<f64>, Vec<bool>)> {
        let mut values = self.input.read(channel, slots.clone())?;
        let patches = self.layer(channel, Layer::Values, slots)?;
        for (value, &patch) in values.iter_mut().zip(&patches).filter(|(_, patch)| !patch.is_nan()) {
            *value = if patch == ERASED { f64::NAN } else { patch };
        }
        Ok((values, patches.iter().map(|patch| patch.is_finite()).collect()))
    }

    pub fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>> {
        Ok(self.read_flagged(channel, slots)?.0)
    }
}
