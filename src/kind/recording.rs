//! What each channel of a recording is, judged also by the others.

use std::collections::BTreeMap;

use super::names::Name;
use super::panel::Panel;
use super::samples::Samples;
use super::stretch::Reason;
use super::{ChannelKind, Kind, Overrides, Profile, calm, group, suspect};
use crate::Result;
use crate::io::Reader;
use crate::parallel;
use crate::progress::Tracker;
use crate::signal::ranges;

/// The kind of one channel, as far as its own values and name show it.
pub(crate) fn of_channel(reader: &Reader, index: usize) -> Result<ChannelKind> {
    of_channel_with(reader, index, &Overrides::default())
}

fn of_channel_with(reader: &Reader, index: usize, overrides: &Overrides) -> Result<ChannelKind> {
    let samples = Samples::new(reader, index, &reader.breaks());
    Ok(Profile::of(samples, reader.recording().format, overrides)?.kind)
}

/// The kind of a channel that is an angle or a flag. It is not read if its label and unit rule out both.
pub(crate) fn angle_or_flag(
    reader: &Reader,
    index: usize,
    overrides: &Overrides,
) -> Result<Option<ChannelKind>> {
    let name = Name::of(&reader.recording().channels[index]);
    let is_neither = name.has_linear_unit() && name.has_unit() && !name.says_flag() && !name.says_checksum();
    if is_neither && overrides.kind(index).is_none() {
        return Ok(None);
    }
    Ok(Some(of_channel_with(reader, index, overrides)?)
        .filter(|kind| matches!(kind.kind, Kind::Angle | Kind::Flag)))
}

/// The profiles of these channels, in their order. The tracker advances by one for each.
pub(crate) fn profiles<'a>(
    reader: &'a Reader,
    channels: &[usize],
    overrides: &Overrides,
    tracker: &Tracker<'_>,
) -> Result<Vec<Profile<'a>>> {
    let breaks = reader.breaks();
    let profile = |&index: &usize| {
        tracker.advance(1)?;
        let mut profile =
            Profile::of(Samples::new(reader, index, &breaks), reader.recording().format, overrides)?;
        profile.suspect = suspect::alone(&profile)?;
        Ok(profile)
    };
    let mut profiles: Vec<Profile> = parallel::try_map(channels.iter(), profile)?;

    let mut rates: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (place, profile) in profiles.iter().enumerate() {
        let channel = profile.samples.channel;
        if (channel.measured || overrides.kind(profile.samples.index).is_some())
            && profile.summary.known > 0
            && !profile.audio
        {
            rates.entry((channel.samples, channel.rate_hz.map(f64::to_bits))).or_default().push(place);
        }
    }
    for mut places in rates.into_values() {
        // The order in which channels were asked for must not change what is found.
        places.sort_by_cached_key(|&place| channels[place]);
        // With no faster column beside it, a regular pattern of empty slots is a loss like any other.
        if places.iter().all(|&place| profiles[place].kind.step.is_some()) {
            places.iter().for_each(|&place| profiles[place].kind.step = None);
        }
        mark_calms(&mut profiles, &places)?;
        mark_dead(&mut profiles, &places);
        places.retain(|&place| {
            matches!(profiles[place].kind.kind, Kind::Continuous | Kind::Bounded | Kind::Angle)
        });
        let (mut waveforms, readings): (Vec<usize>, Vec<usize>) =
            places.iter().partition(|&&place| profiles[place].waveform);
        waveforms.retain(|&place| profiles[place].kind.circle.is_none());
        compare_readings(&mut profiles, &readings, overrides)?;
        if waveforms.len() >= 3 {
            let stretches = suspect::detached(&chosen(&profiles, &waveforms))?;
            add_detached(&mut profiles, &waveforms, stretches);
        }
        tracker.advance(0)?;
    }
    Ok(profiles)
}

fn chosen<'p, 'a>(profiles: &'p [Profile<'a>], places: &[usize]) -> Vec<&'p Profile<'a>> {
    places.iter().map(|&place| &profiles[place]).collect()
}

fn add_detached(profiles: &mut [Profile], places: &[usize], stretches: Vec<Vec<std::ops::Range<usize>>>) {
    for (&place, stretches) in places.iter().zip(stretches) {
        suspect::add(&mut profiles[place].suspect, stretches, Reason::Detached);
    }
}

fn mark_calms(profiles: &mut [Profile], places: &[usize]) -> Result<()> {
    let members = chosen(profiles, places);
    let find = |member: &&Profile| {
        member.kind.circle.map_or(Ok(Vec::new()), |circle| calm::find(member, circle, &members))
    };
    let calms: Vec<_> = parallel::try_map(members.iter(), find)?;
    for (&place, calms) in places.iter().zip(calms) {
        let profile = &mut profiles[place];
        profile.suspect.retain(|suspect| ranges::overlapping(&calms, &suspect.slots, |calm| calm).is_empty());
        profile.special = ranges::merged([std::mem::take(&mut profile.special), calms].concat());
    }
    Ok(())
}

fn mark_dead(profiles: &mut [Profile], places: &[usize]) {
    let members = chosen(profiles, places);
    let stretches: Vec<_> = members.iter().map(|member| suspect::dead(member, &members)).collect();
    for (&place, stretch) in places.iter().zip(stretches) {
        suspect::add(&mut profiles[place].suspect, stretch.into_iter().collect(), Reason::Stuck);
    }
}

fn compare_readings(profiles: &mut [Profile], places: &[usize], overrides: &Overrides) -> Result<()> {
    if places.len() < 2 {
        return Ok(());
    }
    let members = chosen(profiles, places);
    let panel = Panel::of(&members)?;
    let groups = group::find(&members, &panel, |member| {
        overrides.kind(member.samples.index) != Some(Kind::Continuous)
    });
    let stretches = suspect::straying(&members, &panel)?;
    places.iter().zip(groups).for_each(|(&place, group)| profiles[place].kind.group = group);
    add_detached(profiles, places, stretches);
    Ok(())
}

/// Each column in which a device marks the samples that it lost and made up, with the channels that it
/// speaks of: those whose labels start as its own does. All are positions among `profiles`.
pub(crate) fn loss_flags(profiles: &[Profile]) -> Vec<(usize, Vec<usize>)> {
    let subjects = |(place, flag): (usize, &Profile)| {
        let binary = flag.summary.extremes[0].levels().map(|(value, _)| value).eq([0.0, 1.0]);
        let prefix = flag.name.loss_word().filter(|_| flag.kind.kind == Kind::Flag && binary)?;
        let prefix = prefix.trim_end_matches(|character: char| !character.is_alphanumeric());
        let meant = |&other: &usize| {
            let (other, own) = (&profiles[other], flag.samples.channel);
            let alike =
                other.samples.channel.samples == own.samples && other.samples.channel.group() == own.group();
            alike
                && other.samples.channel.measured
                && !other.kind.kind.is_discrete()
                && other.name.starts_with(prefix)
        };
        Some((place, (0..profiles.len()).filter(meant).collect::<Vec<_>>()))
            .filter(|(_, meant)| !meant.is_empty())
    };
    profiles.iter().enumerate().filter_map(subjects).collect()
}
