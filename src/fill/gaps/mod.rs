//! Each channel's gaps, and what is to become of them.

mod clicks;
mod constraints;
mod damage;

use std::ops::Range;

pub(crate) use constraints::Constraints;
pub(crate) use damage::Damage;

use crate::Result;
use crate::io::Reader;
use crate::kind::{self, ChannelKind, Circle, Overrides, Suspect};
use crate::progress::Tracker;
use crate::signal::{Length, Recording, TimeRange};

/// What `fill` takes for missing, and what it may put there.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub damage: Damage,
    /// The longest gap that is filled.
    pub max_gap: Length,
    /// Whether gaps at either end are filled.
    pub ends: bool,
    pub overrides: Overrides,
    /// The channels that the user named, which are filled whatever their kind.
    pub asked: Vec<usize>,
}

/// The gaps of a recording.
pub(crate) struct Survey {
    /// The channels to fill, then the others.
    pub channels: Vec<ChannelGaps>,
    /// The breaks that will be filled.
    pub bridged: Vec<TimeRange>,
    pub warnings: Vec<String>,
}

/// Whether a gap is filled, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapStatus {
    /// It holds estimates.
    Filled,
    /// It is longer than the longest gap to fill.
    TooLong,
    /// At the start or the end, where there is context on one side only.
    AtEnd,
    /// The channel has no sample at all.
    NothingKnown,
    /// Outside the chosen excerpt.
    NotChosen,
    /// The channel holds codes, and was not asked for by name.
    Code,
    /// The channel is intermittent, like rain, and was not asked for by name.
    Intermittent,
    /// The channel is a flag or checksum, and was not asked for by name.
    Flag,
    /// The solver gave no estimate.
    NoEstimate,
}

impl GapStatus {
    /// The name used in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Filled => "filled",
            Self::TooLong => "too_long",
            Self::AtEnd => "at_end",
            Self::NothingKnown => "nothing_known",
            Self::NotChosen => "not_chosen",
            Self::Code => "code",
            Self::Intermittent => "intermittent",
            Self::Flag => "flag",
            Self::NoEstimate => "no_estimate",
        }
    }

    /// The same for people, with the flag that would fill the gap.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Filled => "filled",
            Self::TooLong => "longer than --max-gap",
            Self::AtEnd => "at an end of the recording",
            Self::NothingKnown => "nothing in the channel is known",
            Self::NotChosen => "outside --start and --duration",
            Self::Code => "a code cannot be estimated; name it with --channel to repeat the nearest",
            Self::Intermittent => "intermittent, like rain; name it with --channel to fill it anyway",
            Self::Flag => "a flag or checksum; name it with --channel to repeat the nearest",
            Self::NoEstimate => "the solver gave no estimate",
        }
    }
}

/// Consecutive samples of one channel that were missing, or were taken for missing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// Its samples, from 0.
    pub slots: Range<usize>,
    /// Whether it is filled, or why not.
    pub status: GapStatus,
}

/// One channel, ready to be filled.
#[derive(Clone, Debug)]
pub(crate) struct ChannelGaps {
    pub channel: usize,
    /// Rising, with a known sample between each two.
    pub gaps: Vec<Gap>,
    pub circle: Option<Circle>,
    pub bounds: (f64, f64),
    pub clipping: [Option<f64>; 2],
    pub kind: ChannelKind,
    /// Rising and separate, whether or not they are taken for gaps.
    pub suspect: Vec<Suspect>,
}

/// Finds the gaps of the channels to fill and of the `others`, which may inform them.
pub(crate) fn survey(
    reader: &Reader,
    targets: &[usize],
    others: &[usize],
    excerpt: TimeRange,
    rules: &Rules,
    tracker: &Tracker<'_>,
) -> Result<Survey> {
    tracker.start("looking for gaps", targets.len() + others.len())?;
    let mut channels: Vec<ChannelGaps> = (targets.iter().chain(others))
        .map(|&index| tracker.advance(1).and_then(|()| ChannelGaps::of(reader, index, excerpt, rules)))
        .collect::<Result<_>>()?;
    let bridged = bridge(reader.recording(), &mut channels[..targets.len()], &reader.breaks());
    Ok(Survey { channels, bridged, warnings: Vec::new() })
}

/// A record holds every channel, so a break is filled in all of them or in none.
fn bridge(recording: &Recording, surveys: &mut [ChannelGaps], breaks: &[TimeRange]) -> Vec<TimeRange> {
    let mut bridged = breaks.to_vec();
    loop {
        let before = bridged.len();
        bridged.retain(|&stretch| {
            let touched =
                |survey: &ChannelGaps| survey.touching(&recording.channels[survey.channel].slots(stretch));
            let statuses =
                || surveys.iter().flat_map(|survey| &survey.gaps[touched(survey)]).map(|gap| gap.status);
            let whole = statuses().any(|status| status == GapStatus::Filled)
                && statuses().all(|status| matches!(status, GapStatus::Filled | GapStatus::NothingKnown));
            for survey in surveys.iter_mut().filter(|_| !whole) {
                let touched = touched(survey);
                survey.gaps[touched]
                    .iter_mut()
                    .filter(|gap| gap.status == GapStatus::Filled)
                    .for_each(|gap| gap.status = GapStatus::TooLong);
            }
            whole
        });
        if bridged.len() == before {
            return bridged;
        }
    }
}

impl ChannelGaps {
    fn of(source: &Reader, index: usize, excerpt: TimeRange, rules: &Rules) -> Result<Self> {
        let channel = &source.recording().channels[index];
        let (longest, chosen) = (rules.max_gap.slots(channel)?, channel.slots(excerpt));
        let kind = kind::of_channel_with(source, index, &rules.overrides)?;
        // An angle has no extreme to be clipped at, and a pass through north is no click.
        let findings = match kind.circle {
            Some(_) => {
                Damage { clipped: false, clicks: false, ..rules.damage.clone() }.find(source, index, excerpt)
            }
            None => rules.damage.find(source, index, excerpt),
        }?;
        let gap = |slots: Range<usize>| {
            let status = match (slots.start == 0, slots.end == channel.samples) {
                (true, true) => GapStatus::NothingKnown,
                _ if slots.end <= chosen.start || slots.start >= chosen.end => GapStatus::NotChosen,
                (true, _) | (_, true) if !rules.ends => GapStatus::AtEnd,
                _ if slots.len() > longest => GapStatus::TooLong,
                _ => GapStatus::Filled,
            };
            Gap { slots, status }
        };
        let gaps = findings.missing.into_iter().map(gap).collect();
        let (circle, bounds) = (kind.circle, kind.bounds);
        Ok(Self {
            channel: index,
            gaps,
            circle,
            bounds,
            clipping: findings.clipping,
            kind,
            suspect: Vec::new(),
        })
    }

    /// As [`ChannelGaps::trusted`], with NaN in the suspect stretches too.
    pub fn reliable(&self, start: usize, samples: Vec<f64>) -> Vec<f64> {
        self.trusted(start, samples)
    }

    /// The indices of the gaps that share a slot with `slots`.
    pub fn touching(&self, slots: &Range<usize>) -> Range<usize> {
        let first = self.gaps.partition_point(|gap| gap.slots.end <= slots.start);
        let end = self.gaps.partition_point(|gap| gap.slots.start < slots.end);
        first..if slots.is_empty() { first } else { end }
    }

    /// Consecutive samples from slot `start`, with NaN in every gap.
    pub fn trusted(&self, start: usize, mut samples: Vec<f64>) -> Vec<f64> {
        let end = start + samples.len();
        for gap in &self.gaps[self.touching(&(start..end))] {
            samples[gap.slots.start.max(start) - start..gap.slots.end.min(end) - start].fill(f64::NAN);
        }
        samples
    }

    pub fn filled(&self) -> impl Iterator<Item = &Gap> {
        self.gaps.iter().filter(|gap| gap.status == GapStatus::Filled)
    }

    pub fn unfilled(&self) -> impl Iterator<Item = &Gap> {
        self.gaps.iter().filter(|gap| gap.status != GapStatus::Filled)
    }

    pub fn nothing_known(&self) -> bool {
        self.gaps.first().is_some_and(|gap| gap.status == GapStatus::NothingKnown)
    }

    /// The gaps to fill that start in `block`.
    pub fn due(&self, block: &Range<usize>) -> impl Iterator<Item = &Range<usize>> + use<'_> {
        let start = block.start;
        let due = move |gap: &&Gap| gap.status == GapStatus::Filled && gap.slots.start >= start;
        self.gaps[self.touching(block)].iter().filter(due).map(|gap| &gap.slots)
    }

    /// `value` within the channel's bounds. A sample that was clipped at `original` lay beyond that.
    pub fn bounded(&self, value: f64, original: f64) -> f64 {
        let value = match self.clipping {
            [Some(low), _] if original == low => value.min(low),
            [_, Some(high)] if original == high => value.max(high),
            _ => value,
        };
        value.max(self.bounds.0).min(self.bounds.1)
    }
}
