//! The description of a recording, without its samples.

use std::ops::Range;

/// The kind of file that a recording came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// EDF or EDF+, 16 bits a sample.
    Edf,
    /// BDF or BDF+, 24 bits a sample.
    Bdf,
    /// A text table, whatever its separator.
    Csv,
    /// WAV, RF64 or RIFX.
    Wav,
}

impl Format {
    /// The lower-case name, which is also the usual file extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edf => "edf",
            Self::Bdf => "bdf",
            Self::Csv => "csv",
            Self::Wav => "wav",
        }
    }
}

/// One signal of a recording, or one column of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The name in the file. It may be empty or shared with another channel.
    pub label: String,
    /// The physical unit; empty if the file gives none.
    pub unit: String,
    /// Slots a second; `None` for a table without a time axis.
    pub rate_hz: Option<f64>,
    /// The number of grid slots, missing ones included.
    pub samples: usize,
    /// False for annotations, placeholders, triggers, and time, counter and text columns.
    pub measured: bool,
    /// The lowest and highest physical value that the file's encoding declares, if it has limits.
    pub(crate) limits: Option<(f64, f64)>,
}

impl Channel {
    /// The label without the unit that a table's heading may end in: `Speed` for `Speed (m/s)`.
    pub(crate) fn name(&self) -> &str {
        let label = self.label.trim();
        let bare = |(open, close)| {
            label.strip_suffix(close)?.trim_end().strip_suffix(&self.unit)?.trim_end().strip_suffix(open)
        };
        [('(', ')'), ('[', ']')].into_iter().find_map(bare).map_or(label, str::trim_end)
    }

    /// Slots in one unit of the time axis: a second, or a row where there is no time.
    pub(crate) fn slots_per_unit(&self) -> f64 {
        self.rate_hz.unwrap_or(1.0)
    }

    /// The slots that lie in an excerpt.
    pub(crate) fn slots(&self, excerpt: TimeRange) -> Range<usize> {
        let slot = |time: f64| ((time * self.slots_per_unit()).round() as usize).min(self.samples);
        slot(excerpt.start)..slot(excerpt.end)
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
    /// The clock time of slot 0, if the file gives one.
    pub(crate) start: Option<jiff::civil::DateTime>,
}

/// A stretch of the time axis: seconds from the start, or rows where there is no time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TimeRange {
    pub start: f64,
    pub end: f64,
}

impl TimeRange {
    pub const WHOLE: Self = Self { start: 0.0, end: f64::INFINITY };
}

/// A remark on a stretch of a recording, in seconds from slot 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Annotation {
    pub onset: f64,
    pub duration: f64,
    pub text: String,
}
