//! The samples that are there but count as missing.

use std::ops::Range;

use super::clicks;
use crate::Result;
use crate::io::Reader;
use crate::kind::{self, Kind, Profile};
use crate::pipeline::blocks::{Blocks, CONTEXT, within};
use crate::pipeline::ordered::in_order;
use crate::signal::{Length, Source, TimeRange, ranges};

const CLICK_BLOCK: usize = 2048;

/// The samples that are there but are not to be trusted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Damage {
    /// Stretches that the user names, each on one channel or on all.
    pub stretches: Vec<(TimeRange, Option<usize>)>,
    pub clipped: bool,
    /// The shortest run of equal samples that is a dropout.
    pub flat: Option<Length>,
    pub clicks: bool,
    /// Whether suspect stretches are missing.
    pub suspect: bool,
    /// A device's own loss flags: the other channels are missing where one of these is not 0.
    pub flagged: Vec<usize>,
}

impl Damage {
    /// For each of `profiles`, the runs in which a loss flag is raised: one that the user names, or one of
    /// `recognised`.
    pub(super) fn flagged_by(
        &self,
        reader: &Reader,
        profiles: &[Profile],
        recognised: &[(usize, Vec<usize>)],
    ) -> Result<Vec<Vec<Range<usize>>>> {
        let mut flagged = vec![Vec::new(); profiles.len()];
        let named = self.flagged.iter().map(|&flag| {
            let group = reader.recording().channels[flag].group();
            let meant = |&place: &usize| {
                let (samples, kind) = (&profiles[place].samples, profiles[place].kind.kind);
                !self.flagged.contains(&samples.index)
                    && kind != Kind::Flag
                    && samples.channel.group() == group
            };
            (flag, (0..profiles.len()).filter(meant).collect())
        });
        let recognised =
            recognised.iter().map(|(flag, meant)| (profiles[*flag].samples.index, meant.clone()));
        for (flag, meant) in named.chain(recognised) {
            let raised =
                kind::Samples::new(reader, flag, &reader.breaks()).slots_where(|value| value != 0.0)?;
            let rate = reader.recording().channels[flag].slots_per_unit();
            let time = |slots: &Range<usize>| TimeRange {
                start: slots.start as f64 / rate,
                end: slots.end as f64 / rate,
            };
            for place in meant {
                flagged[place]
                    .extend(raised.iter().map(|slots| profiles[place].samples.channel.slots(time(slots))));
            }
        }
        Ok(flagged)
    }

    /// The damaged runs of one channel within `excerpt`, rising and separate.
    pub(super) fn find(
        &self,
        reader: &Reader,
        profile: &Profile,
        flagged: &[Range<usize>],
        clicks: bool,
        excerpt: TimeRange,
    ) -> Result<Vec<Range<usize>>> {
        let (index, channel) = (profile.samples.index, profile.samples.channel);
        let slots = channel.slots(excerpt);
        let inside = |run: &Range<usize>| run.start.max(slots.start)..run.end.min(slots.end);

        let mut found = flagged.to_vec();
        if self.clipped && profile.rails != [None; 2] {
            found.extend(profile.samples.slots_where(|value| profile.rails.contains(&Some(value)))?);
        }
        if let Some(flat) = self.flat {
            found.extend(profile.dropouts(flat.slots(channel)?.max(2))?);
        }
        if self.suspect {
            found.extend(profile.suspect.iter().map(|suspect| suspect.slots.clone()));
        }
        // A pass through north, a shower and a change of state are sudden by nature.
        if clicks && matches!(profile.kind.kind, Kind::Continuous | Kind::Bounded) {
            for stored in profile.samples.stored.iter().map(inside).filter(|stored| !stored.is_empty()) {
                found.extend(click_runs(reader, index, stored)?);
            }
        }
        let named = self.stretches.iter().filter(|(_, only)| only.is_none_or(|only| only == index));
        found.extend(named.map(|&(stretch, _)| channel.slots(stretch)));
        let found = ranges::merged(found.iter().map(inside).collect());
        Ok(ranges::without(&found, &profile.samples.observations()))
    }
}

fn click_runs(source: &dyn Source, index: usize, slots: Range<usize>) -> Result<Vec<Range<usize>>> {
    let blocks = Blocks::new(slots, CLICK_BLOCK, 0, usize::MAX);
    let mut runs = Vec::new();
    in_order(
        (0..blocks.count).map(|block| blocks.block(block)),
        |core| {
            let span = blocks.widen(core.clone(), CONTEXT);
            let clicks = clicks::find(&source.read(index, span.clone())?)?;
            Ok((core.start, clicks[within(&core, &span)].to_vec()))
        },
        |(start, clicks)| {
            (start..).zip(clicks).filter(|(_, click)| *click).for_each(|(slot, _)| runs.push(slot..slot + 1));
            Ok(())
        },
    )?;
    Ok(ranges::merged(runs))
}
