//! Stretches in which a sensor seems to have failed.

mod detached;
mod neighbours;
mod spikes;
mod straying;
mod stuck;

use std::ops::Range;

pub(super) use detached::find as detached;
pub(super) use neighbours::standardise;
pub(super) use spikes::SpikeFinder;
pub(super) use straying::find as straying;
pub(super) use stuck::{dead, is_dropout};

use super::samples::Run;
use super::{Kind, Profile};
use crate::Result;
use crate::signal::{Recording, ranges};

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

/// What a channel's own values show, given its long runs and its spikes.
pub(super) fn alone(
    profile: &Profile,
    long_runs: Vec<Run>,
    spikes: Vec<Range<usize>>,
) -> Result<Vec<Suspect>> {
    let mut found = Vec::new();
    add(&mut found, stuck::railed(profile)?, Reason::Railed);
    for reason in [Reason::Railed, Reason::Stuck] {
        let runs = long_runs.iter().filter(|run| stuck::judge(profile, run) == Some(reason));
        add(&mut found, runs.map(|run| run.slots.clone()).collect(), reason);
    }
    if matches!(profile.kind.kind, Kind::Continuous | Kind::Bounded) {
        add(&mut found, spikes, Reason::Spike);
    }
    Ok(found)
}

/// Adds what of these rising stretches is not suspect already.
pub(super) fn add(found: &mut Vec<Suspect>, stretches: Vec<Range<usize>>, reason: Reason) {
    let earlier: Vec<Range<usize>> = found.iter().map(|suspect| suspect.slots.clone()).collect();
    found.extend(ranges::without(&stretches, &earlier).into_iter().map(|slots| Suspect { slots, reason }));
    found.sort_by_key(|suspect| suspect.slots.start);
}

impl Profile<'_> {
    /// Consecutive samples with NaN where they are suspect or special.
    pub(in crate::kind) fn sound(&self, slots: Range<usize>) -> Result<Vec<f64>> {
        let mut values = self.samples.read(slots.clone())?;
        ranges::blank(&mut values, slots.start, &self.suspect, |suspect| &suspect.slots);
        ranges::blank(&mut values, slots.start, &self.special, |special| special);
        Ok(values)
    }
}
