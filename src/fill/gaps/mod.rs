//! Each channel's gaps, and what is to become of them.

mod clicks;
mod damage;

use std::ops::Range;

pub(crate) use damage::Damage;

use super::Rules;
use crate::Result;
use crate::kind::Circle;
use crate::pipeline::{Settings, Source};
use crate::signal::{Recording, TimeRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GapStatus {
    Filled,
    TooLong,
    /// At the start or the end, where there is context on one side only.
    AtEnd,
    NothingKnown,
    /// Outside the chosen excerpt.
    NotChosen,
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
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Gap {
    pub slots: Range<usize>,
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
}

/// Surveys the selected channels. `breaks` are the stretches for which the file has no records; those
/// that will be filled are returned.
pub(crate) fn survey(
    source: &dyn Source,
    settings: &Settings,
    rules: &Rules,
    breaks: &[TimeRange],
) -> Result<(Vec<ChannelGaps>, Vec<TimeRange>)> {
    let channels = settings.selected(source.recording())?;
    let mut surveys: Vec<ChannelGaps> = channels
        .into_iter()
        .map(|index| ChannelGaps::of(source, index, settings.excerpt, rules))
        .collect::<Result<_>>()?;
    let bridged = bridge(source.recording(), &mut surveys, breaks);
    Ok((surveys, bridged))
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
    fn of(source: &dyn Source, index: usize, excerpt: TimeRange, rules: &Rules) -> Result<Self> {
        let channel = &source.recording().channels[index];
        let (longest, chosen) = (rules.max_gap.slots(channel)?, channel.slots(excerpt));
        let findings = rules.damage.find(source, index, excerpt)?;
        let gap = |slots: Range<usize>| {
            let status = match (slots.start == 0, slots.end == channel.samples) {
                (true, true) => GapStatus::NothingKnown,
                _ if slots.end <= chosen.start || slots.start >= chosen.end => GapStatus::NotChosen,
                (true, _) | (_, true) => GapStatus::AtEnd,
                _ if slots.len() > longest => GapStatus::TooLong,
                _ => GapStatus::Filled,
            };
            Gap { slots, status }
        };
        let gaps = findings.missing.into_iter().map(gap).collect();
        let unbounded = (f64::NEG_INFINITY, f64::INFINITY);
        let mut survey =
            Self { channel: index, gaps, circle: None, bounds: unbounded, clipping: findings.clipping };

        let (mut high, mut low) = unbounded;
        source.scan(index, 0..channel.samples, &mut |start, samples| {
            for sample in survey.trusted(start, samples.to_vec()) {
                (low, high) = (low.min(sample), high.max(sample));
            }
        })?;
        survey.circle = match &rules.circular {
            Some(channels) => channels.contains(&index).then(|| Circle::of(channel, low)),
            None => Circle::recognise(channel, low, high),
        };
        if survey.circle.is_some() && (rules.damage.clipped || rules.damage.clicks) {
            // An angle has no extreme to be clipped at, and a pass through north is no click.
            let damage = Damage { clipped: false, clicks: false, ..rules.damage.clone() };
            return Self::of(source, index, excerpt, &Rules { damage, ..rules.clone() });
        }
        survey.bounds = (
            rules.min.or((low >= 0.0).then_some(0.0)).unwrap_or(unbounded.0),
            rules.max.unwrap_or(unbounded.1),
        );
        Ok(survey)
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
