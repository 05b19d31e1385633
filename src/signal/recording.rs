//! The description of a recording, without its samples.

use jiff::civil::DateTime;

use super::Channel;

/// The kind of file that a recording came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// EDF or EDF+, 16 bits a sample.
    Edf,
    /// BDF or BDF+, 24 bits a sample.
    Bdf,
    /// A table: text, whatever its separator, or a sheet of a workbook.
    Csv,
    /// WAV, RF64 or RIFX.
    Wav,
    /// A WFDB record, which can only be read.
    Wfdb,
}

impl Format {
    /// The lower-case name, which for a format that can be written is also the usual file extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edf => "edf",
            Self::Bdf => "bdf",
            Self::Csv => "csv",
            Self::Wav => "wav",
            Self::Wfdb => "wfdb",
        }
    }

    /// The format of an output for which none is named: this one if it can be written, else the nearest that can.
    pub fn written(self) -> Self {
        if self == Self::Wfdb { Self::Edf } else { self }
    }
}

/// What a file holds. Every channel's slot 0 is at the recording's start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recording {
    /// The kind of file.
    pub format: Format,
    /// Every signal or column, in the file's order.
    pub channels: Vec<Channel>,
    /// Whether the file says that its data is made up.
    pub synthetic: bool,
    /// The clock time of slot 0, as the file gives it.
    pub(crate) start: Option<DateTime>,
    /// Seconds by which that clock is ahead of UTC.
    pub(crate) utc_offset: Option<i32>,
}

impl Recording {
    /// Real data with no clock time.
    pub(crate) fn new(format: Format, channels: Vec<Channel>) -> Self {
        Self { format, channels, synthetic: false, start: None, utc_offset: None }
    }

    /// The clock time of slot 0 in ISO 8601, such as `2024-03-01T12:00:00`, if the file gives one. It is on the
    /// file's own clock; see [`Recording::utc_offset`].
    pub fn start(&self) -> Option<String> {
        self.start.map(|start| start.to_string())
    }

    /// The clock time this many seconds after slot 0, to the microsecond.
    pub(crate) fn clock(&self, seconds: f64) -> Option<String> {
        let elapsed = jiff::SignedDuration::from_micros((seconds * 1e6).round() as i64);
        Some(self.start?.checked_add(elapsed).ok()?.to_string())
    }

    /// The seconds by which the clock of [`Recording::start`] is ahead of UTC, if the file says.
    pub fn utc_offset(&self) -> Option<i32> {
        self.utc_offset
    }
}
