//! Each channel's gaps, and what is to become of them.

mod clicks;
mod constraints;
mod damage;
mod notes;
mod status;

use std::ops::Range;

pub(crate) use constraints::Constraints;
pub(crate) use damage::Damage;
pub use status::GapStatus;

use crate::Result;
use crate::io::Reader;
use crate::kind::{self, ChannelKind, Circle, Kind, Overrides, Profile, Reason, Suspect};
use crate::parallel;
use crate::progress::Tracker;
use crate::signal::{Length, Recording, TimeRange, ranges};

/// A sensor that parts from its neighbours for fewer samples than this may be right, as in a wake or a
/// shadow, and is then the predictor that tells most.
const LASTING: usize = 256;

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

/// Consecutive samples of one channel that are missing, or are taken for missing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// Its samples, counted from 0.
    pub slots: Range<usize>,
    /// Whether it was filled, or why not.
    pub status: GapStatus,
}

/// One channel, ready to be filled.
#[derive(Clone, Debug)]
pub(crate) struct ChannelGaps {
    pub channel: usize,
    /// Rising and separate. A slot beside one may lack a measurement too, and be no gap.
    pub gaps: Vec<Gap>,
    pub circle: Option<Circle>,
    pub bounds: (f64, f64),
    pub clipping: [Option<f64>; 2],
    pub kind: ChannelKind,
    /// Rising and separate, whether or not they are taken for gaps.
    pub suspect: Vec<Suspect>,
    /// Numbers that are no measurements and stay as they are, such as a vane's 0 in a calm.
    special: Vec<Range<usize>>,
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
    let recording = reader.recording();
    // A channel is judged by all the measured ones, whichever of them are filled or may inform.
    let mut indices = [targets, others].concat();
    let listed = indices.len();
    let unlisted = (0..recording.channels.len()).filter(|&index| recording.channels[index].measured);
    indices.extend(unlisted.filter(|index| !targets.contains(index) && !others.contains(index)));
    tracker.start("looking for gaps", indices.len())?;
    let profiles = kind::profiles(reader, &indices, &rules.overrides, tracker)?;

    let loss_flags = kind::loss_flags(&profiles);
    let flagged = rules.damage.flagged_by(reader, &profiles, &loss_flags)?;
    let channel = |(place, profile): (usize, &Profile)| {
        tracker.advance(0)?;
        // Looking for clicks is costly, and a predictor's few do little harm.
        let clicks = rules.damage.clicks && place < targets.len();
        let damaged = rules.damage.find(reader, profile, &flagged[place], clicks, excerpt)?;
        ChannelGaps::of(profile, &damaged, excerpt, rules)
    };
    let mut channels: Vec<ChannelGaps> = parallel::try_map(profiles[..listed].iter().enumerate(), channel)?;
    let bridged = bridge(recording, &mut channels[..targets.len()], &reader.breaks());
    let warnings = notes::about(&profiles, targets.len(), &loss_flags, rules);
    Ok(Survey { channels, bridged, warnings })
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
    /// `damaged` are the samples that are there but are taken for missing.
    fn of(profile: &Profile, damaged: &[Range<usize>], excerpt: TimeRange, rules: &Rules) -> Result<Self> {
        let (index, channel) = (profile.samples.index, profile.samples.channel);
        let (longest, chosen) = (rules.max_gap.slots(channel)?, channel.slots(excerpt));
        // A record of an EDF holds every channel, so there a break can only be filled in all.
        let has_breaks = profile.samples.stored.len() > 1;
        let declined = match profile.kind.kind {
            _ if rules.asked.contains(&index) || has_breaks => None,
            Kind::Code => Some(GapStatus::Code),
            Kind::Intermittent => Some(GapStatus::Intermittent),
            Kind::Flag => Some(GapStatus::Flag),
            _ => None,
        };
        // A peak can be restored from one side. The model declines whatever else this lets through.
        let may_be_peak = |slots: &Range<usize>| {
            rules.damage.clipped
                && profile.rails != [None; 2]
                && damaged[ranges::overlapping(damaged, slots, |run| run)].contains(slots)
        };
        let status = |slots: &Range<usize>| match (slots.start == 0, slots.end == channel.samples) {
            (true, true) => GapStatus::NothingKnown,
            _ if slots.end <= chosen.start || slots.start >= chosen.end => GapStatus::NotChosen,
            _ if let Some(declined) = declined => declined,
            (true, _) | (_, true) if !rules.ends && !may_be_peak(slots) => GapStatus::AtEnd,
            _ if slots.len() > longest => GapStatus::TooLong,
            _ => GapStatus::Filled,
        };
        let outages = profile.outages();
        let stretches = ranges::merged([&outages, damaged].concat());
        let gaps = if profile.kind.step.is_none() {
            stretches.into_iter().map(|slots| Gap { status: status(&slots), slots }).collect()
        } else {
            let due = outages.iter().flat_map(|outage| profile.due(outage)).map(|slot| slot..slot + 1);
            let lacking =
                ranges::merged(due.chain(ranges::without(damaged, &profile.summary.empty)).collect());
            let gap = |slots: Range<usize>| {
                let stretch = &stretches[ranges::overlapping(&stretches, &slots, |stretch| stretch).start];
                Gap { status: status(stretch), slots }
            };
            lacking.into_iter().map(gap).collect()
        };
        let (clipping, bounds) = if rules.damage.clipped {
            (profile.rails, profile.bounds_beyond_rails(&rules.overrides))
        } else {
            ([None; 2], profile.kind.bounds)
        };
        Ok(Self {
            channel: index,
            gaps,
            circle: profile.kind.circle,
            bounds,
            clipping,
            kind: profile.kind.clone(),
            suspect: profile.suspect.clone(),
            special: profile.special.clone(),
        })
    }

    /// The indices of the gaps that share a slot with `slots`.
    pub fn touching(&self, slots: &Range<usize>) -> Range<usize> {
        ranges::overlapping(&self.gaps, slots, |gap| &gap.slots)
    }

    /// Consecutive samples from slot `start`, with NaN in every gap and wherever else there is no measurement.
    pub fn trusted(&self, start: usize, mut samples: Vec<f64>) -> Vec<f64> {
        ranges::blank(&mut samples, start, &self.gaps, |gap| &gap.slots);
        ranges::blank(&mut samples, start, &self.special, |special| special);
        samples
    }

    /// As [`ChannelGaps::trusted`], with NaN in the suspect stretches too, but for brief departures.
    pub fn reliable(&self, start: usize, mut samples: Vec<f64>) -> Vec<f64> {
        let near = &self.suspect
            [ranges::overlapping(&self.suspect, &(start..start + samples.len()), |suspect| &suspect.slots)];
        let is_sure =
            |suspect: &&Suspect| suspect.reason != Reason::Detached || suspect.slots.len() >= LASTING;
        let sure: Vec<&Suspect> = near.iter().filter(is_sure).collect();
        ranges::blank(&mut samples, start, &sure, |suspect| &suspect.slots);
        self.trusted(start, samples)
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
