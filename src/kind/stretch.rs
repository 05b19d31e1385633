//! A suspect stretch, and how reports give it.

use std::ops::Range;

use crate::signal::Recording;

/// Why a stretch is suspect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// The signal stays at the limit of the recorder.
    Railed,
    /// One value is repeated for far longer than is usual in the channel.
    Stuck,
    /// A few samples leap away and back, far faster than the channel ever moves.
    Spike,
    /// The channel stops following those that it otherwise follows, while they still agree.
    Detached,
}

impl Reason {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Railed => "railed",
            Self::Stuck => "stuck",
            Self::Spike => "spike",
            Self::Detached => "detached",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suspect {
    pub slots: Range<usize>,
    pub reason: Reason,
}

/// A stretch of samples that are there but look faulty.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SuspectStretch {
    /// Its first sample, from 0.
    pub sample: usize,
    /// Its length.
    pub samples: usize,
    /// Its start in seconds, if there is a time axis.
    pub onset: Option<f64>,
    /// Its start on the recording's clock, if it has one.
    pub time: Option<String>,
    /// `stuck`, `railed`, `spike` or `detached`.
    pub reason: &'static str,
}

impl Suspect {
    /// As reports give it, for the channel with this index.
    pub fn reported(&self, recording: &Recording, channel: usize) -> SuspectStretch {
        let onset = recording.channels[channel].rate_hz.map(|rate| self.slots.start as f64 / rate);
        SuspectStretch {
            sample: self.slots.start,
            samples: self.slots.len(),
            onset,
            time: onset.and_then(|onset| recording.clock(onset)),
            reason: self.reason.name(),
        }
    }
}
