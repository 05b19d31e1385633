//! Reading and writing EDF, BDF, WAV and text tables.

mod staged;

use std::ops::Range;
use std::path::Path;

use crate::signal::{Annotation, Excerpt, Format, Recording};
use crate::{Error, Result};
pub(crate) use staged::Staged;

/// Overrides for what [`open`] would otherwise guess.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Treat a table's rows as consecutive samples, whatever their times.
    pub ignore_time: bool,
}

/// Opens a recording.
pub fn open(path: impl AsRef<Path>, _options: &ReadOptions) -> Result<Reader> {
    Err(Error::format(path.as_ref(), "no reader for this format"))
}

/// An open file. Any stretch of any channel can be read from any thread.
#[derive(Debug)]
pub struct Reader {
    path: std::path::PathBuf,
    recording: Recording,
}

impl Reader {
    /// The file that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the file holds.
    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    /// The physical values in `slots` of the channel with this 0-based index; NaN where missing.
    pub fn read(&self, _channel: usize, _slots: Range<usize>) -> Result<Vec<f64>> {
        Err(Error::format(&self.path, "no reader for this format"))
    }

    /// What was odd about the file but did not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        &[]
    }

    /// The file's annotations.
    pub(crate) fn annotations(&self) -> Result<Vec<Annotation>> {
        Ok(Vec::new())
    }

    /// The stretches for which an EDF+D file has no record, in order. Empty for other formats.
    pub(crate) fn breaks(&self) -> Vec<Excerpt> {
        Vec::new()
    }

    /// Starts an output that equals this recording until samples are patched.
    pub(crate) fn copy_to(&self, path: &Path, _plan: &OutputPlan) -> Result<Box<dyn Writer>> {
        Err(Error::format(path, "no writer for this format"))
    }
}

/// What an output holds besides the input's samples.
#[derive(Clone, Debug)]
pub(crate) struct OutputPlan {
    pub format: Format,
    /// The channels that will be patched, as 0-based indices.
    pub channels: Vec<usize>,
    /// The part of the input to write. EDF rounds it outward to whole records.
    pub excerpt: Excerpt,
    /// Those of [`Reader::breaks`] that will be patched and so need records.
    pub bridged: Vec<Excerpt>,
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

/// Text as a CSV cell that no spreadsheet takes for a formula.
pub(crate) fn inert_cell(text: &str) -> std::borrow::Cow<'_, str> {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}").into() } else { text.into() }
}
