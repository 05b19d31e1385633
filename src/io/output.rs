//! What the pipeline asks of an output, whatever its format.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::Staged;
use crate::Result;
use crate::signal::{Format, Source, TimeRange};

/// The recording that a writer holds on to until it is finished.
pub(super) type Input = Arc<dyn Source + Send>;

/// What an output holds besides the input's samples.
#[derive(Clone, Debug)]
pub(crate) struct OutputPlan {
    pub format: Format,
    /// The channels that will be patched, as 0-based indices.
    pub channels: Vec<usize>,
    /// The part of the input to write. EDF rounds it outward to whole records, and a conversion
    /// to EDF or WAV takes the whole input.
    pub excerpt: TimeRange,
    /// Those of the input's breaks that will be patched and so need records.
    pub bridged: Vec<TimeRange>,
    /// Whether patches fill gaps: a table gains an `X_filled` column for each patched channel, and EDF loses its
    /// `BAD_missing` where it is patched.
    pub flags: bool,
    /// Whether a table gains `X_low` and `X_high` columns.
    pub intervals: bool,
    pub headroom: Headroom,
}

impl OutputPlan {
    /// The whole input, with no added records or columns.
    pub fn new(format: Format, channels: Vec<usize>) -> Self {
        let (excerpt, bridged, headroom) = (TimeRange::WHOLE, Vec::new(), Headroom::Clamp);
        Self { format, channels, excerpt, bridged, flags: false, intervals: false, headroom }
    }
}

/// What a WAV output does about rebuilt peaks beyond full scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Headroom {
    /// Keeps the input's encoding, clamps such peaks, and says which gain would keep them.
    #[default]
    Clamp,
    /// Writes floating-point samples, which hold the peaks and every measured sample exactly.
    Float,
    /// Scales every sample, the measured ones too, by this many decibels.
    Gain(f64),
}

impl Headroom {
    /// In decibels. Below these nothing is left of 24 bits.
    pub(super) const GAINS: RangeInclusive<f64> = -120.0..=120.0;

    /// What samples are multiplied by.
    pub(crate) fn factor(self) -> f64 {
        if let Self::Gain(decibels) = self { 10f64.powf(decibels / 20.0) } else { 1.0 }
    }

    /// Refuses what has no meaning for an output of this format.
    pub(super) fn check(self, format: Format) -> std::result::Result<(), &'static str> {
        match (self, format) {
            (Self::Gain(decibels), _) if !Self::GAINS.contains(&decibels) => {
                Err("--gain must be from -120 to 120 dB")
            }
            (Self::Clamp, _) | (_, Format::Wav) | (Self::Float, Format::Csv) => Ok(()),
            _ => Err(
                "--float and --gain are for a .wav output; a .bdf or .csv holds rebuilt peaks without them",
            ),
        }
    }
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
