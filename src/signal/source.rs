//! Where samples come from, be it a file or memory.

use std::ops::Range;

use super::{Recording, Role};
use crate::Result;

/// Slots that a pass over a whole channel holds at a time.
pub(crate) const SCANNED_SLOTS: usize = 1 << 16;

pub(crate) trait Source: Sync {
    fn recording(&self) -> &Recording;

    /// Physical values, NaN where missing.
    fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>>;

    fn role(&self, channel: usize) -> Role {
        self.recording().channels[channel].role()
    }

    /// Visits `slots` in consecutive pieces, each with its first slot.
    fn scan(&self, channel: usize, slots: Range<usize>, visit: &mut dyn FnMut(usize, &[f64])) -> Result<()> {
        for part in parts(slots, SCANNED_SLOTS) {
            visit(part.start, &self.read(channel, part)?);
        }
        Ok(())
    }

    /// Visits a whole channel in consecutive pieces.
    fn scan_all(&self, channel: usize, visit: &mut dyn FnMut(&[f64])) -> Result<()> {
        self.scan(channel, 0..self.recording().channels[channel].samples, &mut |_, values| visit(values))
    }
}

/// Cuts a range into parts of at most `size`.
pub(crate) fn parts(whole: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = whole.end;
    whole.step_by(size).map(move |start| start..end.min(start + size))
}
