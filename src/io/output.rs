//! What the pipeline asks of an output, whatever its format.

use std::ops::Range;

use super::Staged;
use crate::Result;
use crate::signal::{Format, TimeRange};

/// What an output holds besides the input's samples.
#[derive(Clone, Debug)]
pub(crate) struct OutputPlan {
    pub format: Format,
    /// The channels that will be patched, as 0-based indices.
    pub channels: Vec<usize>,
    /// The part of the input to write. EDF rounds it outward to whole records, and a conversion
    /// to EDF or WAV takes the whole input.
    pub excerpt: TimeRange,
    /// Those of [`Reader::breaks`] that will be patched and so need records.
    pub bridged: Vec<TimeRange>,
    /// Whether a table gains an `X_filled` column for each patched channel.
    pub flags: bool,
    /// Whether a table gains `X_low` and `X_high` columns.
    pub intervals: bool,
}

/// New values for consecutive slots of one channel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch<'a> {
    pub channel: usize,
    /// The first slot, on the input's grid.
    pub start: usize,
    /// NaN leaves a slot as the input has it.
    pub values: &'a [f64],
    /// The low and high ends of the 95% interval of each value.
    pub interval: Option<(&'a [f64], &'a [f64])>,
}

/// An output in the making. Patches come in any order; dropping it leaves nothing behind.
pub(crate) trait Writer: Send {
    /// Replaces samples. Slots for which the output has no place are passed over.
    fn patch(&mut self, patch: Patch<'_>) -> Result<()>;

    /// Marks samples as missing in a format that can say so, and leaves them as they are in others.
    fn erase(&mut self, channel: usize, slots: Range<usize>) -> Result<()>;

    /// Completes the file, ready for [`Staged::commit`], and says what the user should know of it.
    fn finish(self: Box<Self>) -> Result<(Staged, Vec<String>)>;
}
